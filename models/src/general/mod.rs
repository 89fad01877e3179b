//! Every instance, under all the rules.

mod auto;
mod auto_routes;
mod bottlenecks;
mod bounds;
mod deadlines;
mod dispatch;
mod earliest;
mod exact;
mod flow_line;
mod local_search;
mod network;
mod partial_plan;
mod plan;
mod plant;
mod polish;
mod prefix;
mod priced;
mod queues;
mod reach;
mod replan;
mod routes;
mod rules;
mod salvage;
mod searcher;
mod shares;
mod special_cases;
mod structure;
#[cfg(test)]
mod tests;
mod time_indexed;
mod time_points;
mod timing;

pub(crate) use polish::polish;
pub(crate) use replan::replan;
pub(crate) use searcher::{offer_first, quick_bound, solve as search_locally};

use crate::Method;
use crate::features::Features;

const SUPPORTS: Features = Features::all();

pub(crate) const METHODS: &[Method] = &[
    Method::new("auto", SUPPORTS, "local search, bounds, exact search and exact windows, by turns")
        .solving(auto::solve),
    Method::new("local-search", SUPPORTS, "dispatching, then annealing with moves, swaps, splits and merges")
        .solving(searcher::solve),
    Method::new(
        "time-indexed",
        rules::ONE_STAGE,
        "a time-indexed MIP under all the rules of one stage, with priced batches",
    )
    .formulated::<time_indexed::TimeIndexed>()
    .solving(time_indexed::solve),
];
