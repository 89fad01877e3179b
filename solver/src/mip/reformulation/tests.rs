//! Logical constraints against the enumeration of their cases, and their edges one by one.

use std::collections::HashSet;

use super::builder::Builder;
use crate::mip::{Effort, Plan, complete_start};
use crate::support::checks::{self, Answer};
use crate::support::enumeration::enumerate;
use crate::support::logical::LogicalProgram;
use crate::support::{Check, expect, require, seeds};
use crate::{
    Column, Constraint, Error, LazyRows, Model, Options, Outcome, Search, Status, Variable, solve,
    solve_relaxation, sum,
};

const INF: f64 = f64::INFINITY;

fn solved(model: &Model) -> Outcome {
    solve(model, &Options::default()).unwrap()
}

fn check(program: &LogicalProgram, outcome: Result<Outcome, Error>, reference: Answer) -> Check {
    let outcome = outcome.map_err(|error| error.to_string())?;
    Answer::of(&outcome)?.agrees_with(reference)?;
    let (Some(point), Some(value)) = (outcome.point, outcome.value) else { return Ok(()) };
    let is_in_a_case = program.cases().iter().any(|case| checks::feasible(case, &point, value).is_ok());
    require(is_in_a_case && program.model.is_feasible(&point), || format!("{point:?} is not feasible"))
}

/// The optimum is found again from a cutoff just short of it, and as a start. Nothing lies past it.
fn check_around(program: &LogicalProgram, optimum: f64) -> Check {
    let (model, margin) = (&program.model, checks::sign(&program.model) * 0.01 * optimum.abs().max(1.0));
    let cut_off = |cutoff: f64| solve(model, &Options { cutoff: Some(cutoff), ..Options::default() });
    check(program, cut_off(optimum + margin), Answer::Optimal(optimum))?;
    let status = cut_off(optimum - margin).map(|outcome| outcome.status);
    require(status == Ok(Status::NothingBetter), || format!("{status:?} past the optimum"))?;
    let options = Options::default();
    options.stop.interrupt();
    let start = solved(model).point.unwrap_or_default();
    let value = Search::new(model, &options).start(start).run().ok().and_then(|outcome| outcome.value);
    require(value.is_some_and(|value| checks::is_close(value, optimum)), || format!("{value:?} from a start"))
}

#[test]
fn every_way_of_searching_agrees_with_the_cases() {
    let mut kinds = HashSet::new();
    for seed in seeds(500) {
        let program = LogicalProgram::random(seed, 3 + seed as usize % 4);
        let (model, reference) = (&program.model, program.answer(|case| enumerate(case).0));
        let bare = Plan { cuts: Effort::Off, heuristics: Effort::Off, solo_work: 0, ..Plan::default() };
        let threads = if seed % 8 == 0 { 2 } else { 1 };
        let (full, plain) = (Options::default(), Options { presolve: false, threads, ..Options::default() });
        let watched = Search::new(model, &full).on_progress(|now| {
            assert!(now.new_point.is_none_or(|point| model.is_feasible(point)), "seed {seed}");
        });
        let bare = Search { plan: bare, ..Search::new(model, &plain) };
        for outcome in [watched.run(), bare.run(), Search::new(model, &full).run_proximity()] {
            expect(check(&program, outcome, reference), seed, model);
        }
        if let Answer::Optimal(optimum) = reference {
            expect(check_around(&program, optimum), seed, model);
        }
        let is_relaxation_unbounded = solve_relaxation(model, &full).unwrap().status == Status::Unbounded;
        let branches = !Builder::reformulate(model).implications.is_empty();
        kinds.insert((std::mem::discriminant(&reference), branches, is_relaxation_unbounded));
    }
    // Each answer with and without implications, and a bounded model with an unbounded relaxation.
    assert!(kinds.len() >= 8 || seeds(500).count() == 1, "{kinds:?}");
}

#[test]
fn a_relaxed_point_is_feasible_exactly_if_it_lies_in_a_case() {
    for seed in seeds(300) {
        let program = LogicalProgram::random(seed, 5);
        if let Some(point) = solve_relaxation(&program.model, &Options::default()).unwrap().point {
            let is_in_a_case = program.cases().iter().any(|case| case.is_feasible(&point));
            assert_eq!(program.model.is_feasible(&point), is_in_a_case, "seed {seed}");
        }
    }
}

#[test]
fn no_big_m_cuts_off_a_far_optimum() {
    let mut model = Model::new();
    let (open, lot) = (model.add_column(Variable::binary()), model.add_column(Variable::integer(2.5, INF)));
    let made = model.add_column(Variable::non_negative());
    model.make_semi_continuous(lot);
    model.add_indicator(open, false, (made + lot).at_most(0.0));
    model.add_row((1.0 * made).at_least(3e11));
    model.add_row((1.0 * lot).at_least(0.5));
    model.minimise(7.0 * open + made + lot);
    assert_eq!(solved(&model).point, Some(vec![1.0, 3.0, 3e11]));
}

#[test]
fn bounds_that_the_rows_imply_spare_the_branching() {
    let mut model = Model::new();
    let heights = [0.0, 5.0, 1.0, 6.0];
    let weights = heights.map(|height| model.add_column(Variable::non_negative().cost(height)));
    model.add_sos2(weights);
    model.add_row(sum(weights).equals(1.0));
    model.add_row((weights[1] + 2.0 * weights[2] + 3.0 * weights[3]).equals(1.5));
    assert!(Builder::reformulate(&model).implications.is_empty());
    assert!((solved(&model).value.unwrap() - 3.0).abs() < 1e-9);
    assert_eq!(solve_relaxation(&model, &Options::default()).unwrap().value, Some(0.75));
}

/// Without the sets, the columns would be interchangeable, and each row a component of its own.
#[test]
fn columns_that_differ_only_in_their_sets_are_not_taken_for_alike() {
    for pair in 0..4 {
        let mut model = Model::new();
        let columns = [(); 4].map(|()| model.add_column(Variable::integer(0.0, INF).cost(1.0)));
        let others = [(); 4].map(|()| model.add_column(Variable::integer(0.0, INF).cost(1.0)));
        for (&column, &other) in columns.iter().zip(&others) {
            model.add_row((2.0 * column + 2.0 * other).at_least(3.0));
        }
        let forced = model.add_column(Variable::continuous(1.0, INF));
        model.add_sos1([forced, columns[pair], others[(pair + 1) % 4]]);
        assert_eq!(solved(&model).value, Some(8.0));
    }
}

#[test]
fn a_guess_keeps_its_integers_and_has_the_rest_solved_for() {
    let mut model = Model::new();
    let [given, open] = [(); 2].map(|()| model.add_column(Variable::integer(0.0, 9.0).cost(1.0)));
    let semi = model.add_column(Variable::continuous(4.0, INF).cost(1.0));
    model.make_semi_continuous(semi);
    model.add_row((given + 0.1 * open + semi).at_least(5.0));
    let completed = |guess: [f64; 3]| complete_start(&model, &guess, &Options::default());
    assert_eq!(completed([2.9, f64::NAN, 1.0]), Some(vec![3.0, 0.0, 4.0]));
    assert_eq!(completed([12.0, 0.0, 0.0]), None);
}

#[test]
fn what_has_no_meaning_is_an_error() {
    struct NoRows;
    impl LazyRows for NoRows {
        fn check(&self, _: &[f64]) -> Vec<Constraint> {
            Vec::new()
        }
    }
    let mut base = Model::new();
    let [x, on] = [Variable::free(), Variable::binary()].map(|variable| base.add_column(variable));
    let cause = |change: &dyn Fn(&mut Model)| {
        let mut model = base.clone();
        change(&mut model);
        _ = model.is_feasible(&[0.0; 2]);
        Search::new(&model, &Options::default()).lazy_rows(&NoRows).run().unwrap_err().to_string()
    };
    assert!(cause(&|model| model.add_sos1([x, Column::at(7)])).ends_with("column 7, which was never added"));
    assert!(cause(&|model| model.add_sos2([x, on, x])).ends_with("set 0 has column c0 twice"));
    assert!(cause(&|model| model.add_indicator(x, true, (1.0 * on).at_most(0.0))).ends_with("not binary"));
    assert!(
        cause(&|model| model.add_indicator(on, true, (INF * x).between(0.0, 1.0)))
            .contains("indicator 0 has")
    );
    assert!(cause(&|model| model.add_sos1([x, on])).contains("plug-ins cannot be used"));
}
