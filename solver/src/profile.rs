//! Where the time goes, kernel by kernel.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// A part of the engine whose time is counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Kernel {
    /// LU factorisation of a basis.
    Factorisation,
    /// The Forrest–Tomlin update of the factors.
    FactorUpdate,
    /// Solving with the basis.
    Ftran,
    /// Solving with the transposed basis.
    Btran,
    /// Forming a row of the tableau.
    Price,
    /// Choosing the leaving row, or the entering column in the primal simplex.
    RowChoice,
    /// The ratio test.
    RatioTest,
    /// Updating the edge weights.
    WeightUpdate,
    /// Updating values and reduced costs.
    ValueUpdate,
    /// Looking for columns to add, in sifting and column generation.
    ColumnPricing,
    /// The interior-point method, which leads the simplex method to a basis on hard LPs.
    InteriorPoint,
    /// Presolve and postsolve.
    Presolve,
    /// Propagating bounds in the tree.
    Propagation,
    /// Learning from empty nodes.
    ConflictAnalysis,
    /// Finding and choosing cuts and lazy rows.
    Separation,
    /// Choosing how to split a node, with the simplex kernels that strong branching calls.
    Branching,
    /// Looking for points, with the simplex kernels and the searches that this calls.
    Heuristics,
    /// Moving from one node to another.
    NodeSwitch,
    /// Searching without LPs, by propagation and learnt clauses.
    ClauseSearch,
}

impl Kernel {
    /// The name in tables and JSON.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Factorisation => "factorisation",
            Self::FactorUpdate => "factor-update",
            Self::Ftran => "ftran",
            Self::Btran => "btran",
            Self::Price => "price",
            Self::RowChoice => "row-choice",
            Self::RatioTest => "ratio-test",
            Self::WeightUpdate => "weight-update",
            Self::ValueUpdate => "value-update",
            Self::ColumnPricing => "column-pricing",
            Self::InteriorPoint => "interior-point",
            Self::Presolve => "presolve",
            Self::Propagation => "propagation",
            Self::ConflictAnalysis => "conflict-analysis",
            Self::Separation => "separation",
            Self::Branching => "branching",
            Self::Heuristics => "heuristics",
            Self::NodeSwitch => "node-switch",
            Self::ClauseSearch => "clause-search",
        }
    }
}

/// What one kernel has cost.
#[derive(Clone, Copy, Debug, Default)]
pub struct KernelCost {
    calls: u64,
    time: Duration,
    density_sum: f64,
    density_samples: u64,
}

impl KernelCost {
    /// How often the kernel ran.
    pub fn calls(&self) -> u64 {
        self.calls
    }

    /// Its time, summed over threads.
    pub fn time(&self) -> Duration {
        self.time
    }

    /// The mean share of nonzeros in its result, where that has a meaning.
    pub fn density(&self) -> Option<f64> {
        (self.density_samples > 0).then(|| self.density_sum / self.density_samples as f64)
    }
}

/// Collects kernel costs from every solve that holds a clone. The default is off, and reads no clock.
#[derive(Clone, Debug, Default)]
pub struct Profiler(Option<Arc<Mutex<BTreeMap<Kernel, KernelCost>>>>);

impl Profiler {
    /// A profiler that records.
    pub fn on() -> Self {
        Self(Some(Arc::default()))
    }

    /// The costs so far, by name, for each kernel that has run. The kernels may differ from release to release.
    pub fn costs(&self) -> Vec<(&'static str, KernelCost)> {
        let Some(costs) = &self.0 else { return Vec::new() };
        let costs = costs.lock().unwrap_or_else(PoisonError::into_inner);
        costs.iter().map(|(kernel, &cost)| (kernel.name(), cost)).collect()
    }

    /// Runs `work` and charges its time to `kernel`.
    #[doc(hidden)]
    pub fn time<T>(&self, kernel: Kernel, work: impl FnOnce() -> T) -> T {
        let began = self.begin();
        let result = work();
        self.end(kernel, began, || None);
        result
    }

    #[inline]
    pub(crate) fn begin(&self) -> Option<Instant> {
        self.0.as_ref().map(|_| Instant::now())
    }

    #[inline]
    pub(crate) fn end(&self, kernel: Kernel, began: Option<Instant>, density: impl FnOnce() -> Option<f64>) {
        if let Some(began) = began {
            self.record(kernel, began.elapsed(), density());
        }
    }

    #[cold]
    fn record(&self, kernel: Kernel, time: Duration, density: Option<f64>) {
        let Some(costs) = &self.0 else { return };
        let mut costs = costs.lock().unwrap_or_else(PoisonError::into_inner);
        let cost = costs.entry(kernel).or_default();
        cost.calls += 1;
        cost.time += time;
        cost.density_sum += density.unwrap_or(0.0);
        cost.density_samples += u64::from(density.is_some());
    }
}
