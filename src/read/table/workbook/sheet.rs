//! One sheet's cells, whatever the kind of workbook.

use std::fmt::Display;
use std::ops::Range;

use super::format::{Spelt, UNCALCULATED};
use crate::read::limits::{self, LARGEST_CONTENT, MOST_COLUMNS};
use crate::read::table::row::{BadRow, Cell, Cells, Row, Rows};

/// A row and a column, from 0.
pub(super) type Address = (u32, u32);

pub(super) fn damaged(kind: &str, cause: impl Display) -> String {
    format!("cannot read it as {kind} workbook ({cause}); save it as .xlsx or CSV")
}

/// The cells of a sheet that are not empty.
#[derive(Clone, Default)]
pub(in crate::read) struct Sheet {
    pub(in crate::read) name: String,
    pub(super) is_hidden: bool,
    /// Why it cannot be read, which matters only if it is wanted.
    pub(super) fault: Option<String>,
    /// In order.
    pub(super) hidden_rows: Vec<Range<u32>>,
    /// The first and the last cell of each merged region.
    pub(super) merged: Vec<(Address, Address)>,
    /// Whether it has several formulas and all give 0, as when a program saved them without working them out.
    pub(in crate::read) has_only_zero_formulas: bool,
    cells: Cells,
    /// Row, column and place in `cells`, sorted.
    positions: Vec<(u32, u32, usize)>,
    /// The places in `positions` of the formulas that give 0, until one gives anything else.
    zero_formulas: Option<Vec<usize>>,
    /// The memory that the sheets before it take.
    bytes_before: usize,
    next: usize,
}

impl Sheet {
    /// Has `fill` read one more sheet. The limit on memory holds for all of them together.
    pub(super) fn append(
        sheets: &mut Vec<Self>,
        name: &str,
        is_hidden: bool,
        fill: impl FnOnce(&mut Self) -> Result<(), String>,
    ) {
        let bytes_before = sheets.last().map_or(0, Self::bytes);
        let empty = || Self { name: name.to_owned(), is_hidden, bytes_before, ..Self::default() };
        let mut sheet = Self { zero_formulas: Some(Vec::new()), ..empty() };
        sheets.push(match fill(&mut sheet).and_then(|()| sheet.finish()) {
            Ok(()) => sheet,
            Err(fault) => Self { fault: Some(fault), ..empty() },
        });
    }

    pub(in crate::read) fn is_called(&self, name: &str) -> bool {
        self.name.trim().to_lowercase() == name.trim().to_lowercase()
    }

    pub(in crate::read) fn is_empty(&self) -> bool {
        self.positions.is_empty() && self.fault.is_none()
    }

    pub(in crate::read) fn take_fault(&mut self) -> Option<String> {
        self.fault.take()
    }

    pub(in crate::read) fn rewind(&mut self) {
        self.next = 0;
    }

    pub(super) fn put(
        &mut self,
        (row, column): Address,
        value: &Spelt,
        is_formula: bool,
    ) -> Result<(), String> {
        if is_formula && value.is_zero() {
            self.zero_formulas.iter_mut().for_each(|zeros| zeros.push(self.positions.len()));
        } else if is_formula {
            self.zero_formulas = None;
        }
        if value.raw.is_empty() {
            return Ok(());
        }
        self.positions.push((row, column, self.cells.len()));
        self.cells.push(Cell { raw: &value.raw, is_number: value.is_number, shown: &value.shown });
        self.check_size(column)
    }

    /// For a workbook that asks to be calculated when it is opened: if no formula has a result but 0, none has any.
    pub(super) fn distrust_zero_formulas(&mut self) {
        for place in self.zero_formulas.take().unwrap_or_default() {
            self.positions[place].2 = self.cells.len();
            self.cells.push(Cell::of_text(UNCALCULATED));
        }
    }

    fn bytes(&self) -> usize {
        self.bytes_before + self.cells.bytes() + size_of_val(self.positions.as_slice())
    }

    fn check_size(&self, column: u32) -> Result<(), String> {
        if column as usize >= MOST_COLUMNS {
            Err(limits::too_many("columns", MOST_COLUMNS))
        } else if self.bytes() > LARGEST_CONTENT {
            Err(limits::too_large())
        } else {
            Ok(())
        }
    }

    /// A cell that is merged downwards holds for each row that has anything else in it.
    pub(super) fn finish(&mut self) -> Result<(), String> {
        self.has_only_zero_formulas = self.zero_formulas.take().is_some_and(|zeros| zeros.len() > 1);
        self.positions.sort_unstable();
        self.merged.sort_unstable();
        self.hidden_rows.sort_unstable_by_key(|rows| rows.start);
        let given = self.positions.len();
        for index in 0..self.merged.len() {
            let (start, end) = self.merged[index];
            let first_from =
                |sheet: &Self, place| sheet.positions[..given].partition_point(|at| (at.0, at.1) < place);
            let corner = self.positions[..given].get(first_from(self, start)).copied();
            let Some((mut row, column, cell)) = corner.filter(|at| (at.0, at.1) == start) else { continue };
            while let Some(&(below, ..)) = self.positions[..given].get(first_from(self, (row, u32::MAX)))
                && below <= end.0
            {
                row = below;
                self.positions.push((row, column, cell));
                self.check_size(column)?;
            }
        }
        self.positions.sort_unstable();
        self.positions.dedup_by_key(|at| (at.0, at.1));
        Ok(())
    }
}

impl Rows for Sheet {
    fn advance(&mut self, row: &mut Row) -> Result<bool, BadRow> {
        let Some(&(index, ..)) = self.positions.get(self.next) else { return Ok(false) };
        row.number = u64::from(index) + 1;
        let hidden = self.hidden_rows.get(self.hidden_rows.partition_point(|rows| rows.end <= index));
        row.is_hidden = hidden.is_some_and(|rows| rows.contains(&index));
        let merged = &self.merged[self.merged.partition_point(|(start, _)| start.0 < index)..];
        let merged = merged.iter().take_while(|(start, _)| start.0 == index);
        row.merged = Some(merged.map(|(start, end)| start.1 as usize..=end.1 as usize).collect());
        row.cells.clear();
        for &(_, column, cell) in self.positions[self.next..].iter().take_while(|at| at.0 == index) {
            (row.cells.len()..column as usize).for_each(|_| row.cells.push(Cell::default()));
            row.cells.push(self.cells.get(cell));
            if row.cells.bytes() > LARGEST_CONTENT {
                return Err(BadRow { number: row.number, cause: limits::too_large() });
            }
            self.next += 1;
        }
        Ok(true)
    }
}
