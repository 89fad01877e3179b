//! Plants in which operations wait for each other: routes, `after`, and stages that are no flow line.

mod graph;
mod job_shop;
mod jobs;
mod moves;
mod sequencing;
mod start;
mod timetable;
mod tree;

#[cfg(test)]
pub(super) use self::job_shop::MACHINE_LOADS;
pub(super) use self::job_shop::{Population, Shop, bound_by_loads};
pub(super) use self::moves::Routed;
#[cfg(test)]
pub(super) use self::sequencing::PAIRWISE_SETUPS;
pub(super) use self::sequencing::{Proof, Windows};
pub(super) use self::start::{offer_first, offer_repaired};
#[cfg(test)]
pub(super) use self::tree::RULES as TREE_RULES;
pub(super) use self::tree::Tree;
