//! A depth-first search that proves small flow lines.
//!
//! Under `permutation` each step adds a batch to all stages. Otherwise the stages are filled one by one.

use crate::Flow;
use crate::features::Features;
use crate::general::plan::Plan;
use crate::general::plant::{Cost, Form, Item, Load, MachineState, Placement, Plant, Tally};
use crate::general::rules::ONE_STAGE;
use crate::pruning::PruningRule;
use crate::run::Run;

pub(crate) const MOST_JOBS: usize = 12;
/// With one machine a stage, every rule of one stage, where no batch is fixed.
pub(crate) const SUPPORTS: Features =
    ONE_STAGE.union(Features::STAGES).difference(Features::FIXED).difference(Features::MACHINES);

/// No job ends before it would if no other stood in its way, with the least setup at each stage that is not set up
/// for it. No term falls as an end rises, and no batch or setup costs less than nothing.
pub(crate) const OWN_PATH: PruningRule = "each job's own path";
/// The jobs that a stage has yet to run take at least their sizes times their times over its capacity, from the
/// first moment at which one can start. The last of them then has at least the least tail to go.
pub(crate) const STAGE_WORK: PruningRule = "each stage's work";

/// Some jobs, one bit each.
type Set = usize;

#[derive(Clone)]
struct State {
    machines: Vec<MachineState>,
    /// For each job, the stages that it has passed and when it left the last.
    passed: [(usize, i64); MOST_JOBS],
    /// The cost of the batches and setups so far.
    spent: Cost,
}

struct Search<'a> {
    run: &'a Run<'a>,
    plant: &'a Plant<'a>,
    jobs: usize,
    stages: usize,
    /// Every set that may be a batch.
    batches: Vec<Set>,
    sequences: Vec<Vec<Set>>,
    best: Option<Vec<Vec<Set>>>,
    cutoff: Cost,
    work_left: u64,
}

fn members(set: Set) -> impl Iterator<Item = usize> + Clone {
    (0..MOST_JOBS).filter(move |job| set >> job & 1 == 1)
}

/// The best plan found below the cutoff. If the search was complete, also the cost that no plan beats.
pub(crate) fn search(
    run: &Run<'_>,
    plant: &Plant<'_>,
    cutoff: Cost,
    work: u64,
) -> (Option<Plan>, Option<Cost>) {
    let (jobs, stages) = (plant.instance.jobs().len(), plant.machines());
    let items = |set: Set, stage: usize| members(set).map(|job| job * stages + stage).collect::<Vec<_>>();
    let all = (1 << jobs) - 1;
    let batches = (1..=all).filter(|&set| plant.load(0, &items(set, 0)).is_some()).collect();
    let sequences = vec![Vec::new(); stages];
    let mut search =
        Search { run, plant, jobs, stages, batches, sequences, best: None, cutoff, work_left: work };
    let passed = std::array::from_fn(|job| (0, plant.items.get(job * stages).map_or(0, |item| item.release)));
    let is_complete =
        search.descend(&State { machines: plant.first_states.clone(), passed, spent: 0 }, 0, all).is_some();
    let sequence = |(stage, sets): (usize, Vec<Set>)| sets.into_iter().map(|set| items(set, stage)).collect();
    let plan = |sets: Vec<Vec<Set>>| Plan {
        sequences: sets.into_iter().enumerate().map(sequence).collect(),
        unscheduled: Vec::new(),
    };
    (search.best.map(plan), is_complete.then_some(search.cutoff))
}

impl Search<'_> {
    /// A job's items, by stage.
    fn route(&self, job: usize) -> &[Item] {
        &self.plant.items[job * self.stages..][..self.stages]
    }

    /// Returns nothing if the work or the time runs out.
    fn descend(&mut self, state: &State, stage: usize, left: Set) -> Option<()> {
        let flow = self.plant.instance.flow();
        self.work_left =
            self.work_left.checked_sub((20 + 2 * self.plant.items.len() + self.batches.len() / 8) as u64)?;
        let stages = stage..if flow == Flow::Permutation { self.stages } else { stage + 1 };
        let (bound, is_leaf) = (self.bound(state), left == 0 && stages.end == self.stages);
        if bound >= self.cutoff && (is_leaf || self.run.pruning.applies(OWN_PATH)) {
            return Some(());
        }
        if is_leaf {
            (self.cutoff, self.best) = (bound, Some(self.sequences.clone()));
            return Some(());
        }
        if left == 0 {
            return self.descend(state, stage + 1, (1 << self.jobs) - 1);
        }
        (!self.run.is_done()).then_some(())?;
        let choices = if flow == Flow::Consistent && stage > 0 { &self.sequences[0] } else { &self.batches };
        let (choices, mut next): (Vec<Set>, _) =
            (choices.iter().copied().filter(|batch| batch & !left == 0).collect(), state.clone());
        for batch in choices {
            next.machines.clone_from(&state.machines);
            (next.passed, next.spent) = (state.passed, state.spent);
            if stages.clone().all(|stage| self.run_batch(&mut next, stage, batch).is_some()) {
                self.sequences[stages.clone()].iter_mut().for_each(|sequence| sequence.push(batch));
                self.descend(&next, stage, left - batch)?;
                self.sequences[stages.clone()]
                    .iter_mut()
                    .for_each(|sequence| sequence.truncate(sequence.len() - 1));
            }
        }
        Some(())
    }

    fn run_batch(&self, state: &mut State, stage: usize, batch: Set) -> Option<()> {
        let mut load = Load::for_group_of(&self.route(batch.trailing_zeros() as usize)[stage]);
        for job in members(batch) {
            load = self.plant.add(stage, &load, &self.route(job)[stage])?;
            load.release = load.release.max(state.passed[job].1);
        }
        let Placement { setup, after, .. } = self.plant.place(stage, state.machines[stage], &load)?;
        state.machines[stage] = after;
        state.spent += self.plant.batch_cost(load.length, setup);
        members(batch).for_each(|job| state.passed[job] = (stage + 1, after.free));
        Some(())
    }

    /// The bound of [`OWN_PATH`], and for a largest lateness also that of [`STAGE_WORK`].
    fn bound(&self, state: &State) -> Cost {
        let (plant, pruning) = (self.plant, self.run.pruning);
        let (mut passed, mut bound) = (state.passed, Tally { sum: state.spent, ..Tally::EMPTY });
        for (stage, machine) in state.machines.iter().enumerate() {
            let (mut head, mut area, mut tail) = (i64::MAX, 0, i64::MAX);
            for (job, (next, end)) in
                passed[..self.jobs].iter_mut().enumerate().filter(|(_, (next, _))| *next == stage)
            {
                let (route, item) = (self.route(job), &self.route(job)[stage]);
                let is_set_up = machine.family == item.family && !pruning.overdoes(OWN_PATH);
                let start =
                    (*end).max(machine.free + if is_set_up { 0 } else { plant.setups.least(item.family) });
                (*next, *end) = (stage + 1, start + item.time);
                let rest = route[stage + 1..].iter().map(|later| later.time).sum::<i64>();
                (head, tail) = (head.min(start), tail.min(rest - route[self.stages - 1].due));
                area += Cost::from(item.size) * Cost::from(item.time);
            }
            if area > 0 && plant.form == Form::Maximum && pruning.applies(STAGE_WORK) {
                let rounded = if pruning.overdoes(STAGE_WORK) { area } else { area - 1 };
                let work = (rounded / Cost::from(plant.capacities[stage]) + 1) as i64;
                bound.lateness = bound.lateness.max(head + tail + work);
            }
        }
        let tallies = (0..self.jobs).map(|job| Tally::of(&self.route(job)[self.stages - 1], passed[job].1));
        plant.costs.total(tallies.fold(bound, Tally::join))
    }
}
