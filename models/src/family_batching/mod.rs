//! One machine, incompatible families, weighted completion time.

mod greedy;
mod horizon;
mod knapsack;
mod plan;
mod spf;
mod split_jobs;
mod successive_knapsack;
mod tif;
mod view;

use horizon::{EveryPeriod, SumsOfTimes};
use ovenbird_solver::Column;
use spf::SetPartitioning;
use tif::TimeIndexed;
use view::View;

use crate::formulation::{self, whole_bound};
use crate::run::Run;
use crate::{Error, Method};

/// The knapsacks of a warm-up end after about a tenth of a second.
const WARM_UP_WORK: u64 = 30_000_000;

pub(crate) const METHODS: &[Method] = &[
    Method::new("auto", "the fastest way to a proof").solving(warm_up),
    Method::new("tif", "Yang's time-indexed formulation")
        .formulated::<TimeIndexed<EveryPeriod, false>>()
        .solving(formulation::solve::<TimeIndexed<SumsOfTimes, false>>),
    Method::new("tifv", "the time-indexed formulation with a capacity row for each period")
        .formulated::<TimeIndexed<EveryPeriod, true>>()
        .solving(formulation::solve::<TimeIndexed<SumsOfTimes, true>>),
    Method::new("spf", "Yang's set-partitioning formulation, over every batch and start time")
        .formulated::<SetPartitioning<EveryPeriod>>()
        .solving(formulation::solve::<SetPartitioning<SumsOfTimes>>),
    Method::new("proximity", "proximity search on the time-indexed formulation").solving(|run| {
        formulation::solve_with::<TimeIndexed<SumsOfTimes, false>>(run, |search| search.run_proximity())
    }),
    Method::new("greedy", "Dobson's first fit by weight ÷ size").solving(|run| {
        let view = bounded_view(run);
        view.offer(run, &greedy::plan(&view))
    }),
    Method::new("successive-knapsack", "Dobson's heuristic that makes each batch the heaviest left").solving(
        |run| {
            let view = bounded_view(run);
            view.offer(run, &successive_knapsack::plan(&view, &run.stop, u64::MAX))
        },
    ),
    Method::new("split-jobs", "Dobson's bound, in which jobs may be split between batches").bounding(|run| {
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

/// Yang's start for every method: the successive knapsack schedule.
fn warm_up(run: &Run<'_>) -> Result<(), Error> {
    let view = bounded_view(run);
    view.offer(run, &successive_knapsack::plan(&view, &run.stop, WARM_UP_WORK))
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
