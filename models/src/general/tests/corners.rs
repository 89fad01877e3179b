//! Corners of time: what has already happened is taken as it is, and calendars may reach very far.

use crate::testing::settings;
use crate::{Batch, FixedBatch, Instance, InstanceBuilder, Job, Machine, Operation, Schedule, solve, verify};

/// The makespan, which must be proved, and the number of warnings.
fn solved(plant: InstanceBuilder) -> (f64, usize) {
    let instance = plant.build().unwrap();
    let solution = solve(&instance, &settings("auto")).unwrap();
    let reversed = Schedule::new(solution.schedule.batches.iter().rev().cloned().collect());
    assert!(solution.is_optimal() && verify(&instance, &reversed).violations.is_empty());
    (solution.value.to_f64(), solution.warnings.len())
}

fn plant(jobs: impl IntoIterator<Item = Job>, now: i32) -> InstanceBuilder {
    Instance::builder().capacity(1).jobs(jobs).now(now)
}

fn at(start: i32, job: &str) -> FixedBatch {
    FixedBatch::new("1", start, [job])
}

#[test]
fn of_facts_that_start_together_the_last_to_end_leaves_its_family() {
    let job = |name, family, time| Job::new(name, time).family(family).setup(5);
    for (time, family, makespan) in [(2, "B", 4.0), (2, "A", 9.0), (1, "B", 4.0), (1, "A", 9.0)] {
        for fixed in [[at(0, "a"), at(0, "b")], [at(0, "b"), at(0, "a")]] {
            let jobs = [job("a", "A", 1), job("b", "B", time), job("c", family, 1)];
            assert_eq!(solved(plant(jobs, 3).fixed(fixed)).0, makespan);
        }
    }
}

#[test]
fn a_fact_may_break_a_rule_that_would_be_bad_input() {
    for job in [Job::new("a", 3).size(2), Job::new("a", 3).max_time(2)] {
        assert_eq!(solved(plant([job, Job::new("b", 1)], 1).fixed([at(0, "a")])), (4.0, 1));
    }
    let route = |second: Operation| [Job::routed("a", [Operation::new(1), second])];
    let early = plant(route(Operation::new(1)).map(|job| job.release(20)), 1).fixed([at(0, "a")]);
    assert_eq!(solved(early.machines([Machine::new("1").hours([(0, 9)])])), (2.0, 1));
    let lapsed =
        plant(route(Operation::new(1).max_wait(2)), 10).fixed([at(0, "a"), at(10, "a").operations([1])]);
    assert_eq!(solved(lapsed), (11.0, 1));
}

#[test]
fn only_a_fact_may_run_before_time_0() {
    let instance =
        plant([Job::routed("a", [1, 1].map(Operation::new))], 0).fixed([at(-9, "a")]).build().unwrap();
    let batch = |start: i32, operation| Batch {
        operations: vec![operation],
        ..Batch::new(0, 0, start.into(), (start + 1).into(), vec![(0, 1)])
    };
    let violations = verify(&instance, &Schedule::new(vec![batch(-9, 0), batch(-5, 1)])).violations;
    assert!(violations[0].message.contains("may not start before now"), "{violations:?}");
}

#[test]
fn a_window_may_last_as_long_as_times_can_be_counted() {
    assert_eq!(
        solved(plant([Job::new("a", 1)], 0).machines([Machine::new("1").hours([(2.0, 1e12)])])),
        (3.0, 0)
    );
}

#[test]
fn a_period_without_hours_does_not_shorten_the_search() {
    let machines = [
        Machine::new("a").hours([(0, 1)]).period(50),
        Machine::new("b").hours([(10, 11)]).period(51),
        Machine::new("c").period(0.5),
    ];
    let route =
        Job::routed("j", [Operation::by_machine([("a", 1)]), Operation::by_machine([("b", 1)]).max_wait(0)]);
    assert_eq!(solved(plant([route], 0).machines(machines)), (2102.0, 0));
}
