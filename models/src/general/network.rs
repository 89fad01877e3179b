//! Machines as a flow through time and families, for the models that have a column for a batch at a time.
//!
//! A batch leads from a slot to the node for its family and end. There the machine may wait, and then a setup leads
//! to the next slot. So every setup comes right before its batch, and none is cut short by way of a family that does
//! not run.

use ovenbird_solver::{Column, Expression, Model, Variable};

use super::plant::{Load, MachineState, Plant};

/// The batches of one group that start from `load.release` on, and before `until`.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    /// An empty batch that is no longer than any of them.
    pub(super) load: Load,
    pub(super) until: i64,
    /// Whether its batches end in nodes apart from all others.
    pub(super) is_apart: bool,
}

#[derive(Clone, Copy)]
pub(super) struct BatchArc {
    pub(super) slot: usize,
    pub(super) end: i64,
    pub(super) column: Column,
}

/// The nodes that waiting joins: whether they are apart, and the family that the machine is set up for.
pub(super) type Chain = (bool, usize);

#[derive(Clone, Copy)]
pub(super) struct SetupArc {
    pub(super) from: Chain,
    pub(super) slot: usize,
    pub(super) column: Column,
}

#[derive(Clone, Copy)]
struct Arc {
    to: usize,
    column: Column,
    /// Its place among the batches, if it is one.
    batch: Option<usize>,
}

pub(super) struct Network {
    /// They are alike, and the columns count them.
    pub(super) machines: Vec<usize>,
    pub(super) slots: Vec<Slot>,
    pub(super) batches: Vec<BatchArc>,
    pub(super) setups: Vec<SetupArc>,
    /// By the node that they leave, with a wait last. The slots are the first nodes, and the last has no way on.
    arcs: Vec<Vec<Arc>>,
    source: usize,
}

/// Without setups, all families share their nodes.
pub(super) fn chain(plant: &Plant<'_>, is_apart: bool, family: usize) -> Chain {
    (is_apart, if plant.setups.exist() { family } else { plant.setups.idle() })
}

impl Network {
    /// Adds the columns for setups and waits, and the rows that conserve the machines.
    pub(super) fn build(
        plant: &Plant<'_>,
        machines: Vec<usize>,
        slots: Vec<Slot>,
        batches: Vec<BatchArc>,
        model: &mut Model,
    ) -> Self {
        // Where a slot is wider than a batch is long, a machine can pass one arc once for each batch.
        let has_cycles = batches.iter().any(|batch| batch.end < slots[batch.slot].until);
        let (machine, count) = (machines[0], if has_cycles { plant.items.len() } else { machines.len() });
        let first =
            (chain(plant, false, plant.first_states[machine].family), plant.first_states[machine].free);
        let after =
            |arc: &BatchArc| (chain(plant, slots[arc.slot].is_apart, slots[arc.slot].load.family), arc.end);
        let mut ends: Vec<(Chain, i64)> = batches.iter().map(after).chain([first]).collect();
        ends.sort_unstable();
        ends.dedup();
        // Whole flows keep the decoding simple. They follow from the batches as a rule, so they are branched on last.
        let flow = || Variable::integer(0.0, count as f64).priority(-1);
        let (mut setups, mut departures) = (Vec::new(), Vec::new());
        for ends in ends.chunk_by(|one, other| one.0 == other.0) {
            let from = ends[0].0;
            for (index, slot) in slots.iter().enumerate() {
                let place = |free: i64| {
                    plant
                        .place(machine, MachineState { family: from.1, free }, &slot.load)
                        .filter(|own| own.start < slot.until)
                };
                // The setup leaves from the last end that reaches the slot, and the earlier ones wait for it.
                let Some(last) = ends.partition_point(|end| place(end.1).is_some()).checked_sub(1) else {
                    continue;
                };
                let cost =
                    place(ends[last].1).map_or(0, |own| plant.batch_cost(0, own.setup) - plant.costs.batch);
                setups.push(SetupArc {
                    from,
                    slot: index,
                    column: model.add_column(flow().cost(cost as f64)),
                });
                departures.push(ends[last]);
            }
        }
        let mut nodes = departures.clone();
        nodes.sort_unstable();
        nodes.dedup();
        let node = |end: (Chain, i64)| {
            let next = nodes.partition_point(|&own| own < end);
            slots.len() + if nodes.get(next).is_some_and(|own| own.0 == end.0) { next } else { nodes.len() }
        };
        let mut arcs = vec![Vec::new(); slots.len() + nodes.len() + 1];
        for (index, batch) in batches.iter().enumerate() {
            arcs[batch.slot].push(Arc { to: node(after(batch)), column: batch.column, batch: Some(index) });
        }
        for (setup, &end) in setups.iter().zip(&departures) {
            arcs[node(end)].push(Arc { to: setup.slot, column: setup.column, batch: None });
        }
        for pair in nodes.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
            arcs[node(pair[0])].push(Arc {
                to: node(pair[1]),
                column: model.add_column(flow()),
                batch: None,
            });
        }
        let source = node(first);
        let network = Self { machines, slots, batches, setups, arcs, source };
        network.conserve_machines(model);
        network
    }

    /// No more machines leave a node than reach it, and each that is set up runs a batch.
    fn conserve_machines(&self, model: &mut Model) {
        let mut balances = vec![Expression::default(); self.arcs.len()];
        for (from, arcs) in self.arcs.iter().enumerate() {
            for arc in arcs {
                balances[from] += arc.column;
                balances[arc.to] -= arc.column;
            }
        }
        balances.pop();
        for (node, balance) in balances.into_iter().enumerate() {
            let supply = if node == self.source { self.machines.len() as f64 } else { 0.0 };
            model.add_row(if node < self.slots.len() {
                balance.equals(0.0)
            } else {
                balance.at_most(supply)
            });
        }
    }

    /// Adds one machine's way through these batches to a point, if there is such a way.
    pub(super) fn encode(&self, batches: &[usize], point: &mut [f64]) -> Option<()> {
        let mut node = self.source;
        for &batch in batches {
            let slot = self.batches[batch].slot;
            while node != slot {
                let arcs = &self.arcs[node];
                let arc = arcs
                    .iter()
                    .find(|arc| arc.to == slot)
                    .or(arcs.last().filter(|arc| arc.to >= self.slots.len()))?;
                point[arc.column.index()] += 1.0;
                node = arc.to;
            }
            let arc = self.arcs[slot].iter().find(|arc| arc.batch == Some(batch))?;
            point[arc.column.index()] += 1.0;
            node = arc.to;
        }
        Some(())
    }

    /// The batches of each machine in a whole flow. A path goes on while it can, so the paths leave only cycles,
    /// which slots wider than their batches allow. The last machine takes in those that it meets (Hierholzer).
    pub(super) fn decode(&self, point: &[f64]) -> Vec<Vec<usize>> {
        let mut flows: Vec<i64> = point.iter().map(|flow| flow.round() as i64).collect();
        let mut walk = |mut node: usize| {
            let mut path = Vec::new();
            while let Some(&arc) = self.arcs[node].iter().find(|arc| flows[arc.column.index()] > 0) {
                flows[arc.column.index()] -= 1;
                path.push(arc);
                node = arc.to;
            }
            path
        };
        let mut paths: Vec<Vec<Arc>> = self.machines.iter().map(|_| walk(self.source)).collect();
        if let Some(path) = paths.last_mut() {
            let mut passed = 0;
            while let Some(arc) = path.get(passed) {
                passed += 1;
                path.splice(passed..passed, walk(arc.to));
            }
        }
        paths.into_iter().map(|path| path.into_iter().filter_map(|arc| arc.batch).collect()).collect()
    }
}
