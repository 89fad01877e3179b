//! The values that the objective can take, and what follows for pruning. Everything here minimises.

use crate::Model;
use crate::algebra::greatest_common_divisor;

/// Without a step, values this close count as equal, if the largest cost is at least 1.
const ABSOLUTE_TIE: f64 = 1e-6;
/// The rounding error of a large objective.
const RELATIVE_TIE: f64 = 1e-11;
/// However large the objective, a tie stays far below 1, which may be a step that we cannot see.
const WIDEST_TIE: f64 = 1e-2;
/// A bound may be too high by this share of a step, or by this share of its size, and still prune soundly.
const STEP_MARGIN: f64 = 1e-4;
const RELATIVE_MARGIN: f64 = 1e-9;
/// A cost is a whole multiple of the step only if it misses by no more than the error of its representation.
const REPRESENTATION_ERROR: f64 = 1e-15;
/// Costs are tried as fractions with these denominators.
const DENOMINATORS: [f64; 4] = [1.0, 3600.0, 1e6, 7.56e6];
/// Past this, doubles no longer hold every whole number.
const LARGEST_WHOLE: f64 = 9e15;

#[derive(Clone, Copy, Debug)]
pub(super) struct Grid {
    /// The best objective is `origin` plus a whole multiple of `step`.
    step: Option<f64>,
    origin: f64,
    /// The step that the caller stated, which holds for every point that the search may meet.
    stated: Option<f64>,
    absolute_tie: f64,
}

impl Grid {
    /// Takes the coarser of the stated step and the one that the costs show, if `complete` says that the
    /// model has all its columns. Ties are those of `given`, the model before presolve.
    pub(super) fn new(model: &Model, given: &Model, stated: Option<f64>, complete: bool) -> Self {
        let largest_cost = given.columns.iter().map(|column| column.cost.abs()).fold(0.0, f64::max);
        let absolute_tie = ABSOLUTE_TIE * if largest_cost > 0.0 { largest_cost.min(1.0) } else { 1.0 };
        let found = if complete { step_of_costs(model) } else { None };
        match found.filter(|&step| step > stated.unwrap_or(absolute_tie)) {
            Some(step) => {
                let fixed = model.columns.iter().filter(|column| column.lower == column.upper);
                let origin = model.offset + fixed.map(|column| column.cost * column.lower).sum::<f64>();
                Self { step: Some(step), origin, stated, absolute_tie }
            }
            None => Self { step: stated, origin: 0.0, stated, absolute_tie },
        }
    }

    pub(super) fn step(&self) -> Option<f64> {
        self.step
    }

    /// How far two objectives of about this size may differ and still be the same.
    pub(super) fn tie(&self, size: f64) -> f64 {
        let tie = (RELATIVE_TIE * size.abs()).clamp(self.absolute_tie, WIDEST_TIE);
        self.step.map_or(tie, |step| tie.min(0.25 * step))
    }

    fn margin(step: f64, size: f64) -> f64 {
        (RELATIVE_MARGIN * size.abs()).clamp(STEP_MARGIN * step, 0.5 * step)
    }

    /// The least value on the grid that a bound allows.
    pub(super) fn round_up(&self, bound: f64) -> f64 {
        match self.step {
            Some(step) if bound.is_finite() => {
                self.origin + step * ((bound - Self::margin(step, bound) - self.origin) / step).ceil()
            }
            _ => bound,
        }
    }

    /// A node whose bound exceeds this holds nothing better than a point of this value. The point may
    /// lie off the grid, if it was found before presolve took away the columns with the smaller costs.
    pub(super) fn limit_for_value(&self, value: f64) -> f64 {
        match self.step {
            _ if !value.is_finite() => value,
            Some(step) => {
                let tie = self.stated.map_or(self.tie(value), |stated| Self::margin(stated, value));
                self.limit_below(value - tie, step)
            }
            None => value - self.tie(value),
        }
    }

    /// A node whose bound exceeds this holds nothing below the cutoff, by however little.
    pub(super) fn limit_for_cutoff(&self, cutoff: f64) -> f64 {
        match self.step {
            _ if !cutoff.is_finite() => cutoff,
            Some(step) => self.limit_below(cutoff, step),
            None => cutoff + self.tie(cutoff),
        }
    }

    /// The greatest value on the grid that is less than `ceiling`, with its margin.
    fn limit_below(&self, ceiling: f64, step: f64) -> f64 {
        self.origin + step * (((ceiling - self.origin) / step).ceil() - 1.0) + Self::margin(step, ceiling)
    }
}

/// The greatest common divisor of the costs, if all belong to integer columns and are simple fractions.
fn step_of_costs(model: &Model) -> Option<f64> {
    let costly = || model.columns.iter().filter(|column| column.cost != 0.0 && column.lower != column.upper);
    if costly().any(|column| !column.integer) {
        return None;
    }
    DENOMINATORS.into_iter().find_map(|denominator| {
        let mut divisor = 0;
        for column in costly() {
            let scaled = (column.cost * denominator).abs();
            if scaled > LARGEST_WHOLE || (scaled - scaled.round()).abs() > REPRESENTATION_ERROR * scaled {
                return None;
            }
            divisor = greatest_common_divisor(divisor, scaled.round() as u64);
        }
        Some(divisor.max(1) as f64 / denominator)
    })
}
