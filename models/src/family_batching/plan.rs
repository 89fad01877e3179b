//! Batches without times. Smith's rule turns them into a schedule.

use std::cmp::Ordering;

use super::view::{Family, View};
use crate::run::Run;
use crate::schedule::Timetable;
use crate::{Error, Instance, Schedule};

/// A batch of one family, which may run several times.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Load {
    /// Each kind with its copies.
    pub(super) kinds: Vec<(usize, u64)>,
    pub(super) repeat: u64,
}

/// The batches of one family.
pub(super) type Packing = Vec<Load>;

/// All that the cost of a load depends on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Block {
    pub(super) time: i64,
    pub(super) weight: i128,
    pub(super) repeat: u64,
}

/// One run of a batch in a schedule, in the terms of a view.
pub(super) struct Placed {
    pub(super) family: usize,
    pub(super) start: i64,
    /// A kind stands here once for each copy.
    pub(super) kinds: Vec<usize>,
}

impl Load {
    /// One run of these kinds, with a kind listed once for each copy.
    pub(super) fn of(kinds: impl IntoIterator<Item = usize>) -> Self {
        let mut kinds: Vec<usize> = kinds.into_iter().collect();
        kinds.sort_unstable();
        let kinds = kinds.chunk_by(|a, b| a == b).map(|copies| (copies[0], copies.len() as u64)).collect();
        Self { kinds, repeat: 1 }
    }

    /// Repeats a batch up to `most` times, while the jobs that are `left` allow, and takes them.
    pub(super) fn take(kinds: Vec<(usize, u64)>, most: u64, left: &mut [u64]) -> Self {
        let repeat = kinds.iter().map(|&(kind, copies)| left[kind] / copies).fold(most, u64::min);
        kinds.iter().for_each(|&(kind, copies)| left[kind] -= copies * repeat);
        Self { kinds, repeat }
    }

    /// Fills a load that runs once with jobs that are `left`, in this order, and takes them.
    pub(super) fn top_up(&mut self, family: &Family, order: &[usize], left: &mut [u64]) {
        self.kinds.extend(Self::take(family.fitting_beside(&self.kinds, order, left), 1, left).kinds);
    }

    pub(super) fn block(&self, family: &Family) -> Block {
        let weight =
            |&(kind, copies): &(usize, u64)| i128::from(family.kinds[kind].weight) * i128::from(copies);
        Block { time: family.time, weight: self.kinds.iter().map(weight).sum(), repeat: self.repeat }
    }
}

impl Block {
    /// Smith's rule: the larger weight ÷ time comes first.
    pub(super) fn smith_order(&self, other: &Self) -> Ordering {
        (other.weight * i128::from(self.time)).cmp(&(self.weight * i128::from(other.time)))
    }
}

/// The weighted completion time of the blocks in their best order.
pub(super) fn smith_cost(mut blocks: Vec<Block>) -> i128 {
    blocks.sort_by(Block::smith_order);
    let (mut now, mut cost) = (0, 0);
    for block in blocks {
        let (time, repeat) = (i128::from(block.time), i128::from(block.repeat));
        cost += block.weight * (now * repeat + time * (repeat * (repeat + 1) / 2));
        now += time * repeat;
    }
    cost
}

impl View {
    /// Every load with its family, in the best order.
    pub(super) fn sequence<'a>(&self, plan: &'a [Packing]) -> Vec<(usize, &'a Load, Block)> {
        let mut loads = Vec::new();
        for (number, (family, packing)) in self.families.iter().zip(plan).enumerate() {
            let filled = packing.iter().filter(|load| !load.kinds.is_empty());
            loads.extend(filled.map(|load| (number, load, load.block(family))));
        }
        loads.sort_by(|a, b| a.2.smith_order(&b.2));
        loads
    }

    /// The plan with one job in each batch.
    pub(super) fn each_job_alone(&self) -> Vec<Packing> {
        let alone = |(kind, repeat)| Load { repeat, ..Load::of([kind]) };
        self.families
            .iter()
            .map(|family| family.counts().into_iter().enumerate().map(alone).collect())
            .collect()
    }

    pub(super) fn cost(&self, plan: &[Packing]) -> i128 {
        smith_cost(self.sequence(plan).into_iter().map(|(.., block)| block).collect())
    }

    /// Hands the run a plan, unless it has a schedule as good.
    pub(super) fn offer(&self, run: &Run<'_>, plan: &[Packing]) -> Result<(), Error> {
        if run.value().is_none_or(|known| self.cost(plan) < self.steps(known)) {
            run.offer(self.schedule(run.instance, plan))?;
        }
        Ok(())
    }

    /// Orders the loads, and names their jobs. Copies beyond a kind's count are left out.
    pub(super) fn schedule(&self, instance: &Instance, plan: &[Packing]) -> Schedule {
        let stacks = |family: &Family| -> Vec<Vec<(usize, u64)>> {
            family.kinds.iter().map(|kind| kind.jobs.iter().rev().copied().collect()).collect()
        };
        let mut waiting: Vec<_> = self.families.iter().map(stacks).collect();
        let mut timetable = Timetable::new(instance);
        for (family, load, _) in self.sequence(plan) {
            let (waiting, mut runs) = (&mut waiting[family], load.repeat);
            while runs > 0 {
                // Runs are alike only while each kind draws on one job.
                let alike = |&(kind, copies): &(usize, u64)| {
                    waiting[kind].last().map_or(runs, |&(_, left)| (left / copies).max(1))
                };
                let repeat = load.kinds.iter().map(alike).fold(runs, u64::min);
                let mut jobs = Vec::new();
                for &(kind, copies) in &load.kinds {
                    draw(&mut waiting[kind], copies, repeat, &mut jobs);
                }
                timetable.add_repeated(0, 0, jobs, repeat);
                runs -= repeat;
            }
        }
        timetable.finish()
    }

    /// The batches of a schedule, run by run and with no idle time. Copies must be few enough to list.
    pub(super) fn placed(&self, instance: &Instance, schedule: &Schedule) -> Vec<Placed> {
        let mut kinds_of = vec![Vec::new(); instance.jobs().len()];
        for family in &self.families {
            for (number, kind) in family.kinds.iter().enumerate().rev() {
                kind.jobs.iter().for_each(|&(job, copies)| kinds_of[job].extend((0..copies).map(|_| number)));
            }
        }
        let (mut placed, mut start) = (Vec::new(), 0);
        for batch in &schedule.batches {
            let family = instance.family_of(batch.jobs[0].0);
            for _ in 0..batch.repeat {
                let copies = batch.jobs.iter().flat_map(|&(job, copies)| (0..copies).map(move |_| job));
                let mut kinds: Vec<usize> = copies.filter_map(|job| kinds_of[job].pop()).collect();
                kinds.sort_unstable();
                placed.push(Placed { family, start, kinds });
                start += self.families[family].time;
            }
        }
        placed
    }

    /// The same, followed by empty batches until each family has B_j. None if one has more already.
    pub(super) fn padded(&self, instance: &Instance, schedule: &Schedule) -> Option<Vec<Placed>> {
        let mut placed = self.placed(instance, schedule);
        let mut start = placed.iter().map(|batch| self.families[batch.family].time).sum();
        for (number, family) in self.families.iter().enumerate() {
            let present = placed.iter().filter(|batch| batch.family == number).count() as u64;
            for _ in 0..family.most_batches().checked_sub(present)? {
                placed.push(Placed { family: number, start, kinds: Vec::new() });
                start += family.time;
            }
        }
        Some(placed)
    }

    /// The plan in which kinds share a batch if they share a family and a label, from (family, label, kind).
    pub(super) fn grouped(&self, labelled: impl IntoIterator<Item = (usize, usize, usize)>) -> Vec<Packing> {
        let mut labelled: Vec<_> = labelled.into_iter().collect();
        labelled.sort_unstable();
        let mut plan = vec![Packing::new(); self.families.len()];
        for batch in labelled.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            plan[batch[0].0].push(Load::of(batch.iter().map(|&(.., kind)| kind)));
        }
        plan
    }
}

/// Moves `copies` jobs for each of `repeat` runs from the top of a stack to a batch.
fn draw(stack: &mut Vec<(usize, u64)>, mut copies: u64, repeat: u64, batch: &mut Vec<(usize, u64)>) {
    while let Some((job, left)) = stack.last_mut().filter(|_| copies > 0) {
        let taken = copies.min(*left);
        batch.push((*job, taken));
        copies -= taken;
        *left -= taken * repeat;
        stack.pop_if(|(_, left)| *left == 0);
    }
}
