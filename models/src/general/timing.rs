//! Times a plan on its precedence graph, and makes a schedule of it.

use super::plan::Plan;
use super::plant::{Load, Placement, Plant};
use crate::calendar::NEVER;
use crate::run::Run;
use crate::schedule::merge_copies;
use crate::{Batch, Error, Quantity, Schedule, Value};

/// A plan whose longest waits cannot be kept is pushed later for ever. It is given up after so many rounds more
/// than it has batches, which without calendars is a proof.
const SPARE_ROUNDS: usize = 1_000;
/// A plan that a search has already timed gets as many rounds as any search allows.
pub(super) const MOST_SPARE_ROUNDS: usize = 50_000;

/// By machine and place, each batch's earliest timing. There is none if the plan breaks a rule.
///
/// A longest wait that is exceeded pushes the earlier batch, and the plan is timed again. Times only rise, and
/// never past those of any valid timing, so the first that holds is the earliest.
pub(super) fn earliest(plant: &Plant<'_>, plan: &Plan) -> Option<Vec<Vec<Placement>>> {
    earliest_within(plant, plan, SPARE_ROUNDS)
}

fn earliest_within(plant: &Plant<'_>, plan: &Plan, spare_rounds: usize) -> Option<Vec<Vec<Placement>>> {
    let load_all = |(machine, batches): (usize, &Vec<Vec<usize>>)| {
        batches.iter().map(|items| plant.load(machine, items)).collect::<Option<Vec<Load>>>()
    };
    let mut loads: Vec<Vec<Load>> = plan.sequences.iter().enumerate().map(load_all).collect::<Option<_>>()?;
    let (order, places) = topological_order(plant, plan)?;
    let mut placements = vec![Vec::<Placement>::new(); plant.machines()];
    let last_time = plant.clock.steps(Quantity::MAX * 2);
    for _ in 0..order.len() + spare_rounds {
        placements.iter_mut().for_each(Vec::clear);
        let mut is_settled = true;
        for &(machine, place) in &order {
            let end = |item: usize| {
                places[item].map_or(0, |(machine, place)| placements[machine][place].after.free)
            };
            let waits = || {
                let items = plan.sequences[machine][place].iter();
                items.flat_map(|&item| {
                    plant.predecessors(item).iter().map(move |&before| (&plant.items[item], before))
                })
            };
            let load = &loads[machine][place];
            let release = waits().map(|(item, before)| end(before) + item.wait).fold(load.release, i64::max);
            let state = placements[machine].last().map_or(plant.first_states[machine], |last| last.after);
            let placement = plant.place(machine, state, &Load { release, ..*load })?;
            (placement.after.free <= last_time).then_some(())?;
            for (item, before) in waits().filter(|(item, _)| item.max_wait < NEVER) {
                let (machine, place) = places[before]?;
                let (earlier, least_end) = (&mut loads[machine][place], placement.start - item.max_wait);
                if end(before) < least_end {
                    (earlier.release, is_settled) = (earlier.release.max(least_end - earlier.length), false);
                }
            }
            placements[machine].push(placement);
        }
        if is_settled {
            return Some(placements);
        }
    }
    None
}

/// A machine, and a place in its sequence.
type Place = (usize, usize);

/// The batches in an order in which each follows all that it waits for, and each item's batch. There is no such
/// order if they wait in a circle, or for an item that is in no batch.
fn topological_order(plant: &Plant<'_>, plan: &Plan) -> Option<(Vec<Place>, Vec<Option<Place>>)> {
    let (mut places, mut awaited) = (vec![None; plant.items.len()], Vec::new());
    for (machine, batches) in plan.sequences.iter().enumerate() {
        for (place, items) in batches.iter().enumerate() {
            items.iter().for_each(|&item| places[item] = Some((machine, place)));
        }
        let count =
            |items: &Vec<usize>| items.iter().map(|&item| plant.predecessors(item).len()).sum::<usize>();
        awaited.push(batches.iter().map(count).collect::<Vec<_>>());
    }
    let (mut order, mut done) = (Vec::new(), vec![0; plant.machines()]);
    let mut unblocked: Vec<usize> = (0..plant.machines()).collect();
    while let Some(machine) = unblocked.pop() {
        while awaited[machine].get(done[machine]) == Some(&0) {
            let successors =
                plan.sequences[machine][done[machine]].iter().flat_map(|&item| plant.successors(item));
            for (other, place) in successors.filter_map(|&item| places[item]) {
                awaited[other][place] -= 1;
                unblocked.extend((awaited[other][place] == 0).then_some(other));
            }
            order.push((machine, done[machine]));
            done[machine] += 1;
        }
    }
    (order.len() == plan.sequences.iter().map(Vec::len).sum::<usize>()).then_some((order, places))
}

impl Plan {
    /// What has already happened, and then every batch as early as it can start. There is none if the plan breaks
    /// a rule.
    pub(super) fn schedule(&self, plant: &Plant<'_>) -> Option<Schedule> {
        let (instance, each) = (plant.instance, plant.instance.machines().len());
        let mut batches: Vec<Batch> = Vec::new();
        for fixed in instance.fixed_batches().iter().filter(|batch| batch.start < instance.now()) {
            let batch = Batch::new(fixed.stage, fixed.machine, fixed.start, fixed.end, Vec::new());
            batches.push(filled(plant, batch, fixed.operations.iter().map(|&operation| (operation, 1))));
        }
        // The rules of format version 2 are checked run by run, so there each run is a batch of its own.
        let joins_runs = instance.format_version() == 1;
        for (machine, placements) in earliest_within(plant, self, MOST_SPARE_ROUNDS)?.into_iter().enumerate()
        {
            for (items, placement) in self.sequences[machine].iter().zip(placements) {
                let repeat = plant.items[items[0]].lot.repeat;
                let end = placement.start + (placement.after.free - placement.start) / repeat as i64;
                let [start, end] = [placement.start, end].map(|time| plant.clock.quantity(time));
                let batch =
                    Batch { repeat, ..Batch::new(machine / each, machine % each, start, end, Vec::new()) };
                let held =
                    items.iter().map(|&item| (plant.items[item].operation, plant.items[item].lot.copies));
                let batch = filled(plant, batch, held);
                match batches.last_mut().filter(|_| joins_runs) {
                    Some(last) if last.is_continued_by(&batch) => last.repeat += repeat,
                    _ => batches.push(batch),
                }
            }
        }
        batches.sort_by_key(|batch| (batch.stage, batch.start, batch.machine));
        Some(Schedule::new(batches))
    }

    /// Offers the run its schedule. Returns how many items it leaves out, and its value. A plan that leaves out a
    /// fixed batch is no schedule, and has no value.
    pub(super) fn offer(&self, run: &Run<'_>, plant: &Plant<'_>) -> Result<(usize, Option<Value>), Error> {
        if self.unscheduled.iter().any(|&item| plant.items[item].fixed_on.is_some()) {
            return Ok((plant.items.len() + self.unscheduled.len(), None));
        }
        let schedule = self
            .schedule(plant)
            .ok_or_else(|| Error::Internal("a method's plan cannot be timed".to_owned()))?;
        let value =
            if self.unscheduled.is_empty() { run.offer(schedule) } else { run.offer_incomplete(schedule) };
        Ok((self.unscheduled.len(), Some(value?)))
    }
}

/// A batch with these operations and their copies in it.
fn filled(plant: &Plant<'_>, batch: Batch, held: impl Iterator<Item = (usize, u64)>) -> Batch {
    let (instance, mut held) = (plant.instance, held.collect::<Vec<_>>());
    merge_copies(&mut held);
    let job = |operation: usize| instance.operations()[operation].job;
    let positions =
        held.iter().map(|&(operation, _)| operation - instance.operations_of(job(operation)).start);
    let operations = if instance.has_routes() { positions.collect() } else { Vec::new() };
    Batch {
        jobs: held.iter().map(|&(operation, copies)| (job(operation), copies)).collect(),
        operations,
        ..batch
    }
}
