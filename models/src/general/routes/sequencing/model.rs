//! The disjunctive model: of two batches on one machine, one ends before the setup for the other begins.

use ovenbird_solver::internal::cp::{Answer, Literal, Solver, SumId, Term};

use crate::calendar::NEVER;
use crate::features::Features;
use crate::general::plan::Plan;
use crate::general::plant::{Cost, Plant};
use crate::pruning::PruningRule;
use crate::run::Run;

/// The model asks for a setup between any two batches of a machine, not only between neighbours. That loses no plan
/// unless a way through other batches is shorter than the direct changeover.
pub(crate) const PAIRWISE_SETUPS: PruningRule = "pairwise setups";

const SUPPORTS: Features = Features::VERSION_1
    .union(Features::LATE_JOBS)
    .union(Features::FACTORS)
    .union(Features::MISSING_DUES)
    .union(Features::INITIAL)
    .union(Features::EVERY_BATCH)
    .union(Features::MACHINE_TIMES)
    .union(Features::MAX_TIMES)
    .union(Features::NOW)
    .union(Features::OPERATIONS)
    .union(Features::PRECEDENCE);
/// Times and factors stay below this, so that the objective's sum cannot overflow.
const LARGEST: i128 = 1 << 48;

/// A batch, and its length on each machine that it may use.
pub(super) struct Task {
    pub(super) items: Vec<usize>,
    pub(super) options: Vec<(usize, i64)>,
}

impl Task {
    pub(super) fn on(plant: &Plant<'_>, items: &[usize], machines: impl Iterator<Item = usize>) -> Self {
        let options = machines.filter_map(|machine| Some((machine, plant.load(machine, items)?.length)));
        Self { items: items.to_vec(), options: options.collect() }
    }

    pub(super) fn anywhere(plant: &Plant<'_>, items: &[usize]) -> Self {
        Self::on(plant, items, plant.machines_for(&plant.items[items[0]]))
    }
}

/// A time after which no earliest timing ends, if the model suits the plant. A longest path visits no batch twice.
pub(super) fn horizon(plant: &Plant<'_>) -> Option<i64> {
    plant.keeps_to(SUPPORTS).then_some(())?;
    let (mut latest, mut total, mut largest) = (plant.now, 0, plant.costs.lateness.max(plant.costs.makespan));
    for item in &plant.items {
        let time = plant.machines_for(item).filter_map(|machine| plant.time_on(item, machine)).max()?;
        total += Cost::from(time + item.wait + plant.setups.most()[item.family]);
        latest = latest.max(item.release);
        let due = if item.due < NEVER { item.due.abs() } else { 0 };
        largest = [item.rate, item.weight, item.penalty, due.into()].into_iter().fold(largest, Cost::max);
    }
    let horizon = total + Cost::from(latest);
    (horizon.max(largest) < LARGEST).then_some(horizon as i64)
}

struct Interval {
    start: Term,
    /// It ends so long after this.
    end: (Term, i64),
    /// Whether it runs on each of its task's machines.
    uses: Vec<Literal>,
}

pub(super) struct Model<'a> {
    plant: &'a Plant<'a>,
    pub(super) solver: Solver,
    tasks: Vec<Task>,
    intervals: Vec<Interval>,
    /// Two tasks, and a literal that puts the first before the second.
    orders: Vec<(usize, usize, Literal)>,
    /// The cost is this sum plus a constant.
    objective: (SumId, Cost),
}

impl<'a> Model<'a> {
    /// The tasks hold every item once. They keep to their routes, but may still overlap on the machines.
    pub(super) fn new(plant: &'a Plant<'a>, tasks: Vec<Task>, horizon: i64) -> Self {
        let mut solver = Solver::default();
        let intervals: Vec<Interval> =
            tasks.iter().map(|task| add_interval(&mut solver, plant, task, horizon)).collect();
        let mut task_of = vec![0; plant.items.len()];
        tasks
            .iter()
            .enumerate()
            .for_each(|(index, task)| task.items.iter().for_each(|&item| task_of[item] = index));
        for (index, item) in plant.items.iter().enumerate() {
            let start = intervals[task_of[index]].start;
            for &before in plant.predecessors(index) {
                let (end, offset) = intervals[task_of[before]].end;
                solver.add_lag(end, start, offset + item.wait);
                if item.max_wait < horizon {
                    solver.add_lag(start, end, -offset - item.max_wait);
                }
            }
        }
        let objective = add_objective(&mut solver, plant, |item| intervals[task_of[item]].end, horizon);
        Self { plant, solver, tasks, intervals, orders: Vec::new(), objective }
    }

    /// Whether a task runs on a machine.
    pub(super) fn uses(&self, task: usize, machine: usize) -> Literal {
        let place = self.tasks[task].options.iter().position(|option| option.0 == machine);
        place.map_or(Literal::FALSE, |place| self.intervals[task].uses[place])
    }

    /// Where `guard` holds, one task comes before the other.
    pub(super) fn order_if(&mut self, guard: Literal, first: usize, second: usize) {
        let [from, to] = [first, second].map(|task| self.plant.items[self.tasks[task].items[0]].family);
        let (end, offset) = self.intervals[first].end;
        self.solver.add_lag_if(
            guard,
            end,
            self.intervals[second].start,
            offset + self.plant.setups.time(from, to),
        );
    }

    /// Lets the search order these tasks on the machines that they share.
    pub(super) fn separate(&mut self, tasks: &[usize]) {
        let mut users = vec![Vec::new(); self.plant.machines()];
        let mut shared = Vec::new();
        for &task in tasks {
            shared.clear();
            for (&(machine, _), &uses) in self.tasks[task].options.iter().zip(&self.intervals[task].uses) {
                shared.extend(users[machine].iter().map(|&(other, its)| (other, [its, uses])));
                users[machine].push((task, uses));
            }
            shared.sort_by_key(|&(other, _)| other);
            for machines in shared.chunk_by(|one, other| one.0 == other.0) {
                self.separate_pair([machines[0].0, task], machines.iter().map(|own| own.1).collect());
            }
        }
    }

    /// `machines` says for each that both may use whether they do.
    fn separate_pair(&mut self, [one, other]: [usize; 2], machines: Vec<[Literal; 2]>) {
        let before = self.solver.add_boolean().is_true();
        let after =
            if machines == [[Literal::TRUE; 2]] { !before } else { self.solver.add_boolean().is_true() };
        if after != !before {
            self.solver.add_clause(&[!before, !after]);
            for &[first, second] in &machines {
                self.solver.add_clause(&[!first, !second, before, after]);
            }
            // Tasks that have but one machine in common are ordered only there.
            if let [both] = machines[..] {
                for (order, uses) in
                    [before, after].into_iter().flat_map(|order| both.map(|uses| (order, uses)))
                {
                    self.solver.add_clause(&[!order, uses]);
                }
            }
        }
        for (first, second, order) in [(one, other, before), (other, one, after)] {
            self.order_if(order, first, second);
            self.orders.push((first, second, order));
        }
    }

    /// Has the search try a plan first, in which the tasks are the batches.
    pub(super) fn prefer(&mut self, plan: &Plan) {
        let mut places = vec![(0, 0); self.plant.items.len()];
        for (machine, batches) in plan.sequences.iter().enumerate() {
            batches.iter().enumerate().for_each(|(position, items)| {
                items.iter().for_each(|&item| places[item] = (machine, position))
            });
        }
        let place = |task: usize| places[self.tasks[task].items[0]];
        let choices =
            self.tasks.iter().zip(&self.intervals).enumerate().flat_map(|(index, (task, interval))| {
                task.options
                    .iter()
                    .zip(&interval.uses)
                    .map(move |(option, &uses)| (uses, option.0 == place(index).0))
            });
        let orders = self.orders.iter().map(|&(first, second, order)| {
            (order, place(first).0 == place(second).0 && place(first) < place(second))
        });
        choices
            .chain(orders)
            .for_each(|(literal, holds)| self.solver.prefer(if holds { literal } else { !literal }));
    }

    /// Looks for a plan that costs less than `cutoff`, for about so much work.
    pub(super) fn search(&mut self, run: &Run<'_>, cutoff: Cost, work: u64) -> Answer {
        self.solver.lower_limit(self.objective.0, cutoff - 1 - self.objective.1);
        self.solver.search(work, &run.stop)
    }

    /// The plan just found.
    pub(super) fn plan(&self) -> Plan {
        let (mut plan, mut order) =
            (Plan::empty(self.plant), self.tasks.iter().zip(&self.intervals).collect::<Vec<_>>());
        order.sort_by_key(|(_, interval)| self.solver.value(interval.start));
        for (task, interval) in order {
            let used = interval.uses.iter().position(|&uses| self.solver.is_true(uses)).unwrap_or(0);
            plan.sequences[task.options[used].0].push(task.items.clone());
        }
        plan
    }
}

fn add_interval(solver: &mut Solver, plant: &Plant<'_>, task: &Task, horizon: i64) -> Interval {
    let release = task.items.iter().map(|&item| plant.items[item].release).fold(0, i64::max);
    let (start, family) = (solver.add_variable(release, horizon), plant.items[task.items[0]].family);
    let uses: Vec<Literal> = match task.options.len() {
        1 => vec![Literal::TRUE],
        2 => Some(solver.add_boolean()).into_iter().flat_map(|own| [own.is_true(), own.is_false()]).collect(),
        count => {
            let booleans: Vec<_> = (0..count).map(|_| solver.add_boolean()).collect();
            solver.add_sum(booleans.iter().map(|own| (own.term(), 1)), 1);
            booleans.iter().map(|own| own.is_true()).collect()
        }
    };
    solver.add_clause(&uses);
    let shortest = task.options.iter().map(|option| option.1).min().unwrap_or(0);
    let varies = task.options.iter().any(|option| option.1 > shortest);
    let end = if varies { (solver.add_variable(0, horizon), 0) } else { (start, shortest) };
    if varies {
        solver.add_lag(start, end.0, shortest);
    }
    for (&(machine, length), &uses) in task.options.iter().zip(&uses) {
        let set_up = plant.now + plant.setups.time(plant.first_states[machine].family, family);
        solver.add_clause(&[!uses, start.at_least(set_up)]);
        if length > shortest {
            solver.add_lag_if(uses, start, end.0, length);
        }
        if varies && plant.has(Features::MAX_WAITS) {
            solver.add_lag_if(uses, end.0, start, -length);
        }
    }
    Interval { start, end, uses }
}

fn add_objective(
    solver: &mut Solver,
    plant: &Plant<'_>,
    end_of: impl Fn(usize) -> (Term, i64),
    horizon: i64,
) -> (SumId, Cost) {
    let most = horizon + LARGEST as i64;
    let [lateness, makespan] = [(); 2].map(|()| solver.add_variable(-most, most));
    let (mut terms, mut constant) =
        (vec![(lateness, plant.costs.lateness), (makespan, plant.costs.makespan)], 0);
    for (index, item) in plant.items.iter().enumerate().filter(|(_, item)| item.ends_job) {
        let (end, offset) = end_of(index);
        terms.push((end, item.rate));
        constant += item.rate * Cost::from(offset);
        if plant.costs.makespan > 0 {
            solver.add_lag(end, makespan, offset);
        }
        if item.due < NEVER && plant.costs.lateness > 0 {
            solver.add_lag(end, lateness, offset - item.due);
        }
        if item.due < NEVER && item.weight > 0 {
            let tardiness = solver.add_variable(0, most);
            solver.add_lag(end, tardiness, offset - item.due);
            terms.push((tardiness, item.weight));
        }
        if item.due < NEVER && item.penalty > 0 {
            let is_late = solver.add_boolean();
            solver.add_clause(&[is_late.is_true(), end.at_most(item.due - offset)]);
            terms.push((is_late.term(), item.penalty));
        }
    }
    (solver.add_sum(terms.into_iter().map(|(term, factor)| (term, factor as i64)), Cost::MAX), constant)
}
