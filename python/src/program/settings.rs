//! The limits and switches of one solve.

use std::num::NonZero;
use std::sync::LazyLock;
use std::time::Duration;

use ovenbird::solver::{Options, Profiler, Stop};
use pyo3::prelude::*;

const MOST_THREADS: usize = 1024;
/// Asking the system reads several files, which takes as long as a small solve.
static CORES: LazyLock<usize> =
    LazyLock::new(|| std::thread::available_parallelism().map_or(1, NonZero::get));

/// `_program.Settings`. Counts are floats, since users write a limit as `1e6` or as infinity.
#[derive(FromPyObject)]
pub(super) struct Settings {
    time_limit: Option<f64>,
    gap: f64,
    pub(super) absolute_gap: f64,
    node_limit: Option<f64>,
    iteration_limit: Option<f64>,
    threads: Option<f64>,
    seed: f64,
    presolve: bool,
    profile: bool,
}

impl Settings {
    /// The clock starts here.
    pub(super) fn options(&self) -> Result<Options, String> {
        let amounts = [
            ("time limit", self.time_limit),
            ("gap", Some(self.gap)),
            ("absolute gap", Some(self.absolute_gap)),
            ("node limit", self.node_limit),
            ("iteration limit", self.iteration_limit),
            ("number of threads", self.threads),
            ("seed", Some(self.seed)),
        ];
        for (name, amount) in amounts {
            if let Some(amount) = amount.filter(|amount| amount.is_nan() || *amount < 0.0) {
                return Err(format!("the {name} is {amount}, and must be at least 0"));
            }
        }
        let mut options = Options::default();
        let limit = self.time_limit.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        options.stop = limit.map_or_else(Stop::default, Stop::after);
        options.node_limit = self.node_limit.map(|limit| limit as u64);
        options.iteration_limit = self.iteration_limit.map(|limit| limit as u64);
        // As for other solvers, 0 leaves the choice to us.
        options.threads =
            self.threads.map(|count| count as usize).filter(|&count| count > 0).unwrap_or(*CORES);
        if options.threads > MOST_THREADS {
            return Err(format!(
                "the number of threads is {}, and must be at most {MOST_THREADS}",
                options.threads
            ));
        }
        (options.gap, options.seed, options.presolve) = (self.gap, self.seed as u64, self.presolve);
        if self.profile {
            options.profiler = Profiler::on();
        }
        Ok(options)
    }
}
