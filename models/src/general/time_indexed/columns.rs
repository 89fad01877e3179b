//! The batches of one group of machines: their columns, and the rows that fill them.

use ovenbird_solver::{Column, Expression, Model, Variable, sum, weighted_sum};
use rustc_hash::FxHashMap;

use super::layout::{Interval, MachineGroup, suits};
use crate::Error;
use crate::general::network::{BatchArc, Network, Slot};
use crate::general::plant::{Load, Plant, Setup};
use crate::run::Run;

enum Contents {
    Listed(Vec<usize>),
    /// The items whose columns are 1 in this list of assignments.
    Assigned(usize),
}

/// Every column that has an item end, by item, with the time.
pub(super) type Endings = Vec<Vec<(Column, i64)>>;

pub(super) struct Columns {
    pub(super) network: Network,
    /// By the network's batch.
    contents: Vec<(Interval, Contents)>,
    /// For a group and an end, each item's column.
    assignments: Vec<Vec<(usize, Column)>>,
}

struct Builder<'a> {
    plant: &'a Plant<'a>,
    machines: &'a [usize],
    ranges: &'a [(i64, i64)],
    model: &'a mut Model,
    endings: &'a mut Endings,
    slots: Vec<Slot>,
    /// By group and start.
    slot_numbers: FxHashMap<(usize, i64), usize>,
    batches: Vec<BatchArc>,
    contents: Vec<(Interval, Contents)>,
    assignments: Vec<Vec<(usize, Column)>>,
}

impl Builder<'_> {
    fn suits(&self, item: usize, interval: &Interval) -> bool {
        suits(self.plant, self.machines[0], self.ranges, item, interval)
    }

    /// `member` is any item of the batch's group.
    fn add_batch(&mut self, member: usize, interval: Interval, contents: Contents) -> Column {
        let load =
            Load { length: 1, release: interval.start, ..Load::for_group_of(&self.plant.items[member]) };
        let slot = *self.slot_numbers.entry((load.group, interval.start)).or_insert_with(|| {
            self.slots.push(Slot { load, until: interval.start + 1, is_apart: false });
            self.slots.len() - 1
        });
        let most = if matches!(contents, Contents::Listed(_)) { 1 } else { self.machines.len() };
        let cost = self.plant.batch_cost(interval.length, Setup::default());
        let column = self.model.add_column(Variable::integer(0.0, most as f64).cost(cost as f64));
        self.batches.push(BatchArc { slot, end: interval.end, column });
        self.contents.push((interval, contents));
        column
    }

    fn list(&mut self, batches: &[(Load, Vec<usize>)], interval: Interval) {
        for (_, items) in batches.iter().filter(|(load, _)| load.length == interval.length) {
            if items.iter().all(|&item| self.suits(item, &interval)) {
                let column = self.add_batch(items[0], interval, Contents::Listed(items.clone()));
                items.iter().for_each(|&item| self.endings[item].push((column, interval.end)));
            }
        }
    }

    /// The intervals share their end. An item ends then only with a batch that suits it. A batch holds at least one
    /// item, and no more than its capacity.
    fn assign(&mut self, members: &[usize], intervals: &[Interval]) {
        let (plant, machine, number) = (self.plant, self.machines[0], self.assignments.len());
        let batches: Vec<(Interval, Column)> = intervals
            .iter()
            .map(|&own| (own, self.add_batch(members[0], own, Contents::Assigned(number))))
            .collect();
        let mut items = Vec::new();
        for &item in members {
            let suiting: Vec<Column> =
                batches.iter().filter(|batch| self.suits(item, &batch.0)).map(|batch| batch.1).collect();
            if !suiting.is_empty() {
                let column = self.model.add_column(Variable::binary());
                self.model.add_row(Expression::from(column).at_most(sum(suiting)));
                self.endings[item].push((column, intervals[0].end));
                items.push((item, column));
            }
        }
        let (opened, size) =
            (|| sum(batches.iter().map(|batch| batch.1)), |item: usize| plant.items[item].size);
        let step = items.iter().fold(0, |step, own| crate::number::gcd(step, size(own.0))).max(1);
        let load = weighted_sum(items.iter().map(|&(item, column)| (column, (size(item) / step) as f64)));
        let all = items.iter().fold(0, |total, own| (size(own.0) / step).saturating_add(total));
        self.model.add_row(load.at_most((plant.capacities[machine] / step).min(all) as f64 * opened()));
        self.model.add_row(opened().at_most(sum(items.iter().map(|own| own.1))));
        self.assignments.push(items);
    }
}

impl Columns {
    pub(super) fn build(
        run: &Run<'_>,
        plant: &Plant<'_>,
        group: &MachineGroup,
        ranges: &[(i64, i64)],
        model: &mut Model,
        endings: &mut Endings,
    ) -> Result<Self, Error> {
        let (slots, slot_numbers, batches, contents, assignments) = Default::default();
        let machines = &group.machines;
        let mut builder = Builder {
            plant,
            machines,
            ranges,
            model,
            endings,
            slots,
            slot_numbers,
            batches,
            contents,
            assignments,
        };
        for batching in &group.batchings {
            for intervals in
                Vec::from_iter(batching.intervals.iter().copied()).chunk_by(|one, other| one.end == other.end)
            {
                if run.is_done() {
                    return Err(Error::Stopped);
                }
                match &batching.listed {
                    Some(batches) => intervals.iter().for_each(|&interval| builder.list(batches, interval)),
                    None => builder.assign(&batching.members, intervals),
                }
            }
        }
        let Builder { slots, batches, contents, assignments, model, .. } = builder;
        Ok(Self {
            network: Network::build(plant, machines.clone(), slots, batches, model),
            contents,
            assignments,
        })
    }

    /// Adds one machine's batches to a point, if the model holds them.
    pub(super) fn encode(
        &self,
        plant: &Plant<'_>,
        machine: usize,
        sequence: &[Vec<usize>],
        point: &mut [f64],
    ) -> Option<()> {
        let (mut state, mut batches) = (plant.first_states[machine], Vec::new());
        for items in sequence {
            let load = plant.load(machine, items)?;
            let placement = plant.place(machine, state, &load)?;
            let interval =
                Interval { end: placement.after.free, start: placement.start, length: load.length };
            let column_in = |number: usize, item: &usize| {
                self.assignments[number].iter().find(|own| own.0 == *item).map(|own| own.1)
            };
            let holds = |contents: &Contents| match contents {
                Contents::Listed(listed) => {
                    listed.len() == items.len() && items.iter().all(|item| listed.contains(item))
                }
                Contents::Assigned(number) => items.iter().all(|item| column_in(*number, item).is_some()),
            };
            let batch =
                self.contents.iter().position(|(own, contents)| *own == interval && holds(contents))?;
            if let Contents::Assigned(number) = self.contents[batch].1 {
                items
                    .iter()
                    .filter_map(|item| column_in(number, item))
                    .for_each(|column| point[column.index()] = 1.0);
            }
            batches.push(batch);
            state = placement.after;
        }
        self.network.encode(&batches, point)
    }

    /// The batches of each machine. Items that are assigned to several at once are dealt out in turn.
    pub(super) fn decode(&self, point: &[f64]) -> Vec<Vec<Vec<usize>>> {
        let (paths, mut opened) = (self.network.decode(point), vec![0; self.assignments.len()]);
        for &batch in paths.iter().flatten() {
            if let Contents::Assigned(number) = self.contents[batch].1 {
                opened[number] += 1;
            }
        }
        let mut dealt = vec![0; self.assignments.len()];
        let mut items = |batch: usize| match self.contents[batch].1 {
            Contents::Listed(ref items) => items.clone(),
            Contents::Assigned(number) => {
                let assigned =
                    self.assignments[number].iter().filter(|(_, column)| point[column.index()] > 0.5);
                dealt[number] += 1;
                assigned.skip(dealt[number] - 1).step_by(opened[number]).map(|own| own.0).collect()
            }
        };
        paths.into_iter().map(|path| path.into_iter().map(&mut items).collect()).collect()
    }
}
