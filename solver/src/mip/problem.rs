//! The model that one tree works on, laid out for the search.

use super::lists::Lists;
use crate::tolerance::{FEASIBILITY, INTEGRALITY};
use crate::{Column, Model, Sense, Variable};

/// The error of a sum of doubles, as a share of the sizes of its terms.
pub(super) const ROUNDOFF: f64 = 1e-14;

/// Rows that a move of a column may break.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Locks {
    pub(super) down: u32,
    pub(super) up: u32,
}

#[derive(Clone, Debug)]
pub(super) struct Problem {
    /// It minimises, and its integer columns have whole bounds.
    pub(super) model: Model,
    /// Lacks priced columns.
    pub(super) rows: Lists<(Column, f64)>,
    pub(super) integers: Vec<usize>,
    pub(super) locks: Vec<Locks>,
    pub(super) nonzeros: usize,
}

impl Problem {
    pub(super) fn new(mut model: Model) -> Self {
        model.columns.iter_mut().for_each(round_bounds);
        let entries = model.columns.iter().enumerate().flat_map(|(column, variable)| {
            variable.entries.iter().map(move |&(row, value)| (row.index(), (Column::at(column), value)))
        });
        let rows = Lists::grouped(model.rows.len(), entries);
        let integers = (0..model.columns.len()).filter(|&column| model.columns[column].integer).collect();
        let locks = model.columns.iter().map(|variable| locks_of(&model, variable)).collect();
        Self { nonzeros: model.nonzeros(), model, rows, integers, locks }
    }

    pub(super) fn column_count(&self) -> usize {
        self.model.columns.len()
    }

    pub(super) fn has_continuous(&self) -> bool {
        self.integers.len() < self.column_count()
    }

    /// Appends a priced column, without its entries in lazy rows.
    pub(super) fn push(&mut self, mut variable: Variable) {
        variable.entries.retain(|entry| entry.0.index() < self.model.rows.len());
        if variable.integer {
            self.integers.push(self.column_count());
        }
        self.locks.push(locks_of(&self.model, &variable));
        self.nonzeros += variable.entries.len();
        self.model.add_column(variable);
    }
}

fn locks_of(model: &Model, variable: &Variable) -> Locks {
    let mut locks = Locks::default();
    for &(row, value) in &variable.entries {
        let (lower, upper) = model.row_bounds(row);
        let (below, above) = if value > 0.0 { (lower, upper) } else { (upper, lower) };
        locks.down += u32::from(below.is_finite());
        locks.up += u32::from(above.is_finite());
    }
    locks
}

pub(super) fn round_bounds(variable: &mut Variable) {
    if variable.integer {
        variable.lower = (variable.lower - INTEGRALITY).ceil();
        variable.upper = (variable.upper + INTEGRALITY).floor();
    }
}

/// The same model, made to minimise.
pub(super) fn minimising(model: &Model) -> Model {
    let mut copy = model.clone();
    let sign = model.sense.sign();
    (copy.sense, copy.offset) = (Sense::Minimise, sign * model.offset);
    copy.columns.iter_mut().for_each(|variable| variable.cost *= sign);
    copy
}

/// Makes a point's integers whole, and moves it within the bounds.
pub(super) fn snap(model: &Model, point: &mut [f64]) {
    for (variable, value) in model.columns.iter().zip(point) {
        *value = value.max(variable.lower).min(variable.upper);
        if variable.integer {
            // Adding 0 turns −0 into 0.
            *value = value.round() + 0.0;
        }
    }
}

/// How well a point keeps to the rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    /// Within the tolerance, taken as absolute.
    Exact,
    /// Within the tolerance relative to the row's terms, and only where a continuous column is to blame.
    Loose,
    Broken,
}

/// Judges a snapped point. Whole numbers carry no error, so large ones earn a row no tolerance.
pub(super) fn fit(model: &Model, point: &[f64]) -> Fit {
    #[derive(Clone, Copy, Default)]
    struct Sum {
        activity: f64,
        size: f64,
        largest_continuous: f64,
    }
    let mut sums = vec![Sum::default(); model.rows.len()];
    for (variable, &value) in model.columns.iter().zip(point) {
        if !value.is_finite() || value < variable.lower - FEASIBILITY || value > variable.upper + FEASIBILITY
        {
            return Fit::Broken;
        }
        for &(row, coefficient) in if value == 0.0 { &[] } else { variable.entries.as_slice() } {
            let (sum, term) = (&mut sums[row.index()], coefficient * value);
            sum.activity += term;
            sum.size += term.abs();
            if !variable.integer {
                sum.largest_continuous = sum.largest_continuous.max(term.abs());
            }
        }
    }
    let fits = model.rows.iter().zip(sums).map(|(row, sum)| {
        match (row.lower - sum.activity).max(sum.activity - row.upper) - ROUNDOFF * sum.size {
            excess if excess <= FEASIBILITY => Fit::Exact,
            excess if excess <= FEASIBILITY * sum.largest_continuous => Fit::Loose,
            _ => Fit::Broken,
        }
    });
    fits.max().unwrap_or(Fit::Exact)
}

/// The sum of a row's terms at a point.
pub(super) fn activity(terms: &[(Column, f64)], point: &[f64]) -> f64 {
    terms.iter().map(|&(column, coefficient)| coefficient * point[column.index()]).sum()
}
