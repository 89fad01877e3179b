//! A row of integer columns moves in steps of its coefficients' common divisor.

use crate::algebra::greatest_common_divisor;
use crate::presolve::matrix::Term;
use crate::presolve::numerics::{HUGE, Interval, is_whole};
use crate::presolve::postsolve::Undo;
use crate::presolve::problem::Problem;
use crate::presolve::{Step, Verdict};

/// Multipliers that clear decimals, and the small fractions that substitution leaves.
const DENOMINATORS: [f64; 7] = [1.0, 10.0, 100.0, 1e3, 1e4, 2520.0, 1e6];
/// A row is rewritten in whole numbers if they stay below this, or below its own.
const MODEST_COEFFICIENT: f64 = 1e3;
/// A change of variable gives no coefficient beyond this: it would only trade a wide range for round-off.
pub(super) const LARGEST_PRODUCT: f64 = 1e5;

fn gcd(first: i64, second: i64) -> i64 {
    greatest_common_divisor(first.unsigned_abs(), second.unsigned_abs()) as i64
}

/// The largest number of which all coefficients are whole multiples.
fn common_step(terms: impl Iterator<Item = Term> + Clone) -> Option<f64> {
    let smallest = terms.clone().map(|term| term.1.abs()).reduce(f64::min)?;
    [1.0 / smallest].into_iter().chain(DENOMINATORS).find_map(|multiplier| {
        let divisor = terms.clone().try_fold(0, |divisor, (_, value)| {
            let scaled = value * multiplier;
            (scaled.abs() <= HUGE && is_whole(scaled)).then(|| gcd(scaled.round() as i64, divisor))
        })?;
        Some(if multiplier == 1.0 / smallest { smallest } else { divisor as f64 / multiplier })
    })
}

/// Rounds the sides to that step, which may show that an equation has no solution.
pub(in crate::presolve) fn reduce(problem: &mut Problem, row: usize) -> Step {
    let terms = problem.matrix.row(row);
    if !terms.clone().all(|(column, _)| problem.columns[column].integer) {
        return Ok(());
    }
    let Some(step) = common_step(terms.clone()) else { return Ok(()) };
    let state = problem.rows[row];
    let steps = state.rounded(state.sides.over(step), step);
    if steps.lower > steps.upper {
        // With a step finer than the tolerance, the row is met for all purposes.
        return if step > state.tolerance() { Err(Verdict::Infeasible) } else { Ok(()) };
    }
    let largest = terms.clone().map(|term| term.1.abs()).fold(0.0, f64::max);
    drop(terms);
    if step != 1.0 && largest / step > largest.max(MODEST_COEFFICIENT) {
        return Ok(());
    }
    if step != 1.0 {
        for (column, value) in problem.matrix.row(row).collect::<Vec<_>>() {
            problem.set_coefficient(row, column, (value / step).round());
        }
    }
    if steps != state.sides {
        problem.set_sides(row, steps);
    }
    if steps.is_point() && largest > step && steps.lower.abs() <= HUGE {
        find_residue(problem, row, steps.lower as i64)?;
    }
    Ok(())
}

/// If all coefficients of an equation but one share a divisor, that one's column is known modulo the divisor.
fn find_residue(problem: &mut Problem, row: usize, side: i64) -> Step {
    let terms: Vec<(usize, i64)> =
        problem.matrix.row(row).map(|(column, value)| (column, value.round() as i64)).collect();
    let mut after = vec![0; terms.len() + 1];
    for (place, term) in terms.iter().enumerate().rev() {
        after[place] = gcd(term.1, after[place + 1]);
    }
    let mut before = 0;
    for (place, &(column, value)) in terms.iter().enumerate() {
        let modulus = gcd(before, after[place + 1]);
        if modulus > 1 && may_scale(problem, column, modulus as f64) {
            let residue = (0..modulus).find(|residue| (value * residue - side) % modulus == 0);
            return change_variable(
                problem,
                column,
                modulus as f64,
                residue.ok_or(Verdict::Infeasible)? as f64,
            );
        }
        before = gcd(value, before);
    }
    Ok(())
}

fn may_scale(problem: &Problem, column: usize, modulus: f64) -> bool {
    let stays_modest = |(_, entry): Term| entry.abs() * modulus <= LARGEST_PRODUCT;
    // Without bounds, rows can halve each other's columns for ever.
    let has_stride_left = problem.columns[column].stride * modulus <= LARGEST_PRODUCT;
    has_stride_left && problem.matrix.column(column).all(stays_modest)
}

/// Acts on the finding that a column has this residue, unless that takes large numbers.
pub(super) fn impose_residue(problem: &mut Problem, column: usize, modulus: f64, residue: f64) -> Step {
    if problem.columns[column].bounds.width() < modulus || may_scale(problem, column, modulus) {
        change_variable(problem, column, modulus, residue)?;
    }
    Ok(())
}

/// Writes a column as `modulus` times a new one, plus `residue`.
fn change_variable(problem: &mut Problem, column: usize, modulus: f64, residue: f64) -> Step {
    let state = problem.columns[column];
    let bounds = Interval::from_fn(|side| (state.bounds[side] - residue) / modulus).rounded(0.0);
    if bounds.lower > bounds.upper {
        return Err(Verdict::Infeasible);
    }
    // A column with one value left needs no new coefficients.
    if bounds.is_point() {
        problem.set_bounds(column, Interval::point(modulus * bounds.lower + residue));
        return Ok(());
    }
    for (row, value) in problem.matrix.column(column).collect::<Vec<_>>() {
        problem.shift_sides(row, -value * residue);
        problem.set_coefficient(row, column, value * modulus);
    }
    problem.offset += state.cost * residue;
    problem.columns[column].cost *= modulus;
    problem.columns[column].stride *= modulus;
    problem.set_bounds(column, bounds);
    problem.record(ChangedVariable { column, modulus, residue });
    Ok(())
}

#[derive(Debug)]
struct ChangedVariable {
    column: usize,
    modulus: f64,
    residue: f64,
}

impl Undo for ChangedVariable {
    fn restore_values(&self, values: &mut [f64]) {
        values[self.column] = self.modulus * values[self.column] + self.residue;
    }

    fn reduce_values(&self, values: &mut [f64]) {
        values[self.column] = (values[self.column] - self.residue) / self.modulus;
    }
}
