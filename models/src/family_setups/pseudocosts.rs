//! What branching on each column has raised the bound by, for each unit that the column moved.

use ovenbird_solver::Column;

/// A column's mean is trusted after this many trials.
const RELIABLE_TRIALS: u32 = 2;

/// By column: the trials, and the sums of their gains downwards and upwards.
pub(super) struct Pseudocosts(Vec<(u32, [f64; 2])>);

fn distances(value: f64) -> [f64; 2] {
    [value - value.floor(), value.ceil() - value]
}

impl Pseudocosts {
    pub(super) fn new(columns: usize) -> Self {
        Self(vec![(0, [0.0; 2]); columns])
    }

    pub(super) fn record(&mut self, column: Column, value: f64, gains: [f64; 2]) {
        let (trials, sums) = &mut self.0[column.index()];
        *trials += 1;
        *sums = [0, 1].map(|side| sums[side] + gains[side].max(0.0) / distances(value)[side]);
    }

    /// The gains to expect from branching at a fractional value, unless the column needs more trials.
    pub(super) fn estimate(&self, column: Column, value: f64) -> Option<[f64; 2]> {
        let (trials, sums) = self.0[column.index()];
        let gain = |side: usize| sums[side] / f64::from(trials) * distances(value)[side];
        (trials >= RELIABLE_TRIALS).then(|| [0, 1].map(gain))
    }
}
