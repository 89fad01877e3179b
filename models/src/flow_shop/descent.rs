//! Beam searches for ever shorter schedules of single jobs.
//!
//! A beam uses up whatever slack its cutoff leaves, and ends just below it. So each aims well below the best schedule:
//! further after a success, and less far but with a wider beam after a failure.

use super::beam::{Aim, BeamSearch};
use super::shop::{Cost, Shop};
use crate::Error;
use crate::run::Run;

/// The bound is the better guide where one stage is the bottleneck, and idle time elsewhere. A failure changes guides.
const IDLE_WEIGHTS: [f32; 2] = [0.1, 10.0];
/// A failure multiplies the width and the step by these.
const WIDENING: f64 = 1.5;
const SHORTENING: f64 = 0.65;

pub(super) struct Descent<'a> {
    run: &'a Run<'a>,
    shop: &'a Shop,
    beam: BeamSearch,
    width: f64,
    /// How far below the best schedule the next search aims.
    step: f64,
    /// Which of the idle weights is next, and for each the cutoff that the widest beam last failed to beat.
    guide: usize,
    failed: [Cost; 2],
    /// The work granted so far.
    granted: u64,
}

impl<'a> Descent<'a> {
    /// Returns `None` unless the objective is the makespan, no two jobs fit together, and the beam can hold them.
    pub(super) fn new(run: &'a Run<'a>, shop: &'a Shop) -> Option<Self> {
        let beam = (shop.weights.is_none() && shop.most_in_batch == 1).then(|| BeamSearch::new(shop));
        let beam = beam.filter(|beam| beam.most_width(run) > 0)?;
        Some(Self { run, shop, beam, width: 1.0, step: f64::INFINITY, guide: 0, failed: [0; 2], granted: 0 })
    }

    /// Runs the searches that fit `budget`, together with what earlier calls have left.
    pub(super) fn search(&mut self, budget: u64) -> Result<(), Error> {
        let Self { run, shop, .. } = *self;
        self.granted = self.granted.saturating_add(budget);
        while !run.is_done() {
            let best = shop.cutoff(run);
            self.step = self.step.min((best - shop.bound(run)) as f64 / 2.0);
            let (most_width, cutoff) = (self.beam.most_width(run), best - self.step as Cost);
            let width = (self.width as usize).min(most_width);
            let is_spent = width == most_width && self.failed == [best; 2];
            if width == 0 || is_spent || self.beam.work_after(width) > self.granted {
                break;
            }
            let idle_weight = IDLE_WEIGHTS[self.guide];
            let aim = Aim { width, cutoff: cutoff as f32 - 0.5, idle_weight };
            if let Some(sequence) = self.beam.search(run, aim) {
                shop.offer_sequence(run, &sequence)?;
            }
            if shop.cutoff(run) < cutoff {
                self.step = 2.0 * self.step.max(1.0);
            } else {
                self.failed[self.guide] = if width == most_width { cutoff } else { 0 };
                (self.width, self.step) = (self.width * WIDENING, self.step * SHORTENING);
                self.guide = 1 - self.guide;
            }
        }
        Ok(())
    }
}
