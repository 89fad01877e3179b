//! The parts from which an instance is built.

use crate::Quantity;

/// What a schedule is judged by. Less is better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Objective {
    /// The end of the last batch.
    Makespan,
    /// The sum of weight times end.
    WeightedCompletion,
    /// The largest end less due date, which may be negative.
    MaxLateness,
    /// The sum of weight times the time past the due date.
    WeightedTardiness,
}

impl Objective {
    /// Every objective.
    pub const ALL: &[Self] =
        &[Self::Makespan, Self::WeightedCompletion, Self::MaxLateness, Self::WeightedTardiness];

    /// The name in files and flags.
    pub fn name(self) -> &'static str {
        match self {
            Self::Makespan => "makespan",
            Self::WeightedCompletion => "weighted-completion",
            Self::MaxLateness => "max-lateness",
            Self::WeightedTardiness => "weighted-tardiness",
        }
    }

    /// Whether weights count.
    pub fn uses_weights(self) -> bool {
        matches!(self, Self::WeightedCompletion | Self::WeightedTardiness)
    }

    /// Whether due dates count.
    pub fn uses_due_dates(self) -> bool {
        matches!(self, Self::MaxLateness | Self::WeightedTardiness)
    }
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

/// A job, or `count` identical ones.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Job {
    /// Unique in the instance.
    pub name: String,
    /// Only jobs of one family share a batch. Those with none form a family too.
    pub family: Option<String>,
    /// Its time at each stage.
    pub times: Vec<Quantity>,
    /// The capacity that it takes.
    pub size: Quantity,
    /// Its weight, which is 1 if not given.
    pub weight: Option<Quantity>,
    /// Its earliest start.
    pub release: Quantity,
    /// Its due date.
    pub due: Option<Quantity>,
    /// Its family's setup time. The jobs of a family that give one must agree.
    pub setup: Option<Quantity>,
    /// How many such jobs there are.
    pub count: u64,
    /// The machines that it may use, if not all.
    pub machines: Option<Vec<String>>,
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
        }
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
}

/// A machine.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Machine {
    /// Unique in the instance.
    pub name: String,
    /// Its own capacity, if not the instance's.
    pub capacity: Option<Quantity>,
}

impl Machine {
    /// A machine with the instance's capacity.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), capacity: None }
    }

    /// So many machines, named `1`, `2` and so on.
    pub fn numbered(count: usize) -> impl Iterator<Item = Self> {
        (1..=count).map(|number| Self::new(number.to_string()))
    }

    /// Sets its own capacity.
    pub fn capacity(self, capacity: impl Into<Quantity>) -> Self {
        Self { capacity: Some(capacity.into()), ..self }
    }
}

/// The time to go from one family to another, in place of the new family's setup.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Changeover {
    /// The family before.
    pub from: String,
    /// The family after.
    pub to: String,
    /// The time between them.
    pub time: Quantity,
}

impl Changeover {
    /// A changeover in one direction.
    pub fn new(from: impl Into<String>, to: impl Into<String>, time: impl Into<Quantity>) -> Self {
        Self { from: from.into(), to: to.into(), time: time.into() }
    }
}
