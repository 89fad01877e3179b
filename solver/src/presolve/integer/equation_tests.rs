//! The reductions on systems of equations in integers, against enumeration and on known answers.

use crate::formats::read;
use crate::presolve::selection::Reduction;
use crate::presolve::{Presolved, Scope, presolve_with};
use crate::support::checks::{self, Answer};
use crate::support::enumeration::enumerate;
use crate::support::structures::equations;
use crate::support::{Check, expect, seeds};
use crate::{Column, Model, Options, Outcome, Status, Stop, Variable, solve, sum};

fn alone(model: &Model, reduction: Reduction) -> Presolved {
    presolve_with(model, Scope::Mip, &Options::default(), [reduction].into_iter().collect())
}

/// Coordinates have no bounds, so the tree solves what is left.
fn check(model: &Model, presolved: Presolved, answer: Answer) -> Check {
    let (reduced, postsolve) = match presolved {
        Presolved::Reduced(reduced, postsolve) => (reduced, postsolve),
        Presolved::Unchanged => return Ok(()),
        _ => return Answer::Infeasible.agrees_with(answer),
    };
    let outcome = solve(&reduced, &Options { presolve: false, ..Options::default() }).unwrap();
    Answer::of(&outcome)?.agrees_with(answer)?;
    let Some((point, value)) = outcome.point.zip(outcome.value) else { return Ok(()) };
    let restored = postsolve.restore_point(&point);
    checks::feasible(model, &restored, value)?;
    checks::feasible(&reduced, &postsolve.reduce_point(&restored), value)
}

#[test]
fn congruences_and_lattices_keep_the_optimum() {
    for seed in seeds(300) {
        let model = equations(seed, 0);
        let answer = enumerate(&model).0;
        for reduction in [Reduction::Congruences, Reduction::Lattice] {
            expect(check(&model, alone(&model, reduction), answer), seed, &model);
        }
        let outcome = solve(&model, &Options::default()).unwrap();
        expect(Answer::of(&outcome).and_then(|found| found.agrees_with(answer)), seed, &model);
    }
}

#[test]
fn a_point_is_completed_where_fixed_columns_stray_in_the_basis() {
    let model = equations(566, 0);
    expect(check(&model, alone(&model, Reduction::Congruences), Answer::Optimal(100.75)), 566, &model);
}

/// Size 1 is that of the cross-check with HiGHS.
#[test]
fn each_kind_of_model_sets_off_its_reduction() {
    let kinds = [Reduction::Congruences, Reduction::Lattice, Reduction::Lattice];
    for (size, (kind, reduction)) in
        [0, 1].into_iter().flat_map(|size| (0..).zip(kinds).map(move |kind| (size, kind)))
    {
        let acts = |&seed: &u64| {
            matches!(alone(&equations(3 * seed + kind, size), reduction), Presolved::Reduced(..))
        };
        assert!((0..30).filter(acts).count() >= 10, "size {size}, kind {kind}");
    }
}

fn at_the_root(model: &Model) -> Outcome {
    solve(model, &Options { node_limit: Some(1), ..Options::default() }).unwrap()
}

fn parse(text: &str) -> Model {
    read(text.as_bytes(), None, &Stop::default()).unwrap().model
}

#[test]
fn the_least_number_with_three_remainders_is_exact() {
    let rows = "x - 10007 a = 5\n x - 10009 b = 77\n x - 101 c = 3";
    let outcome = at_the_root(&parse(&format!("min x\nst\n {rows}\ngen\n x a b c\nend")));
    assert_eq!((outcome.status, outcome.value), (Status::Optimal, Some(9_715_165_864.0)));
    let outcome = at_the_root(&parse(&format!("max x\nst\n {rows}\nbounds\n x <= 3e10\ngen\n x a b c\nend")));
    assert_eq!(outcome.value, Some(9_715_165_864.0 + 2.0 * 10007.0 * 10009.0 * 101.0));
    let outcome = at_the_root(&parse(&format!("min x\nst\n {rows}\nbounds\n x <= 9e9\ngen\n x a b c\nend")));
    assert_eq!(outcome.status, Status::Infeasible);
}

#[test]
fn a_lattice_refutes_equations_in_free_integers() {
    // The sum of the rows is a multiple of 11 on the left.
    let rows = "3 x + 5 y + 2 z + 7 w = 1\n 8 x + 6 y + 9 z + 4 w = 3";
    let model =
        parse(&format!("min\nst\n {rows}\nbounds\n x free\n y free\n z free\n w free\ngen\n x y z w\nend"));
    assert!(matches!(alone(&model, Reduction::Lattice), Presolved::Infeasible(_)));
}

#[test]
fn numbers_beyond_exact_arithmetic_are_left_alone() {
    let primes = [999_999_937_u64, 999_999_929, 999_999_893, 999_999_883, 999_999_797, 999_999_761];
    let rows: String =
        (1..).zip(primes).map(|(place, prime)| format!(" x - {prime} q{place} = {place}\n")).collect();
    let model = parse(&format!("min x\nst\n{rows}gen\n x q1 q2 q3 q4 q5 q6\nend"));
    assert!(matches!(alone(&model, Reduction::Lattice), Presolved::Unchanged));
}

/// Each switch flips its own light and its four neighbours, and all must end up lit.
#[test]
fn lights_out_needs_no_tree() {
    let (mut model, side) = (Model::new(), 10_usize);
    let switches: Vec<Column> =
        (0..side * side).map(|_| model.add_column(Variable::binary().cost(1.0))).collect();
    for light in 0..side * side {
        let is_near =
            |at: &usize| (at / side).abs_diff(light / side) + (at % side).abs_diff(light % side) <= 1;
        let pairs = model.add_column(Variable::integer(0.0, f64::INFINITY));
        model.add_row(
            (sum((0..side * side).filter(is_near).map(|at| switches[at])) - 2.0 * pairs).equals(1.0),
        );
    }
    let outcome = at_the_root(&model);
    assert_eq!((outcome.status, outcome.value), (Status::Optimal, Some(44.0)));
}
