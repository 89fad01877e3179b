//! The optimum under all the rules, by trying every batching and every order, and every start step by step.
//!
//! It suits about six operations, and times that are small multiples of one step.

use crate::number::Grid;
use crate::{
    Batch, Flow, Instance, Machine, Objective, Overrun, Quantity, ResolvedOperation, Schedule, Value, verify,
};

/// One operation of one copy of a job.
#[derive(Clone, Copy)]
struct Task<'a> {
    operation: &'a ResolvedOperation,
    position: usize,
    /// Its fixed batch, by the instance's order of starts.
    fixed: Option<usize>,
}

#[derive(Clone, Default)]
struct Slot {
    tasks: Vec<usize>,
    start: i64,
    end: i64,
}

/// A machine's calendar, written out step by step.
struct Steps {
    overrun: Overrun,
    /// For each moment, the latest end of a window that holds it.
    closes: Vec<Option<i64>>,
    is_open: Vec<bool>,
    is_down: Vec<bool>,
}

impl Steps {
    fn new(machine: &Machine, clock: Grid, last: i64) -> Self {
        let in_steps = |&(from, to): &(Quantity, Quantity)| (clock.steps(from), clock.steps(to));
        let period = machine.period.map_or(last + 1, |period| clock.steps(period));
        let repeated = |(from, to)| {
            (0..=last / period + 1).map(move |round| (from + round * period, to + round * period))
        };
        let windows: Vec<(i64, i64)> = match (&machine.hours, machine.period) {
            (None, _) => vec![(0, i64::MAX)],
            (Some(hours), None) => hours.iter().map(in_steps).collect(),
            (Some(hours), Some(_)) => hours.iter().map(in_steps).flat_map(repeated).collect(),
        };
        let down: Vec<_> = machine.down.iter().map(in_steps).collect();
        let covered = |spans: &[(i64, i64)]| {
            (0..=last).map(|step| spans.iter().any(|own| own.0 <= step && step < own.1)).collect()
        };
        let closes =
            |time: i64| windows.iter().filter(|own| own.0 <= time && time <= own.1).map(|own| own.1).max();
        Self {
            overrun: machine.overrun,
            closes: (0..=last).map(closes).collect(),
            is_open: covered(&windows),
            is_down: covered(&down),
        }
    }

    /// The first start from `ready` on, and its end.
    fn first(&self, free: i64, setup: i64, ready: i64, length: i64) -> Option<(i64, i64)> {
        let last = self.is_open.len() as i64;
        if self.overrun == Overrun::Pause {
            let working =
                (free..last).filter(|&step| self.is_open[step as usize] && !self.is_down[step as usize]);
            let mut steps = working.skip(setup as usize).filter(|&step| step >= ready).peekable();
            return Some((*steps.peek()?, steps.nth(length as usize - 1)? + 1));
        }
        let fits = |&start: &i64| {
            let attended = if self.overrun == Overrun::Never { start + length } else { start };
            self.closes[(start - setup) as usize] >= Some(attended)
                && !self.is_down[(start - setup) as usize..(start + length) as usize].contains(&true)
        };
        (ready.max(free + setup)..last - length).find(fits).map(|start| (start, start + length))
    }
}

struct Enumeration<'a> {
    instance: &'a Instance,
    clock: Grid,
    tasks: Vec<Task<'a>>,
    /// By task, those that it waits for.
    awaited: Vec<Vec<usize>>,
    steps: Vec<Steps>,
    /// By stage and machine.
    sequences: Vec<Vec<Slot>>,
    best: Option<(Value, Schedule)>,
}

/// The best value of a schedule that leaves out just these copies of jobs, one bit each, but for what is fixed.
pub(super) fn best_without(instance: &Instance, left_out: u32) -> Option<Value> {
    let copies = instance.jobs().iter().enumerate().flat_map(|(job, own)| (0..own.count).map(move |_| job));
    let mut unclaimed: Vec<(usize, usize)> = (instance.fixed_batches().iter().enumerate())
        .flat_map(|(batch, own)| own.operations.iter().map(move |&operation| (batch, operation)))
        .collect();
    let mut tasks = Vec::new();
    for (copy, job) in copies.enumerate() {
        for (position, number) in instance.operations_of(job).enumerate() {
            let fixed =
                unclaimed.iter().position(|own| own.1 == number).map(|place| unclaimed.remove(place).0);
            let task = Task { operation: &instance.operations()[number], position, fixed };
            tasks.extend((fixed.is_some() || left_out >> copy & 1 == 0).then_some(task));
        }
    }
    assert!(tasks.len() <= 8, "too many operations to enumerate");
    let find = |job: usize, position: usize| {
        tasks.iter().position(|own| (own.operation.job, own.position) == (job, position))
    };
    let awaited = |task: &Task<'_>| match task.position {
        _ if is_fact(instance, task) => Some(Vec::new()),
        0 => instance
            .predecessors(task.operation.job)
            .iter()
            .map(|&job| find(job, instance.route(job).len() - 1))
            .collect(),
        position => Some(vec![find(task.operation.job, position - 1)?]),
    };
    let awaited = tasks.iter().map(awaited).collect::<Option<_>>()?;
    let clock = Grid::of(instance.times());
    let last = clock.steps(instance.horizon()) + 1;
    assert!(last < 20_000, "the times are too finely divided to enumerate");
    let steps = instance.machines().iter().map(|machine| Steps::new(machine, clock, last)).collect();
    let sequences = vec![Vec::new(); instance.stages() * instance.machines().len()];
    let mut enumeration = Enumeration { instance, clock, tasks, awaited, steps, sequences, best: None };
    enumeration.place(0);
    let (value, schedule) = enumeration.best?;
    let verdict = verify(instance, &schedule);
    assert!(
        verdict.unscheduled.is_some() && verdict.value == value,
        "{verdict:?} is not {value} on {instance:?}"
    );
    Some(value)
}

fn is_fact(instance: &Instance, task: &Task<'_>) -> bool {
    task.fixed.is_some_and(|batch| instance.fixed_batches()[batch].start < instance.now())
}

impl Enumeration<'_> {
    /// Tries each batch, and each place for a new one, for this task and then for those after it.
    fn place(&mut self, task: usize) {
        let Some(&own) = self.tasks.get(task) else { return self.evaluate() };
        let (instance, each) = (self.instance, self.instance.machines().len());
        let stage = if instance.stages() > 1 { own.position } else { 0 };
        for machine in (0..each).filter(|&machine| {
            own.fixed.is_none_or(|batch| instance.fixed_batches()[batch].machine == machine)
        }) {
            let sequence = stage * each + machine;
            let has_own_batch =
                own.fixed.is_some() && self.tasks[..task].iter().any(|other| other.fixed == own.fixed);
            for place in 0..=self.sequences[sequence].len() {
                if !has_own_batch {
                    self.sequences[sequence].insert(place, Slot::default());
                    self.try_in(sequence, place, task);
                    self.sequences[sequence].remove(place);
                }
                if self.sequences[sequence]
                    .get(place)
                    .is_some_and(|slot| self.tasks[slot.tasks[0]].fixed == own.fixed)
                {
                    self.try_in(sequence, place, task);
                }
            }
        }
    }

    fn try_in(&mut self, sequence: usize, place: usize, task: usize) {
        self.sequences[sequence][place].tasks.push(task);
        let (machine, slot) = (sequence % self.steps.len(), &self.sequences[sequence][place]);
        let held = || slot.tasks.iter().map(|&task| self.tasks[task].operation);
        let keeps_rules = held().map(|own| own.size).sum::<Quantity>() <= self.instance.capacity(machine)
            && held()
                .all(|own| own.family == self.tasks[task].operation.family && own.time_on(machine).is_some())
            && held().all(|own| own.max_time.is_none_or(|most| self.length(machine, slot) <= most));
        if keeps_rules || is_fact(self.instance, &self.tasks[task]) {
            self.place(task + 1);
        }
        self.sequences[sequence][place].tasks.pop();
    }

    fn length(&self, machine: usize, slot: &Slot) -> Quantity {
        let held = slot.tasks.iter().map(|&task| self.tasks[task].operation);
        held.map(|own| own.time_on(machine).unwrap_or(own.time)).max().unwrap()
    }

    /// Starts every batch at 0, and moves each later until it breaks no rule. Returns the terms of the setups.
    fn settle(&mut self) -> Option<[Quantity; 2]> {
        let (instance, clock, now) = (self.instance, self.clock, self.clock.steps(self.instance.now()));
        // For each task: its start, its end, and the least end that the longest wait after it allows.
        let mut times = vec![(0, 0, 0); self.tasks.len()];
        loop {
            let (mut setups, before) = ([Quantity::ZERO; 2], times.clone());
            for sequence in 0..self.sequences.len() {
                let machine = sequence % self.steps.len();
                let (mut free, mut family, mut last_start) = (0, instance.initial_family(machine), i64::MIN);
                for place in 0..self.sequences[sequence].len() {
                    let slot = &self.sequences[sequence][place];
                    let first = self.tasks[slot.tasks[0]];
                    let setup = instance.setup_on(machine, family, first.operation.family);
                    let fixed = first.fixed.map(|batch| &instance.fixed_batches()[batch]);
                    let (start, end) = match fixed
                        .map(|batch| (clock.steps(batch.start), clock.steps(batch.end)))
                    {
                        Some(span) if span.0 < now => Some(span).filter(|span| span.0 >= last_start)?,
                        _ if setup.forbidden => return None,
                        fixed => {
                            let length = clock.steps(self.length(machine, slot));
                            let ready = |&task: &usize| {
                                let (own, least_end) = (self.tasks[task].operation, times[task].2);
                                let ends = self.awaited[task]
                                    .iter()
                                    .map(|&other| times[other].1 + clock.steps(own.wait));
                                let release = if self.tasks[task].position == 0 {
                                    instance.jobs()[own.job].release
                                } else {
                                    Quantity::ZERO
                                };
                                ends.fold(clock.steps(release).max(least_end - length), i64::max)
                            };
                            let ready =
                                slot.tasks.iter().map(ready).fold(fixed.map_or(0, |span| span.0), i64::max);
                            let free = if fixed.is_some() { free } else { free.max(now) };
                            let span =
                                self.steps[machine].first(free, clock.steps(setup.time), ready, length)?;
                            Some(span).filter(|&span| fixed.is_none_or(|fixed| fixed == span))?
                        }
                    };
                    for &task in &slot.tasks {
                        (times[task].0, times[task].1) = (start, end);
                    }
                    (free, family, last_start) = (free.max(end), Some(first.operation.family), start);
                    setups = [setups[0] + setup.time, setups[1] + setup.cost];
                    let slot = &mut self.sequences[sequence][place];
                    (slot.start, slot.end) = (start, end);
                }
            }
            let is_timed = times == before;
            for (task, own) in self.tasks.iter().enumerate().filter(|_| is_timed) {
                let (Some(max_wait), &[other]) = (own.operation.max_wait, &self.awaited[task][..]) else {
                    continue;
                };
                let (least_end, end) = (times[task].0 - clock.steps(max_wait), times[other].1);
                if !is_fact(instance, &self.tasks[other]) {
                    times[other].2 = if end < least_end { least_end } else { times[other].2 };
                } else if end < least_end && end + clock.steps(max_wait) >= now {
                    return None;
                }
            }
            if times == before {
                return Some(setups);
            }
        }
    }

    /// Whether each stage has the first's batches, and their order, as far as the flow rule asks.
    fn keeps_flow(&self) -> bool {
        let flow = if self.instance.stages() > 1 { self.instance.flow() } else { Flow::Inconsistent };
        let contents = |sequence: &Vec<Slot>| {
            let jobs = |slot: &Slot| {
                slot.tasks.iter().map(|&task| self.tasks[task].operation.job).collect::<Vec<_>>()
            };
            let mut batches: Vec<_> = sequence.iter().map(jobs).collect();
            if flow == Flow::Consistent {
                batches.sort_unstable();
            }
            batches
        };
        flow == Flow::Inconsistent
            || self.sequences.iter().all(|own| contents(own) == contents(&self.sequences[0]))
    }

    fn evaluate(&mut self) {
        let Some([setup_time, setup_cost]) = self.keeps_flow().then(|| self.settle()).flatten() else {
            return;
        };
        let (instance, each) = (self.instance, self.steps.len());
        let slots = || {
            self.sequences
                .iter()
                .enumerate()
                .flat_map(|(sequence, own)| own.iter().map(move |slot| (sequence, slot)))
        };
        let is_last = |task: &Task<'_>| task.position + 1 == instance.route(task.operation.job).len();
        let ends = || {
            let ended = slots().flat_map(|(_, slot)| {
                slot.tasks.iter().map(|&task| (self.tasks[task], self.clock.quantity(slot.end)))
            });
            ended.filter(|(task, _)| is_last(task)).map(|(task, end)| (task.operation.job, end))
        };
        let lateness =
            || ends().filter_map(|(job, end)| Some((instance.weight(job), end - instance.jobs()[job].due?)));
        let term = |term: Objective| -> Value {
            match term {
                Objective::Makespan => ends().map(|(_, end)| end).max().unwrap_or_default().into(),
                Objective::WeightedCompletion => ends().map(|(job, end)| instance.weight(job) * end).sum(),
                Objective::MaxLateness => lateness().map(|(_, late)| late).max().unwrap_or_default().into(),
                Objective::WeightedTardiness => {
                    lateness().map(|(weight, late)| weight * late.max(Quantity::ZERO)).sum()
                }
                Objective::LateJobs => {
                    lateness().filter(|own| own.1 > Quantity::ZERO).map(|own| Value::from(own.0)).sum()
                }
                Objective::MachineTime => {
                    slots().map(|(sequence, slot)| Value::from(self.length(sequence % each, slot))).sum()
                }
                Objective::SetupTime => setup_time.into(),
                Objective::SetupCost => setup_cost.into(),
                Objective::Batches => slots().map(|_| Value::from(Quantity::ONE)).sum(),
            }
        };
        let value: Value =
            instance.objective_terms().iter().map(|&(own, factor)| term(own).scaled(factor)).sum();
        if self.best.as_ref().is_none_or(|(best, _)| value < *best) {
            let batch = |(sequence, slot): (usize, &Slot)| {
                let held = || slot.tasks.iter().map(|&task| self.tasks[task]);
                let [start, end] = [slot.start, slot.end].map(|time| self.clock.quantity(time));
                let jobs = held().map(|task| (task.operation.job, 1)).collect();
                Batch {
                    operations: held().map(|task| task.position).collect(),
                    ..Batch::new(sequence / each, sequence % each, start, end, jobs)
                }
            };
            self.best = Some((value, Schedule::new(slots().map(batch).collect())));
        }
    }
}
