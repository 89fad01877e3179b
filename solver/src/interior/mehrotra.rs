//! Mehrotra's predictor-corrector method, from an infeasible start.
//!
//! Each finite bound is a constraint `sign (x − bound) = slack ≥ 0` with a multiplier of its own.

use super::InteriorLp;
use super::cholesky::Cholesky;
use crate::Stop;

const MOST_ITERATIONS: u64 = 150;
/// The method ends at this relative error. If it stalls, the larger error still makes a useful guide.
const WANTED_ERROR: f64 = 1e-9;
const USABLE_ERROR: f64 = 1e-4;
/// It has stalled after so many iterations without a better point, or after few once the point is usable.
const PATIENCE: u64 = 25;
const LATE_PATIENCE: u64 = 3;
/// A step goes this share of the way to the nearest bound.
const STEP_SHARE: f64 = 0.995;
/// Keeps the weights finite, as a proximal term on the values would.
const REGULARISATION: f64 = 1e-12;
/// A free variable is weighted as if it had a bound so many times its size away.
const FREE_DISTANCE: f64 = 10.0;

#[derive(Clone, Copy)]
struct Bound {
    column: usize,
    /// 1 for a lower bound, −1 for an upper.
    sign: f64,
    value: f64,
}

/// A point, or a direction.
#[derive(Clone)]
pub(super) struct Iterate {
    pub(super) values: Vec<f64>,
    /// In the order of elimination.
    pub(super) duals: Vec<f64>,
    /// By bound.
    slacks: Vec<f64>,
    multipliers: Vec<f64>,
}

/// What a point lacks in the rows, in the bounds' equations, and in the duals' equations.
struct Residuals {
    rows: Vec<f64>,
    bounds: Vec<f64>,
    costs: Vec<f64>,
}

pub(super) struct Mehrotra {
    factor: Cholesky,
    sides: Vec<f64>,
    costs: Vec<f64>,
    bounds: Vec<Bound>,
    weights: Vec<f64>,
}

fn norm(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |largest, value| value.abs().max(largest))
}

fn inner(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(a, b)| a * b).sum()
}

fn advance(values: &mut [f64], length: f64, changes: &[f64]) {
    values.iter_mut().zip(changes).for_each(|(value, change)| *value += length * change);
}

/// The length, up to 1, that takes `share` of the way to the first 0.
fn step_length(values: &[f64], changes: &[f64], share: f64) -> f64 {
    let rates = values.iter().zip(changes).map(|(value, change)| -change / value);
    share / rates.fold(share, |fastest, rate| if rate > fastest { rate } else { fastest })
}

impl Mehrotra {
    pub(super) fn new(lp: &InteriorLp, sides: &[f64], costs: &[f64], bounds: &[(f64, f64)]) -> Self {
        let both = lp.variables.iter().enumerate().flat_map(|(column, &variable)| {
            [(1.0, bounds[variable].0), (-1.0, bounds[variable].1)].map(|(sign, value)| Bound {
                column,
                sign,
                value,
            })
        });
        Self {
            factor: Cholesky::new(&lp.columns, &lp.ordering),
            sides: lp.ordering.row_of_step.iter().map(|&row| sides[row]).collect(),
            costs: lp.variables.iter().map(|&variable| costs[variable]).collect(),
            bounds: both.filter(|bound| bound.value.is_finite()).collect(),
            weights: vec![1.0; lp.variables.len()],
        }
    }

    /// The best point, and the number of iterations.
    pub(super) fn run(&mut self, stop: &Stop) -> Option<(Iterate, u64)> {
        let mut point = self.start(stop)?;
        let (mut best, mut least_error, mut best_at) = (point.clone(), f64::INFINITY, 0);
        for iteration in 1..=MOST_ITERATIONS {
            let (residuals, gap) = (self.residuals(&point), inner(&point.slacks, &point.multipliers));
            let error = (gap / (1.0 + inner(&self.costs, &point.values).abs()))
                .max(norm(&residuals.rows).max(norm(&residuals.bounds)) / (1.0 + norm(&point.values)))
                .max(norm(&residuals.costs) / (1.0 + norm(&self.costs)));
            if gap.is_finite() && error < least_error {
                (best, least_error, best_at) = (point.clone(), error, iteration);
            }
            let is_usable = least_error < USABLE_ERROR;
            let has_stalled = iteration >= best_at + if is_usable { LATE_PATIENCE } else { PATIENCE };
            if least_error < WANTED_ERROR || has_stalled || !gap.is_finite() || iteration == MOST_ITERATIONS {
                return is_usable.then_some((best, iteration));
            }
            self.step(&mut point, &residuals, gap / self.bounds.len().max(1) as f64, stop)?;
        }
        None
    }

    /// Each column's reduced cost, with a bound taken as active if its multiplier exceeds its slack.
    pub(super) fn reduced_costs(&self, point: &Iterate) -> Vec<f64> {
        let mut reduced_costs = vec![0.0_f64; point.values.len()];
        for ((bound, &slack), &multiplier) in self.bounds.iter().zip(&point.slacks).zip(&point.multipliers) {
            if multiplier > slack.max(reduced_costs[bound.column].abs()) {
                reduced_costs[bound.column] = bound.sign * multiplier;
            }
        }
        reduced_costs
    }

    /// The least-squares solutions of both sets of equations, moved well inside the bounds.
    fn start(&mut self, stop: &Stop) -> Option<Iterate> {
        self.factor.factorise(&self.weights, stop)?;
        let mut values = vec![0.0; self.costs.len()];
        self.bounds
            .iter()
            .filter(|bound| bound.sign * bound.value > 0.0)
            .for_each(|bound| values[bound.column] = bound.value);
        let (change, _) = self.project(&self.row_residuals(&values), &vec![0.0; values.len()]);
        advance(&mut values, 1.0, &change);
        let (gains, duals) = self.project(&vec![0.0; self.sides.len()], &self.costs);
        let lifted = |mut sizes: Vec<f64>| {
            let shift = 1.0 - 1.5 * sizes.iter().fold(0.0, |least, &size| size.min(least));
            sizes.iter_mut().for_each(|size| *size += shift);
            sizes
        };
        let mut slacks = lifted(
            self.bounds.iter().map(|bound| bound.sign * (values[bound.column] - bound.value)).collect(),
        );
        let mut multipliers =
            lifted(self.bounds.iter().map(|bound| -bound.sign * gains[bound.column]).collect());
        let half_gap = 0.5 * inner(&slacks, &multipliers);
        let shifts = (half_gap / multipliers.iter().sum::<f64>(), half_gap / slacks.iter().sum::<f64>());
        slacks.iter_mut().for_each(|slack| *slack += shifts.0);
        multipliers.iter_mut().for_each(|multiplier| *multiplier += shifts.1);
        Some(Iterate { values, duals, slacks, multipliers })
    }

    fn row_residuals(&self, values: &[f64]) -> Vec<f64> {
        let mut rows = self.sides.clone();
        values
            .iter()
            .enumerate()
            .for_each(|(column, value)| self.factor.columns.line(column).add_to(&mut rows, -value));
        rows
    }

    fn residuals(&self, point: &Iterate) -> Residuals {
        let price = |column: usize| self.factor.columns.line(column).dot(&point.duals);
        let mut costs: Vec<f64> =
            self.costs.iter().enumerate().map(|(column, cost)| cost - price(column)).collect();
        self.bounds
            .iter()
            .zip(&point.multipliers)
            .for_each(|(bound, multiplier)| costs[bound.column] -= bound.sign * multiplier);
        let distances =
            self.bounds.iter().map(|bound| bound.sign * (point.values[bound.column] - bound.value));
        let bounds = distances.zip(&point.slacks).map(|(distance, slack)| distance - slack).collect();
        Residuals { rows: self.row_residuals(&point.values), bounds, costs }
    }

    /// The x and y with `A x = rows` and `x = Θ (Aᵀ y − costs)`.
    fn project(&self, rows: &[f64], costs: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let (columns, mut duals) = (&self.factor.columns, rows.to_vec());
        let data = || self.weights.iter().zip(costs).enumerate();
        data().for_each(|(column, (weight, cost))| columns.line(column).add_to(&mut duals, weight * cost));
        self.factor.solve(&mut duals);
        (
            data()
                .map(|(column, (weight, cost))| weight * (columns.line(column).dot(&duals) - cost))
                .collect(),
            duals,
        )
    }

    /// Newton's direction that removes the residuals, and changes each slack times its multiplier by `wanted`.
    fn direction(&self, point: &Iterate, residuals: &Residuals, wanted: &[f64]) -> Iterate {
        let mut costs = residuals.costs.clone();
        for (at, bound) in self.bounds.iter().enumerate() {
            costs[bound.column] -=
                bound.sign * (wanted[at] - point.multipliers[at] * residuals.bounds[at]) / point.slacks[at];
        }
        let (values, duals) = self.project(&residuals.rows, &costs);
        let slacks: Vec<f64> = self
            .bounds
            .iter()
            .zip(&residuals.bounds)
            .map(|(bound, rest)| bound.sign * values[bound.column] + rest)
            .collect();
        let multipliers = (0..slacks.len())
            .map(|at| (wanted[at] - point.multipliers[at] * slacks[at]) / point.slacks[at])
            .collect();
        Iterate { values, duals, slacks, multipliers }
    }

    fn step(&mut self, point: &mut Iterate, residuals: &Residuals, mean_gap: f64, stop: &Stop) -> Option<()> {
        self.weights.fill(0.0);
        for (at, bound) in self.bounds.iter().enumerate() {
            self.weights[bound.column] += point.multipliers[at] / point.slacks[at];
        }
        for (weight, value) in self.weights.iter_mut().zip(&point.values) {
            let curvature = if *weight > 0.0 {
                *weight
            } else {
                mean_gap / (FREE_DISTANCE * (1.0 + value.abs())).powi(2)
            };
            *weight = 1.0 / (curvature + REGULARISATION);
        }
        self.factor.factorise(&self.weights, stop).filter(|()| !stop.is_due())?;
        let lengths = |towards: &Iterate, share: f64| {
            (
                step_length(&point.slacks, &towards.slacks, share),
                step_length(&point.multipliers, &towards.multipliers, share),
            )
        };
        let mut wanted: Vec<f64> = point
            .slacks
            .iter()
            .zip(&point.multipliers)
            .map(|(slack, multiplier)| -slack * multiplier)
            .collect();
        let predictor = self.direction(point, residuals, &wanted);
        let (primal, dual) = lengths(&predictor, 1.0);
        let gap_after = |at: usize| {
            (point.slacks[at] + primal * predictor.slacks[at])
                * (point.multipliers[at] + dual * predictor.multipliers[at])
        };
        let mean_after = (0..wanted.len()).map(gap_after).sum::<f64>() / wanted.len() as f64;
        let target = mean_gap * (mean_after / mean_gap).powi(3);
        for (at, wanted) in wanted.iter_mut().enumerate() {
            *wanted += target - predictor.slacks[at] * predictor.multipliers[at];
        }
        let corrector = self.direction(point, residuals, &wanted);
        let (primal, dual) = lengths(&corrector, STEP_SHARE);
        advance(&mut point.values, primal, &corrector.values);
        advance(&mut point.slacks, primal, &corrector.slacks);
        advance(&mut point.duals, dual, &corrector.duals);
        advance(&mut point.multipliers, dual, &corrector.multipliers);
        Some(())
    }
}
