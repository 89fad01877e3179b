//! An instance as read, with the place that each part came from, so that faults can name it.

use ovenbird::{Changeover, Fault, Flow, Instance, Job, Machine, Objective, Place, Quantity};

use super::limits::{self, LONGEST_NAME, MOST_STAGES};
use super::names::Names;
use super::report::{FileId, Quoted, Report, Spot};
use super::table::Mapping;
use crate::clock::Clock;
use crate::failure::Failure;

/// Jobs, machines or changeovers, with their rows.
pub(super) struct Part<T> {
    pub(super) file: FileId,
    pub(super) items: Vec<T>,
    rows: Vec<u64>,
    /// For a table, each field and how messages name its column.
    labels: Vec<(String, String)>,
}

impl<T> Default for Part<T> {
    fn default() -> Self {
        Self::new(FileId::default())
    }
}

impl<T> Part<T> {
    pub(super) fn new(file: FileId) -> Self {
        Self { file, items: Vec::new(), rows: Vec::new(), labels: Vec::new() }
    }

    pub(super) fn of_table(file: FileId, mapping: &Mapping) -> Self {
        let labels = mapping.columns.iter().map(|column| (column.field.clone(), column.label.clone()));
        Self { labels: labels.collect(), ..Self::new(file) }
    }

    pub(super) fn push(&mut self, item: T, row: u64) {
        self.items.push(item);
        self.rows.push(row);
    }

    fn spot(&self, index: usize, field: &str) -> Spot<'_> {
        let label = self.labels.iter().find(|(own, _)| own == field).map(|(_, label)| label.as_str());
        Spot { file: self.file, row: self.rows.get(index).copied(), field: label }
    }
}

#[derive(Default)]
pub(super) struct Draft {
    pub(super) capacity: Option<Quantity>,
    pub(super) objective: Option<Objective>,
    pub(super) flow: Option<Flow>,
    pub(super) jobs: Part<Job>,
    pub(super) machines: Part<Machine>,
    pub(super) changeovers: Part<Changeover>,
    pub(super) clock: Clock,
    /// What was assumed or merged, which the result repeats.
    pub(super) remarks: Vec<String>,
    /// Whether the table has setups and no sizes, so that a machine holds one job unless told otherwise.
    pub(super) may_assume_capacity: bool,
}

impl Draft {
    /// Checks the rules, and fails with these faults and all that reading found.
    pub(super) fn build(&mut self, report: &mut Report) -> Result<Instance, Failure> {
        self.check_limits(report);
        let (has_machines, whole) = (!self.machines.items.is_empty(), self.jobs.file.whole());
        let own_capacities = self.machines.items.iter().filter(|machine| machine.capacity.is_some()).count();
        if self.capacity.is_none() && own_capacities == 0 && self.may_assume_capacity {
            self.capacity = Some(Quantity::ONE);
            self.remarks.push(
                "the capacity is 1, since there are setups and no sizes; --capacity changes that".into(),
            );
        } else if self.capacity.is_some() && has_machines && own_capacities == self.machines.items.len() {
            report.warn(whole, "the shared capacity has no effect, since every machine has its own");
        }
        for (one, other) in
            Names::new(self.jobs.items.iter().filter_map(|job| job.family.as_deref())).look_alikes()
        {
            let (one, other) = (Quoted(one), Quoted(other));
            report.warn(
                whole,
                format_args!("the families {one} and {other} are typed differently, so they share no batch"),
            );
        }
        let mut builder = Instance::builder()
            .jobs(std::mem::take(&mut self.jobs.items))
            .machines(std::mem::take(&mut self.machines.items))
            .changeovers(std::mem::take(&mut self.changeovers.items));
        if let Some(capacity) = self.capacity {
            builder = builder.capacity(capacity);
        }
        if let Some(objective) = self.objective {
            builder = builder.objective(objective);
        }
        if let Some(flow) = self.flow {
            builder = builder.flow(flow);
        }
        let instance = builder.build().map_err(|invalid| {
            for fault in &invalid.faults {
                report.fault(self.spot(fault), format_args!("{}{}", fault.message, remedy(fault)));
            }
            report.failure()
        })?;
        report.check()?;
        self.remarks.iter().for_each(|remark| report.note(whole, remark));
        instance.warnings().iter().for_each(|warning| report.warn(whole, warning));
        Ok(instance)
    }

    fn check_limits(&self, report: &mut Report) {
        let mut check_name = |name: &str, spot: Spot<'_>| {
            if name.len() > LONGEST_NAME && name.chars().count() > LONGEST_NAME {
                report.fault(spot, limits::too_many("characters in this name", LONGEST_NAME));
            }
        };
        for (index, job) in self.jobs.items.iter().enumerate() {
            check_name(&job.name, self.jobs.spot(index, "job"));
            job.family.iter().for_each(|family| check_name(family, self.jobs.spot(index, "family")));
        }
        for (index, machine) in self.machines.items.iter().enumerate() {
            check_name(&machine.name, self.machines.spot(index, "machine"));
        }
        if let Some(index) = self.jobs.items.iter().position(|job| job.times.len() > MOST_STAGES) {
            report.fault(self.jobs.spot(index, "time"), limits::too_many("stages", MOST_STAGES));
        }
    }

    fn spot(&self, fault: &Fault) -> Spot<'_> {
        match fault.place {
            Place::Job(index) => self.jobs.spot(index, fault.field),
            Place::Machine(index) => self.machines.spot(index, fault.field),
            Place::Changeover(index) => self.changeovers.spot(index, fault.field),
            _ => self.jobs.file.whole(),
        }
    }
}

/// What to do on the command line, where the rule alone does not make that plain.
fn remedy(fault: &Fault) -> &'static str {
    let says = |words: &str| fault.message.contains(words);
    match fault.field {
        "capacity" if says("no capacity") => "; give --capacity N",
        "size" if says("larger than") => "; split the job, or raise the capacity",
        "job" => "; give each job its own name",
        "due" if says("no due date") => "; give it one, or choose another --objective",
        "machines" if says("unknown machine") => "; check the name, and list the machines with --machines",
        "setup" if says("same family") => "; a family has one setup time",
        _ => "",
    }
}
