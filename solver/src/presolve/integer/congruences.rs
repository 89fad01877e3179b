//! Equations in integers also hold modulo a prime, where the terms that it divides vanish. Gauss–Jordan
//! elimination there may refute them, find a column's residue, or tie two binaries.

use super::divisibility::impose_residue;
use super::equations::{System, systems};
use crate::presolve::budget::{PassBudget, PassLimit};
use crate::presolve::numerics::{HUGE, Interval};
use crate::presolve::problem::Problem;
use crate::presolve::{Step, Verdict};

const PRIMES: [u8; 4] = [2, 3, 5, 7];
const LIMIT: PassLimit = PassLimit { base: 5_000_000, per_nonzero: 10, per_finding: 0 };
/// The elimination is dense, on at most this many entries.
const MOST_ENTRIES: usize = 4_000_000;
/// With more columns than this for each equation, elimination leaves no short row.
const MOST_COLUMNS_PER_EQUATION: usize = 3;

/// The residues of the coefficients, and last that of the side.
type Congruence = Vec<u8>;

pub(in crate::presolve) fn reduce_all(problem: &mut Problem) -> Step {
    let budget = LIMIT.start(problem);
    for system in systems(problem) {
        for prime in PRIMES {
            let changes = problem.changes;
            if system.terms().any(|term| term.1 % i64::from(prime) == 0) && !budget.is_spent(problem) {
                reduce(problem, &system, prime, &budget)?;
            }
            // A change of variable leaves the system out of date.
            if problem.changes > changes {
                break;
            }
        }
    }
    Ok(())
}

fn reduce(problem: &mut Problem, system: &System, prime: u8, budget: &PassBudget) -> Step {
    let residue = |value: i64| value.rem_euclid(prime.into()) as u8;
    let mut is_left = vec![false; system.columns.len()];
    system.terms().for_each(|(place, value)| is_left[place] |= residue(value) != 0);
    let mut places: Vec<usize> = (0..is_left.len()).filter(|&place| is_left[place]).collect();
    let (height, width) = (system.equations.len(), places.len());
    if width > MOST_COLUMNS_PER_EQUATION * height || height * width > MOST_ENTRIES {
        return Ok(());
    }
    // With the wide columns eliminated first, the last rows speak of binaries alone.
    places.sort_by_key(|&place| system.width(problem, place) <= 1.0);
    let mut positions = vec![0; is_left.len()];
    places.iter().enumerate().for_each(|(position, &place)| positions[place] = position);
    let mut rows = vec![vec![0; width + 1]; height];
    for (row, equation) in rows.iter_mut().zip(&system.equations) {
        for &(place, value) in equation.terms.iter().filter(|term| residue(term.1) != 0) {
            row[positions[place]] = residue(value);
        }
        row[width] = residue(equation.side);
    }
    eliminate(problem, &mut rows, prime, budget);
    // Each row follows from the equations, however far the elimination got.
    let mut residues = Vec::new();
    for row in &rows {
        let terms = places.iter().zip(row).filter(|term| *term.1 != 0).map(|(&place, &value)| (place, value));
        match terms.take(3).collect::<Vec<_>>()[..] {
            [] if row[width] != 0 => return Err(Verdict::Infeasible),
            [(place, value)] => residues.push((place, row[width] * inverse(value, prime) % prime)),
            [first, second] => tie(problem, system, [first, second], row[width], prime)?,
            _ => {}
        }
    }
    // These come last and once for a column, since they change what it stands for.
    residues.sort_unstable();
    residues.dedup_by_key(|found| found.0);
    residues.into_iter().try_for_each(|(place, residue)| {
        impose_residue(problem, system.columns[place], prime.into(), residue.into())
    })
}

fn inverse(value: u8, prime: u8) -> u8 {
    (1..prime).find(|other| other * value % prime == 1).unwrap_or(0)
}

fn eliminate(problem: &Problem, rows: &mut [Congruence], prime: u8, budget: &PassBudget) {
    let (width, mut rank) = (rows[0].len() - 1, 0);
    for position in (0..width).take_while(|_| !budget.is_spent(problem)) {
        problem.matrix.charge(rows.len() + width / 4);
        let Some(pivot) = (rank..rows.len()).find(|&row| rows[row][position] != 0) else { continue };
        rows.swap(rank, pivot);
        let scale = prime - inverse(rows[rank][position], prime);
        let entries = rows[rank].iter().enumerate().filter(|entry| *entry.1 != 0);
        let negated: Vec<(usize, u8)> =
            entries.map(|(other, value)| (other, value * scale % prime)).collect();
        for (_, row) in
            rows.iter_mut().enumerate().filter(|(index, row)| *index != rank && row[position] != 0)
        {
            let factor = row[position];
            negated.iter().for_each(|&(other, value)| row[other] = (row[other] + factor * value) % prime);
            problem.matrix.charge(negated.len());
        }
        rank += 1;
    }
}

/// A congruence in two columns with at most two values each leaves one point or a line through two.
fn tie(problem: &mut Problem, system: &System, terms: [(usize, u8); 2], side: u8, prime: u8) -> Step {
    let ranges = terms.map(|term| system.range(problem, term.0));
    if ranges.iter().any(|&(lower, upper)| upper - lower > 1.0 || lower.abs() > HUGE) {
        return Ok(());
    }
    let [first, second] = ranges.map(|(lower, upper)| lower as i64..=upper as i64);
    let holds = |&[x, y]: &[i64; 2]| {
        (i64::from(terms[0].1) * x + i64::from(terms[1].1) * y - i64::from(side)) % i64::from(prime) == 0
    };
    let points: Vec<_> = first.flat_map(|x| second.clone().map(move |y| [x, y])).filter(holds).collect();
    let columns = terms.map(|term| system.columns[term.0]);
    match points[..] {
        [] => return Err(Verdict::Infeasible),
        [point] => {
            (0..2).for_each(|end| problem.set_bounds(columns[end], Interval::point(point[end] as f64)))
        }
        [[x, y], [_, other_y], ..] => {
            // Each value of one column allows at most one of the other, so the second point has x + 1.
            let slope = other_y - y;
            let terms = [(columns[0], -slope as f64), (columns[1], 1.0)];
            problem.add_row(&terms, Interval::point((y - slope * x) as f64));
        }
    }
    Ok(())
}
