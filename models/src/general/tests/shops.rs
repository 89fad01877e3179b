//! Random shops that mix all the rules.

use rand::{Rng, SeedableRng};

use crate::run::Random;
use crate::{Changeover, Flow, Instance, Job, Machine, Objective, Quantity};

/// The shape of a random plant. Each rule is in force or not by the toss of a coin.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    /// The most jobs, copies counted.
    pub(crate) jobs: u64,
    pub(crate) stages: usize,
    /// Whether numbers may have many decimal places, or be huge.
    pub(crate) odd_numbers: bool,
}

pub(crate) const ONE_STAGE: Shape = Shape { jobs: 7, stages: 1, odd_numbers: true };
pub(crate) const STAGED: Shape = Shape { jobs: 4, stages: 3, odd_numbers: true };

pub(crate) fn draw(seed: u64, shape: Shape) -> Instance {
    let random = &mut Random::seed_from_u64(seed);
    let [releases, setups, changeovers, lists, counts, equal_sizes, equal_times, equal_machines] =
        random.random::<[bool; 8]>();
    let stages = random.random_range(shape.stages.min(2)..=shape.stages);
    let machines = if stages > 1 { 1 } else { random.random_range(1..=3) };
    let (unit, noise) = match random.random_range(0..if shape.odd_numbers { 6 } else { 4 }) {
        0..=2 => (1_000_000, 0),
        3 => (250_000, 0),
        4 => (100_000, 99_999),
        _ => (1_000_000_000_000_000, 999),
    };
    let time = |random: &mut Random, least: i64, most: i64| {
        Quantity::from_millionths(random.random_range(least..=most) * unit + random.random_range(0..=noise))
    };
    let families: Vec<_> = (0..random.random_range(1..=4))
        .map(|name| (format!("F{name}"), time(random, 0, 4), time(random, 1, 6)))
        .collect();
    let capacities: Vec<i32> = (0..machines)
        .map(|machine| if equal_machines || machine == 0 { 6 } else { random.random_range(1..=6) })
        .collect();

    let (mut jobs, mut left) = (Vec::new(), random.random_range(shape.jobs / 2..=shape.jobs));
    while left > 0 {
        let (family, setup, family_time) = &families[random.random_range(0..families.len())];
        let times: Vec<_> =
            (0..stages).map(|_| if equal_times { *family_time } else { time(random, 1, 6) }).collect();
        let size = if equal_sizes { 3 } else { random.random_range(0..=6) };
        let mut job =
            Job::staged(format!("J{left}"), times).family(family).size(size).due(time(random, -3, 16));
        job.weight = Some(Quantity::from_millionths(
            random.random_range(0..=5) * 500_000 + random.random_range(0..=noise),
        ));
        job.release = if releases { time(random, 0, 9) } else { Quantity::ZERO };
        job.setup = setups.then_some(*setup);
        job.count = if counts && stages == 1 { random.random_range(1..=left.min(3)) } else { 1 };
        if lists && random.random() {
            let listed = random.random_range(0..machines);
            job = job.machines(
                [listed, if capacities[listed] < size { 0 } else { listed }]
                    .map(|machine| machine.to_string()),
            );
        }
        left -= job.count;
        jobs.push(job);
    }
    let mut builder = Instance::builder()
        .jobs(jobs)
        .objective(Objective::ALL[random.random_range(0..4)])
        .flow(Flow::ALL[random.random_range(0..3)]);
    for ((from, ..), (to, ..)) in families.iter().flat_map(|from| families.iter().map(move |to| (from, to))) {
        if changeovers && random.random_bool(0.8) {
            let most = if random.random() { 1 } else { 14 };
            builder = builder.changeovers([Changeover::new(from, to, time(random, 0, most))]);
        }
    }
    let machines = capacities
        .iter()
        .enumerate()
        .map(|(name, &capacity)| Machine::new(name.to_string()).capacity(capacity));
    builder.machines(machines).build().unwrap()
}
