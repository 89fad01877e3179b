//! Every model that can be exported has, by HiGHS, the optimum that `solve` proves.

use std::collections::BTreeMap;

use ovenbird::{
    Changeover, Error, FixedBatch, Flow, Instance, InstanceBuilder, Job, Machine, Method, Objective, Overrun,
    Problem, Settings, SetupRule,
};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use crate::highs;
use crate::support::checks::Answer;
use crate::support::program::Random;
use crate::support::seeds;

const FAMILIES: [&str; 2] = ["A", "B"];
const CAPACITY: i32 = 5;

/// An instance of that problem, or now and then of a more special one.
fn instance(problem: Problem, random: &mut Random) -> Instance {
    let is_general = problem == Problem::General;
    let mut has = |rule: bool| rule || is_general && random.random_bool(0.4);
    let (has_stages, has_setups) = (has(problem == Problem::FlowShop), has(problem == Problem::FamilySetups));
    let (has_releases, has_changeovers, has_machines) = (has(false), has(false), has(false) && !has_stages);
    let objectives = match problem {
        Problem::FamilyBatching => &[Objective::WeightedCompletion],
        Problem::BurnIn => &[Objective::Makespan],
        Problem::FamilySetups => &[Objective::MaxLateness],
        Problem::FlowShop => &[Objective::Makespan, Objective::WeightedCompletion][..],
        _ => &Objective::ALL[..4],
    };
    let (objective, flow) = (*objectives.choose(random).unwrap(), *Flow::ALL.choose(random).unwrap());
    // Halves show whether the model is in the user's units.
    let (time_unit, weight_unit) =
        (*[1.0, 1.0, 2.0, 0.5].choose(random).unwrap(), *[1.0, 0.5].choose(random).unwrap());
    let mut number = |least: i32, most: i32| random.random_range(least..=most);
    let by_family = FAMILIES.map(|_| (number(1, 4), number(0, 3)));
    let in_time = |steps: i32| time_unit * f64::from(steps);
    let mut jobs = Vec::new();
    for index in 0..number(1, if has_stages || is_general { 3 } else { 5 }) {
        let family = if problem == Problem::FlowShop { 0 } else { number(0, 1) as usize };
        let mut time =
            |_| in_time(if problem == Problem::FamilyBatching { by_family[family].0 } else { number(1, 5) });
        let times: Vec<f64> = (0..if has_stages { 2 } else { 1 }).map(&mut time).collect();
        let size = if problem == Problem::FamilySetups { CAPACITY } else { number(0, CAPACITY) };
        let mut job = Job::staged(format!("job {index}"), times).family(FAMILIES[family]).size(size);
        job.weight = objective.uses_weights().then(|| (weight_unit * f64::from(number(0, 5))).into());
        job.due = objective.uses_due_dates().then(|| in_time(number(-2, 12)).into());
        job.setup = has_setups.then(|| in_time(by_family[family].1).into());
        job.release = in_time(if has_releases { number(0, 5) } else { 0 }).into();
        job.count = if index == 0 && !has_stages { number(1, 2) as u64 } else { 1 };
        job.machines = (has_machines && number(0, 3) == 0).then(|| vec!["large".into()]);
        jobs.push(job);
    }
    let changeover = has_changeovers.then(|| Changeover::new("A", "B", in_time(number(0, 5))));
    let machines = [Machine::new("large"), Machine::new("small").capacity(3)];
    let builder = Instance::builder().capacity(CAPACITY).objective(objective).flow(flow).jobs(jobs);
    builder
        .machines(machines.into_iter().take(1 + usize::from(has_machines)))
        .changeovers(changeover)
        .build()
        .unwrap()
}

/// A plant of one stage, with each rule of format version 2 in force or not. It need not be valid.
fn plant(random: &mut Random) -> InstanceBuilder {
    let [has_hours, repeats, has_down, has_bans, has_now, has_pin, has_limits, sets_up_always] =
        random.random::<[bool; 8]>();
    let overrun = *Overrun::ALL.choose(random).unwrap();
    let terms: Vec<_> = Objective::ALL
        .choose_multiple(random, 3)
        .copied()
        .zip([1.0, 0.5, 3.0])
        .take(random.random_range(1..=3))
        .collect();
    let mut number = |least: i32, most: i32| random.random_range(least..=most);
    let mut machines = [Machine::new("large").capacity(CAPACITY), Machine::new("small").capacity(3)];
    for machine in &mut machines {
        let (opens, closes, fails) = (number(0, 2), number(6, 9), number(0, 12));
        if has_hours {
            *machine = machine.clone().hours([(opens, closes), (closes + number(0, 2), 15)]).overrun(overrun);
            machine.period = repeats.then(|| 16.into());
        }
        *machine = machine.clone().down(has_down.then_some((fails, fails + 2)));
        machine.initial = FAMILIES.get(number(0, 2) as usize).map(|&family| family.to_owned());
    }
    let mut jobs = Vec::new();
    for index in 0..number(3, 6) {
        let (name, time) = (format!("job {index}"), number(1, 4));
        let job = match number(0, 2) {
            0 => Job::by_machine(name, [("large", time), ("small", number(1, 4))]),
            _ => Job::new(name, time),
        };
        let mut job = job
            .family(FAMILIES[index as usize % 2])
            .size(number(0, 4))
            .weight(number(0, 4))
            .release(number(0, 5));
        job.due = (index == 0 || number(0, 3) > 0).then(|| number(0, 14).into());
        job.max_time = has_limits.then(|| (time + number(0, 2)).into());
        jobs.push(job);
    }
    let mut changeovers = Vec::from(
        [("A", "A"), ("A", "B"), ("B", "A")]
            .map(|(from, to)| Changeover::new(from, to, number(0, 3)).cost(number(0, 5))),
    );
    changeovers.extend(has_bans.then(|| Changeover::forbidden("B", "A").machine("large")));
    let now = if has_now { number(1, 4) } else { 0 };
    let fixed = has_pin.then(|| FixedBatch::new("large", number(0, 9), ["job 1"]));
    let rule = if sets_up_always { SetupRule::EveryBatch } else { SetupRule::Change };
    let builder = Instance::builder().jobs(jobs).machines(machines).changeovers(changeovers);
    builder.objective_terms(terms).setup_rule(rule).now(now).fixed(fixed)
}

fn settings(method: &str) -> Settings {
    let mut settings = Settings::default();
    (settings.method, settings.threads) = (method.to_owned(), 1);
    settings
}

#[test]
#[ignore = "needs HiGHS: run tests/run"]
fn exported_models_have_the_optimum_of_solve() {
    let problems = [
        Problem::FamilyBatching,
        Problem::BurnIn,
        Problem::FamilySetups,
        Problem::FlowShop,
        Problem::General,
    ];
    let mut exports: BTreeMap<&str, usize> = BTreeMap::new();
    for (seed, problem) in seeds(20).flat_map(|seed| problems.map(|problem| (seed, problem))) {
        let instance = instance(problem, &mut Random::seed_from_u64(seed));
        let case = format!("OVENBIRD_TEST_SEED={seed}, {problem:?}");
        let solution = ovenbird::solve(&instance, &settings("auto")).unwrap();
        assert!(solution.is_optimal(), "{case}: `auto` leaves a gap on {instance:?}");
        for method in Method::applicable(&instance).into_iter().filter(|method| method.can_export()) {
            let (name, answer) = (method.name(), Answer::Optimal(solution.value.to_f64()));
            let count = exports.entry(name).or_default();
            let check = match ovenbird::export(&instance, &settings(name)) {
                Err(Error::NotApplicable(_)) => continue,
                Err(error) => Err(error.to_string()),
                Ok(model) => highs::confirms(&model, answer, seed),
            };
            check.unwrap_or_else(|fault| panic!("{case}, {name}: {fault}\n{instance:?}"));
            *count += 1;
        }
    }
    assert!(
        seeds(20).count() == 1 || exports.values().all(|&count| count > 0),
        "a method refused all: {exports:?}"
    );
}

#[test]
#[ignore = "needs HiGHS: run tests/run"]
fn the_exported_model_of_a_plant_has_the_optimum_of_solve_or_is_infeasible() {
    let mut optima = 0;
    for seed in seeds(40) {
        let random = &mut Random::seed_from_u64(seed);
        let instance =
            std::iter::repeat_with(|| plant(random).build()).take(1_000).find_map(Result::ok).unwrap();
        let case = format!("OVENBIRD_TEST_SEED={seed}: {instance:?}");
        let answer = match ovenbird::solve(&instance, &settings("auto")) {
            Ok(solution) if solution.is_optimal() => Answer::Optimal(solution.value.to_f64()),
            Ok(solution) if solution.is_proven_incomplete => Answer::Infeasible,
            // No schedule keeps the fixed batch.
            Err(Error::NotApplicable(_)) => Answer::Infeasible,
            other => panic!("`auto` ends with {other:?} on {case}"),
        };
        optima += usize::from(matches!(answer, Answer::Optimal(_)));
        let model = ovenbird::export(&instance, &settings("time-indexed"))
            .unwrap_or_else(|error| panic!("{error}, {case}"));
        highs::confirms(&model, answer, seed).unwrap_or_else(|fault| panic!("{fault}, {case}"));
    }
    assert!(seeds(40).count() == 1 || optima > 20, "{optima}");
}
