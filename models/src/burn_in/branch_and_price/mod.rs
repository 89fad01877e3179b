//! Branch-and-price on the totals N_t, on the engine's tree.
//!
//! Once the totals are whole the makespan is known, and what is left is a question of packing. A dive may answer it
//! with yes, and the search over batches either way. A node without an answer is postponed, and gets more effort
//! the next time.

mod plugins;
mod pseudocosts;
mod visitor;

use ovenbird_solver::internal::OpenTree;
use ovenbird_solver::{Model, Search};

use self::plugins::Plugins;
use self::visitor::{Memory, Visitor};
use super::beam::BatchSearch;
use super::incumbent::Incumbent;
use super::patterns::{Master, master_model};
use crate::Error;
use crate::run::Run;

pub(super) struct Tree<'a> {
    /// The master LP without its patterns.
    model: Model,
    open: OpenTree,
    memory: Memory<'a>,
}

impl<'a> Tree<'a> {
    /// The master's limits must hold for every schedule.
    pub(super) fn new(run: &Run<'_>, master: Master<'a>) -> Self {
        let Master { pricing, pool, lp, options } = master;
        let model = master_model(&pricing);
        Self { model, open: OpenTree::new(lp), memory: Memory::new(run, pricing, pool, options) }
    }

    pub(super) fn work(&self) -> u64 {
        self.memory.work_with(self.open.lp())
    }

    /// Visits nodes until `must_pause` says so, given the work so far, and raises the bound.
    pub(super) fn advance(
        &mut self,
        must_pause: impl Fn(u64) -> bool + Sync,
        batch_search: Option<&BatchSearch<'_>>,
        incumbent: &mut Incumbent,
    ) -> Result<(), Error> {
        let (options, scale) = (self.memory.options.clone(), self.memory.pricing.scale);
        let plugins = Plugins::new(Visitor::new(&mut self.memory, batch_search, incumbent), &must_pause);
        let search = Search::new(&self.model, &options).objective_step(1.0 / scale);
        let result = search.resume(&mut self.open, &plugins);
        let failure = plugins.into_failure();
        // The cutoff only falls, so every closed node was closed against this one or a higher one.
        incumbent.raise_bound_below(incumbent.cutoff(), (self.open.bound() * scale) as i64);
        result?;
        failure.or(options.stop.is_due().then_some(Error::Stopped)).map_or(Ok(()), Err)
    }
}
