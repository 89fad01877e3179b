//! Re-solves a few neighbouring batches, on up to three machines, while the rest of the plan keeps its order.

use rand::Rng;
use rand::seq::IndexedRandom;

use super::beam;
use super::task::{Opening, Task};
use crate::Error;
use crate::features::Features;
use crate::general::plan::Plan;
use crate::general::plant::Plant;
use crate::run::{Random, Run};

const MOST_MACHINES: usize = 3;
/// Windows grow while their searches finish within this work, and shrink when they do not.
const WINDOW_WORK: u64 = 400_000;
const SIZES: std::ops::RangeInclusive<usize> = 4..=40;

pub(crate) struct Windows<'a> {
    plant: &'a Plant<'a>,
    random: Random,
    rewards_detours: bool,
    /// The items in a window, by its number of machines.
    sizes: [usize; MOST_MACHINES],
}

impl<'a> Windows<'a> {
    pub(crate) fn new(run: &Run<'_>, plant: &'a Plant<'a>) -> Self {
        Self {
            plant,
            random: run.random(u64::MAX - 1),
            rewards_detours: plant.rewards_detours(),
            sizes: [8; MOST_MACHINES],
        }
    }

    /// Tries random windows of the best schedule for about this much work, and says whether one gained.
    pub(crate) fn advance(&mut self, run: &Run<'_>, work: u64) -> Result<bool, Error> {
        let Some(mut plan) = Plan::best(run, self.plant)
            .filter(|_| self.plant.keeps_to(Features::VERSION_1 - Features::STAGES) && !run.is_done())
        else {
            return Ok(false);
        };
        let (before, mut done) = (run.value(), 0);
        while done < work && !run.is_done() {
            done += self.improve(run, &mut plan);
        }
        Ok(plan.offer(run, self.plant)?.1 < before)
    }

    /// Each chosen lane, and its batches nearest a random time.
    fn choose(&mut self, plan: &Plan) -> Vec<(usize, std::ops::Range<usize>)> {
        let plant = self.plant;
        let count = self.random.random_range(1..=MOST_MACHINES.min(plant.machines()));
        let sequences = rand::seq::index::sample(&mut self.random, plant.machines(), count).into_vec();
        let ends = |(index, &lane): (usize, &usize)| {
            plan.states(plant, lane)
                .into_iter()
                .enumerate()
                .map(move |(place, state)| (index, place, state.free))
        };
        let mut batches: Vec<(usize, usize, i64)> = sequences.iter().enumerate().flat_map(ends).collect();
        let centre = batches.choose(&mut self.random).map_or(0, |&(.., end)| end);
        let earlier =
            |index: usize| batches.iter().filter(|&&(own, _, end)| own == index && end < centre).count();
        let mut window: Vec<_> = sequences
            .iter()
            .enumerate()
            .map(|(index, &lane)| (lane, earlier(index)..earlier(index)))
            .collect();
        batches.sort_by_key(|&(.., end)| (end - centre).abs());
        let mut room = self.sizes[count - 1];
        for (index, place, _) in batches {
            let (lane, places) = &mut window[index];
            let Some(rest) = room.checked_sub(plan.sequences[*lane][place].len()) else { break };
            (room, *places) = (rest, places.start.min(place)..places.end.max(place + 1));
        }
        window
    }

    /// Re-solves one window, and returns the work that it took.
    pub(super) fn improve(&mut self, run: &Run<'_>, plan: &mut Plan) -> u64 {
        let (plant, window) = (self.plant, self.choose(plan));
        let (mut items, mut openings, mut cost, mut work) = (Vec::new(), Vec::new(), plant.no_cost(), 100);
        for (lane, places) in &window {
            let batches = &plan.sequences[*lane];
            let before = plant.after(*lane, plant.first_states[*lane], &batches[..places.start]);
            let Some((state, _)) = before else { return work };
            let Some((_, tally)) = plant.after(*lane, state, &batches[places.start..]) else { return work };
            cost = plant.join(cost, plant.costs.total(tally));
            items.extend(batches[places.clone()].iter().flatten());
            openings.push(Opening::new(*lane, *lane, state, &batches[places.end..]));
            work += 10 * batches.iter().map(Vec::len).sum::<usize>() as u64;
        }
        let (size, count) = (&mut self.sizes[window.len() - 1], items.len());
        if count == 0 {
            *size = (*size + 1).min(*SIZES.end());
            return work;
        }
        let task = Task { cutoff: cost, ..Task::new(plant, items, openings, self.rewards_detours) };
        let finding = beam::search(run, &task, usize::MAX / 2, WINDOW_WORK, usize::MAX);
        *size = if finding.is_complete {
            *size + usize::from(task.work.get() < WINDOW_WORK / 4)
        } else {
            *size - 1
        }
        .clamp(*SIZES.start(), *SIZES.end());
        work += task.work.get();
        for ((lane, places), batches) in window.into_iter().zip(finding.sequences.into_iter().flatten()) {
            plan.sequences[lane].splice(places, batches);
        }
        work
    }
}
