//! The engine's time by kernel.

use std::cmp::Reverse;

use serde::{Deserialize, Serialize};

use crate::solver::Profiler;

/// One kernel's cost, as a JSON result has it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct KernelRecord {
    /// The kernel's name.
    pub kernel: String,
    /// How often it ran.
    pub calls: u64,
    /// Its time over all threads.
    pub seconds: f64,
    /// Its share of the time of all kernels.
    pub share: f64,
    /// The mean share of nonzeros in its results, where it counts them.
    pub density: Option<f64>,
}

impl KernelRecord {
    /// Every kernel that ran, the dearest first.
    #[doc(hidden)]
    pub fn all(profiler: &Profiler) -> Vec<Self> {
        let mut costs = profiler.costs();
        costs.sort_by_key(|(_, cost)| Reverse(cost.time()));
        let total: f64 = costs.iter().map(|(_, cost)| cost.time().as_secs_f64()).sum();
        let records = costs.iter().map(|&(kernel, ref cost)| Self {
            kernel: kernel.to_owned(),
            calls: cost.calls(),
            seconds: cost.time().as_secs_f64(),
            share: cost.time().as_secs_f64() / total.max(f64::MIN_POSITIVE),
            density: cost.density(),
        });
        records.collect()
    }
}
