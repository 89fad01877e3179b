//! Whole methods on whole instances. The parts of `auto` are tested one by one in `parts`.

mod audit;
mod instances;
mod parts;

use std::time::Duration;

use ovenbird_solver::Stop;
use proptest::prelude::*;

use self::instances::{instance, of_kinds};
use crate::enumerate::optimum;
use crate::testing::{config, settings, solve};
use crate::{Error, Instance, InstanceSet, Job, Quantity, Solution, Value, bound};

const EXACT: [&str; 5] = ["auto", "cumulative-flow", "arc-flow", "ranked-assignment", "assignment"];

fn proved(instance: &Instance, method: &str) -> Solution {
    let solution = solve(instance, &settings(method)).unwrap();
    assert!(solution.is_optimal(), "{method}: {} over {}", solution.value, solution.bound);
    assert_eq!(solution.warnings, [""; 0], "{method}");
    solution
}

fn value(number: impl Into<Quantity>) -> Value {
    number.into().into()
}

/// Up to `most` jobs, with decimals, zero sizes, counts and families.
fn small_instances(most: u64) -> impl Strategy<Value = Instance> {
    let job = (1..=9_i64, 0..=100_i64, prop_oneof![3 => Just(1_u64), 1 => 2..=3_u64], 0..4_u8);
    let steps = prop::sample::select(&[1_000_000_i64, 250_000, 1][..]);
    (prop::collection::vec(job, 1..=most as usize), 1..=14_i64, 30..=100_i64, steps, any::<bool>()).prop_map(
        move |(rows, capacity, largest, step, has_families)| {
            let mut left = most;
            let job = |(row, (time, share, count, family)): (usize, (i64, i64, u64, u8))| {
                let count = count.min(left);
                left -= count;
                let size = (capacity * share * largest + 7_000) / 10_000;
                let job = Job::new(format!("J{row}"), Quantity::from_millionths(time * step));
                let job = job.size(Quantity::from_millionths(size * step)).count(count);
                (count > 0).then(|| if has_families && family == 0 { job.family("B") } else { job })
            };
            instance(Quantity::from_millionths(capacity * step), rows.into_iter().enumerate().filter_map(job))
        },
    )
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn first_fit_brackets_the_optimum(instance in small_instances(9)) {
        let (solution, best) = (solve(&instance, &settings("first-fit")).unwrap(), optimum(&instance));
        prop_assert!(solution.bound <= best && best <= solution.value);
        prop_assert_eq!(bound(&instance, &settings("first-fit")).unwrap(), solution.bound.to_f64());
    }

    #[test]
    fn exact_methods_agree_with_enumeration(instance in small_instances(8)) {
        let best = optimum(&instance);
        for method in EXACT {
            prop_assert_eq!(proved(&instance, method).value, best, "{}", method);
            prop_assert!(bound(&instance, &settings(method)).unwrap() <= best.to_f64() * (1.0 + 1e-9), "{}", method);
        }
    }
}

#[test]
fn the_optimum_may_use_more_batches_than_the_fewest() {
    // Two batches hold it all, at 10 each. With the long jobs together it takes three, and 10 + 1 + 1.
    let instance = of_kinds(10, [(10, 4, 2), (1, 6, 2)]);
    for method in EXACT {
        let solution = proved(&instance, method);
        let batches: u64 = solution.schedule.batches.iter().map(|batch| batch.repeat).sum();
        assert_eq!((solution.value, batches), (value(12), 3), "{method}");
    }
}

#[test]
fn jobs_of_size_zero_join_the_longest_batch() {
    for method in EXACT {
        assert_eq!(proved(&of_kinds(5, [(9, 0, 1_000_000), (4, 3, 3)]), method).value, value(17), "{method}");
        assert_eq!(proved(&of_kinds(5, [(9, 0, 2), (4, 0, 3)]), method).value, value(9), "{method}");
    }
}

#[test]
fn sizes_a_millionth_apart_are_told_apart() {
    let instance = of_kinds(1.0, [(3.0, 0.333334, 3), (2.0, 0.333333, 3), (1.0, 0.333332, 1)]);
    for method in EXACT {
        let solution = solve(&instance, &settings(method)).unwrap();
        assert!(solution.bound <= optimum(&instance), "{method}");
    }
    assert_eq!(proved(&instance, "auto").value, optimum(&instance));
}

#[test]
fn a_hundred_million_jobs_are_proved_in_few_rows() {
    let kinds = (1..=20).flat_map(|time| (2..=4).map(move |size| (time, size)));
    let kinds = kinds
        .map(|(time, size)| (time, size, 1_666_000 + (time * size * 7_919 + time * time) as u64 % 1_361));
    let instance = of_kinds(10, kinds);
    let solution = proved(&instance, "auto");
    assert!(solution.value > value(300_000_000) && solution.schedule.batches.len() < 500);
    assert_eq!(proved(&instance, "cumulative-flow").value, solution.value);
}

#[test]
fn one_step_is_a_gap_at_a_makespan_of_300_million() {
    // Volume allows 300,000,001 batches. First fit leaves gaps, and the true number needs a mix of patterns.
    let instance = of_kinds(10, [(1, 4, 300_000_001), (1, 3, 600_000_002)]);
    assert!(solve(&instance, &settings("first-fit")).unwrap().value > value(300_000_001));
    for method in ["auto", "cumulative-flow", "arc-flow"] {
        assert_eq!(proved(&instance, method).value, value(300_000_001), "{method}");
    }
}

#[test]
fn families_add_up_on_any_number_of_threads() {
    let sets = InstanceSet::named("muter").unwrap().generate(3, Some(30)).unwrap();
    let total: Value = sets.iter().map(|(_, family)| proved(family, "auto").value).sum();
    let renamed = |(name, family): &(String, Instance)| {
        let job =
            |job: &Job| Job::new(format!("{name}/{}", job.name), job.times[0]).size(job.size).family(name);
        family.jobs().iter().map(job).collect::<Vec<_>>()
    };
    let joined = instance(10, sets.iter().flat_map(renamed));
    for threads in [1, 3] {
        let solution = solve(&joined, &crate::Settings { threads, ..settings("auto") }).unwrap();
        assert_eq!((solution.value, solution.bound), (total, total));
    }
}

#[test]
fn auto_agrees_with_the_flow_model_on_the_classes_of_chen() {
    for (name, instance) in InstanceSet::named("chen").unwrap().generate(1, Some(40)).unwrap() {
        assert_eq!(proved(&instance, "auto").value, proved(&instance, "cumulative-flow").value, "{name}");
    }
}

#[test]
fn counts_from_one_to_a_billion_keep_the_pattern_lp_alive() {
    const MANY: u64 = 100_003;
    const HUGE: u64 = 1_000_000_007;
    #[rustfmt::skip]
    let kinds = [
        (1, 6, HUGE), (2, 4, HUGE), (3, 3, MANY), (9, 3, 1), (7, 2, 1), (6, 2, 1),
        (2, 6, HUGE), (8, 4, 3), (4, 4, HUGE), (8, 5, HUGE), (5, 3, HUGE), (7, 4, MANY),
        (8, 2, 1), (8, 2, HUGE), (7, 6, MANY), (5, 6, HUGE), (1, 5, MANY), (8, 2, MANY),
        (6, 1, 3), (8, 5, 3), (9, 2, HUGE), (6, 4, MANY), (3, 5, HUGE), (5, 1, MANY),
        (8, 1, 1), (7, 2, HUGE), (5, 3, MANY), (7, 2, MANY), (2, 2, MANY),
    ];
    let solution = solve(&of_kinds(10, kinds), &crate::Settings { gap: 1e-6, ..settings("auto") }).unwrap();
    assert_eq!(solution.warnings, [""; 0]);
    assert!(solution.gap() <= 1e-6);
}

#[test]
fn models_that_are_too_large_are_refused() {
    let many = of_kinds(10, [(2, 4, 1_000_001), (1, 3, 2_000_000)]);
    let fine = of_kinds(
        1.0,
        (1..=60).map(|job| (f64::from(job), 0.1 + f64::from(job * job * job % 9_973) / 4e4, 1)),
    );
    let mut cases = [
        (&many, "assignment"),
        (&many, "ranked-assignment"),
        (&fine, "arc-flow"),
        (&fine, "cumulative-flow"),
    ]
    .into_iter();
    assert!(cases.all(|(instance, method)| {
        let settings = crate::Settings { memory_limit: 50_000_000, ..settings(method) };
        matches!(solve(instance, &settings), Err(Error::TooLarge(_)))
    }));
}

#[test]
fn auto_alone_takes_times_too_fine_for_a_model() {
    let instance = of_kinds(10.0, [(1e9 + 0.25, 4.0, 3), (1e9, 3.0, 4), (0.000_001, 3.0, 2)]);
    assert_eq!(proved(&instance, "auto").value, optimum(&instance));
    assert!(matches!(solve(&instance, &settings("arc-flow")), Err(Error::TooLarge(_))));
}

#[test]
fn every_method_answers_when_stopped_at_once() {
    let (_, instance) = InstanceSet::named("chen").unwrap().generate(1, Some(200)).unwrap().swap_remove(1);
    let best = proved(&instance, "auto").value;
    for method in EXACT {
        let solution =
            solve(&instance, &crate::Settings { stop: Stop::after(Duration::ZERO), ..settings(method) })
                .unwrap();
        assert!(solution.bound <= best && best <= solution.value, "{method}");
    }
}

#[test]
fn many_distinct_jobs_are_packed_in_blocks() {
    let instance = of_kinds(100, (0..21_000).map(|job| (1 + job, 20 + job * job % 1_009 % 21, 1)));
    let first = solve(&instance, &settings("first-fit")).unwrap();
    assert!(first.gap() > 0.03);
    assert!(solve(&instance, &crate::Settings { gap: 0.01, ..settings("auto") }).unwrap().gap() <= 0.01);
}
