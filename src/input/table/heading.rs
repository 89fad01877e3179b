//! Finds a table's header among its first rows.

use std::collections::VecDeque;

use super::row::{BadRow, Cell, Cells, Row, Rows};
use super::{Header, Vocabulary};
use crate::input::limits::HEADER_WITHIN;

const BRACKETS: [char; 4] = ['(', ')', '[', ']'];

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
        heading.absorb_units();
        heading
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
                unit => joined.push(Cell::of_text(&format!("{} ({unit})", heading.text()))),
            }
        }
        self.header.cells = joined;
    }

    /// Compares two ways to read one file.
    pub(super) fn merit(&self) -> (usize, usize, usize) {
        let words = self.header.cells.filled().filter(|text| text.contains(char::is_alphanumeric));
        // An empty file has no header, and so a reading that finds none is the true one.
        (
            self.score,
            words.count(),
            if self.header.number == 0 { usize::MAX } else { self.header.cells.len() },
        )
    }
}
