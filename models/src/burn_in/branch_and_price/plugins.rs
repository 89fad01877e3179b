//! The pricer and the brancher as the engine sees them.

use std::sync::{Mutex, MutexGuard, PoisonError};

use ovenbird_solver::internal::Prover;
use ovenbird_solver::{Brancher, Child, Node, Priced, Pricer, Prices, Simplex};

use super::visitor::Visitor;
use crate::Error;

pub(super) struct Plugins<'t, 'a> {
    /// The engine calls from one thread, but through shared references.
    visitor: Mutex<Visitor<'t, 'a>>,
    must_pause: &'t (dyn Fn(u64) -> bool + Sync),
}

impl<'t, 'a> Plugins<'t, 'a> {
    pub(super) fn new(visitor: Visitor<'t, 'a>, must_pause: &'t (dyn Fn(u64) -> bool + Sync)) -> Self {
        Self { visitor: Mutex::new(visitor), must_pause }
    }

    fn visitor(&self) -> MutexGuard<'_, Visitor<'t, 'a>> {
        self.visitor.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn into_failure(self) -> Option<Error> {
        self.visitor().failure.take()
    }
}

impl Pricer for Plugins<'_, '_> {
    fn price(&self, node: &Node<'_>, prices: Prices<'_>) -> Priced {
        match prices {
            Prices::Duals(duals) => self.visitor().price(node, duals),
            // The overflow columns keep the LP feasible, so this is numerical trouble, and the engine reports it.
            Prices::Farkas(_) => Priced::default(),
        }
    }
}

impl Brancher for Plugins<'_, '_> {
    fn branch(&self, node: &Node<'_>) -> Option<Vec<Child>> {
        Some(self.visitor().branch(node))
    }
}

impl Prover for Plugins<'_, '_> {
    fn cutoff(&self) -> f64 {
        self.visitor().engine_cutoff()
    }

    fn enter(&self, node: &Node<'_>) -> f64 {
        self.visitor().enter(node)
    }

    fn purge(&self, lp: &mut Simplex) {
        self.visitor().memory.pool.purge(lp);
    }

    fn must_pause(&self, lp: &Simplex) -> bool {
        let visitor = self.visitor();
        visitor.failure.is_some()
            || visitor.incumbent.is_closed()
            || (self.must_pause)(visitor.memory.work_with(lp))
    }
}
