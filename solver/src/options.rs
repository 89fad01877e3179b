//! The settings of one solve.

use crate::{Profiler, Stop};

/// How to solve. Start from `Options::default()` and set what differs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The deadline and the interrupt.
    pub stop: Stop,
    /// The tree stops once value and bound differ by at most this share of the value. The default is 0.
    pub gap: f64,
    /// The tree stops after this many nodes.
    pub node_limit: Option<u64>,
    /// [`solve_relaxation`](crate::solve_relaxation) stops after this many iterations. The tree has no such limit.
    #[doc(hidden)]
    pub iteration_limit: Option<u64>,
    /// Only points with a better objective than this are sought.
    pub cutoff: Option<f64>,
    /// Threads for the tree and for a long first LP, 1 by default. With one thread and one seed, a run that finishes is repeatable.
    pub threads: usize,
    /// Seeds perturbation and tie-breaking.
    pub seed: u64,
    /// Whether to reduce the model first.
    pub presolve: bool,
    /// Whether to price and factorise runs of consecutive rows as intervals, where a model has them.
    #[doc(hidden)]
    pub intervals: bool,
    /// Whether to solve an LP with far more columns than rows on a growing subset of them.
    #[doc(hidden)]
    pub sifting: bool,
    /// Collects the time of each kernel.
    pub profiler: Profiler,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            stop: Stop::default(),
            gap: 0.0,
            node_limit: None,
            iteration_limit: None,
            cutoff: None,
            threads: 1,
            seed: 0,
            presolve: true,
            intervals: true,
            sifting: true,
            profiler: Profiler::default(),
        }
    }
}
