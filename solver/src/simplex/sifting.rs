//! Sifting: an LP with far more columns than rows is solved on a subset of them, to which the most
//! attractive of the rest are added until none is left. The result is a starting basis for the whole LP.

use rand::Rng;

use super::crash::CrashColumn;
use super::variables::DUAL_TOLERANCE;
use super::{Basis, LpLimits, LpStatus, Position, Simplex};
use crate::Kernel;

/// Sifting pays when there are this many optional columns a row. With intervals, neighbouring columns
/// stand in for each other, so it pays sooner.
const WIDTH: usize = 30;
const WIDTH_WITH_INTERVALS: usize = 5;
/// That is, if runs of this many rows hold this share of the entries.
const LONG_RUN: u32 = 8;
const LONG_RUN_SHARE: f64 = 0.3;
/// Columns added in a round, besides one a row. The first subset has twice as many.
const EXTRA_COLUMNS: usize = 100;
/// A first subset that takes more iterations than this for each of those columns is barely feasible, if at all. Then
/// the later rounds would each take as long as the whole LP.
const FIRST_ROUND_ITERATIONS: f64 = 1.5;
/// A round of so few iterations costs too little to matter.
const SHORT_ROUND: u64 = 1000;

/// The columns that may be left out of the subset, and the others.
pub(super) struct OptionalColumns {
    waiting: Vec<usize>,
    chosen: Vec<usize>,
    columns_per_round: usize,
}

impl Simplex {
    pub(super) fn has_long_runs(&self) -> bool {
        self.engine.chains.is_used() && self.problem.matrix.share_in_runs(LONG_RUN) > LONG_RUN_SHARE
    }

    /// None unless the LP is wide enough for sifting.
    pub(super) fn optional_columns(&self, crash_columns: &[CrashColumn]) -> Option<OptionalColumns> {
        let columns_per_round = self.row_count() - crash_columns.len() + EXTRA_COLUMNS;
        let fewest = columns_per_round * if self.has_long_runs() { WIDTH_WITH_INTERVALS } else { WIDTH };
        if self.column_count() < fewest {
            return None;
        }
        let (waiting, chosen): (Vec<usize>, Vec<usize>) =
            (0..self.column_count()).partition(|&column| self.is_optional(column, crash_columns));
        (waiting.len() >= fewest).then_some(OptionalColumns { waiting, chosen, columns_per_round })
    }

    /// Sets the basis by sifting and returns true, unless that turns out not to suit the LP.
    pub(super) fn sift(&mut self, optional: OptionalColumns, limits: LpLimits) -> bool {
        let OptionalColumns { mut waiting, mut chosen, mut columns_per_round } = optional;
        let has_long_runs = self.has_long_runs();
        let share = 2.0 * columns_per_round as f64 / waiting.len() as f64;
        chosen.extend(waiting.extract_if(.., |_| self.engine.random.random_bool(share)));
        chosen.sort_unstable();
        let mut options = self.options.clone();
        options.sifting = false;
        let mut subset = Self::of(self.problem.subset(&chosen), &options);
        subset.engine.prefers_dual = true;
        loop {
            let iterations = limits.iterations.map(|limit| limit.saturating_sub(subset.iterations()));
            let is_first = subset.is_cold;
            let own_limit = is_first
                .then_some(SHORT_ROUND.max((FIRST_ROUND_ITERATIONS * columns_per_round as f64) as u64));
            let status = subset
                .solve(LpLimits { cutoff: None, iterations: iterations.into_iter().chain(own_limit).min() });
            if is_first && status == LpStatus::IterationLimit {
                return self.give_up(&subset);
            }
            let (multipliers, cost_weight) = match (status, subset.dual_ray()) {
                (LpStatus::Optimal, _) => {
                    (subset.duals().iter().map(|dual| self.problem.sign * dual).collect(), self.problem.sign)
                }
                (LpStatus::Infeasible, Some(ray)) => (ray.to_vec(), 0.0),
                _ => break,
            };
            let entering = options.profiler.time(Kernel::ColumnPricing, || {
                self.most_attractive(&waiting, &multipliers, cost_weight, columns_per_round)
            });
            // Many columns at their upper bounds show that the solution is not sparse, as sifting needs.
            let raised = subset.engine.variables.position[..chosen.len()]
                .iter()
                .filter(|&&position| position == Position::AtUpper)
                .count();
            if raised > self.row_count() && !has_long_runs {
                return self.give_up(&subset);
            }
            if entering.is_empty() {
                break;
            }
            waiting.retain(|column| entering.binary_search(column).is_err());
            entering.iter().for_each(|&column| subset.problem.copy_column(&self.problem, column));
            subset.insert_variables(chosen.len(), entering.len(), Position::AtLower);
            chosen.extend(entering);
            // A ray says little about which columns are good, so few rounds should depend on one.
            columns_per_round *= if status == LpStatus::Infeasible { 2 } else { 1 };
        }
        let found = subset.basis();
        let mut columns = vec![Position::AtLower; self.column_count()];
        chosen.iter().zip(found.columns).for_each(|(&column, position)| columns[column] = position);
        self.set_basis(&Basis { columns, rows: found.rows });
        self.engine.iterations += subset.iterations();
        self.engine.own_work += subset.work();
        true
    }

    fn give_up(&mut self, subset: &Self) -> bool {
        self.engine.iterations += subset.iterations();
        self.engine.own_work += subset.work();
        false
    }

    /// Whether a column may be left out of the subset: its cost holds it at a lower bound of 0, and it is neither a
    /// singleton, which acts as a slack, nor a crash column.
    fn is_optional(&self, column: usize, crash_columns: &[CrashColumn]) -> bool {
        let entries: u32 = self.problem.matrix.column(column).iter().map(|run| run.end - run.first).sum();
        self.problem.column_bounds[column].0 == 0.0
            && self.problem.sign * self.problem.costs[column] >= 0.0
            && entries > 1
            && crash_columns.binary_search_by_key(&column, |crash_column| crash_column.column).is_err()
    }

    /// Up to `columns_per_round` of the waiting columns with a negative reduced cost, in rising order.
    fn most_attractive(
        &mut self,
        waiting: &[usize],
        multipliers: &[f64],
        cost_weight: f64,
        columns_per_round: usize,
    ) -> Vec<usize> {
        let mut sums = vec![0.0];
        multipliers.iter().enumerate().for_each(|(row, multiplier)| sums.push(sums[row] + multiplier));
        let reduced_cost = |column: usize| {
            let runs = self.problem.matrix.column(column).iter();
            cost_weight * self.problem.costs[column]
                - runs.map(|run| run.value * (sums[run.end as usize] - sums[run.first as usize])).sum::<f64>()
        };
        let mut attractive: Vec<(f64, usize)> = waiting
            .iter()
            .map(|&column| (reduced_cost(column), column))
            .filter(|entry| entry.0 < -DUAL_TOLERANCE)
            .collect();
        self.engine.own_work += 2 * self.problem.matrix.run_count() as u64;
        if attractive.len() > columns_per_round {
            attractive.select_nth_unstable_by(columns_per_round, |a, b| a.0.total_cmp(&b.0));
            attractive.truncate(columns_per_round);
        }
        let mut columns: Vec<usize> = attractive.into_iter().map(|entry| entry.1).collect();
        columns.sort_unstable();
        columns
    }
}
