//! One run of a command: its clock, its stop, and the settings that follow from the shared flags.

use std::path::Path;
use std::process;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::Settings;
use crate::cli::flags::SharedFlags;
use crate::cli::terminal;
use crate::failure::Failure;
use crate::solver::{Profiler, Stop};
use crate::watch::{SEARCH_GRACE, watch};
use crate::write::discard_draft;

/// Files of so many bytes in all are always read, so that even a limit of 0 gives a schedule.
const ALWAYS_READ: u64 = 250_000;
/// How long after the stop work may take that has no result until it ends.
const LAST_GRACE: Duration = Duration::from_millis(600);
/// `timeout` and some terminals signal twice in a row, which is still one request to stop.
const REPEAT_WINDOW: Duration = Duration::from_millis(200);

/// Whether Ctrl-C has a result to wait for.
static HAS_INPUT: AtomicBool = AtomicBool::new(false);

pub(crate) struct Session<'a> {
    pub(crate) flags: &'a SharedFlags,
    /// Due at the time limit and at Ctrl-C.
    pub(crate) stop: Stop,
    /// Records only under `--profile`.
    pub(crate) profiler: Profiler,
    began: Instant,
}

impl<'a> Session<'a> {
    /// Starts the clock. The first Ctrl-C stops the search, and a second ends the program.
    pub(crate) fn begin(flags: &'a SharedFlags, default_limit: Option<Duration>) -> Self {
        let (stop, profiler) = flags.start(default_limit);
        let (interrupted, mut first) = (stop.clone(), None);
        let handler = ctrlc::set_handler(move || {
            let is_second = first.get_or_insert_with(Instant::now).elapsed() > REPEAT_WINDOW;
            if is_second || !HAS_INPUT.load(Ordering::Relaxed) {
                exit(Err(Failure::Interrupted));
            }
            interrupted.interrupt();
        });
        if let Err(error) = handler {
            terminal::warn(format_args!("Ctrl-C will end the run without a result: {error}"));
        }
        Self { flags, stop, profiler, began: Instant::now() }
    }

    /// Runs `read`, and ends the program if the time limit or Ctrl-C comes first.
    pub(crate) fn reading<T>(
        &self,
        inputs: &[&Path],
        read: impl FnOnce() -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let length = |path: &&Path| path.metadata().ok().filter(|file| file.is_file()).map(|file| file.len());
        let is_small =
            inputs.iter().map(length).sum::<Option<u64>>().is_some_and(|total| total <= ALWAYS_READ);
        let input = if is_small { read() } else { self.all_or_nothing("reading the input", read) };
        HAS_INPUT.store(true, Ordering::Relaxed);
        input
    }

    /// Runs work of which a part is worth nothing, and ends the program if the stop comes well before its end.
    pub(crate) fn all_or_nothing<T>(
        &self,
        activity: &str,
        work: impl FnOnce() -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let blame = |failure| if self.stop.is_interrupted() { Failure::Interrupted } else { failure };
        let late = || Failure::Program(format!("the time ran out while {activity}; raise --time-limit"));
        or_exit(&self.stop, LAST_GRACE, work, || Err(blame(late()))).map_err(blame)
    }

    /// The time since the command began.
    pub(crate) fn elapsed(&self) -> Duration {
        self.began.elapsed()
    }

    /// The settings for a scheduling method. Their `threads` and `memory_limit` hold the defaults.
    pub(crate) fn settings(&self, method: &str) -> Settings {
        self.flags.settings(method, self.stop.clone(), self.profiler.clone())
    }
}

/// Runs a search. If it is slow to heed the stop, `deliver` writes what there is, and the program ends.
pub(crate) fn searching<T>(
    stop: &Stop,
    search: impl FnOnce() -> T,
    deliver: impl FnOnce() -> Result<(), Failure> + Send,
) -> T {
    or_exit(stop, SEARCH_GRACE, search, deliver)
}

/// Once `conclude` has begun, this does not return, so nothing is written twice.
fn or_exit<T>(
    stop: &Stop,
    grace: Duration,
    work: impl FnOnce() -> T,
    conclude: impl FnOnce() -> Result<(), Failure> + Send,
) -> T {
    let (result, warning) = watch(stop, grace, work, || exit(conclude()));
    warning.iter().for_each(terminal::warn);
    result
}

/// Shows the message, and returns the exit status.
pub(crate) fn report(failure: &Failure) -> u8 {
    terminal::error(&failure.to_string());
    match failure {
        Failure::Input(_) => 2,
        Failure::Output(_) | Failure::Program(_) => 1,
        // What shells report for a program that Ctrl-C ended.
        Failure::Interrupted => 130,
    }
}

/// Ends the program from any thread, and leaves no file half written.
pub(crate) fn exit(outcome: Result<(), Failure>) -> ! {
    let _no_more_drafts = discard_draft();
    process::exit(outcome.map_or_else(|failure| report(&failure).into(), |()| 0))
}
