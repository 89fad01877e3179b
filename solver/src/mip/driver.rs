//! A search from start to end: the first point, presolve, one tree after another, and the verdict.

use super::problem::{Fit, fit, minimising, snap};
use super::record::Record;
use super::tree::{self, Ending, History, Stage, broken_rows};
use super::{Plan, Search};
use crate::presolve::{Presolved, Scope, presolve};
use crate::{Constraint, Error, Model, Options, Outcome, Status};

/// Presolve counts no work of its own, so a nested search is charged this for it.
const PRESOLVE_WORK_PER_NONZERO: u64 = 200;

pub(super) fn solve(search: &Search<'_>, record: &Record<'_>) -> Result<Outcome, Error> {
    match explore(search, record)? {
        Ending::Unbounded => settle_unbounded(search, record),
        ending => Ok(record.outcome(ending == Ending::Exhausted)),
    }
}

/// Searches until there is a proof or a limit, and leaves what it finds in the record.
pub(super) fn explore(search: &Search<'_>, record: &Record<'_>) -> Result<Ending, Error> {
    let lazy_rows = take_start(search, record)?;
    let model = minimising(search.model);
    let history = History::new(model.columns.len());
    let mut stage = Stage { model, reductions: Vec::new(), history, lazy_rows, restarts: 0 };
    loop {
        if search.options.stop.is_due() {
            return Ok(Ending::Limit);
        }
        if search.options.presolve && search.plugins.is_empty() {
            match presolve(&stage.model, Scope::Mip, search.options) {
                Presolved::Reduced(model, postsolve) => {
                    stage.history = stage.history.of_columns(postsolve.kept_columns());
                    stage.model = model;
                    stage.reductions.push(postsolve);
                }
                // A known point refutes that verdict on the whole model, and must not be called optimal for it.
                Presolved::Infeasible if stage.restarts == 0 && record.point().is_some() => {}
                Presolved::Infeasible => return Ok(Ending::Exhausted),
                Presolved::Unchanged | Presolved::UnboundedOrInfeasible => {}
            }
        }
        match tree::search(search, record, &mut stage)? {
            Ending::Restart => stage.restarts += 1,
            Ending::Failed(error) => return Err(error),
            ending => return Ok(ending),
        }
    }
}

/// Records the start if it is feasible. Returns the lazy rows that it breaks.
pub(super) fn take_start(search: &Search<'_>, record: &Record<'_>) -> Result<Vec<Constraint>, Error> {
    let model = search.model;
    let Some(mut point) = search.start.clone().filter(|point| model.is_feasible(point)) else {
        return Ok(Vec::new());
    };
    snap(model, &mut point);
    if fit(model, &point) == Fit::Broken {
        return Ok(Vec::new());
    }
    let rows = search.plugins.lazy_rows.map(|lazy| lazy.check(&point)).unwrap_or_default();
    if broken_rows(&rows, &point)? == 0 {
        let value = model.sense.sign() * model.objective_at(&point);
        record.improve(point, value);
    }
    Ok(rows)
}

/// With rational data, a model whose relaxation is unbounded is unbounded as soon as it has a point (Meyer 1974).
fn settle_unbounded(search: &Search<'_>, record: &Record<'_>) -> Result<Outcome, Error> {
    if search.plugins.lazy_rows.is_some() {
        let cause = "the relaxation is unbounded without its lazy rows; bound the columns";
        return Err(Error::InvalidModel(cause.to_owned()));
    }
    let mut outcome = record.outcome(false);
    if outcome.point.is_none() {
        let mut model: Model = search.model.clone();
        model.minimise(0.0);
        let options = Options { cutoff: None, ..search.options.clone() };
        let plan = Plan { objective_step: None, ..search.plan };
        let found = Search { plan, ..Search::new(&model, &options) }.run()?;
        if found.status == Status::Infeasible && search.plugins.pricer.is_some() {
            let cause = "the relaxation is unbounded with the priced columns; bound the columns";
            return Err(Error::InvalidModel(cause.to_owned()));
        }
        outcome.nodes += found.nodes;
        outcome.iterations += found.iterations;
        (outcome.status, outcome.point) = (found.status, found.point);
    }
    if outcome.point.take().is_some() {
        outcome.status = Status::Unbounded;
    }
    (outcome.value, outcome.bound) = (None, None);
    Ok(outcome)
}

/// What a search within a search came back with.
#[derive(Debug, Default)]
pub(super) struct Findings {
    pub(super) point: Option<Vec<f64>>,
    pub(super) is_complete: bool,
    pub(super) nodes: u64,
    pub(super) iterations: u64,
    pub(super) work: u64,
}

/// Runs a search as a heuristic, so that a failure only means that nothing was found.
pub(super) fn search_nested(search: &Search<'_>) -> Findings {
    let record = search.record();
    let is_complete = explore(search, &record) == Ok(Ending::Exhausted);
    let Outcome { point, nodes, iterations, .. } = record.outcome(is_complete);
    let work = record.work.into_inner() + PRESOLVE_WORK_PER_NONZERO * search.model.nonzeros() as u64;
    Findings { point, is_complete, nodes, iterations, work }
}
