//! A cut, and the cleaning that makes an inequality safe to put in the LP.

use super::Source;
use super::view::View;
use crate::mip::domain::Side;
use crate::mip::problem::activity;
use crate::{Column, Constraint};

/// A coefficient this small against the largest would harm the factorisation, so a bound takes its place.
/// Where that bound is infinite, the coefficient grows to this size instead, at the cost of the other bound.
const LEAST_COEFFICIENT: f64 = 1e-5;
/// The right side is eased by this share of its size, for the rounding errors of the derivation.
const EASING: f64 = 1e-11;
/// Coefficients this near to whole numbers are made whole, if none is larger than this.
const NEAR_WHOLE: f64 = 1e-9;
const LARGEST_WHOLE: f64 = 1000.0;
/// A whole right side may come out this much too low.
const WHOLE_SIDE_ERROR: f64 = 1e-5;
/// The LP's solution must lie this far beyond a cut.
pub(super) const LEAST_EFFICACY: f64 = 1e-4;

#[derive(Debug)]
pub(in crate::mip) struct Cut {
    pub(in crate::mip) row: Constraint,
    /// It is part of the model, so it must never be forgotten.
    pub(in crate::mip) is_lazy: bool,
    /// Its columns and coefficients are all whole.
    pub(super) is_whole: bool,
    pub(super) norm: f64,
    pub(super) source: Option<Source>,
}

impl Cut {
    pub(in crate::mip) fn lazy(row: Constraint) -> Self {
        Self { row, is_lazy: true, is_whole: false, norm: 1.0, source: None }
    }

    /// How far a point lies beyond it.
    pub(super) fn efficacy(&self, point: &[f64]) -> f64 {
        (activity(&self.row.terms, point) - self.row.upper) / self.norm
    }

    /// Cleans `Σ terms ≤ limit`, in which no column occurs twice. Returns none if the LP's solution survives,
    /// or if more than `longest` terms are left.
    pub(super) fn new(
        view: &View<'_>,
        mut terms: Vec<(Column, f64)>,
        mut limit: f64,
        longest: usize,
    ) -> Option<Self> {
        let least = |column: Column, value: f64| view.domain.global_least(Side::of(column.index(), value));
        let is_fixed = |column: Column| least(column, 1.0) == -least(column, -1.0);
        let sizes = terms.iter().filter(|term| !is_fixed(term.0)).map(|term| term.1.abs());
        let largest = sizes.fold(0.0, f64::max);
        let mut size = limit.abs();
        terms.retain_mut(|(column, value)| {
            if value.abs() > LEAST_COEFFICIENT * largest && !is_fixed(*column) {
                return true;
            }
            // The cut gains `change · x`, which is at most its value at a bound, and the limit gains that value.
            let is_dropped = least(*column, *value).is_finite();
            let new = if is_dropped { 0.0 } else { (LEAST_COEFFICIENT * largest).copysign(*value) };
            let change = new - *value;
            let most = -change.abs() * least(*column, -change);
            (limit, size, *value) = (limit + most, size + most.abs(), new);
            !is_dropped
        });
        limit += EASING * size;
        if !(1..=longest).contains(&terms.len())
            || !limit.is_finite()
            || activity(&terms, view.values) <= limit
        {
            return None;
        }
        tighten_coefficients(view, &mut terms, &mut limit);
        let is_whole = make_whole(view, &mut terms, &mut limit);
        if !is_whole {
            let scale = (-terms.iter().map(|term| term.1.abs()).fold(0.0, f64::max).log2().round()).exp2();
            terms.iter_mut().for_each(|term| term.1 *= scale);
            limit *= scale;
        }
        terms.sort_unstable_by_key(|term| term.0);
        let norm = terms.iter().map(|term| term.1 * term.1).sum::<f64>().sqrt();
        let row = Constraint { terms, lower: f64::NEG_INFINITY, upper: limit, name: None };
        Some(Self { row, is_lazy: false, is_whole, norm, source: None })
            .filter(|cut| cut.efficacy(view.values) > LEAST_EFFICACY)
    }
}

/// An integer column needs no larger coefficient than the most by which the cut can be broken.
fn tighten_coefficients(view: &View<'_>, terms: &mut [(Column, f64)], limit: &mut f64) {
    let most = |column: Column, value: f64| -view.domain.global_least(Side::of(column.index(), -value));
    let excess = terms.iter().map(|&(column, value)| value.abs() * most(column, value)).sum::<f64>() - *limit;
    let largest = terms.iter().map(|term| term.1.abs()).fold(0.0, f64::max);
    if excess < LEAST_EFFICACY * largest {
        return;
    }
    for (column, value) in terms {
        if view.domain.is_integer(column.index()) && value.abs() > excess {
            *limit -= (value.abs() - excess) * most(*column, *value);
            *value = excess.copysign(*value);
        }
    }
}

/// Scales a cut on integer columns to small whole coefficients if it can, and rounds its right side.
fn make_whole(view: &View<'_>, terms: &mut [(Column, f64)], limit: &mut f64) -> bool {
    if terms.iter().any(|term| !view.domain.is_integer(term.0.index())) {
        return false;
    }
    let smallest = terms.iter().map(|term| term.1.abs()).fold(f64::INFINITY, f64::min);
    let fits = |scale: &f64| {
        let mut scaled = terms.iter().map(|term| term.1 * scale);
        scaled.all(|value| value.abs() <= LARGEST_WHOLE && (value - value.round()).abs() <= NEAR_WHOLE)
    };
    let Some(scale) = (1..=6).map(|multiple| f64::from(multiple) / smallest).find(fits) else { return false };
    let gain = |&(column, value): &(Column, f64)| {
        let change = (value * scale).round() - value * scale;
        if change == 0.0 {
            0.0
        } else {
            -change.abs() * view.domain.global_least(Side::of(column.index(), -change))
        }
    };
    let eased = *limit * scale + WHOLE_SIDE_ERROR + terms.iter().map(gain).sum::<f64>();
    if !eased.is_finite() {
        return false;
    }
    terms.iter_mut().for_each(|term| term.1 = (term.1 * scale).round());
    *limit = eased.floor();
    true
}
