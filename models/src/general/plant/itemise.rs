//! Makes a plant of an instance.

use rustc_hash::FxHashMap;

use super::costs::{Costs, Tally, counts_due_dates};
use super::item::{Cost, Item, MachineState};
use super::lots::{self, Lot};
use super::setups::Setups;
use super::view::Plant;
use crate::calendar::NEVER;
use crate::features::Features;
use crate::instance::{ResolvedBatch, ResolvedOperation};
use crate::number::Grid;
use crate::{Instance, Quantity, Value};

/// Up to this many entries, the operations' times on the machines are kept in a full table.
const MOST_TABLED: usize = 8_000_000;

fn money(instance: &Instance) -> Grid {
    Grid::of(instance.changeover_table().values().map(|setup| setup.cost))
}

fn clock(instance: &Instance, has_due_dates: bool) -> Grid {
    let dues = instance.jobs().iter().filter_map(|job| job.due).filter(|_| has_due_dates);
    Grid::of(instance.times().chain(dues))
}

impl<'a> Plant<'a> {
    pub(crate) fn new(instance: &'a Instance) -> Self {
        let counts: Vec<u64> = instance.jobs().iter().map(|job| job.count).collect();
        Self::with_lots(instance, &lots::divide(instance, &counts))
    }

    /// The items follow the lots, with one for each operation that has not already begun.
    pub(crate) fn with_lots(instance: &'a Instance, lots: &[Lot]) -> Self {
        let clock = clock(instance, counts_due_dates(instance));
        Self::build(instance, lots, clock, Costs::new(instance, clock, money(instance)))
    }

    /// A plant whose costs also break ties, for a schedule of this value and total tardiness. There is none if
    /// the numbers are too large, or the jobs too many to place one by one.
    pub(crate) fn with_tie_breakers(instance: &'a Instance, value: Value, tardiness: Value) -> Option<Self> {
        let counts: Vec<u64> = instance.jobs().iter().map(|job| job.count).collect();
        let (clock, lots) = (clock(instance, true), lots::divide(instance, &counts));
        let costs = Costs::new(instance, clock, money(instance));
        let longest = instance.operations().iter().map(|operation| clock.steps(operation.time)).max()?;
        // Annealing takes a rise of a few times the longest operation, and must not take one in the objective.
        let tardiness = tardiness.raw() / Value::from(clock.step()).raw() + 100 * Cost::from(longest);
        let costs = costs.with_tie_breakers(tardiness, value.raw().abs() / costs.unit?.raw())?;
        Some(Self::build(instance, &lots, clock, costs)).filter(Self::is_itemised)
    }

    fn build(instance: &'a Instance, lots: &[Lot], clock: Grid, costs: Costs) -> Self {
        let sizes = Grid::of(instance.operations().iter().map(|operation| operation.size));
        let setups = Setups::new(instance, clock, money(instance));
        let machines = || (0..instance.stages()).flat_map(|_| 0..instance.machines().len());
        let first_state = |machine| MachineState {
            family: instance.initial_family(machine).unwrap_or(setups.idle()),
            free: 0,
        };
        let mut plant = Self {
            instance,
            operations: operations(instance, clock, sizes, &costs),
            items: Vec::new(),
            groups: 0,
            predecessors: Vec::new(),
            successors: Vec::new(),
            capacities: machines().map(|machine| sizes.steps(instance.capacity(machine))).collect(),
            calendars: machines().map(|machine| instance.machines()[machine].calendar(clock)).collect(),
            first_states: machines().map(first_state).collect(),
            setups,
            now: clock.steps(instance.now()),
            form: costs.form(),
            costs,
            past: Tally::EMPTY,
            restricts_machines: false,
            options: Vec::new(),
            times: Vec::new(),
            clock,
        };
        plant.list_options();
        let past_ends = plant.take_in_the_past();
        plant.list_items(lots);
        plant.link_items(&past_ends);
        plant
    }

    /// The plant's number for the machine of a fixed batch.
    fn machine_of(&self, batch: &ResolvedBatch) -> usize {
        batch.stage * self.instance.machines().len() + batch.machine
    }

    fn list_options(&mut self) {
        let (instance, each) = (self.instance, self.instance.machines().len());
        self.restricts_machines = instance.stages() > 1
            || !instance.fixed().is_empty()
            || instance.operations().iter().any(|operation| operation.options.is_some());
        if !self.restricts_machines {
            return;
        }
        for (number, operation) in instance.operations().iter().enumerate() {
            let first = number % instance.stages() * each;
            self.options.push(
                operation
                    .times(each)
                    .map(|(machine, time)| (first + machine, self.clock.steps(time)))
                    .collect(),
            );
        }
        let machines = self.machines();
        if self.options.len() * machines <= MOST_TABLED {
            self.times = vec![0; self.options.len() * machines];
            for (row, options) in self.times.chunks_mut(machines).zip(&self.options) {
                options.iter().for_each(|&(machine, time)| row[machine] = time);
            }
        }
    }

    /// Sets the machines' first states and the tally of the past. Returns the ends of the operations that have begun.
    fn take_in_the_past(&mut self) -> FxHashMap<usize, i64> {
        let (instance, mut ends) = (self.instance, FxHashMap::default());
        for batch in instance.fixed_batches().iter().filter(|batch| batch.start < instance.now()) {
            let (machine, end) = (self.machine_of(batch), self.clock.steps(batch.end));
            let (state, family) = (self.first_states[machine], self.operations[batch.operations[0]].family);
            let setup = self.setups.between(machine, state.family, family).unwrap_or_default();
            self.past.sum += self.batch_cost(self.clock.steps(batch.length), setup);
            for &operation in &batch.operations {
                let item = &self.operations[operation];
                self.past = self.past.join(Tally::of(item, end));
                if end < 0 && !counts_due_dates(instance) && self.costs.unit.is_some() {
                    // Weighted completion counts as tardiness past 0 here, which leaves out ends before then.
                    self.past.sum += item.weight * Cost::from(end);
                }
                ends.insert(operation, end);
            }
            self.first_states[machine] = MachineState { family, free: state.free.max(end) };
        }
        ends
    }

    fn list_items(&mut self, lots: &[Lot]) {
        let (instance, families) = (self.instance, self.setups.families());
        let mut fixed = FxHashMap::<usize, Vec<usize>>::default();
        for (number, batch) in instance.fixed_batches().iter().enumerate() {
            batch.operations.iter().for_each(|&operation| fixed.entry(operation).or_default().push(number));
        }
        // A group beyond the families is a family with a repeat, or a fixed batch with a repeat of 0.
        let mut groups = FxHashMap::default();
        let mut group_of = |key: (usize, u64)| {
            let next = families + groups.len();
            *groups.entry(key).or_insert(next)
        };
        for &lot in lots {
            for operation in instance.operations_of(lot.job) {
                let one = self.operations[operation];
                let item = match fixed.get_mut(&operation).and_then(Vec::pop) {
                    Some(number) => {
                        let batch = &instance.fixed_batches()[number];
                        if batch.start < instance.now() {
                            continue;
                        }
                        let (start, fixed_on) = (self.clock.steps(batch.start), Some(self.machine_of(batch)));
                        Item {
                            group: group_of((number, 0)),
                            release: start,
                            latest_start: start,
                            fixed_on,
                            ..one
                        }
                    }
                    None if lot.repeat == 1 => self.scaled(one, lot),
                    None => Item { group: group_of((one.family, lot.repeat)), ..self.scaled(one, lot) },
                };
                self.items.push(item);
            }
        }
        self.groups = families + groups.len();
    }

    /// A lot of an operation's copies as one item.
    fn scaled(&self, one: Item, lot: Lot) -> Item {
        let time = one.time * lot.repeat as i64;
        // The runs of a lot end, on average, half its span before the last does.
        let due = one.due + if self.adds_costs() { (time - one.time) / 2 } else { 0 };
        let (size, weight) = (one.size * lot.copies as i64, one.weight * Cost::from(lot.copies * lot.repeat));
        Item { lot, time, size, due, weight, ..one }
    }

    /// An operation that has begun binds what follows it by a release and a latest start.
    fn link_items(&mut self, past_ends: &FxHashMap<usize, i64>) {
        let instance = self.instance;
        if !self.has(Features::PRECEDENCE) {
            return;
        }
        let mut item_of = vec![0; self.operations.len()];
        self.items.iter().enumerate().for_each(|(index, item)| item_of[item.operation] = index);
        (self.predecessors, self.successors) =
            (vec![Vec::new(); self.items.len()], vec![Vec::new(); self.items.len()]);
        for (index, item) in self.items.iter_mut().enumerate() {
            let is_first = item.operation == instance.operations_of(item.lot.job).start;
            let after =
                instance.predecessors(item.lot.job).iter().map(|&job| instance.operations_of(job).end - 1);
            for before in after.filter(|_| is_first).chain((!is_first).then(|| item.operation - 1)) {
                let Some(&end) = past_ends.get(&before) else {
                    self.predecessors[index].push(item_of[before]);
                    self.successors[item_of[before]].push(index);
                    continue;
                };
                item.release = item.release.max(end + item.wait);
                // A limit that ran out before now cannot be kept, and `verify` only warns of it.
                if end + item.max_wait >= self.now && item.max_wait < NEVER {
                    item.latest_start = item.latest_start.min(end + item.max_wait);
                }
            }
        }
    }
}

/// One copy of each operation.
fn operations(instance: &Instance, clock: Grid, sizes: Grid, costs: &Costs) -> Vec<Item> {
    let limit = |limit: Option<Quantity>| limit.map_or(NEVER, |limit| clock.steps(limit));
    let one_copy = |(number, operation): (usize, &ResolvedOperation)| {
        let (job, route) = (&instance.jobs()[operation.job], instance.operations_of(operation.job));
        let item = Item {
            lot: Lot { job: operation.job, copies: 1, repeat: 1 },
            operation: number,
            family: operation.family,
            group: operation.family,
            time: clock.steps(operation.time),
            size: sizes.steps(operation.size),
            release: if number == route.start { clock.steps(job.release) } else { 0 },
            fixed_on: None,
            latest_start: NEVER,
            max_time: limit(operation.max_time),
            wait: clock.steps(operation.wait),
            max_wait: limit(operation.max_wait),
            ends_job: number + 1 == route.end,
            due: NEVER,
            weight: 0,
            rate: 0,
            penalty: 0,
        };
        let due = job.due.map(|due| clock.steps(due));
        if item.ends_job { costs.price(item, instance.weight(operation.job), due) } else { item }
    };
    instance.operations().iter().enumerate().map(one_copy).collect()
}
