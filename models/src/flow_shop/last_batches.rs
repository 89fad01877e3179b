//! A bound on the makespan under any rule, by a search over the last few batches of one stage, or over its first.
//!
//! Few jobs have short tails, and they seldom fill batches well. So a stage either ends early or takes longer than its
//! least work. The first batches are the same search with time reversed.

use super::bounds::Bounds;
use super::rules::LAST_BATCHES;
use super::shop::{Cost, Shop};
use crate::run::Run;

/// A makespan counts as possible once so many batches are placed.
const MOST_BATCHES: usize = 8;
/// The jobs that may be visited for one makespan at one stage, and in all.
const MOST_WORK_EACH: usize = 3_000_000;
const MOST_WORK: usize = 50_000_000;

struct Search<'a> {
    shop: &'a Shop,
    bounds: &'a Bounds<'a>,
    stage: usize,
    /// The least head, and each job's tail and number, the shortest first.
    head: i64,
    tails: Vec<(i64, usize)>,
    is_left: Vec<bool>,
    makespan: i64,
    work: usize,
    until: usize,
}

/// A batch that is being filled, before so many others.
#[derive(Clone, Copy)]
struct Open {
    later_batches: usize,
    /// The earliest and the latest that it can end.
    earliest: i64,
    latest: i64,
    time: i64,
    room: i64,
}

impl Search<'_> {
    /// Returns `false` only if no schedule is as short as `makespan`.
    fn allows(&mut self, makespan: i64) -> bool {
        (self.makespan, self.until) = (makespan, self.work + MOST_WORK_EACH);
        self.can_end_by(makespan, 0)
    }

    /// Whether the stage might end the jobs that are left by `latest`.
    fn can_end_by(&mut self, latest: i64, later_batches: usize) -> bool {
        self.work += self.shop.jobs;
        let earliest = self.head + self.bounds.work(self.stage, |job| self.is_left[job]);
        if earliest + i64::from(self.shop.pruning.overdoes(LAST_BATCHES)) > latest {
            return false;
        }
        later_batches == MOST_BATCHES
            || !self.is_left.contains(&true)
            || self.can_fill(Open { later_batches, earliest, latest, time: 0, room: self.shop.capacity }, 0)
    }

    /// Tries each set of further jobs in a batch, from this place in the list of tails on.
    fn can_fill(&mut self, open: Open, first: usize) -> bool {
        for place in first..self.tails.len() {
            let (tail, job) = self.tails[place];
            let (latest, room) = (open.latest.min(self.makespan - tail), open.room - self.shop.sizes[job]);
            self.work += 1;
            if latest < open.earliest {
                break;
            }
            if !self.is_left[job] || room < 0 {
                continue;
            }
            let time = open.time.max(self.shop.times(job)[self.stage]);
            self.is_left[job] = false;
            let is_possible = self.work > self.until
                || self.can_end_by(latest - time, open.later_batches + 1)
                || self.can_fill(Open { latest, time, room, ..open }, place + 1);
            self.is_left[job] = true;
            if is_possible {
                return true;
            }
        }
        false
    }
}

/// Raises the run's bound by bisection, at each stage and in each direction.
pub(super) fn raise_bound(run: &Run<'_>, shop: &Shop, bounds: &Bounds<'_>) {
    if shop.weights.is_some() || !shop.pruning.applies(LAST_BATCHES) {
        return;
    }
    let mut work = 0;
    for (stage, is_reversed) in (0..shop.stages).flat_map(|stage| [(stage, false), (stage, true)]) {
        if work > MOST_WORK || run.is_done() {
            return;
        }
        let side = |job: usize, is_before: bool| -> i64 {
            if is_before { &shop.times(job)[..stage] } else { &shop.times(job)[stage + 1..] }.iter().sum()
        };
        let head = (0..shop.jobs).map(|job| side(job, !is_reversed)).min().unwrap_or(0);
        let mut tails: Vec<_> = (0..shop.jobs).map(|job| (side(job, is_reversed), job)).collect();
        tails.sort_unstable();
        work += shop.jobs * shop.stages;
        let is_left = vec![true; shop.jobs];
        let mut search = Search { shop, bounds, stage, head, tails, is_left, makespan: 0, work, until: 0 };
        let (mut least, mut allowed) = (shop.bound(run) as i64, shop.cutoff(run) as i64);
        // Most stages allow the bound itself, so that is tried first.
        let mut makespan = least;
        while least < allowed && search.work <= MOST_WORK && !run.is_done() {
            if search.allows(makespan) {
                allowed = makespan;
            } else {
                least = makespan + 1;
                run.raise_bound(shop.unit * Cost::from(least));
            }
            makespan = least + (allowed - least) / 2;
        }
        work = search.work;
    }
}
