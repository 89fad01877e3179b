//! Starting afresh once much of the model is fixed.

use super::node::OpenNode;
use super::worker::Exit;
use super::{Ending, History, Worker};
use crate::Model;

/// The search restarts once this share of the integer columns is fixed, unless most of the tree is done.
const RESTART_SHARE: f64 = 0.3;
const LEAST_OPEN_SHARE: f64 = 0.3;
const MOST_RESTARTS: u32 = 12;
/// With this share fixed, it does not wait for the cuts.
const EARLY_SHARE: f64 = 0.5;

impl Worker<'_> {
    /// With no step taken: ends the tree if a restart is due.
    pub(super) fn consider_restart(&self, node: &OpenNode) -> Result<(), Exit> {
        self.restart_beyond(RESTART_SHARE, node)
    }

    /// The same, before the root's cuts are done.
    pub(super) fn consider_early_restart(&self, node: &OpenNode) -> Result<(), Exit> {
        self.restart_beyond(EARLY_SHARE, node)
    }

    fn restart_beyond(&self, share: f64, node: &OpenNode) -> Result<(), Exit> {
        if !self.shared.may_restart || self.id != 0 || self.shared.restarts >= MOST_RESTARTS {
            return Ok(());
        }
        let columns = &self.problem.model.columns;
        let is_newly_fixed =
            |&&column: &&usize| columns[column].lower < columns[column].upper && self.domain.is_fixed(column);
        let fixed = self.problem.integers.iter().filter(is_newly_fixed).count();
        let held: f64 = self.stack.iter().chain([node]).map(OpenNode::share).sum();
        let is_due = held + self.shared.frontier.open_share() > LEAST_OPEN_SHARE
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
