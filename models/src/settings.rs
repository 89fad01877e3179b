//! The settings of one run.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use ovenbird_solver::{Profiler, Stop};

use crate::{Error, Schedule, Value};

/// The state of a run at a moment when its value or bound improved.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The time since the run began.
    pub elapsed: Duration,
    /// The value of the best schedule.
    pub value: Option<Value>,
    /// No schedule is better than this.
    pub bound: Option<Value>,
}

type Observer = Arc<dyn Fn(&Progress) + Send + Sync>;

/// How to solve. Start from `Settings::default()` and set what differs.
#[derive(Clone)]
#[non_exhaustive]
pub struct Settings {
    /// The method's name. The default is `auto`.
    pub method: String,
    /// How long each call may take. The default is 60 seconds.
    pub time_limit: Option<Duration>,
    /// Ends a call sooner: at its own deadline, or when another thread interrupts it.
    pub stop: Stop,
    /// The run stops once its gap is at most this.
    pub gap: f64,
    /// The most threads to use. The default is one for each core.
    pub threads: usize,
    /// Seeds every random choice.
    pub seed: u64,
    /// A model estimated to need more bytes than this is not built. The default is 4 GB.
    pub memory_limit: u64,
    /// An earlier schedule to replan from. It may lack jobs.
    pub start: Option<Schedule>,
    /// Whether to break ties where jobs have due dates: at the same value, less tardiness, then fewer late jobs,
    /// then fewer batches. It takes up to a second or so of the time limit. The default is true.
    pub polish: bool,
    /// Collects the engine's time by kernel.
    pub profiler: Profiler,
    /// Called whenever the value or the bound improves, from one thread at a time. The run waits for it.
    pub on_progress: Option<Observer>,
}

impl Settings {
    pub(crate) fn validate(&self) -> Result<(), Error> {
        let cause = if self.gap.is_nan() || self.gap < 0.0 {
            format!("the gap is {}, and must be at least 0", self.gap)
        } else if self.threads == 0 {
            "there must be at least one thread".to_owned()
        } else {
            return Ok(());
        };
        Err(Error::InvalidSetting(cause))
    }
}

impl fmt::Debug for Settings {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Settings")
            .field("method", &self.method)
            .field("time_limit", &self.time_limit)
            .field("stop", &self.stop)
            .field("gap", &self.gap)
            .field("threads", &self.threads)
            .field("seed", &self.seed)
            .field("memory_limit", &self.memory_limit)
            .field("polish", &self.polish)
            .finish_non_exhaustive()
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            method: "auto".to_owned(),
            time_limit: Some(Duration::from_secs(60)),
            stop: Stop::default(),
            gap: 0.0,
            threads: std::thread::available_parallelism().map_or(1, usize::from),
            seed: 0,
            memory_limit: 4_000_000_000,
            start: None,
            polish: true,
            profiler: Profiler::default(),
            on_progress: None,
        }
    }
}
