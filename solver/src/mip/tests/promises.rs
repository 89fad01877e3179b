//! Limits, statuses and exactness, on models too large or too odd to enumerate.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::mip::{Effort, Plan, Search};
use crate::{Error, Expression, Model, Options, Outcome, Status, Variable, sum, weighted_sum};

/// A knapsack with several capacities, which takes some hundred nodes.
fn knapsack(seed: u64) -> Model {
    let (mut random, mut model) = (Xoshiro256PlusPlus::seed_from_u64(seed), Model::new());
    let items: Vec<_> = (0..30).map(|_| model.add_column(Variable::binary())).collect();
    for _ in 0..5 {
        model.add_row(
            weighted_sum(items.iter().map(|&item| (item, random.random_range(1..100).into()))).at_most(700.0),
        );
    }
    let worth = |item| model.entries(item).map(|entry| entry.1).sum::<f64>();
    let gain =
        weighted_sum(items.iter().map(|&item| (item, worth(item) + f64::from(random.random_range(0..150)))));
    model.maximise(gain);
    model
}

fn solve(model: &Model, options: Options) -> Outcome {
    Search::new(model, &options).run().unwrap()
}

fn with_and_without_presolve(model: &Model) -> [Outcome; 2] {
    [true, false].map(|presolve| solve(model, Options { presolve, ..Options::default() }))
}

#[test]
fn one_thread_and_one_seed_give_one_result() {
    let [first, second] = [(); 2].map(|()| solve(&knapsack(1), Options { seed: 5, ..Options::default() }));
    assert!(first.nodes > 50, "{}", first.nodes);
    assert_eq!((first.point, first.nodes, first.iterations), (second.point, second.nodes, second.iterations));
}

#[test]
fn deep_trees_agree_however_they_are_searched() {
    for model in (0..4).map(knapsack) {
        let expected = solve(&model, Options::default());
        let bare = Plan { cuts: Effort::Off, heuristics: Effort::Off, ..Plan::default() };
        let plans = [
            (bare, 1),
            (Plan { solo_work: 0, ..Plan::default() }, 4),
            (Plan { node_memory: 0, solo_work: 0, ..bare }, 2),
        ];
        for (plan, threads) in plans {
            let options = Options { threads, ..Options::default() };
            let outcome = Search { plan, ..Search::new(&model, &options) }.run().unwrap();
            assert_eq!((outcome.status, outcome.value), (Status::Optimal, expected.value), "{plan:?}");
        }
    }
}

#[test]
fn past_the_memory_ceiling_few_nodes_stay_open() {
    let (model, options) =
        (knapsack(2), Options { node_limit: Some(300), presolve: false, ..Options::default() });
    let open = |bytes: usize| {
        let search =
            Search::new(&model, &options).cuts(Effort::Off).heuristics(Effort::Off).node_memory(bytes);
        let record = search.record();
        crate::mip::driver::explore(&search, &record).unwrap();
        record.open()
    };
    assert!(open(0) <= 31 && open(usize::MAX) > 60, "{} and {}", open(0), open(usize::MAX));
}

#[test]
fn a_limit_leaves_a_point_and_a_bound_on_either_side_of_the_optimum() {
    let model = knapsack(3);
    let optimum = solve(&model, Options::default()).value.unwrap();
    let by_nodes = solve(&model, Options { node_limit: Some(3), ..Options::default() });
    let by_gap = solve(&model, Options { gap: 0.05, ..Options::default() });
    assert_eq!(by_nodes.nodes, 3);
    assert!(by_gap.bound.unwrap() <= 1.05 * by_gap.value.unwrap());
    for outcome in [by_nodes, by_gap] {
        assert_eq!(outcome.status, Status::Feasible);
        assert!(outcome.value.unwrap() <= optimum && optimum <= outcome.bound.unwrap());
    }
}

#[test]
fn an_interrupt_returns_the_start_if_it_is_feasible() {
    let (model, options) = (knapsack(4), Options::default());
    options.stop.interrupt();
    let status = |start: Vec<f64>| Search::new(&model, &options).start(start).run().unwrap().status;
    assert_eq!(status(vec![0.0; 30]), Status::Feasible);
    for start in [vec![1.0; 30], vec![0.01; 30], vec![f64::NAN; 30], vec![0.0; 3]] {
        assert_eq!(status(start), Status::Unknown);
    }
}

#[test]
fn a_switch_that_is_almost_off_lets_nothing_through() {
    let mut model = Model::new();
    let switch = model.add_column(Variable::binary().cost(50.0));
    let [flow, other] = [0.0, 1000.0].map(|cost| model.add_column(Variable::non_negative().cost(cost)));
    model.add_row((flow - 1e8 * switch).at_most(0.0));
    model.add_row((flow + other).at_least(1.0));
    for outcome in with_and_without_presolve(&model) {
        assert_eq!((outcome.status, outcome.value), (Status::Optimal, Some(50.0)));
    }
}

#[test]
fn large_numbers_hide_neither_one_step_nor_one_unit_of_a_row() {
    for seed in 0..40 {
        let (mut random, mut model) = (Xoshiro256PlusPlus::seed_from_u64(seed), Model::new());
        let mut large = || 1e8 + f64::from(random.random_range(0..9));
        let data: Vec<(f64, f64)> = (0..9).map(|_| (large(), large())).collect();
        let items: Vec<_> = data.iter().map(|_| model.add_column(Variable::binary())).collect();
        let total = model.add_column(Variable::free().cost(1.0));
        let demand = 4e8 + 19.0;
        model.add_row(
            weighted_sum(items.iter().zip(&data).map(|(&item, data)| (item, data.0))).at_least(demand),
        );
        model.add_row(
            weighted_sum(items.iter().zip(&data).map(|(&item, data)| (item, data.1))).at_most(total),
        );
        let sums = |set: usize| {
            let chosen = data.iter().enumerate().filter(|(item, _)| set >> item & 1 == 1);
            chosen.fold((0.0, 0.0), |sum, (_, data)| (sum.0 + data.0, sum.1 + data.1))
        };
        let optimum = (0..1 << 9)
            .map(sums)
            .filter(|sum| sum.0 >= demand)
            .map(|sum| sum.1)
            .fold(f64::INFINITY, f64::min);
        let stepped = Search::new(&model, &Options::default()).objective_step(1.0).run().unwrap();
        for outcome in with_and_without_presolve(&model).into_iter().chain([stepped]) {
            assert_eq!(
                (outcome.status, outcome.value.map(f64::round)),
                (Status::Optimal, Some(optimum)),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn an_unbounded_relaxation_means_unbounded_only_if_there_is_a_point() {
    for (side, status) in [(2.0, Status::Unbounded), (1.0, Status::Infeasible)] {
        let mut model = Model::new();
        model.add_column(Variable::integer(0.0, f64::INFINITY).cost(-1.0));
        let [x, y] = [(); 2].map(|()| model.add_column(Variable::integer(0.0, 20.0)));
        model.add_row((2.0 * x - 4.0 * y).equals(side));
        for outcome in with_and_without_presolve(&model) {
            assert_eq!((outcome.status, outcome.value, outcome.bound), (status, None, None));
        }
    }
}

#[test]
fn empty_models_and_empty_ranges_have_answers() {
    let mut model = Model::new();
    model.minimise(2.5);
    for outcome in with_and_without_presolve(&model) {
        assert_eq!((outcome.status, outcome.value), (Status::Optimal, Some(2.5)));
    }
    let mut broken_row = model.clone();
    broken_row.add_row(Expression::default().at_least(1.0));
    let narrow = model.add_column(Variable::integer(0.2, 0.8));
    model.add_row(sum([narrow]).at_most(5.0));
    for outcome in [model, broken_row].iter().flat_map(with_and_without_presolve) {
        assert_eq!(outcome.status, Status::Infeasible);
    }
}

#[test]
fn options_without_a_meaning_are_refused() {
    let (model, plain) = (knapsack(0), Options::default());
    let (gap, cutoff) =
        (Options { gap: -1.0, ..plain.clone() }, Options { cutoff: Some(f64::NAN), ..plain.clone() });
    for search in [
        Search::new(&model, &gap),
        Search::new(&model, &cutoff),
        Search::new(&model, &plain).objective_step(0.0),
    ] {
        assert!(matches!(search.run(), Err(Error::InvalidOption(_))));
    }
}

#[test]
fn proximity_search_improves_a_start_step_by_step() {
    let (model, options) = (knapsack(5), Options::default());
    let values = std::sync::Mutex::new(Vec::new());
    let search = Search::new(&model, &options).start(vec![0.0; 30]).on_progress(|now| {
        values.lock().unwrap().extend(now.new_point.map(|point| point.iter().sum::<f64>()));
    });
    let outcome = search.run_proximity().unwrap();
    assert_eq!((outcome.status, outcome.value), (Status::Optimal, solve(&model, options.clone()).value));
    // Branch-and-cut would leap to a full knapsack at once.
    let item_counts = values.into_inner().unwrap();
    assert!(item_counts.len() > 6 && item_counts[1] <= 2.0, "{item_counts:?}");
}
