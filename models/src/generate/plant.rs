//! Heat-treatment shops on weekly shifts. Times are in minutes from a Monday at 00:00, and sizes in kilograms.
//!
//! A complete schedule always exists. The shifts repeat for ever, repairs end, no changeover is forbidden, and a
//! job's whole route fits one weekday's shifts with the longest setups. So each job could have a day to itself.

use rand::Rng;

use super::set::InstanceSet;
use crate::run::Random;
use crate::{Changeover, Instance, InvalidInstance, Job, Machine, Objective, Operation, Overrun};

pub(super) const PLANT: InstanceSet = InstanceSet {
    name: "plant",
    summary: "a heat-treatment shop on weekly shifts, of any size, with or without routes",
    draw: |random, jobs| vec![draw(random, jobs, None, false)],
};

const HOUR: i32 = 60;
const DAY: i32 = 24 * HOUR;
const WEEK: i32 = 7 * DAY;
const USUAL_JOBS: usize = 100;
const OPERATIONS_PER_MACHINE: usize = 100;
/// One for each step of a route.
pub(super) const FEWEST_ROUTED_MACHINES: usize = 3;
/// An operation is qualified on at most so many machines, which keeps a large file in proportion to its jobs.
const MOST_QUALIFIED: usize = 20;
/// The kilogram-minutes of work that a machine does in a minute, with nights, setups and part loads allowed for.
const THROUGHPUT: f64 = 230.0;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Pit,
    SealedQuench,
    Chamber,
    Washer,
    TemperingOven,
}

struct Process {
    name: &'static str,
    /// In degrees Celsius, for its first recipe. Each further one is 10 degrees hotter.
    temperature: i32,
    time: i32,
    kinds: &'static [Kind],
}

const fn process(name: &'static str, temperature: i32, time: i32, kinds: &'static [Kind]) -> Process {
    Process { name, temperature, time, kinds }
}

const SINGLE_STEPS: &[Process] = &[
    process("carburise", 900, 360, &[Kind::Pit, Kind::SealedQuench]),
    process("harden", 820, 180, &[Kind::SealedQuench, Kind::Chamber]),
    process("anneal", 700, 240, &[Kind::Pit, Kind::SealedQuench, Kind::Chamber]),
    process("nitride", 500, 540, &[Kind::Pit]),
    process("temper", 180, 120, &[Kind::SealedQuench, Kind::Chamber]),
];
const ROUTE: &[Process] = &[
    process("wash", 60, 45, &[Kind::Washer]),
    process("harden", 820, 180, &[Kind::SealedQuench, Kind::Pit]),
    process("temper", 180, 120, &[Kind::TemperingOven]),
];

/// The kinds of machine, which repeat in this order.
const SINGLE_STEP_SHOP: &[Kind] = &[Kind::Pit, Kind::SealedQuench, Kind::Chamber];
const ROUTED_SHOP: &[Kind] = &[
    Kind::Washer,
    Kind::SealedQuench,
    Kind::TemperingOven,
    Kind::Pit,
    Kind::TemperingOven,
    Kind::SealedQuench,
];

fn machine(kind: Kind, number: usize) -> Machine {
    let two_shifts = (0..5).map(|day| (day * DAY + 6 * HOUR, day * DAY + 22 * HOUR));
    let with_saturday = two_shifts.clone().chain([(5 * DAY + 6 * HOUR, 5 * DAY + 14 * HOUR)]);
    let three_shifts = [(6 * HOUR, 5 * DAY + 6 * HOUR)];
    let named =
        |name: &str, capacity| Machine::new(format!("{name}-{number}")).capacity(capacity).period(WEEK);
    match kind {
        Kind::Pit => named("pit", 900).hours(two_shifts).overrun(Overrun::Unattended),
        Kind::SealedQuench => named("quench", 600).hours(three_shifts),
        Kind::Chamber => named("chamber", 400).hours(with_saturday),
        Kind::Washer => named("washer", 600).hours(two_shifts),
        Kind::TemperingOven => named("oven", 600).hours(three_shifts).overrun(Overrun::Unattended),
    }
}

/// A process with its recipes, and the machines that can run it.
struct Department {
    process: &'static Process,
    /// Each one's name and temperature.
    recipes: Vec<(String, i32)>,
    machines: Vec<String>,
}

impl Department {
    fn new(process: &'static Process, recipes: usize, shop: &[(Kind, Machine)]) -> Self {
        let temperatures = (0..recipes as i32).map(|step| process.temperature + 10 * step);
        let is_lacking = !shop.iter().any(|(kind, _)| process.kinds.contains(kind));
        let machines = shop.iter().filter(|(kind, _)| is_lacking || process.kinds.contains(kind));
        Self {
            process,
            recipes: temperatures.map(|degrees| (format!("{}-{degrees}", process.name), degrees)).collect(),
            machines: machines.map(|(_, machine)| machine.name.clone()).collect(),
        }
    }

    fn operation(&self, random: &mut Random) -> Operation {
        let (recipe, degrees) = &self.recipes[random.random_range(0..self.recipes.len())];
        let (count, stride) = (self.machines.len(), MOST_QUALIFIED / 2);
        let first = if count > MOST_QUALIFIED { random.random_range(0..count.div_ceil(stride)) } else { 0 };
        let qualified = self.machines.iter().cycle().skip(first * stride).take(count.min(MOST_QUALIFIED));
        let time = self.process.time + 15 * random.random_range(0..=self.process.time / 60);
        let operation =
            Operation::new(time).family(recipe).setup(changeover_time(20, *degrees)).machines(qualified);
        // Steel that is tempered for too long goes soft.
        if self.process.name == "temper" { operation.max_time(time + 15) } else { operation }
    }
}

/// A furnace heats faster than it cools. The time is in whole quarters of an hour.
fn changeover_time(from: i32, to: i32) -> i32 {
    15 + 15 * if to > from { (to - from) / 200 } else { (from - to) / 80 }
}

fn changeovers(departments: &[Department]) -> Vec<Changeover> {
    let mut changeovers = Vec::new();
    for (before, after) in
        departments.iter().flat_map(|one| departments.iter().map(move |other| (one, other)))
    {
        if !before.machines.iter().any(|machine| after.machines.contains(machine)) {
            continue;
        }
        for (from, was) in &before.recipes {
            let others = after.recipes.iter().filter(|(to, _)| to != from);
            changeovers.extend(others.map(|(to, is)| Changeover::new(from, to, changeover_time(*was, *is))));
        }
    }
    changeovers
}

/// A job without its dates.
fn job(random: &mut Random, number: usize, departments: &[Department], has_routes: bool) -> Job {
    let name = format!("J{number}");
    let job = if has_routes {
        let [wash, harden, temper] = [0, 1, 2].map(|step| departments[step].operation(random));
        // Hardened steel cools before it is tempered, and cracks if it is left too long.
        Job::routed(name, [wash, harden, temper.wait(30).max_wait(HOUR * random.random_range(4..=8))])
    } else {
        let Operation { family, time, machines, setup, max_time, .. } =
            departments[random.random_range(0..departments.len())].operation(random);
        Job { family, machines, setup, max_time, ..Job::staged(name, time) }
    };
    job.size(50 * random.random_range(1..=6)).weight([1, 1, 2, 3, 5][random.random_range(0..5)])
}

/// The shop and its name. With routes it needs [`FEWEST_ROUTED_MACHINES`].
pub(super) fn draw(
    random: &mut Random,
    jobs: Option<usize>,
    machines: Option<usize>,
    has_routes: bool,
) -> (String, Result<Instance, InvalidInstance>) {
    let (processes, kinds, steps) =
        if has_routes { (ROUTE, ROUTED_SHOP, ROUTE.len()) } else { (SINGLE_STEPS, SINGLE_STEP_SHOP, 1) };
    let job_count = jobs.unwrap_or(USUAL_JOBS);
    let machine_count = machines.unwrap_or((job_count * steps / OPERATIONS_PER_MACHINE).max(kinds.len()));
    let mut shop: Vec<(Kind, Machine)> = kinds
        .iter()
        .cycle()
        .zip(1..=machine_count)
        .map(|(&kind, number)| (kind, machine(kind, number)))
        .collect();
    let recipes = machine_count.div_ceil(12).clamp(1 + usize::from(has_routes), 8);
    let departments: Vec<_> =
        processes.iter().map(|process| Department::new(process, recipes, &shop)).collect();
    let mut jobs: Vec<Job> =
        (1..=job_count).map(|number| job(random, number, &departments, has_routes)).collect();

    // Orders come in on workdays, about as fast as the shop can do them, and are due at 17:00 within two more.
    let work = |job: &Job| {
        let times =
            job.times.iter().copied().chain(job.operations.iter().filter_map(|operation| operation.time));
        times.map(|time| (time * job.size).to_f64()).sum::<f64>()
    };
    let minutes = jobs.iter().map(work).sum::<f64>() / THROUGHPUT / machine_count as f64;
    let workdays = (5.0 * minutes / f64::from(WEEK)).ceil() as i32;
    let midnight = |workday: i32| workday / 5 * WEEK + workday % 5 * DAY;
    for job in &mut jobs {
        let arrival = random.random_range(-1..workdays).max(0);
        job.release = (if arrival == 0 { 0 } else { midnight(arrival) + 6 * HOUR }).into();
        job.due = Some((midnight(arrival + random.random_range(0..=2)) + 17 * HOUR).into());
    }
    for (_, machine) in shop.iter_mut().skip(1).step_by(4) {
        let day = midnight(random.random_range(1..=workdays));
        machine.down.push(((day + 6 * HOUR).into(), (day + 14 * HOUR).into()));
    }
    let builder = Instance::builder().objective(Objective::WeightedTardiness).jobs(jobs);
    let builder = builder.machines(shop.into_iter().map(|(_, machine)| machine));
    let name = format!("plant{}-n{job_count}-m{machine_count}", if has_routes { "-routes" } else { "" });
    (name, builder.changeovers(changeovers(&departments)).build())
}
