//! Diving: round a column, propagate, solve again, and so on down to a point.

use rand::Rng;

use crate::mip::domain::Bound;
use crate::mip::tree::Worker;
use crate::{Error, LpLimits, LpStatus};

/// One solve of a dive gets this many iterations, and one for each row.
const STEP_ITERATIONS: u64 = 500;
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
        let (guide, work_limit) = (self.guide(), self.work() + budget);
        self.aside(|worker| {
            while let Some(bound) = worker.next_rounding(rule, guide.as_deref()) {
                let mark = worker.domain.mark();
                if !worker.descend(bound) {
                    worker.domain.backtrack(mark);
                    if !worker.descend(bound.negated()) {
                        return Ok(());
                    }
                }
                if worker.fractional.is_empty() {
                    return worker.try_point(worker.lp.simplex.values().to_vec()).map(drop);
                }
                worker.round_freely()?;
                if worker.work() > work_limit {
                    return worker.round_and_propagate();
                }
            }
            Ok(())
        })
    }

    /// Says whether the LP still has a wanted solution with this bound.
    fn descend(&mut self, bound: Bound) -> bool {
        if let Err(reason) = self.domain.assume(bound) {
            self.learn_from_propagation(reason);
            return false;
        }
        let iterations = Some(STEP_ITERATIONS + self.lp.simplex.row_count() as u64);
        let status = self.solve_lp(LpLimits { cutoff: self.cutoff(), iterations });
        if matches!(status, LpStatus::Infeasible | LpStatus::Cutoff) {
            self.learn_from_lp(status);
        }
        status == LpStatus::Optimal && self.lp.simplex.objective() <= self.limit && !self.must_stop()
    }

    fn next_rounding(&mut self, rule: Rule, guide: Option<&[f64]>) -> Option<Bound> {
        let mut best: Option<((bool, f64), Bound)> = None;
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
            let rank = (!self.domain.is_binary(column), regret * (1.0 + BLUR * self.random.random::<f64>()));
            if best.is_none_or(|(known, _)| rank < known) {
                best = Some((rank, Bound::rounding(column, value, is_up)));
            }
        }
        self.spent.elsewhere += 20 * self.fractional.len() as u64;
        best.map(|(_, bound)| bound)
    }
}
