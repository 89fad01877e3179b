//! Handing empty nodes to conflict analysis, for as long as that pays.

use super::Worker;
use crate::mip::domain::{Reason, Term};
use crate::{Kernel, LpStatus};

/// Conflict analysis gets this much work, a share of the nodes' work, and a credit for each use of a clause.
const ALLOWANCE: u64 = 200_000;
const WORK_SHARE: u64 = 25;
const USES_PER_NODE_SAVED: u64 = 4;

impl Worker<'_> {
    fn may_learn(&self) -> bool {
        let work = self.node_work();
        let saved =
            (self.domain.clause_uses() / USES_PER_NODE_SAVED).min(self.nodes / 3) * (work / (self.nodes + 1));
        !self.has_pricer()
            && self.domain.mark() > 0
            && self.spent.conflicts < ALLOWANCE + work / WORK_SHARE + saved
    }

    pub(in crate::mip) fn learn_from_propagation(&mut self, reason: Reason) {
        if self.may_learn() {
            let conflict_set =
                self.charge(Kernel::ConflictAnalysis, |worker| worker.domain.learn_from_reason(reason));
            self.history.record_conflict(&conflict_set);
        }
    }

    /// Learns from an LP that is infeasible, or whose bound is past the limit.
    pub(in crate::mip) fn learn_from_lp(&mut self, status: LpStatus) {
        if self.may_learn() {
            let conflict_set = self.charge(Kernel::ConflictAnalysis, |worker| {
                let (terms, limit) = worker.proof_from_lp(status)?;
                Some(worker.domain.learn_from_proof(&terms, limit))
            });
            self.history.record_conflict(&conflict_set.unwrap_or_default());
        }
    }

    /// Adds up the rows by the LP's multipliers, with `objective ≤ limit` unless it is infeasible.
    fn proof_from_lp(&mut self, status: LpStatus) -> Option<(Vec<Term>, f64)> {
        let (model, simplex) = (&self.problem.model, &self.lp.simplex);
        let multipliers = if status == LpStatus::Infeasible { simplex.dual_ray()? } else { simplex.duals() };
        let mut limit = 0.0;
        self.proof.reset(model.columns.len());
        if status != LpStatus::Infeasible {
            limit = self.limit - model.offset;
            let costly = model.columns.iter().enumerate().filter(|entry| entry.1.cost != 0.0);
            costly.for_each(|(column, variable)| self.proof.add(column, variable.cost));
        }
        self.spent.elsewhere += (model.columns.len() + multipliers.len()) as u64;
        for (row, &multiplier) in multipliers.iter().enumerate().filter(|entry| *entry.1 != 0.0) {
            let (terms, lower, upper) = self.lp.row(&self.problem, row);
            let side = if multiplier > 0.0 { lower } else { upper };
            if side.is_finite() {
                limit -= multiplier * side;
                terms.iter().for_each(|&(column, value)| self.proof.add(column.index(), -multiplier * value));
                self.spent.elsewhere += 2 * terms.len() as u64;
            }
        }
        Some((self.proof.entries().map(|(column, value)| Term::new(column, value)).collect(), limit))
    }
}
