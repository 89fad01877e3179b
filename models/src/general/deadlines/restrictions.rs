//! What cuts and branches ask of the batches.

use std::ops::Range;

use super::problem::{Batch, Problem};

/// A set of batches. A schedule has a whole number of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Class {
    /// Those with a leader up to `last` that take at least `length`.
    Long { last: usize, length: i64 },
    /// Those with at least two of these jobs.
    Triple([usize; 3]),
}

impl Class {
    pub(super) fn contains(&self, batch: &Batch) -> bool {
        match *self {
            Self::Long { last, length } => batch.leader() <= last && batch.length >= length,
            Self::Triple(jobs) => batch.jobs.iter().filter(|job| jobs.contains(job)).count() >= 2,
        }
    }
}

/// A row of the LP: at least or at most so many batches of a class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Count {
    pub(super) class: Class,
    pub(super) is_least: bool,
    pub(super) batches: u32,
}

impl Count {
    pub(super) fn bounds(&self) -> (f64, f64) {
        let batches = f64::from(self.batches);
        if self.is_least { (batches, f64::INFINITY) } else { (f64::NEG_INFINITY, batches) }
    }
}

/// One side of a branching.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Decision {
    Count(Count),
    /// A job's leader is up to `last`, or else after it.
    Leader {
        job: usize,
        last: usize,
        is_early: bool,
    },
}

/// All that the decisions on the way to a node ask.
#[derive(Clone)]
pub(super) struct Restrictions {
    /// By job, the leaders that its batch may have.
    pub(super) leaders: Vec<Range<usize>>,
    pub(super) counts: Vec<Count>,
}

impl Restrictions {
    pub(super) fn new(problem: &Problem, decisions: &[Decision]) -> Self {
        let leaders = (0..problem.jobs.len()).map(|job| 0..job + 1).collect();
        let mut restrictions = Self { leaders, counts: Vec::new() };
        decisions.iter().for_each(|&decision| restrictions.add(decision));
        restrictions
    }

    pub(super) fn add(&mut self, decision: Decision) {
        match decision {
            Decision::Count(count) => self.counts.push(count),
            Decision::Leader { job, last, is_early } => {
                let Range { start, end } = &mut self.leaders[job];
                if is_early { *end = (last + 1).min(*end) } else { *start = (last + 1).max(*start) }
            }
        }
    }

    pub(super) fn allow(&self, batch: &Batch) -> bool {
        batch.jobs.iter().all(|&job| self.leaders[job].contains(&batch.leader()))
    }
}
