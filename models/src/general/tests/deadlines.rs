//! The proof audit of branch-and-price for the largest lateness.

use rand::{Rng, SeedableRng};

use super::{from_poor_start, subsets};
use crate::audit::Audit;
use crate::enumerate::best_complete;
use crate::general::deadlines::Deadlines;
use crate::general::exact::Prover;
use crate::general::plant::Plant;
use crate::general::reach::Reach;
use crate::general::rules::{LONG_BATCHES, PREFIX_PRICES, SUBSET_ROWS};
use crate::run::{Random, Run};
use crate::testing::{config, settings};
use crate::{Error, Instance, Job, Machine, Objective, Value};

/// The longest time of a draw is one of these.
const TIMES: &[i32] = &[5, 99, 99, 9_999];

/// One machine, with some of the rules that the method supports.
fn draw(seed: u64, jobs: usize, times: &[i32]) -> Instance {
    let random = &mut Random::seed_from_u64(seed);
    let [has_families, has_counts, has_max_times, lacks_dues, has_now, has_fine_sizes] =
        [0.2; 6].map(|chance| random.random_bool(chance));
    let longest = times[random.random_range(0..times.len())];
    let span = longest * jobs as i32 * random.random_range(0..4) / 10;
    // Sizes this fine do not fit a knapsack's table.
    let (capacity, sizes) = if has_fine_sizes { (1_000, 150..=600) } else { (10, 0..=7) };
    let job = |number: usize| {
        let time = random.random_range(1..=longest);
        let mut job = Job::new(format!("J{number}"), time).size(random.random_range(sizes.clone()));
        job = job.family(["A", "B"][usize::from(has_families) * (number % 2)]);
        job = job.count(1 + u64::from(has_counts && number < 2));
        if has_max_times && random.random_bool(0.5) {
            job = job.max_time(time + random.random_range(0..=longest / 2));
        }
        if seed.is_multiple_of(4) {
            return job.release(random.random_range(0..=3 * span)).due(longest);
        }
        if lacks_dues && number % 3 == 1 { job } else { job.due(random.random_range(0..=span)) }
    };
    let jobs: Vec<Job> = (0..jobs).map(job).collect();
    let objective = if seed.is_multiple_of(9) || seed.is_multiple_of(8) {
        Objective::Makespan
    } else {
        Objective::MaxLateness
    };
    let plant = Instance::builder().capacity(capacity).jobs(jobs).now(if has_now { 7 } else { 0 });
    plant.objective_terms([(objective, if seed.is_multiple_of(5) { 3 } else { 1 })]).build().unwrap()
}

fn search(run: &Run<'_>) -> Result<(), Error> {
    Deadlines::new(run, &Plant::new(run.instance)).expect("the method applies").advance(run, 1 << 50)
}

fn audit(instance: &Instance, optimum: Option<Value>) -> Audit<'_> {
    Audit { instance, optimum: optimum.unwrap(), step: Plant::new(instance).unit() }
}

fn seeds(count: u32) -> std::ops::Range<u64> {
    0..config(count).cases.into()
}

#[test]
fn the_tree_passes_against_enumeration() {
    for instance in seeds(150).map(|seed| draw(seed, 1 + seed as usize % 5, &[5, 12])) {
        audit(&instance, best_complete(&instance)).check(&[LONG_BATCHES, SUBSET_ROWS], search);
    }
}

#[test]
fn the_tree_passes_against_the_dynamic_program() {
    for instance in seeds(100).map(|seed| draw(seed, 10, TIMES)) {
        audit(&instance, subsets::optimum(&Plant::new(&instance)))
            .check(&[LONG_BATCHES, SUBSET_ROWS], search);
    }
}

#[test]
fn the_tree_and_its_dives_agree_with_the_exact_search() {
    for instance in seeds(25).map(|seed| draw(seed, 18, TIMES)) {
        let exact = from_poor_start(&instance, |run, plant| {
            Prover::new(plant, &Reach::new(plant)).advance(run, 1 << 40, None).unwrap();
        });
        let in_turns = from_poor_start(&instance, |run, plant| {
            let mut deadlines = Deadlines::new(run, plant).unwrap();
            (0..100_000)
                .take_while(|_| !run.is_done())
                .for_each(|_| deadlines.take_turn(run, 1_000).unwrap());
        });
        assert_eq!(in_turns, exact, "{instance:?}");
        audit(&instance, Some(exact.0)).check(&[], search);
    }
}

#[test]
fn every_rule_that_is_made_too_strong_is_caught() {
    for rule in [PREFIX_PRICES, LONG_BATCHES, SUBSET_ROWS] {
        let catches = |instance: Instance| {
            audit(&instance, subsets::optimum(&Plant::new(&instance))).catches(rule, search)
        };
        assert!((0..300).map(|seed| draw(seed, 9, TIMES)).any(catches), "the audit misses {rule:?}");
    }
}

#[test]
fn other_rules_many_jobs_and_large_batches_are_declined() {
    let job = || Job::new("a", 3).family("A").size(1).due(5);
    let plant = |job: Job| {
        let jobs = [job, Job::new("b", 4).family("B").size(1).due(6)];
        Instance::builder().capacity(20).jobs(jobs).objective(Objective::MaxLateness)
    };
    let applies = |instance: &Instance| {
        Deadlines::new(&Run::new(instance, &settings("auto")), &Plant::new(instance)).is_some()
    };
    assert!(applies(&plant(job().size(10).count(100)).build().unwrap()));
    let others = [
        plant(job().release(1)),
        plant(job().setup(1)),
        plant(job()).machines(Machine::numbered(2)),
        plant(job()).objective_terms([(Objective::MaxLateness, 1), (Objective::Makespan, 1)]),
        plant(job().size(10).count(5_000)),
        plant(job().count(100)),
    ];
    for instance in others.map(|plant| plant.build().unwrap()) {
        assert!(!applies(&instance), "{instance:?}");
    }
}
