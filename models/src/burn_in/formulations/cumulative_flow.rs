//! The flow model with a column for the number of batches that last at least each time. These columns carry
//! the objective, are branched on first, and have bin-packing bounds.

use std::collections::BTreeSet;

use ovenbird_solver::{Column, Model, Variable, sum};

use super::network::{Arcs, Network, insert_arc};
use super::oven_model::{OvenModel, check_stop};
use crate::Error;
use crate::burn_in::limits::Limits;
use crate::burn_in::oven::Oven;
use crate::burn_in::packing::Load;
use crate::burn_in::patterns::LevelBounds;
use crate::run::Run;

pub(in crate::burn_in) struct CumulativeFlow {
    network: Network,
    /// N, by level.
    totals: Vec<Column>,
}

impl OvenModel for CumulativeFlow {
    const NAME: &'static str = "cumulative-flow";

    fn build(run: &Run<'_>, oven: &Oven, model: &mut Model) -> Result<Self, Error> {
        let (mut network, mut batches) = (Network::new(oven), Vec::new());
        for level in (0..oven.levels.len()).rev() {
            check_stop(run)?;
            // The graphs only grow from here on, so this one times the levels left is a fair estimate.
            let arcs = falling_arcs(run, oven, network.open(oven, level), level + 1, model)?;
            batches.push(network.add(oven, level, &arcs, model));
        }
        batches.reverse();
        let mut options = run.engine_options();
        options.threads = 1;
        let limits = LevelBounds::by_lp(oven, &options)?.limits(oven);
        Ok(Self { network, totals: accumulate(oven, &batches, &limits, model) })
    }

    fn encode(&self, oven: &Oven, loads: &[Load], point: &mut [f64]) {
        self.network.encode(oven, loads, point);
        for load in loads {
            point[self.totals[oven.level_of[load.leader()]].index()] += load.repeat as f64;
        }
        self.totals.windows(2).for_each(|pair| point[pair[1].index()] += point[pair[0].index()]);
    }

    fn decode(&self, oven: &Oven, point: &[f64]) -> Vec<Load> {
        self.network.decode(oven, point)
    }
}

/// Each total is the one before plus the level's own batches.
fn accumulate(oven: &Oven, batches: &[Column], limits: &Limits, model: &mut Model) -> Vec<Column> {
    let mut totals = Vec::new();
    for (level, &own) in batches.iter().enumerate() {
        let total = Variable::integer(limits.least[level] as f64, limits.most[level] as f64).priority(1);
        let total = model.add_column(total.cost(oven.levels[level].drop as f64));
        model.add_row((sum(totals.last()) + own).equals(total));
        totals.push(total);
    }
    totals
}

/// The arcs of batches that are filled from the largest size down, out of the available jobs.
fn falling_arcs(
    run: &Run<'_>,
    oven: &Oven,
    available: &[i64],
    copies: usize,
    model: &Model,
) -> Result<Arcs, Error> {
    let (mut arcs, mut loads) = (Arcs::new(), BTreeSet::from([0]));
    for (rank, &size) in oven.sizes.iter().enumerate().rev().filter(|&(rank, _)| available[rank] > 0) {
        let starts: Vec<i64> = loads.range(..=oven.capacity - size).rev().copied().collect();
        for start in starts {
            for copy in 0..available[rank].min((oven.capacity - start) / size) {
                let load = start + copy * size;
                // A run that meets a later start can go no further than that one did.
                if !insert_arc((run, CumulativeFlow::NAME, model), &mut arcs, (load, rank), copies)? {
                    break;
                }
                loads.insert(load + size);
            }
        }
    }
    Ok(arcs)
}
