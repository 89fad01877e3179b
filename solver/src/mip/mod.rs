//! Branch-and-cut.

mod plugins;

pub use plugins::{Brancher, Child, Heuristic, LazyRows, Node, Priced, Pricer, Prices};

use crate::{Error, Model, Options, Outcome};

/// How much work goes into a part of the search that only speeds it up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effort {
    /// None.
    Off,
    /// Only what is cheap.
    Low,
    /// As much as pays on most models.
    #[default]
    Normal,
}

/// The state of a running search.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// Nodes solved.
    pub nodes: u64,
    /// Nodes waiting.
    pub open: u64,
    /// The objective of the best point.
    pub value: Option<f64>,
    /// No point has a better objective than this.
    pub bound: Option<f64>,
    /// The best point, when it has just been found.
    pub new_point: Option<&'a [f64]>,
}

/// A tree search, set up step by step.
pub struct Search<'a>(&'a Model, &'a Options);

impl<'a> Search<'a> {
    /// Prepares a search.
    pub fn new(model: &'a Model, options: &'a Options) -> Self {
        Self(model, options)
    }

    /// Offers a first point. One that is not feasible is passed over.
    pub fn start(self, _point: Vec<f64>) -> Self {
        self
    }

    /// Calls `report` at every better point, and now and then in between.
    pub fn on_progress(self, _report: impl Fn(&Progress<'_>) + Sync + 'a) -> Self {
        self
    }

    /// Sets the effort on cutting planes.
    pub fn cuts(self, _effort: Effort) -> Self {
        self
    }

    /// Sets the effort on the tree's own heuristics.
    pub fn heuristics(self, _effort: Effort) -> Self {
        self
    }

    /// States that the best objective, with its constant, is a whole multiple of `step`.
    pub fn objective_step(self, _step: f64) -> Self {
        self
    }

    /// Always takes the deepest node next.
    pub fn depth_first(self) -> Self {
        self
    }

    /// Adds rows on demand.
    pub fn lazy_rows(self, _rows: &'a dyn LazyRows) -> Self {
        self
    }

    /// Adds columns on demand.
    pub fn pricer(self, _pricer: &'a dyn Pricer) -> Self {
        self
    }

    /// Lets `brancher` split nodes.
    pub fn brancher(self, _brancher: &'a dyn Brancher) -> Self {
        self
    }

    /// Lets `heuristic` propose points.
    pub fn heuristic(self, _heuristic: &'a dyn Heuristic) -> Self {
        self
    }

    /// Runs branch-and-cut.
    pub fn run(self) -> Result<Outcome, Error> {
        Err(Error::Numerical("the tree is not built yet".into()))
    }

    /// Runs proximity search with an incumbent.
    pub fn run_proximity(self) -> Result<Outcome, Error> {
        self.run()
    }
}
