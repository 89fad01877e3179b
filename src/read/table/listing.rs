//! A table with a fixed set of columns: machines, recipes or down times.

use super::columns::{Field, recognised};
use super::heading::Vocabulary;
use super::row::Cells;

/// What such a table has.
pub(in crate::read) struct Listing {
    pub(in crate::read) subject: &'static str,
    pub(in crate::read) fields: &'static [Field],
    pub(in crate::read) suits: fn(&Cells) -> bool,
}

impl Vocabulary for Listing {
    fn subject(&self) -> &'static str {
        self.subject
    }

    fn score(&self, row: &Cells) -> usize {
        // A row such as `Oven, 10` must not pass for the header.
        recognised(self.fields, row) * usize::from(row.filled().all(|text| text.parse::<f64>().is_err()))
    }

    fn suits(&self, header: &Cells) -> bool {
        (self.suits)(header)
    }
}
