//! The proof must hold whatever the prices and however poor the start.

use proptest::prelude::*;
use rand::Rng;

use super::*;
use crate::enumerate::optimum;
use crate::family_batching::plan::Load;
use crate::family_batching::tests::{generated, instances};
use crate::testing::{config, settings, solve};
use crate::{Instance, Solution};

/// Proves an instance from a start with each job alone, and with the best prices each off by up to `noise`.
fn prove_unaided(instance: &Instance, noise: f64) -> Solution {
    let (settings, view) = (settings("auto"), View::new(instance).tightened());
    let mut plan = vec![Packing::new(); view.families.len()];
    for (family, kind) in view.all_kinds() {
        plan[family].push(Load { repeat: view.families[family].kinds[kind].count, ..Load::of([kind]) });
    }
    let (marks, scratch) = (Marks::new(&view, &plan), Run::new(instance, &settings));
    let mut pricing = Pricing::new(&scratch, &view, &marks, &plan).unwrap();
    pricing.improve(&scratch, MOST_EFFORT).unwrap();
    let (mut jobs, mut random) = (pricing.prices.jobs, scratch.random(0));
    jobs.iter_mut().flatten().for_each(|price| *price *= 1.0 + noise * random.random_range(-1.0..1.0));
    let prices = marks.appraise(&view, jobs, &scratch.stop).unwrap().prices;
    let run = Run::new(instance, &settings);
    let mut best = Incumbent::new(&run, &view, plan).unwrap();
    let outcome =
        Proof::new(&view, &marks, ideal::profiles(&view, &run.stop)).advance(&mut best, &prices, MOST_EFFORT);
    assert!(matches!(outcome, Ok(_) | Err(Error::Stopped)));
    run.finish().unwrap()
}

proptest! {
#![proptest_config(config(300))]
#[test]
fn the_proof_agrees_with_enumeration(instance in instances(10), noise in prop::sample::select(vec![0.0, 0.05, 1.0])) {
    let (solution, best) = (prove_unaided(&instance, noise), optimum(&instance));
    prop_assert_eq!((solution.value, solution.bound), (best, best));
}

}

proptest! {
    #![proptest_config(config(30))]
    #[test]
    fn ascent_nears_the_bound_of_the_lp(instance in instances(20)) {
        let (settings, view) = (settings("auto"), View::new(&instance));
        let (run, plan) = (Run::new(&instance, &settings), greedy::plan(&view));
        let marks = Marks::new(&view, &plan);
        let [exact, approximate] = [true, false].map(|uses_lp| {
            let mut pricing = Pricing::new(&run, &view, &marks, &plan).unwrap();
            pricing.master.take_if(|_| !uses_lp);
            pricing.improve(&run, MOST_EFFORT).unwrap();
            pricing.prices.bound
        });
        prop_assert!(0.97 * exact <= approximate && approximate <= exact + 0.01, "{approximate} against {exact}");
    }
}

#[test]
fn auto_agrees_with_branch_and_price_beyond_enumeration() {
    for (name, instance) in generated("k2008u", 3, 24).into_iter().chain(generated("h2017", 3, 20)) {
        let [auto, tree] =
            ["auto", "branch-and-price"].map(|method| solve(&instance, &settings(method)).unwrap());
        assert!(auto.is_optimal() && tree.is_optimal() && auto.value == tree.value, "{name}");
    }
}

#[test]
fn prices_and_threads_do_not_change_the_optimum_of_60_jobs() {
    for (name, instance) in ["k2008", "k2008u", "h2017"].into_iter().flat_map(|set| generated(set, 5, 60)) {
        let mut parallel = settings("auto");
        parallel.threads = 3;
        let (auto, unaided) = (solve(&instance, &parallel).unwrap(), prove_unaided(&instance, 0.01));
        assert!(auto.is_optimal() && unaided.is_optimal() && auto.value == unaided.value, "{name}");
    }
}
