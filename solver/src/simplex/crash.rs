//! A better first basis than the slacks alone.

use super::Position;
use super::engine::Engine;
use super::problem::Problem;

/// Exact edge weights for the first basis may cost this much work for each entry of the matrix.
const WEIGHT_WORK_PER_ENTRY: u64 = 300;

/// A column with no cost whose growth helps to meet just one row, such as `y` in `Σ x ≤ V y`. Some optimum has it
/// as low as that row allows. Making it basic in that row saves a pivot, and from the first iteration on the other
/// rows of `y` then limit the `x`.
#[derive(Clone, Copy, Debug)]
pub(super) struct CrashColumn {
    pub(super) column: usize,
    row: usize,
    /// Where the row's slack goes.
    side: Position,
}

/// Crash columns that form a triangular basis with the other slacks.
pub(super) fn crash_columns(problem: &Problem) -> Vec<CrashColumn> {
    let (mut is_blocked, mut crash_columns) = (vec![false; problem.row_bounds.len()], Vec::new());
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
            crash_columns.push(CrashColumn {
                column,
                row,
                side: if value > 0.0 { Position::AtUpper } else { Position::AtLower },
            });
        }
    }
    crash_columns
}

impl Engine {
    /// Brings the crash columns into the slack basis. The duals stay 0.
    pub(super) fn crash(&mut self, crash_columns: &[CrashColumn]) {
        if crash_columns.is_empty() {
            return;
        }
        let columns = self.column_count();
        for crash_column in crash_columns {
            self.variables.position[crash_column.column] = Position::Basic;
            self.variables.position[columns + crash_column.row] = crash_column.side;
        }
        self.factorise();
        self.compute_edge_weights(WEIGHT_WORK_PER_ENTRY * self.columns.nonzeros() as u64);
    }

    /// Works out exact edge weights, as far as `most_work` goes.
    pub(super) fn compute_edge_weights(&mut self, most_work: u64) {
        let last_work = self.work() + most_work;
        for place in 0..self.row_count() {
            if self.work() > last_work || place % 64 == 63 && self.stop.is_due() {
                return;
            }
            self.compute_edge_weight(place);
        }
    }
}
