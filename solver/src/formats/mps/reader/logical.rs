//! The lines of SOS and INDICATORS.

use super::Reader;
use crate::Column;
use crate::formats::listing::{condition_value, set_width};
use crate::formats::mps::bounds::RowKind;
use crate::formats::number;
use crate::formats::source::quoted;

impl<'a> Reader<'a> {
    fn find_column(&self, name: &str) -> Result<Column, String> {
        let place = self.column_places.get(name);
        place
            .map(|&place| Column::at(place))
            .ok_or_else(|| format!("column {} is not in COLUMNS", quoted(name)))
    }

    /// `S1 [SOS] [name] [priority]` opens a set, and `[name] column [weight]` or `[name] column:weight` adds to it.
    pub(super) fn read_set_line(&mut self, fields: &[&'a str]) -> Result<(), String> {
        let fields = fields.strip_prefix(&[""]).unwrap_or(fields);
        let is_column = |name: &str| self.column_places.contains_key(name);
        // A set or a column may be called S1 too.
        let is_member = self.set.is_some()
            && match *fields {
                [column, weight] => is_column(column) && number::parse(weight).is_ok(),
                [set, column, _] => self.set == Some(set) && is_column(column),
                _ => false,
            };
        if let Some(width) = fields.first().and_then(|kind| set_width(kind)).filter(|_| !is_member) {
            self.set = Some(fields[1..].iter().copied().find(|&field| field != "SOS").unwrap_or_default());
            self.pending.open_set(width, self.line);
            return Ok(());
        }
        let set = self.set.ok_or("expected S1 or S2, which opens a set")?;
        let joined = |field: &'a str| match field.rsplit_once(':').filter(|_| !is_column(field)) {
            Some((column, weight)) => (column, Some(weight)),
            None => (field, None),
        };
        let (name, weight) = match *fields {
            [field] => joined(field),
            [owner, field] if owner == set && !is_member => joined(field),
            [name, weight] => (name, Some(weight)),
            [owner, name, weight] if owner == set || owner == "SOS" || set.is_empty() => (name, Some(weight)),
            _ => return Err("expected a column of the set above, and its weight".into()),
        };
        self.pending.add_member(self.find_column(name)?, weight.map(number::parse_finite).transpose()?);
        Ok(())
    }

    /// `IF row column value`
    pub(super) fn read_indicator(&mut self, fields: &[&'a str]) -> Result<(), String> {
        let (row, column, value) = match *fields {
            [word, row, column, value] if word.eq_ignore_ascii_case("IF") => (row, column, value),
            _ => return Err("expected IF, a row, a column, and 0 or 1".into()),
        };
        let condition = (self.find_column(column)?, condition_value(number::parse(value)?)?);
        let place = self.find_row(row)?;
        if matches!(self.declared[place].kind, RowKind::Objective | RowKind::Dropped) {
            return Err(format!("row {} is an N row, which cannot have an indicator", quoted(row)));
        }
        match self.pending.conditions.insert(self.declared[place].row, (condition, self.line)) {
            Some(_) => Err(format!("row {} has an indicator already", quoted(row))),
            None => Ok(()),
        }
    }
}
