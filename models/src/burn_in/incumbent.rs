//! The best batches and the best bound of one oven.

use ovenbird_solver::Stop;

use super::counting::least_batches;
use super::families::Families;
use super::first_fit::better_fit;
use super::oven::Oven;
use super::packing::{Load, makespan};
use crate::Error;
use crate::run::Run;

#[derive(Clone)]
pub(super) struct Incumbent {
    pub(super) loads: Vec<Load>,
    /// Their makespan.
    pub(super) value: i64,
    /// No batches have a smaller makespan. It is never clipped to `value`, so that a fault shows.
    pub(super) bound: i64,
    /// Whether `bound` is a cutoff that a search has shown nothing to beat.
    is_cutoff_proof: bool,
    /// Set by the audit alone.
    given_cutoff: i64,
}

impl Incumbent {
    pub(super) fn new(oven: &Oven, loads: Vec<Load>, bound: i64) -> Self {
        Self { value: makespan(oven, &loads), loads, bound, is_cutoff_proof: false, given_cutoff: i64::MAX }
    }

    pub(super) fn by_first_fit(oven: &Oven, stop: &Stop) -> Self {
        Self::new(oven, better_fit(oven, stop), oven.makespan_of_counts(&least_batches(oven)))
    }

    /// One job a batch, and a cutoff that no heuristic had to reach.
    #[cfg(test)]
    pub(super) fn with_cutoff(oven: &Oven, cutoff: i64) -> Self {
        let alone =
            oven.counts().into_iter().enumerate().map(|(kind, count)| Load::new(vec![(kind, 1)], count));
        Self { given_cutoff: cutoff, ..Self::new(oven, alone.collect(), 0) }
    }

    /// The same knowledge of a larger oven, in which every schedule lasts `added` longer.
    pub(super) fn lifted(&self, oven: &Oven, loads: Vec<Load>, added: i64) -> Self {
        Self { is_cutoff_proof: self.is_cutoff_proof, ..Self::new(oven, loads, self.bound + added) }
    }

    /// The makespan that batches must beat to be of use. Exact searches prune by this.
    pub(super) fn cutoff(&self) -> i64 {
        self.value.min(self.given_cutoff)
    }

    pub(super) fn offer(&mut self, oven: &Oven, loads: Vec<Load>) {
        let value = makespan(oven, &loads);
        if value < self.value {
            (self.loads, self.value) = (loads, value);
        }
    }

    /// Records that no batches have a makespan below `bound`.
    pub(super) fn raise_bound(&mut self, bound: i64) {
        self.record(bound, false);
    }

    /// Records a bound that holds only for the batches that beat `cutoff`, since the others were dropped.
    pub(super) fn raise_bound_below(&mut self, cutoff: i64, bound: i64) {
        if bound < cutoff { self.raise_bound(bound) } else { self.record(cutoff, true) }
    }

    fn record(&mut self, bound: i64, is_cutoff_proof: bool) {
        if bound > self.bound {
            (self.bound, self.is_cutoff_proof) = (bound, is_cutoff_proof);
        }
    }

    pub(super) fn merge(&mut self, other: Self) {
        self.record(other.bound, other.is_cutoff_proof);
        if other.value < self.value {
            (self.loads, self.value) = (other.loads, other.value);
        }
    }

    pub(super) fn is_closed(&self) -> bool {
        self.bound >= self.cutoff()
    }

    /// Hands the run the sum over all ovens. Each bound is checked against its own oven first, since in the sum
    /// another oven's gap could hide one that overshoots.
    pub(super) fn publish(run: &Run<'_>, families: &Families, incumbents: &[Self]) -> Result<(), Error> {
        let value = families.total(incumbents.iter().map(|one| one.value));
        if run.value().is_none_or(|known| value < known) {
            run.offer(families.schedule(run.instance, incumbents.iter().map(|one| &one.loads)))?;
        }
        if let Some(Self { bound, value, .. }) = incumbents.iter().find(|one| one.bound > one.value) {
            let cause = format!("a family has a bound of {bound} steps, but batches that take {value}");
            return Err(Error::Internal(cause));
        }
        let bound = families.total(incumbents.iter().map(|one| one.bound));
        if incumbents.iter().all(Self::is_closed) && incumbents.iter().any(|one| one.is_cutoff_proof) {
            run.rule_out_below(bound);
        } else {
            run.raise_bound(bound);
        }
        Ok(())
    }
}
