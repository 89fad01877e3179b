//! Better prices without an LP, by the volume algorithm of Barahona and Anbil.

use super::prices::{Breakpoints, Evaluation, Prices, raise_bound};
use crate::Error;
use crate::family_batching::view::{Kind, View};
use crate::run::Run;

/// The share of the newest subgradient in the direction: at first, and at least. It halves in so many trials.
const FIRST_BLEND: f64 = 0.1;
const LEAST_BLEND: f64 = 0.01;
const BLEND_HALVING_TRIALS: f64 = 200.0;
/// Steps are shares of the one that would reach the target if the bound were linear.
const FIRST_STEP: f64 = 0.1;
const LARGEST_STEP: f64 = 2.0;
const SMALLEST_STEP: f64 = 1e-4;
/// The step's factors after a trial that raises the bound, and after one that does not.
const GROWTH: f64 = 1.2;
const SHRINKAGE: f64 = 0.95;

pub(super) struct Ascent<'a> {
    view: &'a View,
    breakpoints: &'a Breakpoints,
    /// The cost of a known schedule.
    target: f64,
    /// An average of subgradients, over all kinds in a row.
    direction: Vec<f64>,
    step: f64,
    trials: f64,
}

impl<'a> Ascent<'a> {
    pub(super) fn new(view: &'a View, breakpoints: &'a Breakpoints, first: &Evaluation, target: f64) -> Self {
        Self {
            view,
            breakpoints,
            target,
            direction: subgradient(view, breakpoints, first),
            step: FIRST_STEP,
            trials: 0.0,
        }
    }

    /// Raises `best` for about `most_work`. Says whether it has stalled.
    pub(super) fn improve(
        &mut self,
        run: &Run<'_>,
        best: &mut Prices,
        most_work: u64,
    ) -> Result<bool, Error> {
        let kinds = self.view.families.iter().flat_map(|family| &family.kinds);
        // Heavy jobs have high prices, which need longer steps.
        let scales: Vec<f64> = kinds.map(|kind| (kind.weight as f64).sqrt() / kind.count as f64).collect();
        let mut work = 0;
        while work < most_work {
            let norm: f64 =
                self.direction.iter().zip(&scales).map(|(slope, scale)| slope * slope * scale).sum();
            if norm == 0.0 || self.step < SMALLEST_STEP {
                return Ok(true);
            }
            let (length, mut trial) = (self.step * (self.target - best.bound) / norm, best.jobs.clone());
            for ((price, slope), scale) in trial.iter_mut().flatten().zip(&self.direction).zip(&scales) {
                *price += length * slope * scale;
            }
            let evaluation = self.breakpoints.evaluate(self.view, trial, &run.stop)?;
            (work, self.trials) = (work + evaluation.work, self.trials + 1.0);
            let blend = LEAST_BLEND.max(FIRST_BLEND / (1.0 + self.trials / BLEND_HALVING_TRIALS));
            for (slope, newest) in
                self.direction.iter_mut().zip(subgradient(self.view, self.breakpoints, &evaluation))
            {
                *slope += blend * (newest - *slope);
            }
            if evaluation.prices.bound > best.bound {
                (*best, self.step) = (evaluation.prices, LARGEST_STEP.min(self.step * GROWTH));
                raise_bound(run, self.view, best.bound);
            } else {
                self.step *= SHRINKAGE;
            }
        }
        Ok(false)
    }
}

/// A subgradient: how many copies of each kind are left over if the batch that sets the dual of each breakpoint
/// runs there.
fn subgradient(view: &View, breakpoints: &Breakpoints, evaluation: &Evaluation) -> Vec<f64> {
    let wanted = |kind: &Kind| if kind.weight > 0 { kind.count as f64 } else { 0.0 };
    let mut left: Vec<Vec<f64>> =
        view.families.iter().map(|family| family.kinds.iter().map(wanted).collect()).collect();
    for (breakpoint, length) in breakpoints.lengths.iter().enumerate() {
        let dual_from =
            |family: usize| evaluation.batches[family][breakpoint].profit / view.families[family].time as f64;
        let best_family = (0..left.len()).max_by(|&a, &b| dual_from(a).total_cmp(&dual_from(b))).unwrap_or(0);
        for &(kind, copies) in &evaluation.batches[best_family][breakpoint].items {
            left[best_family][kind] -= copies as f64 * length / view.families[best_family].time as f64;
        }
    }
    left.concat()
}
