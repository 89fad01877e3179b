//! The settings of one run.

use std::sync::Arc;
use std::time::Duration;

use ovenbird_solver::{Profiler, Stop};

use crate::{Schedule, Value};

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
    /// The deadline and the interrupt. The default stops 60 seconds after the settings were made.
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
    /// Collects the engine's time by kernel.
    pub profiler: Profiler,
    /// Called whenever the value or the bound improves.
    pub on_progress: Option<Observer>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            method: "auto".to_owned(),
            stop: Stop::after(Duration::from_secs(60)),
            gap: 0.0,
            threads: std::thread::available_parallelism().map_or(1, usize::from),
            seed: 0,
            memory_limit: 4_000_000_000,
            start: None,
            profiler: Profiler::default(),
            on_progress: None,
        }
    }
}
