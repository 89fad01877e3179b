//! A model as both formats list it: indicators are rows, and a semi-continuous column's bounds leave out 0.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use super::ReadError;
use super::source::{Warnings, quoted};
use crate::logical::{Indicator, OrderedSet};
use crate::model::RowData;
use crate::{Column, Constraint, Model, Row};

/// The binary column and the value on which a row depends.
pub(super) type Condition = (Column, bool);

/// What a writer puts down.
pub(super) struct Listing<'a> {
    /// Of its logical constraints only the sets are left.
    pub(super) model: Cow<'a, Model>,
    pub(super) semi_continuous: BTreeSet<Column>,
    pub(super) conditions: BTreeMap<Row, Condition>,
}

impl<'a> Listing<'a> {
    pub(super) fn of(given: &'a Model) -> Self {
        let (mut model, mut semi_continuous) = (Cow::Borrowed(given), BTreeSet::new());
        for (&column, &threshold) in &given.logical.thresholds {
            let (lower, upper) = given.bounds(column);
            let away =
                if threshold > 0.0 { (lower.max(threshold), upper) } else { (lower, upper.min(threshold)) };
            let allows_zero = lower <= 0.0 && 0.0 <= upper;
            let (lower, upper) = if allows_zero && away.0 > away.1 { (0.0, 0.0) } else { away };
            model.to_mut().set_bounds(column, lower, upper);
            model.to_mut().logical.thresholds.remove(&column);
            semi_continuous.extend((allows_zero && away.0 <= away.1).then_some(column));
        }
        let mut conditions = BTreeMap::new();
        for Indicator { column, value, row } in &given.logical.indicators {
            model.to_mut().logical.indicators.clear();
            conditions.insert(model.to_mut().add_row(row.clone()), (*column, *value));
        }
        Self { model, semi_continuous, conditions }
    }
}

/// A special ordered set as it is read.
struct WeightedSet {
    line: usize,
    width: usize,
    members: Vec<(Column, f64)>,
}

/// What a reader has to apply once it knows all rows and bounds.
#[derive(Default)]
pub(super) struct Pending {
    pub(super) semi_continuous: BTreeSet<Column>,
    /// Each with its line.
    pub(super) conditions: BTreeMap<Row, (Condition, usize)>,
    sets: Vec<WeightedSet>,
}

/// The number of nonzeros that a set of the type `S1` or `S2` allows.
pub(super) fn set_width(kind: &str) -> Option<usize> {
    ["S1", "S2"].iter().position(|known| known.eq_ignore_ascii_case(kind)).map(|place| place + 1)
}

/// The value that an indicator asks of its column.
pub(super) fn condition_value(value: f64) -> Result<bool, String> {
    if value == 0.0 || value == 1.0 {
        return Ok(value == 1.0);
    }
    Err(format!("an indicator's column must be compared with 0 or 1, not {value}"))
}

impl Pending {
    pub(super) fn open_set(&mut self, width: usize, line: usize) {
        self.sets.push(WeightedSet { line, width, members: Vec::new() });
    }

    /// Adds to the last set. Without a weight, a member's place is its weight.
    pub(super) fn add_member(&mut self, column: Column, weight: Option<f64>) {
        if let Some(WeightedSet { members, .. }) = self.sets.last_mut() {
            members.push((column, weight.unwrap_or((members.len() + 1) as f64) + 0.0));
        }
    }

    pub(super) fn apply(self, model: &mut Model, warnings: &mut Warnings) -> Result<(), ReadError> {
        self.semi_continuous.into_iter().for_each(|column| model.make_semi_continuous(column));
        for WeightedSet { line, width, mut members } in self.sets {
            members.sort_by(|a, b| a.1.total_cmp(&b.1));
            let has_tie = members.windows(2).any(|pair| pair[0].1 == pair[1].1);
            let set = OrderedSet { width, members: members.into_iter().map(|member| member.0).collect() };
            if let Some(column) = set.repeated_member() {
                let cause = format!("the set has column {} twice", quoted(&model.column_name(column)));
                return Err(ReadError::Parse { line, cause });
            } else if has_tie && width > 1 {
                warnings.add(line, "members of the set have equal weights, and keep the order of the file");
            }
            model.logical.sets.push(set);
        }
        for &((column, _), line) in self.conditions.values() {
            if !model.is_zero_or_one(column) {
                let cause =
                    format!("the indicator's column {} is not binary", quoted(&model.column_name(column)));
                return Err(ReadError::Parse { line, cause });
            }
        }
        if !self.conditions.is_empty() {
            extract_indicators(model, &self.conditions);
        }
        Ok(())
    }
}

/// Turns the rows that have a condition into indicators, and closes up the others.
fn extract_indicators(model: &mut Model, conditions: &BTreeMap<Row, (Condition, usize)>) {
    enum Place {
        Row(Row),
        Indicator(usize),
    }
    let (mut places, indicators) = (Vec::new(), &mut model.logical.indicators);
    let lazy_rows = std::mem::take(&mut model.lazy_rows);
    for (index, data) in std::mem::take(&mut model.rows).into_iter().enumerate() {
        if let Some(&((column, value), _)) = conditions.get(&Row::at(index)) {
            let RowData { lower, upper, name } = data;
            places.push(Place::Indicator(indicators.len()));
            indicators.push(Indicator {
                column,
                value,
                row: Constraint { terms: Vec::new(), lower, upper, name },
            });
        } else {
            let row = Row::at(model.rows.len());
            places.push(Place::Row(row));
            model.lazy_rows.extend(lazy_rows.contains(&Row::at(index)).then_some(row));
            model.rows.push(data);
        }
    }
    for (column, variable) in model.columns.iter_mut().enumerate() {
        variable.entries.retain_mut(|(row, value)| match places[row.index()] {
            Place::Row(place) => {
                *row = place;
                true
            }
            Place::Indicator(place) => {
                indicators[place].row.terms.push((Column::at(column), *value));
                false
            }
        });
    }
}
