//! The reductions that hold for LPs, and so can restore duals and a basis. They mind integrality in MIPs.

pub(super) mod aggregation;
pub(super) mod doubleton_equation;
pub(super) mod dual_bounds;
pub(super) mod dual_fixing;
pub(super) mod fixed_column;
pub(super) mod forcing_row;
pub(super) mod implied_rows;
mod parallel;
pub(super) mod parallel_columns;
pub(super) mod parallel_rows;
pub(super) mod redundant_row;
pub(super) mod singleton_row;
pub(super) mod slack_column;
pub(super) mod substitution;
pub(super) mod tight_row;
