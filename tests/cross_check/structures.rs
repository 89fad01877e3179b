//! Models with a structure that a technique of the tree is made for.

use ovenbird::solver::{Model, Options, Profiler, Variable, weighted_sum};
use rand::{Rng, SeedableRng};

use crate::mips::compare_with_highs;
use crate::support::networks::{fixed_charge_network, modular_network};
use crate::support::program::Random;
use crate::support::seeds;

fn with_and_without_presolve(model: &Model, options: &Options) -> impl Iterator<Item = (Model, Options)> {
    [true, false].into_iter().map(|presolve| {
        let mut options = options.clone();
        options.presolve = presolve;
        (model.clone(), options)
    })
}

/// The engine's own tests show that these generators give dicuts and cut-set inequalities.
#[test]
#[ignore = "needs HiGHS: run tests/run"]
fn networks_agree_with_highs() {
    for seed in seeds(20) {
        for model in [fixed_charge_network(seed, 12), modular_network(seed, 6)] {
            compare_with_highs(with_and_without_presolve(&model, &Options::default()), seed);
        }
    }
}

/// Thousands of clauses that a hidden point meets. Odd seeds add one that it breaks, which seldom leaves a point.
fn clauses(seed: u64) -> Model {
    let (random, mut model) = (&mut Random::seed_from_u64(seed), Model::new());
    let mut add =
        |_| (model.add_column(Variable::binary().cost(random.random_range(-5..5).into())), random.random());
    let hidden: Vec<(_, bool)> = (0..60).map(&mut add).collect();
    let mut must_break = seed % 2 == 1;
    while model.rows().len() < 10_000 {
        let first = random.random_range(0..hidden.len() - 2);
        let second = random.random_range(first + 1..hidden.len() - 1);
        let places = [first, second, random.random_range(second + 1..hidden.len())];
        let literals = places.map(|place| (hidden[place], random.random::<bool>()));
        if literals.iter().any(|&((_, value), wanted)| value == wanted) || std::mem::take(&mut must_break) {
            let terms = literals.map(|((column, _), wanted)| (column, if wanted { 1.0 } else { -1.0 }));
            let negated = literals.iter().filter(|literal| !literal.1).count();
            model.add_row(weighted_sum(terms).at_least(1.0 - negated as f64));
        }
    }
    model
}

#[test]
#[ignore = "needs HiGHS: run tests/run"]
fn the_clause_search_agrees_with_highs() {
    for seed in seeds(4) {
        let mut options = Options::default();
        options.profiler = Profiler::on();
        compare_with_highs(with_and_without_presolve(&clauses(seed), &options), seed);
        assert!(options.profiler.costs().iter().any(|cost| cost.0 == "clause-search"), "seed {seed}");
    }
}
