//! Finds a table's header among its first rows.

use std::collections::VecDeque;

use super::header::Header;
use super::row::{BadRow, Cell, Cells, Row, Rows};
use crate::read::limits::HEADER_WITHIN;

const BRACKETS: [char; 4] = ['(', ')', '[', ']'];

/// What tells one kind of table from another.
pub(in crate::read) trait Vocabulary {
    /// What the table holds, which is also the natural name for its sheet.
    fn subject(&self) -> &'static str;

    /// How much a row looks like the header.
    fn score(&self, row: &Cells) -> usize;

    /// Whether a header has all that the table needs.
    fn suits(&self, header: &Cells) -> bool;

    fn sheet_remedy(&self) -> String {
        format!("name the right one \"{}\"", self.subject())
    }
}

/// The first rows of a file, split at the one that looks most like the header.
#[derive(Default)]
pub(super) struct Heading {
    pub(super) above: Vec<Row>,
    pub(super) header: Row,
    pub(super) score: usize,
    pub(super) below: VecDeque<Row>,
    pub(super) fault: Option<BadRow>,
}

impl Heading {
    pub(super) fn find(rows: &mut dyn Rows, vocabulary: &dyn Vocabulary) -> Self {
        let (mut heading, mut row) = (Self::default(), Row::default());
        while heading.above.len() < HEADER_WITHIN {
            match rows.advance(&mut row) {
                Ok(true) if row.cells.filled().next().is_none() => {}
                Ok(true) => heading.above.push(row.clone()),
                Ok(false) => break,
                Err(fault) => {
                    heading.fault = Some(fault);
                    break;
                }
            }
        }
        // Where no row has a known heading, the first of the fullest is the best guess.
        let merit = |row: &Row| match vocabulary.score(&row.cells) {
            0 => (0, row.cells.filled().count()),
            score => (score, usize::from(row.cells.filled().count() > 1)),
        };
        let merits = heading.above.iter().map(merit).enumerate().rev();
        if let Some((index, (score, _))) = merits.max_by_key(|&(_, merit)| merit) {
            heading.below = heading.above.split_off(index + 1).into();
            (heading.header, heading.score) = (heading.above.pop().unwrap_or_default(), score);
        }
        heading.join_tiers(vocabulary);
        heading.absorb_units();
        heading
    }

    /// Joins a header of two rows, as when `Time (min)` stands above both `Setup` and `Run`.
    fn join_tiers(&mut self, vocabulary: &dyn Vocabulary) {
        let is_title = |row: &Row| {
            row.cells.filled().count() == 1
                && row.cells.iter().position(|cell| !cell.is_blank())
                    <= self.header.cells.iter().position(|cell| !cell.is_blank())
        };
        let is_words =
            |row: &Row| !row.cells.iter().any(|cell| cell.text().starts_with(|c: char| c.is_ascii_digit()));
        let lower = self.below.front().filter(|row| row.number == self.header.number + 1 && is_words(row));
        let is_tier = |row: &&Row| {
            (1..row.cells.len())
                .any(|at| self.header.cells.get(at).is_blank() && !row.cells.get(at).is_blank())
        };
        if let Some(cells) = lower.filter(is_tier).map(|lower| joined(&self.header, lower, vocabulary))
            && vocabulary.score(&cells) > self.score
        {
            (self.score, self.header.cells) = (vocabulary.score(&cells), cells);
            self.header.number += 1;
            self.below.pop_front();
        } else if let Some(upper) = self
            .above
            .last()
            .filter(|row| row.number + 1 == self.header.number && is_words(row) && !is_title(row))
        {
            let cells = joined(upper, &self.header, vocabulary);
            let units =
                |cells: &Cells| cells.filled().filter(|text| Header::parse(text).has_known_unit()).count();
            let score = vocabulary.score(&cells);
            if self.score > 0 && (score, units(&cells)) > (self.score, units(&self.header.cells)) {
                (self.score, self.header.cells) = (score, cells);
                self.above.pop();
            }
        }
    }

    /// Joins a row of units, such as `min` and `kg`, to the headings above it.
    fn absorb_units(&mut self) {
        let is_unit =
            |text: &str| Header::parse(&format!("x ({})", text.trim_matches(BRACKETS))).has_known_unit();
        let holds_units = |row: &mut Row| {
            let mut units = row.cells.filled().filter(|&text| text != "-").peekable();
            // A lone letter in front is more likely a name.
            units.peek().is_some()
                && units.all(is_unit)
                && row.cells.get(0).text().chars().filter(|c| c.is_alphabetic()).count() != 1
        };
        if !self.below.front_mut().is_some_and(holds_units) {
            return;
        }
        let (units, mut joined) = (self.below.pop_front().unwrap_or_default().cells, Cells::default());
        for (index, heading) in self.header.cells.iter().enumerate() {
            match units.get(index).text().trim_matches(BRACKETS) {
                "" | "-" => joined.push(heading),
                unit if Header::parse(heading.text()).has_unit(unit) => joined.push(heading),
                unit => joined.push(Cell::of_text(&format!("{} ({unit})", heading.text()))),
            }
        }
        self.header.cells = joined;
    }

    /// Compares two ways to read one file.
    pub(super) fn merit(&self) -> (usize, bool, usize, usize) {
        let words = self.header.cells.filled().filter(|text| text.contains(char::is_alphanumeric));
        // An empty file has no header, and so a reading that finds none is the true one.
        (
            self.score,
            // With no heading to go by, a first row that falls apart into several cells is the best sign.
            self.score == 0 && self.above.is_empty() && self.header.cells.len() > 1,
            words.count(),
            if self.header.number == 0 { usize::MAX } else { self.header.cells.len() },
        )
    }
}

/// One heading for each column from two rows.
fn joined(upper: &Row, lower: &Row, vocabulary: &dyn Vocabulary) -> Cells {
    let is_known = |text: &str| {
        let mut alone = Cells::default();
        alone.push(Cell::of_text(text));
        vocabulary.score(&alone) > 0
    };
    let (mut cells, mut above) = (Cells::default(), "");
    for index in 0..upper.cells.len().max(lower.cells.len()) {
        let (own, below) = (upper.cells.get(index).text(), lower.cells.get(index).text());
        // Saved as text, a merged cell leaves blanks to its right.
        let goes_on = match &upper.merged {
            Some(merged) => merged.iter().any(|columns| columns.contains(&index)),
            None => index > 0 && !below.is_empty() && !lower.cells.get(index - 1).is_blank(),
        };
        above = if own.is_empty() && goes_on { above } else { own };
        let (both, group) = (format!("{above} {below}"), Header::parse(&format!("x {above}")));
        let text = if below.is_empty() || below == above {
            above.to_owned()
        } else if !above.is_empty() && is_known(&both) {
            both
        } else if group.has_known_unit() && Header::parse(below).unit.is_empty() {
            format!("{below} ({})", group.unit)
        } else {
            below.to_owned()
        };
        cells.push(Cell::of_text(&text));
    }
    cells
}
