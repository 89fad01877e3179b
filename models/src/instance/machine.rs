//! Machines, their changeovers, and the batches that are fixed on them, as given.

use crate::Quantity;
use crate::calendar::{Calendar, Overrun};
use crate::number::Grid;

/// A machine.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Machine {
    /// Unique in the instance.
    pub name: String,
    /// Its own capacity, if not the instance's.
    pub capacity: Option<Quantity>,
    /// The windows in which it works, if not always. Windows that touch stay separate.
    pub hours: Option<Vec<(Quantity, Quantity)>>,
    /// The time after which the windows repeat, for ever.
    pub period: Option<Quantity>,
    /// What a batch may do at the end of a window.
    pub overrun: Overrun,
    /// The spans in which nothing happens on it. They may overlap.
    pub down: Vec<(Quantity, Quantity)>,
    /// Its family before its first batch, which need not be any job's.
    pub initial: Option<String>,
}

impl Machine {
    /// A machine with the instance's capacity that is always open.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            capacity: None,
            hours: None,
            period: None,
            overrun: Overrun::default(),
            down: Vec::new(),
            initial: None,
        }
    }

    /// So many machines, named `1`, `2` and so on.
    pub fn numbered(count: usize) -> impl Iterator<Item = Self> {
        (1..=count).map(|number| Self::new(number.to_string()))
    }

    /// Sets its own capacity.
    pub fn capacity(self, capacity: impl Into<Quantity>) -> Self {
        Self { capacity: Some(capacity.into()), ..self }
    }

    /// Sets the windows in which it works.
    pub fn hours<T: Into<Quantity>>(self, windows: impl IntoIterator<Item = (T, T)>) -> Self {
        Self { hours: Some(spans(windows)), ..self }
    }

    /// Lets the windows repeat.
    pub fn period(self, period: impl Into<Quantity>) -> Self {
        Self { period: Some(period.into()), ..self }
    }

    /// Sets what a batch may do at the end of a window.
    pub fn overrun(self, overrun: Overrun) -> Self {
        Self { overrun, ..self }
    }

    /// Sets the spans in which it is down.
    pub fn down<T: Into<Quantity>>(self, down: impl IntoIterator<Item = (T, T)>) -> Self {
        Self { down: spans(down), ..self }
    }

    /// Sets the family that it is set up for at time 0.
    pub fn initial(self, family: impl Into<String>) -> Self {
        Self { initial: Some(family.into()), ..self }
    }

    pub(crate) fn has_calendar(&self) -> bool {
        self.hours.is_some() || !self.down.is_empty()
    }

    /// Every time that its calendar names.
    pub(crate) fn calendar_times(&self) -> impl Iterator<Item = Quantity> {
        let ends = self.hours.iter().flatten().chain(&self.down).flat_map(|&(from, to)| [from, to]);
        ends.chain(self.period.filter(|_| self.hours.is_some()))
    }

    /// Its calendar in steps of a clock on which all its times lie. There is none if it always works.
    pub(crate) fn calendar(&self, clock: Grid) -> Option<Calendar> {
        let in_steps = |spans: &Vec<(Quantity, Quantity)>| {
            spans.iter().map(|&(from, to)| (clock.steps(from), clock.steps(to))).collect()
        };
        let period = self.period.map(|period| clock.steps(period));
        self.has_calendar().then(|| {
            Calendar::new(self.hours.as_ref().map(in_steps), period, in_steps(&self.down), self.overrun)
        })
    }
}

fn spans<T: Into<Quantity>>(spans: impl IntoIterator<Item = (T, T)>) -> Vec<(Quantity, Quantity)> {
    spans.into_iter().map(|(from, to)| (from.into(), to.into())).collect()
}

/// When a machine needs a setup.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SetupRule {
    /// Wherever the family changes.
    #[default]
    Change,
    /// Before each batch, so that a changeover from a family to itself counts.
    EveryBatch,
}

impl SetupRule {
    /// Every rule.
    pub const ALL: &[Self] = &[Self::Change, Self::EveryBatch];

    /// The name in files and flags.
    pub fn name(self) -> &'static str {
        match self {
            Self::Change => "change",
            Self::EveryBatch => "every-batch",
        }
    }
}

/// What it takes to go from one family to another, in place of the new family's setup.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Changeover {
    /// The family before.
    pub from: String,
    /// The family after.
    pub to: String,
    /// The time between them.
    pub time: Quantity,
    /// What it adds to the term `setup-cost`.
    pub cost: Quantity,
    /// Whether the one family may never come right after the other.
    pub forbidden: bool,
    /// The one machine for which it holds, in place of the general entry.
    pub machine: Option<String>,
}

impl Changeover {
    /// A changeover in one direction.
    pub fn new(from: impl Into<String>, to: impl Into<String>, time: impl Into<Quantity>) -> Self {
        let (from, to, time) = (from.into(), to.into(), time.into());
        Self { from, to, time, cost: Quantity::ZERO, forbidden: false, machine: None }
    }

    /// A changeover that may not happen.
    pub fn forbidden(from: impl Into<String>, to: impl Into<String>) -> Self {
        Self { forbidden: true, ..Self::new(from, to, 0) }
    }

    /// Sets the cost.
    pub fn cost(self, cost: impl Into<Quantity>) -> Self {
        Self { cost: cost.into(), ..self }
    }

    /// Lets it hold for one machine only.
    pub fn machine(self, machine: impl Into<String>) -> Self {
        Self { machine: Some(machine.into()), ..self }
    }
}

/// A batch that stays exactly as given.
///
/// One that starts before the instance's `now` is a fact: if it breaks a rule, there is a warning and no more.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FixedBatch {
    /// The machine's name.
    pub machine: String,
    /// When processing begins.
    pub start: Quantity,
    /// When it ends, if that is not to follow from its contents.
    pub end: Option<Quantity>,
    /// The jobs' names, once for each copy.
    pub jobs: Vec<String>,
    /// For each name in `jobs`, its operation or stage, from 0. If it is empty, they are all the first.
    pub operations: Vec<usize>,
}

impl FixedBatch {
    /// A batch of these jobs' first operations.
    pub fn new(
        machine: impl Into<String>,
        start: impl Into<Quantity>,
        jobs: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        let jobs = jobs.into_iter().map(Into::into).collect();
        Self { machine: machine.into(), start: start.into(), end: None, jobs, operations: Vec::new() }
    }

    /// Sets the end.
    pub fn end(self, end: impl Into<Quantity>) -> Self {
        Self { end: Some(end.into()), ..self }
    }

    /// Sets each job's operation, from 0.
    pub fn operations(self, operations: impl IntoIterator<Item = usize>) -> Self {
        Self { operations: operations.into_iter().collect(), ..self }
    }
}
