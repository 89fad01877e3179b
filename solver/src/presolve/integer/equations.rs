//! The equations in integer columns, as connected systems in exact whole numbers.

use crate::disjoint_sets::DisjointSets;
use crate::presolve::numerics::VIOLATION;
use crate::presolve::problem::Problem;

/// Doubles hold every whole number up to this, with room for a few sums.
pub(super) const LARGEST_EXACT: f64 = 1e15;
/// A side that may have gathered more error than this does not tell which whole number it is.
const MOST_ROUND_OFF: f64 = 0.1;

pub(super) struct Equation {
    pub(super) row: usize,
    /// Each with its column's place in the system.
    pub(super) terms: Vec<(usize, i64)>,
    pub(super) side: i64,
}

pub(super) struct System {
    /// In ascending order.
    pub(super) columns: Vec<usize>,
    pub(super) equations: Vec<Equation>,
}

impl System {
    pub(super) fn terms(&self) -> impl Iterator<Item = (usize, i64)> + '_ {
        self.equations.iter().flat_map(|equation| equation.terms.iter().copied())
    }

    /// The least and the greatest whole value of the column at a place.
    pub(super) fn range(&self, problem: &Problem, place: usize) -> (f64, f64) {
        let bounds = problem.columns[self.columns[place]].bounds.rounded(VIOLATION);
        (bounds.lower, bounds.upper)
    }

    pub(super) fn width(&self, problem: &Problem, place: usize) -> f64 {
        let (lower, upper) = self.range(problem, place);
        upper - lower
    }
}

/// The systems that have a coefficient other than 1 and −1.
pub(super) fn systems(problem: &Problem) -> Vec<System> {
    let is_exact = |value: f64| value.abs() <= LARGEST_EXACT && value == value as i64 as f64;
    let is_whole_equation = |&row: &usize| {
        let state = &problem.rows[row];
        state.sides.is_point()
            && is_exact(state.sides.lower)
            && state.round_off() <= MOST_ROUND_OFF
            && problem.matrix.row_length(row) > 0
            && problem.matrix.row(row).all(|term| problem.columns[term.0].integer && is_exact(term.1))
    };
    let has_multiple = |&row: &usize| problem.matrix.row(row).any(|term| term.1.abs() != 1.0);
    let rows: Vec<usize> = problem.present_rows().filter(is_whole_equation).collect();
    if !rows.iter().any(has_multiple) {
        return Vec::new();
    }
    let (mut sets, count) =
        (DisjointSets::new(problem.columns.len() + problem.rows.len()), problem.rows.len());
    for &row in &rows {
        problem.matrix.row(row).for_each(|(column, _)| sets.join(row, count + column));
    }
    let groups = sets.group(rows.into_iter().map(|row| (row, row)));
    groups.iter().filter(|rows| rows.iter().any(has_multiple)).map(|rows| system_of(problem, rows)).collect()
}

fn system_of(problem: &Problem, rows: &[usize]) -> System {
    let mut columns: Vec<usize> =
        rows.iter().flat_map(|&row| problem.matrix.row(row)).map(|term| term.0).collect();
    columns.sort_unstable();
    columns.dedup();
    let place = |column: usize| columns.partition_point(|&other| other < column);
    let equation = |&row: &usize| Equation {
        row,
        terms: problem.matrix.row(row).map(|(column, value)| (place(column), value as i64)).collect(),
        side: problem.rows[row].sides.lower as i64,
    };
    let equations = rows.iter().map(equation).collect();
    System { columns, equations }
}
