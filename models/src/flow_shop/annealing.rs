//! Annealing on the smooth objective of [`Paths`], with moves that may cover only some of the stages.
//!
//! The slopes of that objective refuse most moves at a glance. The moves keep to one run of stages for a while, so
//! that only those stages need be summed again for the others.

use std::ops::Range;

use rand::Rng;

use super::moves::Move;
use super::paths::Paths;
use super::shop::{Cost, Plan, Shop};
use crate::run::{Random, Run};
use crate::search::annealing::{Cooling, Cycle, Neighbourhood};
use crate::{Error, Flow};

/// The sharpness of the smooth objective, times the mean time of a job at a stage.
const SHARPNESS: f64 = 12.0;
/// The first temperature, as a share of that mean time. Under the looser rules it is divided by the number of jobs,
/// down to a least one: a long plan whose batches have melted does not find as good an order again.
const PERMUTATION_HEAT: f64 = 0.04;
const LOOSER_HEAT: f64 = 0.6;
const LEAST_LOOSER_HEAT: f64 = 0.002;
/// A move at a few stages delays only some of the weight, so those need less heat.
const WEIGHTED_SHARE: f64 = 0.4;
/// The last temperature, as a share of the first.
const LAST_SHARE: f64 = 0.1;
/// Where a move leaves out some stages, a job's partner is at most this many batches away.
const REACH: usize = 5;
/// A detour's estimate misses that the move may also shorten the batches on it, so only this share of it counts.
const DETOUR_SHARE: f64 = 0.05;
/// A run of stages is kept for the work of summing all paths so many times.
const SUMS_PER_WINDOW: u64 = 40;
/// The work of drawing a move, of its estimate at a stage, and of summing the paths for a job at a stage.
const DRAW_WORK: u64 = 50;
const ESTIMATE_WORK: u64 = 8;
const SUM_WORK: u64 = 5;

/// A stage before a move: its order, and the batches of the job and its partner.
#[derive(Clone, Default)]
struct Saved {
    order: Vec<usize>,
    batches: [usize; 2],
}

struct Annealing<'a> {
    shop: &'a Shop,
    flow: Flow,
    paths: Paths<'a>,
    /// The stages that the moves cover for now, and the work at which others are drawn.
    window: Range<usize>,
    window_end: u64,
    /// Since the window was drawn.
    has_moved: bool,
    energy: f64,
    /// The sum over all paths.
    total: f64,
    saved: Vec<Saved>,
    best: (Cost, Plan),
    work: u64,
}

impl Annealing<'_> {
    /// The stages whose sums a move makes stale, and which its energy needs.
    fn summed(&self) -> Range<usize> {
        self.window.start..if self.shop.weights.is_some() { self.shop.stages } else { self.window.end }
    }

    fn sum_work(&self, stages: usize) -> u64 {
        let arcs = if self.flow == Flow::Inconsistent { self.shop.jobs } else { 0 };
        SUM_WORK * ((arcs / 2 + self.paths.stages[0].order.len() + 10) * stages) as u64
    }

    fn keep_if_best(&mut self) {
        if std::mem::take(&mut self.has_moved) {
            let cost = self.paths.cost();
            if cost < self.best.0 {
                self.best = (cost, self.paths.plan());
            }
        }
    }

    fn draw_window(&mut self, random: &mut Random) {
        self.keep_if_best();
        let count = self.shop.stages;
        let stage = random.random_range(0..count);
        self.window = match random.random_range(0..6) {
            _ if self.flow == Flow::Permutation => 0..count,
            0 => 0..count,
            1 => 0..stage + 1,
            2 => stage..count,
            _ => stage..count.min(stage + random.random_range(1..=2)),
        };
        self.paths.refresh();
        (self.energy, self.total) = self.paths.energy(self.summed().end);
        self.work += 4 * self.sum_work(count);
        self.window_end = self.work + SUMS_PER_WINDOW * self.sum_work(count);
    }

    fn draw(&self, random: &mut Random) -> (Move, usize, usize) {
        // Most moves are refused in less time than several draws would take, so one draw is cut in three.
        let bits: u64 = random.random();
        let below = |shift: u32, end: usize| ((((bits >> shift) & 0xf_ffff) * end as u64) >> 20) as usize;
        let (is_whole, stage) =
            (self.window.len() == self.shop.stages, &self.paths.stages[self.window.start]);
        let keeps_batches = self.shop.most_in_batch == 1 || (self.flow == Flow::Consistent && !is_whole);
        let kind = match bits & 0xff {
            _ if keeps_batches => Move::PassBatch,
            ..10 => Move::PassBatch,
            draw @ 248.. => Move::Leave(draw as usize % 2),
            208.. => Move::Join,
            _ => Move::Exchange,
        };
        let is_far =
            is_whole && (kind != Move::PassBatch || (self.flow != Flow::Inconsistent && bits & 256 == 0));
        if is_far {
            return (kind, below(20, self.shop.jobs), below(40, self.shop.jobs));
        }
        let home = below(20, stage.order.len());
        let near = home.saturating_sub(REACH)..stage.order.len().min(home + REACH + 1);
        let away = near.start + below(40, near.len());
        let [job, partner] = [home, away].map(|place| {
            let jobs = &stage.batches[stage.order[place]].jobs;
            jobs[random.random_range(0..jobs.len())]
        });
        (kind, job, partner)
    }

    /// Whether a move fits the capacity and changes something, and by the slopes adds at most `slack` to the energy.
    fn is_promising(&self, kind: Move, job: usize, partner: usize, slack: f64) -> bool {
        let (shop, mut longer, mut changes) = (self.shop, 0.0, false);
        let is_exchange = kind == Move::Exchange;
        let growth = shop.sizes[job] - if is_exchange { shop.sizes[partner] } else { 0 };
        let later = |a: f64, b: f64| if a > b { a } else { b };
        for stage in &self.paths.stages[self.window.clone()] {
            let (home, away) = (stage.batch_of[job], stage.batch_of[partner]);
            if home == away && !matches!(kind, Move::Leave(_)) {
                continue;
            }
            changes = true;
            let (own, other) = (stage.operations[job], stage.operations[partner]);
            let (home_time, away_time) = (later(own.time, own.others), later(other.time, other.others));
            let (new_home, new_away) = match kind {
                Move::PassBatch => return true,
                Move::Leave(_) => (own.others, away_time + own.time),
                _ if growth != 0
                    && (growth > stage.batches[away].room || -growth > stage.batches[home].room) =>
                {
                    return false;
                }
                Move::Exchange => (later(own.others, other.time), later(other.others, own.time)),
                Move::Join => (own.others, later(away_time, own.time)),
            };
            longer +=
                stage.through(home) * (new_home - home_time) + stage.through(away) * (new_away - away_time);
        }
        let mut rise = longer / self.total;
        if let Some(weights) = shop.weights.as_ref().filter(|_| self.window.end == shop.stages) {
            rise +=
                self.paths.delay(weights[job] - if is_exchange { weights[partner] } else { 0 }, job, partner);
        }
        if !changes || rise > slack {
            return false;
        }
        let back = if is_exchange { self.paths.detour(&self.window, partner, job) } else { 0.0 };
        let detour = self.paths.detour(&self.window, job, partner) + back;
        detour <= 0.0 || rise + self.paths.rise(detour / self.total * DETOUR_SHARE) <= slack
    }

    fn undo(&mut self, jobs: [usize; 2]) {
        for (stage, saved) in self.paths.stages[self.window.clone()].iter_mut().zip(&mut self.saved) {
            std::mem::swap(&mut stage.order, &mut saved.order);
            let away = stage.batch_of[jobs[0]];
            if away != saved.batches[0] {
                jobs.into_iter().zip(saved.batches).for_each(|(job, batch)| stage.put(job, batch));
                stage.retime(self.shop, saved.batches[0]);
                stage.retime(self.shop, away);
            }
        }
    }
}

impl Neighbourhood for Annealing<'_> {
    fn step(&mut self, random: &mut Random, slack: f64) {
        if self.work >= self.window_end {
            self.draw_window(random);
        }
        self.work += DRAW_WORK + ESTIMATE_WORK * self.window.len() as u64;
        let (kind, job, partner) = self.draw(random);
        if !self.is_promising(kind, job, partner, slack) {
            return;
        }
        for (stage, saved) in self.paths.stages[self.window.clone()].iter_mut().zip(&mut self.saved) {
            saved.order.clone_from(&stage.order);
            saved.batches = [stage.batch_of[job], stage.batch_of[partner]];
            if saved.batches[0] != saved.batches[1] || matches!(kind, Move::Leave(_)) {
                kind.apply(self.shop, stage, job, partner);
            }
        }
        let summed = self.summed();
        self.work += 2 * self.sum_work(summed.len());
        self.paths.sum_heads(summed.clone());
        let (energy, total) = self.paths.energy(summed.end);
        if energy - self.energy <= slack {
            (self.energy, self.total, self.has_moved) = (energy, total, true);
            self.paths.sum_tails(summed);
        } else {
            self.paths.restore_heads(summed);
            self.undo([job, partner]);
        }
    }

    fn work(&self) -> u64 {
        self.work
    }
}

fn cooling(shop: &Shop, flow: Flow) -> Cooling {
    let looser = (LOOSER_HEAT / shop.jobs as f64).clamp(LEAST_LOOSER_HEAT, PERMUTATION_HEAT);
    let heat = match flow {
        Flow::Permutation => PERMUTATION_HEAT,
        _ if shop.weights.is_some() => looser * WEIGHTED_SHARE,
        _ => looser,
    };
    let hot = heat * shop.mean_time();
    Cooling::Geometric { hot, cold: hot * LAST_SHARE, quenches: false }
}

/// Cools from `start` over about `budget` work. Offers the best plan met, and returns it.
pub(super) fn anneal(
    run: &Run<'_>,
    shop: &Shop,
    flow: Flow,
    start: Plan,
    budget: u64,
    random: &mut Random,
) -> Result<Plan, Error> {
    let paths = Paths::new(shop, &start, flow == Flow::Inconsistent, SHARPNESS / shop.mean_time());
    let mut state = Annealing {
        shop,
        flow,
        best: (paths.cost(), start),
        paths,
        window: 0..0,
        window_end: 0,
        has_moved: false,
        energy: 0.0,
        total: 1.0,
        saved: vec![Saved::default(); shop.stages],
        work: 0,
    };
    let cooling = cooling(shop, flow);
    Cycle { cooling, work: budget, meets_deadline: true }.run(&mut state, &run.stop, random)?;
    state.keep_if_best();
    if state.best.0 < shop.cutoff(run) {
        run.offer(Shop::schedule(run.instance, &state.best.1))?;
    }
    Ok(state.best.1)
}
