mod audit;

use proptest::prelude::*;

use super::ascent::ascend;
use super::beam_search::{Aim, beam_search};
use super::exact_tree;
use super::ordered_batch::{OrderedBatches, Variant};
use super::paths::Paths;
use super::prices::Prices;
use super::rounding::{Decomposition, Relaxed, relax, split_families};
use super::shop::{Shop, lateness};
use super::sparse::Sparse;
use crate::enumerate::optimum;
use crate::run::Run;
use crate::testing::{config, settings, solve};
use crate::{Error, Instance, InstanceSet, Job, Problem, Quantity, Value, bound};

/// From each family's setup, and each job's family, time and due date.
fn instance(setups: &[i32], jobs: &[(usize, i32, i32)]) -> Instance {
    let job = |(index, &(family, time, due)): (usize, &(usize, i32, i32))| {
        let family = family % setups.len();
        Job::new(index.to_string(), time).family(family.to_string()).setup(setups[family]).due(due)
    };
    Instance::builder().capacity(1).jobs(jobs.iter().enumerate().map(job)).build().unwrap()
}

/// One family to four, some with no setup. The due dates may all be equal, negative, or met with room to spare.
fn instances(most_jobs: usize, longest: i32) -> impl Strategy<Value = Instance> {
    let setups = prop::collection::vec(prop_oneof![1 => Just(0), 4 => 1..=longest], 1..=4);
    let jobs =
        prop::collection::vec((0..4_usize, 1..=longest, 0..=longest * most_jobs as i32), 1..=most_jobs);
    let spread = prop_oneof![1 => Just(0), 6 => 1..=2];
    (setups, jobs, spread, -1..=2).prop_map(move |(setups, mut jobs, spread, shift)| {
        jobs.iter_mut().for_each(|job| job.2 = job.2 * spread + 5 * longest * shift);
        instance(&setups, &jobs)
    })
}

fn generated(set: &str, jobs: usize, class: &str) -> Vec<Instance> {
    let classes = InstanceSet::named(set).unwrap().generate(1, Some(jobs)).unwrap();
    let chosen: Vec<_> = classes.into_iter().filter(|(name, _)| name.contains(class)).map(|c| c.1).collect();
    assert!(!chosen.is_empty());
    chosen
}

fn shop_of(instance: &Instance) -> Shop {
    Shop::of(&Run::new(instance, &settings("auto")))
}

fn proved(instance: &Instance, method: &str) -> Value {
    let solution = solve(instance, &settings(method)).unwrap();
    assert!(solution.is_optimal() && solution.warnings.is_empty(), "{method}: {solution:?}");
    solution.value
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn exact_methods_agree_with_enumeration(instance in instances(8, 9)) {
        prop_assert_eq!(instance.problem(), Problem::FamilySetups);
        let best = optimum(&instance);
        for method in ["auto", "obip", "cobip"] {
            prop_assert_eq!(proved(&instance, method), best, "{}", method);
        }
    }

    #[test]
    fn the_time_indexed_model_agrees_with_enumeration(instance in instances(6, 3)) {
        prop_assert_eq!(proved(&instance, "tibip"), optimum(&instance));
    }

    #[test]
    fn bounds_and_heuristics_enclose_the_optimum(instance in instances(8, 4)) {
        let best = optimum(&instance);
        let bound_of = |method| bound(&instance, &settings(method)).unwrap();
        for method in ["ordered-job", "soblp", "obip", "cobip"] {
            prop_assert!(bound_of(method) <= best.to_f64() + 1e-6, "{}", method);
        }
        prop_assert!(bound_of("soblp") <= bound_of("obip") + 1e-6);
        for method in ["random-rounding", "split-rounding"] {
            let solution = solve(&instance, &settings(method)).unwrap();
            prop_assert!(solution.bound <= best && best <= solution.value, "{}", method);
        }
    }

    #[test]
    fn a_beam_search_is_sound_under_any_prices(
        instance in instances(9, 9),
        weights in prop::collection::vec((0..60_i64, 0.0..1.0), 0..4),
        slack in 0..20_i64,
    ) {
        let (settings, shop) = (settings("auto"), shop_of(&instance));
        let best = (optimum(&instance).raw() / shop.unit().raw()) as i64;
        let first_due = shop.spans()[0].due;
        let prices = Prices::new(&shop, weights.iter().map(|&(time, weight)| (first_due + time, weight)).collect());
        let run = Run::new(&instance, &settings);
        let paths = Paths::new(&run, &shop, &prices).unwrap();
        let searched = |width, aim| beam_search(&run, &paths, best + slack, width, aim).unwrap();
        prop_assert!(paths.bound() <= best && prices.fix_spans(&shop, &shop.spans(), best + slack).0 <= best);
        prop_assert!(searched(1, Aim::Plan).bound <= best && searched(1, Aim::Bound).bound <= best);
        let wide = searched(1000, Aim::Plan);
        prop_assert_eq!(wide.bound, best);
        prop_assert_eq!(wide.plan.map(|plan| lateness(&plan)), (slack > 0).then_some(best));
    }
}

#[test]
fn auto_sparse_model_and_cobip_agree_beyond_enumeration() {
    let settings = settings("auto");
    for instance in generated("baker-magazine", 30, "-f") {
        let (shop, run) = (shop_of(&instance), Run::new(&instance, &settings));
        let (spans, best) = (shop.spans(), proved(&instance, "auto"));
        assert_eq!(proved(&instance, "cobip"), best);
        let sparse = Sparse::new(&shop, &spans, &Sparse::relax(&run, &shop, &spans).unwrap());
        exact_tree::search(&run, &sparse, shop.cutoff(&run), u64::MAX).unwrap();
        assert_eq!((run.value(), run.bound()), (Some(best), Some(best)));
    }
}

#[test]
fn auto_proves_families_too_long_for_the_whole_lp() {
    let jobs: Vec<_> = (0..400).map(|job| (job % 2, 1 + (job as i32 * 7) % 5, 4 * job as i32)).collect();
    let (instance, settings) = (instance(&[2, 9], &jobs), settings("auto"));
    let (shop, run) = (shop_of(&instance), Run::new(&instance, &settings));
    assert!(shop.span_count() > 10_000.0);
    let unpriced = Prices::new(&shop, Vec::new());
    let paths = Paths::new(&run, &shop, &unpriced).unwrap();
    let outcome = beam_search(&run, &paths, shop.horizon(), 100_000, Aim::Plan).unwrap();
    assert!(outcome.bound > shop.ordered_job_bound());
    assert_eq!(outcome.plan.map(|plan| lateness(&plan)), Some(outcome.bound));
    assert_eq!(proved(&instance, "auto"), shop.unit() * i128::from(outcome.bound));
}

#[test]
fn the_ascent_comes_near_the_bound_of_the_lp() {
    let settings = settings("auto");
    for instance in generated("baker-magazine", 60, "-r1.0") {
        let (shop, run) = (shop_of(&instance), Run::new(&instance, &settings));
        let bound = |weights| Paths::new(&run, &shop, &Prices::new(&shop, weights)).unwrap().bound();
        let (plain, best) = (bound(Vec::new()), bound(Sparse::relax(&run, &shop, &shop.spans()).unwrap()));
        let reached = bound(ascend(&run, &shop, &ascend(&run, &shop, &[], 100), 400));
        assert!(
            plain < best && reached <= best && 20 * (best - reached) <= best - plain,
            "{reached} of {best}"
        );
    }
}

/// So many tasks that the rows of the table of paths are cut short.
#[test]
fn cut_rows_still_bound_the_longer_spans() {
    let jobs: Vec<_> = (0..2000).map(|job| (0, 1 + (job * 7) % 5, 8 * job)).collect();
    let (instance, settings) = (instance(&[3], &jobs), settings("auto"));
    let (shop, run) = (shop_of(&instance), Run::new(&instance, &settings));
    let prices = Prices::new(&shop, shop.tasks.iter().map(|task| (task.due, 1.0)).collect());
    let (paths, end) = (Paths::new(&run, &shop, &prices).unwrap(), shop.tasks.len());
    let (mut least, mut exact) = (f64::INFINITY, 0);
    for first in 0..end {
        least = least.min(paths.before(first) + prices.of(&shop.span(first, end)));
        assert!(paths.longer_than(first + 1, end) <= least);
        exact += usize::from(paths.longer_than(first + 1, end) == least);
    }
    assert!(1000 < exact && exact < end, "{exact}");
}

#[test]
fn merging_applies_both_rules_and_the_schedule_undoes_it() {
    // The first two merge only thanks to the setup. The fourth joins the third, and the fifth stays apart.
    let instance = instance(&[3], &[(0, 2, 10), (0, 1, 14), (0, 2, 30), (0, 5, 34), (0, 1, 36)]);
    let tasks: Vec<_> = shop_of(&instance).tasks.iter().map(|task| (task.time, task.due)).collect();
    assert_eq!(tasks, [(3, 11), (7, 34), (1, 36)]);
    let solution = solve(&instance, &settings("auto")).unwrap();
    let order: Vec<_> = solution.schedule.batches.iter().map(|batch| batch.jobs[0].0).collect();
    assert_eq!((order, solution.value), (vec![0, 1, 2, 3, 4], Quantity::from(-5).into()));
}

#[test]
fn the_decomposition_covers_the_lp_solution() {
    let (settings, mut mixed_families) = (settings("obip"), 0);
    for instance in generated("baker-magazine", 40, "-r1.0") {
        let (shop, run) = (shop_of(&instance), Run::new(&instance, &settings));
        let (batches, model) = OrderedBatches::build(&run, shop.clone(), Variant::Original).unwrap();
        let point = ovenbird_solver::solve_relaxation(&model, &run.engine_options()).unwrap().point.unwrap();
        let Decomposition(families) = Decomposition::new(&shop, &batches.spans, &point);
        for (span, share) in batches.spans.iter().zip(point) {
            let holders = families[span.family].iter().filter(|(way, _)| way.contains(span));
            assert!((holders.map(|(_, probability)| probability).sum::<f64>() - share).abs() < 1e-6);
        }
        for (family, ways) in shop.families.iter().zip(&families) {
            mixed_families += usize::from(ways.len() > 1);
            for (way, _) in ways {
                let mut tasks: Vec<usize> = way.iter().flat_map(|span| span.first..span.end).collect();
                tasks.sort_unstable();
                assert!(tasks.into_iter().eq(family.tasks.clone()));
            }
        }
    }
    assert!(mixed_families >= 8, "the solutions must be fractional for the test to mean anything");
}

#[test]
fn rounding_keeps_within_the_bound_of_theorem_3() {
    let settings = settings("soblp");
    for instance in generated("hinder-mason", 120, "-f") {
        let (shop, run) = (shop_of(&instance), Run::new(&instance, &settings));
        let Relaxed { value, decomposition, .. } = relax(&run, &shop, Variant::Simplified).unwrap();
        let lengths =
            shop.families.iter().map(|f| shop.work(f.tasks.clone()) + f.setup * f.tasks.len() as i64);
        let limit = value
            + (shop.span_count().ln() * lengths.map(|length| (length as f64).powi(2)).sum::<f64>()).sqrt();
        let (draws, mut random) = (1000, run.random(0));
        let plans: Vec<_> = (0..draws).map(|_| decomposition.draw(&shop, &mut random)).collect();
        let beyond = plans.iter().filter(|plan| lateness(plan) as f64 > limit).count();
        assert!(beyond as f64 <= f64::from(draws) / shop.span_count());
        // The theorem rests on each span being drawn as often as the decomposition says.
        for (way, probability) in decomposition.0.iter().flatten() {
            let hits = plans.iter().filter(|plan| way.iter().all(|span| plan.contains(span))).count();
            assert!((hits as f64 / f64::from(draws) - probability).abs() < 0.06);
        }
    }
}

#[test]
fn splitting_families_loses_no_task() {
    for count in 1..40 {
        let jobs: Vec<_> = (0..count).map(|job| (0, 1, 10 * job)).collect();
        let split = split_families(&shop_of(&instance(&[1], &jobs)));
        assert!(split.families.iter().flat_map(|family| family.tasks.clone()).eq(0..count as usize));
        assert!(
            split.families.iter().all(|family| family.tasks.len() as f64 <= f64::from(count).cbrt().ceil())
        );
    }
}

#[test]
fn counts_and_decimals_are_exact() {
    let jobs = [
        Job::new("a", 0.1).family("A").setup(0.25).due(0.6).count(3),
        Job::new("b", 0.2).family("B").setup(0.05).due(0.7).count(2),
        Job::new("c", 0.3).family("A").due(1.9),
    ];
    let instance = Instance::builder().capacity(1).jobs(jobs).build().unwrap();
    for method in ["auto", "obip", "cobip", "tibip"] {
        assert_eq!(proved(&instance, method), Quantity::from(0.3).into(), "{method}");
    }
}

#[test]
fn auto_proves_huge_numbers_that_the_models_refuse() {
    let small = &generated("baker-magazine", 30, "-f5-s100-100-r1.0")[0];
    let stretch = |job: &Job| Job {
        times: vec![job.times[0] * 100_000_000],
        setup: job.setup.map(|setup| setup * 100_000_000),
        due: job.due.map(|due| due * 100_000_000 + Quantity::from_millionths(1)),
        ..job.clone()
    };
    let huge = Instance::builder().capacity(1).jobs(small.jobs().iter().map(stretch)).build().unwrap();
    assert_eq!(
        proved(&huge, "auto"),
        proved(small, "auto") * 100_000_000 - Quantity::from_millionths(1).into()
    );
    for method in ["obip", "cobip", "tibip", "random-rounding"] {
        assert!(matches!(solve(&huge, &settings(method)), Err(Error::TooLarge(_))), "{method}");
    }
}

#[test]
fn every_method_answers_when_stopped_at_once() {
    let instance = &generated("hinder-mason", 18, "-f6")[0];
    for method in super::METHODS.iter().filter(|method| method.can_solve()) {
        let settings = settings(method.name());
        settings.stop.interrupt();
        let solution = solve(instance, &settings).unwrap();
        assert!(solution.bound < solution.value, "{}", method.name());
    }
}
