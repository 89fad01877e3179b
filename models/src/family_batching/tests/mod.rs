//! Every method against enumeration and the papers' examples.

mod audit;

use proptest::prelude::*;

use super::*;
use crate::enumerate::optimum;
use crate::testing::{config, settings, solve};
use crate::{Instance, InstanceSet, Job, Objective, Problem, Quantity, Value, bound, verify};

/// From each job's family, time, size, weight and count.
pub(super) fn instance(capacity: f64, jobs: &[(usize, f64, f64, f64, u64)]) -> Instance {
    let job = |(number, &(family, time, size, weight, count)): (usize, &(usize, f64, f64, f64, u64))| {
        Job::new(number.to_string(), time).family(family.to_string()).size(size).weight(weight).count(count)
    };
    let builder = Instance::builder().objective(Objective::WeightedCompletion).capacity(capacity);
    builder.jobs(jobs.iter().enumerate().map(job)).build().unwrap()
}

/// Up to `most` jobs with zero sizes, zero weights, ties, decimals and copies.
pub(super) fn instances(most: u64) -> impl Strategy<Value = Instance> {
    let job = (0..3_usize, 0..=8_u8, 0..=9_u8, prop::sample::select(vec![1, 1, 1, 2, 3]));
    let jobs = prop::collection::vec(job, 1..=most as usize);
    let shop = (1..=3_usize, [1..=3_u8, 1..=3, 1..=3], 8..=13_u8, prop::sample::select(vec![1.0, 0.1]));
    (jobs, shop).prop_map(move |(drawn, (families, times, capacity, step))| {
        let (mut left, mut jobs, scaled) = (most, Vec::new(), |number| step * f64::from(number));
        for (family, size, weight, count) in drawn {
            let (family, count) = (family % families, left.min(count));
            left -= count;
            jobs.extend(
                (count > 0).then(|| (family, scaled(times[family]), scaled(size), scaled(weight), count)),
            );
        }
        instance(scaled(capacity), &jobs)
    })
}

pub(super) fn generated(set: &str, seed: u64, jobs: usize) -> Vec<(String, Instance)> {
    InstanceSet::named(set).unwrap().generate(seed, Some(jobs)).unwrap()
}

fn names(can: fn(&Method) -> bool) -> impl Iterator<Item = &'static str> {
    METHODS.iter().filter(move |method| can(method)).map(Method::name)
}

fn is_exact(method: &Method) -> bool {
    method.can_export() || ["auto", "branch-and-price"].contains(&method.name())
}

fn example_1() -> Instance {
    let jobs =
        [(0, 20.0, 1.0), (0, 20.0, 1.0), (0, 11.0, 3.0), (0, 10.0, 3.0), (1, 10.0, 2.0), (1, 20.0, 2.0)];
    instance(4.0, &jobs.map(|(family, weight, size)| (family, 1.0, size, weight, 1)))
}

/// With no start to hide behind, the model's optimum and its decoding must both be right.
fn assert_model_is_exact<F: Formulation>(instance: &Instance) {
    let (settings, best) = (settings("auto"), optimum(instance));
    let run = Run::new(instance, &settings);
    let (formulation, model) = match F::build(&run) {
        // The shortlists' own bounds may close the gap.
        Err(Error::Stopped) => return assert_eq!(run.value(), Some(best)),
        built => built.unwrap(),
    };
    let mut options = run.engine_options();
    options.stop = settings.stop.clone();
    let outcome = ovenbird_solver::solve(&model, &options).unwrap();
    assert_eq!(formulation.unit() * outcome.value.unwrap().round() as i128, best);
    let schedule = formulation.decode(&run, &outcome.point.unwrap());
    let verdict = verify(instance, &schedule);
    assert_eq!((verdict.violations.len(), verdict.value), (0, best));
    if let Some(point) = formulation.encode(&run, &schedule) {
        assert!(model.is_feasible(&point));
        assert_eq!(formulation.unit() * model.objective_at(&point).round() as i128, best);
    }
}

#[test]
fn a_shortlist_counts_each_run_of_a_repeated_batch() {
    let jobs = [
        Job::new("a", 3).family("A").size(5).weight(3).count(2),
        Job::new("b", 2).family("B").size(3).weight(2).count(3),
    ];
    let instance = Instance::builder().capacity(8).jobs(jobs).build().unwrap();
    assert_model_is_exact::<RatioClasses<true>>(&instance);
}

proptest! {
    #![proptest_config(config(40))]
    #[test]
    fn the_strong_models_have_the_optimum(instance in instances(8)) {
        assert_model_is_exact::<RatioClasses<false>>(&instance);
        assert_model_is_exact::<RatioClasses<true>>(&instance);
        assert_model_is_exact::<SetPartitioning<EveryPeriod>>(&instance);
        assert_model_is_exact::<SetPartitioning<SumsOfTimes>>(&instance);
        assert_model_is_exact::<SetPartitioning<Undominated>>(&instance);
        assert_model_is_exact::<TimeIndexed<Undominated, false>>(&instance);
        assert_model_is_exact::<TimeIndexed<Undominated, true>>(&instance);
    }

    #[test]
    fn the_weak_models_have_the_optimum(instance in instances(4)) {
        assert_model_is_exact::<Assignment>(&instance);
        assert_model_is_exact::<TimeIndexed<EveryPeriod, false>>(&instance);
        assert_model_is_exact::<TimeIndexed<SumsOfTimes, true>>(&instance);
        assert_model_is_exact::<BigM<SumsOfTimes>>(&instance);
        assert_model_is_exact::<Positions>(&instance);
    }

    #[test]
    fn every_method_brackets_the_optimum_and_the_exact_ones_prove_it(instance in instances(5)) {
        prop_assert_eq!(instance.problem(), Problem::FamilyBatching);
        let best = optimum(&instance);
        for method in METHODS.iter().filter(|method| method.can_solve()) {
            let solution = solve(&instance, &settings(method.name())).unwrap();
            prop_assert!(solution.bound <= best && best <= solution.value, "{}", method.name());
            prop_assert!(solution.is_optimal() || !is_exact(method), "{}", method.name());
        }
        for method in names(Method::can_bound) {
            prop_assert!(bound(&instance, &settings(method)).unwrap() <= best.to_f64() + 1e-6, "{method}");
        }
    }

    #[test]
    fn column_generation_reaches_the_relaxation_over_all_columns(instance in instances(9)) {
        let settings = settings("spf");
        let listed = formulation::relaxation::<SetPartitioning<EveryPeriod>>(&Run::new(&instance, &settings));
        prop_assert!((bound(&instance, &settings).unwrap() - listed.unwrap()).abs() < 1e-5);
    }
}

#[test]
fn yangs_example_1_costs_173() {
    for method in names(is_exact) {
        let solution = solve(&example_1(), &settings(method)).unwrap();
        assert_eq!(
            (solution.value, solution.bound),
            (Quantity::from(173).into(), Quantity::from(173).into())
        );
    }
}

#[test]
fn the_time_indexed_methods_prove_the_classes_with_30_jobs() {
    for (name, instance) in generated("k2008", 1, 30) {
        let best = solve(&instance, &settings("auto")).unwrap().value;
        for method in ["spf", "branch-and-price", "tif"] {
            let solution = solve(&instance, &settings(method)).unwrap();
            assert_eq!((solution.value, solution.bound), (best, best), "{method} on {name}");
        }
    }
}

#[test]
fn a_family_too_large_for_dominance_keeps_the_whole_model() {
    // The sets of jobs have room for 127, and each job fills a batch.
    for count in [127, 128] {
        let instance = instance(3.0, &[(0, 1.0, 2.0, 1.0, count), (1, 1.0, 3.0, 2.0, 1)]);
        let settings = settings("spf");
        let run = Run::new(&instance, &settings);
        let view = View::separate(&run, "spf").unwrap();
        let starts = |lists: Vec<Vec<candidates::Candidate>>| {
            lists.iter().flatten().map(|batch| batch.starts.len()).sum()
        };
        assert_eq!(candidates::list(&run, &view).map(starts), (count == 127).then_some(128_usize));
    }
}

#[test]
fn split_jobs_fills_example_1() {
    // Family A fills 20 + 20 + 11·2/3 and 11/3 + 10, and family B fills 30.
    let filled = (40.0 + 22.0 / 3.0) + 2.0 * 30.0 + 3.0 * (11.0 / 3.0 + 10.0);
    assert!((bound(&example_1(), &settings("split-jobs")).unwrap() - filled).abs() < 1e-9);
}

#[test]
fn greedy_nears_twice_the_optimum_on_dobsons_worst_case() {
    let (delta, epsilon) = (0.001, 0.001);
    let jobs = [(0.5, 0.5), (delta, delta * (1.0 - epsilon)), (0.5, 0.5 * (1.0 - 2.0 * epsilon))];
    let ratio = |families: usize| {
        let of = |family| jobs.map(|(size, weight)| (family, 1.0, size, weight, 1));
        let instance = instance(1.0, &(0..families).flat_map(of).collect::<Vec<_>>());
        let [greedy, best] = ["greedy", "auto"].map(|method| solve(&instance, &settings(method)).unwrap());
        assert!(best.is_optimal());
        greedy.value.to_f64() / best.value.to_f64()
    };
    let ratios = [2, 10, 100].map(ratio);
    assert!(ratios.is_sorted() && ratios[0] < 1.7 && (1.98..2.0).contains(&ratios[2]), "{ratios:?}");
}

#[test]
fn generalized_assignment_improves_on_its_greedy_start() {
    let total = |method| -> Value {
        generated("h2017", 1, 40).iter().map(|(_, case)| solve(case, &settings(method)).unwrap().value).sum()
    };
    assert!(total("generalized-assignment").to_f64() < 0.99 * total("greedy").to_f64());
}

#[test]
fn billions_of_copies_take_a_few_batches() {
    let jobs = [
        (0, 2.0, 3.0, 5.0, 3_000_000_001),
        (0, 2.0, 7.0, 4.0, 2_000_000_000),
        (1, 3.0, 4.0, 1.0, 999_999_999),
    ];
    let instance = instance(10.0, &jobs);
    for method in ["auto", "greedy", "successive-knapsack"] {
        let solution = solve(&instance, &settings(method)).unwrap();
        assert!(solution.schedule.batches.len() < 20, "{method}");
        assert!(solution.gap() < 1e-3 || method != "auto", "{}", solution.gap());
    }
    for method in names(Method::can_export).chain(["branch-and-price", "generalized-assignment"]) {
        assert!(matches!(solve(&instance, &settings(method)), Err(Error::TooLarge(_))), "{method}");
    }
}

#[test]
fn auto_proves_the_largest_and_the_finest_numbers() {
    let jobs = [
        (0, 9_000_000.000_001, 6e11, 8_000_000_000.5, 1),
        (0, 9_000_000.000_001, 400_000_000_000.5, 0.000_001, 2),
        (0, 9_000_000.000_001, 399_999_999_999.5, 7e9, 2),
        (1, 0.000_001, 1e12, 0.000_003, 2),
    ];
    let instance = instance(1e12, &jobs);
    let solution = solve(&instance, &settings("auto")).unwrap();
    assert_eq!((solution.value, solution.bound), (optimum(&instance), optimum(&instance)));
    assert!(matches!(solve(&instance, &settings("abf")), Err(Error::TooLarge(_))));
}

#[test]
fn no_method_overfills_a_batch_by_a_millionth() {
    let instance =
        instance(10.0, &[(0, 1.0, 5.000_001, 3.0, 1), (0, 1.0, 5.0, 2.0, 1), (0, 1.0, 6.0, 1.0, 1)]);
    for method in names(Method::can_solve) {
        match solve(&instance, &settings(method)) {
            Ok(solution) => assert_eq!(solution.value, optimum(&instance), "{method}"),
            Err(refusal) => assert!(refusal.to_string().contains("round the sizes"), "{method}: {refusal}"),
        }
    }
}

#[test]
fn auto_proves_a_thousand_small_families() {
    let job = |number: u32| {
        let (family, mixed) = (number as usize % 1000, number.wrapping_mul(2_654_435_761) >> 8);
        (family, (5 + family % 23) as f64, f64::from(1 + mixed % 10), f64::from(1 + mixed / 10 % 10), 1)
    };
    let instance = instance(10.0, &(0..4000).map(job).collect::<Vec<_>>());
    assert!(solve(&instance, &settings("auto")).unwrap().is_optimal());
}

#[test]
fn a_model_that_is_too_large_is_refused_with_its_size() {
    let (_, instance) = &generated("k2008", 1, 400)[1];
    let Err(Error::TooLarge(message)) = solve(instance, &settings("spf")) else { panic!("not refused") };
    assert!(message.contains("`spf`") && message.contains("columns"), "{message}");
}

#[test]
fn every_method_answers_when_the_time_is_already_up() {
    let (_, instance) = &generated("k2008", 1, 20)[0];
    for method in names(Method::can_solve) {
        let settings = settings(method);
        settings.stop.interrupt();
        assert!(!solve(instance, &settings).unwrap().is_optimal(), "{method}");
    }
}
