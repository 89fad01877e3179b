//! Branch-and-cut.

use crate::{Error, Model, Options, Outcome};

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

    /// Runs branch-and-cut.
    pub fn run(self) -> Result<Outcome, Error> {
        Err(Error::Numerical("the tree is not built yet".into()))
    }

    /// Runs proximity search with an incumbent.
    pub fn run_proximity(self) -> Result<Outcome, Error> {
        self.run()
    }
}
