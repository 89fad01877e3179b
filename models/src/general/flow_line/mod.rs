//! Stages with one machine each, under any `flow` rule. No batch is fixed.
//!
//! The plant's items go job by job, and its machines are the stages.

#[cfg(test)]
mod audit;
mod exact;
mod moves;
mod start;

pub(super) use self::exact::{MOST_JOBS, SUPPORTS, search};
pub(super) use self::moves::Stages;
pub(super) use self::start::{offer_first, offer_repaired};
