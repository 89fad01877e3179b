//! A better first basis than the slacks alone.

use super::Position;
use super::engine::Engine;
use super::problem::Problem;

/// Exact edge weights for the first basis may cost this much work for each entry of the matrix.
const WEIGHT_WORK_PER_ENTRY: u64 = 300;

/// A column with no cost that serves a single row, such as `y` in `Σ x ≤ V y`. It is best kept just as high
/// as that row asks. Making it basic there saves the pivot, and lets the other rows feel the `x` at once.
#[derive(Clone, Copy, Debug)]
pub(super) struct Follower {
    pub(super) column: usize,
    row: usize,
    /// Where the row's slack goes.
    side: Position,
}

/// Followers that form a triangular basis with the other slacks.
pub(super) fn followers(problem: &Problem) -> Vec<Follower> {
    let (mut is_blocked, mut followers) = (vec![false; problem.row_bounds.len()], Vec::new());
    for column in (0..problem.costs.len()).filter(|&column| problem.costs[column] == 0.0) {
        let ((lower, upper), runs) = (problem.column_bounds[column], problem.matrix.column(column));
        let entries =
            || runs.iter().flat_map(|run| (run.first as usize..run.end as usize).map(|row| (row, run.value)));
        let mut served = entries().filter(|&(row, value)| {
            let (least, most) = problem.row_bounds[row];
            if value > 0.0 { least.is_finite() } else { most.is_finite() }
        });
        let (Some((row, value)), None) = (served.next(), served.next()) else { continue };
        if lower < upper && lower.is_finite() && !is_blocked[row] {
            entries().for_each(|(other, _)| is_blocked[other] = true);
            followers.push(Follower {
                column,
                row,
                side: if value > 0.0 { Position::AtUpper } else { Position::AtLower },
            });
        }
    }
    followers
}

impl Engine {
    /// Brings followers into the slack basis. The duals stay 0.
    pub(super) fn crash(&mut self, followers: &[Follower]) {
        if followers.is_empty() {
            return;
        }
        let columns = self.column_count();
        for follower in followers {
            self.variables.position[follower.column] = Position::Basic;
            self.variables.position[columns + follower.row] = follower.side;
        }
        self.factorise();
        let last_work = self.work() + WEIGHT_WORK_PER_ENTRY * self.columns.nonzeros() as u64;
        for place in 0..self.row_count() {
            if self.work() > last_work {
                return;
            }
            self.compute_inverse_row(place);
            self.basics.entries[place].weight = self.chains.as_column(&self.inverse_row, &mut self.scratch);
        }
    }
}
