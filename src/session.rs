//! One run of a command: its clock, its stop, and the settings that follow from the shared flags.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{process, thread};

use ovenbird::Settings;
use ovenbird::solver::{Profiler, Stop};

use crate::flags::SharedFlags;
use crate::terminal;

/// Files of so many bytes in all are always read, so that even a limit of 0 gives a schedule.
const ALWAYS_READ: u64 = 250_000;
/// Reading larger ones, or a pipe, may overrun the time limit by this much.
const READING_GRACE: Duration = Duration::from_millis(600);
/// What shells report for a program that Ctrl-C ended.
const INTERRUPTED: i32 = 130;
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
        let stop = flags.time_limit.or(default_limit).map_or_else(Stop::default, Stop::after);
        let (interrupted, mut first) = (stop.clone(), None);
        let handler = ctrlc::set_handler(move || {
            let is_second = first.get_or_insert_with(Instant::now).elapsed() > REPEAT_WINDOW;
            if is_second || !HAS_INPUT.load(Ordering::Relaxed) {
                terminal::error("interrupted before there was a result");
                process::exit(INTERRUPTED);
            }
            interrupted.interrupt();
        });
        if let Err(error) = handler {
            terminal::warn(format_args!("Ctrl-C will end the run without a result: {error}"));
        }
        let profiler = if flags.profile { Profiler::on() } else { Profiler::default() };
        Self { flags, stop, profiler, began: Instant::now() }
    }

    /// Runs `read`, and ends the program if the time limit or Ctrl-C comes first.
    ///
    /// A reader can wait on a pipe for ever, so it is watched from outside. Nothing is written yet.
    pub(crate) fn reading<T>(&self, inputs: &[&Path], read: impl FnOnce() -> T) -> T {
        let (_still_reading, finished) = mpsc::channel::<()>();
        let length = |path: &&Path| path.metadata().ok().filter(|file| file.is_file()).map(|file| file.len());
        let is_small =
            inputs.iter().map(length).sum::<Option<u64>>().is_some_and(|total| total <= ALWAYS_READ);
        if let Some(remaining) = self.stop.remaining().filter(|_| !is_small) {
            thread::spawn(move || {
                if finished.recv_timeout(remaining + READING_GRACE) == Err(RecvTimeoutError::Timeout) {
                    terminal::error("the time ran out while reading the input; raise --time-limit");
                    process::exit(1);
                }
            });
        }
        let input = read();
        HAS_INPUT.store(true, Ordering::Relaxed);
        input
    }

    /// The time since the command began.
    pub(crate) fn elapsed(&self) -> Duration {
        self.began.elapsed()
    }

    /// The settings for a scheduling method. Their `threads` and `memory_limit` hold the defaults.
    pub(crate) fn settings(&self, method: &str) -> Settings {
        let mut settings = Settings::default();
        settings.method = method.to_owned();
        (settings.stop, settings.time_limit) = (self.stop.clone(), None);
        settings.gap = self.flags.gap;
        settings.threads = self.flags.threads.map_or(settings.threads, usize::from);
        settings.seed = self.flags.seed;
        settings.memory_limit = self.flags.memory_limit.unwrap_or(settings.memory_limit);
        settings.profiler = self.profiler.clone();
        settings
    }
}
