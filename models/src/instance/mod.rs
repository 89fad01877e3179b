//! The one kind of instance.

mod builder;
mod faults;
mod parts;
#[cfg(test)]
mod tests;

pub use builder::InstanceBuilder;
pub use faults::{Fault, InvalidInstance, Place};
pub use parts::{Changeover, Flow, Job, Machine, Objective};
use rustc_hash::FxHashMap;

use crate::Quantity;

/// Jobs, machines and rules, checked so that a schedule exists.
///
/// Jobs and machines are numbered from 0 as given, and families as they first occur. A number that the
/// instance lacks panics, as indexing a slice does.
#[derive(Clone, Debug)]
pub struct Instance {
    jobs: Vec<Job>,
    machines: Vec<Machine>,
    changeovers: Vec<Changeover>,
    objective: Objective,
    flow: Flow,
    capacities: Vec<Quantity>,
    job_families: Vec<usize>,
    /// For a job that names its machines, their sorted numbers.
    allowed: Vec<Option<Vec<usize>>>,
    family_setups: Vec<Quantity>,
    changeover_times: FxHashMap<(usize, usize), Quantity>,
    warnings: Vec<String>,
}

impl Instance {
    /// Starts an instance.
    pub fn builder() -> InstanceBuilder {
        InstanceBuilder::default()
    }

    /// The jobs.
    pub fn jobs(&self) -> &[Job] {
        &self.jobs
    }

    /// The machines of each stage. There is at least one.
    pub fn machines(&self) -> &[Machine] {
        &self.machines
    }

    /// The changeovers, as given.
    pub fn changeovers(&self) -> &[Changeover] {
        &self.changeovers
    }

    /// The objective, as given or as follows from the jobs.
    pub fn objective(&self) -> Objective {
        self.objective
    }

    /// What may change from stage to stage.
    pub fn flow(&self) -> Flow {
        self.flow
    }

    /// The number of stages.
    pub fn stages(&self) -> usize {
        self.jobs[0].times.len()
    }

    /// A machine's capacity.
    pub fn capacity(&self, machine: usize) -> Quantity {
        self.capacities[machine]
    }

    /// A job's weight.
    pub(crate) fn weight(&self, job: usize) -> Quantity {
        self.jobs[job].weight.unwrap_or(Quantity::ONE)
    }

    /// The number of families.
    pub fn family_count(&self) -> usize {
        self.family_setups.len()
    }

    /// A job's family.
    pub fn family_of(&self, job: usize) -> usize {
        self.job_families[job]
    }

    /// Whether a job's list of machines, if it has one, holds this machine. Size is another matter.
    pub(crate) fn allows(&self, job: usize, machine: usize) -> bool {
        self.allowed[job].as_ref().is_none_or(|machines| machines.binary_search(&machine).is_ok())
    }

    /// The setup before a batch of family `to`, on a machine that last ran `from` or nothing.
    pub fn setup(&self, from: Option<usize>, to: usize) -> Quantity {
        if from == Some(to) {
            return Quantity::ZERO;
        }
        from.and_then(|from| self.changeover_times.get(&(from, to)).copied())
            .unwrap_or(self.family_setups[to])
    }

    /// What was given but has no effect.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The number of jobs, with every copy counted.
    pub fn job_count(&self) -> u64 {
        self.jobs.iter().map(|job| job.count).sum()
    }

    /// The jobs of each family.
    pub(crate) fn families(&self) -> Vec<Vec<usize>> {
        let mut families = vec![Vec::new(); self.family_count()];
        self.job_families.iter().enumerate().for_each(|(job, &family)| families[family].push(job));
        families
    }

    pub(crate) fn has_releases(&self) -> bool {
        self.jobs.iter().any(|job| job.release > Quantity::ZERO)
    }

    /// The changeovers by the families before and after.
    pub(crate) fn changeover_times(&self) -> &FxHashMap<(usize, usize), Quantity> {
        &self.changeover_times
    }

    /// The sorted machines of a job that names them.
    pub(crate) fn listed_machines(&self, job: usize) -> Option<&[usize]> {
        self.allowed[job].as_deref()
    }

    /// Whether some changeover differs from the setup that it replaces.
    pub(crate) fn has_changeovers(&self) -> bool {
        self.changeover_times.iter().any(|(&(_, to), &time)| time != self.family_setups[to])
    }

    /// Whether any setup or changeover takes time.
    pub(crate) fn has_setups(&self) -> bool {
        self.has_changeovers() || self.family_setups.iter().any(|&setup| setup > Quantity::ZERO)
    }
}
