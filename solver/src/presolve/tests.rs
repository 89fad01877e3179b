//! Each reduction alone and all together, against the simplex method without presolve and against enumeration.

use super::selection::Reduction;
use super::*;
use crate::formats::read;
use crate::support::checks::{self, Answer};
use crate::support::enumeration::enumerate;
use crate::support::program::Program;
use crate::support::{Check, expect, require, seeds};
use crate::{Column, Stop, Variable, solve, solve_relaxation, sum};

fn plain() -> Options {
    Options { presolve: false, ..Options::default() }
}

/// No reduction, then each alone, then all.
fn selections(scope: Scope) -> Vec<Vec<Reduction>> {
    let alone = Reduction::all_for(scope).map(|reduction| vec![reduction]);
    [Vec::new()].into_iter().chain(alone).chain([Reduction::all_for(scope).collect()]).collect()
}

/// Runs `check` on each reduced model, and makes sure that every reduction did something now and then.
fn try_reductions(
    scope: Scope,
    count: u64,
    solve: impl Fn(&Model) -> Answer,
    check: impl Fn(&Model, &Model, &Postsolve, Answer) -> Check,
) {
    let selections = selections(scope);
    let mut uses = vec![0; selections.len()];
    for seed in seeds(count) {
        let size = if scope == Scope::Lp { 3 + seed as usize % 12 } else { 3 + seed as usize % 5 };
        let model = Program::random(seed, size, scope == Scope::Mip).model(seed);
        let (answer, mut baseline) = (solve(&model), None);
        for (selection, uses) in selections.iter().zip(&mut uses) {
            let presolved = presolve_with(&model, scope, &plain(), selection.iter().copied().collect());
            let reduced =
                if let Presolved::Reduced(reduced, _) = &presolved { Some(reduced.clone()) } else { None };
            if baseline.get_or_insert_with(|| reduced.clone()) != &reduced {
                *uses += 1;
            } else if reduced.is_some() && !selection.is_empty() {
                continue;
            }
            let verdict = match presolved {
                Presolved::Reduced(reduced, postsolve) => check(&model, &reduced, &postsolve, answer),
                Presolved::Unchanged => Ok(()),
                Presolved::Infeasible(_) => Answer::Infeasible.agrees_with(answer),
                Presolved::UnboundedOrInfeasible => {
                    require(!matches!(answer, Answer::Optimal(_)), || "called unbounded".into())
                }
            };
            expect(verdict.map_err(|fault| format!("{selection:?}: {fault}")), seed, &model);
        }
    }
    for (selection, uses) in selections.iter().zip(uses).skip(1) {
        assert!(uses >= seeds(count).count() / 100, "{selection:?} acted only {uses} times");
    }
}

#[test]
fn lp_reductions_restore_an_optimal_basis() {
    let solve = |model: &Model| Answer::of(&solve_relaxation(model, &plain()).unwrap()).unwrap();
    try_reductions(Scope::Lp, 2500, solve, |model, reduced, postsolve, answer| {
        let outcome = solve_relaxation(reduced, &plain()).map_err(|error| error.to_string())?;
        Answer::of(&outcome)?.agrees_with(answer)?;
        let (Answer::Optimal(value), Some(values), Some(duals), Some(basis)) =
            (answer, outcome.point, outcome.duals, outcome.basis)
        else {
            return Ok(());
        };
        let restored = postsolve.restore_solution(reduced, &Solution { values, duals, basis });
        checks::feasible(model, &restored.values, value)?;
        checks::optimal_basis(model, &restored.values, &restored.duals, &restored.basis)
    });
}

#[test]
fn mip_reductions_keep_an_optimal_point() {
    try_reductions(
        Scope::Mip,
        1200,
        |model| enumerate(model).0,
        |model, reduced, postsolve, answer| {
            let (mut found, mut point) = enumerate(reduced);
            // Enumeration relaxes integers without bounds, such as the coordinates of a lattice.
            if !point.is_empty() && !reduced.is_feasible(&point) {
                let outcome = solve(reduced, &plain()).map_err(|error| error.to_string())?;
                (found, point) = (Answer::of(&outcome)?, outcome.point.unwrap_or_default());
            }
            found.agrees_with(answer)?;
            let Answer::Optimal(value) = answer else { return Ok(()) };
            let restored = postsolve.restore_point(&point);
            checks::feasible(model, &restored, value)?;
            checks::feasible(reduced, &postsolve.reduce_point(&restored), value)
        },
    );
}

/// Enumeration cannot take integers without bounds, so here the tree without presolve is the reference.
#[test]
fn mips_with_unbounded_integers_keep_their_answer() {
    let options = |presolve| Options { presolve, node_limit: Some(300), ..Options::default() };
    let mut compared = 0;
    for seed in seeds(400) {
        let mut model = Program::random(seed, 3 + seed as usize % 12, true).model(seed);
        let sign = model.sense.sign();
        for variable in
            model.columns.iter_mut().filter(|variable| variable.integer).step_by(1 + seed as usize % 3)
        {
            if sign * variable.cost >= 0.0 {
                variable.upper = f64::INFINITY
            } else {
                variable.lower = f64::NEG_INFINITY
            }
        }
        let answer = |presolve| Answer::of(&solve(&model, &options(presolve)).unwrap());
        if let (Ok(found), Ok(reference)) = (answer(true), answer(false)) {
            expect(found.agrees_with(reference), seed, &model);
            compared += 1;
        }
    }
    assert!(compared >= seeds(400).count() * 3 / 4, "only {compared} were solved");
}

fn parse(text: &str) -> Model {
    read(text.as_bytes(), None, &Stop::default()).unwrap().model
}

fn solved_by_presolve(text: &str) -> Vec<f64> {
    match presolve(&parse(text), Scope::Mip, &plain()) {
        Presolved::Reduced(reduced, postsolve) if reduced.columns.is_empty() => postsolve.restore_point(&[]),
        other => panic!("{other:?}"),
    }
}

#[test]
fn divisibility_refutes_equations_in_free_integers() {
    let model =
        parse("min\nst\n 4 x - y = 0\n 6 z + y = 7\nbounds\n x free\n y free\n z free\ngen\n x y z\nend");
    assert!(matches!(presolve(&model, Scope::Mip, &plain()), Presolved::Infeasible(_)));
}

#[test]
fn a_tiny_fraction_under_a_big_coefficient_is_rounded_up() {
    assert_eq!(solved_by_presolve("min y\nst\n 1e9 y >= 1\nbin\n y\nend"), [1.0]);
}

#[test]
fn round_off_in_probing_is_no_conflict() {
    let model = parse(
        "min x + y\nst\n 5 <= 4 y + 6 z <= 6\n 3 x + 2 y + 3 z <= 5.5\n x + 2 y + z = 1\nbin\n y z\nend",
    );
    let presolved = presolve_with(&model, Scope::Mip, &plain(), [Reduction::Probing].into_iter().collect());
    let Presolved::Reduced(reduced, _) = presolved else { panic!("{presolved:?}") };
    assert!(checks::is_close(reduced.offset, 0.0) && reduced.columns.is_empty());
}

#[test]
fn an_integer_without_cost_or_bound_takes_its_rows_along() {
    assert_eq!(solved_by_presolve("min 0 x + y\nst\n 2 x + y >= 7\n 3 x - y >= 2\ngen\n x\nend"), [4.0, 0.0]);
}

#[test]
fn a_substituted_column_hands_on_its_priority() {
    let mut model = parse(
        "max 0 x + 5 y + 4 z + 3 w\nst\n x + y = 9\n 7 y + 5 z + 4 w <= 47\n 3 x + 8 z + 9 w <= 61\ngen\n x y z w\nend",
    );
    model.columns[0].priority = 5;
    let only_doubletons = [Reduction::DoubletonEquation].into_iter().collect();
    let Presolved::Reduced(reduced, _) = presolve_with(&model, Scope::Mip, &plain(), only_doubletons) else {
        panic!()
    };
    assert_eq!(reduced.columns.iter().map(|variable| variable.priority).collect::<Vec<_>>(), [5, 0, 0]);
}

#[test]
fn a_large_time_indexed_model_is_left_alone_until_columns_are_fixed() {
    let (mut model, length) = (Model::new(), 20);
    let starts: Vec<Column> = (0..2000).map(|_| model.add_column(Variable::binary().cost(-1.0))).collect();
    for period in 0..starts.len() {
        model.add_row(sum(&starts[period.saturating_sub(length)..=period]).at_most(1.0));
    }
    assert!(matches!(presolve(&model, Scope::Lp, &plain()), Presolved::Unchanged));
    starts.iter().step_by(4).for_each(|&start| model.set_bounds(start, 0.0, 0.0));
    let Presolved::Reduced(reduced, _) = presolve(&model, Scope::Lp, &plain()) else { panic!() };
    let is_run = |variable: &Variable| variable.entries.windows(2).all(|pair| pair[0].0.0 + 1 == pair[1].0.0);
    assert!(reduced.columns.len() == 1500 && reduced.columns.iter().all(is_run));
}

#[test]
fn presolve_heeds_the_stop() {
    let (model, options) = (parse("min x\nst\n x >= 1\nend"), plain());
    assert!(matches!(presolve(&model, Scope::Lp, &options), Presolved::Reduced(..)));
    options.stop.interrupt();
    assert!(matches!(presolve(&model, Scope::Lp, &options), Presolved::Unchanged));
}
