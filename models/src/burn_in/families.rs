//! From an instance to one oven a family, and from their batches back to a schedule.

use std::cmp::Reverse;
use std::collections::VecDeque;

use super::oven::{Kind, Oven};
use super::packing::{Contents, Load, distribute};
use crate::number::Grid;
use crate::run::Run;
use crate::schedule::Timetable;
use crate::{Instance, Quantity, Schedule, Value};

pub(super) struct Families {
    pub(super) ovens: Vec<Oven>,
    /// Jobs of size 0 join their family's longest batch. This is the time by which they lengthen those.
    pub(super) offset: i64,
    members: Vec<Members>,
    times: Grid,
}

/// The jobs behind an oven, with their counts.
struct Members {
    by_kind: Vec<VecDeque<(usize, i64)>>,
    zero_sized: Contents,
}

impl Families {
    pub(super) fn new(instance: &Instance) -> Self {
        let times = Grid::of(instance.jobs().iter().map(|job| job.times[0]));
        let mut families = Self { ovens: Vec::new(), offset: 0, members: Vec::new(), times };
        instance.families().into_iter().for_each(|jobs| families.add(instance, jobs));
        families
    }

    /// The run's instance, with its pruning rules.
    pub(super) fn of(run: &Run<'_>) -> Self {
        let mut families = Self::new(run.instance);
        families.ovens.iter_mut().for_each(|oven| oven.pruning = run.pruning);
        families
    }

    fn add(&mut self, instance: &Instance, family: Vec<usize>) {
        let jobs = instance.jobs();
        let sizes = Grid::of(family.iter().map(|&job| jobs[job].size));
        let key = |job: usize| Reverse((self.times.steps(jobs[job].times[0]), sizes.steps(jobs[job].size)));
        let mut keyed: Vec<_> = family.into_iter().map(|job| (key(job), job)).collect();
        keyed.sort_unstable();
        let longest = keyed[0].0.0.0;
        let (mut kinds, mut members) = (Vec::new(), Members { by_kind: Vec::new(), zero_sized: Vec::new() });
        for equals in keyed.chunk_by(|a, b| a.0 == b.0) {
            let Reverse((time, size)) = equals[0].0;
            let counted = equals.iter().map(|&(_, job)| (job, jobs[job].count as i64));
            if size == 0 {
                members.zero_sized.extend(counted);
            } else {
                kinds.push(Kind { time, size, count: counted.clone().map(|(_, count)| count).sum() });
                members.by_kind.push(counted.collect());
            }
        }
        if kinds.is_empty() {
            // If all jobs have size 0, a kind that stands for no job gives them their batch.
            kinds.push(Kind { time: longest, size: 1, count: 1 });
            members.by_kind.push(VecDeque::new());
        }
        let volume =
            kinds.iter().fold(0_i64, |sum, kind| sum.saturating_add(kind.size.saturating_mul(kind.count)));
        self.offset += longest - kinds[0].time;
        self.ovens.push(Oven::new(sizes.steps(instance.capacity(0)).clamp(1, volume), kinds));
        self.members.push(members);
    }

    /// The worth of one step of time.
    pub(super) fn unit(&self) -> Value {
        self.times.step().into()
    }

    /// The instance's makespan, from those of the ovens.
    pub(super) fn total(&self, makespans: impl IntoIterator<Item = i64>) -> Value {
        self.times.quantity(self.offset + makespans.into_iter().sum::<i64>()).into()
    }

    /// Runs the families in turn, each with its longest batch first.
    pub(super) fn schedule<'a>(
        &self,
        instance: &Instance,
        packings: impl IntoIterator<Item = &'a Vec<Load>>,
    ) -> Schedule {
        let mut timetable = Timetable::new(instance);
        let mut add = |jobs: Contents, repeat: i64| {
            let jobs = jobs.into_iter().map(|(job, copies)| (job, copies as u64)).collect();
            timetable.add_repeated(0, 0, jobs, repeat as u64);
        };
        for (members, loads) in self.members.iter().zip(packings) {
            let mut loads: Vec<&Load> = loads.iter().collect();
            loads.sort_by_key(|load| &load.kinds);
            let (mut queues, mut zero_sized) = (members.by_kind.clone(), members.zero_sized.clone());
            for load in loads {
                distribute(load.repeat, &load.kinds, &mut queues, |jobs, mut repeat| {
                    if !zero_sized.is_empty() {
                        add(zero_sized.drain(..).chain(jobs.iter().copied()).collect(), 1);
                        repeat -= 1;
                    }
                    add(jobs, repeat);
                });
            }
            add(zero_sized, 1);
        }
        timetable.finish()
    }

    /// The batches of a valid schedule, by oven.
    pub(super) fn packings(&self, instance: &Instance, schedule: &Schedule) -> Vec<Vec<Load>> {
        let mut kind_of = vec![0; instance.jobs().len()];
        let mut packings = vec![Vec::new(); self.ovens.len()];
        for (members, loads) in self.members.iter().zip(&mut packings) {
            for (kind, jobs) in members.by_kind.iter().enumerate() {
                jobs.iter().for_each(|&(job, _)| kind_of[job] = kind);
                if jobs.is_empty() {
                    loads.push(Load::new(vec![(kind, 1)], 1));
                }
            }
        }
        for batch in &schedule.batches {
            let sized = batch.jobs.iter().filter(|&&(job, _)| instance.jobs()[job].size > Quantity::ZERO);
            let kinds: Contents = sized.map(|&(job, copies)| (kind_of[job], copies as i64)).collect();
            if !kinds.is_empty() {
                packings[instance.family_of(batch.jobs[0].0)].push(Load::new(kinds, batch.repeat as i64));
            }
        }
        packings
    }
}
