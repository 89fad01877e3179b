//! The parts of an instance before they are checked.

use super::job::{Flow, Job};
use super::machine::{Changeover, FixedBatch, Machine, SetupRule};
use super::objective::Objective;
use crate::Quantity;

#[derive(Clone, Debug, Default)]
pub(super) struct Given {
    pub(super) capacity: Option<Quantity>,
    pub(super) objective: Option<Vec<(Objective, Quantity)>>,
    pub(super) flow: Option<Flow>,
    pub(super) setup_rule: SetupRule,
    pub(super) now: Quantity,
    pub(super) jobs: Vec<Job>,
    pub(super) machines: Vec<Machine>,
    pub(super) changeovers: Vec<Changeover>,
    pub(super) fixed: Vec<FixedBatch>,
}

impl Given {
    /// The number of stages: that of the first job with times.
    pub(super) fn stages(&self) -> usize {
        self.jobs.iter().map(|job| job.times.len()).find(|&count| count > 0).unwrap_or(1)
    }
}
