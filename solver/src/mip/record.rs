//! The best point and bound of a whole search, across restarts and threads.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::{Progress, Report};
use crate::{Options, Outcome, Sense, Status};

/// Progress is reported this often when only the counts have moved, and this often when the bound has.
const COUNT_INTERVAL: Duration = Duration::from_millis(250);
const BOUND_INTERVAL: Duration = Duration::from_millis(10);
/// A point beats the cutoff only by more than the rounding error of its objective.
const CUTOFF_ROUNDOFF: f64 = 1e-13;

/// Locks a mutex whose data stays sound if a plug-in panics beside it.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Its objectives minimise; its points are those of the model as given.
pub(super) struct Record<'a> {
    sign: f64,
    gap: f64,
    report: Option<&'a Report<'a>>,
    /// Only points below this are wanted.
    pub(super) cutoff: f64,
    /// The bits of the best value reached, here or outside.
    reached: AtomicU64,
    pub(super) nodes: AtomicU64,
    pub(super) iterations: AtomicU64,
    pub(super) work: AtomicU64,
    best: Mutex<Best>,
}

struct Best {
    point: Option<(Vec<f64>, f64)>,
    bound: f64,
    open: u64,
    reported: Option<(Instant, f64)>,
}

impl<'a> Record<'a> {
    pub(super) fn new(sense: Sense, options: &Options, report: Option<&'a Report<'a>>) -> Self {
        let cutoff = options.cutoff.map_or(f64::INFINITY, |cutoff| sense.sign() * cutoff);
        Self {
            sign: sense.sign(),
            gap: options.gap,
            report,
            cutoff: cutoff - CUTOFF_ROUNDOFF * cutoff.abs().min(f64::MAX),
            reached: AtomicU64::new(f64::INFINITY.to_bits()),
            nodes: AtomicU64::new(0),
            iterations: AtomicU64::new(0),
            work: AtomicU64::new(0),
            best: Mutex::new(Best { point: None, bound: f64::NEG_INFINITY, open: 0, reported: None }),
        }
    }

    pub(super) fn reached(&self) -> f64 {
        f64::from_bits(self.reached.load(Relaxed))
    }

    pub(super) fn wants(&self, value: f64) -> bool {
        value < self.cutoff.min(self.reached())
    }

    pub(super) fn point(&self) -> Option<Vec<f64>> {
        lock(&self.best).point.as_ref().map(|(point, _)| point.clone())
    }

    pub(super) fn bound(&self) -> f64 {
        lock(&self.best).bound
    }

    #[cfg(test)]
    pub(super) fn open(&self) -> u64 {
        lock(&self.best).open
    }

    /// Keeps a feasible point if it is the best so far, and says whether it is.
    pub(super) fn improve(&self, point: Vec<f64>, value: f64) -> bool {
        let mut best = lock(&self.best);
        let wanted = self.wants(value);
        if wanted {
            self.reached.store(value.to_bits(), Relaxed);
            best.point = Some((point, value));
            self.announce(&mut best, true);
        }
        wanted
    }

    /// Notes a value that was reached outside the search.
    pub(super) fn hear_of(&self, value: f64) {
        if value < self.reached() {
            let _no_new_point_meanwhile = lock(&self.best);
            self.reached.store(value.min(self.reached()).to_bits(), Relaxed);
        }
    }

    /// Notes that no point that is still wanted lies below `bound`.
    pub(super) fn raise_bound(&self, bound: f64, open: usize) {
        let mut best = lock(&self.best);
        best.bound = best.bound.max(bound.min(self.cutoff).min(self.reached()));
        best.open = open as u64;
        let is_due = |(at, shown): (Instant, f64)| {
            at.elapsed() >= if best.bound > shown { BOUND_INTERVAL } else { COUNT_INTERVAL }
        };
        if self.report.is_some() && best.reported.is_none_or(is_due) {
            self.announce(&mut best, false);
        }
    }

    /// Whether value and bound are as close as was asked for, if that is short of a proof.
    pub(super) fn is_within_gap(&self) -> bool {
        let value = self.reached();
        self.gap > 0.0 && value.is_finite() && value - self.bound() <= self.gap * value.abs()
    }

    fn announce(&self, best: &mut Best, is_new: bool) {
        let Some(report) = self.report else { return };
        best.reported = Some((Instant::now(), best.bound));
        report(&Progress {
            nodes: self.nodes.load(Relaxed),
            open: best.open,
            value: best.point.as_ref().and_then(|&(_, value)| self.shown(value)),
            bound: self.shown(best.bound.min(self.reached())),
            new_point: best.point.as_ref().filter(|_| is_new).map(|(point, _)| point.as_slice()),
        });
    }

    fn shown(&self, objective: f64) -> Option<f64> {
        objective.is_finite().then_some(self.sign * objective + 0.0)
    }

    /// The result, given whether every point that was still wanted has been ruled out.
    pub(super) fn outcome(&self, is_exhausted: bool) -> Outcome {
        let mut best = lock(&self.best);
        let ceiling = self.cutoff.min(self.reached());
        let is_exhausted = is_exhausted || best.bound >= ceiling;
        let (point, value) = best.point.take().unzip();
        let mut outcome = Outcome::new(match (is_exhausted, value) {
            (true, Some(value)) if value <= ceiling => Status::Optimal,
            (true, _) if ceiling < f64::INFINITY => Status::NothingBetter,
            (true, _) => Status::Infeasible,
            (false, Some(_)) => Status::Feasible,
            (false, None) => Status::Unknown,
        });
        outcome.bound = self.shown(if is_exhausted { ceiling } else { best.bound });
        outcome.value = value.and_then(|value| self.shown(value));
        outcome.point = point;
        outcome.nodes = self.nodes.load(Relaxed);
        outcome.iterations = self.iterations.load(Relaxed);
        outcome
    }
}
