//! The one kind of instance.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::given::Given;
use super::job::{Flow, Job};
use super::machine::{Changeover, FixedBatch, Machine, SetupRule};
use super::objective::Objective;
use super::resolved::{ChangeoverKey, ResolvedBatch, ResolvedOperation, Setup, SetupTable};
use crate::Quantity;
use crate::features::Features;

/// Jobs, machines and rules, checked so that each job could run if it were alone.
///
/// Jobs and machines are numbered from 0 as given, and families as they first occur. A number that the
/// instance lacks panics, as indexing a slice does.
#[derive(Clone, Debug)]
pub struct Instance {
    pub(super) given: Given,
    pub(super) terms: Vec<(Objective, Quantity)>,
    pub(super) stages: usize,
    pub(super) capacities: Vec<Quantity>,
    /// Job by job. `first_operations` has each job's first, and last their number.
    pub(super) operations: Vec<ResolvedOperation>,
    pub(super) first_operations: Vec<usize>,
    pub(super) family_names: Vec<Option<String>>,
    /// For each job that comes after others, those.
    pub(super) predecessors: FxHashMap<usize, Vec<usize>>,
    pub(super) setups: SetupTable,
    pub(super) fixed: Vec<ResolvedBatch>,
    pub(super) features: Features,
    pub(super) horizon: Quantity,
    pub(super) warnings: Vec<String>,
}

impl Instance {
    /// The jobs.
    pub fn jobs(&self) -> &[Job] {
        &self.given.jobs
    }

    /// The machines of each stage. There is at least one.
    pub fn machines(&self) -> &[Machine] {
        &self.given.machines
    }

    /// The changeovers, as given.
    pub fn changeovers(&self) -> &[Changeover] {
        &self.given.changeovers
    }

    /// The objective, as given or as follows from the jobs. Of several terms it is the first.
    pub fn objective(&self) -> Objective {
        self.terms[0].0
    }

    /// The objective's terms with their factors. There is at least one.
    pub fn objective_terms(&self) -> &[(Objective, Quantity)] {
        &self.terms
    }

    /// What may change from stage to stage.
    pub fn flow(&self) -> Flow {
        self.given.flow.unwrap_or_default()
    }

    /// When a machine needs a setup.
    pub fn setup_rule(&self) -> SetupRule {
        self.setups.rule
    }

    /// The time before which nothing starts but fixed batches.
    pub fn now(&self) -> Quantity {
        self.given.now
    }

    /// The fixed batches, as given.
    pub fn fixed(&self) -> &[FixedBatch] {
        &self.given.fixed
    }

    /// The number of stages. It is 1 where jobs have routes.
    pub fn stages(&self) -> usize {
        self.stages
    }

    /// A machine's capacity.
    pub fn capacity(&self, machine: usize) -> Quantity {
        self.capacities[machine]
    }

    /// The number of families.
    pub fn family_count(&self) -> usize {
        self.setups.by_family.len()
    }

    /// A job's family. With a route, it is that of the first operation.
    pub fn family_of(&self, job: usize) -> usize {
        self.route(job)[0].family
    }

    /// The setup before a batch of family `to`, on a machine that last ran `from` or nothing. Changeovers that
    /// hold for one machine only are passed over.
    pub fn setup(&self, from: Option<usize>, to: usize) -> Quantity {
        self.setups.between(None, from, to).time
    }

    /// What was given but has no effect.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The number of jobs, with every copy counted.
    pub fn job_count(&self) -> u64 {
        self.jobs().iter().map(|job| job.count).sum()
    }

    /// The oldest version of the file format that can hold it.
    pub fn format_version(&self) -> u32 {
        let has_cost = |changeover: &Changeover| changeover.cost > Quantity::ZERO;
        if Features::VERSION_1.contains(self.features) && !self.changeovers().iter().any(has_cost) {
            1
        } else {
            2
        }
    }

    /// Whether some job has several operations that are not stages, so that batches number their operations.
    pub fn has_routes(&self) -> bool {
        self.stages == 1 && self.operations.len() > self.jobs().len()
    }

    /// A job's operations, or the job at each stage.
    #[doc(hidden)]
    pub fn route(&self, job: usize) -> &[ResolvedOperation] {
        &self.operations[self.operations_of(job)]
    }

    /// The jobs that a job comes after.
    #[doc(hidden)]
    pub fn predecessors(&self, job: usize) -> &[usize] {
        self.predecessors.get(&job).map_or(&[], Vec::as_slice)
    }

    /// The name of a family, which may be one that only a machine's `initial` has.
    #[doc(hidden)]
    pub fn family_name(&self, family: usize) -> Option<&str> {
        self.family_names[family].as_deref()
    }

    /// The family that a machine is set up for at time 0. If no job has it, its number follows the jobs' families.
    #[doc(hidden)]
    pub fn initial_family(&self, machine: usize) -> Option<usize> {
        self.setups.initial[machine]
    }

    /// What comes before a batch of family `to`, on a machine that is set up for `from` or for nothing.
    #[doc(hidden)]
    pub fn setup_on(&self, machine: usize, from: Option<usize>, to: usize) -> Setup {
        self.setups.between(Some(machine), from, to)
    }

    pub(crate) fn features(&self) -> Features {
        self.features
    }

    /// Any sequences of batches that can be timed have ended by then, if each batch starts as early as it can.
    pub(crate) fn horizon(&self) -> Quantity {
        self.horizon
    }

    /// A term's factor in the objective.
    pub(crate) fn factor(&self, term: Objective) -> Quantity {
        self.terms.iter().find(|(own, _)| *own == term).map_or(Quantity::ZERO, |&(_, factor)| factor)
    }

    /// A job's weight.
    pub(crate) fn weight(&self, job: usize) -> Quantity {
        self.jobs()[job].weight.unwrap_or(Quantity::ONE)
    }

    /// All jobs' operations, job by job.
    pub(crate) fn operations(&self) -> &[ResolvedOperation] {
        &self.operations
    }

    /// The numbers of a job's operations among those of all.
    pub(crate) fn operations_of(&self, job: usize) -> Range<usize> {
        self.first_operations[job]..self.first_operations[job + 1]
    }

    /// The fixed batches, by start.
    pub(crate) fn fixed_batches(&self) -> &[ResolvedBatch] {
        &self.fixed
    }

    /// The jobs of each family, by their first operations.
    pub(crate) fn families(&self) -> Vec<Vec<usize>> {
        let mut families = vec![Vec::new(); self.family_count()];
        (0..self.jobs().len()).for_each(|job| families[self.family_of(job)].push(job));
        families
    }

    /// The number of families, with those that only a machine's `initial` has.
    pub(crate) fn family_count_with_initial(&self) -> usize {
        self.family_names.len()
    }

    /// The changeovers that can occur.
    pub(crate) fn changeover_table(&self) -> &FxHashMap<ChangeoverKey, Setup> {
        &self.setups.changeovers
    }

    /// Every time in the instance but the due dates. The earliest timing of any sequence lies on their grid.
    pub(crate) fn times(&self) -> impl Iterator<Item = Quantity> {
        let of_operations = self.operations.iter().flat_map(|operation| {
            let by_machine = operation.options.iter().flatten().map(|option| option.1);
            by_machine.chain([operation.time, operation.wait]).chain(operation.max_wait)
        });
        of_operations
            .chain(self.jobs().iter().map(|job| job.release))
            .chain(self.setups.by_family.iter().copied())
            .chain(self.setups.changeovers.values().map(|setup| setup.time))
            .chain(self.machines().iter().flat_map(Machine::calendar_times))
            .chain(self.fixed.iter().flat_map(|batch| [batch.start, batch.end, batch.length]))
            .chain([self.now()])
    }
}
