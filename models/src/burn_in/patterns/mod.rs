//! The LP over batch patterns, and what is built on it: bounds by level, dives, and a tree.

mod coarse;
mod dive;
mod knapsack;
mod level_bounds;
mod master;
mod prices;
mod tree;

pub(super) use coarse::interpolated_prices;
pub(super) use level_bounds::LevelBounds;
pub(super) use master::{Goal, Master};
pub(super) use prices::{Limits, Prices};
pub(super) use tree::Tree;

/// How far from a whole number an LP value may lie and still count as one. It steers, and proves nothing.
const WHOLE: f64 = 1e-5;

fn is_whole(value: f64) -> bool {
    (value - value.round()).abs() <= WHOLE
}
