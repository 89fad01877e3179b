//! The feasibility pump: round, find the LP's nearest solution, and repeat. The distance is mixed with a fading
//! share of the objective (Achterberg and Berthold 2007), and the rounding propagates (Fischetti and Salvagnin 2009).

use std::hash::BuildHasher;

use rand::Rng;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::mip::tree::Worker;
use crate::{Column, Error, LpLimits, LpStatus};

const MOST_ROUNDS: u32 = 100;
/// The objective's share at first, and what is left of it after each round.
const FIRST_SHARE: f64 = 0.6;
const FADING: f64 = 0.8;
/// When a rounding comes back, up to this many of the columns farthest from it are rounded the other way.
const MOST_FLIPS: usize = 30;

impl Worker<'_> {
    pub(super) fn pump(&mut self, budget: u64) -> Result<(), Error> {
        let work_limit = self.work() + budget;
        match self.aside(|worker| worker.pump_until(work_limit)) {
            Some(point) => {
                let point = self.complete(&point).unwrap_or(point);
                self.try_point(point).map(drop)
            }
            None => Ok(()),
        }
    }

    /// Returns a solution of the LP without fractions, or a rounding that propagation lets stand.
    fn pump_until(&mut self, work_limit: u64) -> Option<Vec<f64>> {
        let costs: Vec<f64> = self.problem.model.columns.iter().map(|variable| variable.cost).collect();
        let norm = costs.iter().map(|cost| cost * cost).sum::<f64>().sqrt();
        let unit = if norm > 0.0 { (self.problem.integers.len() as f64).sqrt() / norm } else { 0.0 };
        let (mut share, mut seen) = (FIRST_SHARE, FxHashSet::default());
        for _ in 0..MOST_ROUNDS {
            let (mut target, is_consistent) = self.round_leniently();
            if is_consistent && !self.problem.has_continuous() {
                return Some(target);
            }
            let bits: Vec<u64> =
                self.problem.integers.iter().map(|&column| target[column].to_bits()).collect();
            if !seen.insert(FxBuildHasher.hash_one(bits)) {
                self.flip_farthest(&mut target);
            }
            for (column, &cost) in costs.iter().enumerate() {
                let pull =
                    if self.domain.is_integer(column) { self.pull(column, target[column]) } else { 0.0 };
                self.lp.simplex.set_cost(Column::at(column), (1.0 - share) * pull + share * unit * cost);
            }
            share *= FADING;
            let iterations = Some(self.problem.rows.len() as u64 + 1000);
            if self.solve_lp(LpLimits { cutoff: None, iterations }) != LpStatus::Optimal {
                return None;
            }
            if self.fractional.is_empty() {
                return Some(self.lp.simplex.values().to_vec());
            }
            if self.work() > work_limit || self.must_stop() {
                return None;
            }
        }
        None
    }

    /// The slope of a column's distance from `target`. Between its bounds, that is the slope where it stands.
    fn pull(&self, column: usize, target: f64) -> f64 {
        let (lower, upper) = self.domain.range(column);
        let offset = self.lp.simplex.values()[column] - target;
        match () {
            () if target <= lower => 1.0,
            () if target >= upper => -1.0,
            () if offset.abs() < 1e-6 => 0.0,
            () => offset.signum(),
        }
    }

    fn flip_farthest(&mut self, target: &mut [f64]) {
        let values = self.lp.simplex.values();
        let distance = |column: usize| (values[column] - target[column]).abs();
        let mut columns: Vec<usize> = self.fractional.iter().map(|entry| entry.0).collect();
        columns.sort_by(|&a, &b| distance(b).total_cmp(&distance(a)));
        columns.truncate(self.random.random_range(1..=MOST_FLIPS));
        for column in columns {
            target[column] += (values[column] - target[column]).signum();
        }
    }
}
