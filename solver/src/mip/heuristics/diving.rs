//! Diving: round a column, propagate, solve again, and so on down to a point.

use ordered_float::OrderedFloat;
use rand::Rng;

use crate::mip::domain::Bound;
use crate::mip::tree::Worker;
use crate::{Error, LpLimits, LpStatus};

/// One solve of a dive gets this many iterations, and one for each row.
const STEP_ITERATIONS: u64 = 500;
/// A dive is given up once the share of the gap that it has used leads that of the fractions removed by this.
const MOST_LAG: f64 = 0.5;
const FEWEST_STEPS: u64 = 4;
const REPAIR_WORK: u64 = 50_000_000;
/// Scores are blurred by this share, so that repeated dives differ.
const BLUR: f64 = 0.1;

/// How a dive picks a column and its direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Rule {
    /// The column nearest to a whole number, preferably from below.
    Nearest,
    /// Upwards, which decides the most, unless more rows hold a general integer from below.
    Locks,
    /// The least rise in cost for each row covered.
    VectorLength,
    /// The column whose other direction costs the most in comparison.
    Pseudocost,
    /// The column nearest to its value in the best point.
    Guided,
}

impl Worker<'_> {
    pub(super) fn dive(&mut self, rule: Rule, budget: u64) -> Result<(), Error> {
        let (guide, began) = (self.guide(), self.work());
        self.aside(|worker| {
            let (first_objective, first_count) = (worker.lp.simplex.objective(), worker.fractional.len());
            let mut marks = Vec::new();
            while worker.work() < began + budget {
                let count = worker.batch_size(worker.work() - began, marks.len(), budget);
                let (bounds, mark) =
                    (worker.next_roundings(rule, guide.as_deref(), count), worker.domain.mark());
                let Some(&first) = bounds.first() else { return Ok(()) };
                let attempts = [&bounds[..], &[first], &[first.negated()]];
                marks.push(mark);
                if !attempts
                    .into_iter()
                    .skip(usize::from(count == 1))
                    .any(|bounds| worker.descend(mark, bounds))
                {
                    // A long dive that has found nothing is worth a repair from a little further up.
                    let is_worth_repair = worker.work() - began > REPAIR_WORK && worker.may_nest();
                    if is_worth_repair && worker.descend(marks[marks.len() * 9 / 10], &[]) {
                        worker.search_around_solution(worker.work() - began)?;
                    }
                    return Ok(());
                }
                if worker.fractional.is_empty() {
                    return worker.try_point(worker.lp.simplex.values().to_vec()).map(drop);
                }
                worker.round_freely()?;
                let gap_used =
                    (worker.lp.simplex.objective() - first_objective) / (worker.limit - first_objective);
                let share_left = worker.fractional.len() as f64 / first_count as f64;
                if gap_used + share_left.min(1.0) > 1.0 + MOST_LAG {
                    return Ok(());
                }
            }
            worker.round_and_propagate()?;
            if worker.may_nest() { worker.search_around_solution(budget) } else { Ok(()) }
        })
    }

    /// How many columns to round before the next LP: one, unless that would not reach a point within the budget.
    fn batch_size(&self, spent: u64, steps: usize, budget: u64) -> usize {
        let affordable_steps = budget.saturating_sub(spent) / (spent / (steps as u64 + 1) + 1) + 1;
        1 + self.fractional.len() / affordable_steps.max(FEWEST_STEPS) as usize
    }

    /// Says whether the LP still has a wanted solution with these bounds after `mark`. All but the first are
    /// passed over where propagation refutes them.
    fn descend(&mut self, mark: usize, bounds: &[Bound]) -> bool {
        self.domain.backtrack(mark);
        for (place, &bound) in bounds.iter().enumerate() {
            let before = self.domain.mark();
            if let Err(reason) = self.domain.assume(bound) {
                self.learn_from_propagation(reason);
                if place == 0 {
                    return false;
                }
                self.domain.backtrack(before);
            }
        }
        let iterations = Some(STEP_ITERATIONS + self.lp.simplex.row_count() as u64);
        let status = self.solve_lp(LpLimits { cutoff: self.cutoff(), iterations });
        if matches!(status, LpStatus::Infeasible | LpStatus::Cutoff) {
            self.learn_from_lp(status);
        }
        status == LpStatus::Optimal && self.lp.simplex.objective() <= self.limit && !self.must_stop()
    }

    /// The `count` best roundings, the best first.
    fn next_roundings(&mut self, rule: Rule, guide: Option<&[f64]>, count: usize) -> Vec<Bound> {
        let mut ranked = Vec::with_capacity(self.fractional.len());
        for &(column, value) in &self.fractional {
            let (variable, locks) = (&self.problem.model.columns[column], self.problem.locks[column]);
            let fraction = value - value.floor();
            let distance = |is_up: bool| if is_up { 1.0 - fraction } else { fraction };
            let (is_up, regret) = match (rule, guide) {
                (Rule::Guided, Some(guide)) => (guide[column] > value, (guide[column] - value).abs()),
                (Rule::Nearest | Rule::Guided, _) => (fraction > 0.3, (1.0 - fraction).min(fraction + 0.4)),
                (Rule::Locks, _) => {
                    let is_up = locks.up >= locks.down || locks.up == 0 || self.domain.is_binary(column);
                    (is_up, distance(is_up))
                }
                (Rule::VectorLength, _) => {
                    let is_up = variable.cost >= 0.0;
                    (
                        is_up,
                        (variable.cost.abs() + 1e-6) * distance(is_up) / (variable.entries.len() + 1) as f64,
                    )
                }
                (Rule::Pseudocost, _) => {
                    let [down, up] = self.history.gains(column, value);
                    let is_up = fraction > 0.7 || fraction > 0.3 && up <= down;
                    let (own, other) = if is_up { (up, down) } else { (down, up) };
                    (is_up, distance(is_up).sqrt() * (1.0 + own) / (1.0 + other))
                }
            };
            let regret = OrderedFloat(regret * (1.0 + BLUR * self.random.random::<f64>()));
            ranked.push(((!self.domain.is_binary(column), regret), Bound::rounding(column, value, is_up)));
        }
        self.spent.elsewhere += 20 * ranked.len() as u64;
        if count < ranked.len() {
            ranked.select_nth_unstable_by_key(count, |entry| entry.0);
            ranked.truncate(count);
        }
        ranked.sort_unstable_by_key(|entry| entry.0);
        ranked.into_iter().map(|entry| entry.1).collect()
    }
}
