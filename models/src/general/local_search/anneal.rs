//! One cycle of simulated annealing, on any kind of moves.

use std::ops::ControlFlow;

use rand::Rng;

use crate::Error;
use crate::general::plan::Plan;
use crate::general::plant::{Form, Plant};
use crate::run::{Random, Run};
use crate::search::annealing::{Cycle, Neighbourhood};

/// The work between two reviews for each item, and between two offers.
const REVIEW_WORK_AN_ITEM: u64 = 400;
const OFFER_WORK: u64 = 10_000_000;
/// The places tried for each new item, and the work after which no more are.
const INSERTION_TRIES: usize = 2_000;
const INSERTION_WORK: u64 = 30_000_000;

/// A plan that can be changed a little at a time. Its energy is its value, or a smoother stand-in.
pub(crate) trait Moves {
    /// Tries a random move, and makes it if it adds at most `slack` to the energy. Says whether it did.
    fn step(&mut self, random: &mut Random, slack: f64) -> bool;

    /// Moves one item to a random place if that is no worse, and leaves the others as they are.
    fn relocate(&mut self, random: &mut Random, item: usize);

    /// Called now and then for what is too slow to keep up at every move. If the objective is a largest lateness,
    /// there is one to aim for.
    fn review(&mut self, _target: Option<f64>) {}

    /// The plan's cost. An unscheduled item adds more than any complete plan costs.
    fn value(&self) -> f64;

    /// The effort so far, in units of a few nanoseconds.
    fn work(&self) -> u64;

    fn save(&self, plan: &mut Plan);
}

/// Keeps the best plan that the moves have passed through, and offers it to the run now and then.
struct Recorder<'a, M> {
    run: &'a Run<'a>,
    plant: &'a Plant<'a>,
    moves: M,
    best: &'a mut Plan,
    /// The values of `best`, and of the plan last offered.
    least: f64,
    offered: f64,
    /// No plan has a lower value than this.
    floor: f64,
    mean_time: f64,
    /// The work at which the next of each is due.
    next_look: u64,
    next_review: u64,
    next_offer: u64,
}

impl<M: Moves> Recorder<'_, M> {
    fn keep_if_best(&mut self) -> bool {
        let is_best = self.moves.value() < self.least;
        if is_best {
            self.least = self.moves.value();
            self.moves.save(self.best);
        }
        is_best
    }

    fn offer_if_new(&mut self) -> Result<(), Error> {
        if self.least < std::mem::replace(&mut self.offered, self.least) {
            self.best.offer(self.run, self.plant)?;
        }
        Ok(())
    }
}

impl<M: Moves> Neighbourhood for Recorder<'_, M> {
    #[inline]
    fn step(&mut self, random: &mut Random, slack: f64) {
        // Saving a large plan at every step of a long descent would take all the time.
        if self.moves.step(random, slack) && self.work() >= self.next_look {
            let saved = if self.keep_if_best() { self.plant.items.len().saturating_sub(50) } else { 0 };
            self.next_look = self.work() + (self.plant.machines() + 4 * saved) as u64;
        }
    }

    fn work(&self) -> u64 {
        self.moves.work()
    }

    fn before_block(&mut self, random: &mut Random) -> Result<ControlFlow<()>, Error> {
        let (plant, review_work) = (self.plant, REVIEW_WORK_AN_ITEM * self.plant.items.len() as u64);
        if self.work() >= self.next_review {
            let margin = (self.mean_time * random.random::<f64>().powi(4)).max(1.0);
            self.moves.review((plant.form == Form::Maximum).then_some(self.least - margin));
            self.next_review = self.work() + review_work;
            let bound = self.run.bound().filter(|_| plant.costs.unit.is_some() && plant.is_itemised());
            self.floor = bound.map_or(self.floor, |bound| plant.cost_of(bound) as f64);
        }
        if self.least < self.offered && self.work() >= self.next_offer {
            self.next_offer = self.work() + OFFER_WORK + review_work;
            self.offer_if_new()?;
        }
        Ok(if self.least <= self.floor { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    }
}

/// Anneals from the plan of `moves`, which `best` holds, and leaves there the best plan seen. The run is offered it.
pub(crate) fn anneal<'a>(
    run: &'a Run<'a>,
    plant: &'a Plant<'a>,
    moves: impl Moves,
    cycle: Cycle,
    random: &mut Random,
    best: &'a mut Plan,
) -> Result<(), Error> {
    let (least, mean_time) = (moves.value(), plant.mean_time());
    let mut recorder = Recorder {
        run,
        plant,
        moves,
        best,
        least,
        offered: least,
        floor: f64::MIN,
        mean_time,
        next_look: 0,
        next_review: 0,
        next_offer: OFFER_WORK,
    };
    cycle.run(&mut recorder, &run.stop, random)?;
    recorder.keep_if_best();
    recorder.offer_if_new()
}

/// Moves new items to good places, changes nothing else, and saves the result in `plan`.
pub(crate) fn insert(
    run: &Run<'_>,
    plant: &Plant<'_>,
    mut moves: impl Moves,
    items: &[usize],
    plan: &mut Plan,
) {
    let random = &mut run.random(u64::MAX);
    for (round, &item) in (0..INSERTION_TRIES).flat_map(|round| items.iter().map(move |item| (round, item))) {
        if moves.work() > INSERTION_WORK || run.is_done() {
            break;
        }
        if round % 100 == 0 && item == items[0] {
            moves.review((plant.form == Form::Maximum).then(|| moves.value() - 1.0));
        }
        moves.relocate(random, item);
    }
    moves.save(plan);
}
