//! One tree over one presolved model.

mod branching;
mod clause_search;
mod cutting;
mod fixing;
mod frontier;
mod history;
mod implications;
mod learning;
mod node;
mod path;
mod pattern_search;
mod plunge;
mod points;
mod pricing;
mod process;
mod restart;
mod resumable;
mod symmetric;
mod timeline;
mod windows;
mod worker;

use std::sync::{Arc, Mutex};

use frontier::Frontier;
pub(super) use history::History;
use node::OpenNode;
pub(super) use points::broken_rows;
pub use resumable::OpenTree;
pub(super) use resumable::resume;
use timeline::Timeline;
pub(super) use worker::Worker;

use super::Search;
use super::domain::{Inequalities, Side};
use super::grid::Grid;
use super::problem::Problem;
use super::record::Record;
use crate::presolve::Postsolve;
use crate::{Constraint, Error, Model};

/// Why a tree ended.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Ending {
    /// No wanted point is left.
    Exhausted,
    /// No node is left, but some could not be solved.
    Inconclusive,
    Limit,
    /// So many columns are fixed that the rest is better presolved again.
    Restart,
    /// The root's relaxation is unbounded. With implications, the model itself is.
    Unbounded,
    Failed(Error),
}

/// What a tree starts from, and leaves for the next one at a restart.
pub(super) struct Stage {
    /// It minimises.
    pub(super) model: Model,
    /// The way back to the model as given, from last to first.
    pub(super) reductions: Vec<Postsolve>,
    pub(super) history: History,
    pub(super) lazy_rows: Vec<Constraint>,
    pub(super) restarts: u32,
    /// Whether a tree has grown large, so that the roots after it are worth more work.
    pub(super) is_hard: bool,
    /// Whether presolve runs before each tree.
    pub(super) is_presolved: bool,
}

impl Stage {
    pub(super) fn first(model: Model, lazy_rows: Vec<Constraint>, is_presolved: bool) -> Self {
        let history = History::new(model.columns.len());
        Self { model, reductions: Vec::new(), history, lazy_rows, restarts: 0, is_hard: false, is_presolved }
    }

    /// Goes on with a smaller model.
    pub(super) fn reduce(&mut self, model: Model, postsolve: Postsolve) {
        (self.model, self.history) = (model, self.history.of_columns(postsolve.kept_columns()));
        self.reductions.push(postsolve);
    }

    /// A point of the model as given in this stage's columns, where it need not be feasible.
    pub(super) fn reduce_point(&self, point: Vec<f64>) -> Vec<f64> {
        self.reductions.iter().fold(point, |point, step| step.reduce_point(&point))
    }
}

/// What the workers of a tree share.
pub(super) struct Shared<'a> {
    pub(super) search: &'a Search<'a>,
    pub(super) record: &'a Record<'a>,
    pub(super) grid: Grid,
    pub(super) restarts: u32,
    pub(super) is_hard: bool,
    /// Set if the model is time-indexed.
    timeline: Option<Timeline>,
    may_restart: bool,
    reductions: &'a [Postsolve],
    frontier: &'a Frontier,
    /// The best point in the columns of this tree's model, where it need not be feasible.
    guide: Mutex<Option<Arc<[f64]>>>,
    /// The first few gains of branching on each side, each with the worker that saw it.
    early_gains: Mutex<Vec<(usize, Side, f64)>>,
}

pub(super) fn search(search: &Search<'_>, record: &Record<'_>, stage: &mut Stage) -> Result<Ending, Error> {
    let problem = Problem::new(std::mem::take(&mut stage.model));
    if problem.model.columns.iter().any(|variable| variable.lower > variable.upper) {
        return Ok(Ending::Exhausted);
    }
    if search.options.stop.is_due() {
        return Ok(Ending::Limit);
    }
    let has_all_columns = search.plugins.pricer.is_none();
    let inequalities = if has_all_columns { Inequalities::new(&problem) } else { Inequalities::none() };
    let shared = Shared {
        search,
        record,
        grid: Grid::new(&problem.model, search.model, search.plan.objective_step, has_all_columns),
        restarts: stage.restarts,
        is_hard: stage.is_hard,
        timeline: has_all_columns.then(|| Timeline::find(&problem)).flatten(),
        may_restart: stage.is_presolved,
        reductions: &stage.reductions,
        frontier: &Frontier::new(OpenNode::root(record.bound()), search.plan.node_memory),
        early_gains: Mutex::default(),
        guide: Mutex::new(record.point().map(|point| stage.reduce_point(point).into())),
    };
    let history = std::mem::replace(&mut stage.history, History::new(0));
    let mut worker = Worker::new(&shared, &problem, &inequalities, history)?;
    worker.new_rows = std::mem::take(&mut stage.lazy_rows);
    if search.options.threads > 1 && has_all_columns {
        worker.run(search.plan.solo_work);
        run_together(&mut worker, search.options.threads);
    }
    worker.run(u64::MAX);
    let ending = shared.frontier.ending().unwrap_or(Ending::Limit);
    worker.publish_bound();
    if ending == Ending::Restart {
        stage.is_hard |= worker.has_large_tree();
        (stage.model, stage.history) = worker.into_remainder();
    }
    Ok(ending)
}

/// Searches on with copies of a worker. If no thread can be started, the caller goes on alone.
fn run_together(first: &mut Worker<'_>, threads: usize) {
    /// Ends the search when a plug-in panics, so that no worker waits for the lost one.
    struct EndOnExit<'a>(&'a Frontier);
    impl Drop for EndOnExit<'_> {
        fn drop(&mut self) {
            self.0.end(Ending::Limit);
        }
    }
    let frontier = first.shared.frontier;
    if frontier.has_ended() {
        return;
    }
    // Workers block while they wait for nodes, so they must not occupy the caller's pool.
    let Ok(pool) = rayon::ThreadPoolBuilder::new().num_threads(threads - 1).build() else { return };
    let run = |worker: &mut Worker<'_>| {
        let _guard = EndOnExit(frontier);
        worker.run(u64::MAX);
    };
    pool.in_place_scope(|scope| {
        for id in 1..threads {
            let mut helper = first.helper(id);
            scope.spawn(move |_| run(&mut helper));
        }
        run(first);
    });
}
