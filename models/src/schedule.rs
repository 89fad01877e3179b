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
        Self { stage, machine, start, end, jobs, repeat: 1 }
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

/// Times batches as early as the rules allow, in the order of adding. Stages must come in order.
pub(crate) struct Timetable<'a> {
    instance: &'a Instance,
    /// By stage and machine: when it is free, and the family that it last ran.
    lanes: Vec<(Quantity, Option<usize>)>,
    ready: Vec<Quantity>,
    batches: Vec<Batch>,
}

impl<'a> Timetable<'a> {
    pub(crate) fn new(instance: &'a Instance) -> Self {
        let lanes = vec![(Quantity::ZERO, None); instance.stages() * instance.machines().len()];
        Self {
            instance,
            lanes,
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
        jobs.sort_unstable();
        jobs.dedup_by(|later, kept| {
            kept.1 += if later.0 == kept.0 { later.1 } else { 0 };
            later.0 == kept.0
        });
        let Some(&(first, _)) = jobs.first() else { return };
        let instance = self.instance;
        let family = instance.family_of(first);
        let (free, last_family) = &mut self.lanes[stage * instance.machines().len() + machine];
        let set_up = *free + instance.setup(*last_family, family);
        let start = jobs.iter().map(|&(job, _)| self.ready[job]).fold(set_up, Quantity::max);
        let length = jobs
            .iter()
            .map(|&(job, _)| instance.jobs()[job].times[stage])
            .fold(Quantity::ZERO, Quantity::max);
        let batch = Batch { stage, machine, start, end: start + length, jobs, repeat };
        (*free, *last_family) = (batch.last_end(), Some(family));
        if instance.stages() > 1 {
            batch.jobs.iter().for_each(|&(job, _)| self.ready[job] = batch.end);
        }
        match self.batches.last_mut() {
            Some(last)
                if (last.stage, last.machine, last.last_end()) == (stage, machine, start)
                    && last.jobs == batch.jobs =>
            {
                last.repeat += repeat
            }
            _ => self.batches.push(batch),
        }
    }

    pub(crate) fn finish(mut self) -> Schedule {
        self.batches.sort_by_key(|batch| (batch.stage, batch.start, batch.machine));
        Schedule::new(self.batches)
    }
}
