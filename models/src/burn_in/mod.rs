//! One oven, jobs of different times and sizes, makespan.

mod counting;
mod families;
mod first_fit;
mod formulations;
mod oven;
mod packing;
mod standing;
#[cfg(test)]
mod tests;

use formulations::{ArcFlow, Assignment, CumulativeFlow, RankedAssignment, method};
use standing::Standing;

use crate::run::Run;
use crate::{Error, Instance, Method, Value};

pub(crate) const METHODS: &[Method] = &[
    Method::new("auto", "priced patterns, diving and a search over batches, family by family")
        .solving(first_fit::solve)
        .bounding(counting_bound),
    method::<CumulativeFlow>("arc flow with the number of batches of at least each time as whole variables"),
    method::<ArcFlow>("the flow model of Trindade et al., with one graph for each distinct time"),
    method::<RankedAssignment>("jobs assigned to the longest job of their batch (MILP1+)"),
    method::<Assignment>("jobs assigned to numbered batches (MILP1); small instances only"),
    Method::new("first-fit", "longest job first, by first fit or best fit, with a bound by counting")
        .solving(first_fit::solve)
        .bounding(counting_bound),
];

/// A bound by counting, on the makespan of the first stage's times in ovens of the first machine's capacity.
pub(crate) fn quick_bound(instance: &Instance) -> Value {
    counting::makespan_bound(&families::Families::new(instance))
}

fn counting_bound(run: &Run<'_>) -> Result<f64, Error> {
    Ok(quick_bound(run.instance).to_f64())
}
