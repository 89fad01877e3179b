//! What the methods of one run share: the best verified schedule and the best bound.

use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use ovenbird_solver::{Options, Stop};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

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
    began: Instant,
    best: Arc<Mutex<Best>>,
}

#[derive(Default)]
struct Best {
    schedule: Option<(Schedule, Value)>,
    /// Every bound raised, in rising order, so that one that a schedule refutes can be withdrawn.
    bounds: Vec<Value>,
    warnings: Vec<String>,
    #[cfg(test)]
    sabotage: crate::testing::Sabotage,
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

impl<'a> Run<'a> {
    pub(crate) fn new(instance: &'a Instance, settings: &'a Settings) -> Self {
        let stop = settings.stop.within(settings.time_limit.unwrap_or(Duration::MAX));
        Self { instance, settings, stop, began: Instant::now(), best: Arc::default() }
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

    /// Records that no schedule is better than `bound`. A bound above a known schedule is a fault.
    pub(crate) fn raise_bound(&self, bound: Value) {
        let mut best = self.best();
        if best.bounds.last().is_none_or(|&known| bound > known) {
            best.bounds.push(bound);
            self.announce(&mut best);
        }
    }

    fn announce(&self, best: &mut Best) {
        let value = best.schedule.as_ref().map(|(_, value)| *value);
        if let Some(value) = value {
            while let Some(refuted) = best.bounds.pop_if(|bound| *bound > value) {
                debug_assert!(false, "the bound {refuted} exceeds a schedule of value {value}");
                best.warnings
                    .push(format!("the bound {refuted} was withdrawn, since a schedule has value {value}"));
            }
        }
        let bound = best.bounds.last().copied();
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
        self.best().bounds.last().copied()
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
        let Best { schedule, bounds, warnings, .. } = &*self.best();
        match (schedule.clone(), bounds.last()) {
            (Some((schedule, value)), Some(&bound)) => {
                Ok(Solution { schedule, value, bound, warnings: warnings.clone() })
            }
            _ => Err(Error::Internal("the method ended without a schedule and a bound".to_owned())),
        }
    }
}
