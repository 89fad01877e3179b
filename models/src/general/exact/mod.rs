//! Exact searches, of whole instances and of windows in a schedule.

mod batches;
mod beam;
mod estimate;
mod task;
mod windows;

use self::task::{Opening, Task};
pub(super) use self::windows::Windows;
use super::flow_line;
use super::plan::Plan;
use super::plant::{Cost, Plant};
use super::priced::Guide;
use crate::Error;
use crate::features::Features;
use crate::run::Run;

const MOST_MACHINES: usize = 12;
/// Without prices to guide it, the search has no hope on more items than this.
const MOST_UNGUIDED: usize = 40;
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
    width: usize,
    /// The work granted and not yet spent, and what the next search is expected to take.
    credit: u64,
    expected: u64,
    /// Whether the last search closed much of the gap, so that a proof may be near.
    is_promising: bool,
    is_finished: bool,
}

impl<'a> Prover<'a> {
    pub(super) fn new(plant: &'a Plant<'a>, has_prices: bool) -> Self {
        let most_items = if plant.instance.stages() > 1 {
            flow_line::MOST_JOBS * plant.instance.stages()
        } else if has_prices {
            task::MOST_ITEMS
        } else {
            MOST_UNGUIDED
        };
        let applies = plant.keeps_to(Features::VERSION_1)
            && plant.is_itemised()
            && plant.items.len() <= most_items
            && plant.instance.machines().len() <= MOST_MACHINES;
        Self { plant, width: FIRST_WIDTH, credit: 0, expected: 0, is_promising: true, is_finished: !applies }
    }

    /// Whether more work would be of no use.
    pub(super) fn is_finished(&self) -> bool {
        self.is_finished
    }

    /// Adds to the credit, and searches as far as it reaches.
    pub(super) fn advance(
        &mut self,
        run: &Run<'_>,
        work: u64,
        guide: Option<Guide<'_>>,
    ) -> Result<(), Error> {
        self.credit =
            self.credit.saturating_add(if self.is_promising { work } else { work / DISCOURAGEMENT });
        while !self.is_finished && self.credit > self.expected && !run.is_done() {
            let (cutoff, _) = self.plant.cutoff_and_bound(run);
            match guide.filter(|guide| guide.covers(cutoff)) {
                _ if self.plant.instance.stages() > 1 => self.search_stages(run, cutoff)?,
                None if self.plant.items.len() > MOST_UNGUIDED => break,
                guide => self.search(run, cutoff, guide)?,
            }
        }
        Ok(())
    }

    fn search_stages(&mut self, run: &Run<'_>, cutoff: Cost) -> Result<(), Error> {
        let (plan, unbeaten) = flow_line::search(run, self.plant, cutoff, self.credit);
        plan.map(|plan| plan.offer(run, self.plant)).transpose()?;
        unbeaten.inspect(|&cutoff| run.rule_out_below(self.plant.value(cutoff)));
        (self.expected, self.credit, self.is_finished) =
            (self.credit.saturating_mul(2), 0, unbeaten.is_some());
        Ok(())
    }

    fn search(&mut self, run: &Run<'_>, cutoff: Cost, guide: Option<Guide<'_>>) -> Result<(), Error> {
        let (plant, (_, bound)) = (self.plant, self.plant.cutoff_and_bound(run));
        let classes = plant.machine_classes().into_iter().enumerate();
        let openings = classes.flat_map(|(class, machines)| {
            machines.into_iter().map(move |machine| Opening::new(machine, class, plant.first_states[0], &[]))
        });
        let task = Task {
            cutoff,
            guide,
            ..Task::new(plant, (0..plant.items.len()).collect(), openings.collect(), plant.rewards_detours())
        };
        let most_nodes = MOST_BYTES.min(run.settings.memory_limit / 4)
            / (BYTES_A_NODE + BYTES_A_MACHINE * plant.machines() as u64);
        let finding =
            beam::search(run, &task, self.width, self.credit.saturating_mul(2), most_nodes as usize);
        let mut least = cutoff;
        if let Some(sequences) = finding.sequences {
            let mut plan = Plan::empty(plant);
            task.openings
                .iter()
                .zip(sequences)
                .for_each(|(opening, batches)| plan.sequences[opening.machine] = batches);
            least = plan.offer(run, plant)?.1.map_or(least, |value| plant.cost_of(value));
        }
        if plant.adds_costs() {
            let dropped = finding.least_dropped - (task.most_rank(cutoff) - task.counted(cutoff - 1));
            run.raise_bound_below(plant.value(least), plant.value(dropped.ceil().max(0.0) as Cost));
        } else if finding.is_complete && least == cutoff {
            run.rule_out_below(plant.value(cutoff));
        }
        let spent = task.work.get();
        let is_cut_short = finding.least_dropped == f64::NEG_INFINITY;
        let (value, raised) = plant.cutoff_and_bound(run);
        self.is_promising = plant.items.len() <= MOST_UNGUIDED
            || (value - raised) as f64 <= PROMISING_SHARE * (cutoff - bound) as f64;
        self.width *= if finding.is_complete || is_cut_short { 1 } else { 3 };
        (self.credit, self.expected) =
            (self.credit.saturating_sub(spent), if finding.is_complete { 0 } else { 2 * spent });
        self.is_finished = finding.is_out_of_room || (finding.is_complete && least == cutoff);
        Ok(())
    }
}
