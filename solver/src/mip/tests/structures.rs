//! Whole searches of models with symmetry or independent components, against enumeration.

use std::sync::Mutex;

use crate::mip::components::column_sets;
use crate::mip::{Effort, LazyRows, Plan, Search};
use crate::presolve::{Presolved, Scope, presolve};
use crate::support::checks::{self, Answer};
use crate::support::enumeration::enumerate;
use crate::support::structures::{components, side_by_side, symmetric};
use crate::support::{Check, expect, require, seeds};
use crate::{Column, Constraint, Model, Options, Outcome, Status, Variable, solve, sum};

/// Runs a search of a model that minimises. Every bound and point, on the way and at the end, must be true.
fn checked(search: Search<'_>, answer: Answer) -> Result<Outcome, String> {
    let (model, verdict) = (search.model, Mutex::new(Ok(())));
    let check = |point: Option<&[f64]>, value: Option<f64>, bound: Option<f64>| {
        if let Some((point, value)) = point.zip(value) {
            checks::feasible(model, point, value)?;
        }
        let is_valid = |bound: f64| !matches!(answer, Answer::Optimal(best) if bound > best + 1e-5);
        require(bound.is_none_or(is_valid), || format!("the bound {bound:?} is past {answer:?}"))
    };
    let search = search.on_progress(|now| {
        if let fault @ Err(_) = check(now.new_point, now.value, now.bound) {
            *verdict.lock().unwrap() = fault;
        }
    });
    let outcome = search.run().map_err(|error| error.to_string())?;
    verdict.into_inner().unwrap()?;
    check(outcome.point.as_deref(), outcome.value, outcome.bound)?;
    Ok(outcome)
}

/// The number of nodes that it takes to the answer.
fn solves(search: Search<'_>, answer: Answer, seed: u64) -> u64 {
    let (model, mut nodes) = (search.model, 0);
    let outcome = checked(search, answer).inspect(|outcome| nodes = outcome.nodes);
    expect(outcome.and_then(|outcome| Answer::of(&outcome)?.agrees_with(answer)), seed, model);
    nodes
}

/// A cutoff finds the optimum or nothing better, and a poor start does no harm.
fn check_cutoffs_and_start(model: &Model, options: &Options, optimum: f64, seed: u64) {
    let (answer, with_cutoff) = (Answer::Optimal(optimum), |cutoff| Options { cutoff, ..options.clone() });
    solves(Search::new(model, &with_cutoff(Some(optimum + 1e-4))), answer, seed);
    let status = solve(model, &with_cutoff(Some(optimum - 1e-4))).unwrap().status;
    expect(require(status == Status::NothingBetter, || format!("{status:?} past the optimum")), seed, model);
    let mut reversed = model.clone();
    reversed.columns.iter_mut().for_each(|variable| variable.cost = -variable.cost);
    let worst = solve(&reversed, options).unwrap().point.unwrap();
    solves(Search::new(model, options).start(worst), answer, seed);
}

#[test]
fn symmetry_saves_nodes_and_loses_no_optimum() {
    let bare = Plan { cuts: Effort::Off, heuristics: Effort::Off, solo_work: 0, ..Plan::default() };
    let (mut nodes, mut plain_nodes) = (0, 0);
    for seed in seeds(200) {
        let mut model = symmetric(seed, seed as usize % 3);
        model.columns[0].priority = (seed % 3) as i32;
        let as_given = Options { presolve: false, seed, ..Options::default() };
        let plain =
            || Search { plan: Plan { uses_symmetry: false, ..bare }, ..Search::new(&model, &as_given) };
        let answer =
            if seed % 3 == 0 { enumerate(&model).0 } else { Answer::of(&plain().run().unwrap()).unwrap() };
        plain_nodes += solves(plain(), answer, seed);
        nodes += solves(Search { plan: bare, ..Search::new(&model, &as_given) }, answer, seed);
        let (presolved, threaded) =
            (Options { seed, ..Options::default() }, Options { threads: 3, ..as_given.clone() });
        for (plan, options) in [(bare, &presolved), (bare, &threaded), (Plan::default(), &as_given)] {
            solves(Search { plan, ..Search::new(&model, options) }, answer, seed);
        }
        if let Answer::Optimal(optimum) = answer {
            expect(check_limits(&model, optimum, seed % 4), seed, &model);
            check_cutoffs_and_start(&model, if seed % 4 < 2 { &presolved } else { &as_given }, optimum, seed);
        }
    }
    assert!(3 * nodes < 2 * plain_nodes || seeds(200).count() == 1, "{nodes} against {plain_nodes}");
}

/// Refuses every point in which one of these columns is 1.
struct Forbidden(Vec<Column>);

impl LazyRows for Forbidden {
    fn check(&self, point: &[f64]) -> Vec<Constraint> {
        let broken = self.0.iter().filter(|column| point[column.index()] > 0.5);
        broken.map(|column| sum([column]).at_most(0.0)).collect()
    }
}

#[test]
fn lazy_rows_may_break_a_symmetry() {
    for allowed in 0..6 {
        let mut model = Model::new();
        let columns: Vec<Column> = (0..6).map(|_| model.add_column(Variable::binary().cost(-1.0))).collect();
        model.add_row((2.0 * sum(&columns)).at_most(3.0));
        let lazy = Forbidden(columns.into_iter().filter(|column| column.index() != allowed).collect());
        let options = Options::default();
        let search = Search::new(&model, &options).cuts(Effort::Off).heuristics(Effort::Off).lazy_rows(&lazy);
        assert_eq!(search.run().unwrap().value, Some(-1.0));
    }
}

fn sum_of(answers: impl Iterator<Item = Answer>) -> Answer {
    answers.fold(Answer::Optimal(0.0), |sum, answer| match (sum, answer) {
        (Answer::Optimal(sum), Answer::Optimal(value)) => Answer::Optimal(sum + value),
        _ => Answer::Infeasible,
    })
}

fn splits(model: &Model) -> bool {
    match presolve(model, Scope::Mip, &Options::default()) {
        Presolved::Reduced(left, _) => column_sets(&left).len() > 1,
        Presolved::Unchanged => column_sets(model).len() > 1,
        _ => false,
    }
}

/// A search that a limit ends keeps to it, and says no more than is true.
fn check_limits(model: &Model, optimum: f64, node_limit: u64) -> Check {
    let run = |options: Options| checked(Search::new(model, &options), Answer::Optimal(optimum));
    let cut_short = run(Options { node_limit: Some(node_limit), ..Options::default() })?;
    let is_true = cut_short.status != Status::Optimal
        || cut_short.value.is_some_and(|value| checks::is_close(value, optimum));
    require(is_true && cut_short.nodes <= node_limit, || format!("with {node_limit} nodes: {cut_short:?}"))?;
    let near = run(Options { gap: 0.05, ..Options::default() })?;
    let is_near =
        near.value.zip(near.bound).is_some_and(|(value, bound)| value - bound <= 0.05 * value.abs());
    require(is_near, || format!("with a gap: {near:?}"))
}

#[test]
fn components_add_up() {
    let mut uses = 0;
    for seed in seeds(120) {
        let parts = components(seed, 0);
        let (model, answer) = (side_by_side(&parts), sum_of(parts.iter().map(|part| enumerate(part).0)));
        let options = Options { seed, ..Options::default() };
        solves(Search::new(&model, &options), answer, seed);
        if let Answer::Optimal(optimum) = answer {
            check_cutoffs_and_start(&model, &options, optimum, seed);
            expect(check_limits(&model, optimum, seed % 4), seed, &model);
        }
        uses += usize::from(splits(&model));
    }
    assert!(uses >= seeds(120).count() / 2, "{uses}");
    // Those of the cross-check with HiGHS.
    assert!((0..20).filter(|&seed| splits(&side_by_side(&components(seed, 1)))).count() >= 10);
}

#[test]
fn hard_components_take_turns_and_have_a_point_when_stopped() {
    let parts: Vec<Model> = (0..3).flat_map(|seed| components(seed, 6)).collect();
    let (model, options) = (side_by_side(&parts), Options::default());
    let apart: Vec<Outcome> = parts.iter().map(|part| solve(part, &options).unwrap()).collect();
    let answer = sum_of(apart.iter().map(|outcome| Answer::of(outcome).unwrap()));
    let nodes = solves(Search::new(&model, &options), answer, 0);
    assert!(nodes < 3 * apart.iter().map(|outcome| outcome.nodes).sum::<u64>(), "{nodes}");
    let at_roots =
        checked(Search::new(&model, &Options { node_limit: Some(1), ..options.clone() }), answer).unwrap();
    assert_eq!((at_roots.status, at_roots.nodes, at_roots.bound.is_some()), (Status::Feasible, 1, true));
    let stop_at_point = Search::new(&model, &options).on_progress(|now| {
        if now.new_point.is_some() {
            options.stop.interrupt();
        }
    });
    let stopped = stop_at_point.run().unwrap();
    assert_eq!((stopped.status, stopped.bound < stopped.value), (Status::Feasible, true));
}

#[test]
fn an_unbounded_component_counts_only_if_the_others_have_points() {
    let mut ray = Model::new();
    let [x, y, z] = [(); 3].map(|()| ray.add_column(Variable::integer(0.0, f64::INFINITY).cost(-1.0)));
    ray.add_row((5.0 * x - 3.0 * y - 2.0 * z).between(0.0, 4.0));
    ray.add_row((2.0 * x - 7.0 * y + 5.0 * z).between(0.0, 4.0));
    for seed in 0..40 {
        let mut parts = components(seed, 0);
        let is_feasible = sum_of(parts.iter().map(|part| enumerate(part).0)) != Answer::Infeasible;
        parts.push(ray.clone());
        let status = solve(&side_by_side(&parts), &Options::default()).unwrap().status;
        assert_eq!(status, if is_feasible { Status::Unbounded } else { Status::Infeasible }, "seed {seed}");
    }
}
