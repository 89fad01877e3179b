//! What the two flow models share: for each level, a graph over loads in which a path is a batch.

use std::collections::{BTreeMap, BTreeSet};

use ovenbird_solver::{Column, Expression, Model, Variable, sum};

use super::oven_model::{check_growth, check_stop};
use crate::Error;
use crate::burn_in::oven::Oven;
use crate::burn_in::packing::Load;
use crate::burn_in::slots::{Slots, fill};
use crate::run::Run;

/// Job arcs, each as the load at its tail and the rank of its size.
pub(super) type Arcs = BTreeSet<(i64, usize)>;

/// So many arcs are found between two checks of the size and the clock.
const ARCS_PER_CHECK: usize = 1 << 14;

/// Adds an arc to a graph of which there will be about `copies`, unless the model grows too large.
pub(super) fn insert_arc(
    (run, name, model): (&Run<'_>, &str, &Model),
    arcs: &mut Arcs,
    arc: (i64, usize),
    copies: usize,
) -> Result<bool, Error> {
    let is_new = arcs.insert(arc);
    // Small graphs are checked too, since a model may have very many.
    let is_due = arcs.len().is_power_of_two() || arcs.len().is_multiple_of((ARCS_PER_CHECK / copies).max(1));
    if is_new && is_due {
        let columns = (arcs.len() * copies) as f64;
        check_growth(run, name, model, [0.0, columns, 3.0 * columns])?;
        check_stop(run)?;
    }
    Ok(is_new)
}

/// The columns of one level.
struct Structure {
    /// f
    jobs: BTreeMap<(i64, usize), Column>,
    /// y, by the load at its tail.
    losses: BTreeMap<i64, Column>,
    /// v
    batches: Column,
    /// z, by rank: the jobs that are left to longer batches.
    carried: Vec<Option<Column>>,
}

/// Built from the shortest level up, as jobs are carried.
pub(super) struct Network {
    structures: Vec<Structure>,
    /// By rank, the jobs that are short enough for the level last opened.
    available: Vec<i64>,
}

impl Network {
    pub(super) fn new(oven: &Oven) -> Self {
        Self { structures: Vec::new(), available: vec![0; oven.sizes.len()] }
    }

    /// Moves on to a level, and returns the number of jobs of each rank that its batches may hold.
    pub(super) fn open(&mut self, oven: &Oven, level: usize) -> &[i64] {
        for kind in oven.levels[level].kinds.clone() {
            self.available[oven.rank_of[kind]] += oven.kinds[kind].count;
        }
        &self.available
    }

    /// Adds the open level's graph, with the bounds (19) to (22), and returns its number of batches.
    pub(super) fn add(&mut self, oven: &Oven, level: usize, arcs: &Arcs, model: &mut Model) -> Column {
        let leaders = oven.jobs_at(level);
        let mut up_to = |most: i64| model.add_column(Variable::integer(0.0, most as f64));
        let heads = arcs.iter().map(|&(load, rank)| load + oven.sizes[rank]);
        let ends: BTreeSet<i64> = heads.filter(|&load| load < oven.capacity).collect();
        let structure = Structure {
            jobs: arcs.iter().map(|&arc| (arc, up_to(leaders.min(self.available[arc.1])))).collect(),
            losses: ends.into_iter().map(|load| (load, up_to(leaders))).collect(),
            batches: up_to(leaders),
            carried: self
                .available
                .iter()
                .map(|&jobs| (level > 0 && jobs > 0).then(|| up_to(jobs)))
                .collect(),
        };
        structure.conserve_flow(oven, model);
        self.place_or_carry_jobs(oven, level, &structure, model);
        self.structures.push(structure);
        self.structures[self.structures.len() - 1].batches
    }

    /// (18)
    fn place_or_carry_jobs(&self, oven: &Oven, level: usize, structure: &Structure, model: &mut Model) {
        let mut leaving: Vec<Expression> = structure.carried.iter().map(sum).collect();
        structure.jobs.iter().for_each(|(&(_, rank), &flow)| leaving[rank] += flow);
        let mut arriving = vec![0.0; leaving.len()];
        for kind in oven.levels[level].kinds.clone() {
            arriving[oven.rank_of[kind]] += oven.kinds[kind].count as f64;
        }
        for (rank, leaving) in leaving.into_iter().enumerate().filter(|&(rank, _)| self.available[rank] > 0) {
            let carried_in = self.structures.last().and_then(|shorter| shorter.carried[rank]);
            model.add_row(leaving.equals(sum(carried_in) + arriving[rank]));
        }
    }

    fn by_level(&self) -> impl Iterator<Item = (usize, &Structure)> {
        self.structures.iter().rev().enumerate()
    }

    /// Sends each batch along its sizes in falling order.
    pub(super) fn encode(&self, oven: &Oven, loads: &[Load], point: &mut [f64]) {
        let structures: Vec<&Structure> = self.by_level().map(|(_, structure)| structure).collect();
        for load in loads {
            let level = oven.level_of[load.leader()];
            let mut send = |column: Column, flow: i64| point[column.index()] += flow as f64;
            let mut kinds = load.kinds.clone();
            kinds.sort_by_key(|&(kind, _)| -oven.kinds[kind].size);
            let mut at = 0;
            for (kind, copies) in kinds {
                let rank = oven.rank_of[kind];
                for _ in 0..copies {
                    send(structures[level].jobs[&(at, rank)], load.repeat);
                    at += oven.sizes[rank];
                }
                let passed = structures[level + 1..=oven.level_of[kind]].iter();
                passed
                    .filter_map(|shorter| shorter.carried[rank])
                    .for_each(|z| send(z, copies * load.repeat));
            }
            structures[level].losses.get(&at).into_iter().for_each(|&loss| send(loss, load.repeat));
            send(structures[level].batches, load.repeat);
        }
    }

    /// Splits the flows into paths, and maps their arcs to jobs (section 3.1).
    pub(super) fn decode(&self, oven: &Oven, point: &[f64]) -> Vec<Load> {
        let mut empty_batches = Vec::new();
        for (level, structure) in self.by_level() {
            let flows =
                structure.jobs.iter().map(|(&arc, column)| (arc, point[column.index()].round() as i64));
            let mut flows: BTreeMap<_, _> = flows.filter(|&(_, flow)| flow > 0).collect();
            while let Some((path, repeat)) = take_path(oven, &mut flows) {
                let places = path.chunk_by(|a, b| a == b).map(|run| (run[0], run.len() as i64)).collect();
                empty_batches.push(Slots { time: oven.levels[level].time, places, repeat });
            }
        }
        fill(oven, empty_batches)
    }
}

/// Removes a path that goes on for as long as there is flow, and returns its sizes and its flow.
fn take_path(oven: &Oven, flows: &mut BTreeMap<(i64, usize), i64>) -> Option<(Vec<i64>, i64)> {
    let leaving = |load: i64| flows.range((load, 0)..(load + 1, 0)).next().map(|(&arc, &flow)| (arc, flow));
    let next = |&((load, rank), _): &((i64, usize), i64)| leaving(load + oven.sizes[rank]);
    let path: Vec<_> = std::iter::successors(leaving(0), next).collect();
    let repeat = path.iter().map(|&(_, flow)| flow).min()?;
    for &(arc, flow) in &path {
        if flow == repeat {
            flows.remove(&arc);
        } else {
            flows.insert(arc, flow - repeat);
        }
    }
    Some((path.iter().map(|&((_, rank), _)| oven.sizes[rank]).collect(), repeat))
}

impl Structure {
    /// (17)
    fn conserve_flow(&self, oven: &Oven, model: &mut Model) {
        let jobs = self.jobs.iter().map(|(&(load, rank), &flow)| (load, load + oven.sizes[rank], flow));
        let losses = self.losses.iter().map(|(&load, &flow)| (load, oven.capacity, flow));
        let mut balances = BTreeMap::<i64, Expression>::new();
        for (tail, head, flow) in jobs.chain(losses).chain([(oven.capacity, 0, self.batches)]) {
            *balances.entry(tail).or_default() -= flow;
            *balances.entry(head).or_default() += flow;
        }
        for balance in balances.into_values() {
            model.add_row(balance.equals(0.0));
        }
    }
}
