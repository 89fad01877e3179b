//! What the methods of one run share: the best verified schedule and the best bound.

use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use ovenbird_solver::{Options, Stop};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::pruning::Pruning;
use crate::{Error, Instance, Progress, Schedule, Settings, Solution, Value, verify};

/// The generator behind every random choice. Its stream is the same on every platform.
pub(crate) type Random = Xoshiro256PlusPlus;

/// What the engine needs for a model, with its copies in the simplex, the tree and presolve.
const BYTES_PER_NONZERO: f64 = 180.0;
const BYTES_PER_LINE: f64 = 500.0;

pub(crate) struct Run<'a> {
    pub(crate) instance: &'a Instance,
    pub(crate) settings: &'a Settings,
    /// Due at the user's limit, and as soon as the gap is closed.
    pub(crate) stop: Stop,
    /// The rules by which exact searches may drop parts of their space.
    pub(crate) pruning: Pruning,
    /// Set by the audit alone, which also turns the heuristics off.
    given_cutoff: Option<Value>,
    began: Instant,
    best: Arc<Mutex<Best>>,
}

#[derive(Default)]
struct Best {
    schedule: Option<(Schedule, Value)>,
    /// Every bound raised, in rising order, so that one that a schedule refutes can be withdrawn.
    claims: Vec<Claim>,
    warnings: Vec<String>,
    #[cfg(test)]
    sabotage: crate::testing::Sabotage,
}

impl Best {
    fn bound(&self) -> Option<Value> {
        self.claims.last().map(|claim| claim.bound)
    }
}

/// That no schedule is better than `bound`.
struct Claim {
    bound: Value,
    /// What it rests on, for the warning if a schedule refutes it.
    kind: &'static str,
}

fn in_units(bytes: f64) -> String {
    if bytes < 1e7 { format!("{:.0} kB", bytes / 1e3) } else { format!("{:.0} MB", bytes / 1e6) }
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
        let stop = settings.stop.within(settings.time_limit.unwrap_or(Duration::MAX));
        let (pruning, began) = (Pruning::default(), Instant::now());
        Self { instance, settings, stop, pruning, given_cutoff: None, began, best: Arc::default() }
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
        let stop = self.settings.stop.within(self.stop.remaining().unwrap_or(Duration::MAX));
        let resumed = Self { stop, best: self.best.clone(), ..*self };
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
        let verdict = verify(self.instance, &schedule);
        if let Some(violation) = verdict.violations.first() {
            return Err(Error::Internal(format!("a method's schedule breaks a rule: {}", violation.message)));
        }
        let (value, mut best) = (verdict.value, self.best());
        if best.schedule.as_ref().is_none_or(|(_, known)| value < *known) {
            best.schedule = Some((schedule, value));
            self.announce(&mut best);
        }
        Ok(value)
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
        let value = best.schedule.as_ref().map(|(_, value)| *value);
        if let Some(value) = value {
            while let Some(Claim { bound, kind }) = best.claims.pop_if(|claim| claim.bound > value) {
                let warning = format!("{kind} {bound} was withdrawn, since a schedule has value {value}");
                debug_assert!(false, "{warning}");
                best.warnings.push(warning);
            }
        }
        let bound = best.bound();
        self.stop_if_closed(value, bound);
        if let Some(observer) = &self.settings.on_progress {
            observer(&Progress { elapsed: self.began.elapsed(), value, bound });
        }
    }

    fn stop_if_closed(&self, value: Option<Value>, bound: Option<Value>) {
        if value.zip(bound).is_some_and(|(value, bound)| value.gap_to(bound) <= self.settings.gap) {
            self.stop.interrupt();
        }
    }

    pub(crate) fn warn(&self, warning: String) {
        self.best().warnings.push(warning);
    }

    pub(crate) fn schedule(&self) -> Option<Schedule> {
        self.best().schedule.as_ref().map(|(schedule, _)| schedule.clone())
    }

    pub(crate) fn value(&self) -> Option<Value> {
        self.best().schedule.as_ref().map(|(_, value)| *value)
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
        let bytes = BYTES_PER_LINE * (rows + columns) + BYTES_PER_NONZERO * nonzeros;
        let limit = self.settings.memory_limit as f64;
        if bytes <= limit {
            return Ok(());
        }
        Err(Error::TooLarge(format!(
            "the model of `{method}` would be too large: about {rows:.0} rows, {columns:.0} columns and \
             {nonzeros:.0} nonzeros, or {} against a limit of {}; use `auto`",
            in_units(bytes),
            in_units(limit)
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
        let best = self.best();
        match (best.schedule.clone(), best.bound()) {
            (Some((schedule, value)), Some(bound)) => {
                Ok(Solution { schedule, value, bound, warnings: best.warnings.clone() })
            }
            _ => Err(Error::Internal("the method ended without a schedule and a bound".to_owned())),
        }
    }
}
