//! Each rule broken once, and each objective counted.

use proptest::prelude::*;

use super::verify;
use crate::schedule::Timetable;
use crate::testing::config;
use crate::{Batch, Changeover, Flow, Instance, Job, Machine, Objective, Quantity, Schedule, Value};

fn batch(stage: usize, machine: usize, start: i32, end: i32, jobs: &[usize]) -> Batch {
    Batch::new(stage, machine, start.into(), end.into(), jobs.iter().map(|&job| (job, 1)).collect())
}

fn shop(objective: Objective) -> Instance {
    let jobs = [
        Job::new("a1", 3).family("A").size(4).setup(1).weight(2).due(5),
        Job::new("a2", 2).family("A").size(5).release(2).weight(1).due(3),
        Job::new("b1", 4).family("B").size(2).setup(2).weight(3).due(20).machines(["large"]),
        Job::new("b2", 1).family("B").size(3).count(4).weight(0.5).due(3.5),
    ];
    let machines = [Machine::new("large"), Machine::new("small").capacity(6)];
    let shop = Instance::builder().capacity(10).objective(objective).machines(machines).jobs(jobs);
    shop.changeovers([Changeover::new("A", "B", 5)]).build().unwrap()
}

/// A valid schedule with no slack.
fn tight() -> Vec<Batch> {
    let twice = Batch { repeat: 2, jobs: vec![(3, 2)], ..batch(0, 1, 2, 3, &[]) };
    vec![batch(0, 0, 2, 5, &[0, 1]), batch(0, 0, 10, 14, &[2]), twice]
}

fn messages(instance: &Instance, batches: Vec<Batch>) -> Vec<String> {
    verify(instance, &Schedule::new(batches))
        .violations
        .into_iter()
        .map(|violation| violation.message)
        .collect()
}

#[track_caller]
fn assert_breaks(change: impl FnOnce(&mut Vec<Batch>), causes: &[&str]) {
    let mut batches = tight();
    change(&mut batches);
    let messages = messages(&shop(Objective::Makespan), batches);
    let matches = messages.len() == causes.len()
        && messages.iter().zip(causes).all(|(message, cause)| message.contains(cause));
    assert!(matches, "{messages:?}");
}

fn shift(batch: &mut Batch, by: f64) {
    (batch.start, batch.end) = (batch.start + by.into(), batch.end + by.into());
}

#[test]
fn counts_each_objective_in_any_order_of_the_batches() {
    for (&objective, value) in Objective::ALL.iter().zip([14.0, 64.0, 2.0, 2.5]) {
        let verdict = verify(&shop(objective), &Schedule::new(tight().into_iter().rev().collect()));
        assert_eq!(
            (verdict.value, verdict.violations),
            (Quantity::from(value).into(), vec![]),
            "{objective:?}"
        );
    }
}

#[test]
fn finds_faults_in_contents() {
    assert_breaks(
        |all| (all[2].jobs, all[2].repeat) = (vec![(3, 4)], 1),
        &["holds 12, which is over the capacity of 6"],
    );
    assert_breaks(
        |all| (all[1].jobs, all[0].jobs) = (vec![(2, 1), (1, 1)], vec![(0, 1)]),
        &["mixes the families of jobs b1 and a2"],
    );
    assert_breaks(|all| all[1].machine = 1, &["job b1, which does not allow that machine"]);
    assert_breaks(|all| all[1].end = 15.into(), &["lasts 5, but its longest job takes 4"]);
    assert_breaks(|all| all[0].end = 4.into(), &["lasts 2, but its longest job takes 3"]);
}

#[test]
fn finds_faults_of_a_millionth_in_timing() {
    assert_breaks(|all| shift(&mut all[0], -0.000_001), &["job a2, which is released at 2"]);
    assert_breaks(|all| shift(&mut all[1], -0.000_001), &["setup of 5, which can begin at 5"]);
    assert_breaks(|all| shift(&mut all[2], -0.000_001), &["setup of 2, which can begin at 0"]);
    assert_breaks(|all| shift(&mut all[1], -5.000_001), &["overlaps an earlier batch, which ends at 5"]);
    assert_breaks(|all| shift(&mut all[2], -3.0), &["job b2, which is released at 0"]);
}

#[test]
fn a_repeat_holds_the_machine_to_its_last_run() {
    let split = |start| {
        move |all: &mut Vec<Batch>| {
            (all[2].jobs, all[2].repeat) = (vec![(3, 1)], 3);
            all.push(batch(0, 1, start, start + 1, &[3]));
        }
    };
    assert_breaks(split(5), &[]);
    assert_breaks(split(4), &["overlaps an earlier batch, which ends at 5"]);
}

#[test]
fn finds_missing_and_surplus_jobs() {
    assert_breaks(|all| drop(all.remove(1)), &["job b1 is missing"]);
    assert_breaks(|all| all[2].repeat = 3, &["job b2 runs 6 times, not 4"]);
    assert_breaks(|all| all[1].jobs.push((2, 1)), &["job b1 runs 2 times, not 1"]);
}

#[test]
fn finds_batches_that_cannot_be_read() {
    let extra = |change: fn(&mut Batch)| {
        move |all: &mut Vec<Batch>| {
            all.push(batch(0, 0, 30, 33, &[0]));
            change(&mut all[3]);
        }
    };
    assert_breaks(extra(|batch| batch.stage = 1), &["unknown stage"]);
    assert_breaks(extra(|batch| batch.machine = 2), &["unknown machine"]);
    assert_breaks(extra(|batch| batch.jobs[0].0 = 4), &["unknown job"]);
    assert_breaks(extra(|batch| batch.jobs.clear()), &["is empty"]);
    assert_breaks(extra(|batch| batch.repeat = 0), &["is empty"]);
    assert_breaks(extra(|batch| batch.repeat = u64::MAX), &["past the largest time"]);
}

#[test]
fn names_the_batch_at_fault_by_its_place_as_given() {
    let mut batches = tight();
    batches.reverse();
    shift(&mut batches[2], -1.0);
    assert_eq!(verify(&shop(Objective::Makespan), &Schedule::new(batches)).violations[0].batch, Some(2));
}

#[test]
fn each_flow_rule_allows_what_it_says() {
    let second_stages = [
        vec![batch(1, 0, 2, 3, &[1, 0]), batch(1, 0, 3, 4, &[2])],
        vec![batch(1, 0, 2, 3, &[2]), batch(1, 0, 3, 4, &[0, 1])],
        vec![batch(1, 0, 1, 2, &[0]), batch(1, 0, 2, 3, &[1, 2])],
    ];
    for (freedom, &flow) in Flow::ALL.iter().enumerate() {
        let jobs = ["a", "b", "c"].map(|name| Job::staged(name, [1, 1]));
        let instance = Instance::builder().capacity(2).flow(flow).jobs(jobs).build().unwrap();
        let check = |second: &[Batch]| {
            messages(&instance, [&[batch(0, 0, 0, 1, &[0, 1]), batch(0, 0, 1, 2, &[2])], second].concat())
        };
        for (needed, second) in second_stages.iter().enumerate() {
            assert_eq!(check(second).len(), usize::from(needed > freedom), "{flow:?}, {needed}");
        }
        assert!(
            check(&[batch(1, 0, 0, 1, &[0, 1]), batch(1, 0, 3, 4, &[2])])[0]
                .contains("leaves the stage before at 1")
        );
        assert!(check(&second_stages[0][..1])[0].contains("job c is missing at stage 2"));
    }
}

#[test]
fn a_timetable_starts_batches_as_early_as_the_rules_allow() {
    let instance = shop(Objective::Makespan);
    let mut timetable = Timetable::new(&instance);
    [(0, &[1, 0][..]), (0, &[2]), (1, &[3, 3]), (1, &[]), (1, &[3, 3])]
        .into_iter()
        .for_each(|(machine, jobs)| timetable.add(0, machine, jobs.iter().copied()));
    assert_eq!(timetable.finish().batches, [0, 2, 1].map(|index| tight()[index].clone()));
}

proptest! {
    #![proptest_config(config(500))]

    #[test]
    fn repeats_cost_what_their_runs_do(time in 1..9, start in 0..9, due in -9..60, repeat in 1..9_u64, objective in 0..4_usize) {
        let job = Job::new("a", time).count(2 * repeat).weight(1.5).due(due);
        let instance = Instance::builder().capacity(2).objective(Objective::ALL[objective]).jobs([job]).build().unwrap();
        let value = |batches| -> Value { verify(&instance, &Schedule::new(batches)).value };
        let runs: Vec<_> = (0..repeat as i32).map(|run| batch(0, 0, start + run * time, start + (run + 1) * time, &[0, 0])).collect();
        prop_assert_eq!(value(vec![Batch { repeat, jobs: vec![(0, 2)], ..runs[0].clone() }]), value(runs));
    }

    #[test]
    fn extreme_numbers_are_faults_and_no_panic(times in [extreme(), extreme()], copies in extreme(), repeat in extreme(), objective in 0..4_usize) {
        let [start, end] = times.map(Quantity::from_millionths);
        let wild = Batch { repeat: repeat as u64, ..Batch::new(0, 0, start, end, vec![(3, copies as u64)]) };
        let messages = messages(&shop(Objective::ALL[objective]), [tight(), vec![wild.clone(), wild]].concat());
        prop_assert!(!messages.is_empty());
    }
}

fn extreme() -> impl Strategy<Value = i64> {
    prop::sample::select(vec![i64::MIN, -1 << 60, -1, 0, 1, 1 << 30, 1 << 60, i64::MAX])
}
