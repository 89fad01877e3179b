//! The quick bound and schedule from which the methods start.

use super::plan::Packing;
use super::pruning_rules::SPLIT_JOBS;
use super::successive_knapsack::{self, WARM_UP_WORK};
use super::view::View;
use super::{local_search, split_jobs};
use crate::Error;
use crate::run::Run;

/// The trials of the local search in a warm-up: for each job, and in all.
const WARM_UP_TRIALS: u64 = 2000;
const MOST_WARM_UP_TRIALS: u64 = 2_000_000;

/// The tightened view, once the run has its split-jobs bound.
pub(super) fn bounded_view(run: &Run<'_>) -> View {
    let view = View::new(run).tightened();
    if run.pruning.applies(SPLIT_JOBS) {
        run.raise_bound(view.unit * split_jobs::safe_bound(&view));
    }
    view
}

pub(super) fn offer_knapsacks(run: &Run<'_>, view: &View, most_work: u64) -> Result<Vec<Packing>, Error> {
    let plan = successive_knapsack::plan(view, &run.stop, most_work);
    view.offer(run, &plan)?;
    Ok(plan)
}

/// Yang's start for the heuristics.
pub(super) fn start_from_knapsacks(run: &Run<'_>) -> Result<(), Error> {
    offer_knapsacks(run, &bounded_view(run), WARM_UP_WORK).map(drop)
}

/// The start for the exact methods: the same, after a short local search.
pub(super) fn warm_up(run: &Run<'_>) -> Result<(), Error> {
    let view = bounded_view(run);
    if !run.uses_heuristics() {
        return Ok(());
    }
    let plan = offer_knapsacks(run, &view, WARM_UP_WORK)?;
    let trials = MOST_WARM_UP_TRIALS.min(WARM_UP_TRIALS * run.instance.job_count());
    view.offer(run, &local_search::anneal(run, &view, &plan, trials, &mut run.random(0)))
}
