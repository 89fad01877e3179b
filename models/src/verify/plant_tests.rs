//! Each rule of a plant broken once, and each term counted.

use super::{Verdict, verify};
use crate::{
    Batch, Changeover, FixedBatch, Instance, InstanceBuilder, Job, Machine, Objective, Operation, Overrun,
    Schedule, SetupRule,
};

/// A start, an end, and jobs with their operations, on the first machine.
type Run<'a> = (i32, i32, &'a [(usize, usize)]);

fn check(plant: &InstanceBuilder, runs: &[Run<'_>]) -> Verdict {
    let batch = |&(start, end, held): &Run<'_>| Batch {
        operations: held.iter().map(|own| own.1).collect(),
        ..Batch::new(0, 0, start.into(), end.into(), held.iter().map(|own| (own.0, 1)).collect())
    };
    verify(&plant.clone().build().unwrap(), &Schedule::new(runs.iter().map(batch).collect()))
}

/// An empty cause means that no rule is broken.
#[track_caller]
fn assert_breaks(plant: &InstanceBuilder, runs: &[Run<'_>], cause: &str) {
    let violations = check(plant, runs).violations;
    let expected = usize::from(!cause.is_empty());
    assert!(
        violations.len() == expected && violations.iter().all(|own| own.message.contains(cause)),
        "{violations:?}"
    );
}

fn on(machine: Machine, jobs: impl IntoIterator<Item = Job>) -> InstanceBuilder {
    Instance::builder().capacity(2).machines([machine]).jobs(jobs)
}

const A: &[(usize, usize)] = &[(0, 0)];
const B: &[(usize, usize)] = &[(1, 0)];

#[test]
fn each_overrun_rule_allows_what_it_says() {
    let shifts = Machine::new("oven").hours([(2, 8), (8, 10)]).period(12).down([(27, 28)]);
    let plant = |overrun| on(shifts.clone().overrun(overrun), [Job::new("a", 4).setup(1)]);
    let cases = [
        (Overrun::Never, 3, 7, ""),
        (Overrun::Never, 16, 20, ""),
        (Overrun::Never, 2, 6, "does not lie in one window of the machine's hours, with its setup of 1"),
        (Overrun::Never, 5, 9, "does not lie in one window"),
        (Overrun::Never, 28, 32, "runs while the machine is down"),
        (Overrun::Unattended, 10, 14, ""),
        (Overrun::Unattended, 11, 15, "does not start in one window"),
        (Overrun::Unattended, 27, 31, "runs while the machine is down"),
        (Overrun::Pause, 9, 17, ""),
        (Overrun::Pause, 21, 30, ""),
        (Overrun::Pause, 9, 16, "works for 3, but its longest job takes 4"),
        (Overrun::Pause, 6, 11, "begins or ends while the machine does not work"),
        (Overrun::Pause, 2, 6, "leaves no room for its setup"),
    ];
    for (overrun, start, end, cause) in cases {
        assert_breaks(&plant(overrun), &[(start, end, A)], cause);
    }
}

#[test]
fn setups_follow_the_machine_the_rule_and_the_bans() {
    let jobs = [Job::new("a", 1).family("A").setup(2), Job::new("b", 1).family("A")];
    let plant = on(Machine::new("oven").initial("A"), jobs.clone());
    assert_breaks(&plant, &[(0, 1, A), (1, 2, B)], "");
    let every = plant.setup_rule(SetupRule::EveryBatch);
    assert_breaks(&every, &[(2, 3, A), (4, 5, B)], "no room for its setup of 2");
    let own = every.changeovers([Changeover::new("A", "A", 5), Changeover::new("A", "A", 1).machine("oven")]);
    assert_breaks(&own, &[(1, 2, A), (3, 4, B)], "");
    let banned =
        on(Machine::new("oven").initial("cold"), jobs).changeovers([Changeover::forbidden("cold", "A")]);
    assert_breaks(&banned, &[(5, 6, A), (6, 7, B)], "needs the forbidden changeover from cold to A");
}

#[test]
fn routes_keep_their_order_and_their_waits() {
    let route = Job::routed("a", [Operation::new(2), Operation::new(1).wait(1).max_wait(3).max_time(1)]);
    let (plant, second) = (on(Machine::new("oven"), [route, Job::new("b", 2).after(["a"])]), &[(0, 1)][..]);
    assert_breaks(&plant, &[(0, 2, A), (3, 4, second), (4, 6, B)], "");
    assert_breaks(
        &plant,
        &[(0, 2, A), (2, 3, second), (4, 6, B)],
        "operation 2 of job a, which waits 0, and must wait 1",
    );
    assert_breaks(&plant, &[(0, 2, A), (6, 7, second), (7, 9, B)], "waits 4, and may wait 3");
    assert_breaks(&plant, &[(1, 3, A), (0, 1, second), (4, 6, B)], "leaves the operation before at 3");
    assert_breaks(&plant, &[(0, 2, A), (4, 5, second), (2, 4, B)], "comes after job a, and that ends at 5");
    assert_breaks(&plant, &[(0, 2, A), (4, 6, B)], "operation 2 of job a is missing");
    let shared = check(&plant, &[(0, 2, A), (3, 5, &[(0, 1), (1, 0)])]).violations;
    assert!(
        shared[0].message.contains("lasts 2, but operation 2 of job a has a max_time of 1"),
        "{shared:?}"
    );
    assert_eq!(check(&plant, &[(0, 2, A), (3, 4, second)]).unscheduled, Some(vec![(1, 1)]));
    assert_eq!(check(&plant, &[(0, 2, B)]).unscheduled, None);
}

#[test]
fn fixed_batches_stay_and_a_fact_only_warns() {
    let jobs = [Job::new("a", 3).family("A").release(2), Job::new("b", 1).family("B").setup(1)];
    let plant = on(Machine::new("oven"), jobs).now(6).fixed([FixedBatch::new("oven", 1, ["a"])]);
    assert_breaks(&plant, &[(1, 4, A), (7, 8, B)], "");
    assert!(check(&plant, &[(1, 4, A), (7, 8, B)]).warnings[0].message.contains("is released at 2"));
    assert_breaks(&plant, &[(1, 4, A), (6, 7, B)], "no room for its setup of 1, which can begin at 6");
    assert_breaks(&plant, &[(1, 4, A), (5, 6, B)], "may not start before now, 6");
    assert_breaks(
        &plant,
        &[(6, 9, A), (10, 11, B)],
        "the fixed batch that starts at 1 on machine oven is missing",
    );
}

#[test]
fn every_term_is_counted_and_the_objective_adds_them_up() {
    let jobs =
        [Job::new("a", 3).family("A").setup(1).weight(2).due(1), Job::new("b", 2).family("B").weight(0.5)];
    let by_hand = Machine::new("line").down([(2, 4)]).overrun(Overrun::Pause);
    let plant = on(by_hand, jobs).changeovers([Changeover::new("A", "B", 4).cost(7)]);
    let plant = plant.objective_terms([(Objective::LateJobs, 100.0), (Objective::MachineTime, 0.5)]);
    let verdict = check(&plant, &[(1, 6, A), (10, 12, B)]);
    let terms: Vec<f64> = Objective::ALL.iter().map(|&term| verdict.terms.get(term).to_f64()).collect();
    assert_eq!(terms, [12.0, 18.0, 5.0, 10.0, 2.0, 5.0, 5.0, 7.0, 2.0]);
    assert_eq!((verdict.value.to_f64(), verdict.violations), (202.5, vec![]));
}
