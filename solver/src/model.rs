//! A linear or mixed-integer program.

use std::borrow::Cow;
use std::collections::BTreeSet;

use crate::algebra::merge_entries;
use crate::logical::Logical;
use crate::tolerance::{FEASIBILITY, INFINITE_BOUND, INTEGRALITY};
use crate::{Constraint, Error, Expression};

macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub(crate) u32);

        impl $name {
            /// The one at this place, counted from 0 in the order of adding.
            pub fn at(index: usize) -> Self {
                Self(u32::try_from(index).unwrap_or(u32::MAX))
            }

            /// Its place, counted from 0 in the order of adding.
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

index_type! {
    /// A variable of a model.
    Column
}
index_type! {
    /// A constraint of a model.
    Row
}

/// Which way the objective is to go.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[expect(clippy::exhaustive_enums, reason = "there is no third way")]
pub enum Sense {
    /// Less is better.
    #[default]
    Minimise,
    /// More is better.
    Maximise,
}

impl Sense {
    /// The factor that turns the objective into one to minimise.
    pub(crate) fn sign(self) -> f64 {
        if self == Self::Minimise { 1.0 } else { -1.0 }
    }
}

/// A column to be.
#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    pub(crate) lower: f64,
    pub(crate) upper: f64,
    pub(crate) cost: f64,
    pub(crate) integer: bool,
    pub(crate) priority: i32,
    pub(crate) name: Option<String>,
    /// Sorted by row, with no repeat and no zero.
    pub(crate) entries: Vec<(Row, f64)>,
}

/// Turns bounds that stand for infinity into the real thing.
pub(crate) fn widen(bound: f64) -> f64 {
    if bound.abs() >= INFINITE_BOUND { bound * f64::INFINITY } else { bound }
}

impl Variable {
    /// Any number between two bounds. Those of size 1e20 or more are infinite.
    pub fn continuous(lower: f64, upper: f64) -> Self {
        let (lower, upper) = (widen(lower), widen(upper));
        Self { lower, upper, cost: 0.0, integer: false, priority: 0, name: None, entries: Vec::new() }
    }

    /// Any number from 0 up.
    pub fn non_negative() -> Self {
        Self::continuous(0.0, f64::INFINITY)
    }

    /// Any number.
    pub fn free() -> Self {
        Self::continuous(f64::NEG_INFINITY, f64::INFINITY)
    }

    /// A whole number between two bounds.
    pub fn integer(lower: f64, upper: f64) -> Self {
        Self { integer: true, ..Self::continuous(lower, upper) }
    }

    /// 0 or 1.
    pub fn binary() -> Self {
        Self::integer(0.0, 1.0)
    }

    /// Sets its coefficient in the objective.
    pub fn cost(self, cost: f64) -> Self {
        Self { cost, ..self }
    }

    /// The tree branches on the fractional columns of the highest priority. The default is 0.
    pub fn priority(self, priority: i32) -> Self {
        Self { priority, ..self }
    }

    /// Gives it a name, for files and results.
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// Gives it coefficients in rows that exist already.
    pub fn in_rows(mut self, entries: impl IntoIterator<Item = (Row, f64)>) -> Self {
        self.entries.extend(entries);
        merge_entries(&mut self.entries);
        self
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct RowData {
    pub(crate) lower: f64,
    pub(crate) upper: f64,
    pub(crate) name: Option<String>,
}

/// Columns with bounds and costs, rows with bounds, and perhaps special ordered sets and indicators.
///
/// Building never fails: a NaN, or a column of another model, is reported by the solve. Reading or
/// changing a column or row that the model lacks panics, as indexing a slice does.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Model {
    pub(crate) sense: Sense,
    pub(crate) offset: f64,
    pub(crate) columns: Vec<Variable>,
    pub(crate) rows: Vec<RowData>,
    pub(crate) lazy_rows: BTreeSet<Row>,
    pub(crate) logical: Logical,
    stray_column: Option<Column>,
}

impl Model {
    /// An empty model that minimises.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a column.
    pub fn add_column(&mut self, variable: Variable) -> Column {
        self.columns.push(variable);
        Column::at(self.columns.len() - 1)
    }

    /// Adds a row.
    pub fn add_row(&mut self, constraint: Constraint) -> Row {
        let row = Row::at(self.rows.len());
        for (column, coefficient) in constraint.terms {
            match self.columns.get_mut(column.index()) {
                Some(variable) => variable.entries.push((row, coefficient)),
                None => self.stray_column = Some(column),
            }
        }
        let (lower, upper) = (widen(constraint.lower), widen(constraint.upper));
        self.rows.push(RowData { lower, upper, name: constraint.name });
        row
    }

    /// Adds a row that files list among the lazy constraints. It binds, and is solved, like any other. For rows
    /// that are too many to write down, see [`LazyRows`](crate::LazyRows).
    pub fn add_lazy_row(&mut self, constraint: Constraint) -> Row {
        let row = self.add_row(constraint);
        self.lazy_rows.insert(row);
        row
    }

    /// Replaces the objective by one to minimise.
    pub fn minimise(&mut self, objective: impl Into<Expression>) {
        self.set_objective(Sense::Minimise, objective.into());
    }

    /// Replaces the objective by one to maximise.
    pub fn maximise(&mut self, objective: impl Into<Expression>) {
        self.set_objective(Sense::Maximise, objective.into());
    }

    fn set_objective(&mut self, sense: Sense, objective: Expression) {
        (self.sense, self.offset) = (sense, objective.constant);
        self.columns.iter_mut().for_each(|variable| variable.cost = 0.0);
        for (column, cost) in objective.terms {
            match self.columns.get_mut(column.index()) {
                Some(variable) => variable.cost += cost,
                None => self.stray_column = Some(column),
            }
        }
    }

    /// Sets the objective's constant.
    pub fn set_offset(&mut self, offset: f64) {
        self.offset = offset;
    }

    /// Sets a column's coefficient in the objective.
    pub fn set_cost(&mut self, column: Column, cost: f64) {
        self.columns[column.index()].cost = cost;
    }

    /// Sets a column's bounds.
    pub fn set_bounds(&mut self, column: Column, lower: f64, upper: f64) {
        let variable = &mut self.columns[column.index()];
        (variable.lower, variable.upper) = (widen(lower), widen(upper));
    }

    /// Sets a row's bounds.
    pub fn set_row_bounds(&mut self, row: Row, lower: f64, upper: f64) {
        let data = &mut self.rows[row.index()];
        (data.lower, data.upper) = (widen(lower), widen(upper));
    }

    /// Which way the objective is to go.
    pub fn sense(&self) -> Sense {
        self.sense
    }

    /// The objective's constant.
    pub fn offset(&self) -> f64 {
        self.offset
    }

    /// The columns, in order.
    pub fn columns(&self) -> impl ExactSizeIterator<Item = Column> + use<> {
        (0..self.columns.len()).map(Column::at)
    }

    /// The rows, in order.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = Row> + use<> {
        (0..self.rows.len()).map(Row::at)
    }

    /// The number of nonzero coefficients in the rows.
    pub fn nonzeros(&self) -> usize {
        self.columns.iter().map(|variable| variable.entries.len()).sum()
    }

    /// A column's coefficient in the objective.
    pub fn cost(&self, column: Column) -> f64 {
        self.columns[column.index()].cost
    }

    /// A column's lower and upper bound.
    pub fn bounds(&self, column: Column) -> (f64, f64) {
        (self.columns[column.index()].lower, self.columns[column.index()].upper)
    }

    /// A row's lower and upper bound.
    pub fn row_bounds(&self, row: Row) -> (f64, f64) {
        (self.rows[row.index()].lower, self.rows[row.index()].upper)
    }

    /// A column's nonzero coefficients, in the order of the rows.
    pub fn entries(&self, column: Column) -> impl ExactSizeIterator<Item = (Row, f64)> + Clone {
        self.columns[column.index()].entries.iter().copied()
    }

    /// Whether a column must be a whole number.
    pub fn is_integer(&self, column: Column) -> bool {
        self.columns[column.index()].integer
    }

    /// Whether any column must be a whole number.
    pub fn has_integers(&self) -> bool {
        self.columns.iter().any(|variable| variable.integer)
    }

    /// A column's name, or `c` and its index if it has none.
    pub fn column_name(&self, column: Column) -> Cow<'_, str> {
        let name = self.columns[column.index()].name.as_deref();
        name.map_or_else(|| format!("c{}", column.0).into(), Cow::Borrowed)
    }

    /// A row's name, or `r` and its index if it has none.
    pub fn row_name(&self, row: Row) -> Cow<'_, str> {
        let name = self.rows[row.index()].name.as_deref();
        name.map_or_else(|| format!("r{}", row.0).into(), Cow::Borrowed)
    }

    /// The objective at a point. Columns past the point's end count as 0.
    pub fn objective_at(&self, point: &[f64]) -> f64 {
        self.offset + self.columns.iter().zip(point).map(|(variable, x)| variable.cost * x).sum::<f64>()
    }

    /// Whether a point keeps to integrality and every bound and constraint, within 1e-6 of the numbers involved.
    pub fn is_feasible(&self, point: &[f64]) -> bool {
        let is_whole =
            |(variable, x): (&Variable, &f64)| !variable.integer || (x - x.round()).abs() <= INTEGRALITY;
        self.relaxed_violation(point) <= FEASIBILITY
            && self.columns.iter().zip(point).all(is_whole)
            && self.logical.holds(point)
    }

    /// The worst breach of a bound or a row, each relative to the largest of 1, its value and its terms.
    pub(crate) fn relaxed_violation(&self, point: &[f64]) -> f64 {
        if point.len() != self.columns.len() || point.iter().any(|x| !x.is_finite()) {
            return f64::INFINITY;
        }
        let mut worst = 0.0_f64;
        let mut activities = vec![(0.0, 1.0_f64); self.rows.len()];
        for (variable, &x) in self.columns.iter().zip(point) {
            worst = worst.max((variable.lower - x).max(x - variable.upper) / x.abs().max(1.0));
            for &(row, coefficient) in if x == 0.0 { &[] } else { variable.entries.as_slice() } {
                let (activity, scale) = &mut activities[row.index()];
                *activity += coefficient * x;
                *scale = scale.max((coefficient * x).abs());
            }
        }
        for (row, (activity, scale)) in self.rows.iter().zip(activities) {
            worst = worst.max((row.lower - activity).max(activity - row.upper) / scale.max(activity.abs()));
        }
        worst
    }

    /// Reports the first thing in the model that has no meaning.
    pub fn validate(&self) -> Result<(), Error> {
        let invalid = |cause: String| Err(Error::InvalidModel(cause));
        let is_bad_range = |lower: f64, upper: f64| !(lower < f64::INFINITY && upper > f64::NEG_INFINITY);
        if let Some(column) = self.stray_column {
            return invalid(format!("column {} was used before it was added", column.0));
        }
        if !self.offset.is_finite() {
            return invalid(format!("the objective's constant is {}", self.offset));
        }
        for (column, variable) in self.columns().zip(&self.columns) {
            let Variable { lower, upper, cost, entries, .. } = variable;
            let cause = if is_bad_range(*lower, *upper) {
                format!("has the bounds {lower} and {upper}")
            } else if !cost.is_finite() {
                format!("has the cost {cost}")
            } else if !entries.is_sorted_by(|a, b| a.0 < b.0)
                || entries.last().is_some_and(|e| e.0.index() >= self.rows.len())
            {
                "has an entry in a row that was not yet added".to_owned()
            } else if let Some((row, value)) = entries.iter().find(|entry| !entry.1.is_finite()) {
                format!("has the coefficient {value} in row {}", self.row_name(*row))
            } else {
                continue;
            };
            return invalid(format!("column {} {cause}", self.column_name(column)));
        }
        match self.rows().zip(&self.rows).find(|(_, data)| is_bad_range(data.lower, data.upper)) {
            Some((row, data)) => invalid(format!(
                "row {} has the bounds {} and {}",
                self.row_name(row),
                data.lower,
                data.upper
            )),
            None => self.logical.fault(self).map_or(Ok(()), invalid),
        }
    }
}
