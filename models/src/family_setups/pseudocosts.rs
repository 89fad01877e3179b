//! What branching on each column has raised the bound by, for each unit that the column moved.

use ovenbird_solver::Column;

/// A column's means are trusted once each side has so many trials.
const RELIABLE_TRIALS: u32 = 2;

/// By column, downwards and upwards: the trials, and the sum of their gains.
pub(super) struct Pseudocosts(Vec<[(u32, f64); 2]>);

fn distances(value: f64) -> [f64; 2] {
    [value - value.floor(), value.ceil() - value]
}

impl Pseudocosts {
    pub(super) fn new(columns: usize) -> Self {
        Self(vec![[(0, 0.0); 2]; columns])
    }

    pub(super) fn record(&mut self, column: Column, value: f64, is_up: bool, gain: f64) {
        let side = usize::from(is_up);
        let (trials, sum) = &mut self.0[column.index()][side];
        (*trials, *sum) = (*trials + 1, *sum + gain.max(0.0) / distances(value)[side]);
    }

    /// The gains to expect from branching at a fractional value, unless the column needs more trials.
    pub(super) fn estimate(&self, column: Column, value: f64) -> Option<[f64; 2]> {
        let sides = self.0[column.index()];
        let gain = |side: usize| sides[side].1 / f64::from(sides[side].0) * distances(value)[side];
        sides.iter().all(|&(trials, _)| trials >= RELIABLE_TRIALS).then(|| [0, 1].map(gain))
    }
}
