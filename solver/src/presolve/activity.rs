//! The least and the most that a row can add up to.

use super::numerics::{Ends, HUGE, Interval, Side};

/// A sum that terms can join and leave without a trace, with the infinite ones counted apart.
#[derive(Clone, Copy, Debug, Default)]
struct Total {
    sum: f64,
    /// What rounding took from `sum`.
    error: f64,
    infinite: i32,
}

/// A huge product is inexact, unless the bound is 1. To call it infinite only loses reductions.
#[inline]
fn counts_as_infinite(term: f64, bound: f64) -> bool {
    term.abs() > HUGE && bound.abs() != 1.0
}

impl Total {
    /// The value without one of the terms, if that is finite.
    #[inline]
    fn without(self, coefficient: f64, bound: f64) -> Option<f64> {
        let term = coefficient * bound;
        let (own, term) = if counts_as_infinite(term, bound) { (1, 0.0) } else { (0, term) };
        (self.infinite == own).then_some(self.sum - term + self.error)
    }

    /// `count` is 1 to add the term, and -1 to take it out.
    #[inline]
    fn count(&mut self, coefficient: f64, bound: f64, count: i32) {
        let term = coefficient * bound * f64::from(count);
        if counts_as_infinite(term, bound) {
            self.infinite += count;
            return;
        }
        // Knuth's two-sum.
        let sum = self.sum + term;
        let taken = sum - self.sum;
        self.error += (self.sum - (sum - taken)) + (term - taken);
        self.sum = sum;
    }

    #[inline]
    fn value(self, side: Side) -> f64 {
        if self.infinite > 0 { side.sign() * f64::INFINITY } else { self.sum + self.error }
    }
}

/// The range of a sum of terms, each a coefficient times an interval.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Activity(Ends<Total>);

impl Activity {
    #[inline]
    pub(super) fn add(&mut self, coefficient: f64, bounds: Interval) {
        self.count(coefficient, bounds, 1);
    }

    #[inline]
    pub(super) fn remove(&mut self, coefficient: f64, bounds: Interval) {
        self.count(coefficient, bounds, -1);
    }

    /// Moves one bound of a term.
    #[inline]
    pub(super) fn shift(&mut self, coefficient: f64, side: Side, old: f64, new: f64) {
        let total = &mut self.0[side.times(coefficient)];
        total.count(coefficient, old, -1);
        total.count(coefficient, new, 1);
    }

    #[inline]
    fn count(&mut self, coefficient: f64, bounds: Interval, count: i32) {
        for side in Side::BOTH {
            self.0[side].count(coefficient, bounds[side.times(coefficient)], count);
        }
    }

    #[inline]
    pub(super) fn range(&self) -> Interval {
        Interval::from_fn(|side| self.0[side].value(side))
    }

    /// The number of infinite terms at the end that has fewer.
    #[inline]
    pub(super) fn fewest_infinite(&self) -> i32 {
        self.0.lower.infinite.min(self.0.upper.infinite)
    }

    /// The range without one of its terms.
    #[inline]
    pub(super) fn residual(&self, coefficient: f64, bounds: Interval) -> Interval {
        Interval::from_fn(|side| {
            self.0[side].without(coefficient, bounds[side.times(coefficient)]).unwrap_or(Interval::ALL[side])
        })
    }

    /// The bounds on one term's variable that follow if the sum lies within `sides`.
    #[inline]
    pub(super) fn implied(&self, sides: Interval, coefficient: f64, bounds: Interval) -> Interval {
        Interval::from_fn(|side| self.implied_end(side, sides, coefficient, bounds))
    }

    #[inline]
    pub(super) fn implied_end(&self, side: Side, sides: Interval, coefficient: f64, bounds: Interval) -> f64 {
        let row_side = side.times(coefficient);
        let rest = self.0[row_side.opposite()].without(coefficient, bounds[side.opposite()]);
        rest.map_or(Interval::ALL[side], |rest| (sides[row_side] - rest) / coefficient)
    }

    /// Whether `sides` can tighten a term, if none spans more than `widest`.
    #[inline]
    pub(super) fn may_tighten(&self, sides: Interval, widest: f64) -> bool {
        Side::BOTH.into_iter().any(|side| {
            let far = self.0[side.opposite()];
            sides[side].is_finite()
                && (far.infinite == 1 || far.infinite == 0 && -sides.excess(side, far.sum) < widest)
        })
    }
}
