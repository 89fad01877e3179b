//! The time axis of a time-indexed model, found in its matrix.
//!
//! A *period row* shares most of its entries with a neighbour, since a column that runs for some time has equal entries
//! in consecutive rows. An *assignment row* allows at most one of a job's columns. A wrong guess at the periods only
//! costs time, since the splits that use them are sound for any order of an assignment row's columns.

use crate::mip::lists::Lists;
use crate::mip::problem::Problem;
use crate::{Column, Variable};

/// Neighbouring rows are periods if this share of the later one's entries go on from the earlier one.
const CONTINUED_SHARE: f64 = 0.6;
/// A model needs so many periods, and its columns must fill so many on average.
const FEWEST_PERIODS: usize = 10;
const LEAST_MEAN_LENGTH: usize = 3;
/// This share of an assignment row's columns must have a start.
const TIMED_SHARE: f64 = 0.9;
/// This share of the integer columns must be in assignment rows.
const ASSIGNED_SHARE: f64 = 0.5;
/// The start of a column that has none.
const NEVER: u32 = u32::MAX;

#[derive(Debug)]
pub(super) struct Timeline {
    /// By column, its first period row, or else that of the column that switches it on.
    starts: Vec<u32>,
    /// By column, the assignment rows that it is in.
    jobs: Lists<u32>,
}

fn period_rows(problem: &Problem) -> Vec<bool> {
    let mut continued = vec![0.0; problem.rows.len()];
    for pair in problem.model.columns.iter().flat_map(|variable| variable.entries.windows(2)) {
        if pair[0].0.index() + 1 == pair[1].0.index() && pair[0].1 == pair[1].1 {
            continued[pair[1].0.index()] += 1.0;
        }
    }
    let goes_on = |row: usize| {
        continued.get(row).is_some_and(|&count| count > CONTINUED_SHARE * problem.rows[row].len() as f64)
    };
    (0..continued.len()).map(|row| goes_on(row) || goes_on(row + 1)).collect()
}

/// Gives a column without a start that of the only column in one of its rows that has one.
fn with_inherited(problem: &Problem, own: &[u32], rows: impl Iterator<Item = usize>) -> Vec<u32> {
    let mut starts = own.to_vec();
    for row in rows {
        let columns = || problem.rows[row].iter().map(|term| term.0.index());
        let mut known = columns().map(|column| own[column]).filter(|&start| start != NEVER);
        if let (Some(start), None) = (known.next(), known.next()) {
            columns().for_each(|column| starts[column] = starts[column].min(start));
        }
    }
    starts
}

impl Timeline {
    /// None unless the model has periods, and is mostly about assigning jobs to them.
    pub(super) fn find(problem: &Problem) -> Option<Self> {
        let (model, is_period) = (&problem.model, period_rows(problem));
        let periods = || (0..is_period.len()).filter(|&row| is_period[row]);
        let other_rows = || (0..is_period.len()).filter(|&row| !is_period[row]);
        let first_period = |variable: &Variable| {
            variable.entries.iter().find(|entry| is_period[entry.0.index()]).map_or(NEVER, |entry| entry.0.0)
        };
        let own_starts: Vec<u32> = model.columns.iter().map(first_period).collect();
        let timed = own_starts.iter().filter(|&&start| start != NEVER).count();
        let filled: usize = periods().map(|row| problem.rows[row].len()).sum();
        if periods().count() < FEWEST_PERIODS || filled < LEAST_MEAN_LENGTH * timed {
            return None;
        }
        let starts = with_inherited(problem, &own_starts, other_rows());
        let is_unit = |&(column, value): &(Column, f64)| {
            value == 1.0 && model.is_integer(column) && model.bounds(column).0 == 0.0
        };
        let is_assignment = |&row: &usize| {
            let terms = &problem.rows[row];
            let timed = terms.iter().filter(|term| starts[term.0.index()] != NEVER).count();
            model.rows[row].upper == 1.0
                && terms.iter().all(is_unit)
                && timed > 2
                && timed as f64 >= TIMED_SHARE * terms.len() as f64
        };
        let assignments: Vec<usize> = other_rows().filter(is_assignment).collect();
        let entries = assignments
            .iter()
            .flat_map(|&row| problem.rows[row].iter().map(move |term| (term.0.index(), row as u32)));
        let jobs = Lists::grouped(starts.len(), entries);
        let assigned = problem.integers.iter().filter(|&&column| !jobs[column].is_empty()).count();
        (assigned as f64 > ASSIGNED_SHARE * problem.integers.len() as f64).then_some(Self { starts, jobs })
    }

    /// The row of the period in which a column starts.
    pub(super) fn start(&self, column: usize) -> u32 {
        self.starts[column]
    }

    /// The assignment rows of a column, in rising order.
    pub(super) fn jobs(&self, column: usize) -> &[u32] {
        &self.jobs[column]
    }
}
