//! The columns of a system of equations in integers give way to the coordinates of its lattice of solutions
//! (Aardal, Hurkens and Lenstra 2000). Every whole value of those meets the equations.

use std::collections::BTreeMap;

use super::divisibility::LARGEST_PRODUCT;
use super::equations::{LARGEST_EXACT, System, systems};
use super::lattice::{Failure, Lattice};
use crate::presolve::budget::PassLimit;
use crate::presolve::matrix::Term;
use crate::presolve::numerics::{HUGE, Interval, cancelling_sum};
use crate::presolve::postsolve::Undo;
use crate::presolve::problem::Problem;
use crate::presolve::{Step, Verdict};

const LIMIT: PassLimit = PassLimit { base: 2_000_000, per_nonzero: 10, per_finding: 0 };
const MOST_COLUMNS: usize = 64;
/// The work on one lattice. Its dense loops are this many times cheaper than a visit to the matrix.
const MOST_WORK: usize = 50_000_000;
const DENSE_DISCOUNT: usize = 8;
/// In two dimensions or more, the new columns are free and dense, which costs propagation and cuts. That pays
/// only with a coefficient this large, solutions this far apart, and at most this many other entries a column.
const LARGE_COEFFICIENT: i64 = 50;
const WIDE_SPACING: f64 = 2.0;
const MOST_OTHER_ENTRIES: usize = 2;
/// A column without rows is fixed at once, so its cost drowns nothing. Up to this size, the terms that it is summed
/// from still leave its sign.
const LARGEST_LONE_COST: f64 = 1e12;

pub(in crate::presolve) fn reduce_all(problem: &mut Problem) -> Step {
    let budget = LIMIT.start(problem);
    for system in systems(problem).iter().filter(|system| system.columns.len() <= MOST_COLUMNS) {
        if !budget.is_spent(problem) {
            reduce(problem, system)?;
        }
    }
    Ok(())
}

fn reduce(problem: &mut Problem, system: &System) -> Step {
    let size = system.columns.len();
    let is_hard = is_hard(problem, system);
    // No tree can refute equations in columns without bounds.
    let is_unbounded = (0..size).filter(|&place| system.width(problem, place).is_infinite()).count() > 1;
    if size > system.equations.len() + 1 && !is_hard && !is_unbounded {
        return Ok(());
    }
    let mut lattice = Lattice::new(size);
    let solved = (system.equations.iter())
        .try_for_each(|equation| lattice.intersect(&equation.terms, equation.side, MOST_WORK));
    problem.matrix.charge(lattice.work / DENSE_DISCOUNT);
    match solved {
        Err(Failure::NoSolution) => return Err(Verdict::Infeasible),
        Ok(()) if largest_entry(&lattice) <= LARGEST_EXACT => {}
        _ => return Ok(()),
    }
    if lattice.basis.len() <= 1 {
        return reduce_to_line(problem, system, lattice);
    }
    let is_modest = largest_entry(&lattice) <= LARGEST_PRODUCT;
    if is_hard && lattice.spacing() >= WIDE_SPACING && is_modest && keeps_digits(problem, system, &lattice) {
        substitute(problem, system, lattice, None);
    }
    Ok(())
}

fn largest_entry(lattice: &Lattice) -> f64 {
    lattice.basis.iter().flatten().chain(&lattice.origin).map(|entry| entry.abs()).max().unwrap_or(0) as f64
}

/// The number of the columns' entries in rows outside the system.
fn other_entries(problem: &Problem, system: &System) -> usize {
    let entries: usize = system.columns.iter().map(|&column| problem.matrix.column_length(column)).sum();
    entries - system.terms().count()
}

/// Whether branching on the columns as they are would seldom hit a solution. A wide column with a coefficient
/// of 1 in a single equation makes that an inequality in disguise, which is easy to meet.
fn is_hard(problem: &Problem, system: &System) -> bool {
    let largest = system.terms().map(|term| term.1.abs()).max().unwrap_or(0);
    let is_slack = |(place, value): (usize, i64)| {
        value.abs() == 1
            && 2.0 * system.width(problem, place) >= largest as f64
            && system.terms().filter(|term| term.0 == place).count() == 1
    };
    largest >= LARGE_COEFFICIENT
        && other_entries(problem, system) <= MOST_OTHER_ENTRIES * system.columns.len()
        && !system.terms().any(is_slack)
}

/// With at most one basis vector, the columns' bounds are bounds on its multiple.
fn reduce_to_line(problem: &mut Problem, system: &System, mut lattice: Lattice) -> Step {
    let steps = lattice.basis.first().cloned().unwrap_or_else(|| vec![0; system.columns.len()]);
    let (mut least, mut most) = (None, None);
    for (place, (&origin, &step)) in lattice.origin.iter().zip(&steps).enumerate() {
        let (lower, upper) = system.range(problem, place);
        for (sign, bound) in [(1, lower), (-1, upper)].into_iter().filter(|end| end.1.is_finite()) {
            if bound.abs() > LARGEST_EXACT {
                return Ok(());
            }
            // The bound says that room + rate · t ≥ 0.
            let (room, rate) = (sign * (origin - bound as i128), sign * step);
            match rate.signum() {
                1 => least = least.max(Some(-room.div_euclid(rate))),
                -1 => most = most.into_iter().chain([room.div_euclid(-rate)]).min(),
                _ if room < 0 => return Err(Verdict::Infeasible),
                _ => {}
            }
        }
    }
    if least.zip(most).is_some_and(|(least, most)| least > most) {
        return Err(Verdict::Infeasible);
    }
    let ends = [least, most].into_iter().flatten();
    let shift =
        ends.min_by_key(|end| end.abs()).filter(|_| least > Some(0) || most.is_some_and(|most| most < 0));
    if shift.is_some_and(|shift| lattice.shift(shift).is_err()) || largest_entry(&lattice) > LARGEST_EXACT {
        return Ok(());
    }
    let end = |end: Option<i128>, none: f64| end.map_or(none, |end| (end - shift.unwrap_or(0)) as f64);
    let range = Interval { lower: end(least, f64::NEG_INFINITY), upper: end(most, f64::INFINITY) };
    let costs = system.columns.iter().map(|&column| problem.columns[column].cost.abs());
    let is_cheap = costs.sum::<f64>() * largest_entry(&lattice) <= LARGEST_LONE_COST;
    if other_entries(problem, system) == 0 && is_cheap || keeps_digits(problem, system, &lattice) {
        substitute(problem, system, lattice, Some(range));
        return Ok(());
    }
    // The columns stay, but both ends of the line become whole.
    for ((&column, &origin), &step) in system.columns.iter().zip(&lattice.origin).zip(&steps) {
        let moves = if step == 0 { Interval::point(0.0) } else { range.times(step as f64) };
        let old = problem.columns[column].bounds;
        let is_exact = |side| (origin as f64).abs() + moves[side].abs() <= LARGEST_EXACT;
        let bounds =
            Interval::from_fn(|side| if is_exact(side) { origin as f64 + moves[side] } else { old[side] });
        problem.set_bounds(column, bounds);
    }
    Ok(())
}

/// Whether the other rows and the objective would keep their digits.
fn keeps_digits(problem: &Problem, system: &System, lattice: &Lattice) -> bool {
    system.columns.iter().enumerate().all(|(place, &column)| {
        let origin = lattice.origin[place].abs() as f64;
        let step = lattice.basis.iter().map(|vector| vector[place].abs()).max().unwrap_or(0) as f64;
        let is_own = |row: usize| system.equations.iter().any(|equation| equation.row == row);
        let stays_modest = |(row, value): Term| {
            is_own(row) || value.abs() * step <= LARGEST_PRODUCT && value.abs() * origin <= HUGE
        };
        problem.columns[column].cost.abs() * step.max(origin) <= HUGE
            && problem.matrix.column(column).all(stays_modest)
    })
}

/// The coordinates take the places of the first columns. The old bounds become rows, unless `range` sums them up.
fn substitute(problem: &mut Problem, system: &System, lattice: Lattice, range: Option<Interval>) {
    system.equations.iter().for_each(|equation| problem.remove_row(equation.row));
    let coordinates = &system.columns[..lattice.basis.len()];
    let priority = system.columns.iter().map(|&column| problem.columns[column].priority).max().unwrap_or(0);
    let (mut costs, mut rows, mut bound_rows) = (vec![0.0; coordinates.len()], BTreeMap::new(), Vec::new());
    for (place, &column) in system.columns.iter().enumerate() {
        let (state, origin) = (problem.columns[column], lattice.origin[place] as f64);
        let steps = || lattice.basis.iter().map(|vector| vector[place] as f64);
        let add = |sums: &mut [f64], factor: f64| {
            sums.iter_mut().zip(steps()).for_each(|(sum, step)| *sum = cancelling_sum(*sum, factor * step));
        };
        problem.offset += state.cost * origin;
        add(&mut costs, state.cost);
        for (row, value) in problem.matrix.column(column).collect::<Vec<_>>() {
            problem.shift_sides(row, -value * origin);
            problem.set_coefficient(row, column, 0.0);
            add(rows.entry(row).or_insert_with(|| vec![0.0; coordinates.len()]), value);
        }
        if range.is_none() && state.bounds != Interval::ALL {
            let terms: Vec<Term> = coordinates.iter().copied().zip(steps()).collect();
            bound_rows.push((terms, state.bounds.shifted(-origin)));
        }
    }
    system.columns[coordinates.len()..].iter().for_each(|&column| problem.remove_column(column));
    for (index, &column) in coordinates.iter().enumerate() {
        (problem.columns[column].cost, problem.columns[column].priority) = (costs[index], priority);
        problem.set_bounds(column, range.unwrap_or(Interval::ALL));
        problem.changed_columns.push(column);
        rows.iter().for_each(|(&row, values)| problem.set_coefficient(row, column, values[index]));
    }
    bound_rows.into_iter().for_each(|(terms, sides)| problem.add_row(&terms, sides));
    problem.record(Coordinates { columns: system.columns.clone(), lattice });
}

#[derive(Debug)]
struct Coordinates {
    columns: Vec<usize>,
    lattice: Lattice,
}

impl Undo for Coordinates {
    fn restore_values(&self, values: &mut [f64]) {
        let Lattice { origin, basis, .. } = &self.lattice;
        let multiples: Vec<f64> = self.columns[..basis.len()].iter().map(|&column| values[column]).collect();
        for (place, &column) in self.columns.iter().enumerate() {
            let moves =
                basis.iter().zip(&multiples).map(|(vector, multiple)| vector[place] as f64 * multiple);
            values[column] = origin[place] as f64 + moves.sum::<f64>();
        }
    }

    fn reduce_values(&self, values: &mut [f64]) {
        let multiples = self.lattice.coordinates(self.columns.iter().map(|&column| values[column]));
        self.columns.iter().zip(multiples).for_each(|(&column, multiple)| values[column] = multiple);
    }
}
