//! FLOW, equations (16) to (22) of Trindade et al.: one graph, copied for each distinct time.

use std::collections::BTreeSet;

use ovenbird_solver::Model;

use super::network::{Arcs, Network, insert_arc};
use super::oven_model::{OvenModel, check_stop};
use crate::Error;
use crate::burn_in::oven::Oven;
use crate::burn_in::packing::Load;
use crate::run::Run;

pub(in crate::burn_in) struct ArcFlow(Network);

impl OvenModel for ArcFlow {
    const NAME: &'static str = "arc-flow";

    fn build(run: &Run<'_>, oven: &Oven, model: &mut Model) -> Result<Self, Error> {
        let arcs = reachable_arcs(run, oven, model)?;
        let mut network = Network::new(oven);
        for level in (0..oven.levels.len()).rev() {
            check_stop(run)?;
            // Rule 4 holds the arcs of a size at 0 until a job has that size.
            let available = network.open(oven, level);
            let usable = arcs.iter().copied().filter(|&(_, rank)| available[rank] > 0).collect();
            let batches = network.add(oven, level, &usable, model);
            // (16)
            model.set_cost(batches, oven.levels[level].time as f64);
        }
        Ok(Self(network))
    }

    fn encode(&self, oven: &Oven, loads: &[Load], point: &mut [f64]) {
        self.0.encode(oven, loads, point);
    }

    fn decode(&self, oven: &Oven, point: &[f64]) -> Vec<Load> {
        self.0.decode(oven, point)
    }
}

/// Rule 1: the job arcs on some path from the empty batch. Rule 2 then follows, since only their heads get losses.
fn reachable_arcs(run: &Run<'_>, oven: &Oven, model: &Model) -> Result<Arcs, Error> {
    let (mut arcs, mut pending) = (Arcs::new(), BTreeSet::from([0]));
    while let Some(load) = pending.pop_first() {
        for (rank, size) in
            oven.sizes.iter().enumerate().take_while(|&(_, size)| load + size <= oven.capacity)
        {
            insert_arc((run, ArcFlow::NAME, model), &mut arcs, (load, rank), oven.levels.len())?;
            pending.insert(load + size);
        }
    }
    Ok(arcs)
}
