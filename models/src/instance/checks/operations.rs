//! Gives each operation its job's defaults and its machines' numbers, and checks it.

use std::fmt;

use rustc_hash::FxHashMap;

use crate::Quantity;
use crate::calendar::Overrun;
use crate::instance::faults::{Findings, LEAST_POSITIVE, Place};
use crate::instance::given::Given;
use crate::instance::job::{Job, Operation};
use crate::instance::resolved::ResolvedOperation;

/// Numbers the families as they first occur.
#[derive(Default)]
pub(super) struct Families<'a>(FxHashMap<Option<&'a str>, usize>);

impl<'a> Families<'a> {
    pub(super) fn number(&mut self, name: Option<&'a str>) -> usize {
        let next = self.0.len();
        *self.0.entry(name).or_insert(next)
    }

    pub(super) fn get(&self, name: &'a str) -> Option<usize> {
        self.0.get(&Some(name)).copied()
    }

    pub(super) fn into_names(self) -> Vec<Option<String>> {
        let mut names = vec![None; self.0.len()];
        self.0.into_iter().for_each(|(name, number)| names[number] = name.map(str::to_owned));
        names
    }
}

#[derive(Default)]
pub(super) struct Routes<'a> {
    pub(super) operations: Vec<ResolvedOperation>,
    /// Each job's first operation, and last their number.
    pub(super) first_operations: Vec<usize>,
    pub(super) families: Families<'a>,
    /// For each family, its setup and the first to give it.
    pub(super) setups: Vec<Option<(Quantity, Owner<'a>)>>,
}

/// A job, or one of the operations that it lists, as messages name it.
#[derive(Clone, Copy)]
pub(super) struct Owner<'a> {
    job: &'a Job,
    number: usize,
    position: usize,
}

impl<'a> Owner<'a> {
    pub(super) fn new(given: &'a Given, job: usize, position: usize) -> Self {
        Self { job: &given.jobs[job], number: job, position }
    }

    pub(super) fn place(self) -> Place {
        if self.job.operations.is_empty() {
            Place::Job(self.number)
        } else {
            Place::Operation(self.number, self.position)
        }
    }
}

impl fmt::Display for Owner<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.job.operations.is_empty() {
            write!(out, "operation {} of ", self.position + 1)?;
        }
        write!(out, "job {}", self.job.name)
    }
}

struct Resolver<'a, 'b> {
    given: &'a Given,
    machine_numbers: &'b FxHashMap<&'a str, usize>,
    capacities: &'b [Quantity],
    largest_capacity: Option<Quantity>,
    /// By job and position, the copies that have already begun.
    begun: FxHashMap<(&'a str, usize), u64>,
    findings: &'b mut Findings,
    routes: Routes<'a>,
}

pub(super) fn resolve<'a>(
    given: &'a Given,
    machine_numbers: &FxHashMap<&'a str, usize>,
    capacities: &[Quantity],
    findings: &mut Findings,
) -> Routes<'a> {
    static DEFAULTS: Operation = Operation::DEFAULTS;
    let (largest_capacity, routes) = (capacities.iter().copied().max(), Routes::default());
    let mut begun = FxHashMap::default();
    for batch in given.fixed.iter().filter(|batch| batch.start < given.now) {
        for (place, name) in batch.jobs.iter().enumerate() {
            *begun.entry((name.as_str(), batch.operations.get(place).copied().unwrap_or(0))).or_default() +=
                1;
        }
    }
    let mut resolver =
        Resolver { given, machine_numbers, capacities, largest_capacity, begun, findings, routes };
    for (number, job) in given.jobs.iter().enumerate() {
        resolver.routes.first_operations.push(resolver.routes.operations.len());
        let count = if job.operations.is_empty() { job.times.len().max(1) } else { job.operations.len() };
        for position in 0..count {
            resolver
                .add(Owner::new(given, number, position), job.operations.get(position).unwrap_or(&DEFAULTS));
        }
    }
    let mut routes = resolver.routes;
    routes.first_operations.push(routes.operations.len());
    routes
}

impl<'a> Resolver<'a, '_> {
    fn add(&mut self, owner: Owner<'a>, own: &'a Operation) {
        let (job, place) = (owner.job, owner.place());
        let (time, by_machine) = match (own.time, own.machine_times.as_slice()) {
            (None, []) => {
                (job.times.get(owner.position).or(job.times.first()).copied(), job.machine_times.as_slice())
            }
            given => given,
        };
        match (time, by_machine) {
            (None, []) => self.findings.fault(place, "time", format!("{owner} has no time")),
            (Some(_), [_, ..]) => {
                self.findings.fault(place, "time", format!("{owner} has both a time and times by machine"))
            }
            _ => {}
        }
        let (size, setup, max_time) =
            (own.size.unwrap_or(job.size), own.setup.or(job.setup), own.max_time.or(job.max_time));
        let times =
            time.into_iter().chain(by_machine.iter().map(|entry| entry.1)).map(|time| ("time", Some(time)));
        let positive =
            times.chain([("max_time", max_time)]).map(|(field, number)| (field, number, LEAST_POSITIVE));
        let others =
            [("size", Some(size)), ("setup", setup), ("wait", Some(own.wait)), ("max_wait", own.max_wait)];
        for (field, number, least) in
            positive.chain(others.map(|(field, number)| (field, number, Quantity::ZERO)))
        {
            if let Some(number) = number {
                self.findings.check_range(place, &owner, field, number, least);
            }
        }
        let options = self.options(owner, own.machines.as_ref().or(job.machines.as_ref()), time, by_machine);
        let least = options.iter().flatten().map(|option| option.1).min();
        let is_first = owner.position == 0;
        let operation = ResolvedOperation {
            job: owner.number,
            family: self.routes.families.number(own.family.as_deref().or(job.family.as_deref())),
            size,
            time: least.or(time).unwrap_or(Quantity::ONE),
            max_time,
            wait: if is_first { Quantity::ZERO } else { own.wait },
            max_wait: own.max_wait.filter(|_| !is_first),
            options: options.map(Vec::into_boxed_slice),
        };
        if self.begun.get(&(job.name.as_str(), owner.position)).is_none_or(|&copies| copies < job.count) {
            self.check_room(owner, &operation);
        }
        self.check_waits(owner, own, &operation);
        self.note_setup(owner, operation.family, setup);
        self.routes.operations.push(operation);
    }

    /// The allowed machines and the times there, unless they are all allowed.
    fn options(
        &mut self,
        owner: Owner<'a>,
        listed: Option<&Vec<String>>,
        time: Option<Quantity>,
        by_machine: &[(String, Quantity)],
    ) -> Option<Vec<(usize, Quantity)>> {
        let (place, faults) = (owner.place(), self.findings.faults.len());
        let mut number = |field, name: &String| {
            let number = self.machine_numbers.get(name.as_str()).copied();
            if number.is_none() {
                self.findings.fault(place, field, format!("{owner} names the unknown machine {name}"));
            }
            number
        };
        let mut listed: Option<Vec<usize>> =
            listed.map(|names| names.iter().filter_map(|name| number("machines", name)).collect());
        listed.iter_mut().for_each(|listed| listed.sort_unstable());
        let mut options: Vec<(usize, Quantity)> = if by_machine.is_empty() {
            listed.as_ref()?.iter().map(|&machine| (machine, time.unwrap_or(Quantity::ONE))).collect()
        } else {
            by_machine.iter().filter_map(|(name, time)| Some((number("time", name)?, *time))).collect()
        };
        options.sort_unstable();
        options.dedup();
        if let Some(pair) = options.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            let name = &self.given.machines[pair[0].0].name;
            self.findings.fault(place, "time", format!("{owner} has two times on machine {name}"));
        }
        options.retain(|option| listed.as_ref().is_none_or(|listed| listed.binary_search(&option.0).is_ok()));
        if options.is_empty() && self.findings.faults.len() == faults {
            let reason = if by_machine.is_empty() { "" } else { " on which it has a time" };
            self.findings.fault(place, "machines", format!("{owner} allows no machine{reason}"));
        }
        Some(options)
    }

    /// Some allowed machine must hold the operation, and end it within its `max_time`.
    fn check_room(&mut self, owner: Owner<'a>, operation: &ResolvedOperation) {
        let (size, capacities) = (operation.size, self.capacities);
        let room = match &operation.options {
            Some(options) => options.iter().map(|option| capacities[option.0]).max(),
            None => self.largest_capacity,
        };
        if let Some(room) = room.filter(|&room| size > room) {
            let whose = match capacities.len() {
                1 => "the machine's capacity",
                _ => "the largest capacity among its machines",
            };
            let message = format!("{owner} has size {size}, which is larger than {whose}, {room}");
            return self.findings.fault(owner.place(), "size", message);
        }
        let Some(max_time) = operation.max_time.filter(|&max_time| max_time > Quantity::ZERO) else { return };
        let holding = operation.times(capacities.len()).filter(|option| size <= capacities[option.0]);
        if let Some(least) = holding.map(|option| option.1).min().filter(|&least| least > max_time) {
            let message =
                format!("{owner} takes at least {least}, which is more than its max_time of {max_time}");
            self.findings.fault(owner.place(), "max_time", message);
        }
    }

    fn check_waits(&mut self, owner: Owner<'a>, own: &Operation, operation: &ResolvedOperation) {
        if let Some(max_wait) = own.max_wait.filter(|&max_wait| max_wait < own.wait) {
            let message = format!("{owner} has max_wait {max_wait}, which is below its wait of {}", own.wait);
            self.findings.fault(owner.place(), "max_wait", message);
        }
        if (own.wait, own.max_wait) != (operation.wait, operation.max_wait) {
            self.findings
                .warnings
                .push(format!("the waits of {owner} have no effect, since none comes before it"));
        }
        let (Some(_), Some(before)) = (operation.max_wait, self.routes.operations.last()) else { return };
        let machines = &self.given.machines;
        let mut used = before
            .times(machines.len())
            .chain(operation.times(machines.len()))
            .map(|option| &machines[option.0]);
        if let Some(machine) =
            used.find(|machine| machine.overrun == Overrun::Pause && machine.has_calendar())
        {
            let message = format!(
                "{owner} has a max_wait, which does not combine with the pauses of machine {}",
                machine.name
            );
            self.findings.fault(owner.place(), "max_wait", message);
        }
    }

    fn note_setup(&mut self, owner: Owner<'a>, family: usize, setup: Option<Quantity>) {
        let setups = &mut self.routes.setups;
        setups.resize(setups.len().max(family + 1), None);
        let Some(setup) = setup else { return };
        let (first, giver) = *setups[family].get_or_insert((setup, owner));
        if first != setup {
            let message = format!("{owner} has setup {setup}, but {giver} of the same family has {first}");
            self.findings.fault(owner.place(), "setup", message);
        }
    }
}
