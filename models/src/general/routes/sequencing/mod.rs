//! The `cp` engine chooses the machines and the order of batches whose contents are given.
//!
//! Where no two items can share a batch, that is the whole problem, and the engine proves optima. Elsewhere it solves
//! a window of the best plan again.

mod model;
mod proof;
mod windows;

#[cfg(test)]
pub(crate) use self::model::PAIRWISE_SETUPS;
pub(crate) use self::proof::Proof;
pub(crate) use self::windows::Windows;
