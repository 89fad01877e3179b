//! One machine, incompatible families, weighted completion time.

mod abf;
mod auto;
mod branch_and_price;
mod generalized_assignment;
mod greedy;
mod horizon;
mod loading;
mod local_search;
mod plan;
mod positions;
mod ratio_classes;
mod spf;
mod split_jobs;
mod successive_knapsack;
#[cfg(test)]
mod tests;
mod tif;
mod tifm;
mod view;

use abf::Assignment;
use horizon::{EveryPeriod, SumsOfTimes};
use ovenbird_solver::Column;
use plan::Packing;
use positions::Positions;
use ratio_classes::RatioClasses;
use spf::SetPartitioning;
use tif::TimeIndexed;
use tifm::BigM;
use view::View;

use crate::features::Features;
use crate::formulation::{self, Formulation, whole_bound};
use crate::run::Run;
use crate::{Error, Method, Problem};

/// The knapsacks of a warm-up end after about a tenth of a second.
const WARM_UP_WORK: u64 = 30_000_000;
/// The trials of the local search in a warm-up: for each job, and in all.
const WARM_UP_TRIALS: u64 = 2000;
const MOST_WARM_UP_TRIALS: u64 = 2_000_000;

/// The time-indexed methods bound and export the paper's model, and solve it without its useless start times.
const SUPPORTS: Features = Problem::FamilyBatching.supports();

pub(crate) const METHODS: &[Method] = &[
    Method::new("auto", SUPPORTS, "the ratio-class model, solved family by family; by far the fastest")
        .solving(auto::solve),
    Method::new("ratio-classes", SUPPORTS, "a MIP with no time axis, which counts batches by weight ÷ time")
        .formulated::<RatioClasses<false>>()
        .solving(formulation::solve::<RatioClasses<true>>),
    Method::new("abf", SUPPORTS, "Yang's assignment-based formulation").formulated::<Assignment>(),
    Method::new("tif", SUPPORTS, "Yang's time-indexed formulation")
        .formulated::<TimeIndexed<EveryPeriod, false>>()
        .solving(formulation::solve::<TimeIndexed<SumsOfTimes, false>>),
    Method::new("tifv", SUPPORTS, "the time-indexed formulation with a capacity row for each period")
        .formulated::<TimeIndexed<EveryPeriod, true>>()
        .solving(formulation::solve::<TimeIndexed<SumsOfTimes, true>>),
    Method::new("tifm", SUPPORTS, "the time-indexed formulation with big-M rows")
        .formulated::<BigM<EveryPeriod>>()
        .solving(formulation::solve::<BigM<SumsOfTimes>>),
    Method::new("spf", SUPPORTS, "Yang's set-partitioning formulation; its bound comes by column generation")
        .formulated::<SetPartitioning<EveryPeriod>>()
        .solving(formulation::solve::<SetPartitioning<SumsOfTimes>>)
        .bounding(branch_and_price::relaxation),
    Method::new("branch-and-price", SUPPORTS, "Yang's branch-and-price on the set-partitioning formulation")
        .solving(branch_and_price::solve)
        .bounding(branch_and_price::relaxation),
    Method::new("positions", SUPPORTS, "Dobson's linearised integer program, for tiny instances")
        .formulated::<Positions>(),
    Method::new("cg-heuristic", SUPPORTS, "the MIP over the columns generated at the root")
        .solving(branch_and_price::heuristic),
    Method::new("proximity", SUPPORTS, "proximity search on the time-indexed formulation").solving(proximity),
    Method::new("greedy", SUPPORTS, "Dobson's first fit by weight ÷ size").solving(|run| {
        let view = bounded_view(run);
        view.offer(run, &greedy::plan(&view))
    }),
    Method::new(
        "successive-knapsack",
        SUPPORTS,
        "Dobson's heuristic that makes each batch the heaviest left",
    )
    .solving(|run| offer_knapsacks(run, &bounded_view(run), u64::MAX).map(drop)),
    Method::new(
        "generalized-assignment",
        SUPPORTS,
        "Dobson's heuristic that loads and orders batches by turns",
    )
    .solving(|run| generalized_assignment::solve(run, &bounded_view(run))),
    Method::new("split-jobs", SUPPORTS, "Dobson's bound, in which jobs may be split between batches")
        .bounding(|run| {
            let view = View::new(run.instance);
            Ok(split_jobs::bound(&view) * view.unit.to_f64())
        }),
];

/// The tightened view, once the run has its split-jobs bound.
fn bounded_view(run: &Run<'_>) -> View {
    let view = View::new(run.instance).tightened();
    run.raise_bound(view.unit * split_jobs::exact_bound(&view));
    run.raise_bound(whole_bound(split_jobs::bound(&view), view.unit));
    view
}

fn offer_knapsacks(run: &Run<'_>, view: &View, most_work: u64) -> Result<Vec<Packing>, Error> {
    let plan = successive_knapsack::plan(view, &run.stop, most_work);
    view.offer(run, &plan)?;
    Ok(plan)
}

/// Yang's start for the heuristics.
fn start_from_knapsacks(run: &Run<'_>) -> Result<(), Error> {
    offer_knapsacks(run, &bounded_view(run), WARM_UP_WORK).map(drop)
}

/// The start for the exact methods: the same, after a short local search.
fn warm_up(run: &Run<'_>) -> Result<(), Error> {
    let view = bounded_view(run);
    let plan = offer_knapsacks(run, &view, WARM_UP_WORK)?;
    let trials = MOST_WARM_UP_TRIALS.min(WARM_UP_TRIALS * run.instance.job_count());
    view.offer(run, &local_search::anneal(run, &view, &plan, trials, &mut run.random(0)))
}

/// Yang's section 5.
fn proximity(run: &Run<'_>) -> Result<(), Error> {
    start_from_knapsacks(run)?;
    let (tif, model) = TimeIndexed::<SumsOfTimes, false>::build(run)?;
    formulation::search(run, &tif, &model, &run.engine_options(), |search| search.run_proximity()).map(drop)
}

fn heed_stop(run: &Run<'_>) -> Result<(), Error> {
    if run.is_done() { Err(Error::Stopped) } else { Ok(()) }
}

fn is_chosen(binary: f64) -> bool {
    binary > 0.5
}

/// From binary columns by family, job and option: each (family, option, job) that a point chooses.
fn choices(columns: &[Vec<Vec<Column>>], point: &[f64]) -> Vec<(usize, usize, usize)> {
    let mut chosen = Vec::new();
    for (family, jobs) in columns.iter().enumerate() {
        for (job, options) in jobs.iter().enumerate() {
            let option = options.iter().position(|column| is_chosen(point[column.index()]));
            chosen.extend(option.map(|option| (family, option, job)));
        }
    }
    chosen
}
