//! Knapsacks with whole sizes and profits in floating point.
//!
//! | Use | When |
//! |---|---|
//! | [`bounded::Knapsack`] | one answer is wanted, and items have copies or are many |
//! | [`table::Table`] | bounds are wanted for every prefix of the items and every room |
//! | [`depth_first::DepthFirst`] | items are few and already sorted, or have side constraints |

pub(crate) mod bounded;
pub(crate) mod depth_first;
pub(crate) mod table;
