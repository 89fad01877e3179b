//! An instance as read, with the place that each part came from, so that faults can name it.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::limits::{self, LONGEST_NAME, MOST_STAGES};
use super::names::Names;
use super::own::OwnColumns;
use super::report::{FileId, Quoted, Report, Spot};
use super::table::Mapping;
use crate::clock::Clock;
use crate::failure::Failure;
use crate::{
    Changeover, Fault, FixedBatch, Flow, Instance, Job, Machine, Objective, Place, Quantity, SetupRule,
};

/// Jobs, machines or changeovers, with their rows.
pub(super) struct Part<T> {
    pub(super) file: FileId,
    pub(super) items: Vec<T>,
    rows: Vec<u64>,
    /// For a job of several rows, the row of each operation.
    operation_rows: FxHashMap<usize, Vec<u64>>,
    /// For JSON, where each item begins in the text.
    pub(super) offsets: Vec<usize>,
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
        Self {
            file,
            items: Vec::new(),
            rows: Vec::new(),
            operation_rows: FxHashMap::default(),
            offsets: Vec::new(),
            labels: Vec::new(),
        }
    }

    pub(super) fn of_table(file: FileId, mapping: &Mapping) -> Self {
        let labels = mapping.columns.iter().map(|column| (column.field.clone(), column.label.clone()));
        Self { labels: labels.collect(), ..Self::new(file) }
    }

    pub(super) fn push(&mut self, item: T, row: u64) {
        self.items.push(item);
        self.rows.push(row);
    }

    pub(super) fn push_routed(&mut self, item: T, rows: Vec<u64>) {
        self.push(item, rows.iter().copied().min().unwrap_or_default());
        self.operation_rows.extend((rows.len() > 1).then_some((self.items.len() - 1, rows)));
    }

    /// Replaces the items by up to so many copies of each, which keep their rows.
    pub(super) fn repeat(&mut self, times: usize, copy: impl Fn(&T, usize) -> Option<T>) {
        let (items, rows) = (std::mem::take(&mut self.items), std::mem::take(&mut self.rows));
        for (index, item) in items.iter().enumerate() {
            for item in (0..times).filter_map(|number| copy(item, number)) {
                self.items.push(item);
                self.rows.extend(rows.get(index));
            }
        }
    }

    pub(super) fn spot(&self, index: usize, field: &str) -> Spot<'_> {
        let label = self.labels.iter().find(|(own, _)| own == field).map(|(_, label)| label.as_str());
        Spot { file: self.file, row: self.rows.get(index).copied(), field: label }
    }

    fn place(&self, index: usize, field: &str) -> (Spot<'_>, Option<usize>) {
        (self.spot(index, field), self.offsets.get(index).copied())
    }
}

/// Finds a key in JSON from its object's offset and operation: its line, and whether it is there.
pub(super) type Locate<'a> = &'a dyn Fn(usize, Option<usize>, &str) -> Option<(u64, bool)>;

#[derive(Default)]
pub(super) struct Draft {
    pub(super) capacity: Option<Quantity>,
    pub(super) objective: Option<Vec<(Objective, Quantity)>>,
    pub(super) setup_rule: Option<SetupRule>,
    pub(super) now: Option<Quantity>,
    pub(super) flow: Option<Flow>,
    pub(super) jobs: Part<Job>,
    pub(super) machines: Part<Machine>,
    pub(super) changeovers: Part<Changeover>,
    pub(super) fixed: Part<FixedBatch>,
    pub(super) clock: Clock,
    pub(super) size_unit: Option<String>,
    pub(super) own: OwnColumns,
    /// What was assumed or merged, which the result repeats.
    pub(super) remarks: Vec<String>,
    /// Whether the table has setups and no sizes, so that a machine holds one job unless told otherwise.
    pub(super) may_assume_capacity: bool,
    /// Whether sizes are cells that show per cents.
    pub(super) has_per_cent_cells: bool,
    /// The heading of weights that may be masses, and whether a quantity stands in for the sizes.
    pub(super) bare_weight: Option<(String, bool)>,
    /// The machines of each group.
    pub(super) groups: BTreeMap<String, Vec<String>>,
    /// The machines whose rows in a table have hours, and those that have an overrun rule.
    pub(super) has_own_hours: FxHashSet<String>,
    pub(super) has_own_overrun: FxHashSet<String>,
}

impl Draft {
    /// The family of each job and operation that has one.
    pub(super) fn families(&self) -> impl Iterator<Item = &str> {
        self.jobs.items.iter().flat_map(families_of)
    }

    pub(super) fn initial_families(&self) -> impl Iterator<Item = &str> {
        self.machines.items.iter().filter_map(|machine| machine.initial.as_deref())
    }

    /// Forgives a table of machines for typing the jobs' families differently.
    pub(super) fn respell_initial_families(&mut self, report: &mut Report) {
        if self.initial_families().next().is_some() {
            let (names, spot) =
                (Names::new(self.jobs.items.iter().flat_map(families_of)), self.machines.file.whole());
            for family in self.machines.items.iter_mut().filter_map(|machine| machine.initial.as_mut()) {
                *family = names.respell(family, spot, report).to_owned();
            }
        }
    }

    pub(super) fn sets_up_every_batch(&self) -> bool {
        self.setup_rule == Some(SetupRule::EveryBatch)
    }

    /// Checks the rules, and fails with these faults and all that reading found.
    pub(super) fn build(&mut self, locate: Locate<'_>, report: &mut Report) -> Result<Instance, Failure> {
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
        for (one, other) in Names::new(self.families()).look_alikes() {
            let (one, other) = (Quoted(one), Quoted(other));
            report.warn(
                whole,
                format_args!("the families {one} and {other} are typed differently, so they share no batch"),
            );
        }
        let mut builder = Instance::builder()
            .jobs(std::mem::take(&mut self.jobs.items))
            .machines(std::mem::take(&mut self.machines.items))
            .changeovers(std::mem::take(&mut self.changeovers.items))
            .fixed(std::mem::take(&mut self.fixed.items))
            .setup_rule(self.setup_rule.unwrap_or_default())
            .now(self.now.unwrap_or_default());
        if let Some(capacity) = self.capacity {
            builder = builder.capacity(capacity);
        }
        if let Some(terms) = self.objective.take() {
            builder = builder.objective_terms(terms);
        }
        if let Some(flow) = self.flow {
            builder = builder.flow(flow);
        }
        let instance = builder.build().map_err(|invalid| {
            for fault in &invalid.faults {
                self.report_fault(fault, locate, report);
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
            families_of(job).for_each(|family| check_name(family, self.jobs.spot(index, "family")));
        }
        for (index, machine) in self.machines.items.iter().enumerate() {
            check_name(&machine.name, self.machines.spot(index, "machine"));
        }
        if let Some(index) = self.jobs.items.iter().position(|job| job.times.len() > MOST_STAGES) {
            report.fault(self.jobs.spot(index, "time"), limits::too_many("stages", MOST_STAGES));
        }
    }

    fn report_fault(&self, fault: &Fault, locate: Locate<'_>, report: &mut Report) {
        let field = fault.field;
        let ((mut spot, offset), operation) = match fault.place {
            Place::Job(index) => (self.jobs.place(index, field), None),
            Place::Operation(index, position) => (self.jobs.place(index, field), Some(position)),
            Place::Machine(index) => (self.machines.place(index, field), None),
            Place::Changeover(index) => (self.changeovers.place(index, field), None),
            Place::Fixed(index) => (self.fixed.place(index, field), None),
            _ => ((self.jobs.file.whole(), matches!(field, "now" | "objective").then_some(0)), None),
        };
        if let Place::Operation(index, position) = fault.place {
            spot.row = self.jobs.operation_rows.get(&index).map(|rows| rows[position]).or(spot.row);
        }
        let key = format!("key {}", Quoted(field));
        if let Some((line, has_key)) = offset.and_then(|offset| locate(offset, operation, field)) {
            (spot.row, spot.field) = (Some(line), has_key.then_some(key.as_str()));
        }
        report.fault(spot, format_args!("{}{}", fault.message, remedy(fault)));
    }
}

fn families_of(job: &Job) -> impl Iterator<Item = &str> {
    job.family.as_deref().into_iter().chain(job.operations.iter().filter_map(|own| own.family.as_deref()))
}

/// What to do on the command line, where the rule alone does not make that plain.
fn remedy(fault: &Fault) -> &'static str {
    let says = |words: &str| fault.message.contains(words);
    match fault.field {
        "capacity" if says("no capacity") => "; give --capacity N",
        "size" if says("larger than") => "; split the job, or raise the capacity",
        "job" => "; give each job its own name, or number its rows in a column `operation`",
        "due" if says("no due date") => "; give it one, or choose another --objective",
        "machines" if says("unknown machine") => "; check the name, and list the machines with --machines",
        "time" if says("has no time") => "; give it one, or a recipe for its family",
        "setup" if says("same family") => "; a family has one setup time",
        _ => "",
    }
}
