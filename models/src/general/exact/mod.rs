//! Exact searches, of whole instances and of windows in a schedule.

mod batches;
mod estimate;
mod item_set;
mod search;
mod task;
mod windows;

use self::search::Limits;
use self::task::{Task, TaskMachine};
pub(super) use self::windows::Windows;
use super::flow_line;
use super::plan::Plan;
use super::plant::{Cost, Form, NO_CUTOFF, Plant};
use super::priced::Prices;
use super::reach::Reach;
use super::rules::{ONE_STAGE, PRICES};
use crate::Error;
use crate::run::Run;

const MOST_MACHINES: usize = 12;
/// Without prices, the search has no hope on more items than this.
const MOST_WITHOUT_PRICES: usize = 40;
const FIRST_WIDTH: usize = 16;
/// A search that leaves more than this share of the gap gets this many times less work.
const PROMISING_SHARE: f64 = 0.85;
const DISCOURAGEMENT: u64 = 12;
/// The search keeps to this much memory, or to a quarter of the user's limit.
const MOST_BYTES: u64 = 600_000_000;
const BYTES_A_NODE: u64 = 250;
const BYTES_A_MACHINE: u64 = 40;

/// Ever wider searches of the whole instance.
pub(super) struct Prover<'a> {
    plant: &'a Plant<'a>,
    reach: &'a Reach<'a>,
    width: usize,
    /// The work granted and not yet spent, and what the next search is expected to take.
    credit: u64,
    expected: u64,
    /// Whether the last search closed much of the gap, so that a proof may be near.
    is_promising: bool,
    is_finished: bool,
}

impl<'a> Prover<'a> {
    pub(super) fn new(plant: &'a Plant<'a>, reach: &'a Reach<'a>) -> Self {
        let (supports, most_items) = match plant.instance.stages() {
            1 => (ONE_STAGE, item_set::MOST_ITEMS),
            stages => (flow_line::SUPPORTS, flow_line::MOST_JOBS * stages),
        };
        let applies = plant.keeps_to(supports)
            && plant.is_itemised()
            && plant.items.len() <= most_items
            && plant.instance.machines().len() <= MOST_MACHINES;
        Self {
            plant,
            reach,
            width: FIRST_WIDTH,
            credit: 0,
            expected: 0,
            is_promising: true,
            is_finished: !applies,
        }
    }

    /// Whether more work would be of no use.
    pub(super) fn is_finished(&self) -> bool {
        self.is_finished
    }

    /// Whether there is no hope of a proof without prices. A first complete schedule is always worth a search.
    pub(super) fn needs_prices(&self, run: &Run<'_>) -> bool {
        self.plant.instance.stages() == 1
            && self.plant.items.len() > MOST_WITHOUT_PRICES
            && run.cutoff().is_some()
    }

    /// Adds to the credit, and searches as far as it reaches.
    pub(super) fn advance(
        &mut self,
        run: &Run<'_>,
        work: u64,
        prices: Option<Prices<'_>>,
    ) -> Result<(), Error> {
        self.credit =
            self.credit.saturating_add(if self.is_promising { work } else { work / DISCOURAGEMENT });
        while !self.is_finished && self.credit > self.expected && !run.is_done() {
            let (cutoff, _) = self.plant.cutoff_and_bound(run);
            match prices.filter(|prices| prices.hold_below(cutoff)) {
                _ if self.plant.instance.stages() > 1 => self.search_stages(run, cutoff)?,
                None if self.needs_prices(run) => break,
                prices => self.search(run, prices.filter(|_| run.pruning.applies(PRICES)))?,
            }
        }
        Ok(())
    }

    fn search_stages(&mut self, run: &Run<'_>, cutoff: Cost) -> Result<(), Error> {
        let (plan, unbeaten) = flow_line::search(run, self.plant, cutoff, self.credit);
        plan.map(|plan| plan.offer(run, self.plant)).transpose()?;
        match unbeaten {
            Some(NO_CUTOFF) => run.rule_out_complete(),
            Some(cutoff) => run.rule_out_below(self.plant.value(cutoff)),
            None => {}
        }
        (self.expected, self.credit, self.is_finished) =
            (self.credit.saturating_mul(2), 0, unbeaten.is_some());
        Ok(())
    }

    fn search(&mut self, run: &Run<'_>, prices: Option<Prices<'_>>) -> Result<(), Error> {
        let (plant, known) = (self.plant, run.cutoff());
        let (cutoff, bound) =
            (known.map_or(NO_CUTOFF, |value| plant.cost_of(value)), plant.cutoff_and_bound(run).1);
        let machines = plant.machine_classes().into_iter().enumerate().flat_map(|(class, machines)| {
            machines
                .into_iter()
                .map(move |machine| TaskMachine::new(machine, class, plant.first_states[machine], &[]))
        });
        let task = Task::new(plant, self.reach, (0..plant.items.len()).collect(), machines.collect());
        let task = Task { cutoff, prices, outside: plant.past, pruning: run.pruning, ..task };
        let nodes = MOST_BYTES.min(run.settings.memory_limit / 4)
            / (BYTES_A_NODE + BYTES_A_MACHINE * plant.machines() as u64);
        let limits = Limits { width: self.width, work: self.credit.saturating_mul(2), nodes: nodes as usize };
        let outcome = search::search(run, &task, limits);
        let has_plan = outcome.sequences.is_some();
        if let Some(sequences) = outcome.sequences {
            let mut plan = Plan::empty(plant);
            task.machines
                .iter()
                .zip(sequences)
                .for_each(|(own, batches)| plan.sequences[own.machine] = batches);
            plan.offer(run, plant)?;
        }
        let is_proof = outcome.is_complete && !(has_plan && plant.form == Form::Maximum);
        if known.is_some() || has_plan {
            if is_proof {
                run.rule_out_below(plant.value(outcome.cutoff));
            } else if let Some(least) = outcome.least_dropped.filter(|&least| least > bound) {
                run.raise_bound_below(plant.value(outcome.cutoff), plant.value(least));
            }
        } else if is_proof {
            run.rule_out_complete();
        }
        let (spent, (value, raised)) = (task.work.get(), plant.cutoff_and_bound(run));
        self.is_promising = plant.items.len() <= MOST_WITHOUT_PRICES
            || (value - raised) as f64 <= PROMISING_SHARE * (cutoff - bound) as f64;
        self.width *= if outcome.is_complete || outcome.is_cut_short { 1 } else { 3 };
        (self.credit, self.expected) =
            (self.credit.saturating_sub(spent), if outcome.is_complete { 0 } else { 2 * spent });
        self.is_finished = outcome.is_out_of_room || is_proof;
        Ok(())
    }
}
