//! What branching on each side of each column has achieved so far.

use crate::mip::domain::{Bound, Side};

/// Keeps a product of two gains from vanishing with one of them.
const LEAST_GAIN: f64 = 1e-6;
/// Gains decide; conflicts break near ties; empty children and deductions break the rest.
const CONFLICT_WEIGHT: f64 = 1e-2;
const TIE_WEIGHT: f64 = 1e-4;
/// Each conflict counts this much more than the one before.
const CONFLICT_GROWTH: f64 = 1.02;
const CONFLICT_RESCALE: f64 = 1e50;

#[derive(Clone, Copy, Debug, Default)]
struct Mean {
    value: f64,
    count: u32,
}

impl Mean {
    fn add(&mut self, sample: f64) {
        self.count = self.count.saturating_add(1);
        self.value += (sample - self.value) / f64::from(self.count);
    }

    fn or(self, other: Self) -> f64 {
        if self.count > 0 { self.value } else { other.value }
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Effects {
    /// The pseudocost: the rise of the objective for each unit moved.
    gain: Mean,
    deductions: Mean,
    emptied: Mean,
    conflicts: f64,
}

#[derive(Clone, Debug)]
pub(in crate::mip) struct History {
    sides: Vec<Effects>,
    all: Effects,
    conflict_worth: f64,
}

impl History {
    pub(in crate::mip) fn new(columns: usize) -> Self {
        let all = Effects { gain: Mean { value: 1.0, count: 0 }, ..Effects::default() };
        Self { sides: vec![Effects::default(); 2 * columns], all, conflict_worth: 1.0 }
    }

    pub(super) fn push_column(&mut self) {
        self.sides.extend([Effects::default(); 2]);
    }

    /// The history of some columns, renumbered.
    pub(in crate::mip) fn of_columns(&self, columns: impl Iterator<Item = usize>) -> Self {
        let sides = columns.flat_map(|column| [Side::lower(column), Side::upper(column)]);
        Self { sides: sides.map(|side| self.sides[side.index()]).collect(), ..*self }
    }

    fn record(&mut self, side: Side, mean: impl Fn(&mut Effects) -> &mut Mean, sample: f64) {
        mean(&mut self.sides[side.index()]).add(sample);
        mean(&mut self.all).add(sample);
    }

    /// Takes the gain for each unit moved, and returns how many this side has had.
    pub(super) fn record_gain(&mut self, side: Side, unit_gain: f64) -> u32 {
        self.record(side, |effects| &mut effects.gain, unit_gain);
        self.sides[side.index()].gain.count
    }

    pub(super) fn record_deductions(&mut self, side: Side, deductions: usize) {
        self.record(side, |effects| &mut effects.deductions, deductions as f64);
    }

    pub(super) fn record_outcome(&mut self, side: Side, is_empty: bool) {
        self.record(side, |effects| &mut effects.emptied, f64::from(is_empty));
    }

    pub(super) fn record_conflict(&mut self, conflict_set: &[Bound]) {
        self.conflict_worth *= CONFLICT_GROWTH;
        for bound in conflict_set {
            self.sides[bound.side.index()].conflicts += self.conflict_worth;
            self.all.conflicts += self.conflict_worth;
        }
        if self.conflict_worth > CONFLICT_RESCALE {
            self.sides.iter_mut().chain([&mut self.all]).for_each(|side| side.conflicts /= CONFLICT_RESCALE);
            self.conflict_worth /= CONFLICT_RESCALE;
        }
    }

    /// The number of gains seen on the less known side of a column.
    pub(super) fn samples(&self, column: usize) -> u32 {
        self.sides[Side::lower(column).index()]
            .gain
            .count
            .min(self.sides[Side::upper(column).index()].gain.count)
    }

    /// The expected rise of the objective from rounding a value down, and up.
    pub(in crate::mip) fn gains(&self, column: usize, value: f64) -> [f64; 2] {
        let pseudocost = |side: Side| self.sides[side.index()].gain.or(self.all.gain);
        let fraction = value - value.floor();
        [pseudocost(Side::upper(column)) * fraction, pseudocost(Side::lower(column)) * (1.0 - fraction)]
    }

    /// The merit of branching on a column with these gains (hybrid branching, Achterberg and Berthold 2009).
    pub(super) fn score(&self, column: usize, gains: [f64; 2]) -> f64 {
        let merit = |[down, up]: [f64; 2], mean: f64| {
            let relative = |value: f64| if mean > 0.0 { (value / mean).max(LEAST_GAIN) } else { LEAST_GAIN };
            let product = relative(down) * relative(up);
            product / (1.0 + product)
        };
        let sides = [Side::upper(column), Side::lower(column)].map(|side| &self.sides[side.index()]);
        let all = &self.all;
        merit(gains, all.gain.value)
            + CONFLICT_WEIGHT
                * merit(sides.map(|side| side.conflicts), all.conflicts / self.sides.len() as f64)
            + TIE_WEIGHT * merit(sides.map(|side| side.emptied.or(all.emptied)), all.emptied.value)
            + TIE_WEIGHT * merit(sides.map(|side| side.deductions.or(all.deductions)), all.deductions.value)
    }
}
