//! The search over batches on the whole oven, ever wider.

use std::sync::Arc;

use super::search::BatchSearch;
use crate::Error;
use crate::burn_in::incumbent::Incumbent;
use crate::burn_in::limits::Limits;
use crate::burn_in::patterns::Prices;

const FIRST_WIDTH: usize = 4;
const GROWTH: usize = 3;

pub(in crate::burn_in) struct WideningSearch<'a> {
    search: Arc<BatchSearch<'a>>,
    limits: Limits,
    prices: Prices,
    width: usize,
    work: u64,
}

impl<'a> WideningSearch<'a> {
    /// The limits must hold for every schedule.
    pub(in crate::burn_in) fn new(search: BatchSearch<'a>, limits: Limits) -> Self {
        let (prices, width) = (search.tables.guide.clone(), FIRST_WIDTH.min(search.widest));
        Self { search: Arc::new(search), limits, prices, width, work: 0 }
    }

    pub(in crate::burn_in) fn prune_with(&mut self, prices: Prices) {
        self.prices = prices;
    }

    pub(in crate::burn_in) fn search(&self) -> Arc<BatchSearch<'a>> {
        Arc::clone(&self.search)
    }

    pub(in crate::burn_in) fn work(&self) -> u64 {
        self.work
    }

    /// Whether the next pass would be wider than the last, within the memory limit.
    pub(in crate::burn_in) fn can_widen(&self) -> bool {
        self.width / GROWTH < self.search.widest
    }

    pub(in crate::burn_in) fn run_next(&mut self, incumbent: &mut Incumbent) -> Result<(), Error> {
        if !incumbent.is_closed() {
            let (bound, work) = self.search.run(&self.prices, &self.limits, self.width, incumbent)?;
            incumbent.raise_bound_below(incumbent.cutoff(), bound);
            (self.width, self.work) = (self.width * GROWTH, self.work + work);
        }
        Ok(())
    }
}
