//! The one call under `milp`, `linprog` and the adapters for modelling libraries.

mod arrays;
mod settings;

use std::time::Instant;

use ovenbird::files::KernelRecord;
use ovenbird::solver::internal::complete_start;
use ovenbird::solver::{Error, Model, Options, Outcome, Progress, Search, Status, solve_relaxation};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyTuple;

use crate::run::interruptibly;
use arrays::{Program, numbers, to_bytes};
use settings::Settings;

/// Returns the fields of `_program.Answer`.
#[pyfunction]
#[pyo3(signature = (program, settings, start, on_progress))]
pub(crate) fn solve_program<'py>(
    py: Python<'py>,
    program: &Bound<'py, PyAny>,
    settings: &Bound<'py, PyAny>,
    start: Option<PyBackedBytes>,
    on_progress: Option<&Bound<'py, PyAny>>,
) -> PyResult<Bound<'py, PyTuple>> {
    let began = Instant::now();
    let (program, settings): (Program, Settings) = (program.extract()?, settings.extract()?);
    let (options, absolute_gap) = (settings.options().map_err(PyValueError::new_err)?, settings.absolute_gap);
    let start: Option<Vec<f64>> = start.map(|bytes| numbers(&bytes).collect());
    let own = options.clone();
    let (result, is_interrupted) = interruptibly(py, &options.stop, on_progress, move |link| {
        let model = program.model().map_err(Error::InvalidModel)?;
        solve(&model, start, &own, |now| {
            link.report((began.elapsed().as_secs_f64(), now.value, now.bound));
            if absolute_gap > 0.0 && distance(now.value, now.bound) <= absolute_gap {
                own.stop.interrupt();
            }
        })
    })?;
    let outcome = result.map_err(|error| match error {
        Error::InvalidModel(_) | Error::InvalidOption(_) => PyValueError::new_err(error.to_string()),
        other => PyRuntimeError::new_err(other.to_string()),
    })?;
    let ending = ending(&outcome, &options, absolute_gap);
    let Outcome { value, bound, iterations, nodes, point, duals, reduced_costs, dual_ray, .. } = outcome;
    let [point, duals, reduced_costs, dual_ray] =
        [point, duals, reduced_costs, dual_ray].map(|numbers| numbers.map(|numbers| to_bytes(py, &numbers)));
    let profile = Vec::from_iter(
        KernelRecord::all(&options.profiler)
            .into_iter()
            .map(|row| (row.kernel, row.calls, row.seconds, row.share, row.density)),
    );
    let seconds = began.elapsed().as_secs_f64();
    (
        ending,
        value,
        bound,
        point,
        duals,
        reduced_costs,
        dual_ray,
        iterations,
        nodes,
        seconds,
        profile,
        is_interrupted,
    )
        .into_pyobject(py)
}

fn solve(
    model: &Model,
    start: Option<Vec<f64>>,
    options: &Options,
    report: impl Fn(&Progress<'_>) + Sync,
) -> Result<Outcome, Error> {
    if model.is_lp() {
        return solve_relaxation(model, options);
    }
    let search = Search::new(model, options).on_progress(report);
    match start.and_then(|guess| complete_start(model, &guess, options)) {
        Some(point) => search.start(point).run(),
        None => search.run(),
    }
}

fn distance(value: Option<f64>, bound: Option<f64>) -> f64 {
    value.zip(bound).map_or(f64::INFINITY, |(value, bound)| (value - bound).abs())
}

/// Why the solve ended, as `_program.Ending` names it.
fn ending(outcome: &Outcome, options: &Options, absolute_gap: f64) -> &'static str {
    let allowed = absolute_gap.max(options.gap * outcome.value.map_or(0.0, f64::abs));
    match outcome.status {
        Status::Optimal => "optimal",
        Status::Infeasible => "infeasible",
        Status::Unbounded => "unbounded",
        _ if allowed > 0.0 && distance(outcome.value, outcome.bound) <= allowed => "gap",
        _ if options.stop.is_interrupted() => "stopped",
        _ if options.stop.is_due() => "time-limit",
        _ if options.node_limit.is_some_and(|limit| outcome.nodes >= limit) => "node-limit",
        _ if options.iteration_limit.is_some_and(|limit| outcome.iterations >= limit) => "iteration-limit",
        _ => "numerical",
    }
}
