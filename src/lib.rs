//! A batch-scheduling optimiser on its own LP and MIP engine.

pub use ovenbird_models::*;
pub use ovenbird_solver as solver;
