//! Batches that pass through several stages.

mod annealing;
mod auto;
mod batch_then_sequence;
mod beam;
mod bounds;
mod descent;
mod first_fit;
mod greedy;
mod last_batches;
mod line;
mod mip;
mod moves;
mod pairs;
mod partition;
mod paths;
mod permutation;
mod pricing;
mod rules;
mod shop;
#[cfg(test)]
mod tests;
mod timing;

use bounds::Bounds;
use mip::FlowMip;
use shop::Shop;

use crate::features::Features;
use crate::{Method, Problem};

const SUPPORTS: Features = Problem::FlowShop.supports();

pub(crate) const METHODS: &[Method] = &[
    Method::new("auto", SUPPORTS, "iterated greedy and annealing, with an exact search for each flow rule")
        .solving(auto::solve),
    Method::new("flow-mip", SUPPORTS, "the MIP for the instance's flow rule").formulated::<FlowMip>(),
    Method::new("first-fit", SUPPORTS, "shortest-first and longest-first lists, filled first fit")
        .solving(first_fit::solve),
    Method::new("batch-then-sequence", SUPPORTS, "batches by the shortest-first rule, ordered by the MIP")
        .solving(batch_then_sequence::solve),
    Method::new("single-stage", SUPPORTS, "the best bound from one stage alone, with heads and tails")
        .bounding(|run| {
            let shop = Shop::of(run);
            Ok((shop.unit * Bounds::new(&shop).single_stage()).to_f64())
        }),
];
