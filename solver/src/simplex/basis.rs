//! Bases as plain data.

use crate::{Column, Row};

/// Where a column's value, or a row's activity, stands in a basic solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Position {
    /// In the basis.
    Basic,
    /// At its lower bound.
    AtLower,
    /// At its upper bound.
    AtUpper,
    /// Without bounds, and held at 0.
    Free,
}

/// One of the simplex method's variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unknown {
    /// A column's value.
    Column(Column),
    /// A row's activity.
    Row(Row),
}

/// The position of every column and row.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Basis {
    /// By column.
    pub columns: Vec<Position>,
    /// By row.
    pub rows: Vec<Position>,
}
