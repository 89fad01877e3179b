//! The lines of RHS, RANGES and BOUNDS.

use super::{Declared, Reader};
use crate::Column;
use crate::formats::mps::bounds::{Bound, RowKind, row_bounds};
use crate::formats::mps::section::Section;
use crate::formats::number;
use crate::formats::source::quoted;

impl<'a> Reader<'a> {
    /// A line of RHS or RANGES. The name of the set may be missing.
    pub(super) fn read_sides(&mut self, section: Section, fields: &[&'a str]) -> Result<(), String> {
        if !(2..=5).contains(&fields.len()) {
            return Err("expected one or two pairs of a row and a number".into());
        }
        if fields.len() % 2 == 1 {
            self.enter_set(fields[0]);
        }
        for pair in fields[fields.len() % 2..].chunks_exact(2) {
            let (place, value) = (self.find_row(pair[0])?, number::parse(pair[1])?);
            let Declared { name, kind, row, side, range } = &mut self.declared[place];
            let (slot, what) = if section == Section::Rhs {
                (&mut *side, "right-hand side")
            } else {
                (&mut *range, "range")
            };
            if slot.is_some() {
                self.warnings.add(self.line, format!("row {} keeps its first {what}", quoted(name)));
                continue;
            }
            *slot = Some(value);
            match kind {
                RowKind::Objective if section == Section::Ranges => {
                    self.warnings.add(self.line, "a range on the objective means nothing: left out");
                }
                RowKind::Objective if self.is_from_glpk && value != 0.0 => {
                    self.model.offset = number::parse_finite(pair[1])?;
                    let reading = format!("the objective's constant is taken as {value}, not {}", -value);
                    self.warnings.add(self.line, format!("GLPK wrote this file, so {reading}"));
                }
                RowKind::Objective => self.model.offset = 0.0 - number::parse_finite(pair[1])?,
                RowKind::Dropped => {}
                _ => {
                    let (lower, upper) = row_bounds(*kind, side.unwrap_or(0.0), *range);
                    if !(lower < f64::INFINITY && upper > f64::NEG_INFINITY) {
                        return Err(format!("row {} cannot have an infinite right-hand side", quoted(name)));
                    }
                    self.model.set_row_bounds(*row, lower, upper);
                }
            }
        }
        Ok(())
    }

    /// A line of BOUNDS. The name of the set may be missing, and so may a value that means nothing.
    pub(super) fn read_bound(&mut self, fields: &[&'a str]) -> Result<(), String> {
        let is_column = |name: &str| self.column_places.contains_key(name);
        // With numbers for names, `SC 1 5` is a column and its bound.
        let is_value = |kind: &str, name: &str, value: &str| {
            let is_semi_continuous = kind.starts_with(['S', 's']);
            number::parse(value).is_ok() && (!is_column(value) || is_semi_continuous && is_column(name))
        };
        let (kind, set, name, value) = match *fields {
            [kind, set, name, value] => (kind, Some(set), name, value),
            [kind, name] if !Bound::needs_value(kind) => (kind, None, name, "inf"),
            [kind, set, name] if !Bound::needs_value(kind) && !is_value(kind, set, name) => {
                (kind, Some(set), name, "inf")
            }
            [kind, name, value] => (kind, None, name, value),
            _ => return Err("expected a bound's type, set, column and value".into()),
        };
        let value = number::parse(value)?;
        let bound = Bound::new(kind, value)?;
        self.enter_set(set.unwrap_or_default());
        let column = match self.column_places.get(name) {
            Some(&column) => column,
            // Some writers leave a column without entries out of COLUMNS. Without a set, the name could be the set's.
            None if set.is_some() && !name.is_empty() => {
                self.warn(format!("column {} is not in COLUMNS, and is added without entries", quoted(name)));
                self.add_column(name, false)?
            }
            None => return Err(format!("column {} is not in COLUMNS", quoted(name))),
        };
        if !self.given[column].apply(&bound, &mut self.model.columns[column], self.line) {
            self.warn(format!("column {} keeps its first bound", quoted(name)));
        }
        if bound.is_semi_continuous {
            self.pending.semi_continuous.insert(Column::at(column));
            if value == 0.0 {
                self.warn(format!("column {} gets the upper bound 0: write 1e30 for none", quoted(name)));
            }
        }
        Ok(())
    }

    fn enter_set(&mut self, name: &'a str) {
        if !name.is_empty() && self.set.replace(name).is_some_and(|last| last != name) {
            self.warn(format!("the set {} is read as more of the set before it", quoted(name)));
        }
    }
}
