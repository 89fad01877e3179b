//! Proximity search with an incumbent (Fischetti and Monaci 2014), as in section 5 of Yang et al.

use std::sync::atomic::Ordering::Relaxed;

use super::driver::{self, Findings};
use super::grid::Grid;
use super::problem::{Fit, fit, minimising, snap};
use super::record::Record;
use super::tree::Ending;
use super::{Effort, Plan, Search};
use crate::{Column, Error, Model, Options, Outcome, Status, Variable, solve_relaxation, weighted_sum};

/// α: a round aims to lower the objective by this share. It is halved after a round that finds nothing.
const FIRST_SHARE: f64 = 0.02;
/// Once α is below this, or aims at less than one step, branch-and-cut takes over.
const LAST_SHARE: f64 = 1e-4;
/// M, the price of missing the aim altogether, unless the binaries are so many that it must be higher.
const PENALTY: f64 = 1e5;
/// A round ends when its gap is this share of M.
const ROUND_GAP: f64 = 0.2;
/// A round gets this much work, and this much for each nonzero, in place of the paper's 100 seconds.
const ROUND_WORK: u64 = 500_000_000;
const ROUND_WORK_PER_NONZERO: u64 = 20_000;

fn binaries(model: &Model) -> impl Iterator<Item = Column> + '_ {
    model.columns().filter(|&column| model.is_integer(column) && model.bounds(column) == (0.0, 1.0))
}

pub(super) fn solve(search: Search<'_>) -> Result<Outcome, Error> {
    let record = search.record();
    if search.plugins.is_empty() && binaries(search.model).next().is_some() {
        driver::take_start(&search, &record)?;
        if record.point().is_none() {
            let plan = Plan { good_enough: f64::MAX, ..search.plan };
            if driver::explore(&Search { plan, ..Search::new(search.model, search.options) }, &record)?
                == Ending::Exhausted
            {
                return Ok(record.outcome(true));
            }
        }
        descend(&search, &record);
    }
    driver::solve(&search, &record)
}

/// Algorithm 2: moves the centre to each better point.
fn descend(search: &Search<'_>, record: &Record<'_>) {
    let model = minimising(search.model);
    let grid = Grid::new(&model, &model, search.plan.objective_step, true);
    let budget = ROUND_WORK + ROUND_WORK_PER_NONZERO * model.nonzeros() as u64;
    let plan = Plan { is_proximity_round: true, work_limit: budget, ..Plan::default() };
    let mut options = Options { cutoff: None, ..search.options.clone() };
    let mut share = FIRST_SHARE;
    while let Some(centre) = record.point() {
        let value = record.reached();
        options.node_limit =
            search.options.node_limit.map(|limit| limit.saturating_sub(record.nodes.load(Relaxed)));
        let is_proven = record.bound() > grid.limit_for_value(value) || record.is_within_gap();
        if is_proven || options.stop.is_due() || options.node_limit == Some(0) {
            return;
        }
        let least_aim = grid.step().unwrap_or(grid.tie(value));
        let findings = round(&model, &centre, (share * value.abs()).max(least_aim), &options, plan);
        record.nodes.fetch_add(findings.nodes, Relaxed);
        record.iterations.fetch_add(findings.iterations, Relaxed);
        let point = findings.point.map(|point| polish(&model, point, &options));
        let better = point.filter(|point| model.objective_at(point) <= grid.limit_for_value(value));
        if better.is_some_and(|point| record.improve(point.clone(), model.objective_at(&point))) {
            continue;
        }
        if share < LAST_SHARE || share * value.abs() <= least_aim {
            return;
        }
        share *= 0.5;
        if record.bound().is_infinite()
            && let Ok(Outcome { status: Status::Optimal, value: Some(bound), .. }) =
                solve_relaxation(&model, &options)
        {
            record.raise_bound(grid.round_up(bound), 0);
        }
    }
}

/// Looks near a feasible point of a minimising model for one that is better by `aim`, the paper's θ.
pub(super) fn round(model: &Model, centre: &[f64], aim: f64, options: &Options, plan: Plan) -> Findings {
    let penalty = PENALTY.max(10.0 * binaries(model).count() as f64);
    let mut near = model.clone();
    let miss = near.add_column(Variable::continuous(0.0, 1.0));
    // (38), the soft cutoff.
    let objective = weighted_sum(model.columns().map(|column| (column, model.cost(column)))) + model.offset;
    near.add_row((objective - aim * miss).at_most(model.objective_at(centre) - aim));
    // (39), the Hamming distance and the price of the miss.
    let is_set = |column: &Column| centre[column.index()] > 0.5;
    let changes =
        weighted_sum(binaries(model).map(|column| (column, if is_set(&column) { -1.0 } else { 1.0 })));
    near.minimise(changes + binaries(model).filter(is_set).count() as f64 + penalty * miss);
    let options = Options { gap: ROUND_GAP, ..options.clone() };
    let good_enough = ROUND_GAP * penalty;
    let plan = Plan { cuts: Effort::Low, good_enough, ..plan };
    let start = centre.iter().copied().chain([1.0]).collect();
    let mut findings = driver::search_nested(&Search { plan, ..Search::new(&near, &options).start(start) });
    findings.point.iter_mut().for_each(|point| point.truncate(centre.len()));
    findings.point.take_if(|point| point == centre);
    findings
}

/// A round moves continuous columns only as far as its aim, so they are solved for once more.
fn polish(model: &Model, point: Vec<f64>, options: &Options) -> Vec<f64> {
    if model.columns().all(|column| model.is_integer(column)) {
        return point;
    }
    let mut fixed = model.clone();
    for column in model.columns().filter(|&column| model.is_integer(column)) {
        fixed.set_bounds(column, point[column.index()], point[column.index()]);
    }
    let mut best = solve_relaxation(&fixed, options).ok().and_then(|outcome| outcome.point);
    best.iter_mut().for_each(|best| snap(model, best));
    let is_better = |best: &Vec<f64>| {
        fit(model, best) != Fit::Broken && model.objective_at(best) < model.objective_at(&point)
    };
    best.filter(is_better).unwrap_or(point)
}
