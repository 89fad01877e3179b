//! `Settings::start`.

use proptest::prelude::*;
use rand::{Rng, SeedableRng};

use super::any_shop;
use crate::general::replan;
use crate::run::{Random, Run};
use crate::testing::{config, settings, solve};
use crate::{Batch, Error, Instance, Job, Method, Quantity, Schedule, Settings, Solution, Value, verify};

/// What the run holds before any method starts.
fn replanned(instance: &Instance, start: Schedule) -> Solution {
    let settings = Settings { start: Some(start), ..settings("auto") };
    let run = Run::new(instance, &settings);
    replan(&run).unwrap();
    run.raise_bound(Value::from_raw(i128::MIN / 2));
    run.finish().unwrap()
}

fn batch(start: i32, end: i32, jobs: &[usize]) -> Batch {
    Batch::new(0, 0, start.into(), end.into(), jobs.iter().map(|&job| (job, 1)).collect())
}

proptest! {
    #![proptest_config(config(120))]

    #[test]
    fn no_method_ends_worse_than_its_start_even_with_no_time(instance in any_shop()) {
        let best = solve(&instance, &settings("auto")).unwrap();
        for method in Method::applicable(&instance).into_iter().filter(|method| method.can_solve()) {
            let settings = Settings { start: Some(best.schedule.clone()), ..settings(method.name()) };
            settings.stop.interrupt();
            match solve(&instance, &settings) {
                Ok(solution) => prop_assert_eq!((solution.value, solution.warnings), (best.value, vec![]), "{}", method.name()),
                Err(error) => prop_assert!(matches!(error, Error::TooLarge(_) | Error::NotApplicable(_)), "{error}"),
            }
        }
    }

    #[test]
    fn any_start_is_repaired(instance in any_shop(), seed: u64) {
        let random = &mut Random::seed_from_u64(seed);
        let mut draw = |_| {
            let jobs = (0..random.random_range(0..4)).map(|_| (random.random_range(0..8), [0, 1, 1, 2, u64::MAX][random.random_range(0..5)])).collect();
            let start = Quantity::from(random.random_range(-5..30));
            let (stage, machine) = (random.random_range(0..=instance.stages()), random.random_range(0..=instance.machines().len()));
            Batch { repeat: [0, 1, 1, 2, u64::MAX][random.random_range(0..5)], ..Batch::new(stage, machine, start, start, jobs) }
        };
        let solution = replanned(&instance, Schedule::new((0..seed % 30).map(&mut draw).collect()));
        prop_assert_eq!(verify(&instance, &solution.schedule).violations, vec![]);
    }
}

#[test]
fn a_new_job_goes_where_it_does_most_good_and_the_rest_keep_their_order() {
    let jobs =
        [Job::new("old", 4).weight(1).size(2), Job::new("older", 3).weight(9), Job::new("new", 2).weight(5)];
    let instance = Instance::builder().capacity(2).jobs(jobs).build().unwrap();
    let solution = replanned(&instance, Schedule::new(vec![batch(0, 4, &[0]), batch(4, 7, &[1])]));
    assert_eq!(solution.schedule.batches, [batch(0, 2, &[2]), batch(2, 6, &[0]), batch(6, 9, &[1])]);
    assert_eq!(solution.warnings, Vec::<String>::new());
}

#[test]
fn a_broken_rule_is_mended_with_a_warning() {
    let instance =
        Instance::builder().capacity(1).jobs([Job::new("a", 1), Job::new("b", 1)]).build().unwrap();
    let solution = replanned(&instance, Schedule::new(vec![batch(0, 1, &[0, 1])]));
    assert_eq!(solution.value, Quantity::from(2).into());
    assert!(solution.warnings[0].contains("over the capacity"), "{:?}", solution.warnings);
}

#[test]
fn repeats_follow_a_count_up_and_down() {
    let earlier = Schedule::new(vec![Batch {
        repeat: 500_000_000,
        ..Batch::new(0, 0, 0.into(), 1.into(), vec![(0, 2)])
    }]);
    for (count, makespan) in [(7, 4), (1_000_000_000, 500_000_000), (1_000_000_004, 500_000_002)] {
        let instance = Instance::builder().capacity(2).jobs([Job::new("a", 1).count(count)]).build().unwrap();
        assert_eq!(replanned(&instance, earlier.clone()).value, Quantity::from(makespan).into());
    }
}
