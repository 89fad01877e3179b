//! A table in memory, which is read as a sheet is.

use std::fmt;

use super::format::Spelt;
use super::sheet::Sheet;

/// What a cell holds. Dates and lengths of time are text, as in a file.
#[derive(Clone, Debug, PartialEq)]
#[expect(clippy::exhaustive_enums, reason = "it serves Ovenbird's own crates")]
pub enum Datum {
    /// It is read as a file's text is.
    Text(String),
    /// Digits past the fifteenth are taken for noise.
    Float(f64),
    /// A number's exact digits, with a point as the decimal mark.
    Digits(String),
}

/// Cells by row and column, both from 0. The headings are the first row.
#[derive(Default)]
pub struct Frame(Sheet);

impl Frame {
    /// Fills a cell. Passing a limit on size is reported when the table is read.
    pub fn put(&mut self, row: usize, column: usize, datum: Datum) {
        let value = match datum {
            Datum::Text(text) => Spelt::text(text),
            Datum::Float(number) => Spelt::number(number),
            Datum::Digits(digits) => Spelt { is_number: true, ..Spelt::text(digits) },
        };
        let [row, column] = [row, column].map(|place| u32::try_from(place).unwrap_or(u32::MAX));
        if self.0.fault.is_none() {
            self.0.fault = self.0.put((row, column), &value, false).err();
        }
    }

    pub(in crate::read) fn sheet(&self) -> Sheet {
        let mut sheet = self.0.clone();
        sheet.fault = sheet.fault.take().or_else(|| sheet.finish().err());
        sheet
    }
}

impl fmt::Debug for Frame {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Frame").finish_non_exhaustive()
    }
}
