//! The LP over batch patterns, and what is built on it: prices, bounds by level, and dives.

mod coarse;
mod dive;
mod knapsack;
mod level_bounds;
mod master;
mod prices;
mod pricing;

pub(super) use coarse::interpolated_prices;
pub(super) use dive::{dive, whole_solution};
pub(super) use level_bounds::LevelBounds;
pub(super) use master::{Master, Termination, WHOLE, is_whole, master_model};
pub(super) use prices::Prices;
pub(super) use pricing::PricingProblem;
