//! The reductions that only MIPs get. They keep an optimal point, but not the duals.

pub(super) mod bound_tightening;
pub(super) mod clique_merging;
pub(super) mod clique_tightening;
mod cliques;
pub(super) mod coefficient_tightening;
pub(super) mod congruences;
pub(super) mod divisibility;
pub(super) mod dominated_columns;
#[cfg(test)]
mod equation_tests;
mod equations;
pub(super) mod implied_integers;
mod lattice;
pub(super) mod lattice_reformulation;
pub(super) mod nested_rows;
pub(super) mod probing;
mod propagator;
