//! The proof must hold whatever the prices and however poor the start.

use proptest::prelude::*;
use rand::Rng;

use super::*;
use crate::enumerate::optimum;
use crate::family_batching::tests::{generated, instances};
use crate::testing::{config, settings, solve};
use crate::{Instance, Solution};

/// Proves an instance from a start with each job alone, and with the best prices each off by up to `noise`.
fn prove_unaided(instance: &Instance, noise: f64) -> Solution {
    let settings = settings("auto");
    let scratch = Run::new(instance, &settings);
    let view = View::new(&scratch).tightened();
    let plan = view.each_job_alone();
    let breakpoints = Breakpoints::new(&view, &plan);
    let mut pricing = Pricing::new(&scratch, &view, &breakpoints, &plan).unwrap();
    pricing.improve(&scratch, MOST_EFFORT).unwrap();
    let (mut jobs, mut random) = (pricing.prices.jobs, scratch.random(0));
    jobs.iter_mut().flatten().for_each(|price| *price *= 1.0 + noise * random.random_range(-1.0..1.0));
    let prices = breakpoints.evaluate(&view, jobs, &scratch.stop).unwrap().prices;
    let run = Run::new(instance, &settings);
    let mut best = Incumbent::new(&run, &view, || plan).unwrap();
    let outcome = Proof::new(&view, &breakpoints, ideal::profiles(&view, &run.stop)).advance(
        &mut best,
        &prices,
        MOST_EFFORT,
    );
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
        let settings = settings("auto");
        let run = Run::new(&instance, &settings);
        let view = View::new(&run);
        let plan = greedy::plan(&view);
        let breakpoints = Breakpoints::new(&view, &plan);
        let [exact, approximate] = [true, false].map(|uses_lp| {
            let mut pricing = Pricing::new(&run, &view, &breakpoints, &plan).unwrap();
            pricing.master.take_if(|_| !uses_lp);
            pricing.improve(&run, MOST_EFFORT).unwrap();
            pricing.prices.bound
        });
        prop_assert!(0.97 * exact <= approximate && approximate <= exact + 0.01, "{approximate} against {exact}");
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
