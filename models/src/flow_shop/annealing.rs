//! Annealing under the looser rules, with moves that may cover only some of the stages.

use std::ops::Range;

use rand::Rng;

use super::shop::{Cost, Plan, Sequence, Shop};
use crate::run::{Random, Run};
use crate::search::annealing::{Cooling, Cycle, Neighbourhood};
use crate::{Error, Flow};

/// The first temperature, as a share of the mean time of a job at a stage.
const FIRST_TEMPERATURE: f64 = 0.05;
/// The share of the mean completion time in the energy. It steers where the makespan is flat.
const MEAN_END_SHARE: f64 = 0.1;
/// A job's partner in a move is at most this many batches away.
const REACH: usize = 2;
/// What a job at a stage costs here, in visits to a time.
const WORK_PER_JOB: u64 = 6;

#[derive(Clone, Copy)]
enum Move {
    /// The job's batch goes to the other side of its partner's.
    PassBatch,
    Exchange,
    Join,
    /// The job becomes a batch just before (0) or after (1) its partner's.
    Leave(usize),
}

impl Move {
    /// Returns `false` if the move overfills a batch, which leaves the sequence unfit for use.
    fn apply(self, shop: &Shop, sequence: &mut Sequence, job: usize, partner: usize) -> bool {
        let place_of = |job| sequence.iter().position(|batch| batch.contains(&job)).expect("each job runs");
        let (home, away) = (place_of(job), place_of(partner));
        match self {
            Self::PassBatch => {
                let batch = sequence.remove(home);
                sequence.insert(away, batch);
                return true;
            }
            Self::Exchange if home == away => return true,
            Self::Exchange => {
                sequence[away].retain(|&other| other != partner);
                sequence[home].push(partner);
            }
            Self::Join | Self::Leave(_) => {}
        }
        sequence[home].retain(|&other| other != job);
        match self {
            Self::Leave(side) => sequence.insert(away + side, vec![job]),
            _ => sequence[away].push(job),
        }
        let fits = shop.room(&sequence[home]) >= 0 && shop.room(&sequence[away]) >= 0;
        sequence.retain(|batch| !batch.is_empty());
        fits
    }
}

struct Annealing<'a> {
    shop: &'a Shop,
    flow: Flow,
    plan: Plan,
    energy: f64,
    /// The stages that a move changes, as they were before it.
    saved: Plan,
    /// Row k: each job's end at the stage before k.
    ends: Vec<i64>,
    /// The first stage whose ends belong to a move that was undone.
    stale: usize,
    best: (Cost, Plan),
    work: u64,
}

impl Annealing<'_> {
    /// Times the stages from `first` on, and returns the cost and the energy.
    fn time(&mut self, first: usize) -> (Cost, f64) {
        let jobs = self.shop.jobs;
        self.ends.truncate((first + 1) * jobs);
        for (stage, sequence) in self.plan.iter().enumerate().skip(first) {
            self.ends.extend_from_within(stage * jobs..);
            self.shop.run_stage(stage, sequence, &mut self.ends[(stage + 1) * jobs..]);
        }
        let last = &self.ends[self.shop.stages * jobs..];
        let cost = self.shop.cost(last);
        (cost, cost as f64 + MEAN_END_SHARE * last.iter().map(|&end| end as f64).sum::<f64>() / jobs as f64)
    }

    fn draw(&self, random: &mut Random) -> (Move, Range<usize>, usize, usize) {
        let kind = match random.random_range(0..6) {
            0 | 1 => Move::PassBatch,
            2 | 3 => Move::Exchange,
            4 => Move::Join,
            _ => Move::Leave(random.random_range(0..2)),
        };
        let count = self.shop.stages;
        let stage = random.random_range(0..count);
        let stages = match random.random_range(0..5) {
            _ if self.flow == Flow::Consistent && !matches!(kind, Move::PassBatch) => 0..count,
            0 => 0..count,
            1 => 0..stage + 1,
            2 => stage..count,
            _ => stage..count.min(stage + random.random_range(1..=3)),
        };
        let sequence = &self.plan[stage];
        let home = random.random_range(0..sequence.len());
        let away = random.random_range(home.saturating_sub(REACH)..sequence.len().min(home + REACH + 1));
        let [job, partner] =
            [home, away].map(|place| sequence[place][random.random_range(0..sequence[place].len())]);
        (kind, stages, job, partner)
    }
}

impl Neighbourhood for Annealing<'_> {
    fn step(&mut self, random: &mut Random, slack: f64) {
        let shop = self.shop;
        self.work += WORK_PER_JOB * (shop.jobs * shop.stages) as u64;
        let (kind, stages, job, partner) = self.draw(random);
        if job == partner && !matches!(kind, Move::Leave(_)) {
            return;
        }
        self.saved[stages.clone()].clone_from_slice(&self.plan[stages.clone()]);
        if self.plan[stages.clone()].iter_mut().all(|sequence| kind.apply(shop, sequence, job, partner)) {
            let (cost, energy) = self.time(self.stale.min(stages.start));
            if cost < self.best.0 {
                self.best.0 = cost;
                self.best.1.clone_from(&self.plan);
            }
            if energy - self.energy <= slack {
                (self.energy, self.stale) = (energy, shop.stages);
                return;
            }
            self.stale = stages.start;
        }
        self.plan[stages.clone()].swap_with_slice(&mut self.saved[stages]);
    }

    fn work(&self) -> u64 {
        self.work
    }
}

/// Cools from the run's best schedule over about `budget` times visited, and offers the best plan met.
pub(super) fn anneal(
    run: &Run<'_>,
    shop: &Shop,
    flow: Flow,
    budget: u64,
    random: &mut Random,
) -> Result<(), Error> {
    let Some(schedule) = run.schedule() else { return Ok(()) };
    let plan = shop.plan_of(&schedule);
    let mut state = Annealing {
        shop,
        flow,
        energy: 0.0,
        saved: plan.clone(),
        ends: vec![0; shop.jobs],
        stale: shop.stages,
        best: (0, plan.clone()),
        plan,
        work: 0,
    };
    (state.best.0, state.energy) = state.time(0);
    let jobs: Vec<usize> = (0..shop.jobs).collect();
    let hot = FIRST_TEMPERATURE * shop.horizon() as f64 / (shop.jobs * shop.stages) as f64
        * (shop.weight(&jobs) as f64 / 4.0).max(1.0);
    Cycle { cooling: Cooling::Linear { hot }, work: budget, meets_deadline: false }
        .run(&mut state, &run.stop, random)?;
    run.offer(Shop::schedule(run.instance, &state.best.1)).map(drop)
}
