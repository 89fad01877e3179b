//! Small random models, and their feasible points by enumeration.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::mip::problem::{Fit, fit};
use crate::{Column, LpLimits, LpStatus, Model, Options, Simplex, Variable, sum, weighted_sum};

type Random = Xoshiro256PlusPlus;

fn whole(random: &mut Random, least: i32, most: i32) -> f64 {
    random.random_range(least..=most).into()
}

fn some(random: &mut Random, columns: &[Column], share: f64) -> Vec<Column> {
    columns.iter().copied().filter(|_| random.random_bool(share)).collect()
}

/// A bounded model of one of four kinds, by the seed. Most are feasible.
pub(super) fn model(seed: u64) -> Model {
    let random = &mut Random::seed_from_u64(seed);
    let mut model = Model::new();
    [knapsacks, conflicts, general_integers, fixed_charges][seed as usize % 4](&mut model, random);
    if random.random_bool(0.3) {
        let gain = weighted_sum(model.columns().map(|column| (column, -model.cost(column))));
        model.maximise(gain + whole(random, -50, 50) / 4.0);
    }
    model
}

fn knapsacks(model: &mut Model, random: &mut Random) {
    let items: Vec<_> =
        (0..11).map(|_| model.add_column(Variable::binary().cost(whole(random, -40, 5)))).collect();
    for _ in 0..random.random_range(2..6) {
        let terms: Vec<_> =
            some(random, &items, 0.7).into_iter().map(|item| (item, whole(random, -8, 30))).collect();
        let capacity = (terms.iter().map(|term| term.1).sum::<f64>() * 0.45).round();
        let least = if random.random_bool(0.3) { capacity - whole(random, 0, 6) } else { f64::NEG_INFINITY };
        model.add_row(weighted_sum(terms).between(least, capacity));
    }
}

fn conflicts(model: &mut Model, random: &mut Random) {
    let items: Vec<_> =
        (0..11).map(|_| model.add_column(Variable::binary().cost(whole(random, -9, -4)))).collect();
    for (place, &item) in items.iter().enumerate() {
        for other in some(random, &items[..place], 0.35) {
            model.add_row(if random.random_bool(0.9) {
                (item + other).at_most(1.0)
            } else {
                (item - other).at_most(0.0)
            });
        }
    }
    for _ in 0..random.random_range(0..3) {
        model.add_row(sum(some(random, &items, 0.4)).between(1.0, whole(random, 1, 2)));
    }
}

fn general_integers(model: &mut Model, random: &mut Random) {
    let mut inside = Vec::new();
    for _ in 0..5 {
        let lower = whole(random, -4, 2);
        let variable = Variable::integer(lower, lower + 4.0).priority(random.random_range(0..2));
        model.add_column(variable.cost(whole(random, -30, 30) / 10.0));
        inside.push(lower + whole(random, 0, 8) / 2.0);
    }
    let columns: Vec<_> = model.columns().collect();
    for _ in 0..random.random_range(2..6) {
        let unit = if random.random_bool(0.3) { 0.1 } else { 1.0 };
        let terms: Vec<_> =
            some(random, &columns, 0.8).into_iter().map(|x| (x, unit * whole(random, -9, 9))).collect();
        let level: f64 = terms.iter().map(|term| term.1 * inside[term.0.index()]).sum();
        let row = weighted_sum(terms);
        model.add_row(if random.random_bool(0.15) {
            row.equals(level.round())
        } else {
            row.at_most(level + unit)
        });
    }
}

/// Flows that switches allow, some through big-M rows, with balances and a shared capacity.
fn fixed_charges(model: &mut Model, random: &mut Random) {
    let mut flows = Vec::new();
    for _ in 0..6 {
        let switch = model.add_column(Variable::binary().cost(whole(random, 5, 60)));
        let flow = model.add_column(Variable::continuous(0.0, 40.0).cost(whole(random, 0, 30) / 7.0));
        let most = if random.random_bool(0.25) { 1e7 } else { whole(random, 5, 30) };
        model.add_row((flow - most * switch).at_most(0.0));
        flows.push(flow);
    }
    for _ in 0..random.random_range(1..4) {
        let signed = |flow| (flow, if random.random_bool(0.8) { 1.0 } else { -1.0 });
        let balance = weighted_sum(
            flows
                .iter()
                .copied()
                .map(signed)
                .collect::<Vec<_>>()
                .into_iter()
                .filter(|_| random.random_bool(0.7)),
        );
        let demand = whole(random, 4, 60) / 2.0;
        model.add_row(if random.random_bool(0.5) {
            balance.equals(demand)
        } else {
            balance.at_least(demand)
        });
    }
    let trucks = model.add_column(Variable::integer(0.0, 2.0).cost(whole(random, 1, 20)));
    model.add_row((sum(some(random, &flows, 0.5)) - 13.5 * trucks).at_most(2.0));
}

/// For each feasible choice of the integers, the best point.
pub(super) fn feasible_points(model: &Model) -> Vec<Vec<f64>> {
    let integers: Vec<_> = model.columns().filter(|&column| model.is_integer(column)).collect();
    let mut simplex =
        (integers.len() < model.columns().len()).then(|| Simplex::new(model, &Options::default()).unwrap());
    let mut choice: Vec<f64> = model.columns().map(|column| model.bounds(column).0).collect();
    let mut points = Vec::new();
    loop {
        let point = simplex.as_mut().map_or(Some(choice.clone()), |simplex| {
            integers.iter().for_each(|&x| simplex.set_bounds(x, choice[x.index()], choice[x.index()]));
            (simplex.solve(LpLimits::default()) == LpStatus::Optimal).then(|| simplex.values().to_vec())
        });
        points.extend(point.filter(|point| fit(model, point) == Fit::Exact));
        let Some(place) = integers.iter().position(|&x| choice[x.index()] < model.bounds(x).1) else {
            return points;
        };
        choice[integers[place].index()] += 1.0;
        integers[..place].iter().for_each(|&x| choice[x.index()] = model.bounds(x).0);
    }
}

/// The best objective, by enumeration.
pub(super) fn optimum(model: &Model) -> Option<f64> {
    let sign = model.sense().sign();
    feasible_points(model)
        .iter()
        .map(|point| sign * model.objective_at(point))
        .reduce(f64::min)
        .map(|best| sign * best)
}
