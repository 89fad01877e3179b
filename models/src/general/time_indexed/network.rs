//! The columns and rows of one bank of machines: a flow of machines through time and families.
//!
//! A machine is "ready" for a family or just "done" with it. A changeover leads from done to ready, and only a
//! batch leads back, so no changeover is cut short by way of a family that does not run. Without setups there
//! is one node a tick.

use ovenbird_solver::{Column, Expression, Model, Variable, sum, weighted_sum};

use super::layout::{Bank, Batching, ends_of, length_of};
use crate::Error;
use crate::general::plant::Plant;
use crate::run::Run;

#[derive(PartialEq)]
enum Load {
    /// A wait or a changeover.
    None,
    Listed(Vec<usize>),
    /// A batch of the items that are assigned to this slot.
    Assigned(usize),
}

struct Arc {
    to: usize,
    column: Column,
    load: Load,
}

/// Every column that has an item end, by item, with the time.
pub(super) type Endings = Vec<Vec<(Column, i64)>>;

pub(super) struct Network {
    pub(super) machines: Vec<usize>,
    last: i64,
    states: usize,
    has_setups: bool,
    /// By the node that they leave. The last node is the source.
    arcs: Vec<Vec<Arc>>,
    /// For a family and an end, each item's column.
    slots: Vec<Vec<(usize, Column)>>,
}

impl Network {
    pub(super) fn build(
        run: &Run<'_>,
        plant: &Plant<'_>,
        bank: &Bank,
        ranges: &[(i64, i64)],
        model: &mut Model,
        endings: &mut Endings,
    ) -> Result<Self, Error> {
        let (last, has_setups) =
            (ranges.iter().map(|range| range.1).max().unwrap_or(0), plant.setups.exist());
        let states = if has_setups { plant.setups.idle() } else { 1 };
        let mut network = Self {
            machines: bank.machines.clone(),
            last,
            states,
            has_setups,
            arcs: Vec::new(),
            slots: Vec::new(),
        };
        network.arcs.resize_with(network.done(states - 1, last) + 2, Vec::new);
        for family in 0..states {
            network.add_move(model, network.source(), family, plant.setups.time(plant.setups.idle(), family));
        }
        for now in 0..=last {
            if run.is_done() {
                return Err(Error::Stopped);
            }
            network.wait_and_change_over(plant, model, now);
            for (family, batching) in bank.batchings.iter().enumerate() {
                match batching {
                    Batching::Listed(batches) => {
                        for batch in
                            batches.iter().filter(|batch| ends_of(plant, ranges, batch).contains(&now))
                        {
                            let column = network.add_batch(
                                model,
                                family,
                                now - length_of(plant, batch),
                                now,
                                Load::Listed(batch.clone()),
                            );
                            batch.iter().for_each(|&item| endings[item].push((column, now)));
                        }
                    }
                    Batching::Assigned { members, lengths } => {
                        let members: Vec<usize> = members
                            .iter()
                            .copied()
                            .filter(|&item| (ranges[item].0..=ranges[item].1).contains(&now))
                            .collect();
                        network
                            .assign(plant, model, &members, lengths, now)
                            .iter()
                            .for_each(|&(item, column)| endings[item].push((column, now)));
                    }
                }
            }
        }
        network.conserve_machines(model);
        Ok(network)
    }

    fn ready(&self, family: usize, time: i64) -> usize {
        if self.has_setups { 2 * (time as usize * self.states + family) } else { time as usize }
    }

    fn done(&self, family: usize, time: i64) -> usize {
        self.ready(family, time) + usize::from(self.has_setups)
    }

    fn source(&self) -> usize {
        self.arcs.len() - 1
    }

    fn add_move(&mut self, model: &mut Model, from: usize, family: usize, time: i64) {
        if time < self.last {
            // Whole flows keep the decoding simple. They follow from the batches as a rule, so they are branched on last.
            let (to, column) = (
                self.ready(family, time),
                model.add_column(Variable::integer(0.0, self.machines.len() as f64).priority(-1)),
            );
            self.arcs[from].push(Arc { to, column, load: Load::None });
        }
    }

    fn add_batch(&mut self, model: &mut Model, family: usize, start: i64, end: i64, load: Load) -> Column {
        let most = if matches!(load, Load::Listed(_)) { 1 } else { self.machines.len() };
        let (from, to, column) = (
            self.ready(family, start),
            self.done(family, end),
            model.add_column(Variable::integer(0.0, most as f64)),
        );
        self.arcs[from].push(Arc { to, column, load });
        column
    }

    fn wait_and_change_over(&mut self, plant: &Plant<'_>, model: &mut Model, now: i64) {
        for from in 0..self.states {
            self.add_move(model, self.ready(from, now), from, now + 1);
            for to in 0..if self.has_setups { self.states } else { 0 } {
                self.add_move(model, self.done(from, now), to, now + plant.setups.time(from, to));
            }
        }
    }

    /// An item ends only with a batch that is long enough and starts after its release. A batch holds at least
    /// one item, and no more than its capacity.
    fn assign(
        &mut self,
        plant: &Plant<'_>,
        model: &mut Model,
        members: &[usize],
        lengths: &[i64],
        end: i64,
    ) -> &[(usize, Column)] {
        let Some(&first) = members.first() else { return &[] };
        let suits = |item: usize, length: i64| {
            plant.items[item].time <= length && plant.items[item].release <= end - length
        };
        let (family, slot) = (plant.items[first].family, self.slots.len());
        let lengths = lengths.iter().filter(|&&length| members.iter().any(|&item| suits(item, length)));
        let batches: Vec<(i64, Column)> = lengths
            .map(|&length| (length, self.add_batch(model, family, end - length, end, Load::Assigned(slot))))
            .collect();
        let items: Vec<(usize, Column)> =
            members.iter().map(|&item| (item, model.add_column(Variable::binary()))).collect();
        for &(item, column) in &items {
            let suiting = batches.iter().filter(|batch| suits(item, batch.0)).map(|batch| batch.1);
            model.add_row(Expression::from(column).at_most(sum(suiting)));
        }
        let (opened, size) =
            (|| sum(batches.iter().map(|batch| batch.1)), |item: usize| plant.items[item].size);
        let step = members.iter().fold(0, |step, &item| crate::number::gcd(step, size(item))).max(1);
        let load = weighted_sum(items.iter().map(|&(item, column)| (column, (size(item) / step) as f64)));
        let room = (plant.capacities[self.machines[0]] / step)
            .min(members.iter().fold(0, |total, &item| (size(item) / step).saturating_add(total)));
        model.add_row(load.at_most(room as f64 * opened()));
        model.add_row(opened().at_most(sum(items.iter().map(|item| item.1))));
        self.slots.push(items);
        &self.slots[slot]
    }

    /// No more machines leave a node than reach it.
    fn conserve_machines(&self, model: &mut Model) {
        let mut balances = vec![Expression::default(); self.arcs.len()];
        for (from, arc) in
            self.arcs.iter().enumerate().flat_map(|(from, arcs)| arcs.iter().map(move |arc| (from, arc)))
        {
            balances[from] += arc.column;
            balances[arc.to] -= arc.column;
        }
        for (node, balance) in
            balances.into_iter().enumerate().filter(|(node, _)| !self.arcs[*node].is_empty())
        {
            model.add_row(balance.at_most(if node == self.source() {
                self.machines.len() as f64
            } else {
                0.0
            }));
        }
    }

    /// Adds one machine's batches to a point, if the model holds them.
    pub(super) fn encode(&self, plant: &Plant<'_>, lane: &[Vec<usize>], point: &mut [f64]) -> Option<()> {
        let (mut node, mut state) = (self.source(), plant.first_states[0]);
        for batch in lane {
            let (after, mut items) = (
                plant.place(self.machines[0], state, &plant.load(self.machines[0], batch)?)?.after,
                batch.clone(),
            );
            items.sort_unstable();
            let set_up = state.free + plant.setups.time(state.family, after.family);
            for to in
                (set_up..=after.free - length_of(plant, batch)).map(|time| self.ready(after.family, time))
            {
                if to != node {
                    point[self
                        .arcs
                        .get(node)?
                        .iter()
                        .find(|arc| arc.to == to && arc.load == Load::None)?
                        .column
                        .index()] += 1.0;
                    node = to;
                }
            }
            let column_in =
                |slot: usize, item: usize| self.slots[slot].iter().find(|own| own.0 == item).map(|own| own.1);
            let holds = |arc: &&Arc| match &arc.load {
                Load::None => false,
                Load::Listed(listed) => *listed == items,
                Load::Assigned(slot) => items.iter().all(|&item| column_in(*slot, item).is_some()),
            };
            let arc = self
                .arcs
                .get(node)?
                .iter()
                .filter(|arc| arc.to == self.done(after.family, after.free))
                .find(holds)?;
            point[arc.column.index()] += 1.0;
            if let Load::Assigned(slot) = arc.load {
                items
                    .iter()
                    .filter_map(|&item| column_in(slot, item))
                    .for_each(|column| point[column.index()] = 1.0);
            }
            (node, state) = (arc.to, after);
        }
        Some(())
    }

    /// The batches of each machine. A path goes on while it can, so the paths use up the whole flow.
    pub(super) fn decode(&self, point: &[f64]) -> Vec<Vec<Vec<usize>>> {
        let mut flows: Vec<i64> = point.iter().map(|flow| flow.round() as i64).collect();
        let mut openings = vec![0; self.slots.len()];
        for arc in self.arcs.iter().flatten() {
            if let Load::Assigned(slot) = arc.load {
                openings[slot] += flows[arc.column.index()] as usize;
            }
        }
        let mut dealt = vec![0; self.slots.len()];
        let mut sequences = vec![Vec::new(); self.machines.len()];
        for lane in &mut sequences {
            let mut node = self.source();
            while let Some(arc) = self.arcs[node].iter().find(|arc| flows[arc.column.index()] > 0) {
                (node, flows[arc.column.index()]) = (arc.to, flows[arc.column.index()] - 1);
                match arc.load {
                    Load::None => {}
                    Load::Listed(ref items) => lane.push(items.clone()),
                    Load::Assigned(slot) => {
                        let assigned =
                            self.slots[slot].iter().filter(|(_, column)| flows[column.index()] > 0);
                        lane.push(
                            assigned
                                .skip(dealt[slot])
                                .step_by(openings[slot])
                                .map(|&(item, _)| item)
                                .collect(),
                        );
                        dealt[slot] += 1;
                    }
                }
            }
        }
        sequences
    }
}
