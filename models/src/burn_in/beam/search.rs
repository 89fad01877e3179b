//! One pass of the search over batches, at a given width.

use ovenbird_solver::Stop;

use super::completions::{Completions, State};
use super::layer::{Arcs, Layer, Path};
use super::residual::Weight;
use super::tables::Tables;
use crate::Error;
use crate::burn_in::incumbent::Incumbent;
use crate::burn_in::limits::Limits;
use crate::burn_in::oven::Oven;
use crate::burn_in::packing::Load;
use crate::burn_in::patterns::{LevelBounds, Prices};
use crate::burn_in::waste::Waste;
use crate::run::Run;

/// The search places jobs one by one, so it is for ovens with at most this many.
pub(in crate::burn_in) const MOST_JOBS: i64 = 20_000;
/// A layer may take this many steps for each state that it may keep, and as many again as for 16 states.
const STEPS_PER_STATE: u64 = 4_000;
const WORK_PER_STEP: u64 = 4;
const MOST_BYTES: u64 = 1_000_000_000;

pub(in crate::burn_in) struct BatchSearch<'a> {
    pub(super) tables: Tables<'a>,
    /// The most states that a layer can keep within the memory limit.
    pub(super) widest: usize,
    stop: Stop,
}

impl<'a> BatchSearch<'a> {
    pub(in crate::burn_in) fn new(
        run: &Run<'_>,
        oven: &'a Oven,
        bounds: &LevelBounds,
        guide: Prices,
        stop: Stop,
    ) -> Self {
        let tables = Tables::new(oven, bounds, guide, run.random(1));
        let memory = (run.settings.memory_limit / (4 * run.settings.threads.max(1) as u64)).min(MOST_BYTES);
        let two_layers = 2 * (2 * oven.kinds.len() + size_of::<Weight>() * tables.functions.levels()) + 400;
        let widest = (memory as usize / (two_layers + 10 * oven.job_count() as usize)).max(1);
        Self { tables, widest, stop }
    }

    /// Offers what it finds. Returns a bound on the schedules within the limits that beat the incumbent's cutoff
    /// as it is afterwards, which is `i64::MAX` if there are none, and the work done.
    pub(in crate::burn_in) fn run(
        &self,
        prices: &Prices,
        limits: &Limits,
        width: usize,
        incumbent: &mut Incumbent,
    ) -> Result<(i64, u64), Error> {
        let (oven, width) = (self.tables.oven, width.min(self.widest));
        let (kinds, levels) = (oven.kinds.len(), self.tables.functions.levels());
        let prices = if levels == 0 { &self.tables.guide } else { prices };
        let waste = Waste::new(oven, limits);
        let mut completions = Completions::new(&self.tables, prices, limits, &waste);
        let mut lefts: Vec<u16> = oven.kinds.iter().map(|kind| kind.count as u16).collect();
        let mut weights = self.tables.functions.of_all_jobs(oven);
        let (mut paths, mut layers) = (vec![Path::default()], Vec::<Arcs>::new());
        let (mut layer, mut work) = (Layer::new(width, oven.pruning), waste.work());
        while !paths.is_empty() {
            completions.steps_left = STEPS_PER_STATE * (width as u64 + 16);
            work += WORK_PER_STEP * completions.steps_left + (paths.len() * (kinds + 8 * levels)) as u64;
            for (index, &path) in paths.iter().enumerate() {
                if self.stop.is_due() {
                    return Err(Error::Stopped);
                }
                let (left, weights) =
                    (&lefts[index * kinds..][..kinds], &weights[index * levels..][..levels]);
                let state = State { left, weights, path, batches: layers.len() as i64 };
                if left.iter().any(|&count| count > 0) {
                    completions.expand(&state, index, incumbent.cutoff(), &mut layer);
                } else if path.spent < incumbent.cutoff() {
                    incumbent.offer(oven, trace(&layers, index));
                }
            }
            work -= WORK_PER_STEP * completions.steps_left;
            let arcs;
            (arcs, paths) = layer.close();
            (lefts, weights) = self.next_states(&arcs, &lefts, &weights);
            layers.push(arcs);
        }
        Ok((layer.beam.least_dropped().unwrap_or(i64::MAX), work))
    }

    /// The jobs left and the weights of the next layer's states.
    fn next_states(&self, arcs: &Arcs, lefts: &[u16], weights: &[Weight]) -> (Vec<u16>, Vec<Weight>) {
        let (kinds, levels) = (self.tables.oven.kinds.len(), self.tables.functions.levels());
        let mut next_lefts = Vec::with_capacity(arcs.len() * kinds);
        let mut next_readings = Vec::with_capacity(arcs.len() * levels);
        for index in 0..arcs.len() {
            let (parent, batch) = arcs.get(index);
            next_lefts.extend_from_slice(&lefts[parent * kinds..][..kinds]);
            next_readings.extend_from_slice(&weights[parent * levels..][..levels]);
            for kind in batch.iter().map(|&kind| usize::from(kind)) {
                next_lefts[index * kinds + kind] -= 1;
                self.tables.functions.remove(self.tables.oven, kind, &mut next_readings[index * levels..]);
            }
        }
        (next_lefts, next_readings)
    }
}

fn trace(layers: &[Arcs], mut index: usize) -> Vec<Load> {
    let step_back = |arcs: &Arcs| {
        let batch;
        (index, batch) = arcs.get(index);
        Load::new(batch.iter().map(|&kind| (usize::from(kind), 1)).collect(), 1)
    };
    layers.iter().rev().map(step_back).collect()
}
