//! The dual ratio test: bound flipping over groups of breakpoints that lie within
//! Harris's tolerance of each other.

use super::Position;
use super::pricing::RowEntries;
use super::pricing_scores::larger;
use super::variables::{DUAL_TOLERANCE, Variables};
use crate::simd::vectorised;

/// The test leaves reduced costs this far on the wrong side, safely within the tolerance.
const HARRIS_TOLERANCE: f64 = 0.5 * DUAL_TOLERANCE;
/// A shorter step is taken if the long one's pivot is below this share of the best passed, or of 1.
const PIVOT_SHARE: f64 = 0.1;
/// The first groups are each found by a scan, which is all that most steps need.
const SCANNED_GROUPS: usize = 3;
/// A dense row is searched this many entries at a time.
const BLOCK: usize = 32;
/// The other breakpoints are sorted a chunk at a time. This is the size of the first chunk.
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

/// How far the step can go. Any breakpoints that together remove the violation limit it to the farthest of them.
struct Reach {
    limit: f64,
    /// Of the breakpoints met since the limit last fell.
    slope_change: f64,
    farthest: f64,
}

impl Reach {
    #[inline(always)]
    fn meet(&mut self, breakpoint: Breakpoint, violation: f64) {
        if breakpoint.slope_change >= violation {
            self.limit = self.limit.min(breakpoint.loose_step + f64::MIN_POSITIVE);
            return;
        }
        self.slope_change += breakpoint.slope_change;
        self.farthest = larger(self.farthest, breakpoint.loose_step);
        if self.slope_change >= violation {
            *self = Self {
                limit: self.limit.min(self.farthest + f64::MIN_POSITIVE),
                slope_change: 0.0,
                farthest: 0.0,
            };
        }
    }
}

/// A bit for each variable of a block whose breakpoint lies within the limit. With no branch, this is vectorised.
#[inline(always)]
fn candidates(
    entries: &[f64; BLOCK],
    positions: &[Position; BLOCK],
    reduced_costs: &[f64; BLOCK],
    leaving: Leaving,
    limit: f64,
) -> u32 {
    const SIGN: u64 = 1 << 63;
    let mut found = 0;
    for at in 0..BLOCK {
        let sign = (entries[at].to_bits() ^ leaving.side.to_bits()) & SIGN;
        let (rate, room) = (entries[at].abs(), f64::from_bits(reduced_costs[at].to_bits() ^ sign));
        let can_move = positions[at].ways() >> (sign >> 63) & 1;
        found |=
            (can_move & u64::from(larger(leaving.smallest_pivot - rate, room - limit * rate) < 0.0)) << at;
    }
    found as u32
}

impl RatioTest {
    /// The variable to enter, or none if all of them together cannot remove the violation.
    pub(super) fn choose(
        &mut self,
        row: RowEntries<'_>,
        variables: &Variables,
        leaving: Leaving,
    ) -> Option<Entering> {
        self.collect(row, variables, leaving);
        self.groups.clear();
        self.sorted = 0;
        let (mut left, mut next) = (leaving.violation, 0);
        while left > 0.0 && next < self.breakpoints.len() {
            let (first, mut best) = (next, next);
            next = if self.groups.len() < SCANNED_GROUPS {
                self.scan_group(first)
            } else {
                self.sort_group(first)
            };
            for (at, breakpoint) in (first..).zip(&self.breakpoints[first..next]) {
                left -= breakpoint.slope_change;
                if breakpoint.entry.abs() > self.breakpoints[best].entry.abs() {
                    best = at;
                }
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
    fn collect(&mut self, row: RowEntries<'_>, variables: &Variables, leaving: Leaving) {
        self.breakpoints.clear();
        let count = variables.count();
        let (positions, reduced_costs) = (&variables.position[..count], &variables.reduced_cost[..count]);
        let mut reach = Reach { limit: f64::MAX, slope_change: 0.0, farthest: 0.0 };
        let mut consider = |reach: &mut Reach, variable: usize, entry: f64| {
            let signed_entry = leaving.side * entry;
            let direction = positions[variable].direction(signed_entry);
            let (rate, room) = (signed_entry * direction, reduced_costs[variable] * direction);
            // Is the rate a large enough pivot, and the step within the limit? As one test, this is rarely true
            // and so well predicted. The first half alone is true about every second time.
            if larger(leaving.smallest_pivot - rate, room - reach.limit * rate) < 0.0 {
                let per_rate = 1.0 / rate;
                let breakpoint = Breakpoint {
                    variable: variable as u32,
                    entry,
                    step: larger(0.0, room) * per_rate,
                    loose_step: larger(0.0, room + HARRIS_TOLERANCE) * per_rate,
                    slope_change: rate * variables.range(variable),
                };
                reach.meet(breakpoint, leaving.violation);
                self.breakpoints.push(breakpoint);
            }
        };
        match row {
            RowEntries::Listed(line) => {
                line.iter().for_each(|(variable, entry)| consider(&mut reach, variable, entry))
            }
            RowEntries::Dense(entries) => vectorised(
                #[inline(always)]
                || {
                    let (blocks, rest) = entries.as_chunks::<BLOCK>();
                    let data = positions.as_chunks().0.iter().zip(reduced_costs.as_chunks().0);
                    for (block, (entries, (positions, reduced_costs))) in blocks.iter().zip(data).enumerate()
                    {
                        let mut found = candidates(entries, positions, reduced_costs, leaving, reach.limit);
                        while found != 0 {
                            let at = found.trailing_zeros() as usize;
                            found &= found - 1;
                            consider(&mut reach, BLOCK * block + at, entries[at % BLOCK]);
                        }
                    }
                    (BLOCK * blocks.len()..)
                        .zip(rest)
                        .for_each(|(variable, &entry)| consider(&mut reach, variable, entry));
                },
            ),
        }
        self.move_to_front(0, reach.limit);
        self.breakpoints.truncate(self.sorted);
    }

    /// Of the breakpoints from `first` on, puts those within a limit first, and notes where they end.
    fn move_to_front(&mut self, first: usize, limit: f64) {
        let (breakpoints, mut end) = (self.breakpoints.as_mut_slice(), first);
        for at in first..breakpoints.len() {
            let is_within = breakpoints[at].step <= limit;
            breakpoints.swap(at, end);
            end += usize::from(is_within);
        }
        self.sorted = end;
    }

    /// Forms the group that starts at `first`, and returns its end.
    fn scan_group(&mut self, first: usize) -> usize {
        let loose_steps = self.breakpoints[first..].iter().map(|breakpoint| breakpoint.loose_step);
        self.move_to_front(
            first,
            loose_steps.fold(f64::INFINITY, |limit, step| if step < limit { step } else { limit }),
        );
        self.sorted = self.sorted.max(first + 1);
        self.sorted
    }

    /// The same by sorting, which is faster over many groups.
    fn sort_group(&mut self, first: usize) -> usize {
        let (mut end, mut limit) = (first, f64::INFINITY);
        while let Some(breakpoint) =
            self.in_order(end).filter(|breakpoint| end == first || breakpoint.step <= limit)
        {
            limit = limit.min(breakpoint.loose_step);
            end += 1;
        }
        end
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
