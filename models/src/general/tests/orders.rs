//! Plants on which the rules about the order of items bite: few families, near ties, and often no room to share.

use rand::{Rng, SeedableRng};

use crate::run::Random;
use crate::{Changeover, Instance, Job, Machine, Objective};

/// What a plant has in any case. The rest is drawn.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Any,
    /// Setups, and one job a batch.
    Serial,
}

pub(super) fn draw(seed: u64, kind: Kind, jobs: usize) -> Instance {
    use Objective::*;
    let random = &mut Random::seed_from_u64(seed);
    let mut either = |chance: f64| random.random_bool(chance);
    let is_serial = kind == Kind::Serial || either(0.3);
    let has_setups = kind == Kind::Serial || either(0.4);
    let (has_changeovers, has_releases, has_weights) = (has_setups && either(0.3), either(0.4), either(0.5));
    // Long times make the prices' clock coarse.
    let (scale, machines) = (if either(0.25) { 5_000 } else { 1 }, 1 + i32::from(either(0.3)));
    let families = &["A", "B", "C"][..random.random_range(1 + usize::from(has_setups)..=3)];
    let span = jobs as i32 * if is_serial { 4 } else { 2 } / machines;
    let mut time = |least: i32, most: i32| random.random_range(least * scale..=most * scale);
    let times: Vec<[i32; 3]> = (0..jobs).map(|_| [time(1, 6), time(0, span / 2), time(0, span)]).collect();
    let setups: Vec<i32> = families.iter().map(|_| time(1, 5) * i32::from(has_setups)).collect();
    let pairs = families.iter().flat_map(|&from| families.iter().map(move |&to| (from, to)));
    let pairs = pairs.filter(|(from, to)| has_changeovers && from != to);
    let changeovers: Vec<_> = pairs.map(|(from, to)| Changeover::new(from, to, time(0, 9))).collect();
    let job = |(number, [time, release, due]): (usize, [i32; 3])| {
        let family = number % families.len();
        let job =
            Job::new(format!("J{number}"), time).family(families[family]).setup(setups[family]).due(due);
        job.size(random.random_range(if is_serial { 4..=5 } else { 1..=4 }))
            .weight(if has_weights { random.random_range(0..=4) } else { 1 })
            .release(if has_releases { release } else { 0 })
            .count(if number == 0 { 1 + seed % 2 } else { 1 })
    };
    let jobs: Vec<Job> = times.into_iter().enumerate().map(job).collect();
    let objectives: [&[Objective]; 9] = [
        &[WeightedTardiness],
        &[WeightedTardiness],
        &[WeightedCompletion],
        &[WeightedTardiness, WeightedCompletion, SetupTime],
        &[MaxLateness],
        &[MaxLateness],
        &[Makespan],
        &[WeightedTardiness, MaxLateness],
        &[WeightedTardiness, LateJobs],
    ];
    let terms = objectives[random.random_range(0..objectives.len())];
    let plant = Instance::builder().capacity(6).machines(Machine::numbered(machines as usize)).jobs(jobs);
    plant.changeovers(changeovers).objective_terms(terms.iter().map(|&term| (term, 1))).build().unwrap()
}
