//! The one kind of schedule.

use crate::{Instance, Quantity};

/// Jobs that start and end together on one machine.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Batch {
    /// The stage, from 0.
    pub stage: usize,
    /// The machine, from 0.
    pub machine: usize,
    /// When processing begins, after any setup.
    pub start: Quantity,
    /// When the first run ends.
    pub end: Quantity,
    /// Each job's number, and how many copies of it one run holds.
    pub jobs: Vec<(usize, u64)>,
    /// How many times the batch runs, back to back.
    pub repeat: u64,
    /// Where jobs have routes, the operation of each entry in `jobs`, from 0. Otherwise it is empty.
    pub operations: Vec<usize>,
}

impl Batch {
    /// A batch that runs once.
    pub fn new(
        stage: usize,
        machine: usize,
        start: Quantity,
        end: Quantity,
        jobs: Vec<(usize, u64)>,
    ) -> Self {
        Self { stage, machine, start, end, jobs, repeat: 1, operations: Vec::new() }
    }

    /// Each job's number, its operation or stage, and its copies.
    pub fn members(&self) -> impl Iterator<Item = (usize, usize, u64)> + Clone {
        let operation = |place: usize| self.operations.get(place).copied().unwrap_or(self.stage);
        self.jobs.iter().enumerate().map(move |(place, &(job, copies))| (job, operation(place), copies))
    }

    /// Whether another batch is just more runs of this one.
    pub(crate) fn is_continued_by(&self, next: &Self) -> bool {
        (self.stage, self.machine, self.last_end()) == (next.stage, next.machine, next.start)
            && self.jobs == next.jobs
    }

    /// When the last run ends.
    pub fn last_end(&self) -> Quantity {
        self.start + (self.end - self.start) * i64::try_from(self.repeat).unwrap_or(i64::MAX)
    }
}

/// Batches with their times.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Schedule {
    /// The batches. A solve lists them by stage, then start, then machine.
    pub batches: Vec<Batch>,
}

impl Schedule {
    /// A schedule of these batches, which [`verify`](crate::verify) can check.
    pub fn new(batches: Vec<Batch>) -> Self {
        Self { batches }
    }
}

/// Times batches as early as the rules of format version 1 allow, in the order of adding. Stages must come in order.
pub(crate) struct Timetable<'a> {
    instance: &'a Instance,
    /// By stage and machine: when it is free, and the family that it last ran.
    machines: Vec<(Quantity, Option<usize>)>,
    ready: Vec<Quantity>,
    batches: Vec<Batch>,
}

impl<'a> Timetable<'a> {
    pub(crate) fn new(instance: &'a Instance) -> Self {
        let machines = vec![(Quantity::ZERO, None); instance.stages() * instance.machines().len()];
        Self {
            instance,
            machines,
            ready: instance.jobs().iter().map(|job| job.release).collect(),
            batches: Vec::new(),
        }
    }

    /// Appends one run of these jobs, with a job listed once for each copy.
    pub(crate) fn add(&mut self, stage: usize, machine: usize, jobs: impl IntoIterator<Item = usize>) {
        self.add_repeated(stage, machine, jobs.into_iter().map(|job| (job, 1)).collect(), 1);
    }

    /// Appends `repeat` runs of jobs with their copies. An empty batch is passed over.
    pub(crate) fn add_repeated(
        &mut self,
        stage: usize,
        machine: usize,
        mut jobs: Vec<(usize, u64)>,
        repeat: u64,
    ) {
        jobs.retain(|&(_, copies)| copies > 0 && repeat > 0);
        merge_copies(&mut jobs);
        let Some(&(first, _)) = jobs.first() else { return };
        let instance = self.instance;
        let family = instance.family_of(first);
        let (free, last_family) = &mut self.machines[stage * instance.machines().len() + machine];
        let set_up = *free + instance.setup(*last_family, family);
        let start = jobs.iter().map(|&(job, _)| self.ready[job]).fold(set_up, Quantity::max);
        let length = jobs
            .iter()
            .map(|&(job, _)| instance.jobs()[job].times[stage])
            .fold(Quantity::ZERO, Quantity::max);
        let batch = Batch { repeat, ..Batch::new(stage, machine, start, start + length, jobs) };
        (*free, *last_family) = (batch.last_end(), Some(family));
        if instance.stages() > 1 {
            batch.jobs.iter().for_each(|&(job, _)| self.ready[job] = batch.end);
        }
        match self.batches.last_mut() {
            Some(last) if last.is_continued_by(&batch) => last.repeat += repeat,
            _ => self.batches.push(batch),
        }
    }

    pub(crate) fn finish(mut self) -> Schedule {
        self.batches.sort_by_key(|batch| (batch.stage, batch.start, batch.machine));
        Schedule::new(self.batches)
    }
}

/// Sorts numbers with their copies, and adds up the copies of each.
pub(crate) fn merge_copies(held: &mut Vec<(usize, u64)>) {
    held.sort_unstable();
    held.dedup_by(|later, kept| {
        kept.1 += if later.0 == kept.0 { later.1 } else { 0 };
        later.0 == kept.0
    });
}
