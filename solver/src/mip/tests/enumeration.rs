//! Every way of searching gives the optimum that enumeration does.

use std::sync::{LazyLock, Mutex};

use super::random;
use crate::mip::{Effort, Family, Plan, Search};
use crate::{Model, Options, Outcome, Profiler, Status};

const MODELS: u64 = 400;

pub(super) static CASES: LazyLock<Vec<(Model, Option<f64>)>> = LazyLock::new(|| {
    (0..MODELS).map(random::model).map(|model| (model.clone(), random::optimum(&model))).collect()
});

fn bare() -> Plan {
    Plan { cuts: Effort::Off, heuristics: Effort::Off, ..Plan::default() }
}

fn without_presolve() -> Options {
    Options { presolve: false, ..Options::default() }
}

pub(super) fn assert_solves(seed: usize, outcome: &Outcome) {
    let (model, optimum) = &CASES[seed];
    let Some(optimum) = optimum else { return assert_eq!(outcome.status, Status::Infeasible, "seed {seed}") };
    assert_eq!(outcome.status, Status::Optimal, "seed {seed}");
    let point = outcome.point.as_ref().unwrap();
    assert!(model.is_feasible(point), "seed {seed}");
    assert!((model.objective_at(point) - optimum).abs() < 1e-5, "seed {seed}: {outcome:?} against {optimum}");
    assert_eq!(
        (outcome.value, outcome.bound),
        (Some(model.objective_at(point)), outcome.value),
        "seed {seed}"
    );
}

/// Also checks every bound and point that is reported on the way.
fn check(plan: Plan, options: &Options) {
    for (seed, (model, optimum)) in CASES.iter().enumerate() {
        let (options, sign) = (Options { seed: seed as u64, ..options.clone() }, model.sense().sign());
        let last_value = Mutex::new(None);
        let search = Search { plan, ..Search::new(model, &options) }.on_progress(|now| {
            let is_valid = |(bound, optimum): (f64, f64)| sign * (bound - optimum) < 1e-5;
            assert!(now.bound.zip(*optimum).is_none_or(is_valid), "seed {seed}: {now:?}");
            if let Some(point) = now.new_point {
                assert!(model.is_feasible(point), "seed {seed}");
                *last_value.lock().unwrap() = Some(model.objective_at(point));
            }
        });
        let outcome = search.run().unwrap();
        assert_solves(seed, &outcome);
        assert_eq!(outcome.value, *last_value.lock().unwrap(), "seed {seed}");
    }
}

#[test]
fn the_models_are_both_feasible_and_not() {
    let feasible = CASES.iter().filter(|case| case.1.is_some()).count();
    assert!((CASES.len() / 2..CASES.len() - 10).contains(&feasible), "{feasible}");
}

#[test]
fn with_everything() {
    check(Plan::default(), &Options::default());
}

#[test]
fn with_everything_but_presolve() {
    check(Plan::default(), &without_presolve());
}

#[test]
fn with_presolve_and_restarts_alone() {
    check(bare(), &Options::default());
}

#[test]
fn with_branching_alone() {
    check(bare(), &without_presolve());
}

#[test]
fn with_heuristics_alone() {
    check(Plan { heuristics: Effort::Normal, ..bare() }, &without_presolve());
}

#[test]
fn with_the_clause_search_first() {
    let options = Options { profiler: Profiler::on(), ..without_presolve() };
    check(Plan { first_clause_work: 1 << 30, ..Plan::default() }, &options);
    let costs = options.profiler.costs();
    let turns = costs.iter().find(|cost| cost.0 == "clause-search").map_or(0, |cost| cost.1.calls());
    assert!(turns > MODELS / 2, "{turns}");
}

#[test]
fn with_a_thorough_root_after_the_first_nodes() {
    check(
        Plan { large_work: 0, families: &[], heuristics: Effort::Off, ..Plan::default() },
        &Options::default(),
    );
}

#[test]
fn with_each_family_of_cuts_alone() {
    static FAMILIES: [Family; Family::ALL.len()] = Family::ALL;
    for families in FAMILIES.chunks(1) {
        check(Plan { cuts: Effort::Normal, families, ..bare() }, &without_presolve());
    }
}

#[test]
fn depth_first_by_choice_or_for_lack_of_memory() {
    check(Plan { depth_first: true, ..bare() }, &without_presolve());
    check(Plan { node_memory: 0, ..bare() }, &without_presolve());
}

#[test]
fn on_three_threads() {
    check(Plan { solo_work: 0, ..bare() }, &Options { threads: 3, ..without_presolve() });
}

#[test]
fn by_proximity_search() {
    for (seed, (model, _)) in CASES.iter().enumerate().take(120) {
        assert_solves(seed, &Search::new(model, &Options::default()).run_proximity().unwrap());
    }
}

#[test]
fn a_cutoff_just_beyond_the_optimum_finds_it_and_one_just_short_finds_nothing_better() {
    for (seed, (model, optimum)) in CASES.iter().enumerate() {
        let Some(optimum) = optimum else { continue };
        let solve = |margin: f64| {
            let cutoff = Some(optimum + model.sense().sign() * margin);
            Search::new(model, &Options { cutoff, presolve: seed % 3 > 0, ..Options::default() })
                .run()
                .unwrap()
        };
        assert_solves(seed, &solve(1e-5));
        let short = solve(-1e-4);
        assert_eq!((short.status, short.point), (Status::NothingBetter, None), "seed {seed}");
    }
}
