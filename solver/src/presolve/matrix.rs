//! A sparse matrix whose entries can come, go and change, with access by row and by column.

use std::cell::Cell;

use crate::Model;

/// An index and a coefficient.
pub(super) type Term = (usize, f64);

/// An entry that was removed has the value 0, until its row and column are tidied.
#[derive(Clone, Copy)]
struct Entry {
    row: u32,
    column: u32,
    value: f64,
}

#[derive(Clone, Copy, Default)]
struct Span {
    start: usize,
    used: u32,
    capacity: u32,
    live: u32,
}

/// For each row, or each column, the places of its entries.
struct Lists {
    spans: Vec<Span>,
    places: Vec<u32>,
}

impl Lists {
    fn with_capacities(capacities: impl Iterator<Item = u32>) -> Self {
        let mut end = 0;
        let span = |capacity| {
            let start = end;
            end += capacity as usize;
            Span { start, capacity, ..Span::default() }
        };
        let spans = capacities.map(span).collect();
        Self { spans, places: vec![0; end] }
    }

    #[inline]
    fn get(&self, line: usize) -> &[u32] {
        let Span { start, used, .. } = self.spans[line];
        &self.places[start..start + used as usize]
    }

    #[inline]
    fn push(&mut self, line: usize, place: u32) {
        let span = &mut self.spans[line];
        if span.used == span.capacity {
            let start = self.places.len();
            self.places.extend_from_within(span.start..span.start + span.used as usize);
            (span.start, span.capacity) = (start, 2 * span.capacity + 2);
            self.places.resize(start + span.capacity as usize, 0);
        }
        self.places[span.start + span.used as usize] = place;
        span.used += 1;
        span.live += 1;
    }

    /// Notes that an entry has gone, and tidies the line once half of it has.
    fn note_removal(&mut self, line: usize, entries: &[Entry]) {
        let span = &mut self.spans[line];
        span.live -= 1;
        if span.used > 2 * span.live {
            let places = &mut self.places[span.start..span.start + span.used as usize];
            span.used = 0;
            for from in 0..places.len() {
                places[span.used as usize] = places[from];
                span.used += u32::from(entries[places[from] as usize].value != 0.0);
            }
        }
    }
}

pub(super) struct Matrix {
    entries: Vec<Entry>,
    rows: Lists,
    columns: Lists,
    nonzeros: usize,
    /// The entries visited so far: presolve's clock.
    work: Cell<u64>,
}

impl Matrix {
    pub(super) fn of(model: &Model) -> Self {
        let mut row_lengths = vec![0; model.rows.len()];
        for (row, _) in model.columns.iter().flat_map(|variable| &variable.entries) {
            row_lengths[row.index()] += 1;
        }
        let mut matrix = Self {
            entries: Vec::with_capacity(model.nonzeros()),
            rows: Lists::with_capacities(row_lengths.into_iter()),
            columns: Lists::with_capacities(
                model.columns.iter().map(|variable| variable.entries.len() as u32),
            ),
            nonzeros: 0,
            work: Cell::new(0),
        };
        for (column, variable) in model.columns.iter().enumerate() {
            for &(row, value) in &variable.entries {
                matrix.insert(row.index(), column, value);
            }
        }
        matrix
    }

    pub(super) fn nonzeros(&self) -> usize {
        self.nonzeros
    }

    pub(super) fn work(&self) -> u64 {
        self.work.get()
    }

    #[inline]
    pub(super) fn charge(&self, work: usize) {
        self.work.set(self.work.get() + work as u64);
    }

    pub(super) fn row_length(&self, row: usize) -> usize {
        self.rows.spans[row].live as usize
    }

    pub(super) fn column_length(&self, column: usize) -> usize {
        self.columns.spans[column].live as usize
    }

    #[inline]
    fn visit<'a>(&'a self, places: &'a [u32]) -> impl Iterator<Item = &'a Entry> + Clone {
        self.charge(1 + places.len());
        places.iter().map(|&place| &self.entries[place as usize]).filter(|entry| entry.value != 0.0)
    }

    /// A row's terms, in no set order.
    #[inline]
    pub(super) fn row(&self, row: usize) -> impl Iterator<Item = Term> + Clone {
        self.visit(self.rows.get(row)).map(|entry| (entry.column as usize, entry.value))
    }

    /// A column's terms, in no set order.
    #[inline]
    pub(super) fn column(&self, column: usize) -> impl Iterator<Item = Term> + Clone {
        self.visit(self.columns.get(column)).map(|entry| (entry.row as usize, entry.value))
    }

    fn find(&self, row: usize, column: usize) -> Option<usize> {
        let (in_row, in_column) = (self.rows.get(row), self.columns.get(column));
        let places = if in_row.len() < in_column.len() { in_row } else { in_column };
        self.charge(1 + places.len() / 2);
        places.iter().map(|&place| place as usize).find(|&place| {
            let entry = self.entries[place];
            (entry.row as usize, entry.column as usize) == (row, column) && entry.value != 0.0
        })
    }

    pub(super) fn get(&self, row: usize, column: usize) -> f64 {
        self.find(row, column).map_or(0.0, |place| self.entries[place].value)
    }

    /// Replaces a coefficient, which may be or become 0, by a function of it. Returns the old and the new.
    pub(super) fn update(
        &mut self,
        row: usize,
        column: usize,
        change: impl FnOnce(f64) -> f64,
    ) -> (f64, f64) {
        let place = self.find(row, column);
        let old = place.map_or(0.0, |place| self.entries[place].value);
        let new = change(old);
        match place {
            Some(place) if new == 0.0 => self.remove(place),
            Some(place) => self.entries[place].value = new,
            None if new == 0.0 => {}
            None => self.insert(row, column, new),
        }
        (old, new)
    }

    #[inline]
    fn insert(&mut self, row: usize, column: usize, value: f64) {
        let place = self.entries.len() as u32;
        self.entries.push(Entry { row: row as u32, column: column as u32, value });
        self.rows.push(row, place);
        self.columns.push(column, place);
        self.nonzeros += 1;
    }

    fn remove(&mut self, place: usize) {
        let Entry { row, column, value } = self.entries[place];
        if value != 0.0 {
            self.entries[place].value = 0.0;
            self.rows.note_removal(row as usize, &self.entries);
            self.columns.note_removal(column as usize, &self.entries);
            self.nonzeros -= 1;
        }
    }

    pub(super) fn add_row(&mut self) {
        self.rows.spans.push(Span::default());
    }

    pub(super) fn clear_row(&mut self, row: usize) {
        self.nonzeros -= self.row_length(row);
        clear(&mut self.entries, &mut self.rows, row, &mut self.columns, |entry| entry.column);
    }

    pub(super) fn clear_column(&mut self, column: usize) {
        self.nonzeros -= self.column_length(column);
        clear(&mut self.entries, &mut self.columns, column, &mut self.rows, |entry| entry.row);
    }
}

fn clear(
    entries: &mut [Entry],
    own: &mut Lists,
    line: usize,
    crossing: &mut Lists,
    crossed: impl Fn(Entry) -> u32,
) {
    for &place in own.get(line) {
        if std::mem::take(&mut entries[place as usize].value) != 0.0 {
            crossing.note_removal(crossed(entries[place as usize]) as usize, entries);
        }
    }
    own.spans[line] = Span::default();
}
