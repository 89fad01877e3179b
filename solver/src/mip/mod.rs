//! Branch-and-cut, and branch-and-price on the same tree.

mod components;
mod cuts;
mod domain;
mod driver;
mod encoding;
mod grid;
mod heuristics;
mod lists;
mod plugins;
mod problem;
mod proximity;
mod record;
mod reformulation;
mod relaxation;
mod start;
mod symmetry;
#[cfg(test)]
mod tests;
mod tree;

use std::fmt;

use cuts::Family;
use plugins::Plugins;
pub use plugins::{Brancher, Child, Heuristic, LazyRows, Node, Priced, Pricer, Prices, Prover};
use record::Record;
pub use start::complete_start;
pub use tree::OpenTree;

use crate::{Error, Model, Options, Outcome, Sense};

/// The default ceiling on the memory of open nodes.
const NODE_MEMORY: usize = 1 << 30;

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

impl Effort {
    /// The part of a normal budget that this effort gets.
    fn of(self, budget: u64) -> u64 {
        match self {
            Self::Off => 0,
            Self::Low => budget / 8,
            Self::Normal => budget,
        }
    }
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

type Report<'a> = dyn Fn(&Progress<'_>) + Sync + 'a;

/// How a search goes about its work.
#[derive(Clone, Copy, Debug)]
struct Plan {
    cuts: Effort,
    families: &'static [Family],
    heuristics: Effort,
    objective_step: Option<f64>,
    depth_first: bool,
    uses_symmetry: bool,
    node_memory: usize,
    /// The search is a heuristic of another, so it starts no searches of its own.
    is_nested: bool,
    /// The search is a round of `run_proximity`, and so is after a better point, not a proof.
    is_proximity_round: bool,
    work_limit: u64,
    /// The search ends at a point whose objective, made to minimise, is below this.
    good_enough: f64,
    /// The search takes more threads only after this much work, so that short ones start none.
    solo_work: u64,
    /// A tree can count as large only after this much work.
    large_work: u64,
    /// What the clause search may spend before the root, on any model that it suits.
    first_clause_work: u64,
}

impl Default for Plan {
    fn default() -> Self {
        Self {
            cuts: Effort::Normal,
            families: &Family::ALL,
            heuristics: Effort::Normal,
            objective_step: None,
            depth_first: false,
            uses_symmetry: true,
            node_memory: NODE_MEMORY,
            is_nested: false,
            is_proximity_round: false,
            work_limit: u64::MAX,
            good_enough: f64::NEG_INFINITY,
            solo_work: 10_000_000,
            large_work: 150_000_000,
            first_clause_work: 0,
        }
    }
}

/// A tree search, set up step by step.
///
/// ```
/// use ovenbird_solver::{Model, Options, Search, Status, Variable};
///
/// let mut model = Model::new();
/// let [x, y] = [(); 2].map(|()| model.add_column(Variable::integer(0.0, 10.0)));
/// model.add_row((2.0 * x + 3.0 * y).at_most(13.5));
/// model.maximise(3.0 * x + 5.0 * y);
/// let outcome = Search::new(&model, &Options::default()).start(vec![1.0, 1.0]).run()?;
/// assert_eq!((outcome.status, outcome.value), (Status::Optimal, Some(21.0)));
/// # Ok::<(), ovenbird_solver::Error>(())
/// ```
#[must_use]
pub struct Search<'a> {
    model: &'a Model,
    options: &'a Options,
    start: Option<Vec<f64>>,
    report: Option<Box<Report<'a>>>,
    plugins: Plugins<'a>,
    plan: Plan,
}

impl fmt::Debug for Search<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Search")
            .field("options", self.options)
            .field("plan", &self.plan)
            .finish_non_exhaustive()
    }
}

impl<'a> Search<'a> {
    /// Prepares a search.
    pub fn new(model: &'a Model, options: &'a Options) -> Self {
        Self { model, options, start: None, report: None, plugins: Plugins::default(), plan: Plan::default() }
    }

    /// Offers a first point. One that is not feasible is passed over.
    pub fn start(self, point: Vec<f64>) -> Self {
        Self { start: Some(point), ..self }
    }

    /// Calls `report` at every better point, and now and then in between, from one thread at a time.
    pub fn on_progress(self, report: impl Fn(&Progress<'_>) + Sync + 'a) -> Self {
        Self { report: Some(Box::new(report)), ..self }
    }

    /// Sets the effort on cutting planes.
    pub fn cuts(mut self, effort: Effort) -> Self {
        self.plan.cuts = effort;
        self
    }

    /// Sets the effort on the tree's own heuristics.
    pub fn heuristics(mut self, effort: Effort) -> Self {
        self.plan.heuristics = effort;
        self
    }

    /// States that the best objective, with its constant, is a whole multiple of `step`.
    pub fn objective_step(mut self, step: f64) -> Self {
        self.plan.objective_step = Some(step);
        self
    }

    /// Always takes the deepest node next.
    pub fn depth_first(mut self) -> Self {
        self.plan.depth_first = true;
        self
    }

    /// Sets the memory for open nodes, past which the search goes depth first. The default is 1 GiB.
    pub fn node_memory(mut self, bytes: usize) -> Self {
        self.plan.node_memory = bytes;
        self
    }

    /// Adds rows on demand.
    pub fn lazy_rows(mut self, rows: &'a dyn LazyRows) -> Self {
        self.plugins.lazy_rows = Some(rows);
        self
    }

    /// Adds columns on demand.
    pub fn pricer(mut self, pricer: &'a dyn Pricer) -> Self {
        self.plugins.pricer = Some(pricer);
        self
    }

    /// Lets `brancher` split nodes.
    pub fn brancher(mut self, brancher: &'a dyn Brancher) -> Self {
        self.plugins.brancher = Some(brancher);
        self
    }

    /// Lets `heuristic` propose points.
    pub fn heuristic(mut self, heuristic: &'a dyn Heuristic) -> Self {
        self.plugins.heuristic = Some(heuristic);
        self
    }

    /// Runs branch-and-cut.
    pub fn run(self) -> Result<Outcome, Error> {
        self.validate()?;
        if !self.model.logical.is_empty() {
            return reformulation::solve(&self, |search| search.run());
        }
        driver::solve(&self, &self.record())
    }

    /// Runs proximity search with an incumbent, and branch-and-cut once that has stalled.
    /// With a plug-in, or without binary columns, it is branch-and-cut from the start.
    pub fn run_proximity(self) -> Result<Outcome, Error> {
        self.validate()?;
        if !self.model.logical.is_empty() {
            return reformulation::solve(&self, |search| search.run_proximity());
        }
        proximity::solve(self)
    }

    /// Goes on with a branch-and-price until `prover` pauses it, the stop is due or no node is left. Even after an
    /// error, the tree has lost no node.
    ///
    /// The model must minimise, and be the tree's LP without the priced columns. Other plug-ins are not used.
    #[doc(hidden)]
    pub fn resume(mut self, tree: &mut OpenTree, prover: &'a dyn Prover) -> Result<(), Error> {
        self.validate()?;
        let (model, lp) = (self.model, tree.lp());
        if model.sense != Sense::Minimise
            || model.rows.len() != lp.row_count()
            || model.columns.len() > lp.column_count()
        {
            return Err(Error::InvalidModel("it must minimise, and match the LP of the tree".to_owned()));
        }
        self.plugins = Plugins { prover: Some(prover), ..Plugins::default() };
        let search = self.pricer(prover).brancher(prover);
        search.validate_plugins()?;
        tree::resume(&search, &search.record(), tree)
    }

    /// Plug-ins must see the model as given.
    fn is_presolved(&self) -> bool {
        self.options.presolve && self.plugins.is_empty()
    }

    fn record(&self) -> Record<'_> {
        Record::new(self.model.sense, self.options, self.report.as_deref())
    }

    /// Plug-ins must see the model as given, and a reformulation has other columns and rows.
    fn validate_plugins(&self) -> Result<(), Error> {
        if self.plugins.is_empty() || self.model.logical.is_empty() {
            return Ok(());
        }
        let cause =
            "plug-ins cannot be used with semi-continuous columns, special ordered sets or indicators";
        Err(Error::InvalidOption(cause.to_owned()))
    }

    fn validate(&self) -> Result<(), Error> {
        self.model.validate()?;
        self.validate_plugins()?;
        let Options { gap, cutoff, .. } = *self.options;
        let cause = if gap.is_nan() || gap < 0.0 {
            format!("the gap is {gap}, and must be at least 0")
        } else if cutoff.is_some_and(f64::is_nan) {
            "the cutoff is not a number".to_owned()
        } else if let Some(step) = self.plan.objective_step.filter(|step| !step.is_finite() || *step <= 0.0) {
            format!("the objective's step is {step}, and must be positive")
        } else {
            return Ok(());
        };
        Err(Error::InvalidOption(cause))
    }
}
