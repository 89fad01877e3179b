//! `auto`, the windows, the dives and the time-indexed model on every pair of the rules of one stage, against enumeration.

use super::every_rule::plants;
use super::subsets;
use crate::enumerate::{best_complete, fewest_left_out};
use crate::formulation::{self, Formulation};
use crate::general::dispatch;
use crate::general::exact::{Dives, Prover, Windows};
use crate::general::plan::Plan;
use crate::general::plant::Plant;
use crate::general::priced::Pricing;
use crate::general::reach::Reach;
use crate::general::searcher::warm_up;
use crate::general::time_indexed::TimeIndexed;
use crate::run::Run;
use crate::testing::settings;
use crate::{Error, FixedBatch, Instance, Job, Objective, Quantity, solve};

#[test]
fn auto_proves_the_optimum_or_that_no_schedule_is_complete() {
    for instance in plants(5) {
        let solution = match solve(&instance, &settings("auto")) {
            Err(Error::NotApplicable(_)) if fewest_left_out(&instance).is_none() => continue,
            result => result.unwrap_or_else(|error| panic!("{error}: {instance:?}")),
        };
        let optimum = best_complete(&instance);
        assert_eq!(solution.is_optimal().then_some(solution.value), optimum, "{instance:?}");
        assert_eq!(solution.is_proven_incomplete, optimum.is_none(), "{instance:?}");
        assert_eq!(subsets::optimum(&Plant::new(&instance)), optimum, "{instance:?}");
    }
}

#[test]
fn the_search_needs_no_schedule_to_start_from() {
    for instance in plants(5) {
        let (plant, settings) = (Plant::new(&instance), settings("auto"));
        let (run, optimum) = (Run::new(&instance, &settings), best_complete(&instance));
        Prover::new(&plant, &Reach::new(&plant)).advance(&run, 1 << 40, None).unwrap();
        assert_eq!(
            (run.value(), run.bound(), run.is_infeasible()),
            (optimum, optimum, optimum.is_none()),
            "{instance:?}"
        );
    }
}

#[test]
fn auto_ends_when_every_job_has_already_begun() {
    let plant =
        Instance::builder().capacity(1).jobs([Job::new("a", 3).due(1)]).objective(Objective::MaxLateness);
    let instance = plant
        .now(2)
        .fixed([FixedBatch::new("1", 1, ["a"])])
        .machines([crate::Machine::new("1")])
        .build()
        .unwrap();
    let solution = solve(&instance, &settings("auto")).unwrap();
    assert_eq!([solution.value, solution.bound], [Quantity::from(3).into(); 2]);
}

#[test]
fn a_window_never_makes_a_plan_worse_and_often_better() {
    let mut gains = 0;
    for instance in plants(14).step_by(3) {
        let (plant, settings) = (Plant::new(&instance), settings("auto"));
        let (run, reach) = (Run::new(&instance, &settings), Reach::new(&plant));
        let (mut plan, mut windows) = (warm_up(&run, &plant).unwrap(), Windows::new(&run, &plant, &reach));
        let Some(mut value) = run.value().filter(|_| !run.is_done()) else { continue };
        for _ in 0..3 {
            windows.improve(&run, &mut plan);
            let next = plan.offer(&run, &plant).unwrap().1.unwrap();
            assert!(next <= value, "{instance:?}");
            (gains, value) = (gains + usize::from(next < value), next);
        }
    }
    assert!(gains > 30, "{gains}");
}

#[test]
fn a_dive_keeps_every_rule_and_often_beats_dispatching() {
    let mut gains = 0;
    for instance in plants(12) {
        let (plant, settings) = (Plant::new(&instance), settings("auto"));
        let (run, reach) = (Run::new(&instance, &settings), Reach::new(&plant));
        let first = dispatch::Rule::all(&plant)[0].plan(&plant);
        let before = first.offer(&run, &plant).unwrap().1;
        let both = Pricing::new(&run, &plant, &reach, &first).zip(Dives::new(&run, &plant, &reach));
        let Some((mut pricing, mut dives)) = both else { continue };
        pricing.advance(&run, 200_000);
        let finish = |plan: Plan, _| {
            assert!(plan.offer(&run, &plant)?.1.is_some(), "{instance:?}");
            Ok(())
        };
        dives.advance(&run, 200_000, &pricing, finish).unwrap();
        gains += usize::from(run.value() < before);
    }
    assert!(gains > 15, "{gains}");
}

#[test]
fn the_time_indexed_model_holds_a_first_plan_and_the_optimum() {
    for (instance, most_listed) in plants(4).zip([1, 300].into_iter().cycle()) {
        let (plant, settings) = (Plant::new(&instance), settings("time-indexed"));
        let (run, scratch) = (Run::new(&instance, &settings), Run::new(&instance, &settings));
        let first: Plan = warm_up(&scratch, &plant).unwrap();
        first.offer(&run, &plant).unwrap();
        let (formulation, model) =
            TimeIndexed::lay_out(&run, &plant, plant.no_cost(), None, most_listed).unwrap();
        if let Some((schedule, value)) = run.schedule().zip(run.value()) {
            let point = formulation.encode(&run, &schedule).unwrap_or_else(|| panic!("{instance:?}"));
            assert!(model.is_feasible(&point), "{instance:?}");
            assert_eq!(plant.value(model.objective_at(&point) as i128), value, "{instance:?}");
        }
        formulation::search(&run, &formulation, &model, &run.engine_options(), |search| search.run())
            .unwrap();
        let optimum = best_complete(&instance);
        assert_eq!((run.value(), optimum.and(run.bound())), (optimum, optimum), "{instance:?}");
    }
}
