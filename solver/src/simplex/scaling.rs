//! Scaling by powers of two, which changes no digit of the data.

use super::intervals::Chains;
use crate::sparse::Lines;

/// The scale of a row or column that is new since the last scaling.
pub(super) const UNSCALED: f64 = 0.0;
/// Geometric passes are skipped when the largest entry is within this factor of the smallest.
const WELL_SCALED_SPREAD: f64 = 64.0;
const GEOMETRIC_PASSES: usize = 4;
const LARGEST_EXPONENT: f64 = 24.0;
/// Costs are scaled so that the largest lies in this range. Above it, rounding errors in the reduced
/// costs would reach the tolerance; below it, the tolerance would hide real differences.
const COST_RANGE: (f64, f64) = (16.0, 1e6);
/// Within that range, the smallest cost is lifted to this, well clear of the tolerance.
const SMALLEST_COST: f64 = 1e-5;

fn power_of_two(factor: f64) -> f64 {
    factor.log2().round().clamp(-LARGEST_EXPONENT, LARGEST_EXPONENT).exp2()
}

#[derive(Clone, Copy)]
struct Spread {
    smallest: f64,
    largest: f64,
}

impl Spread {
    const EMPTY: Self = Self { smallest: f64::INFINITY, largest: 0.0 };

    #[inline]
    fn with(self, size: f64) -> Self {
        Self {
            smallest: if size < self.smallest { size } else { self.smallest },
            largest: if size > self.largest { size } else { self.largest },
        }
    }

    fn to_centre(self) -> f64 {
        if self.largest > 0.0 { 1.0 / (self.smallest.sqrt() * self.largest.sqrt()) } else { 1.0 }
    }

    fn to_one(self) -> f64 {
        if self.largest > 0.0 { power_of_two(1.0 / self.largest) } else { 1.0 }
    }
}

/// Fills in the missing `units`, by which a scaled variable is multiplied to give the user's, and scales
/// the columns. Rows of one chain share a unit, so that their differences stay exact.
pub(super) fn scale(columns: &mut Lines, chains: &Chains, units: &mut [f64], column_count: usize) {
    let (column_units, row_units) = units.split_at_mut(column_count);
    let mut heads: Vec<usize> = Vec::with_capacity(row_units.len());
    (0..row_units.len())
        .for_each(|row| heads.push(if chains.is_chained(row) { heads[row - 1] } else { row }));
    let row_spreads = |column_factors: &[f64]| {
        let mut spreads = vec![Spread::EMPTY; heads.len()];
        for (column, &factor) in column_factors.iter().enumerate().filter(|(_, factor)| **factor != UNSCALED)
        {
            for (row, value) in columns.line(column).iter() {
                spreads[heads[row]] = spreads[heads[row]].with(value.abs() * factor);
            }
        }
        heads.iter().map(|&head| spreads[head]).collect::<Vec<_>>()
    };
    let column_spread = |column: usize, row_factors: &[f64]| {
        columns
            .line(column)
            .iter()
            .fold(Spread::EMPTY, |spread, (row, value)| spread.with(value.abs() * row_factors[row]))
    };
    let mut row_factors: Vec<f64> = row_units.iter().map(|unit| 1.0 / unit).collect();
    if column_units.iter().chain(row_units.iter()).all(|&unit| unit == UNSCALED) {
        let entries = &columns.values[..columns.starts[column_count]];
        let spread = entries.iter().fold(Spread::EMPTY, |spread, value| spread.with(value.abs()));
        column_units.fill(1.0);
        if spread.largest > WELL_SCALED_SPREAD * spread.smallest {
            for _ in 0..GEOMETRIC_PASSES {
                row_factors = row_spreads(column_units).into_iter().map(Spread::to_centre).collect();
                (0..column_count).for_each(|column| {
                    column_units[column] = column_spread(column, &row_factors).to_centre()
                });
            }
            column_units.iter_mut().for_each(|unit| *unit = power_of_two(*unit));
        }
    }
    if row_units.contains(&UNSCALED) {
        for (row, spread) in row_spreads(column_units).into_iter().enumerate() {
            if row_units[row] == UNSCALED {
                row_factors[row] = spread.to_one();
                row_units[row] = 1.0 / row_factors[row];
            }
        }
    }
    for (column, unit) in column_units.iter_mut().enumerate().filter(|(_, unit)| **unit == UNSCALED) {
        let spread = column_spread(column, &row_factors);
        *unit = if spread.largest > WELL_SCALED_SPREAD || spread.largest < 1.0 / WELL_SCALED_SPREAD {
            spread.to_one()
        } else {
            1.0
        };
    }
    for (column, unit) in column_units.iter().enumerate() {
        for at in columns.starts[column]..columns.starts[column + 1] {
            columns.values[at] *= unit * row_factors[columns.indices[at] as usize];
        }
    }
}

/// The factor for these costs.
pub(super) fn cost_factor(costs: impl Iterator<Item = f64>) -> f64 {
    let Spread { smallest, largest } =
        costs.filter(|&cost| cost != 0.0).map(f64::abs).fold(Spread::EMPTY, Spread::with);
    if largest == 0.0 {
        return 1.0;
    }
    let wanted = largest * (SMALLEST_COST / smallest).max(1.0);
    (wanted.clamp(COST_RANGE.0, COST_RANGE.1) / largest).log2().round().clamp(-200.0, 200.0).exp2()
}
