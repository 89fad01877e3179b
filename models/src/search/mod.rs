//! What the methods share. Nothing here knows a particular problem.

pub(crate) mod annealing;
pub(crate) mod beam;
pub(crate) mod column_generation;
pub(crate) mod knapsack;
pub(crate) mod rounding;
pub(crate) mod size_tree;
