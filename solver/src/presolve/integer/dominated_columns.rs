//! A column is fixed at its lower bound if another does as well in the objective and in every row, and always
//! has room to take over (Gamrath, Koch, Martin, Miltenberger and Weninger, 2015).

use crate::presolve::Step;
use crate::presolve::budget::PassLimit;
use crate::presolve::linear::fixed_column;
use crate::presolve::lines::{Lines, side_by_side, signature_bit};
use crate::presolve::numerics::{COINCIDENCE, Interval, Side};
use crate::presolve::problem::Problem;

const PASS_LIMIT: PassLimit = PassLimit { base: 100_000, per_nonzero: 10, per_finding: 5_000 };

/// The rows that a column helps to meet as it grows, and those that it may violate.
#[derive(Clone, Copy, Default)]
struct Signature {
    helps: u64,
    hurts: u64,
}

pub(in crate::presolve) fn reduce_all(problem: &mut Problem) -> Step {
    let (rows, columns) = (Lines::rows(problem), Lines::columns(problem));
    let bits = |column, side| problem.locks(column, side).fold(0, |bits, (row, _)| bits | signature_bit(row));
    let sign = |column| Signature { helps: bits(column, Side::Lower), hurts: bits(column, Side::Upper) };
    let signatures: Vec<Signature> = (0..problem.columns.len()).map(sign).collect();
    let mut budget = PASS_LIMIT.start(problem);
    for (worse, own) in signatures.iter().enumerate() {
        if budget.is_spent(problem) {
            break;
        }
        // A better column must help wherever this one does, so the shortest such row holds all candidates.
        let shortest =
            problem.locks(worse, Side::Lower).map(|(row, _)| rows.get(row)).min_by_key(|terms| terms.len());
        let Some(candidates) = shortest.filter(|_| problem.columns[worse].bounds.lower.is_finite()) else {
            continue;
        };
        problem.matrix.charge(candidates.len() / 2);
        let replaces = |better: usize| {
            let other = signatures[better];
            own.helps & !other.helps == 0
                && other.hurts & !own.hurts == 0
                && better != worse
                && dominates(problem, &columns, better, worse)
                && has_room(problem, &columns, better, worse)
        };
        if candidates.iter().any(|term| replaces(term.0)) {
            fixed_column::push(problem, worse, Side::Lower, 0.0)?;
            budget.extend();
        }
    }
    Ok(())
}

/// Whether moving a unit from `worse` to `better` never hurts.
fn dominates(problem: &Problem, columns: &Lines, better: usize, worse: usize) -> bool {
    let (taker, giver) = (&problem.columns[better], &problem.columns[worse]);
    let is_harmless = |(row, gained, lost): (usize, f64, f64)| {
        problem.matrix.charge(1);
        gained == lost || problem.rows[row].sides[Side::Upper.times(gained - lost)].is_infinite()
    };
    taker.present
        && taker.cost <= giver.cost
        && (giver.integer || !taker.integer)
        && side_by_side(columns.get(better), columns.get(worse)).all(is_harmless)
}

/// Whether the upper bound of `better` never keeps `worse` from reaching its lower bound.
fn has_room(problem: &Problem, columns: &Lines, better: usize, worse: usize) -> bool {
    let (taker, giver) = (&problem.columns[better], &problem.columns[worse]);
    if problem.can_ignore(better, Side::Upper) {
        return true;
    }
    if taker.integer != giver.integer {
        return false;
    }
    // A row's range with `better` at its upper bound, and `worse` within other bounds.
    let range = |(row, gained, lost): (usize, f64, f64), bounds: Interval| {
        let mut activity = problem.rows[row].activity;
        if gained != 0.0 {
            activity.shift(gained, Side::Lower, taker.bounds.lower, taker.bounds.upper);
        }
        activity.remove(lost, giver.bounds);
        activity.add(lost, bounds);
        activity.range()
    };
    let rows = || side_by_side(columns.get(better), columns.get(worse)).filter(|entry| entry.2 != 0.0);
    let excludes = |entry: (usize, f64, f64)| {
        let (state, raised) =
            (&problem.rows[entry.0], giver.bounds.with(Side::Lower, giver.bounds.lower + 1.0));
        state.sides.intersection(range(entry, raised)).width() < -state.tolerance()
    };
    let needs_no_help = |entry: (usize, f64, f64)| {
        let (sides, side) = (problem.rows[entry.0].sides, Side::Lower.times(entry.2));
        let worst = range(entry, Interval::point(giver.bounds.lower))[side];
        sides[side].is_infinite() || sides.excess(side, worst) <= COINCIDENCE * entry.2.abs().min(1.0)
    };
    giver.integer && rows().any(excludes) || giver.cost >= 0.0 && rows().all(needs_no_help)
}
