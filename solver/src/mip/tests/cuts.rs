//! No cut removes a known optimum, nor any other feasible point.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::random;
use crate::mip::cuts::{Pool, Separator};
use crate::mip::domain::{Domain, Inequalities};
use crate::mip::problem::{Problem, activity, minimising};
use crate::mip::relaxation::Relaxation;
use crate::mip::{Effort, Family, Plan, Search};
use crate::support::networks::{fixed_charge_network, modular_network};
use crate::support::seeds;
use crate::{LpLimits, LpStatus, Model, Options, Status, Variable, weighted_sum};

const MODELS: u64 = 240;
const ROUNDS: usize = 6;

/// Runs rounds of separation, checks every cut at every point, and counts the cuts.
fn check_rounds(model: &Model, families: &'static [Family], points: &[Vec<f64>]) -> usize {
    let (problem, options) = (Problem::new(minimising(model)), Options::default());
    let inequalities = Inequalities::new(&problem);
    let mut domain = Domain::new(&problem.model, &inequalities);
    let mut lp = Relaxation::new(&problem, &options).unwrap();
    let search = Search { plan: Plan { families, ..Plan::default() }, ..Search::new(model, &options) };
    let (mut separator, mut pool, mut count) = (Separator::new(&problem, &search, 0, 1), Pool::default(), 0);
    domain.propagate().unwrap();
    domain.commit();
    for _ in 0..ROUNDS {
        lp.follow(&mut domain, false);
        assert_eq!(lp.solve(LpLimits::default()), LpStatus::Optimal);
        let integers = problem.integers.iter().map(|&column| (column, lp.simplex.values()[column]));
        let fractional: Vec<_> = integers.filter(|(_, value)| (value - value.round()).abs() > 1e-6).collect();
        separator.probe(&mut domain, &fractional, &options.stop).unwrap();
        let cuts = separator.separate(&problem, &mut lp, &domain, &fractional, &options.stop);
        for row in cuts.iter().map(|cut| &cut.row) {
            assert!(activity(&row.terms, lp.simplex.values()) > row.upper);
            let removed = points.iter().find(|point| activity(&row.terms, point) > row.upper + 1e-6);
            assert_eq!(removed, None, "{families:?} gave {row:?} for {model:?}");
        }
        count += cuts.len();
        pool.extend(cuts);
        lp.add_cuts(pool.select(lp.simplex.values(), &problem, true)).unwrap();
    }
    count
}

#[test]
fn each_family_finds_cuts_and_none_removes_a_feasible_point() {
    static FAMILIES: [Family; Family::ALL.len()] = Family::ALL;
    let sets: Vec<&[Family]> = FAMILIES.chunks(1).chain([&FAMILIES[..]]).collect();
    let mut counts = vec![0; sets.len()];
    let networks = seeds(30).flat_map(|seed| [fixed_charge_network(seed, 5), modular_network(seed, 4)]);
    for model in (1000..1000 + MODELS).map(random::model).chain(networks) {
        let points = random::feasible_points(&model);
        for (count, families) in counts.iter_mut().zip(&sets).filter(|_| !points.is_empty()) {
            *count += check_rounds(&model, families, &points);
        }
    }
    assert!(counts.iter().all(|&count| count >= 10), "{counts:?} for {sets:?}");
}

/// A knapsack that overtime widens. Overtime has no upper bound, and comes in so small a unit that its
/// coefficient looks like rounding error. Returns the best point for each choice of the items too.
fn tiny_unit(seed: u64) -> (Model, Vec<Vec<f64>>) {
    const ITEMS: usize = 7;
    let (mut random, mut model) = (Xoshiro256PlusPlus::seed_from_u64(seed), Model::new());
    let unit = 0.5_f64.powi(random.random_range(33..44));
    let mut number = |least: i32, most: i32| f64::from(random.random_range(least..most));
    let sizes = [(); ITEMS].map(|()| number(10, 30));
    let items = sizes.map(|size| (model.add_column(Variable::binary().cost(-size - number(1, 9))), size));
    let overtime = model.add_column(Variable::non_negative().cost(2.0 * unit));
    let capacity = number(40, 70) + 0.5;
    model.add_row((weighted_sum(items) - unit * overtime).at_most(capacity));
    let point = |choice: u32| {
        let chosen = (0..ITEMS).map(|item| f64::from(choice >> item & 1));
        let load: f64 = chosen.clone().zip(sizes).map(|(taken, size)| taken * size).sum();
        chosen.chain([(load - capacity).max(0.0) / unit]).collect()
    };
    (model, (0..1 << ITEMS).map(point).collect())
}

#[test]
fn a_tiny_coefficient_on_an_unbounded_column_counts_in_cuts_and_conflicts() {
    let (mut cuts, mut with_overtime) = (0, 0);
    for seed in seeds(100) {
        let (model, points) = tiny_unit(seed);
        cuts += check_rounds(&model, &Family::ALL, &points);
        let best =
            points.iter().min_by(|a, b| model.objective_at(a).total_cmp(&model.objective_at(b))).unwrap();
        with_overtime += u32::from(best.last() > Some(&0.0));
        for (presolve, cuts) in [(true, Effort::Normal), (false, Effort::Normal), (false, Effort::Off)] {
            let options = Options { presolve, ..Options::default() };
            let outcome = Search::new(&model, &options).cuts(cuts).heuristics(Effort::Off).run().unwrap();
            assert_eq!(outcome.status, Status::Optimal, "seed {seed}");
            assert!(
                (outcome.value.unwrap() - model.objective_at(best)).abs() < 1e-5,
                "seed {seed}: {outcome:?}"
            );
        }
    }
    assert!(cuts > 0 && with_overtime > 10, "{cuts} cuts, {with_overtime} optima with overtime");
}
