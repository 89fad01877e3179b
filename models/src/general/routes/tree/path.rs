//! The earliest timing of the batches chosen so far, or a proof that they have none.

use crate::calendar::NEVER;
use crate::general::plant::{Load, MachineState, Placement, Plant, Tally};
use crate::general::timing;
use crate::number::gcd;
use crate::pruning::{Pruning, PruningRule};

/// Batches whose least lags add up to more than 0 round a circle cannot be timed. A lag leads from a batch to the
/// next on its machine, to one that waits for it, and backwards along a longest wait. Calendars only add to the
/// first two kinds, and a batch before a longest wait never pauses.
pub(super) const CIRCLE_OF_LAGS: PruningRule = "circle of lags";

/// A timing that has neither settled nor been refuted after so many rounds stays undecided.
const MOST_ROUNDS: usize = timing::MOST_SPARE_ROUNDS;

/// A batch, and its timing if no longest wait had to be kept.
#[derive(Clone)]
pub(super) struct Step {
    pub(super) machine: usize,
    pub(super) items: Vec<usize>,
    pub(super) load: Load,
    pub(super) placement: Placement,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Timed {
    Valid(Tally),
    Impossible,
    Undecided,
}

/// The batches in an order in which each follows all that it waits for.
pub(super) struct Path<'a> {
    plant: &'a Plant<'a>,
    pruning: Pruning,
    horizon: i64,
    pub(super) steps: Vec<Step>,
    /// By item, the step that holds it.
    pub(super) step_of: Vec<Option<usize>>,
    /// After a valid timing: the end of each step, and the machines after them all.
    pub(super) ends: Vec<i64>,
    pub(super) states: Vec<MachineState>,
    releases: Vec<i64>,
    pub(super) work: u64,
}

impl<'a> Path<'a> {
    pub(super) fn new(plant: &'a Plant<'a>, pruning: Pruning) -> Self {
        Self {
            plant,
            pruning,
            horizon: horizon(plant),
            steps: Vec::new(),
            step_of: vec![None; plant.items.len()],
            ends: Vec::new(),
            states: plant.first_states.clone(),
            releases: Vec::new(),
            work: 0,
        }
    }

    pub(super) fn push(&mut self, step: Step) {
        step.items.iter().for_each(|&item| self.step_of[item] = Some(self.steps.len()));
        self.steps.push(step);
    }

    pub(super) fn pop(&mut self) {
        self.steps.pop().into_iter().flat_map(|step| step.items).for_each(|item| self.step_of[item] = None);
    }

    /// Times only rise from round to round, and never past those of any valid timing. More batches only add
    /// constraints, so the times are lower bounds for every plan that begins like this.
    pub(super) fn time(&mut self) -> Timed {
        let (plant, mut releases) = (self.plant, std::mem::take(&mut self.releases));
        releases.clear();
        releases.extend(self.steps.iter().map(|step| step.load.release));
        let mut round = 0;
        let timed = loop {
            let (mut tally, mut is_settled) = (plant.past, true);
            self.ends.clear();
            self.states.clone_from(&plant.first_states);
            self.work += 10 * self.steps.len() as u64;
            let is_placed = self.steps.iter().enumerate().all(|(index, step)| {
                let ready =
                    waits(plant, step, &self.step_of).map(|(earlier, wait, _)| self.ends[earlier] + wait);
                let load = Load { release: ready.fold(releases[index], i64::max), ..step.load };
                let Some(placement) = plant.place(step.machine, self.states[step.machine], &load) else {
                    return false;
                };
                for (earlier, _, most) in waits(plant, step, &self.step_of) {
                    if self.ends[earlier] + most < placement.start {
                        let least = placement.start - most - self.steps[earlier].load.length;
                        (releases[earlier], is_settled) = (releases[earlier].max(least), false);
                    }
                }
                tally = tally.join(plant.tally(&step.items, &load, &placement));
                self.states[step.machine] = placement.after;
                self.ends.push(placement.after.free);
                placement.start <= self.horizon
            });
            round += 1;
            if !is_placed || (round == 1 && !is_settled && self.has_circle_of_lags()) {
                break Timed::Impossible;
            } else if is_settled {
                break Timed::Valid(tally);
            } else if round == MOST_ROUNDS {
                break Timed::Undecided;
            }
        };
        self.releases = releases;
        timed
    }

    /// Bellman and Ford's test.
    fn has_circle_of_lags(&self) -> bool {
        let (mut lags, mut last) = (Vec::new(), vec![None; self.plant.machines()]);
        let length = |step: usize| i128::from(self.steps[step].load.length);
        let spare = i128::from(self.pruning.overdoes(CIRCLE_OF_LAGS));
        for (index, step) in self.steps.iter().enumerate() {
            let setup = i128::from(step.placement.setup.time);
            lags.extend(
                last[step.machine].replace(index).map(|before| (before, index, length(before) + setup)),
            );
            for (earlier, wait, most) in waits(self.plant, step, &self.step_of) {
                lags.push((earlier, index, length(earlier) + i128::from(wait)));
                lags.extend(
                    (most < NEVER).then(|| (index, earlier, spare - i128::from(most) - length(earlier))),
                );
            }
        }
        let mut starts = vec![0; self.steps.len()];
        let mut is_rising = || {
            lags.iter().fold(false, |has_risen, &(from, to, lag)| {
                let rises = starts[to] < starts[from] + lag;
                starts[to] = starts[to].max(starts[from] + lag);
                has_risen | rises
            })
        };
        self.pruning.applies(CIRCLE_OF_LAGS) && (0..=self.steps.len()).all(|_| is_rising())
    }
}

/// The steps that a step waits for, each with the least and the most time from its end.
fn waits(
    plant: &Plant<'_>,
    step: &Step,
    step_of: &[Option<usize>],
) -> impl Iterator<Item = (usize, i64, i64)> {
    step.items.iter().flat_map(|&item| {
        let own = &plant.items[item];
        let earlier = plant.predecessors(item).iter().filter_map(|&before| step_of[before]);
        earlier.map(|earlier| (earlier, own.wait, own.max_wait))
    })
}

/// No batch of an earliest timing starts later than this.
///
/// Past the last release, down time and window that does not repeat, all calendars repeat with one common period.
/// Suppose that a batch starts more than that period, a wait and a setup after that time, and after the ends of all
/// that start before it. Then it and all later batches could start one period sooner, which makes no wait longer. So
/// each batch adds at most that much, and its own length. The float is doubled against rounding.
fn horizon(plant: &Plant<'_>) -> i64 {
    let periods =
        plant.instance.machines().iter().filter_map(|machine| machine.hours.as_ref().and(machine.period));
    let common = periods
        .map(|period| plant.clock.steps(period))
        .try_fold(1, |common, period| (common / gcd(common, period)).checked_mul(period));
    let Some(common) = common else { return NEVER };
    let most = |times: &mut dyn Iterator<Item = i64>| times.fold(0, i64::max) as f64;
    let frees = plant.first_states.iter().map(|state| state.free);
    let from = most(&mut plant.items.iter().map(|item| item.release).chain(frees).chain([plant.now]));
    let calendars = || plant.calendars.iter().flatten();
    let from = calendars().map(|calendar| calendar.horizon(from, 0.0, 0.0)).fold(from, f64::max);
    let mut times = plant
        .items
        .iter()
        .flat_map(|item| plant.machines_for(item).filter_map(|machine| plant.time_on(item, machine)));
    let work = most(&mut times) + most(&mut plant.setups.most().iter().copied());
    let span = calendars().map(|calendar| calendar.horizon(from, 1.0, work) - from).fold(work, f64::max);
    let each = 2.0 * span + common as f64 + most(&mut plant.items.iter().map(|item| item.wait));
    (2.0 * (from + plant.items.len() as f64 * each)).min(NEVER as f64) as i64
}
