//! Columns without a bound put bounds on the duals, and these fix the sign of other columns' reduced costs.
//!
//! In a MIP only continuous columns give bounds: they can make up for any move of the column to be fixed.

use ordered_float::OrderedFloat;

use super::fixed_column;
use crate::presolve::Step;
use crate::presolve::activity::Activity;
use crate::presolve::numerics::{Interval, Side, VIOLATION, cancelling_sum};
use crate::presolve::problem::Problem;

/// Passes over the columns. Later ones rarely find more.
const PASSES: usize = 2;

struct DualBounds {
    by_row: Vec<Interval>,
    /// By column, whether a bound rests on it, so that it has to stay.
    is_source: Vec<bool>,
}

pub(in crate::presolve) fn reduce_all(problem: &mut Problem) -> Step {
    let Some(bounds) = DualBounds::of(problem) else { return Ok(()) };
    for column in 0..problem.columns.len() {
        if !problem.columns[column].present || bounds.is_source[column] {
            continue;
        }
        let Some(price) = bounds.price(problem, column, 0) else { continue };
        let (price, cost) = (price.range(), problem.columns[column].cost);
        let gain = |side: Side| side.sign() * cancelling_sum(price[side.opposite()], -cost);
        if let Some(side) = Side::BOTH.into_iter().find(|&side| gain(side) >= 0.0) {
            fixed_column::push(problem, column, side, gain(side))?;
        }
    }
    Ok(())
}

impl DualBounds {
    /// None if the bounds cross: the simplex method is the better judge of what that means.
    fn of(problem: &Problem) -> Option<Self> {
        let signs = |sides: Interval| {
            Interval::from_fn(
                |side| if sides[side.opposite()].is_finite() { Interval::ALL[side] } else { 0.0 },
            )
        };
        let by_row = problem.rows.iter().map(|row| signs(row.sides)).collect();
        let mut bounds = Self { by_row, is_source: vec![false; problem.columns.len()] };
        let limit_price = |column: usize| {
            let cost = problem.columns[column].cost;
            let limits = Interval::from_fn(|side| {
                if problem.is_never_reached(column, side) { cost } else { Interval::ALL[side] }
            });
            (limits != Interval::ALL).then_some((column, limits))
        };
        let continuous = problem.present_columns().filter(|&column| !problem.columns[column].integer);
        let mut sources: Vec<(usize, Interval)> = continuous.filter_map(limit_price).collect();
        // Short and cheap columns give the best bounds, and leave the others free to be fixed.
        sources.sort_by_cached_key(|&(column, _)| {
            (problem.matrix.column_length(column) > 1, OrderedFloat(problem.columns[column].cost))
        });
        for _ in 0..PASSES {
            for &(column, limits) in &sources {
                bounds.propagate(problem, column, limits);
            }
            if !bounds.is_source.contains(&true) {
                break;
            }
        }
        let is_usable = bounds.by_row.iter().all(|dual| dual.lower <= dual.upper) && !problem.is_exhausted();
        is_usable.then_some(bounds)
    }

    /// The range of a column's terms times the duals. None if both ends have more infinite terms than are of use.
    fn price(&self, problem: &Problem, column: usize, most_infinite: i32) -> Option<Activity> {
        let mut price = Activity::default();
        for (row, value) in problem.matrix.column(column) {
            price.add(value, self.by_row[row]);
            if price.fewest_infinite() > most_infinite {
                return None;
            }
        }
        Some(price)
    }

    fn propagate(&mut self, problem: &Problem, column: usize, limits: Interval) {
        let price = self.price(problem, column, 1);
        let Some(price) = price.filter(|price| price.may_tighten(limits, f64::INFINITY)) else { return };
        for (row, value) in problem.matrix.column(column) {
            let dual = &mut self.by_row[row];
            let implied = price.implied(limits, value, *dual);
            for side in Side::BOTH {
                if dual.excess(side, implied[side]) < -VIOLATION {
                    dual[side] = implied[side];
                    self.is_source[column] = true;
                }
            }
        }
    }
}
