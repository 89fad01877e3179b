//! Stages with one machine each, under the rules of format version 1 and any `flow` rule.
//!
//! The plant's items go job by job, and its machines are the stages.

#[cfg(test)]
mod audit;
mod exact;
mod moves;
mod start;

pub(super) use self::exact::{MOST_JOBS, search};
pub(super) use self::moves::Stages;
pub(super) use self::start::{offer_first, offer_repaired};
