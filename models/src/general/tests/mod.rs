//! The general methods against enumeration.
//!
//! Annealing finds the optimum of such small shops at once, which would hide a search that prunes too much. So
//! the exact parts are also started from a poor schedule.

mod audit;
mod corners;
mod deadlines;
mod every_rule;
mod orders;
pub(super) mod plants;
mod polishing;
mod proofs;
mod replanning;
mod routes;
mod rules;
pub(super) mod shops;
mod subsets;

use proptest::prelude::*;

use self::shops::{ONE_STAGE, STAGED, Shape, draw};
use super::exact::{GuidedBeams, Prover, Windows};
use super::plan::Plan;
use super::plant::Plant;
use super::priced::Pricing;
use super::reach::Reach;
use super::time_indexed::TimeIndexed;
use super::{bounds, searcher, special_cases};
use crate::enumerate::optimum;
use crate::formulation::{self, Formulation};
use crate::run::Run;
use crate::testing::{config, settings, solve};
use crate::{Instance, Value};

const WHOLE_NUMBERS: Shape = Shape { odd_numbers: false, ..ONE_STAGE };

fn any_shop() -> impl Strategy<Value = Instance> {
    (any::<u64>(), 0..4).prop_map(|(seed, kind)| draw(seed, if kind == 0 { STAGED } else { ONE_STAGE }))
}

/// The value and the bound that `method` reaches from a schedule with each job alone on its first machine.
fn from_poor_start(instance: &Instance, method: impl FnOnce(&Run<'_>, &Plant<'_>)) -> (Value, Value) {
    let (plant, settings) = (Plant::new(instance), settings("auto"));
    let (run, mut plan) = (Run::new(instance, &settings), Plan::empty(&plant));
    for (index, item) in plant.items.iter().enumerate() {
        let machine = plant.machines_for(item).next().unwrap();
        plan.sequences[machine].push(vec![index]);
    }
    plan.offer(&run, &plant).unwrap();
    run.raise_bound(plant.value(bounds::quick(&plant)));
    method(&run, &plant);
    let solution = run.finish().unwrap();
    assert_eq!(solution.warnings, Vec::<String>::new());
    (solution.value, solution.bound)
}

fn encloses((value, bound): (Value, Value), instance: &Instance) -> bool {
    (bound..=value).contains(&optimum(instance))
}

proptest! {
    #![proptest_config(config(1500))]

    #[test]
    fn quick_bounds_and_dispatching_enclose_the_optimum(instance in any_shop()) {
        let result = from_poor_start(&instance, |run, plant| drop(searcher::warm_up(run, plant).unwrap()));
        prop_assert!(encloses(result, &instance));
    }

    #[test]
    fn the_search_alone_proves_the_optimum(instance in any_shop()) {
        let result = from_poor_start(&instance, |run, plant| Prover::new(plant, &Reach::new(plant)).advance(run, 1 << 40, None).unwrap());
        prop_assert_eq!(result, (optimum(&instance), optimum(&instance)));
    }
}

proptest! {
    #![proptest_config(config(250))]

    #[test]
    fn auto_proves_the_optimum(instance in any_shop()) {
        let (mut settings, optimum) = (settings("auto"), optimum(&instance));
        settings.threads = 1 + instance.jobs().len() % 2;
        let solution = solve(&instance, &settings).unwrap();
        prop_assert_eq!((solution.value, solution.bound, solution.warnings), (optimum, optimum, vec![]));
    }

    #[test]
    fn any_prices_bound_the_optimum_and_guide_the_search_to_it(seed: u64, work in 1..400_000_u64) {
        let instance = draw(seed, ONE_STAGE);
        let result = from_poor_start(&instance, |run, plant| {
            let reach = Reach::new(plant);
            let Some(mut pricing) = Pricing::new(run, plant, &reach, &Plan::best(run, plant).unwrap()) else {
                return assert!(plant.items.iter().all(|item| item.weight == 0) && run.is_done());
            };
            run.raise_bound(plant.value(pricing.advance(run, work)));
            assert!(run.bound().unwrap() <= optimum(&instance));
            Prover::new(plant, &reach).advance(run, 1 << 40, pricing.prices(run)).unwrap();
        });
        prop_assert_eq!(result, (optimum(&instance), optimum(&instance)));
    }

    #[test]
    fn guided_beams_reach_the_optimum(seed: u64) {
        let instance = draw(seed, ONE_STAGE);
        let (value, _) = from_poor_start(&instance, |run, plant| {
            let reach = Reach::new(plant);
            let Some(mut pricing) = Pricing::new(run, plant, &reach, &Plan::best(run, plant).unwrap()) else { return };
            pricing.advance(run, 50_000);
            match pricing.prices(run).filter(|prices| prices.hold_below(plant.cutoff_and_bound(run).0)) {
                Some(prices) => GuidedBeams::new(plant, &reach).unwrap().advance(run, 1 << 40, prices).unwrap(),
                // The prices are still those for a tighter deadline.
                None => Prover::new(plant, &reach).advance(run, 1 << 40, None).unwrap(),
            }
        });
        prop_assert_eq!(value, optimum(&instance));
    }

    #[test]
    fn special_cases_bound_the_optimum(instance in any_shop()) {
        prop_assert!(encloses(from_poor_start(&instance, |run, plant| special_cases::solve(run, plant).unwrap()), &instance));
    }

    #[test]
    fn windows_that_hold_every_job_reach_the_optimum(seed: u64) {
        let instance = draw(seed, Shape { jobs: 5, ..ONE_STAGE });
        let (value, _) = from_poor_start(&instance, |run, plant| { Windows::new(run, plant, &Reach::new(plant)).advance(run, 200_000).unwrap(); });
        prop_assert_eq!(value, optimum(&instance));
    }
}

proptest! {
    #![proptest_config(config(40))]

    #[test]
    fn local_search_finds_the_optimum(seed: u64, staged: bool) {
        let instance = draw(seed, if staged { STAGED } else { Shape { jobs: 5, ..ONE_STAGE } });
        let solution = solve(&instance, &settings("local-search")).unwrap();
        prop_assert!(solution.value == optimum(&instance) && solution.bound <= solution.value);
    }

    #[test]
    fn time_indexed_proves_the_optimum(seed: u64) {
        let instance = draw(seed, Shape { jobs: 6, ..WHOLE_NUMBERS });
        let solution = solve(&instance, &settings("time-indexed")).unwrap();
        prop_assert_eq!((solution.value, solution.bound), (optimum(&instance), optimum(&instance)));
        prop_assert!(crate::bound(&instance, &settings("time-indexed")).unwrap() <= solution.value.to_f64() + 1e-6);
    }

    #[test]
    fn the_time_indexed_model_holds_a_poor_start_and_the_optimum(seed: u64, most_listed in prop_oneof![Just(1_usize), Just(300)]) {
        let instance = draw(seed, Shape { jobs: 4, ..WHOLE_NUMBERS });
        let result = from_poor_start(&instance, |run, plant| {
            if !run.is_done() {
                let (formulation, model) = TimeIndexed::lay_out(run, plant, plant.no_cost(), None, most_listed).unwrap();
                assert!(model.is_feasible(&formulation.encode(run, &run.schedule().unwrap()).unwrap()));
                formulation::search(run, &formulation, &model, &run.engine_options(), |search| search.run()).unwrap();
            }
        });
        prop_assert_eq!(result, (optimum(&instance), optimum(&instance)));
    }
}

#[test]
fn the_batches_of_a_special_case_are_spread_over_the_machines() {
    let jobs = [5, 5, 3, 3, 2, 2]
        .into_iter()
        .enumerate()
        .map(|(name, time)| crate::Job::new(name.to_string(), time));
    let shop = Instance::builder().capacity(2).machines(crate::Machine::numbered(2)).jobs(jobs);
    let instance = shop.objective(crate::Objective::Makespan).build().unwrap();
    let result = from_poor_start(&instance, |run, plant| special_cases::solve(run, plant).unwrap());
    assert_eq!(result, (optimum(&instance), optimum(&instance)));
}
