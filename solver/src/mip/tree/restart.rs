//! Starting afresh once much of the model is fixed, or once the tree shows that the root deserved more work.

use super::node::OpenNode;
use super::worker::Exit;
use super::{Ending, History, Worker};
use crate::Model;
use crate::mip::Effort;

/// The search restarts once this share of the integer columns is fixed, unless most of the tree is done.
const RESTART_SHARE: f64 = 0.3;
const LEAST_OPEN_SHARE: f64 = 0.3;
const MOST_RESTARTS: u32 = 12;
/// With this share fixed, it does not wait for the cuts.
const EARLY_SHARE: f64 = 0.5;
/// A tree is large past this multiple of the root's work. It starts again if this share of it is still open.
const LARGE_ROOT_MULTIPLE: u64 = 4;
const THOROUGH_OPEN_SHARE: f64 = 0.5;

impl Worker<'_> {
    /// With no step taken: ends the tree if a restart is due.
    pub(super) fn consider_restart(&self, node: &OpenNode) -> Result<(), Exit> {
        self.restart_beyond(RESTART_SHARE, node)
    }

    /// The same, before the root's cuts are done.
    pub(super) fn consider_early_restart(&self, node: &OpenNode) -> Result<(), Exit> {
        self.restart_beyond(EARLY_SHARE, node)
    }

    pub(super) fn has_large_tree(&self) -> bool {
        let least = self.shared.search.plan.large_work.max(LARGE_ROOT_MULTIPLE * self.portfolio.root_work);
        self.nodes > 0 && self.node_work() + self.spent.branching + self.spent.separation > least
    }

    /// Whether to start again with a more thorough root.
    pub(super) fn needs_thorough_root(&self) -> bool {
        let plan = self.shared.search.plan;
        let may_cut_more = plan.cuts == Effort::Normal && !plan.is_nested && !plan.is_proximity_round;
        let is_due = self.shared.may_restart && self.id == 0 && may_cut_more && !self.shared.is_hard;
        is_due && self.has_large_tree() && self.open_share() > THOROUGH_OPEN_SHARE
    }

    /// The part of a full binary tree that lies below the waiting nodes and those of the plunge.
    fn open_share(&self) -> f64 {
        self.stack.iter().map(OpenNode::share).sum::<f64>() + self.shared.frontier.open_share()
    }

    fn restart_beyond(&self, share: f64, node: &OpenNode) -> Result<(), Exit> {
        if !self.shared.may_restart || self.id != 0 || self.shared.restarts >= MOST_RESTARTS {
            return Ok(());
        }
        let columns = &self.problem.model.columns;
        let is_newly_fixed =
            |&&column: &&usize| columns[column].lower < columns[column].upper && self.domain.is_fixed(column);
        let fixed = self.problem.integers.iter().filter(is_newly_fixed).count();
        let is_due = node.share() + self.open_share() > LEAST_OPEN_SHARE
            && fixed as f64 > share * self.problem.integers.len() as f64
            && node.bound <= self.limit;
        if is_due { Err(Exit::End(Ending::Restart)) } else { Ok(()) }
    }

    /// The model within the bounds that hold in the whole tree. Cuts are better found anew than kept as rows.
    pub(super) fn into_remainder(self) -> (Model, History) {
        let mut model = self.problem.model.clone();
        for &column in &self.problem.integers {
            (model.columns[column].lower, model.columns[column].upper) = self.domain.global_range(column);
        }

        (model, self.history)
    }
}
