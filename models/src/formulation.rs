//! Solving, bounding and exporting, written once for every MIP formulation.

use std::sync::OnceLock;

use ovenbird_solver::{Effort, Model, Options, Outcome, Progress, Search, Status, solve_relaxation};

use crate::features::Features;
use crate::run::Run;
use crate::search::rounding::safe_ceil;
use crate::{Error, Schedule, Value};

/// The engine's bounds are trusted to this many objective steps, plus this share of their size. See [`whole_bound`].
const BOUND_SLACK: f64 = 1e-4;
const RELATIVE_BOUND_SLACK: f64 = 5e-10;

/// A MIP whose optimum, times [`unit`](Self::unit), is the value of the best schedule.
pub(crate) trait Formulation: Sized + Sync {
    /// Offers a quick schedule and a quick bound, so that there is an answer however early the stop.
    fn warm_up(run: &Run<'_>) -> Result<(), Error>;

    /// Checks the size first, and returns [`Error::Stopped`] if the stop comes while building.
    fn build(run: &Run<'_>) -> Result<(Self, Model), Error>;

    /// The worth of 1 in the model's objective. The best schedule's value is a whole multiple of it.
    fn unit(&self) -> Value;

    /// The point for a schedule, if the model holds it or one as good.
    fn encode(&self, run: &Run<'_>, schedule: &Schedule) -> Option<Vec<f64>>;

    /// A schedule that is no worse than the point's objective.
    fn decode(&self, run: &Run<'_>, point: &[f64]) -> Schedule;
}

/// Rounds a bound from the engine up to a whole number of units, allowing for its inexactness.
///
/// The allowance is trusted, not derived. The engine's bound is the objective of a basis that its simplex finds dual
/// feasible in floating point, within a tolerance of 1e-7 on the scaled model. Nothing checks that again in exact
/// arithmetic, nor the cuts, the presolve and the rays that declare a node infeasible. What is assumed is that all of
/// this raises no bound by more than 1e-4 of a step plus 5e-10 of its size. The engine's own pruning allows about as
/// much, and the cross-check and the audits test it.
///
/// At [`LARGEST_MAGNITUDE`] the allowance is half a step. From twice that on it is a whole step or more, so that a
/// bound no longer meets the optimum. A model whose rows hold larger numbers than its objective must pass
/// [`check_magnitude`] for those too. A sum that a method works out itself takes a derived margin from
/// `search::rounding` instead.
pub(crate) fn whole_bound(bound: f64, unit: Value) -> Value {
    unit * safe_ceil(bound, BOUND_SLACK + RELATIVE_BOUND_SLACK * bound.abs())
}

/// Past this many steps, floating point no longer tells one step from the next in a model's rows.
pub(crate) const LARGEST_MAGNITUDE: f64 = 1e9;

/// Refuses a model whose times or objective would run to more steps than the engine can tell apart.
pub(crate) fn check_magnitude(method: &str, steps: f64) -> Result<(), Error> {
    if steps <= LARGEST_MAGNITUDE {
        return Ok(());
    }
    Err(Error::TooLarge(format!(
        "the numbers in the model of `{method}` would be too large: about {steps:.1e} times their common \
         step, against a limit of {LARGEST_MAGNITUDE:.0e}; round the input, or use `auto`"
    )))
}

/// The whole of a named exact method.
pub(crate) fn solve<F: Formulation>(run: &Run<'_>) -> Result<(), Error> {
    solve_with::<F>(run, |search| search.run())
}

/// Warms up, builds the model, and lets `drive` run the search.
pub(crate) fn solve_with<F: Formulation>(
    run: &Run<'_>,
    drive: impl FnOnce(Search<'_>) -> Result<Outcome, ovenbird_solver::Error>,
) -> Result<(), Error> {
    F::warm_up(run)?;
    let (formulation, model) = F::build(run)?;
    search(run, &formulation, &model, &run.engine_options(), drive).map(drop)
}

/// Searches a model from the run's best schedule, and hands the run every schedule and bound found.
pub(crate) fn search<F: Formulation>(
    run: &Run<'_>,
    formulation: &F,
    model: &Model,
    options: &Options,
    drive: impl FnOnce(Search<'_>) -> Result<Outcome, ovenbird_solver::Error>,
) -> Result<Status, Error> {
    let encode = |schedule: &Schedule| formulation.encode(run, schedule);
    search_by(run, formulation.unit(), encode, |point| formulation.decode(run, point), model, options, drive)
}

/// [`search`], for a method whose encoding and decoding borrow its view of the instance.
pub(crate) fn search_by(
    run: &Run<'_>,
    unit: Value,
    encode: impl FnOnce(&Schedule) -> Option<Vec<f64>>,
    decode: impl Fn(&[f64]) -> Schedule + Sync,
    model: &Model,
    options: &Options,
    drive: impl FnOnce(Search<'_>) -> Result<Outcome, ovenbird_solver::Error>,
) -> Result<Status, Error> {
    let failure = OnceLock::new();
    let known = run.schedule().filter(|_| run.value() == run.cutoff());
    let start = known.and_then(|schedule| encode(&schedule));
    // A model may leave out schedules that do not beat the cutoff. If it holds one that is as good as the cutoff,
    // its optimum is the instance's, and its bounds are plain ones.
    let cutoff = run.cutoff().filter(|_| start.is_none());
    let raise = |bound: Value| match cutoff {
        Some(cutoff) => run.raise_bound_below(cutoff, bound),
        None => run.raise_bound(bound),
    };
    let absorb = |point: Option<&[f64]>, bound: Option<f64>| {
        if let Some(Err(error)) = point.map(|point| run.offer(decode(point))) {
            failure.get_or_init(|| error);
        }
        if let Some(bound) = bound.filter(|bound| bound.is_finite() && failure.get().is_none()) {
            raise(whole_bound(bound, unit));
        }
    };
    debug_assert!(
        start.as_ref().is_none_or(|point| model.is_feasible(point)),
        "the encoded start is infeasible"
    );
    let mut options = options.clone();
    // Rounded up, since the best schedule's value is a multiple of the unit but the cutoff need not be.
    let cutoff_steps = cutoff.map(|cutoff| -(-cutoff.raw()).div_euclid(unit.raw()) as f64);
    if let Some(steps) = cutoff_steps {
        options.cutoff = Some(steps - 0.5);
    }
    let mut search = Search::new(model, &options)
        .objective_step(1.0)
        .on_progress(|now: &Progress<'_>| absorb(now.new_point, now.bound));
    if let Some(point) = start {
        search = search.start(point);
    }
    if !run.uses_heuristics() {
        search = search.heuristics(Effort::Off);
    }
    let outcome = drive(search)?;
    absorb(outcome.point.as_deref(), outcome.bound);
    if let Some(error) = failure.into_inner() {
        return Err(error);
    }
    // A finished search is trusted no further than any other bound, so it proves nothing past the engine's precision.
    match (outcome.status, outcome.value, cutoff_steps) {
        (Status::Optimal, Some(value), _) => raise(whole_bound(value.round(), unit)),
        (Status::NothingBetter, _, Some(steps)) => raise(whole_bound(steps, unit)),
        (Status::Infeasible, _, None) if may_be_infeasible(run) => {}
        (Status::Infeasible | Status::Unbounded, ..) => {
            return Err(Error::Internal(format!(
                "the engine calls a schedulable model {:?}",
                outcome.status
            )));
        }
        _ => {}
    }
    Ok(outcome.status)
}

fn may_be_infeasible(run: &Run<'_>) -> bool {
    run.value().is_none() && run.instance.features().intersects(Features::DEAD_ENDS)
}

/// Builds the model after a warm-up that cannot end the run, even if it closes the gap.
fn build_alone<F: Formulation>(run: &Run<'_>) -> Result<(F, Model), Error> {
    let scratch = Run::new(run.instance, run.settings);
    F::warm_up(&scratch)?;
    scratch.schedule().map(|schedule| run.offer(schedule)).transpose()?;
    F::build(run)
}

/// The optimum of the LP relaxation, in the user's units.
pub(crate) fn relaxation<F: Formulation>(run: &Run<'_>) -> Result<f64, Error> {
    let (formulation, model) = build_alone::<F>(run)?;
    let outcome = solve_relaxation(&model, &run.engine_options())?;
    match (outcome.status, outcome.value) {
        (Status::Optimal, Some(value)) => Ok(value * formulation.unit().to_f64()),
        (Status::Unknown | Status::Feasible, _) => Err(Error::Stopped),
        (Status::Infeasible, _) if may_be_infeasible(run) => Err(Error::NotApplicable(
            "there is no bound, since the model has no schedule with every job".to_owned(),
        )),
        (status, _) => Err(Error::Internal(format!("the engine calls a schedulable model {status:?}"))),
    }
}

/// The model with its objective in the user's units.
pub(crate) fn export<F: Formulation>(run: &Run<'_>) -> Result<Model, Error> {
    let (formulation, mut model) = build_alone::<F>(run)?;
    let unit = formulation.unit().to_f64();
    model.set_offset(model.offset() * unit);
    for column in model.columns() {
        model.set_cost(column, model.cost(column) * unit);
    }
    Ok(model)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_engine_proves_a_value_only_within_its_precision() {
        let steps = |bound: f64| whole_bound(bound, Value::from_raw(1)).raw();
        assert_eq!([7.000_01, 7.001, -7.5].map(steps), [7, 8, -7]);
        assert_eq!([LARGEST_MAGNITUDE, LARGEST_MAGNITUDE + 0.4].map(steps), [1_000_000_000; 2]);
        assert_eq!(steps(1e11), 100_000_000_000 - 50);
    }
}
