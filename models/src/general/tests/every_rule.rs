//! Bounds, first plans, local search and replanning under the rules of one stage, against enumeration.

use rand::{Rng, SeedableRng};

use super::plants::{draw, one_stage_rules, pairs, some_of};
use super::{WHOLE_NUMBERS, shops};
use crate::enumerate::{best_complete, fewest_left_out};
use crate::general::dispatch::Rule;
use crate::general::local_search::{Moves, OneStage};
use crate::general::plan::Plan;
use crate::general::plant::{Form, Plant, Tally};
use crate::general::{replan, timing};
use crate::run::{Random, Run};
use crate::testing::{config, settings};
use crate::{Error, Instance, Schedule, Settings, Value, solve, verify};

/// A plant for every pair of rules, and some with many at once.
pub(super) fn plants(operations: usize) -> impl Iterator<Item = Instance> {
    let (rules, scale) = (one_stage_rules(), config(1).cases as usize);
    let paired = pairs(&rules).repeat(scale).into_iter().map(Vec::from);
    let mixed = (0..100 * scale as u64).map(move |seed| some_of(&rules, seed));
    (0..).zip(paired.chain(mixed)).map(move |(seed, rules)| draw(seed, &rules, operations))
}

#[test]
fn local_search_finds_the_optimum_or_leaves_out_the_fewest_jobs() {
    let mut incomplete = 0;
    for instance in plants(4) {
        let solution = match solve(&instance, &settings("local-search")) {
            Err(Error::NotApplicable(_)) if fewest_left_out(&instance).is_none() => continue,
            result => result.unwrap_or_else(|error| panic!("{error}: {instance:?}")),
        };
        if let Some(optimum) = best_complete(&instance) {
            let found = (solution.is_complete(), solution.value, solution.bound <= optimum);
            assert_eq!(found, (true, optimum, true), "{instance:?}");
        } else {
            let left_out = solution.unscheduled.iter().map(|job| job.1).sum();
            assert_eq!(Some(left_out), fewest_left_out(&instance), "{instance:?}");
            assert!(
                !solution.is_optimal()
                    && solution.warnings.iter().any(|warning| warning.contains("left out"))
            );
            incomplete += 1;
        }
    }
    assert!(incomplete >= 3, "{incomplete}");
}

/// The exact cost of a plan.
fn cost(plant: &Plant<'_>, plan: &Plan) -> i128 {
    let tallies = (0..plant.machines()).map(|machine| {
        plant.after(machine, plant.first_states[machine], &plan.sequences[machine]).unwrap().1
    });
    plant.costs.total(tallies.fold(plant.past, Tally::join))
}

#[test]
fn a_move_is_costed_as_the_plan_is_from_scratch() {
    for (seed, instance) in (0..).zip(plants(14).chain((0..100).map(|seed| shops::draw(seed, WHOLE_NUMBERS))))
    {
        let plant = Plant::new(&instance);
        let (mut plan, random) = (Rule::all(&plant)[0].plan(&plant), &mut Random::seed_from_u64(seed));
        let mut moves = OneStage::new(&plant, &plan);
        for _ in 0..300 {
            let (slack, before) =
                (random.random_range(0.0..30.0), (plan.unscheduled.is_empty(), moves.value()));
            moves.step(random, slack);
            moves.save(&mut plan);
            assert!(timing::earliest(&plant, &plan).is_some(), "{instance:?}");
            if plan.unscheduled.is_empty() {
                assert_eq!(moves.value(), cost(&plant, &plan) as f64, "{instance:?}");
                let is_energy = plant.form != Form::Maximum;
                assert!(!(before.0 && is_energy) || moves.value() <= before.1 + slack, "{instance:?}");
            }
        }
        if plan.unscheduled.is_empty() {
            let verdict = verify(&instance, &plan.schedule(&plant).unwrap());
            assert_eq!(
                (verdict.value, verdict.violations),
                (plant.value(cost(&plant, &plan)), vec![]),
                "{instance:?}"
            );
        }
    }
}

#[test]
fn a_valid_start_is_kept_and_any_other_is_repaired() {
    let (mut earlier, mut kept) = (Schedule::default(), 0);
    for instance in plants(9) {
        let replanned = |start: &Schedule| {
            let settings = Settings { start: Some(start.clone()), ..settings("auto") };
            let run = Run::new(&instance, &settings);
            replan(&run).unwrap_or_else(|error| panic!("{error}: {instance:?}"));
            run.schedule().zip(run.value())
        };
        // The schedule of the plant before is a start that breaks every rule.
        let Some((schedule, value)): Option<(Schedule, Value)> = replanned(&earlier) else { continue };
        assert!(replanned(&schedule).is_some_and(|again| again.1 <= value), "{instance:?}");
        (earlier, kept) = (schedule, kept + 1);
    }
    assert!(kept > 300, "{kept}");
}
