mod audit;
mod large;

use proptest::prelude::*;

use super::annealing::anneal;
use super::batch_then_sequence::fixed_batches;
use super::bounds::Bounds;
use super::greedy::IteratedGreedy;
use super::shop::Shop;
use super::{first_fit, pairs, permutation};
use crate::enumerate::optimum;
use crate::run::Run;
use crate::testing::{config, settings, solve};
use crate::{Error, Flow, Instance, InstanceSet, Job, Objective, Problem, Quantity, Value, bound};

const OBJECTIVES: [Objective; 2] = [Objective::Makespan, Objective::WeightedCompletion];

fn build(jobs: &[Job], capacity: impl Into<Quantity>, flow: Flow, objective: Objective) -> Instance {
    Instance::builder()
        .capacity(capacity)
        .flow(flow)
        .objective(objective)
        .jobs(jobs.to_vec())
        .build()
        .unwrap()
}

fn jobs_of<const STAGES: usize>(times: &[[i32; STAGES]]) -> Vec<Job> {
    times.iter().enumerate().map(|(job, &times)| Job::staged(job.to_string(), times)).collect()
}

/// Times far apart make the looser rules pay. Sizes and weights may be 0, and times have halves.
fn instances(most_jobs: usize, most_stages: usize) -> impl Strategy<Value = Instance> {
    let time = prop_oneof![1..=4, 1..=40].prop_map(|halves| f64::from(halves) / 2.0);
    let job = (prop::collection::vec(time, most_stages), prop_oneof![Just(1), 0..=3], 0..=4);
    let rules = (prop::sample::select(Flow::ALL), prop::sample::select(&OBJECTIVES));
    (prop::collection::vec(job, 1..=most_jobs), 2..=most_stages, 1..=4, rules).prop_map(
        |(jobs, stages, capacity, (flow, objective))| {
            let job = |(index, (times, size, weight)): (usize, (Vec<f64>, i32, i32))| {
                Job::staged(index.to_string(), times.into_iter().take(stages))
                    .size(size.min(capacity))
                    .weight(weight)
            };
            build(&jobs.into_iter().enumerate().map(job).collect::<Vec<_>>(), capacity, flow, objective)
        },
    )
}

fn generated(jobs: usize, class: &str) -> Instance {
    let classes = InstanceSet::named("flow-shop").unwrap().generate(1, Some(jobs)).unwrap();
    classes.into_iter().find(|(name, _)| name.ends_with(class)).unwrap().1
}

fn shop_of(instance: &Instance) -> Shop {
    Shop::of(&Run::new(instance, &settings("auto")))
}

fn proved(instance: &Instance, method: &str) -> Value {
    let solution = solve(instance, &settings(method)).unwrap();
    assert!(solution.is_optimal() && solution.warnings.is_empty(), "{method}: {solution:?}");
    solution.value
}

/// What an exact search finds with no schedule and no cutoff to start from.
fn searched(instance: &Instance, by_pairs: bool) -> Value {
    let (settings, shop) = (settings("auto"), shop_of(instance));
    let (run, bounds) = (Run::new(instance, &settings), Bounds::new(&shop));
    let bound = if by_pairs {
        let mut search = pairs::Search::new(&run, &shop, shop.strictest_equal(instance.flow())).unwrap();
        (0..1000).find_map(|_| search.search(&run, 100_000).unwrap()).unwrap()
    } else {
        permutation::Search::new(&run, &shop, &bounds).unwrap().search(&run, u64::MAX).unwrap().cutoff
    };
    assert_eq!(run.value(), Some(shop.unit * bound));
    shop.unit * bound
}

fn whole(value: i32) -> Value {
    Quantity::from(value).into()
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn auto_and_its_searches_agree_with_enumeration(instance in instances(5, 4)) {
        prop_assert_eq!(instance.problem(), Problem::FlowShop);
        let best = optimum(&instance);
        prop_assert_eq!(proved(&instance, "auto"), best);
        prop_assert_eq!(searched(&instance, true), best);
        if instance.flow() == Flow::Permutation {
            prop_assert_eq!(searched(&instance, false), best);
        }
    }

    #[test]
    fn the_two_searches_agree_beyond_enumeration(instance in instances(7, 6)) {
        let instance = build(instance.jobs(), instance.capacity(0), Flow::Permutation, instance.objective());
        prop_assert_eq!(searched(&instance, true), searched(&instance, false));
    }
}

proptest! {
    #![proptest_config(config(120))]

    #[test]
    fn the_mip_agrees_with_enumeration(instance in instances(4, 3)) {
        prop_assert_eq!(proved(&instance, "flow-mip"), optimum(&instance));
    }

    #[test]
    fn bounds_and_heuristics_enclose_the_optimum(instance in instances(4, 4)) {
        let best = optimum(&instance);
        for method in ["single-stage", "flow-mip"] {
            prop_assert!(bound(&instance, &settings(method)).unwrap() <= best.to_f64() + 1e-6, "{}", method);
        }
        for method in ["first-fit", "batch-then-sequence"] {
            let solution = solve(&instance, &settings(method)).unwrap();
            prop_assert!(solution.bound <= best && best <= solution.value, "{}", method);
        }
    }

    #[test]
    fn batch_then_sequence_finds_the_best_order_of_its_batches(instance in instances(5, 4)) {
        let as_job = |batch: &Vec<usize>| {
            let time = |stage: usize| batch.iter().map(|&job| instance.jobs()[job].times[stage]).max().unwrap();
            let weight: Quantity = batch.iter().map(|&job| instance.weight(job)).sum();
            Job::staged(batch[0].to_string(), (0..instance.stages()).map(time)).weight(weight)
        };
        let jobs: Vec<Job> = fixed_batches(&shop_of(&instance)).iter().map(as_job).collect();
        let best = optimum(&build(&jobs, 1, instance.flow(), instance.objective()));
        prop_assert_eq!(solve(&instance, &settings("batch-then-sequence")).unwrap().value, best);
    }
}

#[test]
fn the_papers_single_machine_example() {
    let jobs = jobs_of(&[2, 4, 6, 6, 8, 2, 4, 10, 4, 2].map(|time| [time]));
    for (capacity, values) in [(3, [22, 90]), (4, [16, 88])] {
        for (objective, value) in OBJECTIVES.into_iter().zip(values) {
            let instance = build(&jobs, capacity, Flow::Permutation, objective);
            // With one stage it is no flow shop to `auto`, so the flow shop's own search is asked as well.
            assert_eq!(searched(&instance, false), whole(value));
            let mut settings = settings("auto");
            let stop = settings.stop.clone();
            settings.on_progress = Some(std::sync::Arc::new(move |now: &crate::Progress| {
                if now.value == Some(whole(value)) {
                    stop.interrupt();
                }
            }));
            assert_eq!(solve(&instance, &settings).unwrap().value, whole(value));
        }
    }
}

#[test]
fn the_papers_four_job_example() {
    let jobs = jobs_of(&[[1, 6, 3, 7], [9, 10, 8, 5], [8, 9, 2, 8], [3, 5, 7, 9]]);
    for &flow in Flow::ALL {
        for method in ["auto", "flow-mip"] {
            assert_eq!(proved(&build(&jobs, 2, flow, Objective::Makespan), method), whole(38));
        }
    }
}

#[test]
fn each_looser_rule_can_pay() {
    let jobs = jobs_of(&[[3, 2, 3, 20], [20, 2, 15, 10], [3, 2, 15, 10], [2, 20, 20, 2]]);
    for (&flow, best) in Flow::ALL.iter().zip([67, 64, 57].map(whole)) {
        let instance = build(&jobs, 2, flow, Objective::Makespan);
        assert_eq!([optimum(&instance), proved(&instance, "auto"), proved(&instance, "flow-mip")], [best; 3]);
    }
}

#[test]
fn a_ceiling_below_the_optimum_proves_itself_and_no_more() {
    let (instance, settings) = (generated(6, "m5-c2-inconsistent"), settings("auto"));
    let (shop, run) = (shop_of(&instance), Run::new(&instance, &settings));
    shop.offer_sequence(&run, &fixed_batches(&shop)).unwrap();
    let best = proved(&instance, "auto").raw() / shop.unit.raw();
    for (ceiling, bound) in [(best - 2, best - 2), (best + 2, best)] {
        let mut probe = pairs::Search::new(&run, &shop, Flow::Inconsistent).unwrap().below(ceiling);
        assert_eq!(probe.search(&run, u64::MAX).unwrap(), Some(bound));
    }
}

#[test]
fn the_heuristics_improve_on_first_fit_at_scale() {
    let large = generated(200, "m10-c3-inconsistent");
    for objective in OBJECTIVES {
        let (instance, settings) = (build(large.jobs(), 3, Flow::Inconsistent, objective), settings("auto"));
        let (shop, run) = (shop_of(&instance), Run::new(&instance, &settings));
        let start = first_fit::offer_lists(&run, &shop, &Bounds::new(&shop)).unwrap();
        let first_fit = shop.cutoff(&run);
        let plan = vec![start.clone(); shop.stages];
        anneal(&run, &shop, Flow::Inconsistent, plan, 10_000_000, &mut run.random(0)).unwrap();
        let annealed = shop.cutoff(&run);
        IteratedGreedy::new(&run, &shop, &start).search(5_000_000).unwrap();
        assert!(shop.cutoff(&run) < annealed && annealed < first_fit);
    }
}

#[test]
fn auto_proves_huge_numbers_that_the_models_refuse() {
    let small = generated(4, "m4-c2-inconsistent");
    let stretch = |job: &Job| {
        let times = job.times.iter().map(|&time| time * 1_000_000_000 + Quantity::from_millionths(1));
        Job::staged(&job.name, times).weight(1e6 + job.times[0].to_f64() / 1e6).size(4e11)
    };
    let jobs: Vec<Job> = small.jobs().iter().map(stretch).collect();
    for (&flow, objective) in Flow::ALL.iter().flat_map(|flow| OBJECTIVES.map(|objective| (flow, objective)))
    {
        let huge = build(&jobs, 1e12, flow, objective);
        assert_eq!(proved(&huge, "auto"), optimum(&huge));
        assert_eq!(searched(&huge, true), optimum(&huge));
        assert!(matches!(solve(&huge, &settings("flow-mip")), Err(Error::TooLarge(_))));
    }
}

#[test]
fn every_method_answers_when_stopped_at_once() {
    let instance = generated(20, "m5-c2-consistent");
    for method in super::METHODS.iter().filter(|method| method.can_solve()) {
        let settings = settings(method.name());
        settings.stop.interrupt();
        let solution = solve(&instance, &settings).unwrap();
        assert!(Value::ZERO < solution.bound && solution.bound < solution.value, "{}", method.name());
    }
}
