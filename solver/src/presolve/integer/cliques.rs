//! The rows that allow at most one of some binaries.

use std::cmp::Reverse;

use crate::presolve::matrix::Term;
use crate::presolve::numerics::Side;
use crate::presolve::problem::Problem;

/// Twice a binary column's index, plus 1 if it is the value 0 that counts.
pub(super) type Literal = usize;

/// The value of a term's binary that moves its row towards `side`.
pub(super) fn literal_towards((column, value): Term, side: Side) -> Literal {
    2 * column + usize::from(side.times(value) == Side::Lower)
}

/// Literals of which at most one holds.
pub(super) struct Clique {
    pub(super) row: usize,
    /// The side of the row that says so.
    pub(super) side: Side,
    pub(super) members: Vec<Literal>,
}

impl Clique {
    fn of(problem: &Problem, row: usize, side: Side) -> Option<Self> {
        let state = &problem.rows[row];
        if state.sides.excess(side, state.activity.range()[side.opposite()]) != -1.0 {
            return None;
        }
        let literal = |term: Term| {
            (problem.columns[term.0].is_binary() && term.1.abs() == 1.0).then(|| literal_towards(term, side))
        };
        Some(Self { row, side, members: problem.matrix.row(row).map(literal).collect::<Option<_>>()? })
    }
}

pub(super) struct Cliques {
    /// The largest first.
    pub(super) cliques: Vec<Clique>,
    /// By literal, the cliques that hold it. Empty if there is no clique.
    pub(super) containing: Vec<Vec<usize>>,
}

impl Cliques {
    pub(super) fn of(problem: &Problem) -> Self {
        let sides = problem.present_rows().flat_map(|row| Side::BOTH.map(|side| (row, side)));
        let mut cliques: Vec<Clique> =
            sides.filter_map(|(row, side)| Clique::of(problem, row, side)).collect();
        cliques.sort_by_key(|clique| Reverse(clique.members.len()));
        let mut containing = vec![Vec::new(); if cliques.is_empty() { 0 } else { 2 * problem.columns.len() }];
        for (index, clique) in cliques.iter().enumerate() {
            clique.members.iter().for_each(|&literal| containing[literal].push(index));
        }
        Self { cliques, containing }
    }
}
