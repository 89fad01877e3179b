//! Feasible LPs whose numbers invite a false proof of infeasibility.

use super::*;

/// Shares of one whole for each of a few groups, and rows that bound their work by a lateness without limit, so that
/// the LP is feasible. The entries are near ties of 10¹⁵ steps or just a few steps, in units of `unit` steps.
fn near_tied(unit: f64, random: &mut Random) -> (Model, Vec<Constraint>) {
    let mut model = Model::new();
    let mut shares = Vec::new();
    for _ in 0..random.random_range(2..8) {
        let group = Vec::from_iter(
            (0..random.random_range(1..5)).map(|_| model.add_column(Variable::continuous(0.0, 1.0))),
        );
        model.add_row(sum(&group).equals(1.0));
        shares.extend(group);
    }
    let lateness = model.add_column(Variable::non_negative().cost(1.0));
    let steps = |random: &mut Random| (1e15 * whole(random, -2..=3).max(0.0) + whole(random, 0..=3)) / unit;
    let rows = (0..random.random_range(2..12)).map(|_| {
        let work = weighted_sum(Vec::from_iter(shares.iter().map(|&share| (share, steps(random)))));
        (work - lateness).at_most(steps(random))
    });
    (model, rows.collect())
}

#[test]
fn near_ties_of_huge_numbers_are_never_called_infeasible() {
    const CASES: u64 = 1000;
    let (mut called_infeasible, mut failed) = (Vec::new(), Vec::new());
    for seed in 0..CASES {
        let (model, rows) =
            near_tied([1e10, 1e11, 1e7, 1.0][seed as usize % 4], &mut Random::seed_from_u64(seed));
        let mut simplex = load(&model);
        for rows in rows.chunks(1 + seed as usize % 5) {
            simplex.add_rows(rows).unwrap();
            match simplex.solve(LpLimits::default()) {
                LpStatus::Optimal => continue,
                LpStatus::Infeasible => called_infeasible.push(seed),
                _ => failed.push(seed),
            }
            break;
        }
    }
    assert!(called_infeasible.is_empty(), "{called_infeasible:?}");
    // With entries 15 orders apart a solve may fail, which claims nothing, but that must stay rare.
    assert!(failed.len() as u64 <= CASES / 500, "{failed:?}");
}

#[test]
fn a_ray_does_not_pass_over_a_small_product_that_is_real() {
    // x ≥ 1 and x ≤ 10⁻¹² y hold at y = 10¹², and the third row only gives y a large entry.
    let mut model = Model::new();
    let (x, y) = (model.add_column(Variable::free()), model.add_column(Variable::non_negative()));
    model.add_row((1.0 * x).at_least(1.0));
    model.add_row((x - 1e-12 * y).at_most(0.0));
    model.add_row((1.0 * y).at_least(0.0));
    assert!(!proves_infeasible(&model, &[1.0, -1.0, 0.0]));
    assert_eq!(load(&model).solve(LpLimits::default()), LpStatus::Optimal);
    model.set_bounds(y, 0.0, 1e6);
    assert!(proves_infeasible(&model, &[1.0, -1.0, 0.0]));
}

#[test]
fn a_ray_does_not_rest_on_the_rounding_of_its_sums() {
    // Added up in this order, x's entries round to 0. Their sum is 1, so that x = 1 meets all three rows.
    let mut model = Model::new();
    let x = model.add_column(Variable::continuous(0.0, 1.0));
    for entry in [1e16, 1.0, -1e16] {
        model.add_row((entry * x).at_least(if entry == 1.0 { 0.5 } else { entry }));
    }
    model.add_row((1.0 * x).at_least(0.25));
    assert!(!proves_infeasible(&model, &[1.0, 1.0, 1.0, 0.25]));
}
