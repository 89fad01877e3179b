//! A search over batches, one layer for each. The longest job left leads the next batch, and states with the same
//! jobs left are merged. A layer keeps its most promising states; if none has to go, the search is a proof.

mod completions;
mod gauge;
mod layer;
mod sweeps;

use ovenbird_solver::Stop;
use rand::Rng;

use self::completions::Completions;
use self::gauge::{Gauge, Reading};
use self::layer::{Account, Layer, Link};
pub(super) use self::sweeps::Sweeps;
use super::oven::Oven;
use super::packing::Load;
use super::patterns::{LevelBounds, Limits, Prices};
use super::standing::Standing;
use super::waste::Waste;
use crate::Error;
use crate::run::Run;

/// The search places jobs one by one, so it is for ovens with at most this many.
pub(super) const MOST_JOBS: i64 = 20_000;
/// A layer may take this many steps for each state that it may keep, and as many again as for 16 states.
const STEPS_PER_STATE: u64 = 4_000;
const WORK_PER_STEP: u64 = 4;
const MOST_BYTES: u64 = 1_000_000_000;

pub(super) struct Beam<'a> {
    oven: &'a Oven,
    gauge: Gauge,
    /// Prices without surcharges. They rank states more finely than bounds do, which move in whole batches.
    smooth: Prices,
    /// By kind. A set of jobs is known by the sum of their marks; with 128 bits, no two sets meet.
    marks: Vec<u128>,
    /// The most states that a layer can keep within the memory limit.
    widest: usize,
    stop: Stop,
}

/// The jobs left after some batches.
struct State<'a> {
    left: &'a [u16],
    readings: &'a [Reading],
    account: Account,
    batches: i64,
}

impl<'a> Beam<'a> {
    pub(super) fn new(
        run: &Run<'_>,
        oven: &'a Oven,
        bounds: &LevelBounds,
        smooth: Prices,
        stop: Stop,
    ) -> Self {
        let (gauge, mut random) = (Gauge::new(oven, bounds), run.random(1));
        let marks = oven.kinds.iter().map(|_| random.random()).collect();
        let memory = (run.settings.memory_limit / (4 * run.settings.threads.max(1) as u64)).min(MOST_BYTES);
        let two_layers = 2 * (2 * oven.kinds.len() + size_of::<Reading>() * gauge.levels()) + 400;
        let widest = (memory as usize / (two_layers + 10 * oven.job_count() as usize)).max(1);
        Self { oven, gauge, smooth, marks, widest, stop }
    }

    /// Offers what it finds. Returns a bound on the better schedules within the limits, and the work done.
    pub(super) fn search(
        &self,
        prices: &Prices,
        limits: &Limits,
        width: usize,
        standing: &mut Standing,
    ) -> Result<(i64, u64), Error> {
        let (oven, width) = (self.oven, width.min(self.widest));
        let (kinds, levels) = (oven.kinds.len(), self.gauge.levels());
        let prices = if levels == 0 { &self.smooth } else { prices };
        let waste = Waste::new(oven, limits);
        let mut completions = Completions::new(self, prices, limits, &waste);
        let mut lefts: Vec<u16> = oven.kinds.iter().map(|kind| kind.count as u16).collect();
        let mut readings = self.gauge.read(oven);
        let (mut accounts, mut links) = (vec![Account::default()], Vec::<Link>::new());
        let (mut layer, mut work) = (Layer::new(width), waste.work());
        while !accounts.is_empty() {
            completions.steps_left = STEPS_PER_STATE * (width as u64 + 16);
            work += WORK_PER_STEP * completions.steps_left + (accounts.len() * (kinds + 8 * levels)) as u64;
            for (index, &account) in accounts.iter().enumerate() {
                if self.stop.is_due() {
                    return Err(Error::Stopped);
                }
                let (left, readings) =
                    (&lefts[index * kinds..][..kinds], &readings[index * levels..][..levels]);
                let state = State { left, readings, account, batches: links.len() as i64 };
                if left.iter().any(|&count| count > 0) {
                    completions.expand(&state, index, standing.value, &mut layer);
                } else if account.spent < standing.value {
                    standing.offer(oven, trace(&links, index));
                }
            }
            work -= WORK_PER_STEP * completions.steps_left;
            let link;
            (link, accounts) = layer.close();
            (lefts, readings) = self.follow(&link, &lefts, &readings);
            links.push(link);
        }
        Ok((layer.least_dropped.min(standing.value), work))
    }

    /// The jobs left and the readings of the next layer's states.
    fn follow(&self, link: &Link, lefts: &[u16], readings: &[Reading]) -> (Vec<u16>, Vec<Reading>) {
        let (kinds, levels) = (self.oven.kinds.len(), self.gauge.levels());
        let mut next_lefts = Vec::with_capacity(link.len() * kinds);
        let mut next_readings = Vec::with_capacity(link.len() * levels);
        for index in 0..link.len() {
            let (parent, batch) = link.get(index);
            next_lefts.extend_from_slice(&lefts[parent * kinds..][..kinds]);
            next_readings.extend_from_slice(&readings[parent * levels..][..levels]);
            for kind in batch.iter().map(|&kind| usize::from(kind)) {
                next_lefts[index * kinds + kind] -= 1;
                self.gauge.remove(self.oven, kind, &mut next_readings[index * levels..]);
            }
        }
        (next_lefts, next_readings)
    }
}

fn trace(links: &[Link], mut index: usize) -> Vec<Load> {
    let step_back = |link: &Link| {
        let batch;
        (index, batch) = link.get(index);
        Load::new(batch.iter().map(|&kind| (usize::from(kind), 1)).collect(), 1)
    };
    links.iter().rev().map(step_back).collect()
}
