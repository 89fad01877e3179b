//! The dual ratio test: bound flipping over groups of breakpoints that lie within
//! Harris's tolerance of each other.

use super::pricing_scores::larger;
use super::variables::{DUAL_TOLERANCE, Variables};
use crate::sparse::Line;

/// The test leaves reduced costs this far on the wrong side, safely within the tolerance.
const HARRIS_TOLERANCE: f64 = 0.5 * DUAL_TOLERANCE;
/// A shorter step is taken if the long one's pivot is below this share of the best passed, or of 1.
const PIVOT_SHARE: f64 = 0.1;
/// Breakpoints are sorted a chunk at a time. This is the size of the first chunk.
const FIRST_CHUNK: usize = 16;

#[derive(Clone, Copy, Debug)]
struct Breakpoint {
    variable: u32,
    entry: f64,
    /// The dual step at which the reduced cost reaches 0, and at which it reaches the tolerance.
    step: f64,
    loose_step: f64,
    /// How much of the violation a flip of this variable takes away.
    slope_change: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Entering {
    pub(super) variable: usize,
    pub(super) entry: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct RatioTest {
    breakpoints: Vec<Breakpoint>,
    sorted: usize,
    /// For each group passed: where it starts, and its largest entry's place.
    groups: Vec<(usize, usize)>,
    flip_count: usize,
}

/// The leaving variable's violation, which the entering variable and the bound flips must remove.
#[derive(Clone, Copy, Debug)]
pub(super) struct Leaving {
    /// 1 if it is above its upper bound, −1 if below its lower.
    pub(super) side: f64,
    pub(super) violation: f64,
    /// The violation that may remain once every variable has flipped, without that proving anything.
    pub(super) allowance: f64,
    pub(super) smallest_pivot: f64,
}

impl RatioTest {
    /// The variable to enter, or none if all of them together cannot remove the violation.
    pub(super) fn choose(
        &mut self,
        row: Line<'_>,
        variables: &Variables,
        leaving: Leaving,
    ) -> Option<Entering> {
        self.collect(row, variables, leaving);
        self.groups.clear();
        self.sorted = 0;
        let (mut left, mut next) = (leaving.violation, 0);
        while left > 0.0 && next < self.breakpoints.len() {
            let (first, mut best, mut limit) = (next, next, f64::INFINITY);
            while let Some(breakpoint) =
                self.in_order(next).filter(|breakpoint| next == first || breakpoint.step <= limit)
            {
                limit = limit.min(breakpoint.loose_step);
                left -= breakpoint.slope_change;
                if breakpoint.entry.abs() > self.breakpoints[best].entry.abs() {
                    best = next;
                }
                next += 1;
            }
            self.groups.push((first, best));
        }
        if left > leaving.allowance {
            return None;
        }
        let size = |&(_, best): &(usize, usize)| self.breakpoints[best].entry.abs();
        let wanted = PIVOT_SHARE * self.groups.iter().map(size).fold(0.0, larger).min(1.0 / PIVOT_SHARE);
        let &(first, best) = self.groups.iter().rev().find(|group| size(group) >= wanted.min(PIVOT_SHARE))?;
        self.flip_count = first;
        Some(Entering {
            variable: self.breakpoints[best].variable as usize,
            entry: self.breakpoints[best].entry,
        })
    }

    /// The variables that the last choice stepped past.
    pub(super) fn flips(&self) -> impl ExactSizeIterator<Item = usize> + '_ {
        self.breakpoints[..self.flip_count].iter().map(|breakpoint| breakpoint.variable as usize)
    }

    /// Gathers the breakpoints that the step may reach.
    fn collect(&mut self, row: Line<'_>, variables: &Variables, leaving: Leaving) {
        let breakpoints = &mut self.breakpoints;
        breakpoints.clear();
        let count = variables.count();
        let (positions, reduced_costs) = (&variables.position[..count], &variables.reduced_cost[..count]);
        // Any breakpoints that together remove the violation limit the step to the farthest of them.
        let (mut limit, mut slope_change, mut farthest) = (f64::MAX, 0.0, 0.0);
        for (variable, entry) in row.iter() {
            let signed_entry = leaving.side * entry;
            let direction = positions[variable].direction(signed_entry);
            let (rate, room) = (signed_entry * direction, reduced_costs[variable] * direction);
            // Is the rate a large enough pivot, and the step within the limit? As one test, this is rarely true
            // and so well predicted. The first half alone is true about every second time.
            if larger(leaving.smallest_pivot - rate, room - limit * rate) < 0.0 {
                let per_rate = 1.0 / rate;
                let (step, loose_step) =
                    (larger(0.0, room) * per_rate, larger(0.0, room + HARRIS_TOLERANCE) * per_rate);
                let own_slope_change = rate * variables.range(variable);
                if own_slope_change >= leaving.violation {
                    limit = limit.min(loose_step + f64::MIN_POSITIVE);
                } else {
                    (slope_change, farthest) =
                        (slope_change + own_slope_change, larger(farthest, loose_step));
                    if slope_change >= leaving.violation {
                        (limit, slope_change, farthest) = (limit.min(farthest + f64::MIN_POSITIVE), 0.0, 0.0);
                    }
                }
                breakpoints.push(Breakpoint {
                    variable: variable as u32,
                    entry,
                    step,
                    loose_step,
                    slope_change: own_slope_change,
                });
            }
        }
        breakpoints.retain(|breakpoint| breakpoint.step <= limit);
    }

    /// The breakpoint with this rank by step. Most steps end early, so sorting goes only as far as asked.
    #[inline]
    fn in_order(&mut self, rank: usize) -> Option<Breakpoint> {
        if rank == self.sorted {
            let by_step = |a: &Breakpoint, b: &Breakpoint| a.step.total_cmp(&b.step);
            let rest = &mut self.breakpoints[rank..];
            let chunk = (4 * rank).max(FIRST_CHUNK).min(rest.len());
            if chunk < rest.len() {
                rest.select_nth_unstable_by(chunk, by_step);
            }
            rest[..chunk].sort_unstable_by(by_step);
            self.sorted += chunk;
        }
        self.breakpoints.get(rank).copied()
    }
}
