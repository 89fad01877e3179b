//! From a sum of rows to a mixed knapsack over variables that start at 0, and from its cuts back to columns.

use super::view::{VariableBound, View};
use super::{Cut, Family, cover, mir};
use crate::mip::lists::Accumulator;
use crate::tolerance::FEASIBILITY;
use crate::{Column, Stop};

/// A coefficient this small against the largest multiplier is left over from a basic column. A bound takes
/// its place, if the column has the one that this needs.
const NOISE: f64 = 1e-11;
/// A cut may have this many terms, and this share of the columns besides.
const BASE_LENGTH: usize = 30;
const LENGTH_PER_COLUMN: f64 = 0.1;

/// `sign · variable − variable_bound`, which is at least 0, with its weight in the knapsack.
#[derive(Clone, Copy, Debug)]
pub(super) struct Item {
    variable: usize,
    sign: f64,
    variable_bound: VariableBound,
    pub(super) weight: f64,
    pub(super) value: f64,
    /// Its largest value.
    pub(super) range: f64,
}

/// `Σ integers + Σ continuous ≤ capacity`. The continuous weights are negative.
#[derive(Clone, Debug, Default)]
pub(super) struct Knapsack {
    /// Those with a positive value come first.
    pub(super) integers: Vec<Item>,
    pub(super) active: usize,
    pub(super) continuous: Vec<Item>,
    pub(super) capacity: f64,
}

impl Knapsack {
    /// Measures an integer item from its other bound.
    pub(super) fn complement(&mut self, index: usize) {
        let item = &mut self.integers[index];
        self.capacity -= item.weight * item.range;
        item.variable_bound.constant = -(item.variable_bound.constant + item.range);
        (item.sign, item.weight, item.value) = (-item.sign, -item.weight, item.range - item.value);
    }

    /// The value of the continuous part, and the sum of its squared weights.
    pub(super) fn continuous_part(&self) -> (f64, f64) {
        let add = |(sum, squares), item: &Item| {
            (sum + item.weight * item.value, squares + item.weight * item.weight)
        };
        self.continuous.iter().fold((0.0, 0.0), add)
    }
}

/// `Σ weights · integers + scale · (the continuous part) ≤ capacity`
#[derive(Debug)]
pub(super) struct Rounded {
    pub(super) weights: Vec<f64>,
    pub(super) scale: f64,
    pub(super) capacity: f64,
}

/// Turns sums of rows into cuts.
pub(super) struct Rounder<'a> {
    pub(super) view: &'a View<'a>,
    families: &'a [Family],
    stop: &'a Stop,
    pub(super) budget: u64,
    /// Over the variables; it is 0 at every point.
    pub(super) sum: Accumulator,
    largest_multiplier: f64,
    pub(super) scratch: Accumulator,
    knapsack: Knapsack,
    pub(super) cuts: Vec<Cut>,
    pub(super) work: u64,
}

impl<'a> Rounder<'a> {
    pub(super) fn new(view: &'a View<'a>, families: &'a [Family], budget: u64, stop: &'a Stop) -> Self {
        let (sum, scratch, knapsack, cuts) = Default::default();
        Self { view, families, stop, budget, sum, largest_multiplier: 0.0, scratch, knapsack, cuts, work: 0 }
    }

    /// Whether a family that began at this much work may go on.
    pub(super) fn has_budget(&self, began: u64) -> bool {
        self.work < began + self.budget && !self.stop.is_due()
    }

    pub(super) fn clear(&mut self) {
        self.sum.reset(self.view.placements.len());
        self.largest_multiplier = 0.0;
    }

    /// Adds a multiple of `terms − activity` to the sum.
    pub(super) fn add_row(&mut self, row: usize, multiplier: f64) {
        let terms = self.view.terms(row);
        terms.iter().for_each(|&(column, value)| self.sum.add(column.index(), multiplier * value));
        self.sum.add(self.view.column_count() + row, -multiplier);
        self.largest_multiplier = self.largest_multiplier.max(multiplier.abs());
        self.work += 4 + 2 * terms.len() as u64;
    }

    /// Looks for a cut from `sum ≤ 0` by rounding alone.
    pub(super) fn round(&mut self) {
        if self.build_knapsack(1.0).is_some() {
            self.try_mir();
        }
    }

    /// Looks for cuts from `sign · sum ≤ 0` by every family for knapsacks.
    pub(super) fn round_and_cover(&mut self, sign: f64) {
        if self.build_knapsack(sign).is_none() {
            return;
        }
        if self.families.contains(&Family::Mir) {
            self.try_mir();
        }
        self.work += 10 * self.knapsack.integers.len() as u64;
        if let Some(cover) = cover::lifted_cover(&mut self.knapsack, self.families) {
            self.keep(&cover);
        }
    }

    fn try_mir(&mut self) {
        if let Some(rounded) = mir::best_rounding(&mut self.knapsack, &mut self.work) {
            self.keep(&rounded);
        }
    }

    /// Shifts each variable to its nearer bound. Fails if one has none, or if no integer item is off its bound.
    fn build_knapsack(&mut self, sign: f64) -> Option<()> {
        let (view, knapsack) = (self.view, &mut self.knapsack);
        knapsack.integers.clear();
        knapsack.continuous.clear();
        knapsack.capacity = 0.0;
        self.scratch.reset(view.placements.len());
        let shift = |variable: usize, coefficient: f64| {
            let placement = &view.placements[variable];
            let [below, above] = placement.distances;
            // On a tie, the bound that makes the weight positive lets the item be dropped.
            let from_above =
                if (below - above).abs() <= FEASIBILITY { coefficient < 0.0 } else { above < below };
            let (end, sign) = if from_above { (1, -1.0) } else { (0, 1.0) };
            let (variable_bound, value) = (placement.variable_bounds[end], placement.distances[end]);
            let is_bounded = placement.distances[1 - end].is_finite();
            let range = if is_bounded {
                -placement.variable_bounds[1 - end].constant - variable_bound.constant
            } else {
                f64::INFINITY
            };
            value.is_finite().then_some(Item {
                variable,
                sign,
                variable_bound,
                weight: sign * coefficient,
                value,
                range,
            })
        };
        for (variable, coefficient) in self.sum.entries() {
            let (placement, coefficient) = (&view.placements[variable], sign * coefficient);
            self.work += 6;
            if placement.is_fixed {
                knapsack.capacity -= coefficient * placement.variable_bounds[0].constant;
            } else if coefficient.abs() <= NOISE * self.largest_multiplier
                && let least = placement.variable_bounds[usize::from(coefficient < 0.0)]
                && least.link.is_none()
                && least.constant.is_finite()
            {
                knapsack.capacity -= coefficient.abs() * least.constant;
            } else if placement.is_integer {
                self.scratch.add(variable, coefficient);
            } else {
                let item = shift(variable, coefficient)?;
                knapsack.capacity -= item.weight * item.variable_bound.constant;
                if let Some((column, slope)) = item.variable_bound.link {
                    self.scratch.add(column, item.weight * slope);
                }
                knapsack.continuous.extend((item.weight < 0.0).then_some(item));
            }
        }
        knapsack.active = 0;
        for (variable, coefficient) in self.scratch.entries() {
            let item = shift(variable, coefficient)?;
            knapsack.capacity -= item.weight * item.variable_bound.constant;
            if item.range > 0.0 {
                knapsack.integers.push(item);
                if item.value > FEASIBILITY {
                    let last = knapsack.integers.len() - 1;
                    knapsack.integers.swap(knapsack.active, last);
                    knapsack.active += 1;
                }
            }
        }
        (knapsack.active > 0).then_some(())
    }

    /// Writes a cut on the knapsack in terms of the columns, and keeps it if it is of use.
    fn keep(&mut self, rounded: &Rounded) {
        let (view, columns) = (self.view, self.view.column_count());
        self.scratch.reset(view.placements.len());
        let integers = self.knapsack.integers.iter().zip(rounded.weights.iter().copied());
        let continuous = self.knapsack.continuous.iter().map(|item| (item, rounded.scale * item.weight));
        let mut limit = rounded.capacity;
        for (item, weight) in integers.chain(continuous).filter(|entry| entry.1 != 0.0) {
            limit += weight * item.variable_bound.constant;
            if let Some((column, slope)) = item.variable_bound.link {
                self.scratch.add(column, -weight * slope);
            }
            if let Some(row) = item.variable.checked_sub(columns) {
                let terms = view.terms(row);
                terms.iter().for_each(|&(column, value)| {
                    self.scratch.add(column.index(), weight * item.sign * value)
                });
                self.work += 2 * terms.len() as u64;
            } else {
                self.scratch.add(item.variable, weight * item.sign);
            }
        }
        let terms: Vec<_> =
            self.scratch.entries().map(|(column, value)| (Column::at(column), value)).collect();
        self.work += 20 * terms.len() as u64;
        let longest = BASE_LENGTH + (LENGTH_PER_COLUMN * columns as f64) as usize;
        self.cuts.extend(Cut::new(view, terms, limit, longest));
    }
}
