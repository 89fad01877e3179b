//! Checks of the claims that end a solve early. Each goes back to the matrix, so that inexact factors
//! can make a check fail, but cannot make a wrong claim pass.

use super::engine::Engine;
use super::pricing_scores::larger;
use super::variables::DUAL_TOLERANCE;
use crate::exact_sum::ExactSum;
use crate::sparse::SparseVector;

/// A ray's product with a column counts as 0 below this share of the ray's largest entry. Fresh factors
/// can do no better, and get the larger share.
const RAY_NOISE: f64 = 1e-13;
const FRESH_RAY_NOISE: f64 = 1e-11;
/// It must also be below this share of the sizes of its own terms.
const CANCELLED_SHARE: f64 = 1e-8;
/// A product is worked out exactly if its rounding could reach this share of the tolerance.
const HARMLESS_SHARE: f64 = 1e-3;
/// A ray must hold even if the variables whose products are noise grow by this factor.
const NOISE_SAFETY: f64 = 100.0;
/// The rounding error of a long sum, as a share of the sizes of its terms.
const SUM_ROUNDING: f64 = 1e-13;
/// How far from 0 the rows of a primal ray may be, as a share of its largest entry.
const RAY_RESIDUAL: f64 = 1e-9;

/// The least of `rate * x` within bounds. A rate within `noise` of 0 does not run off to infinity.
#[inline]
pub(super) fn least_product(rate: f64, (lower, upper): (f64, f64), noise: f64) -> f64 {
    let bound = if rate > 0.0 { lower } else { upper };
    match bound.is_finite() {
        true => rate * bound,
        false if rate.abs() <= noise => rate * 0.0_f64.max(lower).min(upper),
        false => f64::NEG_INFINITY,
    }
}

impl Engine {
    /// Whether `side` times the leaving row of the inverse is a Farkas ray, as it is or without its smallest entries.
    /// If so, the ray is left there.
    pub(super) fn proves_infeasibility(&mut self, side: f64, tolerance: f64) -> bool {
        let noise =
            self.inverse_row.largest() * if self.factor.updates() == 0 { FRESH_RAY_NOISE } else { RAY_NOISE };
        let mut ray = std::mem::take(&mut self.scratch);
        let is_proven = [0.0, 0.01 * noise, noise].into_iter().any(|smallest| {
            let tried = ray.indices.len();
            ray.clear();
            let kept = self.inverse_row.iter().filter(|entry| entry.1.abs() > smallest);
            kept.for_each(|(row, value)| ray.add(row, side * value));
            self.own_work += (self.columns.nonzeros() + self.variables.count()) as u64;
            (smallest == 0.0 || ray.indices.len() < tried)
                && self.is_farkas_ray(&ray.values, noise, tolerance)
        });
        if is_proven {
            std::mem::swap(&mut ray, &mut self.inverse_row);
        }
        // A failed proof may be followed by a pivot, which needs the leaving row there.
        self.chains.as_column(&self.inverse_row, &mut ray);
        self.scratch = ray;
        is_proven
    }

    /// Whether no values within their bounds meet the rows as added up by `ray`.
    ///
    /// A variable may have no bound on the side that its product with the ray points to. That product must then be
    /// noise, both beside the ray and beside its own terms: a small one that is not due to cancellation is real, and the
    /// variable could grow until it mends the row.
    fn is_farkas_ray(&self, ray: &[f64], noise: f64, tolerance: f64) -> bool {
        let (mut least, mut size) = (0.0, 0.0);
        for (variable, &bounds) in self.variables.bounds.iter().enumerate() {
            let terms = || self.columns.line(variable).iter().map(|(row, entry)| (entry, -ray[row]));
            let (mut rate, terms_size) =
                terms().fold((0.0, 0.0), |(sum, size), (a, b)| (sum + a * b, size + (a * b).abs()));
            if terms_size == 0.0 {
                continue;
            }
            // A bound magnifies the rounding of the product. The error is counted, unless it is worth avoiding.
            let reach = [bounds.0, bounds.1]
                .into_iter()
                .filter(|bound| bound.is_finite())
                .fold(0.0, |a, b| larger(a, b.abs()));
            if SUM_ROUNDING * terms_size * reach > HARMLESS_SHARE * tolerance {
                rate = ExactSum::of(terms()).value();
            } else {
                size += terms_size * reach;
            }
            let term = least_product(rate, bounds, noise.min(CANCELLED_SHARE * terms_size));
            (least, size) = (least + term, size + term.abs());
        }
        // Where values are large, the products that were taken for noise can add up to the whole violation.
        let passed_over = self.basics.variables.iter().zip(&self.basics.entries).map(|(&variable, basic)| {
            let rate = self.columns.line(variable as usize).dot(ray).abs();
            if rate <= noise { rate * basic.value.abs() } else { 0.0 }
        });
        least > tolerance + SUM_ROUNDING * size + NOISE_SAFETY * passed_over.sum::<f64>()
    }

    /// The rounding error to expect in the value of the leaving variable.
    pub(super) fn rounding_in_inverse_row(&self) -> f64 {
        let size = |variable: usize, value: f64| {
            let entries = self.columns.line(variable).iter();
            entries.map(|(row, entry)| (entry * self.inverse_row.values[row] * value).abs()).sum::<f64>()
        };
        SUM_ROUNDING * self.all_values().map(|(variable, value)| size(variable, value)).sum::<f64>()
    }

    /// Each variable that is basic or not 0, with its value.
    pub(super) fn all_values(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        let basic = self
            .basics
            .variables
            .iter()
            .zip(&self.basics.entries)
            .map(|(&variable, basic)| (variable as usize, basic.value));
        basic.chain(self.variables.value.iter().copied().enumerate().filter(|&(_, value)| value != 0.0))
    }

    /// Whether this basis's duals for the true costs give a Lagrangian bound past the cutoff.
    pub(super) fn proves_cutoff(&mut self, cutoff: f64) -> bool {
        let Self { variables, scratch, .. } = self;
        scratch.clear();
        self.basics
            .variables
            .iter()
            .enumerate()
            .for_each(|(place, &variable)| scratch.values[place] = variables.true_cost[variable as usize]);
        scratch.reindex();
        self.factor.btran(scratch);
        self.own_work += (self.columns.nonzeros() + self.variables.count()) as u64;
        self.lagrangian_bound(&self.scratch) > cutoff
    }

    fn lagrangian_bound(&self, duals: &SparseVector) -> f64 {
        let data = self.variables.true_cost.iter().zip(&self.variables.true_bounds).enumerate();
        data.map(|(variable, (cost, &bounds))| {
            least_product(
                cost - self.columns.line(variable).dot(&duals.values),
                bounds,
                DUAL_TOLERANCE * 0.01,
            )
        })
        .sum()
    }

    /// Whether the tableau column, which nothing blocks, keeps to the rows and lowers the objective.
    pub(super) fn proves_unboundedness(&mut self, entering: usize, direction: f64) -> bool {
        let basic = self
            .tableau_column
            .iter()
            .map(|(place, entry)| (self.basics.variables[place] as usize, -direction * entry));
        self.primal_ray = basic.chain([(entering, direction)]).collect();
        let (mut rows, mut slope, mut size) = (vec![0.0; self.row_count()], 0.0, 0.0);
        for &(variable, rate) in &self.primal_ray {
            self.columns.line(variable).add_to(&mut rows, rate);
            let term = rate * self.variables.cost[variable];
            (slope, size) = (slope + term, size + term.abs());
        }
        let allowed = RAY_RESIDUAL * self.tableau_column.largest().max(1.0);
        slope < -100.0 * SUM_ROUNDING * size && rows.iter().all(|residual| residual.abs() <= allowed)
    }
}
