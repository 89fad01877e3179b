//! Jobs and their operations, as given.

use crate::Quantity;

/// A job, or `count` identical ones.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Job {
    /// Unique in the instance.
    pub name: String,
    /// Only jobs of one family share a batch. Those with none form a family too.
    pub family: Option<String>,
    /// Its time at each stage. It is empty if `machine_times` or the operations give the times.
    pub times: Vec<Quantity>,
    /// The capacity that it takes.
    pub size: Quantity,
    /// Its weight, which is 1 if not given.
    pub weight: Option<Quantity>,
    /// Its earliest start.
    pub release: Quantity,
    /// Its due date. Without one it is never late.
    pub due: Option<Quantity>,
    /// Its family's setup time. The jobs of a family that give one must agree.
    pub setup: Option<Quantity>,
    /// How many such jobs there are.
    pub count: u64,
    /// The machines that it may use, if not all.
    pub machines: Option<Vec<String>>,
    /// In place of `times`, the machines that it may use, each with its time there.
    pub machine_times: Vec<(String, Quantity)>,
    /// The longest that its batch may last.
    pub max_time: Option<Quantity>,
    /// Its route. The job's family, size, machines, setup, time and `max_time` are then the defaults.
    pub operations: Vec<Operation>,
    /// The jobs that must end before it starts.
    pub after: Vec<String>,
}

impl Job {
    /// A job of size 1 with one stage.
    pub fn new(name: impl Into<String>, time: impl Into<Quantity>) -> Self {
        Self::staged(name, [time])
    }

    /// A job of size 1 with a time for each stage.
    pub fn staged(name: impl Into<String>, times: impl IntoIterator<Item = impl Into<Quantity>>) -> Self {
        Self {
            name: name.into(),
            family: None,
            times: times.into_iter().map(Into::into).collect(),
            size: Quantity::ONE,
            weight: None,
            release: Quantity::ZERO,
            due: None,
            setup: None,
            count: 1,
            machines: None,
            machine_times: Vec::new(),
            max_time: None,
            operations: Vec::new(),
            after: Vec::new(),
        }
    }

    /// A job of size 1 that may use only these machines, and has a time on each.
    pub fn by_machine(
        name: impl Into<String>,
        times: impl IntoIterator<Item = (impl Into<String>, impl Into<Quantity>)>,
    ) -> Self {
        Self { machine_times: named_times(times), ..Self::staged(name, [0; 0]) }
    }

    /// A job of size 1 that goes through these operations in order.
    pub fn routed(name: impl Into<String>, operations: impl IntoIterator<Item = Operation>) -> Self {
        Self { operations: operations.into_iter().collect(), ..Self::staged(name, [0; 0]) }
    }

    /// Sets the family.
    pub fn family(self, family: impl Into<String>) -> Self {
        Self { family: Some(family.into()), ..self }
    }

    /// Sets the size.
    pub fn size(self, size: impl Into<Quantity>) -> Self {
        Self { size: size.into(), ..self }
    }

    /// Sets the weight.
    pub fn weight(self, weight: impl Into<Quantity>) -> Self {
        Self { weight: Some(weight.into()), ..self }
    }

    /// Sets the earliest start.
    pub fn release(self, release: impl Into<Quantity>) -> Self {
        Self { release: release.into(), ..self }
    }

    /// Sets the due date.
    pub fn due(self, due: impl Into<Quantity>) -> Self {
        Self { due: Some(due.into()), ..self }
    }

    /// Sets the family's setup time.
    pub fn setup(self, setup: impl Into<Quantity>) -> Self {
        Self { setup: Some(setup.into()), ..self }
    }

    /// Sets the number of copies.
    pub fn count(self, count: u64) -> Self {
        Self { count, ..self }
    }

    /// Keeps the job to some machines.
    pub fn machines(self, machines: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { machines: Some(machines.into_iter().map(Into::into).collect()), ..self }
    }

    /// Sets the longest that its batch may last.
    pub fn max_time(self, max_time: impl Into<Quantity>) -> Self {
        Self { max_time: Some(max_time.into()), ..self }
    }

    /// Lets it start only when these jobs have ended.
    pub fn after(self, jobs: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { after: jobs.into_iter().map(Into::into).collect(), ..self }
    }
}

/// One step of a job's route. What it does not give, it takes from the job.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Operation {
    /// Only operations of one family share a batch.
    pub family: Option<String>,
    /// Its time on any machine.
    pub time: Option<Quantity>,
    /// In place of `time`, the machines that it may use, each with its time there.
    pub machine_times: Vec<(String, Quantity)>,
    /// The capacity that it takes.
    pub size: Option<Quantity>,
    /// The machines that it may use, if not all.
    pub machines: Option<Vec<String>>,
    /// Its family's setup time.
    pub setup: Option<Quantity>,
    /// The longest that its batch may last.
    pub max_time: Option<Quantity>,
    /// The least time from the end of the operation before to its start.
    pub wait: Quantity,
    /// The most time from the end of the operation before to its start.
    pub max_wait: Option<Quantity>,
}

impl Default for Operation {
    fn default() -> Self {
        Self::DEFAULTS
    }
}

impl Operation {
    /// An operation that takes everything from its job.
    pub(super) const DEFAULTS: Self = Self {
        family: None,
        time: None,
        machine_times: Vec::new(),
        size: None,
        machines: None,
        setup: None,
        max_time: None,
        wait: Quantity::ZERO,
        max_wait: None,
    };

    /// An operation that takes this long on any machine.
    pub fn new(time: impl Into<Quantity>) -> Self {
        Self { time: Some(time.into()), ..Self::default() }
    }

    /// An operation that may use only these machines, and has a time on each.
    pub fn by_machine(times: impl IntoIterator<Item = (impl Into<String>, impl Into<Quantity>)>) -> Self {
        Self { machine_times: named_times(times), ..Self::default() }
    }

    /// Sets the family.
    pub fn family(self, family: impl Into<String>) -> Self {
        Self { family: Some(family.into()), ..self }
    }

    /// Sets the size.
    pub fn size(self, size: impl Into<Quantity>) -> Self {
        Self { size: Some(size.into()), ..self }
    }

    /// Keeps the operation to some machines.
    pub fn machines(self, machines: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { machines: Some(machines.into_iter().map(Into::into).collect()), ..self }
    }

    /// Sets the family's setup time.
    pub fn setup(self, setup: impl Into<Quantity>) -> Self {
        Self { setup: Some(setup.into()), ..self }
    }

    /// Sets the longest that its batch may last.
    pub fn max_time(self, max_time: impl Into<Quantity>) -> Self {
        Self { max_time: Some(max_time.into()), ..self }
    }

    /// Sets the least wait after the operation before.
    pub fn wait(self, wait: impl Into<Quantity>) -> Self {
        Self { wait: wait.into(), ..self }
    }

    /// Sets the longest wait after the operation before.
    pub fn max_wait(self, max_wait: impl Into<Quantity>) -> Self {
        Self { max_wait: Some(max_wait.into()), ..self }
    }
}

fn named_times(
    times: impl IntoIterator<Item = (impl Into<String>, impl Into<Quantity>)>,
) -> Vec<(String, Quantity)> {
    times.into_iter().map(|(machine, time)| (machine.into(), time.into())).collect()
}

/// What may change from stage to stage.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Flow {
    /// Nothing.
    Permutation,
    /// The order of the batches.
    Consistent,
    /// Their order and their contents.
    #[default]
    Inconsistent,
}

impl Flow {
    /// Every rule, the strictest first.
    pub const ALL: &[Self] = &[Self::Permutation, Self::Consistent, Self::Inconsistent];

    /// The name in files and flags.
    pub fn name(self) -> &'static str {
        match self {
            Self::Permutation => "permutation",
            Self::Consistent => "consistent",
            Self::Inconsistent => "inconsistent",
        }
    }
}
