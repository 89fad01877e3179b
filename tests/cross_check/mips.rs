//! Random MIPs with general integers, big-M rows and equations.

use ovenbird::solver::{Model, Options, Search, Status, Variable, solve, weighted_sum};
use rand::{Rng, SeedableRng};

use crate::support::checks::{self, Answer};
use crate::support::enumeration::enumerate;
use crate::support::program::{Program, Random};
use crate::support::structures::{components, equations, side_by_side, symmetric};
use crate::support::time_indexed::time_indexed;
use crate::support::{Check, expect, require, seeds};
use crate::{highs, variants};

fn checked_answer(model: &Model, options: &Options) -> Result<Answer, String> {
    let outcome = solve(model, options).map_err(|error| error.to_string())?;
    let answer = Answer::of(&outcome)?;
    if let Answer::Optimal(value) = answer {
        checks::feasible(model, &outcome.point.unwrap_or_default(), value)?;
        let bound = outcome.bound;
        require(bound.is_some_and(|bound| checks::is_close(bound, value)), || {
            format!("{value} has the bound {bound:?}")
        })?;
    }
    Ok(answer)
}

/// A cutoff just short of the optimum finds it, and one just past it finds nothing better.
fn check_cutoffs(model: &Model, options: &Options, optimum: f64) -> Check {
    let (mut options, margin) = (options.clone(), 0.01 * checks::sign(model));
    options.cutoff = Some(optimum + margin);
    checked_answer(model, &options)?.agrees_with(Answer::Optimal(optimum))?;
    options.cutoff = Some(optimum - margin);
    let status = solve(model, &options).map_err(|error| error.to_string())?.status;
    require(status == Status::NothingBetter, || format!("{status:?} past the optimum"))
}

fn check_proximity(model: &Model, options: &Options, optimum: f64) -> Check {
    let outcome = Search::new(model, options).run_proximity().map_err(|error| error.to_string())?;
    let (value, bound) =
        (outcome.value.ok_or("proximity search found no point")?, outcome.bound.unwrap_or(optimum));
    checks::feasible(model, &outcome.point.unwrap_or_default(), value)?;
    let claim = if outcome.status == Status::Optimal { value } else { bound };
    let is_valid = checks::is_close(claim, optimum) || checks::sign(model) * (claim - optimum) < 0.0;
    require(is_valid, || format!("proximity search claims {claim}, but {optimum} is possible"))
}

#[test]
fn small_mips_agree_with_enumeration() {
    for seed in seeds(400) {
        let program = Program::random(seed, 3 + seed as usize % 6, true);
        let (reference, _) = enumerate(&program.model(0));
        for (model, options) in variants(&program, seed) {
            expect(
                checked_answer(&model, &options).and_then(|answer| answer.agrees_with(reference)),
                seed,
                &model,
            );
            if let Answer::Optimal(optimum) = reference {
                expect(check_cutoffs(&model, &options, optimum), seed, &model);
                if model
                    .columns()
                    .any(|column| model.is_integer(column) && model.bounds(column) == (0.0, 1.0))
                {
                    expect(check_proximity(&model, &options, optimum), seed, &model);
                }
            }
        }
    }
}

/// All the runs come to one answer, and HiGHS confirms it.
pub(crate) fn compare_with_highs(runs: impl Iterator<Item = (Model, Options)>, seed: u64) {
    let mut first = None;
    for (model, options) in runs {
        let check = checked_answer(&model, &options).and_then(|answer| match first.replace(answer) {
            Some(first) => answer.agrees_with(first),
            None => highs::confirms(&model, answer, seed),
        });
        expect(check, seed, &model);
    }
}

#[test]
#[ignore = "needs HiGHS: run tests/run"]
fn mips_agree_with_highs() {
    for seed in seeds(400) {
        compare_with_highs(
            variants(&Program::random(seed, [10, 20, 40][seed as usize % 3], true), seed),
            seed,
        );
    }
}

/// The engine's own tests assert that these sizes set off each rule of symmetry, each reduction of equations, and
/// the split into components.
#[test]
#[ignore = "needs HiGHS: run tests/run"]
fn structured_mips_agree_with_highs() {
    for seed in seeds(60) {
        for model in [symmetric(seed, 2), equations(seed, 1), side_by_side(&components(seed, 1))] {
            let run = |presolve| {
                let mut options = Options::default();
                (options.presolve, options.seed) = (presolve, seed);
                (model.clone(), options)
            };
            compare_with_highs([true, false].into_iter().map(run), seed);
        }
    }
}

/// Demands met from sources with a fixed charge or a lot size, under a budget: these need cuts and a real tree.
fn fixed_charge_model(seed: u64) -> Model {
    let random = &mut Random::seed_from_u64(seed);
    let mut number = |least: i32, most: i32| f64::from(random.random_range(least..=most));
    let mut model = Model::new();
    let demands: Vec<f64> = (0..number(2, 4) as usize).map(|_| number(5, 30)).collect();
    let (mut supplies, mut budget) = (vec![Vec::new(); demands.len()], Vec::new());
    for _ in 0..number(4, 7) as usize {
        let lots = model.add_column(Variable::integer(0.0, number(1, 3)).cost(number(10, 60)));
        let mut shipped = vec![(lots, -number(7, 25))];
        for supply in &mut supplies {
            let (flow, open) =
                (Variable::non_negative().cost(number(1, 30) / 10.0), Variable::binary().cost(number(0, 15)));
            let (flow, open) = (model.add_column(flow), model.add_column(open));
            model.add_row(weighted_sum([(flow, 1.0), (open, -10_f64.powf(number(1, 4)))]).at_most(0.0));
            shipped.push((flow, 1.0));
            supply.push((flow, 1.0));
            budget.push((open, number(1, 9)));
        }
        model.add_row(weighted_sum(shipped).at_most(0.0));
    }
    for (supply, demand) in supplies.into_iter().zip(&demands) {
        model.add_row(weighted_sum(supply).equals(*demand));
    }
    model.add_row(weighted_sum(budget).at_most(number(5, 9) * demands.len() as f64));
    model
}

#[test]
#[ignore = "needs HiGHS: run tests/run"]
fn fixed_charge_mips_agree_with_highs_on_one_thread_and_two() {
    for seed in seeds(40) {
        let run = |(presolve, threads)| {
            let mut options = Options::default();
            (options.presolve, options.threads, options.seed) = (presolve, threads, seed);
            (fixed_charge_model(seed), options)
        };
        compare_with_highs([(true, 1), (false, 1), (true, 2)].into_iter().map(run), seed);
    }
}

#[test]
#[ignore = "needs HiGHS: run tests/run"]
fn time_indexed_mips_agree_with_highs() {
    for seed in seeds(9) {
        let run = |presolve| {
            let mut options = Options::default();
            (options.presolve, options.seed) = (presolve, seed);
            (time_indexed(seed, true).0, options)
        };
        compare_with_highs([true, false].into_iter().map(run), seed);
    }
}
