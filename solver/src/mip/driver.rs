//! A search from start to end: the first point, presolve, one tree after another, and the verdict.

use std::sync::atomic::Ordering::Relaxed;

use super::components;
use super::problem::{Fit, fit, minimising, snap};
use super::record::Record;
use super::tree::{self, Ending, Stage, broken_rows};
use super::{Plan, Search};
use crate::presolve::{Presolved, Scope, presolve};
use crate::{Constraint, Error, Model, Options, Outcome, Status};

/// Presolve counts no work of its own, so a nested search is charged this for it.
const PRESOLVE_WORK_PER_NONZERO: u64 = 200;
/// With coefficients this far apart, a presolved model's infeasibility is put to the test, with this much work
/// beyond what the verdict took.
const DOUBTFUL_SPREAD: f64 = 1e4;
const DOUBT_WORK: u64 = 20_000_000;

pub(super) fn solve(search: &Search<'_>, record: &Record<'_>) -> Result<Outcome, Error> {
    match explore(search, record)? {
        Ending::Unbounded => settle_unbounded(search, record),
        ending => match record.outcome(ending == Ending::Exhausted) {
            outcome if outcome.status == Status::Infeasible && search.is_presolved() => {
                doubt_infeasibility(search, outcome, record.work.load(Relaxed))
            }
            outcome => Ok(outcome),
        },
    }
}

/// Presolve can magnify an error that one row is allowed into a breach of another. Where the coefficients are far
/// enough apart for that, the model as given gets a short search of its own, and a full one if that finds a point.
fn doubt_infeasibility(search: &Search<'_>, verdict: Outcome, work: u64) -> Result<Outcome, Error> {
    let sizes = search.model.columns.iter().flat_map(|column| &column.entries).map(|entry| entry.1.abs());
    let (smallest, largest) =
        sizes.fold((f64::INFINITY, 0.0), |ends, size| (size.min(ends.0), size.max(ends.1)));
    if largest < DOUBTFUL_SPREAD * smallest {
        return Ok(verdict);
    }
    let options = Options { presolve: false, ..search.options.clone() };
    let plan = Plan { work_limit: DOUBT_WORK + work, good_enough: f64::MAX, ..search.plan };
    let Some(point) = search_nested(&Search { plan, ..Search::new(search.model, &options) }).point else {
        return Ok(verdict);
    };
    let again = Search { plan: search.plan, ..Search::new(search.model, &options).start(point) };
    solve(&again, &search.record())
}

/// Searches until there is a proof or a limit, and leaves what it finds in the record.
pub(super) fn explore(search: &Search<'_>, record: &Record<'_>) -> Result<Ending, Error> {
    explore_from(search, record, false)
}

/// A component comes out of presolve, so it needs no more of that until it restarts.
fn explore_component(search: &Search<'_>, record: &Record<'_>) -> Result<Ending, Error> {
    explore_from(search, record, true)
}

fn explore_from(search: &Search<'_>, record: &Record<'_>, is_component: bool) -> Result<Ending, Error> {
    let lazy_rows = take_start(search, record)?;
    let mut stage = Stage::first(minimising(search.model), lazy_rows, search.is_presolved());
    loop {
        if search.options.stop.is_due() {
            return Ok(Ending::Limit);
        }
        if stage.is_presolved && (stage.restarts > 0 || !is_component) {
            match presolve(&stage.model, Scope::Mip, search.options) {
                Presolved::Reduced(model, postsolve) => stage.reduce(model, postsolve),
                // A known point refutes that verdict on the whole model, and must not be called optimal for it.
                Presolved::Infeasible(_) if stage.restarts == 0 && record.point().is_some() => {}
                Presolved::Infeasible(_) => return Ok(Ending::Exhausted),
                Presolved::Unchanged | Presolved::UnboundedOrInfeasible => {}
            }
            if let Some(ending) = components::solve(search, record, &mut stage, explore_component)? {
                return Ok(ending);
            }
        }
        match tree::search(search, record, &mut stage)? {
            Ending::Restart => stage.restarts += 1,
            // What could not be solved, or not be carried back, may be presolve's doing.
            Ending::Inconclusive if !stage.reductions.is_empty() => {
                stage = Stage::first(minimising(search.model), Vec::new(), false);
            }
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
    if !search.plugins.implications.is_none_or(|all| all.project(&mut point))
        || fit(model, &point) == Fit::Broken
    {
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
    if search.plugins.implications.is_some() {
        // Such a tree has found the point itself.
        outcome.status = Status::Unbounded;
    } else if outcome.point.is_none() {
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
    pub(super) bound: Option<f64>,
    pub(super) is_complete: bool,
    pub(super) nodes: u64,
    pub(super) iterations: u64,
    pub(super) work: u64,
}

/// Runs a search as a heuristic, so that a failure only means that nothing was found.
pub(super) fn search_nested(search: &Search<'_>) -> Findings {
    let record = search.record();
    let is_complete = explore(search, &record) == Ok(Ending::Exhausted);
    let Outcome { point, bound, nodes, iterations, .. } = record.outcome(is_complete);
    let work = record.work.into_inner() + PRESOLVE_WORK_PER_NONZERO * search.model.nonzeros() as u64;
    Findings { point, bound, is_complete, nodes, iterations, work }
}
