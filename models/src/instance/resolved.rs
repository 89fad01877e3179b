//! The parts of an instance once names are numbers and defaults are filled in.

use rustc_hash::FxHashMap;

use super::machine::SetupRule;
use crate::Quantity;

/// An operation of a route, a job at one stage, or a job that is neither.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ResolvedOperation {
    /// The job's number.
    pub job: usize,
    /// The family's number.
    pub family: usize,
    /// The capacity that it takes.
    pub size: Quantity,
    /// Its least time on any machine that it allows.
    pub time: Quantity,
    /// The longest that its batch may last.
    pub max_time: Option<Quantity>,
    /// The least time from the end of the job's operation before.
    pub wait: Quantity,
    /// The most such time.
    pub max_wait: Option<Quantity>,
    /// If it does not allow all machines, those that it does, in order and with its time on each.
    pub(crate) options: Option<Box<[(usize, Quantity)]>>,
}

impl ResolvedOperation {
    /// Its time on a machine, if it allows that one. Size is another matter.
    pub fn time_on(&self, machine: usize) -> Option<Quantity> {
        let Some(options) = &self.options else { return Some(self.time) };
        options.binary_search_by_key(&machine, |option| option.0).ok().map(|place| options[place].1)
    }

    /// Each allowed machine among so many, with the time there.
    pub(crate) fn times(&self, machines: usize) -> impl Iterator<Item = (usize, Quantity)> + Clone {
        let all = (0..if self.options.is_some() { 0 } else { machines }).map(|machine| (machine, self.time));
        all.chain(self.options.as_deref().unwrap_or_default().iter().copied())
    }
}

/// What comes before a batch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Setup {
    /// How long it takes.
    pub time: Quantity,
    /// What it adds to the term `setup-cost`.
    pub cost: Quantity,
    /// Whether the batch may not come there at all.
    pub forbidden: bool,
}

/// A machine if it is for one only, and the families before and after.
pub(crate) type ChangeoverKey = (Option<usize>, usize, usize);

/// Families that only a machine's `initial` names are numbered on from the jobs' families.
#[derive(Clone, Debug, Default)]
pub(super) struct SetupTable {
    pub(super) rule: SetupRule,
    pub(super) by_family: Vec<Quantity>,
    pub(super) changeovers: FxHashMap<ChangeoverKey, Setup>,
    /// By machine.
    pub(super) initial: Vec<Option<usize>>,
}

impl SetupTable {
    pub(super) fn between(&self, machine: Option<usize>, from: Option<usize>, to: usize) -> Setup {
        if from == Some(to) && self.rule == SetupRule::Change {
            return Setup::default();
        }
        let entry = |machine| from.and_then(|from| self.changeovers.get(&(machine, from, to)));
        let own = Setup { time: self.by_family[to], ..Setup::default() };
        machine.and_then(|_| entry(machine)).or_else(|| entry(None)).copied().unwrap_or(own)
    }
}

/// A fixed batch in numbers.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ResolvedBatch {
    pub(crate) stage: usize,
    pub(crate) machine: usize,
    pub(crate) start: Quantity,
    pub(crate) end: Quantity,
    /// Its working time.
    pub(crate) length: Quantity,
    /// The operations' numbers in the instance, in order and once for each copy.
    pub(crate) operations: Vec<usize>,
}
