//! Checks of answers by plain arithmetic, sharing nothing with the engine's own.

use ovenbird_solver::{Basis, Model, Outcome, Position, Sense, Status};

use super::{Check, require};

pub(crate) const TOLERANCE: f64 = 1e-6;

/// What a model comes to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Answer {
    Optimal(f64),
    Infeasible,
    Unbounded,
}

impl Answer {
    pub(crate) fn of(outcome: &Outcome) -> Result<Self, String> {
        match (outcome.status, outcome.value) {
            (Status::Optimal, Some(value)) => Ok(Self::Optimal(value)),
            (Status::Infeasible, _) => Ok(Self::Infeasible),
            (Status::Unbounded, _) => Ok(Self::Unbounded),
            (status, _) => Err(format!("the solve ended as {status:?}")),
        }
    }

    pub(crate) fn agrees_with(self, reference: Self) -> Check {
        let agrees = match (self, reference) {
            (Self::Optimal(found), Self::Optimal(wanted)) => is_close(found, wanted),
            _ => self == reference,
        };
        require(agrees, || format!("found {self:?}, but it is {reference:?}"))
    }
}

pub(crate) fn is_close(first: f64, second: f64) -> bool {
    (first - second).abs() <= TOLERANCE * first.abs().max(1.0)
}

/// 1 to minimise, and -1 to maximise.
pub(crate) fn sign(model: &Model) -> f64 {
    if model.sense() == Sense::Minimise { 1.0 } else { -1.0 }
}

pub(crate) fn activities(model: &Model, point: &[f64]) -> Vec<f64> {
    let mut sums = vec![0.0; model.rows().len()];
    for (column, value) in model.columns().zip(point) {
        model.entries(column).for_each(|(row, coefficient)| sums[row.index()] += coefficient * value);
    }
    sums
}

/// By column, its entries times the multipliers of their rows.
pub(crate) fn prices(model: &Model, multipliers: &[f64]) -> Vec<f64> {
    let price = |column| model.entries(column).map(|(row, value)| value * multipliers[row.index()]).sum();
    model.columns().map(price).collect()
}

/// The bounds of the columns, then those of the rows.
pub(crate) fn all_bounds(model: &Model) -> impl Iterator<Item = (f64, f64)> {
    model.columns().map(|column| model.bounds(column)).chain(model.rows().map(|row| model.row_bounds(row)))
}

/// The point keeps to all bounds and rows, is whole where it must be, and has this value.
pub(crate) fn feasible(model: &Model, point: &[f64], value: f64) -> Check {
    require(point.len() == model.columns().len(), || format!("the point has {} values", point.len()))?;
    let levels = point.iter().copied().chain(activities(model, point));
    for (index, (level, (lower, upper))) in levels.zip(all_bounds(model)).enumerate() {
        let is_within = is_close(level, level.max(lower).min(upper));
        require(is_within, || {
            format!("column or row {index} is {level}, outside {lower} to {upper}, at {point:?}")
        })?;
    }
    let is_whole =
        |(column, level): (_, &f64)| !model.is_integer(column) || is_close(level - level.round(), 0.0);
    require(model.columns().zip(point).all(is_whole), || format!("an integer is fractional in {point:?}"))?;
    let cost = model.offset()
        + model.columns().zip(point).map(|(column, level)| model.cost(column) * level).sum::<f64>();
    require(is_close(cost, value), || format!("the point costs {cost}, not {value}"))
}

/// The basis has the right size and is regular, and its nonbasic part stands on the bounds that the duals call for.
pub(crate) fn optimal_basis(model: &Model, point: &[f64], duals: &[f64], basis: &Basis) -> Check {
    let positions: Vec<Position> = basis.columns.iter().chain(&basis.rows).copied().collect();
    let levels = point.iter().copied().chain(activities(model, point));
    let reduced_costs =
        model.columns().zip(prices(model, duals)).map(|(column, price)| model.cost(column) - price);
    let rates = reduced_costs.chain(duals.iter().copied()).map(|rate| sign(model) * rate);
    for (index, ((level, rate), (lower, upper))) in levels.zip(rates).zip(all_bounds(model)).enumerate() {
        let position = positions[index];
        let is_right = match position {
            Position::Basic => is_close(rate, 0.0),
            Position::AtLower => is_close(level, lower) && (rate >= -TOLERANCE || lower == upper),
            Position::AtUpper => is_close(level, upper) && (rate <= TOLERANCE || lower == upper),
            Position::Free if lower.is_infinite() && upper.is_infinite() => is_close(rate, 0.0),
            _ => false,
        };
        require(is_right, || {
            format!("column or row {index} in {lower} to {upper} is {position:?} at {level}, dual {rate}")
        })?;
    }
    require(is_regular(model, basis), || format!("{basis:?} is singular or of the wrong size"))
}

/// The basic columns, within the nonbasic rows, form a square matrix that elimination finds full pivots in.
fn is_regular(model: &Model, basis: &Basis) -> bool {
    let dense = |column| {
        let mut values = vec![0.0; basis.rows.len()];
        model.entries(column).for_each(|(row, value)| values[row.index()] = value);
        values
            .into_iter()
            .zip(&basis.rows)
            .filter(|pair| *pair.1 != Position::Basic)
            .map(|pair| pair.0)
            .collect()
    };
    let basics = model.columns().filter(|column| basis.columns[column.index()] == Position::Basic);
    let mut matrix: Vec<Vec<f64>> = basics.map(dense).collect();
    if matrix.len() != basis.rows.iter().filter(|&&position| position != Position::Basic).count() {
        return false;
    }
    while let Some(line) = matrix.pop() {
        let largest =
            line.iter().enumerate().max_by(|first, second| first.1.abs().total_cmp(&second.1.abs()));
        let Some((place, pivot)) = largest.filter(|pair| pair.1.abs() > 1e-11) else { return false };
        for other in &mut matrix {
            let factor = other[place] / pivot;
            other.iter_mut().zip(&line).for_each(|(value, subtrahend)| *value -= factor * subtrahend);
        }
    }
    true
}
