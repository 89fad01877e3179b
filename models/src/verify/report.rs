//! The batches under check, and the findings on them.

use crate::instance::ResolvedOperation;
use crate::{Batch, Instance, Quantity};

/// One broken rule.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Violation {
    /// The place in the schedule of the batch at fault, if one is.
    pub batch: Option<usize>,
    /// The rule and how it is broken.
    pub message: String,
}

/// A batch whose references hold, or one run of it.
#[derive(Clone, Copy)]
pub(super) struct Entry<'a> {
    pub(super) index: usize,
    pub(super) batch: &'a Batch,
    pub(super) start: Quantity,
    pub(super) end: Quantity,
    pub(super) repeat: u64,
    /// The lowest number among its operations, and that one's family.
    pub(super) first: usize,
    pub(super) family: usize,
    /// The time of its longest operation.
    pub(super) length: Quantity,
    pub(super) is_fixed: bool,
}

impl Entry<'_> {
    pub(super) fn last_end(&self) -> Quantity {
        self.start + (self.end - self.start) * signed(self.repeat)
    }

    /// Each operation's number in the instance, the operation, and its copies.
    pub(super) fn held<'b>(
        &self,
        instance: &'b Instance,
    ) -> impl Iterator<Item = (usize, &'b ResolvedOperation, u64)> {
        self.batch.members().map(|(job, position, copies)| {
            let number = instance.operations_of(job).start + position;
            (number, &instance.operations()[number], copies)
        })
    }
}

pub(super) fn signed(count: u64) -> i64 {
    i64::try_from(count).unwrap_or(i64::MAX)
}

pub(super) struct Report<'a> {
    pub(super) instance: &'a Instance,
    moment: &'a dyn Fn(Quantity) -> String,
    pub(super) violations: Vec<Violation>,
    pub(super) warnings: Vec<Violation>,
}

impl<'a> Report<'a> {
    pub(super) fn new(instance: &'a Instance, moment: &'a dyn Fn(Quantity) -> String) -> Self {
        Self { instance, moment, violations: Vec::new(), warnings: Vec::new() }
    }

    /// A point in time, in words.
    pub(super) fn moment(&self, time: Quantity) -> String {
        (self.moment)(time)
    }

    /// Whether a batch has already begun.
    pub(super) fn is_fact(&self, entry: &Entry<'_>) -> bool {
        entry.is_fixed && entry.start < self.instance.now()
    }

    /// Notes a rule that a batch breaks. For a fact, that is only a warning.
    pub(super) fn add(&mut self, entry: &Entry<'_>, cause: &str) {
        self.add_as(self.is_fact(entry), entry, cause);
    }

    pub(super) fn add_as(&mut self, is_warning: bool, entry: &Entry<'_>, cause: &str) {
        let violation = self.describe(entry.index, entry.batch, entry.start, cause);
        if is_warning { &mut self.warnings } else { &mut self.violations }.push(violation);
    }

    pub(super) fn describe(&self, index: usize, batch: &Batch, start: Quantity, cause: &str) -> Violation {
        let start = self.moment(start);
        let message =
            format!("the batch that starts at {start} {} {cause}", self.place(batch.stage, batch.machine));
        Violation { batch: Some(index), message }
    }

    pub(super) fn place(&self, stage: usize, machine: usize) -> String {
        let machines = self.instance.machines();
        let (stage, name) =
            (stage.saturating_add(1), machines.get(machine).map_or("?", |machine| &machine.name));
        match (self.instance.stages(), machines.len()) {
            (1, _) => format!("on machine {name}"),
            (_, 1) => format!("at stage {stage}"),
            _ => format!("on machine {name} of stage {stage}"),
        }
    }

    /// A job, or where jobs have routes one of its operations, in words.
    pub(super) fn name(&self, number: usize) -> String {
        let job = self.instance.operations()[number].job;
        let (name, own) = (&self.instance.jobs()[job].name, self.instance.operations_of(job));
        if self.instance.has_routes() && own.len() > 1 {
            format!("operation {} of job {name}", number - own.start + 1)
        } else {
            format!("job {name}")
        }
    }
}
