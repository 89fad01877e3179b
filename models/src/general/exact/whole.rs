//! Searches of the whole instance: their task, and the work and the width that each of a series gets.

use std::time::{Duration, Instant};

use super::item_set::MOST_ITEMS;
use super::search::{self, Aim, Limits, Outcome};
use super::task::{Task, TaskMachine};
use crate::Error;
use crate::general::plant::Plant;
use crate::general::prefix::Prefix;
use crate::general::priced::Prices;
use crate::general::reach::Reach;
use crate::general::rules::ONE_STAGE;
use crate::run::Run;

pub(super) const MOST_MACHINES: usize = 12;
const FIRST_WIDTH: f64 = 16.0;
/// A search keeps to this much memory, or to a quarter of the user's limit.
const MOST_BYTES: u64 = 600_000_000;
const BYTES_A_NODE: u64 = 280;
const BYTES_A_MACHINE: u64 = 40;
/// A search that the deadline cuts short gives nothing, so the last is narrowed to about this share of the time left.
const LAST_SHARE: f64 = 0.8;

pub(super) fn applies(plant: &Plant<'_>) -> bool {
    plant.keeps_to(ONE_STAGE)
        && plant.is_itemised()
        && plant.items.len() <= MOST_ITEMS
        && plant.machines() <= MOST_MACHINES
}

pub(super) fn most_nodes(run: &Run<'_>, plant: &Plant<'_>) -> usize {
    let bytes = MOST_BYTES.min(run.settings.memory_limit / 4);
    (bytes / (BYTES_A_NODE + BYTES_A_MACHINE * plant.machines() as u64)) as usize
}

/// To beat the run's cutoff.
pub(super) fn task<'a>(
    run: &Run<'_>,
    plant: &'a Plant<'a>,
    reach: &'a Reach<'a>,
    prices: Option<Prices<'a>>,
) -> Task<'a> {
    task_after(run, plant, reach, &Prefix::empty(plant), prices)
}

/// To complete a prefix, and so beat the run's cutoff.
pub(super) fn task_after<'a>(
    run: &Run<'_>,
    plant: &'a Plant<'a>,
    reach: &'a Reach<'a>,
    prefix: &Prefix,
    prices: Option<Prices<'a>>,
) -> Task<'a> {
    let machines = plant.machine_classes().into_iter().enumerate().flat_map(|(class, machines)| {
        machines.into_iter().map(move |machine| TaskMachine::new(machine, class, prefix.states[machine], &[]))
    });
    let mut task = Task::new(plant, reach, prefix.plan.unscheduled.clone(), machines.collect(), run.pruning);
    (task.cutoff, task.prices, task.outside) = (plant.cutoff_and_bound(run).0, prices, prefix.tally);
    if task.orders_ties() {
        task.harder.clear();
    }
    task
}

/// A series of searches, each wider than the last by a factor.
pub(super) struct Budget {
    growth: f64,
    width: f64,
    /// The work granted and not yet spent, and what the next search is expected to take.
    credit: u64,
    expected: u64,
    /// The width of the last search that dropped nodes and ran to its end, and its time.
    last: Option<(f64, Duration)>,
    pub(super) is_out_of_room: bool,
}

impl Budget {
    pub(super) fn new(growth: f64) -> Self {
        Self { growth, width: FIRST_WIDTH, credit: 0, expected: 0, last: None, is_out_of_room: false }
    }

    pub(super) fn grant(&mut self, work: u64) {
        self.credit = self.credit.saturating_add(work);
    }

    /// Whether the time left allows only a search that is no wider than the last.
    pub(super) fn is_out_of_time(&self, run: &Run<'_>) -> bool {
        self.last.zip(run.stop.remaining()).is_some_and(|((_, time), left)| left.mul_f64(LAST_SHARE) <= time)
    }

    pub(super) fn affords_search(&self, run: &Run<'_>) -> bool {
        !self.is_out_of_room && self.credit > self.expected && !run.is_done()
    }

    /// Makes the next search wider than its turn, by a factor.
    pub(super) fn widen(&mut self, factor: f64) {
        self.width *= factor;
    }

    /// All the credit, for a search that has no width. The next is expected to take twice as much.
    pub(super) fn take_all(&mut self) -> u64 {
        self.expected = self.credit.saturating_mul(2);
        std::mem::take(&mut self.credit)
    }

    /// Runs the next search, and offers the run its plan.
    pub(super) fn search(&mut self, run: &Run<'_>, task: &Task<'_>, aim: Aim<'_>) -> Result<Outcome, Error> {
        let (plant, began) = (task.plant, Instant::now());
        if let Some(((width, time), left)) = self.last.zip(run.stop.remaining()) {
            self.width = self.width.min(width * LAST_SHARE * left.div_duration_f64(time)).max(FIRST_WIDTH);
        }
        let limits = Limits {
            width: self.width as usize,
            work: self.credit.saturating_mul(2),
            nodes: most_nodes(run, plant),
        };
        let outcome = search::search(run, task, aim, limits);
        if let Some(sequences) = &outcome.sequences {
            task.plan_of(sequences.clone()).offer(run, plant)?;
        }
        if !outcome.is_complete && !outcome.is_cut_short {
            self.last = Some((self.width, began.elapsed()));
            self.width *= self.growth;
        }
        let spent = task.work.get().max(1);
        self.credit = self.credit.saturating_sub(spent);
        self.expected = if outcome.is_complete { 0 } else { (0.7 * self.growth * spent as f64) as u64 };
        self.is_out_of_room = outcome.is_out_of_room;
        Ok(outcome)
    }
}
