//! The dual ratio test: bound flipping over groups of breakpoints that lie within
//! Harris's tolerance of each other.

use super::merits::larger;
use super::variables::{DUAL_TOLERANCE, Variables};
use crate::sparse::Line;

/// The test leaves reduced costs this far on the wrong side, safely within the tolerance.
const HARRIS_TOLERANCE: f64 = 0.5 * DUAL_TOLERANCE;
/// A shorter step is taken if the long one's pivot is below this share of the best passed, or of 1.
const PIVOT_SHARE: f64 = 0.1;
/// Breakpoints are sorted in lots, of which this is the first.
const FIRST_LOT: usize = 16;

#[derive(Clone, Copy, Debug)]
struct Breakpoint {
    variable: u32,
    entry: f64,
    /// The dual step at which the reduced cost reaches 0, and at which it reaches the tolerance.
    step: f64,
    loose_step: f64,
    /// How much of the violation a flip of this variable takes away.
    relief: f64,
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

/// What the leaving variable asks of the others.
#[derive(Clone, Copy, Debug)]
pub(super) struct Demand {
    /// 1 if it is above its upper bound, −1 if below its lower.
    pub(super) side: f64,
    pub(super) violation: f64,
    /// The violation that may remain once every variable has flipped, without that proving anything.
    pub(super) allowance: f64,
    pub(super) smallest_pivot: f64,
}

impl RatioTest {
    /// The variable to enter, or none if all of them together cannot meet the demand.
    pub(super) fn choose(
        &mut self,
        row: Line<'_>,
        variables: &Variables,
        demand: Demand,
    ) -> Option<Entering> {
        self.collect(row, variables, demand);
        self.groups.clear();
        self.sorted = 0;
        let (mut left, mut next) = (demand.violation, 0);
        while left > 0.0 && next < self.breakpoints.len() {
            let (first, mut best, mut limit) = (next, next, f64::INFINITY);
            while let Some(breakpoint) =
                self.in_order(next).filter(|breakpoint| next == first || breakpoint.step <= limit)
            {
                limit = limit.min(breakpoint.loose_step);
                left -= breakpoint.relief;
                if breakpoint.entry.abs() > self.breakpoints[best].entry.abs() {
                    best = next;
                }
                next += 1;
            }
            self.groups.push((first, best));
        }
        if left > demand.allowance {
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
    fn collect(&mut self, row: Line<'_>, variables: &Variables, demand: Demand) {
        let breakpoints = &mut self.breakpoints;
        breakpoints.clear();
        let count = variables.count();
        let (positions, reduced_costs) = (&variables.position[..count], &variables.reduced_cost[..count]);
        // Any breakpoints that meet the demand together limit the step to the farthest of them.
        let (mut limit, mut relief, mut reach) = (f64::MAX, 0.0, 0.0);
        for (variable, entry) in row.iter() {
            let pull = demand.side * entry;
            let direction = positions[variable].direction(pull);
            let (rate, room) = (pull * direction, reduced_costs[variable] * direction);
            // One test, rarely passed, in place of two of which the first is a coin toss.
            if larger(demand.smallest_pivot - rate, room - limit * rate) < 0.0 {
                let per_rate = 1.0 / rate;
                let (step, loose_step) =
                    (larger(0.0, room) * per_rate, larger(0.0, room + HARRIS_TOLERANCE) * per_rate);
                let own_relief = rate * variables.range(variable);
                if own_relief >= demand.violation {
                    limit = limit.min(loose_step + f64::MIN_POSITIVE);
                } else {
                    (relief, reach) = (relief + own_relief, larger(reach, loose_step));
                    if relief >= demand.violation {
                        (limit, relief, reach) = (limit.min(reach + f64::MIN_POSITIVE), 0.0, 0.0);
                    }
                }
                breakpoints.push(Breakpoint {
                    variable: variable as u32,
                    entry,
                    step,
                    loose_step,
                    relief: own_relief,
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
            let lot = (4 * rank).max(FIRST_LOT).min(rest.len());
            if lot < rest.len() {
                rest.select_nth_unstable_by(lot, by_step);
            }
            rest[..lot].sort_unstable_by(by_step);
            self.sorted += lot;
        }
        self.breakpoints.get(rank).copied()
    }
}
