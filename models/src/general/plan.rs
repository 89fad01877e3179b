//! A schedule without its times.

use super::shop::{Shop, Standing};
use crate::Schedule;
use crate::run::Run;
use crate::schedule::Timetable;

/// For each lane, its batches of items in order. The lanes are the machines, or else the stages.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Plan {
    pub(super) lanes: Vec<Vec<Vec<usize>>>,
}

impl Plan {
    pub(super) fn empty(shop: &Shop<'_>) -> Self {
        Self { lanes: vec![Vec::new(); shop.stages * shop.machines()] }
    }

    /// The plan of the run's best schedule, if the shop's items are single jobs.
    pub(super) fn best(run: &Run<'_>, shop: &Shop<'_>) -> Option<Self> {
        Self::of(shop, &run.schedule()?)
    }

    /// On one stage, the machine after each batch of a lane.
    pub(super) fn standings(&self, shop: &Shop<'_>, lane: usize) -> Vec<Standing> {
        let step = |standing: &mut Standing, batch: &Vec<usize>| {
            *standing = shop.after(*standing, batch);
            Some(*standing)
        };
        self.lanes[lane].iter().scan(shop.fresh(), step).collect()
    }

    /// On one stage, the end of the last batch.
    pub(super) fn makespan(&self, shop: &Shop<'_>) -> i64 {
        self.lanes.iter().map(|lane| shop.cost_after(shop.fresh(), lane).0.free).max().unwrap_or(0)
    }

    /// The plan of a valid schedule, if the shop's items are single jobs.
    pub(super) fn of(shop: &Shop<'_>, schedule: &Schedule) -> Option<Self> {
        if !shop.is_itemised() {
            return None;
        }
        let mut unplaced = vec![Vec::new(); shop.jobs.len()];
        shop.items.iter().enumerate().rev().for_each(|(index, item)| unplaced[item.lot.job].push(index));
        let mut take =
            |job: usize| if shop.stages > 1 { unplaced[job].last().copied() } else { unplaced[job].pop() };
        let mut batches: Vec<_> = schedule.batches.iter().collect();
        batches.sort_by_key(|batch| batch.start);
        let mut plan = Self::empty(shop);
        for batch in batches {
            for _ in 0..batch.repeat {
                let copies = batch.jobs.iter().flat_map(|&(job, copies)| (0..copies).map(move |_| job));
                plan.lanes[batch.stage + batch.machine].push(copies.map(&mut take).collect::<Option<_>>()?);
            }
        }
        Some(plan)
    }

    /// Starts every batch as early as it can.
    pub(super) fn schedule(&self, shop: &Shop<'_>) -> Schedule {
        let mut timetable = Timetable::new(shop.instance);
        for (lane, batches) in self.lanes.iter().enumerate() {
            let (stage, machine) = if shop.stages > 1 { (lane, 0) } else { (0, lane) };
            for batch in batches {
                let jobs = batch.iter().map(|&item| shop.items[item].lot).map(|lot| (lot.job, lot.copies));
                timetable.add_repeated(stage, machine, jobs.collect(), shop.items[batch[0]].lot.repeat);
            }
        }
        timetable.finish()
    }
}
