//! One oven, jobs of different times and sizes, makespan.

mod auto;
mod beam;
mod bin_packing;
mod branch_and_price;
mod counting;
mod families;
mod first_fit;
mod formulations;
mod incumbent;
mod limits;
mod matching;
mod oven;
mod packing;
mod part;
mod patterns;
mod portfolio;
mod rules;
mod slots;
#[cfg(test)]
mod tests;
mod waste;

use formulations::{ArcFlow, Assignment, CumulativeFlow, RankedAssignment, method};

use crate::features::Features;
use crate::run::Run;
use crate::{Error, Instance, Method, Problem, Value};

const SUPPORTS: Features = Problem::BurnIn.supports();

pub(crate) const METHODS: &[Method] = &[
    Method::new(
        "auto",
        SUPPORTS,
        "a search over batches, priced patterns with diving, and small flow models, in turns",
    )
    .solving(auto::solve)
    .bounding(auto::root_bound),
    method::<CumulativeFlow>("arc flow with the number of batches of at least each time as whole variables"),
    method::<ArcFlow>("the flow model of Trindade et al., with one graph for each distinct time"),
    method::<RankedAssignment>("jobs assigned to the longest job of their batch (MILP1+)"),
    method::<Assignment>("jobs assigned to numbered batches (MILP1); small instances only"),
    Method::new(
        "first-fit",
        SUPPORTS,
        "longest job first, by first fit or best fit, with a bound by counting",
    )
    .solving(first_fit::solve)
    .bounding(counting_bound),
];

/// A bound by counting, on the makespan of the first stage's times in ovens of the first machine's capacity.
fn quick_bound(instance: &Instance) -> Value {
    counting::makespan_bound(&families::Families::new(instance))
}

fn counting_bound(run: &Run<'_>) -> Result<f64, Error> {
    Ok(quick_bound(run.instance).to_f64())
}
