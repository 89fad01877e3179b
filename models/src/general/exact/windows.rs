//! Re-solves a few neighbouring batches, on up to three machines, while the rest of the plan keeps its order.

use rand::Rng;
use rand::seq::IndexedRandom;

use super::search::{Aim, Limits, search};
use super::task::{Task, TaskMachine};
use crate::Error;
use crate::general::plan::Plan;
use crate::general::plant::{Form, Plant, Tally};
use crate::general::reach::Reach;
use crate::general::rules::ONE_STAGE;
use crate::run::{Random, Run};

const MOST_MACHINES: usize = 3;
/// Windows grow while their searches finish within this work, and shrink when they do not.
const WINDOW_WORK: u64 = 400_000;
const SIZES: std::ops::RangeInclusive<usize> = 4..=40;

pub(crate) struct Windows<'a> {
    plant: &'a Plant<'a>,
    random: Random,
    reach: &'a Reach<'a>,
    /// The items in a window, by its number of machines.
    sizes: [usize; MOST_MACHINES],
}

impl<'a> Windows<'a> {
    pub(crate) fn new(run: &Run<'_>, plant: &'a Plant<'a>, reach: &'a Reach<'a>) -> Self {
        Self { plant, random: run.random(u64::MAX - 1), reach, sizes: [8; MOST_MACHINES] }
    }

    /// Tries random windows of the best schedule for about this much work, and says whether one gained.
    pub(crate) fn advance(&mut self, run: &Run<'_>, work: u64) -> Result<bool, Error> {
        let applies = self.plant.keeps_to(ONE_STAGE) && run.value().is_some() && !run.is_done();
        let Some(mut plan) = applies.then(|| Plan::best(run, self.plant)).flatten() else {
            return Ok(false);
        };
        let (before, mut done) = (run.value(), 0);
        while done < work && !run.is_done() {
            done += self.improve(run, &mut plan);
        }
        Ok(plan.offer(run, self.plant)?.1 < before)
    }

    /// Each chosen machine, in order, and its batches nearest a random time.
    fn choose(&mut self, plan: &Plan) -> Vec<(usize, std::ops::Range<usize>)> {
        let plant = self.plant;
        let count = self.random.random_range(1..=MOST_MACHINES.min(plant.machines()));
        let mut chosen = rand::seq::index::sample(&mut self.random, plant.machines(), count).into_vec();
        chosen.sort_unstable();
        let ends = |(index, &machine): (usize, &usize)| {
            plan.states(plant, machine)
                .into_iter()
                .enumerate()
                .map(move |(place, state)| (index, place, state.free))
        };
        let mut batches: Vec<(usize, usize, i64)> = chosen.iter().enumerate().flat_map(ends).collect();
        let centre = batches.choose(&mut self.random).map_or(0, |&(.., end)| end);
        let earlier =
            |index: usize| batches.iter().filter(|&&(own, _, end)| own == index && end < centre).count();
        let mut window: Vec<_> = chosen
            .iter()
            .enumerate()
            .map(|(index, &machine)| (machine, earlier(index)..earlier(index)))
            .collect();
        batches.sort_by_key(|&(.., end)| (end - centre).abs());
        let mut room = self.sizes[count - 1];
        for (index, place, _) in batches {
            let (machine, places) = &mut window[index];
            let Some(rest) = room.checked_sub(plan.sequences[*machine][place].len()) else { break };
            (room, *places) = (rest, places.start.min(place)..places.end.max(place + 1));
        }
        window
    }

    /// Re-solves one window, and returns the work that it took.
    pub(crate) fn improve(&mut self, run: &Run<'_>, plan: &mut Plan) -> u64 {
        let (plant, window) = (self.plant, self.choose(plan));
        let (mut items, mut machines, mut inside, mut work) = (Vec::new(), Vec::new(), Tally::EMPTY, 100);
        // A sum or a largest lateness gains whenever its part in the window does. A mix of them needs the whole.
        let (is_mixed, mut outside) = (plant.form == Form::Mixed, plant.past);
        for (machine, batches) in plan.sequences.iter().enumerate() {
            let places = window.iter().find(|own| own.0 == machine).map(|own| own.1.clone());
            if places.is_none() && !is_mixed {
                continue;
            }
            work += 10 * batches.iter().map(Vec::len).sum::<usize>() as u64;
            let head = &batches[..places.as_ref().map_or(batches.len(), |places| places.start)];
            let Some((state, before)) = plant.after(machine, plant.first_states[machine], head) else {
                return work;
            };
            outside = outside.join(before);
            let Some(places) = places else { continue };
            let Some((_, tally)) = plant.after(machine, state, &batches[places.start..]) else { return work };
            inside = inside.join(tally);
            items.extend(batches[places.clone()].iter().flatten());
            machines.push(TaskMachine::new(machine, machine, state, &batches[places.end..]));
        }
        let size = &mut self.sizes[window.len() - 1];
        if items.is_empty() {
            *size = (*size + 1).min(*SIZES.end());
            return work;
        }
        let outside = if is_mixed { outside } else { Tally::EMPTY };
        let cutoff = plant.costs.total(outside.join(inside));
        let task = Task { cutoff, outside, ..Task::new(plant, self.reach, items, machines, run.pruning) };
        let outcome = search(
            run,
            &task,
            Aim::Bound,
            Limits { width: usize::MAX, work: WINDOW_WORK, nodes: usize::MAX },
        );
        let next = if outcome.is_complete {
            *size + usize::from(task.work.get() < WINDOW_WORK / 4)
        } else {
            *size - 1
        };
        *size = next.clamp(*SIZES.start(), *SIZES.end());
        work += task.work.get();
        for ((machine, places), batches) in window.into_iter().zip(outcome.sequences.into_iter().flatten()) {
            plan.sequences[machine].splice(places, batches);
        }
        work
    }
}
