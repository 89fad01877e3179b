//! Trying both values of a binary column (Savelsbergh, 1994).
//!
//! A value that leads to a conflict is ruled out, what follows from both holds anyway, a column that each
//! value fixes is a function of the binary, and a row that one value leaves slack can be tightened for it.

use std::cmp::Reverse;

use super::bound_tightening::worthwhile;
use super::coefficient_tightening::LEAST_CHANGE;
use super::propagator::{Conflict, Propagator};
use crate::presolve::budget::{PassBudget, PassLimit};
use crate::presolve::numerics::{Interval, Side};
use crate::presolve::problem::Problem;
use crate::presolve::{Step, Verdict};

const PASS_LIMIT: PassLimit = PassLimit { base: 300_000, per_nonzero: 10, per_finding: 30_000 };
/// One trial follows its consequences no further than this.
const WORK_PER_TRIAL: u64 = 100_000;

/// How often each column has been tried, so that a later pass goes on where the last gave up.
#[derive(Default)]
pub(in crate::presolve) struct History(Vec<u8>);

/// `column` is `at_zero` or `at_one`, as `binary` is.
struct Link {
    column: usize,
    binary: usize,
    at_zero: f64,
    at_one: f64,
}

/// While `binary` has this `value`, the row's side could move by `shift`.
#[derive(Clone, Copy)]
struct Slack {
    binary: usize,
    value: f64,
    shift: f64,
}

struct Prober<'a> {
    problem: &'a Problem,
    propagator: Propagator<'a>,
    /// By column, its bounds under the trial of 0, where they differ.
    at_zero: Vec<Option<Interval>>,
    links: Vec<Link>,
    is_linked: Vec<bool>,
    /// By row. One is all that can be used, since it changes the row that the others were measured on.
    slacks: Vec<Option<Slack>>,
    budget: PassBudget,
}

pub(in crate::presolve) fn reduce_all(problem: &mut Problem, history: &mut History) -> Step {
    history.0.resize(problem.columns.len(), 0);
    let mut binaries: Vec<usize> =
        problem.present_columns().filter(|&column| problem.columns[column].is_binary()).collect();
    if binaries.is_empty() {
        return Ok(());
    }
    binaries.sort_by_key(|&column| (history.0[column], Reverse(problem.matrix.column_length(column))));
    let mut prober = Prober {
        problem,
        propagator: Propagator::new(problem),
        at_zero: vec![None; problem.columns.len()],
        links: Vec::new(),
        is_linked: vec![false; problem.columns.len()],
        slacks: vec![None; problem.rows.len()],
        budget: PASS_LIMIT.start(problem),
    };

    for binary in binaries {
        if prober.budget.is_spent(problem) {
            break;
        }
        history.0[binary] = history.0[binary].saturating_add(1);
        if !prober.propagator.bounds[binary].is_point() && !prober.is_linked[binary] {
            prober.probe(binary).map_err(|Conflict| Verdict::Infeasible)?;
        }
    }
    let Prober { propagator: Propagator { bounds, .. }, links, slacks, .. } = prober;
    apply(problem, &bounds, &links, &slacks);
    Ok(())
}

impl Prober<'_> {
    fn probe(&mut self, binary: usize) -> Result<(), Conflict> {
        let Some(zero) = self.try_value(binary, 0.0) else {
            return self.establish(binary, Interval::point(1.0));
        };
        let Some(one) = self.try_value(binary, 1.0) else {
            return self.establish(binary, Interval::point(0.0));
        };
        zero.iter().for_each(|&(column, bounds)| self.at_zero[column] = Some(bounds));
        for (column, at_one) in one {
            let Some(at_zero) = self.at_zero[column].filter(|_| column != binary) else { continue };
            // A smaller difference may be round-off, which as a coefficient would decide the binary.
            let is_distinct = (at_zero.lower - at_one.lower).abs() >= LEAST_CHANGE;
            if at_zero.is_point() && at_one.is_point() && is_distinct {
                if !std::mem::replace(&mut self.is_linked[column], true) {
                    self.links.push(Link { column, binary, at_zero: at_zero.lower, at_one: at_one.lower });
                    self.budget.extend();
                }
                continue;
            }
            let old = self.propagator.bounds[column];
            let either =
                Interval { lower: at_zero.lower.min(at_one.lower), upper: at_zero.upper.max(at_one.upper) };
            let new = worthwhile(&self.problem.columns[column], old, old.narrowed(either));
            if new != old {
                self.establish(column, new)?;
            }
        }
        zero.iter().for_each(|&(column, _)| self.at_zero[column] = None);
        Ok(())
    }

    /// The bounds that change, or None after a conflict.
    fn try_value(&mut self, binary: usize, value: f64) -> Option<Vec<(usize, Interval)>> {
        let is_possible = self.propagator.assume(binary, Interval::point(value), WORK_PER_TRIAL).is_ok();
        let changed = is_possible.then(|| {
            self.note_slack_rows(binary, value);
            let Propagator { old_bounds, bounds, .. } = &self.propagator;
            old_bounds.iter().map(|&(column, _)| (column, bounds[column])).collect()
        });
        self.propagator.backtrack();
        changed
    }

    fn note_slack_rows(&mut self, binary: usize, value: f64) {
        for &(row, coefficient) in self.propagator.column_terms.get(binary) {
            let state = &self.propagator.rows[row];
            let Some(side) = state.only_side() else { continue };
            // Only the value that eases the row is used, so that the coefficient shrinks.
            let eases = (value == 0.0) == (side.times(coefficient) == Side::Upper);
            let room = (-state.sides.excess(side, state.activity.range()[side])).min(coefficient.abs());
            let rest = coefficient.abs() - room;
            let is_clear =
                room >= LEAST_CHANGE * coefficient.abs().max(1.0) && (rest == 0.0 || rest >= LEAST_CHANGE);
            if eases && is_clear && self.slacks[row].is_none_or(|best| best.shift.abs() < room) {
                self.slacks[row] = Some(Slack { binary, value, shift: -side.sign() * room });
            }
        }
    }

    fn establish(&mut self, column: usize, bounds: Interval) -> Result<(), Conflict> {
        self.propagator.assume(column, bounds, WORK_PER_TRIAL)?;
        self.propagator.commit();
        if bounds.is_point() {
            self.budget.extend();
        }
        Ok(())
    }
}

fn apply(problem: &mut Problem, bounds: &[Interval], links: &[Link], slacks: &[Option<Slack>]) {
    for (column, &bounds) in bounds.iter().enumerate() {
        problem.set_bounds(column, bounds);
    }
    for (row, slack) in slacks.iter().enumerate() {
        let Some(Slack { binary, value, shift }) = *slack else { continue };
        if value == 0.0 {
            problem.shift_sides(row, shift);
        }
        problem.add_to_coefficient(row, binary, if value == 0.0 { shift } else { -shift });
    }
    // As equations, the links are substituted like any other doubleton.
    for &Link { column, binary, at_zero, at_one } in links {
        problem.add_row(&[(column, 1.0), (binary, at_zero - at_one)], Interval::point(at_zero));
    }
}
