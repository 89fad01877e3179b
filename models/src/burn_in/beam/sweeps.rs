//! The search over batches on the whole oven, ever wider.

use std::sync::Arc;

use super::Beam;
use crate::Error;
use crate::burn_in::patterns::{Limits, Prices};
use crate::burn_in::standing::Standing;

const FIRST_WIDTH: usize = 4;
const GROWTH: usize = 3;

pub(in crate::burn_in) struct Sweeps<'a> {
    beam: Arc<Beam<'a>>,
    limits: Limits,
    prices: Prices,
    width: usize,
    work: u64,
}

impl<'a> Sweeps<'a> {
    /// The limits must hold for every schedule.
    pub(in crate::burn_in) fn new(beam: Beam<'a>, limits: Limits) -> Self {
        let (prices, width) = (beam.smooth.clone(), FIRST_WIDTH.min(beam.widest));
        Self { beam: Arc::new(beam), limits, prices, width, work: 0 }
    }

    pub(in crate::burn_in) fn prune_with(&mut self, prices: Prices) {
        self.prices = prices;
    }

    pub(in crate::burn_in) fn beam(&self) -> Arc<Beam<'a>> {
        Arc::clone(&self.beam)
    }

    pub(in crate::burn_in) fn work(&self) -> u64 {
        self.work
    }

    /// Whether the next sweep would be wider than the last, within the memory limit.
    pub(in crate::burn_in) fn can_widen(&self) -> bool {
        self.width / GROWTH < self.beam.widest
    }

    pub(in crate::burn_in) fn sweep(&mut self, standing: &mut Standing) -> Result<(), Error> {
        if !standing.is_closed() {
            let (bound, work) = self.beam.search(&self.prices, &self.limits, self.width, standing)?;
            standing.raise(bound);
            (self.width, self.work) = (self.width * GROWTH, self.work + work);
        }
        Ok(())
    }
}
