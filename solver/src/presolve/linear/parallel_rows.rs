//! Of rows that are multiples of each other one stays, with the tightest of their sides.

use super::parallel;
use crate::presolve::numerics::Ends;
use crate::presolve::postsolve::{DualStatus, Duals, Undo};
use crate::presolve::problem::Problem;
use crate::presolve::{Step, Verdict};

pub(in crate::presolve) fn reduce_all(problem: &mut Problem) -> Step {
    let groups =
        parallel::groups(problem.present_rows(), problem.columns.len(), |row| problem.matrix.row(row));
    for group in groups {
        // The row with the largest coefficients stays, as the tolerance is strictest there.
        let largest =
            group.iter().copied().reduce(|best, next| if next.1.abs() > best.1.abs() { next } else { best });
        let Some((kept, scale)) = largest else { continue };
        for (gone, ratio) in group.into_iter().filter(|term| term.0 != kept) {
            merge(problem, kept, gone, ratio / scale)?;
        }
    }
    Ok(())
}

/// Row `gone` is `ratio` times row `kept`.
fn merge(problem: &mut Problem, kept: usize, gone: usize, ratio: f64) -> Step {
    let (old, offered) = (problem.rows[kept].sides, problem.rows[gone].sides.over(ratio));
    let tolerance = problem.rows[gone].tolerance() / ratio.abs() + problem.rows[kept].round_off();
    if old.intersection(offered).width() < -tolerance {
        problem.remove_row(gone);
        return Err(Verdict::InfeasibleRow(kept));
    }
    let sides = old.narrowed(offered);
    problem.set_sides(kept, sides);
    problem.remove_row(gone);
    let is_taken_over = Ends::from_fn(|side| sides[side] != old[side]);
    problem.record_for_duals(ParallelRow { kept, gone, ratio, is_taken_over });
    Ok(())
}

#[derive(Debug)]
struct ParallelRow {
    kept: usize,
    gone: usize,
    ratio: f64,
    is_taken_over: Ends<bool>,
}

impl Undo for ParallelRow {
    fn restore_duals(&self, _values: &[f64], duals: &mut Duals) {
        let status = duals.rows[self.kept];
        if let Some(side) = status.side().filter(|&side| self.is_taken_over[side]) {
            duals.rows[self.gone] = DualStatus::at(side.times(self.ratio), status.dual / self.ratio);
            duals.rows[self.kept] = DualStatus::BASIC;
        }
    }
}
