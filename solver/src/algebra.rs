//! Linear expressions and constraints, with the usual operators.

use std::borrow::Borrow;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, Neg, Sub, SubAssign};

use crate::Column;

/// A linear expression. A column may occur in several terms; they add up.
#[derive(Clone, Debug, Default)]
pub struct Expression {
    pub(crate) terms: Vec<(Column, f64)>,
    pub(crate) constant: f64,
}

/// A row to be: `lower ≤ Σ terms ≤ upper`.
#[derive(Clone, Debug, PartialEq)]
#[must_use = "a constraint does nothing until it is added as a row"]
pub struct Constraint {
    /// Sorted by column, with no repeat and no zero.
    pub(crate) terms: Vec<(Column, f64)>,
    pub(crate) lower: f64,
    pub(crate) upper: f64,
    pub(crate) name: Option<String>,
}

/// The sum of some columns.
pub fn sum(columns: impl IntoIterator<Item = impl Borrow<Column>>) -> Expression {
    weighted_sum(columns.into_iter().map(|column| (*column.borrow(), 1.0)))
}

/// The sum of columns times their coefficients.
pub fn weighted_sum(terms: impl IntoIterator<Item = (Column, f64)>) -> Expression {
    Expression { terms: terms.into_iter().collect(), constant: 0.0 }
}

/// Sorts entries by key, adds up repeats and drops zeros.
pub(crate) fn merge_entries<K: Ord + Copy>(entries: &mut Vec<(K, f64)>) {
    if !entries.is_sorted_by(|a, b| a.0 < b.0) {
        entries.sort_by_key(|entry| entry.0);
        entries.dedup_by(|later, kept| {
            let repeated = later.0 == kept.0;
            if repeated {
                kept.1 += later.1;
            }
            repeated
        });
    }
    entries.retain(|entry| entry.1 != 0.0);
}

pub(crate) fn greatest_common_divisor(first: u64, second: u64) -> u64 {
    if second == 0 { first } else { greatest_common_divisor(second, first % second) }
}

impl Expression {
    /// `self ≤ other`
    pub fn at_most(self, other: impl Into<Self>) -> Constraint {
        (self - other).between(f64::NEG_INFINITY, 0.0)
    }

    /// `self ≥ other`
    pub fn at_least(self, other: impl Into<Self>) -> Constraint {
        (self - other).between(0.0, f64::INFINITY)
    }

    /// `self = other`
    pub fn equals(self, other: impl Into<Self>) -> Constraint {
        (self - other).between(0.0, 0.0)
    }

    /// `lower ≤ self ≤ upper`
    pub fn between(mut self, lower: f64, upper: f64) -> Constraint {
        merge_entries(&mut self.terms);
        Constraint {
            terms: self.terms,
            lower: lower - self.constant,
            upper: upper - self.constant,
            name: None,
        }
    }
}

impl Constraint {
    /// Gives the row a name, for files and results.
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }
}

impl From<Column> for Expression {
    fn from(column: Column) -> Self {
        weighted_sum([(column, 1.0)])
    }
}

impl From<f64> for Expression {
    fn from(constant: f64) -> Self {
        Self { terms: Vec::new(), constant }
    }
}

impl<T: Into<Expression>> AddAssign<T> for Expression {
    fn add_assign(&mut self, other: T) {
        let other = other.into();
        self.terms.extend(other.terms);
        self.constant += other.constant;
    }
}

impl<T: Into<Expression>> SubAssign<T> for Expression {
    fn sub_assign(&mut self, other: T) {
        self.add_assign(-other.into());
    }
}

impl<T: Into<Expression>> Sum<T> for Expression {
    fn sum<I: Iterator<Item = T>>(parts: I) -> Self {
        parts.fold(Self::default(), Add::add)
    }
}

macro_rules! operators {
    ($operand:ty) => {
        impl<T: Into<Expression>> Add<T> for $operand {
            type Output = Expression;
            fn add(self, other: T) -> Expression {
                let mut result = Expression::from(self);
                result += other;
                result
            }
        }

        impl<T: Into<Expression>> Sub<T> for $operand {
            type Output = Expression;
            fn sub(self, other: T) -> Expression {
                let mut result = Expression::from(self);
                result -= other;
                result
            }
        }

        impl Mul<$operand> for f64 {
            type Output = Expression;
            fn mul(self, operand: $operand) -> Expression {
                let mut result = Expression::from(operand);
                result.terms.iter_mut().for_each(|term| term.1 *= self);
                result.constant *= self;
                result
            }
        }

        impl Mul<f64> for $operand {
            type Output = Expression;
            fn mul(self, factor: f64) -> Expression {
                factor * self
            }
        }

        impl Neg for $operand {
            type Output = Expression;
            fn neg(self) -> Expression {
                -1.0 * self
            }
        }
    };
}

operators!(Column);
operators!(Expression);
