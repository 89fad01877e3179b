//! What the methods of one run share: the best verified schedule and the best bound.

mod best;

use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use ovenbird_solver::internal::MemoryEstimate;
use ovenbird_solver::{Options, Stop};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use self::best::{Best, Claim, Incumbent};
use crate::features::Features;
use crate::pruning::Pruning;
use crate::verify::TieBreakers;
use crate::{Error, Instance, Progress, Schedule, Settings, Solution, Value, verify};

/// The generator behind every random choice. Its stream is the same on every platform.
pub(crate) type Random = Xoshiro256PlusPlus;

pub(crate) struct Run<'a> {
    pub(crate) instance: &'a Instance,
    pub(crate) settings: &'a Settings,
    /// Due when the search's time is up, and as soon as the gap is closed.
    pub(crate) stop: Stop,
    /// Due at the user's limit.
    deadline: Stop,
    /// Whether a schedule of the same value is taken if it does better on the tie-breakers.
    breaks_ties: bool,
    /// The rules by which exact searches may drop parts of their space.
    pub(crate) pruning: Pruning,
    /// Set by the audit alone, which also turns the heuristics off.
    given_cutoff: Option<Value>,
    began: Instant,
    best: Arc<Mutex<Best>>,
}

/// Turns a panic into an error.
pub(crate) fn catching<T>(work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    // All that outlives the work is the run's best, which no panic leaves half changed.
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref().copied());
        Err(Error::Internal(text.unwrap_or("a panic").to_owned()))
    })
}

/// Runs `work` where rayon's parallel calls keep to the user's number of threads.
pub(crate) fn in_pool<T: Send>(
    settings: &Settings,
    work: impl FnOnce() -> Result<T, Error> + Send,
) -> Result<T, Error> {
    let pool =
        rayon::ThreadPoolBuilder::new().num_threads(settings.threads.max(1)).stack_size(64 << 20).build();
    pool.map_err(|error| Error::Internal(format!("cannot start threads: {error}")))?
        .install(|| catching(work))
}

impl<'a> Run<'a> {
    pub(crate) fn new(instance: &'a Instance, settings: &'a Settings) -> Self {
        let deadline = settings.stop.within(settings.time_limit.unwrap_or(Duration::MAX));
        Self {
            instance,
            settings,
            stop: deadline.within(Duration::MAX),
            deadline,
            breaks_ties: false,
            pruning: Pruning::default(),
            given_cutoff: None,
            began: Instant::now(),
            best: Arc::default(),
        }
    }

    /// Ends the search early by this share of its time, but by no more than `most`.
    pub(crate) fn sparing(self, share: f64, most: Duration) -> Self {
        let time =
            self.deadline.remaining().map_or(Duration::MAX, |left| left - left.mul_f64(share).min(most));
        Self { stop: self.deadline.within(time), ..self }
    }

    /// Goes on from the same schedule until the user's limit, whatever the gap, and takes better tie-breakers too.
    pub(crate) fn breaking_ties(&self) -> Self {
        let (stop, deadline) = (self.deadline.within(Duration::MAX), self.deadline.clone());
        Self { stop, deadline, breaks_ties: true, best: self.best.clone(), ..*self }
    }

    /// A run without heuristics, in which only schedules that beat `cutoff` are sought.
    #[cfg(test)]
    pub(crate) fn audited(
        instance: &'a Instance,
        settings: &'a Settings,
        cutoff: Value,
        pruning: Pruning,
    ) -> Self {
        Self { pruning, given_cutoff: Some(cutoff), ..Self::new(instance, settings) }
    }

    /// Whether an exact search may call heuristics. The audit forbids it.
    pub(crate) fn uses_heuristics(&self) -> bool {
        self.given_cutoff.is_none()
    }

    /// Goes on from the same schedule and bound, after a failure that may have stopped this run.
    pub(crate) fn resumed(&self) -> Self {
        let stop = self.deadline.within(self.stop.remaining().unwrap_or(Duration::MAX));
        let resumed = Self { stop, deadline: self.deadline.clone(), best: self.best.clone(), ..*self };
        resumed.stop_if_closed(self.value(), self.bound());
        resumed
    }

    #[cfg(test)]
    pub(crate) fn sabotage(&self, sabotage: crate::testing::Sabotage) {
        self.best().sabotage = sabotage;
    }

    fn best(&self) -> MutexGuard<'_, Best> {
        self.best.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Verifies a schedule, keeps it if it is the best so far, and returns its value.
    pub(crate) fn offer(&self, schedule: Schedule) -> Result<Value, Error> {
        #[cfg(test)]
        let schedule = self.best().sabotage.strike(schedule)?;
        self.consider(schedule, false)
    }

    /// The same for a schedule that may leave jobs out. The fewer it does, the better it is.
    pub(crate) fn offer_incomplete(&self, schedule: Schedule) -> Result<Value, Error> {
        self.consider(schedule, self.instance.features().intersects(Features::DEAD_ENDS))
    }

    fn consider(&self, schedule: Schedule, may_leave_out: bool) -> Result<Value, Error> {
        let verdict = verify(self.instance, &schedule);
        let unscheduled = verdict.unscheduled.as_deref().filter(|_| may_leave_out);
        if let Some(violation) = verdict.violations.first().filter(|_| unscheduled.is_none()) {
            return Err(Error::Internal(format!("a method's schedule breaks a rule: {}", violation.message)));
        }
        let (value, left_out) =
            (verdict.value, unscheduled.unwrap_or_default().iter().map(|job| job.1).sum());
        let rank = |own: &Incumbent| {
            (own.left_out, own.verdict.value, self.breaks_ties.then_some(own.verdict.tie_breakers))
        };
        let (offered, mut best) = (Incumbent { schedule, verdict, left_out }, self.best());
        if best.incumbent.as_ref().is_none_or(|known| rank(&offered) < rank(known)) {
            let before = best.value();
            (best.incumbent, best.improvements) = (Some(offered), best.improvements + 1);
            if best.value() != before {
                self.announce(&mut best);
            }
        }
        Ok(value)
    }

    /// Records that a search which dropped nothing for its cost ran to its end without a complete schedule.
    pub(crate) fn rule_out_complete(&self) {
        let mut best = self.best();
        best.is_infeasible = true;
        self.announce(&mut best);
    }

    /// Whether it is proven that no schedule is complete.
    pub(crate) fn is_infeasible(&self) -> bool {
        self.best().is_infeasible
    }

    /// Records that no schedule is better than `bound`.
    ///
    /// Pass the bound as it was worked out, never clipped to the best value: one that overshoots is a fault, and
    /// clipping would turn it into a proof.
    pub(crate) fn raise_bound(&self, bound: Value) {
        self.record(Claim { bound, kind: "the bound" });
    }

    /// Records that a search which dropped all that cannot beat `cutoff` ran to its end without a schedule that
    /// does. Pass the cutoff that the search last used, not the run's best value of the moment.
    pub(crate) fn rule_out_below(&self, cutoff: Value) {
        self.record(Claim { bound: cutoff, kind: "the proof that nothing beats" });
    }

    /// Records a bound that holds only for the schedules that beat `cutoff`, since the others were dropped.
    pub(crate) fn raise_bound_below(&self, cutoff: Value, bound: Value) {
        if bound < cutoff { self.raise_bound(bound) } else { self.rule_out_below(cutoff) }
    }

    fn record(&self, claim: Claim) {
        let mut best = self.best();
        if best.bound().is_none_or(|known| claim.bound > known) {
            best.claims.push(claim);
            self.announce(&mut best);
        }
    }

    fn announce(&self, best: &mut Best) {
        best.withdraw_refuted();
        let (value, bound) = (best.value(), best.bound());
        self.stop_if_closed(value, bound);
        if let Some(observer) = &self.settings.on_progress {
            observer(&Progress { elapsed: self.began.elapsed(), value, bound });
        }
    }

    fn stop_if_closed(&self, value: Option<Value>, bound: Option<Value>) {
        let is_closed =
            value.zip(bound).is_some_and(|(value, bound)| value.gap_to(bound) <= self.settings.gap);
        if is_closed && !self.breaks_ties {
            self.stop.interrupt();
        }
    }

    pub(crate) fn warn(&self, warning: String) {
        self.best().warnings.push(warning);
    }

    /// The best complete schedule.
    pub(crate) fn schedule(&self) -> Option<Schedule> {
        self.best().complete().map(|incumbent| incumbent.schedule.clone())
    }

    /// The best schedule, while none is complete.
    pub(crate) fn incomplete_schedule(&self) -> Option<Schedule> {
        self.best().incumbent.as_ref().filter(|own| own.left_out > 0).map(|own| own.schedule.clone())
    }

    /// The value of the best complete schedule.
    pub(crate) fn value(&self) -> Option<Value> {
        self.best().value()
    }

    pub(crate) fn tie_breakers(&self) -> Option<TieBreakers> {
        self.best().complete().map(|incumbent| incumbent.verdict.tie_breakers)
    }

    /// How often a better schedule has come, complete or not.
    pub(crate) fn improvements(&self) -> u64 {
        self.best().improvements
    }

    pub(crate) fn bound(&self) -> Option<Value> {
        self.best().bound()
    }

    /// The value that a schedule must beat to be of use. Exact searches prune by this.
    pub(crate) fn cutoff(&self) -> Option<Value> {
        self.value().into_iter().chain(self.given_cutoff).min()
    }

    /// Whether the time is up or the gap is closed.
    pub(crate) fn is_done(&self) -> bool {
        self.stop.is_due()
    }

    /// A generator that depends on the seed and on `stream` alone.
    pub(crate) fn random(&self, stream: u64) -> Random {
        Random::seed_from_u64(self.settings.seed ^ stream.wrapping_mul(0x9e37_79b9_7f4a_7c15))
    }

    pub(crate) fn engine_options(&self) -> Options {
        let mut options = Options::default();
        options.stop = self.stop.clone();
        options.threads = self.settings.threads;
        options.seed = self.settings.seed;
        options.profiler = self.settings.profiler.clone();
        options
    }

    /// Refuses a model of about this size, before it is built, if it would not fit the memory limit.
    pub(crate) fn check_size(
        &self,
        method: &str,
        rows: f64,
        columns: f64,
        nonzeros: f64,
    ) -> Result<(), Error> {
        let estimate = MemoryEstimate::of_size(rows + columns, nonzeros);
        let Some(excess) = estimate.excess_over(self.settings.memory_limit) else { return Ok(()) };
        Err(Error::TooLarge(format!(
            "the model of `{method}` would be too large: about {rows:.0} rows, {columns:.0} columns and \
             {nonzeros:.0} nonzeros, or {excess}; use `auto`"
        )))
    }

    /// Lets `auto` go on when one of its parts declines or fails. A failure becomes a warning.
    pub(crate) fn survive(&self, part: &str, result: Result<(), Error>) {
        if let Err(error @ (Error::Engine(_) | Error::Internal(_))) = result {
            #[cfg(test)]
            assert!(self.best().sabotage.is_planned(), "`{part}` failed: {error}");
            self.warn(format!("`{part}` failed, so the result may be weaker: {error}"));
        }
    }

    /// A copy of the best so far.
    pub(crate) fn finish(&self) -> Result<Solution, Error> {
        self.best().solution()
    }
}

#[cfg(test)]
mod tests;
