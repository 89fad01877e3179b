//! How `auto` shares the work of one thread among the methods of one stage.

use super::exact::{Dives, GuidedBeams, Prover};
use super::searcher::Searcher;

/// In a larger plant, annealing has far more left to gain than prices have.
const MOST_ITEMS_FOR_EAGER_PRICING: usize = 400;
/// Up to this many items, annealing that has settled most likely has the optimum.
const MOST_ITEMS_TO_SETTLE: usize = 100;

/// Each method's work in a turn, in that of the last cycle of annealing. A unit of pricing takes about a third of
/// the time of the others.
pub(super) struct Shares {
    pub(super) pricing: f64,
    pub(super) bisection: f64,
    pub(super) beams: f64,
    pub(super) dives: f64,
    pub(super) proof: f64,
    pub(super) windows: f64,
}

/// What the shares go by.
pub(super) struct Outlook<'a> {
    pub(super) items: usize,
    pub(super) threads: usize,
    pub(super) searcher: &'a Searcher<'a>,
    pub(super) prover: &'a Prover<'a>,
    pub(super) beams: Option<&'a GuidedBeams<'a>>,
    pub(super) dives: Option<&'a Dives<'a>>,
    pub(super) is_pricing: bool,
    pub(super) windows_gain: bool,
}

impl Outlook<'_> {
    pub(super) fn shares(&self) -> Shares {
        // With other threads annealing, this one gives more of its time to the rest.
        let favour = self.threads.clamp(1, 3) as f64;
        let has_settled = self.searcher.has_settled();
        let is_near_optimum = self.searcher.is_stuck() || (has_settled && self.items <= MOST_ITEMS_TO_SETTLE);
        let pricing = match self.beams {
            // The beams wait for the prices.
            Some(_) => 12.0,
            None if is_near_optimum => 9.0,
            None if self.items <= MOST_ITEMS_FOR_EAGER_PRICING => 2.5,
            None => 1.0,
        };
        let beams = match self.beams.is_some_and(GuidedBeams::gains) {
            _ if self.is_pricing => 0.0,
            true => 4.0,
            false if has_settled => 1.0,
            false => 0.5,
        };
        let dives = match self.dives.is_some_and(Dives::gains) {
            _ if self.is_pricing => 0.0,
            true => 4.0,
            false => 1.0,
        };
        let bisection = if self.is_pricing { 0.0 } else { 4.0 };
        let proof = match (self.prover.is_promising(), is_near_optimum) {
            _ if self.is_pricing => 0.3,
            (true, true) => 12.0,
            (true, false) | (false, true) => 4.0,
            (false, false) if has_settled => 2.0,
            (false, false) => 0.5,
        };
        let windows = if self.windows_gain { 0.5 } else { 0.125 };
        Shares {
            pricing: favour * pricing,
            bisection: favour * bisection,
            beams: favour * beams,
            dives: favour * dives,
            proof: favour * proof,
            windows,
        }
    }
}
