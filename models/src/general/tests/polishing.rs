//! Breaking ties.

use super::plants::{Rule, draw, one_stage_rules, some_of};
use super::shops::{self, STAGED};
use crate::testing::settings;
use crate::{Instance, Job, Objective, Quantity, Settings, Solution, Value, solve, verify};

fn polished(instance: &Instance, method: &str) -> Solution {
    solve(instance, &Settings { polish: true, ..settings(method) }).unwrap()
}

fn whole(number: i32) -> Value {
    Quantity::from(number).into()
}

#[test]
fn one_overdue_job_leaves_no_other_late() {
    let jobs = (0..30).map(|job| Job::new(job.to_string(), 1 + job % 3).size(2).due(12 + job));
    let jobs = jobs.chain([Job::new("overdue", 3).size(4).due(-100)]);
    let solution = polished(&Instance::builder().capacity(4).jobs(jobs).build().unwrap(), "auto");
    assert_eq!((solution.value, solution.bound), (whole(103), whole(103)));
    assert_eq!(
        [Objective::LateJobs, Objective::Batches].map(|term| solution.terms.get(term)),
        [whole(1), whole(16)]
    );
}

#[test]
fn due_dates_order_the_batches_of_a_shortest_schedule() {
    let jobs = (1..=6).map(|job| Job::new(job.to_string(), job).due(job * (job + 1) / 2));
    let instance = Instance::builder().capacity(1).objective(Objective::Makespan).jobs(jobs).build().unwrap();
    let tardiness = |solution: Solution| solution.terms.get(Objective::WeightedTardiness);
    assert!(tardiness(solve(&instance, &settings("auto")).unwrap()) > Value::ZERO);
    assert_eq!(tardiness(polished(&instance, "auto")), Value::ZERO);
}

#[test]
fn polishing_never_worsens_the_value_or_the_tie_breakers() {
    let plants = (0..60).map(|seed| draw(seed, &some_of(&one_stage_rules(), seed), 5));
    let plants =
        plants.chain((0..20).map(|seed| draw(seed, &[Rule::Routes, Rule::Waits, Rule::MissingDues], 6)));
    let mut gains = 0;
    for instance in plants.chain((0..20).map(|seed| shops::draw(seed, STAGED))) {
        let Ok(plain) = solve(&instance, &settings("local-search")) else { continue };
        let rank = |solution: &Solution| (solution.value, verify(&instance, &solution.schedule).tie_breakers);
        let polished = polished(&instance, "local-search");
        assert!(rank(&polished) <= rank(&plain) && polished.warnings == plain.warnings, "{instance:?}");
        gains += usize::from(rank(&polished) < rank(&plain));
    }
    assert!(gains >= 10, "{gains}");
}
