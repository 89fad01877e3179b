//! What is known about one oven.

use ovenbird_solver::Stop;

use super::counting::least_batches;
use super::families::Families;
use super::first_fit::better_fit;
use super::oven::Oven;
use super::packing::{Load, makespan};
use crate::Error;
use crate::run::Run;

/// The best batches found, their makespan, and a bound on that.
#[derive(Clone)]
pub(super) struct Standing {
    pub(super) loads: Vec<Load>,
    pub(super) value: i64,
    pub(super) bound: i64,
}

impl Standing {
    pub(super) fn new(oven: &Oven, loads: Vec<Load>, bound: i64) -> Self {
        Self { value: makespan(oven, &loads), loads, bound }
    }

    pub(super) fn by_first_fit(oven: &Oven, stop: &Stop) -> Self {
        Self::new(oven, better_fit(oven, stop), oven.makespan_of_counts(&least_batches(oven)))
    }

    pub(super) fn offer(&mut self, oven: &Oven, loads: Vec<Load>) {
        let value = makespan(oven, &loads);
        if value < self.value {
            (self.loads, self.value) = (loads, value);
        }
    }

    /// Records that no batches better than the best have a makespan below `bound`.
    pub(super) fn raise(&mut self, bound: i64) {
        self.bound = self.bound.max(bound.min(self.value));
    }

    pub(super) fn merge(&mut self, other: Self) {
        if other.value < self.value {
            (self.loads, self.value) = (other.loads, other.value);
        }
        self.bound = self.bound.max(other.bound);
    }

    pub(super) fn is_closed(&self) -> bool {
        self.bound >= self.value
    }

    /// Hands the run the sum of all ovens' standings.
    pub(super) fn publish(run: &Run<'_>, families: &Families, standings: &[Self]) -> Result<(), Error> {
        let value = families.total(standings.iter().map(|standing| standing.value));
        if run.value().is_none_or(|known| value < known) {
            run.offer(families.schedule(run.instance, standings.iter().map(|standing| &standing.loads)))?;
        }
        run.raise_bound(families.total(standings.iter().map(|standing| standing.bound)));
        Ok(())
    }
}
