//! Bases as plain data.

use crate::{Column, Row};

/// Where a column's value, or a row's activity, stands in a basic solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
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
pub(crate) enum Unknown {
    /// A column's value.
    Column(Column),
    /// A row's activity.
    Row(Row),
}

/// The position of every column and row. To make one, fill in `Basis::default()`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Basis {
    /// By column.
    pub columns: Vec<Position>,
    /// By row.
    pub rows: Vec<Position>,
}

impl Position {
    /// The way in which a nonbasic variable can move. A free one takes the sign of `preferred`.
    #[inline]
    pub(super) fn direction(self, preferred: f64) -> f64 {
        // A table and not a `match`, since a branch on the side would often be mispredicted.
        if self == Self::Free { 1.0_f64.copysign(preferred) } else { [0.0, 1.0, -1.0, 0.0][self as usize] }
    }

    /// Bit 0 is set if a variable can rise from here, and bit 1 if it can fall.
    #[inline(always)]
    pub(super) fn ways(self) -> u64 {
        match self {
            Self::Basic => 0,
            Self::AtLower => 1,
            Self::AtUpper => 2,
            Self::Free => 3,
        }
    }

    /// The same place on the negated variable, or the other bound on this one.
    #[inline]
    pub(super) fn mirrored(self) -> Self {
        match self {
            Self::AtLower => Self::AtUpper,
            Self::AtUpper => Self::AtLower,
            other => other,
        }
    }
}
