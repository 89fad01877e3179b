//! Random LPs, cold and warm, with their duals, bases and rays.

use ovenbird::solver::{
    Column, LpLimits, LpStatus, Model, Options, Outcome, Row, Simplex, Variable, solve_relaxation,
    weighted_sum,
};
use rand::seq::IteratorRandom;
use rand::{Rng, SeedableRng};

use crate::support::checks::{self, Answer};
use crate::support::program::{Program, Random, bounds_around};
use crate::support::{Check, expect, require, seeds};
use crate::{highs, rays, variants};

fn check_reduced_costs(model: &Model, duals: &[f64], reduced_costs: &[f64]) -> Check {
    let wanted =
        model.columns().zip(checks::prices(model, duals)).map(|(column, price)| model.cost(column) - price);
    let are_right = wanted.zip(reduced_costs).all(|(wanted, &given)| checks::is_close(given, wanted));
    require(are_right && reduced_costs.len() == model.columns().len(), || {
        "the reduced costs are wrong".into()
    })
}

fn proven_answer(model: &Model, outcome: Outcome) -> Result<Answer, String> {
    let answer = Answer::of(&outcome)?;
    match (answer, outcome.point, outcome.duals, outcome.basis) {
        (Answer::Optimal(value), Some(point), Some(duals), Some(basis)) => {
            checks::feasible(model, &point, value)?;
            checks::optimal_basis(model, &point, &duals, &basis)?;
            check_reduced_costs(model, &duals, &outcome.reduced_costs.unwrap_or_default())
        }
        (Answer::Optimal(_), ..) => Err("the point, the duals or the basis is missing".into()),
        (Answer::Infeasible, ..) => rays::proves_infeasible(model, outcome.dual_ray.as_deref()),
        (Answer::Unbounded, ..) => rays::proves_unbounded(model, outcome.primal_ray.as_deref()),
    }?;
    Ok(answer)
}

#[test]
#[ignore = "needs HiGHS: run tests/run"]
fn lps_agree_with_highs() {
    let mut kinds = std::collections::HashSet::new();
    for seed in seeds(800) {
        let program = Program::random(seed, [4, 8, 20, 60][seed as usize / 2 % 4], false);
        let mut first = None;
        for (model, options) in variants(&program, seed) {
            let outcome = solve_relaxation(&model, &options).map_err(|error| error.to_string());
            let check = outcome.and_then(|outcome| proven_answer(&model, outcome)).and_then(|answer| {
                kinds.insert(std::mem::discriminant(&answer));
                first
                    .replace(answer)
                    .map_or_else(|| highs::confirms(&model, answer, seed), |first| answer.agrees_with(first))
            });
            expect(check, seed, &model);
        }
    }
    assert!(
        kinds.len() == 3 || seeds(800).count() == 1,
        "optimal, infeasible and unbounded LPs must all occur"
    );
}

fn solve_warm(model: &Model, simplex: &mut Simplex) -> Result<Answer, String> {
    match simplex.solve(LpLimits::default()) {
        LpStatus::Optimal => {
            checks::feasible(model, simplex.values(), simplex.objective())?;
            checks::optimal_basis(model, simplex.values(), simplex.duals(), &simplex.basis())?;
            check_reduced_costs(model, simplex.duals(), simplex.reduced_costs())?;
            Ok(Answer::Optimal(simplex.objective()))
        }
        LpStatus::Infeasible => {
            rays::proves_infeasible(model, simplex.dual_ray()).map(|()| Answer::Infeasible)
        }
        LpStatus::Unbounded => {
            rays::proves_unbounded(model, simplex.primal_ray()).map(|()| Answer::Unbounded)
        }
        other => Err(format!("the solve ended as {other:?}")),
    }
}

/// The model without one column or one row.
fn without(model: &Model, column: Option<Column>, row: Option<Row>) -> Model {
    let mut smaller = Model::new();
    let mut add_row = |(lower, upper)| smaller.add_row(weighted_sum([]).between(lower, upper));
    let rows: Vec<_> =
        model.rows().map(|old| (Some(old) != row).then(|| add_row(model.row_bounds(old)))).collect();
    if checks::sign(model) < 0.0 {
        smaller.maximise(0.0);
    }
    smaller.set_offset(model.offset());
    for old in model.columns().filter(|&old| Some(old) != column) {
        let entries = model.entries(old).filter_map(|(row, value)| Some((rows[row.index()]?, value)));
        let (lower, upper) = model.bounds(old);
        smaller.add_column(Variable::continuous(lower, upper).cost(model.cost(old)).in_rows(entries));
    }
    smaller
}

/// Makes the same random change to both. New bounds lie near the last solution, so that most LPs stay feasible.
fn change(model: &mut Model, simplex: &mut Simplex, near: &[f64], random: &mut Random) {
    let small = |random: &mut Random| f64::from(random.random_range(-3..=3));
    let (column, row) = (model.columns().choose(random).unwrap(), model.rows().choose(random));
    let near: Vec<f64> =
        model.columns().map(|column| near.get(column.index()).map_or(0.0, |value| value.round())).collect();
    match (random.random_range(0..7), row) {
        (0, _) => {
            let centre = near[column.index()] + small(random).signum();
            let (lower, upper) = bounds_around(random, centre);
            model.set_bounds(column, lower, upper);
            simplex.set_bounds(column, lower, upper);
        }
        (1, Some(row)) => {
            let (lower, upper) = bounds_around(random, checks::activities(model, &near)[row.index()].round());
            model.set_row_bounds(row, lower, upper);
            simplex.set_row_bounds(row, lower, upper);
        }
        (2, _) => {
            let columns = model.columns().choose_multiple(random, 4);
            let terms: Vec<_> = columns.into_iter().map(|column| (column, small(random))).collect();
            let centre =
                terms.iter().map(|(column, value)| value * near[column.index()]).sum::<f64>() + small(random);
            let (lower, upper) = bounds_around(random, centre);
            let constraint = weighted_sum(terms).between(lower, upper);
            model.add_row(constraint.clone());
            simplex.add_rows(&[constraint]).unwrap();
        }
        (3, _) => {
            let ((lower, upper), rows) =
                (bounds_around(random, 0.0), model.rows().choose_multiple(random, 4));
            let variable = Variable::continuous(lower, upper).cost(small(random));
            let variable = variable.in_rows(rows.into_iter().map(|row| (row, small(random))));
            model.add_column(variable.clone());
            simplex.add_columns(&[variable]).unwrap();
        }
        (4, Some(row)) => {
            *model = without(model, None, Some(row));
            simplex.retain_rows(|other| other != row);
        }
        (5, _) if model.columns().len() > 1 => {
            *model = without(model, Some(column), None);
            simplex.retain_columns(|other| other != column);
        }
        _ => {
            let cost = small(random);
            model.set_cost(column, cost);
            simplex.set_cost(column, cost);
        }
    }
}

#[test]
#[ignore = "needs HiGHS: run tests/run"]
fn warm_lps_agree_with_highs() {
    for seed in seeds(150) {
        let random = &mut Random::seed_from_u64(seed);
        let mut model = Program::random(seed, [5, 12, 40][seed as usize % 3], false).model(seed);
        let mut simplex = Simplex::new(&model, &Options::default()).unwrap();
        for _ in 0..8 {
            let check =
                solve_warm(&model, &mut simplex).and_then(|answer| highs::confirms(&model, answer, seed));
            expect(check, seed, &model);
            let near = simplex.values().to_vec();
            (0..random.random_range(1..=3)).for_each(|_| change(&mut model, &mut simplex, &near, random));
        }
    }
}
