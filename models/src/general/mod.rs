//! Every instance, under all the rules.

mod auto;
mod bounds;
mod dispatch;
mod exact;
mod local_search;
mod lots;
mod plan;
mod priced;
mod queues;
mod replan;
mod setups;
mod shop;
mod special_cases;
#[cfg(test)]
mod tests;
mod time_indexed;

pub(crate) use local_search::solve as search_locally;
pub(crate) use replan::replan;

use crate::features::Features;
use crate::run::Run;
use crate::{Error, Method, Problem};

const SUPPORTS: Features = Problem::General.supports();

pub(crate) const METHODS: &[Method] = &[
    Method::new("auto", SUPPORTS, "local search, bounds, exact search and exact windows, by turns")
        .solving(auto::solve),
    Method::new("local-search", SUPPORTS, "dispatching, then annealing with moves, swaps, splits and merges")
        .solving(local_search::solve),
    Method::new(
        "time-indexed",
        SUPPORTS.difference(Features::STAGES),
        "a time-indexed MIP under all the rules of one stage, with priced batches",
    )
    .formulated::<time_indexed::TimeIndexed>()
    .solving(time_indexed::solve),
];

/// Gives the run a bound and a schedule however early the stop, and returns the best plan by dispatching.
fn warm_up(run: &Run<'_>, shop: &shop::Shop<'_>) -> Result<plan::Plan, Error> {
    run.raise_bound(shop.value(bounds::quick(shop)));
    dispatch::offer_best(run, shop)
}
