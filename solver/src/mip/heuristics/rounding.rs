//! Rounding the LP's solution.

use std::ops::Range;

use rand::Rng;

use crate::mip::domain::{Bound, Reason};
use crate::mip::tree::Worker;
use crate::{Error, LpLimits, LpStatus};

/// The LP for the continuous columns gets this many iterations, and one for each row.
const COMPLETION_ITERATIONS: u64 = 200;
/// Added to a value before it is rounded down: fixed if one direction breaks no row, else drawn from a range.
const LEAN_UP: f64 = 0.999;
const LEAN_DOWN: f64 = 0.001;
const LEAN_EITHER_WAY: Range<f64> = 0.4..0.9;

impl Worker<'_> {
    /// Rounds each fractional column in a direction that breaks no row, if they all have one.
    pub(super) fn round_freely(&mut self) -> Result<(), Error> {
        let rounded = |&(column, value): &(usize, f64)| {
            let (locks, cost) = (self.problem.locks[column], self.problem.model.columns[column].cost);
            let is_down = locks.down == 0 && (locks.up > 0 || cost >= 0.0);
            let whole = if is_down { value.floor() } else { value.ceil() };
            (is_down || locks.up == 0).then_some((column, whole, cost * (whole - value)))
        };
        let Some(moves) = self.fractional.iter().map(rounded).collect::<Option<Vec<_>>>() else {
            return Ok(());
        };
        if self.lp.simplex.objective() + moves.iter().map(|entry| entry.2).sum::<f64>() <= self.limit {
            let mut point = self.lp.simplex.values().to_vec();
            moves.into_iter().for_each(|(column, whole, _)| point[column] = whole);
            self.try_point(point)?;
        }
        Ok(())
    }

    /// Fixes one column after another near its value, propagating each, and solves for the continuous ones.
    pub(super) fn round_and_propagate(&mut self) -> Result<(), Error> {
        let values = self.lp.simplex.values();
        // Columns that the LP uses decide the most, so they go first, and the surest of them before the others.
        let mut order = Vec::new();
        for &column in self.problem.integers.iter().filter(|&&column| !self.domain.is_fixed(column)) {
            let (value, locks) = (values[column], self.problem.locks[column]);
            let used = (value - self.domain.range(column).0).min(1.0);
            let lean = match (locks.down, locks.up) {
                (_, 0) => LEAN_UP,
                (0, _) => LEAN_DOWN,
                _ => self.random.random_range(LEAN_EITHER_WAY),
            };
            order.push((used, column, (value + lean).floor()));
        }
        order.sort_by(|a, b| b.0.total_cmp(&a.0));
        self.aside(|worker| {
            if order.into_iter().any(|(_, column, target)| worker.fix_near(column, target).is_err()) {
                return Ok(());
            }
            let point = if worker.problem.has_continuous() {
                let iterations = Some(COMPLETION_ITERATIONS + worker.lp.simplex.row_count() as u64);
                if worker.solve_lp(LpLimits { cutoff: worker.cutoff(), iterations }) != LpStatus::Optimal {
                    return Ok(());
                }
                worker.lp.simplex.values().to_vec()
            } else {
                (0..worker.problem.column_count()).map(|column| worker.domain.range(column).0).collect()
            };
            worker.try_point(point).map(drop)
        })
    }

    /// Fixes a column at the nearest value to `target` that its bounds allow, or else at the next one.
    fn fix_near(&mut self, column: usize, target: f64) -> Result<(), Reason> {
        let nearest =
            |worker: &Self| target.max(worker.domain.range(column).0).min(worker.domain.range(column).1);
        for _ in 0..2 {
            for bound in [Bound::at_least, Bound::at_most] {
                let (bound, mark) = (bound(column, nearest(self)), self.domain.mark());
                if !self.domain.holds(bound) && self.domain.assume(bound).is_err() {
                    self.domain.backtrack(mark);
                    self.domain.assume(bound.negated())?;
                }
            }
        }
        if self.domain.is_fixed(column) { Ok(()) } else { Err(Reason::Given) }
    }
}
