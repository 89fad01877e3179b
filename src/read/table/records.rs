//! The cells of the columns that are read, kept until the whole table has been seen.

use rustc_hash::FxHashMap;

use super::columns::{Column, Mapping};
use super::opened::Table;
use super::row::{Cell, Cells, Row};
use crate::failure::Failure;
use crate::read::limits::{self, LARGEST_CONTENT, MOST_RECORDS};
use crate::read::report::Report;

/// Stands between cells in a key. It is no byte of UTF-8.
const KEY_SEPARATOR: u8 = 0xfe;
/// Together these keep the known lines under 30 MB, however much the unused columns vary.
const MOST_LINES_KNOWN: usize = 100_000;
const LONGEST_LINE_KNOWN: usize = 200;

#[derive(Clone, Copy)]
struct Entry {
    row: u64,
    ordinal: u64,
    copies: u64,
    starts_block: bool,
}

/// Rows cut down to their mapped cells. Each keeps its first filled cell too, which may be a label.
pub(in crate::read) struct Records {
    width: usize,
    cells: Cells,
    entries: Vec<Entry>,
    /// The text of the columns that are carried through, row by row. Merged rows have none.
    carried: Cells,
    carried_width: usize,
    /// The number of rows read.
    row_count: u64,
    /// Once rows are being merged, the entry for each content.
    kinds: Option<FxHashMap<Box<[u8]>, usize>>,
    key: Vec<u8>,
}

/// One row, or several that are alike.
#[derive(Clone, Copy)]
pub(in crate::read) struct Record<'a> {
    /// The number of its first row in the file.
    pub(in crate::read) row: u64,
    /// The place of that row among those that hold data, from 1.
    pub(in crate::read) ordinal: u64,
    pub(in crate::read) copies: u64,
    /// Whether a row without data comes before it.
    pub(in crate::read) starts_block: bool,
    records: &'a Records,
    index: usize,
}

impl<'a> Record<'a> {
    pub(in crate::read) fn cell(&self, column: &Column) -> Cell<'a> {
        self.slot(column.slot)
    }

    pub(in crate::read) fn slot(&self, slot: usize) -> Cell<'a> {
        self.records.cells.get(self.index * self.records.width + 1 + slot)
    }

    pub(in crate::read) fn carried(self) -> impl Iterator<Item = &'a str> {
        let width = self.records.carried_width;
        (0..width).map(move |column| self.records.carried.get(self.index * width + column).raw)
    }

    /// The row's first cell that is not blank, whether mapped or not.
    pub(in crate::read) fn lead(&self) -> &'a str {
        self.records.cells.get(self.index * self.records.width).text()
    }
}

impl Records {
    /// Reads a table to its end. Past `merge_above` rows, those with equal cells become one record.
    pub(in crate::read) fn collect(
        table: &mut Table,
        mapping: &Mapping,
        merge_above: Option<usize>,
        report: &mut Report,
    ) -> Result<Self, Failure> {
        let indices: Vec<usize> = mapping.columns.iter().map(|column| column.index).collect();
        indices.iter().for_each(|&index| table.claim(index));
        let mut records = Self { carried_width: mapping.carried.len(), ..Self::new(indices.len() + 1) };
        let (mut row, mut last_row) = (Row::default(), table.header.number);
        // The record that each line went to, so that a repeat of the line need not be parsed.
        let mut lines: FxHashMap<Box<[u8]>, usize> = FxHashMap::default();
        while table.advance(&mut row, report)? {
            records.row_count += 1;
            let entry = Entry {
                row: row.number,
                ordinal: records.row_count,
                copies: 1,
                starts_block: row.number > last_row + 1,
            };
            let lead = || row.cells.filled().next().unwrap_or_default();
            let index = records.add(entry, lead, indices.iter().map(|&index| row.cells.get(index)));
            last_row = row.number;
            for &index in &mapping.carried[..records.carried_width] {
                records.carried.push(Cell::of_text(row.cells.get(index).name()));
            }
            if records.carried.bytes() > LARGEST_CONTENT {
                (records.carried, records.carried_width) = (Cells::default(), 0);
                let text = format_args!(
                    "the columns that are not used stay out of the results: {}",
                    limits::too_large()
                );
                report.warn(table.file.whole(), text);
            }
            if records.entries.len() > MOST_RECORDS {
                return Err(
                    report.fatal(table.file.row(row.number), limits::too_many("distinct rows", MOST_RECORDS))
                );
            } else if records.cells.bytes() > LARGEST_CONTENT {
                return Err(report.fatal(table.file.whole(), limits::too_large()));
            } else if records.is_merged() {
                if lines.len() < MOST_LINES_KNOWN && (1..=LONGEST_LINE_KNOWN).contains(&row.line.len()) {
                    lines.insert(row.line.as_slice().into(), index);
                }
                let mut tally =
                    |line: &[u8]| lines.get(line).map(|&known| records.entries[known].copies += 1).is_some();
                let repeats = table.rows.skip_lines(&mut tally);
                (records.row_count, last_row) = (records.row_count + repeats, last_row + repeats);
            } else if merge_above.is_some_and(|most| records.entries.len() > most) {
                records = records.merged();
            }
        }
        Ok(records)
    }

    fn new(width: usize) -> Self {
        Self {
            width,
            cells: Cells::default(),
            entries: Vec::new(),
            carried: Cells::default(),
            carried_width: 0,
            row_count: 0,
            kinds: None,
            key: Vec::new(),
        }
    }

    /// Returns the place of the record that the row became or joined.
    fn add<'a>(
        &mut self,
        entry: Entry,
        lead: impl Fn() -> &'a str,
        cells: impl Iterator<Item = Cell<'a>> + Clone,
    ) -> usize {
        if let Some(kinds) = &mut self.kinds {
            self.key.clear();
            for cell in cells.clone() {
                self.key.extend_from_slice(cell.raw.as_bytes());
                self.key.extend_from_slice(cell.shown.as_bytes());
                self.key.push(KEY_SEPARATOR + u8::from(cell.is_number));
            }
            if let Some(&known) = kinds.get(self.key.as_slice()) {
                self.entries[known].copies += 1;
                return known;
            }
            kinds.insert(self.key.as_slice().into(), self.entries.len());
        }
        self.entries.push(entry);
        self.cells.push(Cell::of_text(lead()));
        cells.for_each(|cell| self.cells.push(cell));
        self.entries.len() - 1
    }

    fn merged(&self) -> Self {
        let mut merged =
            Self { row_count: self.row_count, kinds: Some(FxHashMap::default()), ..Self::new(self.width) };
        for (&entry, record) in self.entries.iter().zip(self.iter()) {
            merged.add(entry, || record.lead(), (0..self.width - 1).map(|slot| record.slot(slot)));
        }
        merged
    }

    pub(in crate::read) fn carries_columns(&self) -> bool {
        self.carried_width > 0
    }

    pub(in crate::read) fn is_merged(&self) -> bool {
        self.kinds.is_some()
    }

    pub(in crate::read) fn iter(
        &self,
    ) -> impl DoubleEndedIterator<Item = Record<'_>> + ExactSizeIterator + Clone {
        self.entries.iter().enumerate().map(|(index, &Entry { row, ordinal, copies, starts_block })| Record {
            row,
            ordinal,
            copies,
            starts_block,
            records: self,
            index,
        })
    }
}
