//! Each fault of a plant, and what its rules do to the special cases.

use super::tests::assert_fault;
use super::{
    Changeover, FixedBatch, Instance, InstanceBuilder, Job, Machine, Objective, Operation, Place, SetupRule,
};
use crate::{Method, Overrun, Problem};

fn on(machine: Machine, jobs: impl IntoIterator<Item = Job>) -> InstanceBuilder {
    Instance::builder().capacity(2).machines([machine]).jobs(jobs)
}

fn oven() -> Machine {
    Machine::new("oven")
}

fn job(name: &str) -> Job {
    Job::new(name, 3).family("A")
}

#[test]
fn finds_each_fault_of_a_calendar() {
    let cases = [
        (
            oven().hours([(0, 9), (8, 12)]),
            "hours",
            "machine oven has windows that overlap: 0 to 9, and 8 to 12",
        ),
        (oven().hours([(6, 31)]).period(24), "hours", "6 to 31, and 6 to 31 one period of 24 later"),
        (oven().hours([(9, 0)]), "hours", "the window from 9 to 0, which must end after it begins"),
        (oven().down([(4, 4)]), "down", "the down time from 4 to 4, which must end after it begins"),
        (oven().hours([(0, 9)]).period(0), "period", "must be positive"),
    ];
    for (machine, field, cause) in cases {
        assert_fault(on(machine, [job("a")]), Place::Machine(0), field, cause);
    }
}

#[test]
fn names_an_operation_that_fits_no_window() {
    let short = || oven().hours([(0, 2), (2, 4)]).period(5);
    assert_fault(on(short(), [job("a")]), Place::Job(0), "time", "job a fits no window");
    assert_fault(
        on(oven().hours([(0, 4)]), [job("a").setup(2)]),
        Place::Job(0),
        "time",
        "after a setup of 2",
    );
    assert_fault(on(oven().hours([(0, 9)]), [job("a")]).now(7), Place::Job(0), "time", "may start at 7");
    let route = Job::routed("a", [Operation::new(1), Operation::new(3)]);
    assert_fault(on(short(), [route]), Place::Operation(0, 1), "time", "operation 2 of job a fits no window");
    for overrun in [Overrun::Unattended, Overrun::Pause] {
        assert!(on(short().overrun(overrun), [job("a")]).build().is_ok());
    }
}

#[test]
fn finds_each_fault_of_a_route() {
    let second = |operation: Operation| Job::routed("a", [Operation::new(1), operation]);
    let cases = [
        (second(Operation::default()), "time", "operation 2 of job a has no time"),
        (
            second(Operation::new(1).wait(3).max_wait(2)),
            "max_wait",
            "max_wait 2, which is below its wait of 3",
        ),
        (
            second(Operation::new(4).max_time(3)),
            "max_time",
            "takes at least 4, which is more than its max_time of 3",
        ),
        (second(Operation::by_machine([("kiln", 1)])), "time", "names the unknown machine kiln"),
        (second(Operation::by_machine([("oven", 1), ("oven", 2)])), "time", "has two times on machine oven"),
    ];
    for (job, field, cause) in cases {
        assert_fault(on(oven(), [job]), Place::Operation(0, 1), field, cause);
    }
    let by_hand = oven().down([(1, 2)]).overrun(Overrun::Pause);
    let limited = second(Operation::new(1).max_wait(1));
    assert_fault(on(by_hand, [limited]), Place::Operation(0, 1), "max_wait", "the pauses of machine oven");
    assert_fault(on(oven(), [second(Operation::new(1)).count(2)]), Place::Job(0), "count", "with a route");
    assert_fault(
        on(oven(), [job("a").after(["z"])]),
        Place::Job(0),
        "after",
        "comes after the unknown job z",
    );
    let circle = [job("a").after(["b"]), job("b").after(["c"]), job("c").after(["b"])];
    assert_fault(on(oven(), circle), Place::Job(1), "after", "a circle: b after c after b");
}

#[test]
fn refuses_a_pin_that_cannot_be_kept_and_takes_any_fact() {
    let jobs = || [job("a").release(2), job("b").size(2), job("c").family("B")];
    let cases = [
        (FixedBatch::new("oven", 1, ["a"]), "jobs", "holds job a, which is released at 2"),
        (FixedBatch::new("oven", 2, ["a", "b"]), "jobs", "over the capacity of 2"),
        (FixedBatch::new("oven", 2, ["a", "c"]), "jobs", "holds job c, which is of another family"),
        (FixedBatch::new("oven", 8, ["a"]), "start", "lies outside the machine's hours"),
        (FixedBatch::new("oven", 2, ["a"]).end(6), "end", "ends at 6, but its contents end at 5"),
    ];
    for (batch, field, cause) in cases {
        let plant = on(oven().hours([(0, 10)]).period(12), jobs()).fixed([batch]);
        assert!(plant.clone().now(9).build().is_ok(), "{cause}");
        assert_fault(plant, Place::Fixed(0), field, cause);
    }
    let with = |second: FixedBatch| on(oven(), jobs()).fixed([FixedBatch::new("oven", 2, ["a"]), second]);
    assert_fault(with(FixedBatch::new("oven", 4, ["b"])), Place::Fixed(1), "start", "overlaps another");
    assert_fault(with(FixedBatch::new("oven", 9, ["a"])), Place::Fixed(1), "jobs", "already fixed");
    assert_fault(with(FixedBatch::new("oven", 9, ["z"])), Place::Fixed(1), "jobs", "the unknown job z");
    assert_fault(with(FixedBatch::new("kiln", 9, ["b"])), Place::Fixed(1), "machine", "an unknown machine");
    let third = FixedBatch::new("oven", 9, ["b"]).operations([2]);
    assert_fault(with(third), Place::Fixed(1), "operations", "operation 3 of job b");
}

#[test]
fn finds_each_fault_of_an_objective() {
    let with = |terms: &[(Objective, f64)]| {
        on(oven(), [Job::new("a", 0.000_001).weight(0.000_001)]).objective_terms(terms.to_vec())
    };
    let cases = [
        (with(&[]), "has no term"),
        (with(&[(Objective::Batches, -1.0)]), "the term batches has the factor -1"),
        (with(&[(Objective::Batches, 1.0), (Objective::Batches, 2.0)]), "has batches twice"),
        (with(&[(Objective::WeightedCompletion, 0.5)]), "more than twelve decimal places"),
    ];
    for (builder, cause) in cases {
        assert_fault(builder, Place::Instance, "objective", cause);
    }
}

#[test]
fn each_new_rule_falls_to_general_and_to_format_version_2() {
    let two = || [job("a"), job("b").family("B")];
    let plain = || on(oven(), two());
    let base = plain().build().unwrap();
    assert_eq!((base.problem(), base.format_version()), (Problem::BurnIn, 1));
    let changed = [
        on(oven().hours([(0, 99)]), two()),
        on(oven().down([(1, 2)]), two()),
        on(oven().initial("A"), two()),
        on(oven(), [job("a").max_time(3)]),
        on(oven(), [Job::by_machine("a", [("oven", 1)])]),
        on(oven(), [Job::routed("a", [Operation::new(1)])]),
        on(oven(), [job("a"), job("b").after(["a"])]),
        plain().now(1),
        plain().fixed([FixedBatch::new("oven", 5, ["a"])]),
        plain().setup_rule(SetupRule::EveryBatch),
        plain().changeovers([Changeover::forbidden("A", "B")]),
        plain().changeovers([Changeover::new("A", "B", 0).machine("oven")]),
        plain().objective(Objective::MachineTime),
        plain().objective_terms([(Objective::Makespan, 2)]),
    ];
    for instance in changed.map(|builder| builder.build().unwrap()) {
        assert_eq!((instance.problem(), instance.format_version()), (Problem::General, 2), "{instance:?}");
    }
}

#[test]
fn a_method_is_not_offered_for_a_rule_that_it_does_not_name() {
    let line = Instance::builder().capacity(1).jobs([Job::staged("a", [1, 2])]).build().unwrap();
    let names: Vec<&str> = Method::applicable(&line).into_iter().map(Method::name).collect();
    assert!(names.contains(&"local-search") && !names.contains(&"time-indexed"), "{names:?}");
}
