//! The tolerances that answers are held to. Those of a single algorithm stand beside it.

/// Bounds of this size or more are infinite, as in MPS files.
pub(crate) const INFINITE_BOUND: f64 = 1e20;

/// How far a returned point may lie outside a bound or a row, relative to the largest number involved.
pub(crate) const FEASIBILITY: f64 = 1e-6;

/// How far from a whole number an integer column may lie before it is rounded.
pub(crate) const INTEGRALITY: f64 = 1e-6;
