//! One job at a time, family setups, maximum lateness (Hinder and Mason, 2017).

mod ascent;
mod auto;
mod beam_search;
mod dual_bound;
mod exact_tree;
mod local_search;
mod ordered_batch;
mod paths;
mod prices;
mod pseudocosts;
mod rounding;
mod rules;
mod shop;
mod sparse;
mod states;
#[cfg(test)]
mod tests;
mod time_indexed;

use ordered_batch::{Obip, Variant};
use shop::Shop;
use time_indexed::Tibip;

use crate::features::Features;
use crate::{Method, Problem};

const SUPPORTS: Features = Problem::FamilySetups.supports();

pub(crate) const METHODS: &[Method] = &[
    Method::new(
        "auto",
        SUPPORTS,
        "a sparse ordered-batch model, prices on time, annealing and a search over jobs done per family",
    )
    .solving(auto::solve),
    Method::new("obip", SUPPORTS, "the ordered-batch integer program").formulated::<Obip<false>>(),
    Method::new("cobip", SUPPORTS, "the compact ordered-batch integer program").formulated::<Obip<true>>(),
    Method::new("tibip", SUPPORTS, "the time-indexed batch integer program").formulated::<Tibip>(),
    Method::new("random-rounding", SUPPORTS, "rounds the ordered-batch LP at random, family by family")
        .solving(rounding::random_rounding),
    Method::new("split-rounding", SUPPORTS, "splits large families, then rounds the simplified LP at random")
        .solving(rounding::split_rounding),
    Method::new("ordered-job", SUPPORTS, "the bound of Hariri and Potts, with one setup a family").bounding(
        |run| {
            let shop = Shop::of(run);
            Ok((shop.unit() * i128::from(shop.ordered_job_bound())).to_f64())
        },
    ),
    Method::new("soblp", SUPPORTS, "the bound of the simplified ordered-batch LP").bounding(|run| {
        let shop = Shop::of(run);
        Ok(rounding::relax(run, &shop, Variant::Simplified)?.value * shop.unit().to_f64())
    }),
];
