//! Columns that are multiples of each other: a cheaper one without a bound displaces a dearer one, and those
//! of the same price merge.

use super::{fixed_column, parallel};
use crate::Position;
use crate::presolve::Step;
use crate::presolve::matrix::Term;
use crate::presolve::numerics::{Interval, Side, cancelling_sum, is_huge, is_whole};
use crate::presolve::postsolve::{DualStatus, Duals, Undo};
use crate::presolve::problem::Problem;

pub(in crate::presolve) fn reduce_all(problem: &mut Problem) -> Step {
    let matrix = &problem.matrix;
    for mut group in
        parallel::groups(problem.present_columns(), problem.rows.len(), |column| matrix.column(column))
    {
        let by_price = |first, second| price(problem, first).total_cmp(&price(problem, second));
        group.sort_by(|&first, &second| {
            by_price(first, second).then(first.1.abs().total_cmp(&second.1.abs()))
        });
        displace(problem, group.iter().copied(), Side::Upper)?;
        displace(problem, group.iter().rev().copied(), Side::Lower)?;
        group.retain(|&(column, _)| problem.columns[column].present);
        group.dedup_by(|gone, kept| merge(problem, *kept, *gone));
    }
    Ok(())
}

/// The cost of a column for each unit of the group's common direction.
fn price(problem: &Problem, (column, ratio): Term) -> f64 {
    problem.columns[column].cost / ratio + 0.0
}

/// The first column that can move towards `side` without limit does so for all later ones, which move back.
fn displace(problem: &mut Problem, group: impl Iterator<Item = Term>, side: Side) -> Step {
    let mut taker: Option<Term> = None;
    for (column, ratio) in group {
        if !problem.columns[column].present {
            continue;
        }
        let can_take_over = |&(taker, scale): &Term| {
            !problem.columns[taker].integer || problem.columns[column].integer && is_whole(ratio / scale)
        };
        if let Some(taker) = taker.filter(can_take_over) {
            let saving = cancelling_sum(price(problem, (column, ratio)), -price(problem, taker));
            fixed_column::push(problem, column, side.opposite().times(ratio), (saving * ratio).abs())?;
        } else if problem.can_ignore(column, side.times(ratio)) {
            taker = Some((column, ratio));
        }
    }
    Ok(())
}

/// Lets `kept` stand for the sum of both, if they cost the same and any value of the sum can be split again.
fn merge(problem: &mut Problem, kept: Term, gone: Term) -> bool {
    let (staying, leaving) = (problem.columns[kept.0], problem.columns[gone.0]);
    let ratio = gone.1 / kept.1;
    let reach = leaving.bounds.times(ratio);
    let fills_gaps = ratio == ratio.round() && ratio.abs() <= staying.bounds.width() + 1.0;
    let can_split = staying.integer == leaving.integer
        && (!staying.integer || fills_gaps && staying.priority == leaving.priority)
        && ![staying.bounds.lower, staying.bounds.upper, reach.lower, reach.upper].into_iter().any(is_huge);
    if !can_split || cancelling_sum(leaving.cost, -ratio * staying.cost) != 0.0 {
        return false;
    }
    let (kept_bounds, gone_bounds) = (staying.bounds, leaving.bounds);
    let merged = MergedColumns {
        kept: kept.0,
        gone: gone.0,
        ratio,
        integer: staying.integer,
        kept_bounds,
        gone_bounds,
    };
    // A free sum may stay nonbasic at 0, and then both parts have to be nonbasic.
    let (bounds, at_zero) = (kept_bounds.plus(reach), merged.split(0.0));
    if bounds == Interval::ALL
        && nonbasic_status(kept_bounds, at_zero.0).and(nonbasic_status(gone_bounds, at_zero.1)).is_none()
    {
        return false;
    }
    problem.remove_column(gone.0);
    problem.set_bounds(kept.0, bounds);
    problem.record(merged);
    true
}

/// `kept` stands for itself plus `ratio` times `gone`.
#[derive(Debug)]
struct MergedColumns {
    kept: usize,
    gone: usize,
    ratio: f64,
    integer: bool,
    kept_bounds: Interval,
    gone_bounds: Interval,
}

/// The bound, if any, that a value stands on. Without bounds, 0 does as well.
fn nonbasic_status(bounds: Interval, value: f64) -> Option<DualStatus> {
    let side = Side::BOTH.into_iter().find(|&side| bounds[side] == value);
    (side.is_some() || bounds == Interval::ALL && value == 0.0).then(|| DualStatus::nonbasic(side, 0.0))
}

impl MergedColumns {
    /// The values of `kept` and `gone`, of which one is on a bound unless they are integers.
    fn split(&self, sum: f64) -> (f64, f64) {
        let resting = self.gone_bounds.smallest_finite_side().map_or(0.0, |side| self.gone_bounds[side]);
        let wanted = cancelling_sum(sum, -self.ratio * resting);
        let kept = self.kept_bounds.nearest(wanted);
        let gone = if kept == wanted { resting } else { cancelling_sum(sum, -kept) / self.ratio };
        if !self.integer {
            return (kept, self.gone_bounds.nearest(gone) + 0.0);
        }
        let gone = self.gone_bounds.nearest(if gone > resting { gone.ceil() } else { gone.floor() }) + 0.0;
        (sum - self.ratio * gone, gone)
    }
}

impl Undo for MergedColumns {
    fn restore_values(&self, values: &mut [f64]) {
        (values[self.kept], values[self.gone]) = self.split(values[self.kept]);
    }

    fn restore_duals(&self, values: &[f64], duals: &mut Duals) {
        let merged = duals.columns[self.kept];
        let kept = nonbasic_status(self.kept_bounds, values[self.kept]).unwrap_or(DualStatus::BASIC);
        let gone = nonbasic_status(self.gone_bounds, values[self.gone]).unwrap_or(DualStatus::BASIC);
        (duals.columns[self.kept], duals.columns[self.gone]) = match merged.side() {
            Some(side) => (merged, DualStatus::at(side.times(self.ratio), self.ratio * merged.dual)),
            None if merged.position == Position::Basic && gone.position != Position::Basic => (merged, gone),
            None => (kept, gone),
        };
    }

    fn reduce_values(&self, values: &mut [f64]) {
        values[self.kept] += self.ratio * values[self.gone];
    }
}
