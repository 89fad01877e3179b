//! What branching on each total has gained so far. Before the first trial, the level's drop is the guess.

use crate::burn_in::oven::Oven;

/// The guess weighs as much as so many trials.
const GUESS_WEIGHT: f64 = 0.3;

/// The rounding of a fractional total that made a node.
#[derive(Clone, Copy)]
pub(super) struct Rounding {
    pub(super) level: usize,
    pub(super) is_up: bool,
    /// The total and the LP's objective at the parent.
    pub(super) total: f64,
    pub(super) objective: f64,
}

/// By level, down and up: the sum of the gains for each unit of distance, and their number.
pub(super) struct Pseudocosts(Vec<[(f64, f64); 2]>);

impl Pseudocosts {
    pub(super) fn new(oven: &Oven) -> Self {
        Self(oven.levels.iter().map(|level| [(GUESS_WEIGHT * level.drop as f64, GUESS_WEIGHT); 2]).collect())
    }

    /// Takes note of the objective that a rounding has led to.
    pub(super) fn record(&mut self, rounding: Rounding, objective: f64) {
        let (sum, count) = &mut self.0[rounding.level][usize::from(rounding.is_up)];
        *sum += (objective - rounding.objective).max(0.0) / distance(rounding.total, rounding.is_up);
        *count += 1.0;
    }

    /// The gains to expect from rounding a total down and up.
    pub(super) fn gains(&self, level: usize, total: f64) -> [f64; 2] {
        [false, true].map(|is_up| {
            let (sum, count) = self.0[level][usize::from(is_up)];
            sum / count * distance(total, is_up)
        })
    }
}

fn distance(total: f64, is_up: bool) -> f64 {
    if is_up { 1.0 - total.fract() } else { total.fract() }
}
