//! Each fault and warning of the builder, and the recognition of the special cases.

use super::{Changeover, Flow, Instance, InstanceBuilder, Job, Machine, Objective, Place};
use crate::{Problem, Quantity};

fn job(name: &str) -> Job {
    Job::new(name, 2)
}

fn with<const N: usize>(jobs: [Job; N]) -> InstanceBuilder {
    Instance::builder().capacity(10).jobs(jobs)
}

fn two_families() -> InstanceBuilder {
    with([job("a").family("A").setup(1), job("b").family("B").setup(2)])
}

#[track_caller]
pub(super) fn assert_fault(builder: InstanceBuilder, place: Place, field: &str, cause: &str) {
    let faults = builder.build().unwrap_err().faults;
    let matches = faults.len() == 1 && (faults[0].place, faults[0].field) == (place, field);
    assert!(matches && faults[0].message.contains(cause), "{faults:?}");
}

#[test]
fn finds_each_fault_of_a_job() {
    let cases = [
        (job("first"), "job", "duplicate job name first"),
        (Job::new("x", 0), "time", "job x has time 0, which must be positive"),
        (Job::new("x", 2e12), "time", "between -10^12 and 10^12"),
        (Job::new("x", f64::NAN), "time", "between -10^12 and 10^12"),
        (Job::staged("x", [0; 0]), "time", "job x has no time"),
        (Job::staged("x", [1, 2]), "time", "job x has 2 times, but the first job has 1"),
        (job("x").size(-1), "size", "must not be negative"),
        (
            job("x").size(10.000_001),
            "size",
            "job x has size 10.000001, which is larger than the machine's capacity, 10",
        ),
        (job("x").weight(-1), "weight", "must not be negative"),
        (job("x").release(-1), "release", "must not be negative"),
        (job("x").family("X").setup(-1), "setup", "must not be negative"),
        (job("x").setup(4), "setup", "job x has setup 4, but job first of the same family has 3"),
        (job("x").due(-2e12), "due", "between -10^12 and 10^12"),
        (job("x").count(0), "count", "from 1 to 10^12"),
        (job("x").count(u64::MAX), "count", "from 1 to 10^12"),
        (job("x").machines(["1", "2"]), "machines", "job x names the unknown machine 2"),
        (job("x").machines([""; 0]), "machines", "job x allows no machine"),
    ];
    for (second, field, cause) in cases {
        assert_fault(
            with([job("first").setup(3), second]).objective(Objective::Makespan),
            Place::Job(1),
            field,
            cause,
        );
    }
    assert_fault(
        with([job("x")]).objective(Objective::MaxLateness),
        Place::Job(0),
        "due",
        "job x has no due date, which max-lateness needs",
    );
    assert_fault(
        with([Job::staged("x", [1, 2]).count(2)]),
        Place::Job(0),
        "count",
        "does not combine with several stages",
    );
    assert_fault(with([Job::staged("x", [0; 0]), job("a")]), Place::Job(0), "time", "job x has no time");
}

#[test]
fn finds_each_fault_of_a_machine() {
    let bare = |machines: [Machine; 2]| Instance::builder().jobs([job("a")]).machines(machines);
    let (large, small) = (Machine::new("large").capacity(9), Machine::new("small"));
    assert_fault(
        bare([large.clone(), small.clone()]),
        Place::Machine(1),
        "capacity",
        "machine small has no capacity",
    );
    assert_fault(
        bare([large.clone(), small.clone().capacity(0)]),
        Place::Machine(1),
        "capacity",
        "must be positive",
    );
    assert_fault(
        bare([large.clone(), large.clone()]),
        Place::Machine(1),
        "machine",
        "duplicate machine name large",
    );
    let too_large = bare([large, small.capacity(3)]).jobs([job("x").size(4).machines(["small"])]);
    assert_fault(
        too_large,
        Place::Job(1),
        "size",
        "job x has size 4, which is larger than the largest capacity among its machines, 3",
    );
}

#[test]
fn finds_each_fault_of_a_changeover() {
    let changeovers =
        |times: [i32; 2]| two_families().changeovers(times.map(|time| Changeover::new("A", "B", time)));
    assert_fault(changeovers([1, 2]), Place::Changeover(1), "time", "given twice, as 1 and as 2");
    assert_fault(
        two_families().changeovers([Changeover::new("A", "B", -1)]),
        Place::Changeover(0),
        "time",
        "must not be negative",
    );
    assert!(changeovers([1, 1]).build().is_ok());
}

#[test]
fn finds_each_fault_of_the_whole() {
    let cases = [
        (with([]), "jobs", "there are no jobs"),
        (Instance::builder().jobs([job("a")]), "capacity", "no capacity is given"),
        (with([job("a")]).capacity(0), "capacity", "must be positive"),
        (
            with([Job::staged("a", [1, 2])]).machines(Machine::numbered(2)).flow(Flow::Permutation),
            "flow",
            "does not combine with several machines",
        ),
        (with([Job::new("a", 0.1).count(1_000_000_000_000), job("b")]), "jobs", "more than 10^12 jobs"),
        (with([Job::new("a", 6e11).release(5e11)]), "jobs", "the times add up to more than 10^12"),
        (with([Job::new("a", 1e9).weight(1e12).count(500)]), "jobs", "exceeds 10^25"),
    ];
    for (builder, field, cause) in cases {
        assert_fault(builder, Place::Instance, field, cause);
    }
}

#[test]
fn reports_all_faults_at_once() {
    let error = with([Job::new("a", 0), job("b").size(11)]).build().unwrap_err();
    assert_eq!(
        error.faults.iter().map(|fault| fault.place).collect::<Vec<_>>(),
        [Place::Job(0), Place::Job(1)]
    );
    assert!(error.to_string().contains("job a") && error.to_string().contains("job b"));
}

#[test]
fn warns_of_all_that_has_no_effect() {
    let cases = [
        (with([job("a").due(1)]).objective(Objective::WeightedCompletion), "`due` has no effect"),
        (with([job("a").weight(1)]).objective(Objective::Makespan), "`weight` has no effect"),
        (with([job("a")]).flow(Flow::Permutation), "`flow` has no effect"),
        (two_families().changeovers([Changeover::new("A", "A", 1)]), "the family does not change"),
        (two_families().changeovers([Changeover::new("A", "Z", 1)]), "families that no job has: Z"),
    ];
    for (builder, cause) in cases {
        let instance = builder.build().unwrap();
        assert!(
            instance.warnings().len() == 1 && instance.warnings()[0].contains(cause),
            "{:?}",
            instance.warnings()
        );
    }
    assert!(with([job("a").size(0).weight(0).due(-5).setup(0)]).build().unwrap().warnings().is_empty());
}

#[test]
fn the_objective_follows_the_columns() {
    let jobs = [job("a"), job("a").weight(1), job("a").due(1), job("a").due(1).weight(1)];
    assert_eq!(jobs.map(|job| with([job]).build().unwrap().objective()), Objective::ALL[..4]);
}

#[test]
fn a_changeover_replaces_the_setup_in_one_direction() {
    let instance = two_families().changeovers([Changeover::new("A", "B", 0)]).build().unwrap();
    let setups =
        [(None, 1), (Some(0), 1), (Some(1), 0), (Some(1), 1)].map(|(from, to)| instance.setup(from, to));
    assert_eq!(setups, [2, 0, 1, 0].map(Quantity::from));
}

#[test]
fn recognises_each_special_case_and_nothing_beyond_it() {
    let (weighted, due) = (|name| job(name).weight(1), |name| job(name).due(1).size(6));
    let staged = |name: &str| Job::staged(name, [1, 2]);
    let lateness = || with([due("a").family("A").setup(1), due("b").family("B")]);
    let cases = [
        (with([weighted("a"), weighted("b")]), Problem::FamilyBatching),
        (with([weighted("a"), Job::new("b", 3)]), Problem::General),
        (with([weighted("a").setup(1)]), Problem::General),
        (with([job("a").family("A"), Job::new("b", 3).release(0).setup(0)]), Problem::BurnIn),
        (with([job("a").release(0.000_001)]), Problem::General),
        (with([job("a")]).machines(Machine::numbered(2)), Problem::General),
        (
            with([job("a").family("A"), job("b").family("B")]).changeovers([Changeover::new("A", "B", 1)]),
            Problem::General,
        ),
        (lateness(), Problem::FamilySetups),
        (lateness().changeovers([Changeover::new("B", "A", 1)]), Problem::FamilySetups),
        (lateness().changeovers([Changeover::new("B", "A", 0)]), Problem::General),
        (with([due("a").count(2)]), Problem::FamilySetups),
        (with([due("a").count(2).size(5)]), Problem::General),
        (with([due("a"), due("b").size(0)]), Problem::General),
        (with([due("a").weight(1)]), Problem::General),
        (with([staged("a"), staged("b")]), Problem::FlowShop),
        (with([staged("a").weight(1)]), Problem::FlowShop),
        (with([staged("a").due(1)]), Problem::General),
        (with([staged("a").setup(1)]), Problem::General),
        (with([staged("a"), staged("b").family("B")]), Problem::General),
    ];
    for (index, (builder, problem)) in cases.into_iter().enumerate() {
        assert_eq!(builder.build().unwrap().problem(), problem, "case {index}");
    }
}
