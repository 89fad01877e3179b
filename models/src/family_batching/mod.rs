//! One machine, incompatible families, weighted completion time.

mod abf;
mod auto;
mod branch_and_price;
mod candidates;
mod common;
mod generalized_assignment;
mod greedy;
mod horizon;
mod loading;
mod local_search;
mod plan;
mod positions;
mod pruning_rules;
mod ratio_classes;
mod spf;
mod split_jobs;
mod successive_knapsack;
#[cfg(test)]
mod tests;
mod tif;
mod tifm;
mod view;
mod warm_up;

use abf::Assignment;
use horizon::{EveryPeriod, SumsOfTimes, Undominated};
use positions::Positions;
use ratio_classes::RatioClasses;
use spf::SetPartitioning;
use tif::TimeIndexed;
use tifm::BigM;
use view::View;
use warm_up::{bounded_view, offer_knapsacks, start_from_knapsacks};

use crate::features::Features;
use crate::formulation::{self, Formulation};
use crate::run::Run;
use crate::{Error, Method, Problem};

const SUPPORTS: Features = Problem::FamilyBatching.supports();

/// The time-indexed methods bound and export the paper's model, and solve it without its useless columns.
pub(crate) const METHODS: &[Method] = &[
    Method::new("auto", SUPPORTS, "the ratio-class model, solved family by family; by far the fastest")
        .solving(auto::solve),
    Method::new("ratio-classes", SUPPORTS, "a MIP with no time axis, which counts batches by weight ÷ time")
        .formulated::<RatioClasses<false>>()
        .solving(formulation::solve::<RatioClasses<true>>),
    Method::new("abf", SUPPORTS, "Yang's assignment-based formulation").formulated::<Assignment>(),
    Method::new("tif", SUPPORTS, "Yang's time-indexed formulation")
        .formulated::<TimeIndexed<EveryPeriod, false>>()
        .solving(formulation::solve::<TimeIndexed<Undominated, false>>),
    Method::new("tifv", SUPPORTS, "the time-indexed formulation with a capacity row for each period")
        .formulated::<TimeIndexed<EveryPeriod, true>>()
        .solving(formulation::solve::<TimeIndexed<Undominated, true>>),
    Method::new("tifm", SUPPORTS, "the time-indexed formulation with big-M rows")
        .formulated::<BigM<EveryPeriod>>()
        .solving(formulation::solve::<BigM<SumsOfTimes>>),
    Method::new("spf", SUPPORTS, "Yang's set-partitioning formulation; its bound comes by column generation")
        .formulated::<SetPartitioning<EveryPeriod>>()
        .solving(formulation::solve::<SetPartitioning<Undominated>>)
        .bounding(branch_and_price::relaxation),
    Method::new("branch-and-price", SUPPORTS, "Yang's branch-and-price on the set-partitioning formulation")
        .solving(branch_and_price::solve::<Undominated>)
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
            let view = View::new(run);
            Ok(split_jobs::bound(&view) * view.unit.to_f64())
        }),
];

/// Yang's section 5.
fn proximity(run: &Run<'_>) -> Result<(), Error> {
    start_from_knapsacks(run)?;
    let (tif, model) = TimeIndexed::<SumsOfTimes, false>::build(run)?;
    formulation::search(run, &tif, &model, &run.engine_options(), |search| search.run_proximity()).map(drop)
}
