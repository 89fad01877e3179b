//! A live LP: change it, and solve it again from the last basis.

mod basic_variables;
mod basis;
mod crash;
mod crossover;
mod driver;
mod dual;
mod edit;
mod engine;
mod first_solve;
mod intervals;
mod load;
mod perturbation;
mod pricing;
mod pricing_scores;
mod primal;
mod probe;
mod problem;
mod proof;
mod ratio_test;
mod repair;
mod scaling;
mod sifting;
mod solution;
#[cfg(test)]
mod tests;
mod variables;

pub(crate) use self::basis::Unknown;
pub use self::basis::{Basis, Position};
use self::engine::{Budget, Engine};
use self::intervals::Chains;
use self::probe::Snapshot;
use self::problem::Problem;
use self::solution::Solution;
use crate::{Column, Error, Model, Options};

/// On a wide time-indexed LP, the work of sifting and of the dual method on all columns, over the square of the rows.
const SIFTING_WORK: u64 = 100;
const WHOLE_WORK: u64 = 400;

/// How a call of [`Simplex::solve`] ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LpStatus {
    /// The solution is optimal.
    Optimal,
    /// No point is feasible, as [`Simplex::dual_ray`] proves.
    Infeasible,
    /// The objective improves without end from a feasible point, along [`Simplex::primal_ray`].
    Unbounded,
    /// No point is better than the cutoff, as [`Simplex::duals`] prove.
    Cutoff,
    /// The limit on iterations was reached.
    IterationLimit,
    /// The deadline passed, or the solve was interrupted.
    Stopped,
    /// Accuracy was lost for good. Nothing follows about the LP.
    Failed,
}

/// Limits on one call of [`Simplex::solve`]. The default has none.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct LpLimits {
    /// Stop once the objective is proven to be no better than this.
    pub cutoff: Option<f64>,
    /// Stop after this many iterations.
    pub iterations: Option<u64>,
}

/// A live LP. Every number going in or out is unscaled, and in the model's sense with its constant.
///
/// A column or row that the LP lacks panics, as indexing a slice does. A NaN for a bound or a cost makes
/// the next solve fail.
#[derive(Clone, Debug)]
pub struct Simplex {
    problem: Problem,
    engine: Engine,
    solution: Solution,
    snapshot: Snapshot,
    /// The engine's objective for 1 in the user's.
    cost_factor: f64,
    runs_when_scaled: Option<usize>,
    /// How many variables have bounds that no number lies between.
    unusable_bounds: usize,
    options: Options,
    is_loaded: bool,
    is_cold: bool,
    has_new_costs: bool,
    has_new_bounds: bool,
}

impl Simplex {
    /// Loads a model's [relaxation](crate::solve_relaxation). Of the options it takes the stop, the seed, the
    /// profiler and the choice of kernels. With more than one thread, a long first solve races two methods.
    pub fn new(model: &Model, options: &Options) -> Result<Self, Error> {
        Ok(Self::of(Problem::new(model)?, options))
    }

    fn of(problem: Problem, options: &Options) -> Self {
        let mut simplex = Self {
            problem,
            engine: Engine::new(options),
            solution: Solution::default(),
            snapshot: Snapshot::default(),
            cost_factor: 1.0,
            runs_when_scaled: None,
            unusable_bounds: 0,
            options: options.clone(),
            is_loaded: false,
            is_cold: true,
            has_new_costs: false,
            has_new_bounds: false,
        };
        simplex.engine.chains = Chains::none(simplex.row_count());
        simplex.insert_variables(0, simplex.column_count(), Position::AtLower);
        simplex.insert_variables(simplex.column_count(), simplex.row_count(), Position::Basic);
        simplex
    }

    /// Solves from the present basis, by the dual or the primal method as suits it.
    pub fn solve(&mut self, limits: LpLimits) -> LpStatus {
        (self.solution.dual_ray, self.solution.primal_ray, self.solution.is_consistent) = (None, None, false);
        if (self.has_new_costs || !self.is_loaded) && !self.problem.costs.iter().all(|cost| cost.is_finite())
        {
            return LpStatus::Failed;
        }
        if !self.is_loaded {
            self.load();
        } else if self.has_new_costs {
            self.load_costs();
        }
        if self.unusable_bounds > 0 {
            if self.engine.variables.true_bounds.iter().any(|(lower, upper)| lower.is_nan() || upper.is_nan())
            {
                return LpStatus::Failed;
            }
            self.solution.dual_ray = Some(vec![0.0; self.row_count()]);
            return LpStatus::Infeasible;
        }
        let budget = self.budget(limits);
        let status =
            if self.is_cold { self.solve_first(limits, budget) } else { self.engine.optimise(budget) };
        (self.is_cold, self.has_new_bounds) = (false, false);
        self.publish(status);
        status
    }

    /// `solve` for an LP that will not be solved again.
    pub(crate) fn solve_once(&mut self, limits: LpLimits) -> LpStatus {
        self.engine.is_last_solve = true;
        self.solve(limits)
    }

    fn solve_first(&mut self, limits: LpLimits, budget: Budget) -> LpStatus {
        let crash_columns = crash::crash_columns(&self.problem);
        if let Some(optional) = self.options.sifting.then(|| self.optional_columns(&crash_columns)).flatten()
        {
            let suits_interior = limits.iterations.is_none() && self.has_long_runs();
            if suits_interior && let Some(status) = self.engine.try_interior_first(SIFTING_WORK, budget) {
                return status;
            }
            if self.sift(optional, limits) {
                return self.engine.optimise(budget);
            }
            if suits_interior && let Some(status) = self.engine.try_interior_first(WHOLE_WORK, budget) {
                return status;
            }
        }
        self.engine.crash(&crash_columns);
        self.engine.optimise_first(budget, self.options.threads)
    }

    fn budget(&self, limits: LpLimits) -> Budget {
        Budget {
            cutoff: limits
                .cutoff
                .map_or(f64::INFINITY, |cutoff| (cutoff - self.problem.offset) * self.cost_factor),
            last_iteration: self.engine.iterations.saturating_add(limits.iterations.unwrap_or(u64::MAX)),
            last_work: u64::MAX,
            is_probe: false,
        }
    }

    /// The number of columns.
    pub fn column_count(&self) -> usize {
        self.problem.costs.len()
    }

    /// The number of rows.
    pub fn row_count(&self) -> usize {
        self.problem.row_bounds.len()
    }

    /// A column's bounds.
    pub fn bounds(&self, column: Column) -> (f64, f64) {
        self.problem.column_bounds[column.index()]
    }

    /// Iterations over all solves.
    pub fn iterations(&self) -> u64 {
        self.engine.iterations
    }

    /// Counted work over all solves, roughly the numbers touched: a clock that every run reads alike.
    /// Its scale may differ from release to release.
    pub fn work(&self) -> u64 {
        self.engine.work()
    }
}
