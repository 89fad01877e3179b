//! Variables, and the bounds on them that are true or false.

use std::ops::{Neg, Not};

/// A variable or its negative. An upper bound is kept as the lower bound of the negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Term(u32);

impl Term {
    pub(super) fn of(variable: usize) -> Self {
        Self(2 * variable as u32)
    }

    pub(super) fn at(index: usize) -> Self {
        Self(index as u32)
    }

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }

    pub(super) fn variable(self) -> usize {
        self.index() / 2
    }

    pub(super) fn is_negative(self) -> bool {
        self.0 & 1 == 1
    }

    /// The literal `self ≥ least`.
    pub fn at_least(self, least: i64) -> Literal {
        Literal { term: self, least }
    }

    /// The literal `self ≤ most`.
    pub fn at_most(self, most: i64) -> Literal {
        (-self).at_least(-most)
    }
}

impl Neg for Term {
    type Output = Self;
    fn neg(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// A bound on a variable. `!` gives its opposite.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Literal {
    pub(super) term: Term,
    pub(super) least: i64,
}

impl Literal {
    /// Holds in every solver, whose first variable is fixed at 0.
    pub const TRUE: Self = Self { term: Term(0), least: 0 };
    /// The opposite of [`TRUE`](Self::TRUE).
    pub const FALSE: Self = Self { term: Term(1), least: 1 };
}

impl Not for Literal {
    type Output = Self;
    fn not(self) -> Self {
        self.term.at_most(self.least - 1)
    }
}

/// A variable from 0 to 1 on which the search branches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Boolean(pub(super) Term);

impl Boolean {
    /// The literal that says that it is 1.
    pub fn is_true(self) -> Literal {
        self.0.at_least(1)
    }

    /// The literal that says that it is 0.
    pub fn is_false(self) -> Literal {
        self.0.at_most(0)
    }

    /// Its value, for a sum.
    pub fn term(self) -> Term {
        self.0
    }
}
