//! First plans, local search, replanning and bounds.

use rand::{Rng, SeedableRng};

use super::plants;
use crate::enumerate::{best_complete, fewest_left_out};
use crate::features::Features;
use crate::general::local_search::Moves;
use crate::general::plant::{Form, Plant};
use crate::general::routes::{Routed, Windows, offer_first};
use crate::general::tests::plants::{Rule, draw};
use crate::general::{bottlenecks, replan};
use crate::run::{Random, Run};
use crate::testing::settings;
use crate::{Error, Instance, Job, Machine, Objective, Operation, Schedule, Settings, solve, verify};

#[test]
fn auto_proves_the_optimum_or_that_no_schedule_is_complete() {
    let (mut incomplete, mut returning) = (0, 0);
    for instance in plants(5) {
        let solution = match solve(&instance, &settings("auto")) {
            Err(Error::NotApplicable(_)) if fewest_left_out(&instance).is_none() => continue,
            result => result.unwrap_or_else(|error| panic!("{error}: {instance:?}")),
        };
        returning += usize::from(instance.machines().len() == 1 && instance.has_routes());
        if let Some(optimum) = best_complete(&instance) {
            let found = (solution.is_complete(), solution.value, solution.bound);
            assert_eq!(found, (true, optimum, optimum), "{instance:?}");
        } else {
            let left_out = solution.unscheduled.iter().map(|job| job.1).sum();
            let found = (solution.is_proven_incomplete, Some(left_out));
            assert_eq!(found, (true, fewest_left_out(&instance)), "{instance:?}");
            incomplete += 1;
        }
    }
    assert!(incomplete >= 5 && returning >= 30, "{incomplete} {returning}");
}

#[test]
fn a_move_is_costed_as_the_plan_is_from_scratch() {
    let mut taken = 0;
    for (seed, instance) in (0..).zip(plants(16)) {
        let (plant, settings) = (Plant::new(&instance), settings("auto"));
        let mut plan = offer_first(&Run::new(&instance, &settings), &plant).unwrap();
        let Some(mut moves) = Routed::new(&plant, &plan) else {
            assert!(plant.has(Features::FIXED), "{instance:?}");
            continue;
        };
        let random = &mut Random::seed_from_u64(seed);
        for _ in 0..200 {
            let (slack, before) = (random.random_range(0.0..40.0), moves.value());
            if !moves.step(random, slack) {
                assert_eq!(moves.value(), before, "{instance:?}");
                continue;
            }
            moves.save(&mut plan);
            let verdict = verify(&instance, &plan.schedule(&plant).unwrap());
            assert!(verdict.unscheduled.is_some(), "{:?} {instance:?}", verdict.violations);
            if plan.unscheduled.is_empty() {
                // A longest wait may leave a batch later than it need be.
                let spare = moves.value() - plant.cost_of(verdict.value) as f64;
                assert!(spare == 0.0 || (spare > 0.0 && plant.has(Features::MAX_WAITS)), "{instance:?}");
                assert!(plant.form == Form::Maximum || moves.value() <= before + slack, "{instance:?}");
                taken += 1;
            }
        }
    }
    assert!(taken > 3_000, "{taken}");
}

#[test]
fn a_valid_start_is_kept_and_any_other_is_repaired() {
    let (mut earlier, mut kept) = (Schedule::default(), 0);
    for instance in plants(10) {
        let replanned = |start: &Schedule| {
            let settings = Settings { start: Some(start.clone()), ..settings("auto") };
            let run = Run::new(&instance, &settings);
            replan(&run).unwrap_or_else(|error| panic!("{error}: {instance:?}"));
            run.schedule().zip(run.value())
        };
        // The schedule of the plant before is a start that breaks every rule.
        let Some((schedule, value)) = replanned(&earlier) else {
            assert!(instance.features().intersects(Features::DEAD_ENDS), "{instance:?}");
            continue;
        };
        assert!(replanned(&schedule).is_some_and(|again| again.1 <= value), "{instance:?}");
        (earlier, kept) = (schedule, kept + 1);
    }
    assert!(kept > 150, "{kept}");
}

#[test]
fn a_repair_keeps_the_order_and_adds_the_new_job() {
    let job = |name: &str, wash: i32| {
        let step = |time: i32, machine: &str| Operation::by_machine([(machine, time)]);
        Job::routed(name, [step(wash, "washer"), step(3, "oven")])
    };
    let shop = |jobs: Vec<Job>| {
        let machines = [Machine::new("washer"), Machine::new("oven")];
        Instance::builder()
            .capacity(1)
            .machines(machines)
            .objective(Objective::Makespan)
            .jobs(jobs)
            .build()
            .unwrap()
    };
    let earlier = solve(&shop(vec![job("a", 1), job("b", 4)]), &settings("auto")).unwrap().schedule;
    // Today `a` takes longer, so that a fresh plan would put `b` first.
    let today = shop(vec![job("a", 9), job("b", 1), job("c", 20)]);
    let settings = Settings { start: Some(earlier), ..settings("auto") };
    let run = Run::new(&today, &settings);
    replan(&run).unwrap();
    let washed = run.schedule().unwrap().batches.into_iter().filter(|batch| batch.machine == 0);
    let washed: Vec<usize> = washed.map(|batch| batch.jobs[0].0).collect();
    assert!(washed.len() == 3 && washed.iter().filter(|&&job| job < 2).eq(&[0, 1]), "{washed:?}");
}

#[test]
fn the_bottlenecks_bound_the_optimum() {
    let mut tight = 0;
    for instance in plants(5) {
        let (plant, settings) = (Plant::new(&instance), settings("auto"));
        let run = Run::new(&instance, &settings);
        bottlenecks::raise_bound(&run, &plant, 100_000).unwrap();
        if let Some((bound, optimum)) = run.bound().and_then(|bound| Some((bound, best_complete(&instance)?)))
        {
            assert!(bound <= optimum, "{bound} {optimum} {instance:?}");
            tight += usize::from(bound == optimum && bound > crate::Value::ZERO);
        }
    }
    assert!(tight >= 10, "{tight}");
}

#[test]
fn windows_improve_first_plans_and_offer_only_valid_ones() {
    let mut gains = 0;
    for seed in 0..30 {
        let terms = [Objective::Makespan, Objective::WeightedTardiness, Objective::LateJobs];
        let own = [Rule::MaxWaits, Rule::After, Rule::Changeovers, Rule::Initial, Rule::EveryBatch];
        let rules = [Rule::Waits, Rule::MachineTimes, own[seed % 5], Rule::Term(terms[seed % 3])];
        let (instance, settings) = (draw(seed as u64, &rules, 40), settings("auto"));
        let (run, plant) = (Run::new(&instance, &settings), Plant::new(&instance));
        offer_first(&run, &plant).unwrap();
        let (before, Some(mut windows)) = (run.value(), Windows::new(&run, &plant)) else { continue };
        assert_eq!(windows.advance(300_000).unwrap(), run.value() < before, "{instance:?}");
        gains += usize::from(run.value() < before);
    }
    assert!(gains >= 10, "{gains}");
}
