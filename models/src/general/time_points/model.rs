//! The relaxation as a MIP.
//!
//! A batch goes by its leader, the last of its items in the order of their times. A column starts a leader's batch
//! in a slot, and others let shorter items join it. The batches from `all_late` on have one slot for each family,
//! and no times.

use std::collections::BTreeSet;

use ovenbird_solver::{Column, Expression, Model, Variable, sum, weighted_sum};

use super::points::{Member, Points, missing_starts};
use crate::calendar::NEVER;
use crate::general::network::{BatchArc, Network, Slot};
use crate::general::plan::Plan;
use crate::general::plant::{Cost, Load, Plant, Setup};
use crate::general::reach::without_setup;
use crate::general::rules::{CONNECTED_FAMILIES, ROUNDED_STARTS};
use crate::pruning::Pruning;

/// Up to this many families on a machine, every set of them gets its rows. Beyond, each alone and all together do.
const MOST_FAMILIES_FOR_ALL_SETS: usize = 6;

/// A leader's batch on one machine, before `all_late` or after.
struct Leader {
    member: Member,
    joins: Vec<(usize, Column)>,
}

struct MachinePart {
    network: Network,
    /// By the network's batch.
    leader_of: Vec<usize>,
}

pub(super) struct Relaxation {
    pub(super) model: Model,
    /// What the model's objective leaves out: the past, and the items that are late in every schedule.
    pub(super) constant: Cost,
    machines: Vec<MachinePart>,
    leaders: Vec<Leader>,
}

struct Builder<'a> {
    plant: &'a Plant<'a>,
    pruning: Pruning,
    model: Model,
    leaders: Vec<Leader>,
    /// By item: how often it runs, and how often it is on time.
    runs: Vec<Expression>,
    on_time: Vec<Expression>,
}

impl Relaxation {
    pub(super) fn new(plant: &Plant<'_>, points: &[Points], pruning: Pruning) -> Self {
        let none = vec![Expression::default(); plant.items.len()];
        let mut builder = Builder {
            plant,
            pruning,
            model: Model::new(),
            leaders: Vec::new(),
            runs: none.clone(),
            on_time: none,
        };
        let machines = points.iter().map(|points| builder.add_machine(points)).collect();
        let Builder { mut model, leaders, runs, on_time, .. } = builder;
        let mut can_be_on_time = vec![false; plant.items.len()];
        for member in points.iter().flat_map(|points| &points.families).flat_map(|family| &family.members) {
            can_be_on_time[member.item] |= member.can_be_on_time;
        }
        let mut constant = plant.past.sum;
        for (((item, runs), on_time), can_be_on_time) in
            plant.items.iter().zip(runs).zip(on_time).zip(can_be_on_time)
        {
            model.add_row(runs.equals(1.0));
            if can_be_on_time {
                let late = model.add_column(Variable::binary().cost(item.penalty as f64).priority(3));
                model.add_row((on_time + late).equals(1.0));
            } else if item.due < NEVER {
                constant += item.penalty;
            }
        }
        Self { model, constant, machines, leaders }
    }

    /// The machines, families and starts that would keep a point from starting batches too early.
    pub(super) fn missing_starts(&self, plant: &Plant<'_>, point: &[f64]) -> Vec<(usize, usize, i64)> {
        let of_machine = |(machine, part): (usize, &MachinePart)| {
            let length = |batch: usize| self.leaders[part.leader_of[batch]].member.time;
            missing_starts(plant, &part.network, length, point)
                .into_iter()
                .map(move |(family, start)| (machine, family, start))
        };
        self.machines.iter().enumerate().flat_map(of_machine).collect()
    }

    /// The plan of a whole point, unless some batches lie on a cycle by themselves. It may break rules.
    pub(super) fn decode(&self, plant: &Plant<'_>, point: &[f64]) -> Option<Plan> {
        let sequence = |part: &MachinePart| {
            let items = |batch: usize| {
                let Leader { member, joins } = &self.leaders[part.leader_of[batch]];
                joins
                    .iter()
                    .filter(|join| point[join.1.index()] > 0.5)
                    .map(|join| join.0)
                    .chain([member.item])
                    .collect()
            };
            part.network.decode(point).concat().into_iter().map(items).collect::<Vec<Vec<usize>>>()
        };
        let sequences: Vec<_> = self.machines.iter().map(sequence).collect();
        (sequences.iter().flatten().flatten().count() == plant.items.len())
            .then_some(Plan { sequences, unscheduled: Vec::new() })
    }
}

impl Builder<'_> {
    fn add_machine(&mut self, points: &Points) -> MachinePart {
        let (plant, machine) = (self.plant, points.machine);
        let (mut slots, mut batches, mut leader_of, mut used) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for family in points.families.iter().filter(|family| !family.members.is_empty()) {
            let (members, first_slot) = (&family.members, slots.len());
            let empty = Load { length: members[0].time, ..Load::for_group_of(&plant.items[members[0].item]) };
            let starts = || family.starts.iter().copied().chain([points.all_late]);
            let slot =
                |(release, until)| Slot { load: Load { release, ..empty }, until, is_apart: until == NEVER };
            slots.extend(starts().zip(starts().skip(1).chain([NEVER])).map(slot));
            let (last_slot, mut runs_late) = (slots.len() - 1, vec![Expression::default(); members.len()]);
            for (rank, leader) in members.iter().enumerate() {
                let timed = self.timed_batches(machine, leader, &slots[..last_slot], first_slot);
                if !timed.is_empty() {
                    self.fill_timed(machine, &members[..=rank], &slots, &timed);
                    leader_of.extend(timed.iter().map(|_| self.leaders.len() - 1));
                    batches.extend(timed);
                }
                if without_setup(
                    plant,
                    machine,
                    points.all_late.max(plant.items[leader.item].release),
                    leader.time,
                )
                .is_some()
                {
                    let column = self.fill_untimed(machine, &members[..=rank], &mut runs_late);
                    batches.push(BatchArc { slot: last_slot, end: points.all_late, column });
                    leader_of.push(self.leaders.len() - 1);
                }
            }
            let is_used = self.model.add_column(Variable::binary().priority(2));
            for runs in runs_late {
                self.model.add_row(runs.at_most(is_used));
            }
            used.push((last_slot, is_used));
        }
        let network = Network::build(plant, vec![machine], slots, batches, &mut self.model);
        if plant.setups.exist() && self.pruning.applies(CONNECTED_FAMILIES) {
            self.connect_families(&network, &used);
        }
        MachinePart { network, leader_of }
    }

    /// A column for each slot from `first` on in which a leader's batch can start.
    fn timed_batches(
        &mut self,
        machine: usize,
        leader: &Member,
        slots: &[Slot],
        first: usize,
    ) -> Vec<BatchArc> {
        let (release, delay) =
            (self.plant.items[leader.item].release, i64::from(self.pruning.overdoes(ROUNDED_STARTS)));
        let batch = |(number, slot): (usize, &Slot)| {
            let timing = without_setup(self.plant, machine, slot.load.release.max(release), leader.time)?;
            (timing.start < slot.until).then(|| BatchArc {
                slot: number,
                end: timing.end + delay,
                column: self.model.add_column(Variable::binary()),
            })
        };
        slots.iter().enumerate().skip(first).filter_map(batch).collect()
    }

    /// The others of `members` that may share a batch with the last, each with its rank.
    fn partners(&self, machine: usize, members: &[Member]) -> Vec<(usize, Member)> {
        let (leader, others) = (members[members.len() - 1], &members[..members.len() - 1]);
        let fits =
            |(_, other): &(usize, Member)| self.plant.load(machine, &[leader.item, other.item]).is_some();
        others.iter().copied().enumerate().filter(fits).collect()
    }

    /// An item joins the last of `members` only in a slot after its release, and is on time only if the batch ends
    /// by its due date. Both go by columns that say whether the batch is in a given slot or later.
    fn fill_timed(&mut self, machine: usize, members: &[Member], slots: &[Slot], batches: &[BatchArc]) {
        let (plant, leader, partners) =
            (self.plant, members[members.len() - 1], self.partners(machine, members));
        let range = |member: &Member| {
            let item = &plant.items[member.item];
            let released = batches.partition_point(|batch| slots[batch.slot].until <= item.release);
            let late = batches.partition_point(|batch| member.can_be_on_time && batch.end <= item.due);
            (released, late.max(released))
        };
        let ranges = partners.iter().map(|own| &own.1).chain([&leader]).map(range);
        let needed: BTreeSet<usize> =
            ranges.flat_map(<[usize; 2]>::from).filter(|&place| place < batches.len()).collect();
        let (mut from_on, mut next) = (vec![Expression::default(); batches.len() + 1], batches.len());
        for &place in needed.iter().rev() {
            let column = self.model.add_column(Variable::binary().priority(1));
            let between = sum(batches[place..next].iter().map(|batch| batch.column));
            self.model.add_row((between + from_on[next].clone() - column).equals(0.0));
            (from_on[place], next) = (column.into(), place);
        }
        let between = |(from, to): (usize, usize)| from_on[from].clone() - from_on[to].clone();
        let mut joins = Vec::new();
        for (_, partner) in partners.iter().filter(|own| range(&own.1).0 < batches.len()) {
            let (released, late) = range(partner);
            if released < late {
                let column = self.model.add_column(Variable::binary());
                self.model.add_row(Expression::from(column).at_most(between((released, late))));
                self.on_time[partner.item] += column;
                joins.push((partner.item, column));
            }
            if late < batches.len() {
                let column = self.model.add_column(Variable::binary());
                self.model.add_row(Expression::from(column).at_most(from_on[late].clone()));
                joins.push((partner.item, column));
            }
        }
        self.on_time[leader.item] += between(range(&leader));
        let cost = plant.batch_cost(leader.time, Setup::default()) as f64;
        batches.iter().for_each(|batch| self.model.set_cost(batch.column, cost));
        self.add_leader(machine, leader, from_on[0].clone(), joins);
    }

    /// The same after `all_late`. Adds to `runs`, which go by rank, and returns the batch's column.
    fn fill_untimed(&mut self, machine: usize, members: &[Member], runs: &mut [Expression]) -> Column {
        let leader = members[members.len() - 1];
        let cost = self.plant.batch_cost(leader.time, Setup::default()) as f64;
        let (batch, mut joins) =
            (self.model.add_column(Variable::binary().cost(cost).priority(1)), Vec::new());
        runs[members.len() - 1] += batch;
        for (rank, partner) in self.partners(machine, members) {
            let column = self.model.add_column(Variable::binary());
            self.model.add_row(Expression::from(column).at_most(batch));
            runs[rank] += column;
            joins.push((partner.item, column));
        }
        self.add_leader(machine, leader, batch.into(), joins);
        batch
    }

    /// The items that join a leader fit in beside it.
    fn add_leader(
        &mut self,
        machine: usize,
        member: Member,
        is_run: Expression,
        joins: Vec<(usize, Column)>,
    ) {
        let (items, room) =
            (&self.plant.items, self.plant.capacities[machine] - self.plant.items[member.item].size);
        let distinct = joins.chunk_by(|one, other| one.0 == other.0).map(|own| items[own[0].0].size);
        if distinct.fold(0, i64::saturating_add) > room {
            let load = weighted_sum(joins.iter().map(|&(item, column)| (column, items[item].size as f64)));
            self.model.add_row(load.at_most(room as f64 * is_run.clone()));
        }
        joins.iter().for_each(|&(item, column)| self.runs[item] += column);
        self.runs[member.item] += is_run;
        self.leaders.push(Leader { member, joins });
    }

    /// [`CONNECTED_FAMILIES`]. `used` holds each family's last slot, and the column that says whether it is used.
    fn connect_families(&mut self, network: &Network, used: &[(usize, Column)]) {
        let sets: Vec<Vec<(usize, Column)>> = if used.len() <= MOST_FAMILIES_FOR_ALL_SETS {
            let members =
                |set: usize| (0..used.len()).filter(move |own| set >> own & 1 == 1).map(|own| used[own]);
            (1..1 << used.len()).map(|set| members(set).collect()).collect()
        } else {
            used.iter().map(|&own| vec![own]).chain([used.to_vec()]).collect()
        };
        let last_setups: Vec<_> =
            network.setups.iter().filter(|setup| network.slots[setup.slot].is_apart).collect();
        for set in sets {
            let has_family = |family: usize| set.iter().any(|own| network.slots[own.0].load.family == family);
            let entering = last_setups.iter().filter(|setup| {
                let is_inside =
                    (setup.from.0 || self.pruning.overdoes(CONNECTED_FAMILIES)) && has_family(setup.from.1);
                !is_inside && set.iter().any(|own| own.0 == setup.slot)
            });
            let entering = sum(entering.map(|setup| setup.column));
            for &(_, is_used) in &set {
                self.model.add_row(entering.clone().at_least(is_used));
            }
        }
    }
}
