//! Branch-and-price for the largest lateness on one machine without setups, and with releases only if all jobs are due
//! together.
//!
//! Batches run in order of their earliest due dates, so a schedule is only a partition of the jobs. A largest
//! lateness gives each prefix of the jobs a deadline, by which the batches that hold one of them must be done.

mod branching;
mod candidates;
mod cuts;
mod dive;
mod master;
mod pricing;
mod problem;
mod restrictions;
mod tree;
mod turns;

pub(super) use self::turns::Deadlines;
