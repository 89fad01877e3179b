//! Cuts for networks whose arcs need a fixed charge or whole units of capacity.
//!
//! The graph only chooses which rows to add up. Each cut is derived from that sum, so it holds even where the
//! graph is a poor picture of the model.

mod cut_set;
mod dicut;
mod graph;

pub(super) use cut_set::separate as separate_cut_sets;
pub(super) use dicut::separate as separate_dicuts;
pub(super) use graph::{Graph, find_graphs};
