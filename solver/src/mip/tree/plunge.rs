//! The order of the nodes: plunges from the frontier, each a short depth-first search.

use std::sync::atomic::Ordering::Relaxed;

use super::frontier::Order;
use super::node::OpenNode;
use super::worker::Exit;
use super::{Ending, Worker};
use crate::Kernel;

/// One plunge in this many starts from the best estimate; the others from the best bound.
const ESTIMATE_PERIOD: u64 = 2;
/// A plunge leaves nodes whose bound has used up more than this share of the gap.
const GAP_SHARE: f64 = 0.5;
/// A plunge backtracks until it has this share of the nodes so far, within this limit.
const PLUNGE_SHARE: u64 = 10;
const LONGEST_PLUNGE: u64 = 200;
/// A jump costs as much as several nodes, so in a large tree even a poor plunge gets this share, up to this.
const POOR_PLUNGE_SHARE: u64 = 500;
const LONGEST_POOR_PLUNGE: u64 = 50;
/// The frontier and the record hear from a worker after this much work.
const CHECK_IN_WORK: u64 = 200_000;

impl Worker<'_> {
    /// Searches until the tree ends, or until this worker has done `pause_at` work.
    pub(super) fn run(&mut self, pause_at: u64) {
        let frontier = self.shared.frontier;
        for plunge in 1.. {
            self.update_limit();
            let order = if plunge % ESTIMATE_PERIOD == 0 { Order::BestEstimate } else { Order::BestBound };
            let Some(first) = frontier.take(self.id, order, self.limit) else { break };
            self.stack.push(first);
            if let Err(ending) = self.plunge(pause_at) {
                frontier.end(ending);
            }
            frontier.give(self.id, self.stack.drain(..), &[]);
            if self.work() >= pause_at {
                break;
            }
        }
        self.report_effort();
    }

    /// Tells the record the least bound of the open nodes, and returns it.
    pub(super) fn publish_bound(&mut self) -> f64 {
        self.report_effort();
        let (bound, open) = self.shared.frontier.summary();
        self.shared.record.raise_bound(self.shared.grid.round_up(bound), open);
        bound
    }

    fn plunge(&mut self, pause_at: u64) -> Result<(), Ending> {
        let (frontier, search, record) = (self.shared.frontier, self.shared.search, self.shared.record);
        let last_node = self.nodes + (self.nodes / PLUNGE_SHARE).min(LONGEST_PLUNGE);
        let last_poor_node = self.nodes + (self.nodes / POOR_PLUNGE_SHARE).min(LONGEST_POOR_PLUNGE);
        let (mut least_bound, mut checked_in) = (self.publish_bound(), self.work());
        let mut last_depth = None;
        loop {
            self.update_limit();
            while self.stack.pop_if(|node| node.bound > self.limit).is_some() {}
            let Some(next) = self.stack.last() else { return Ok(()) };
            if let Some(last_depth) = last_depth {
                let is_long = next.depth <= last_depth && self.nodes >= last_node;
                let is_poor = self.nodes >= last_poor_node
                    && next.bound > least_bound + GAP_SHARE * (self.limit - least_bound);
                let must_go_on = search.plan.depth_first || frontier.is_full();
                if (is_long || is_poor) && !must_go_on || self.work() >= pause_at {
                    return Ok(());
                }
            }
            // Only a child of the last node finds its parent's basis at hand.
            let is_near = last_depth.is_some_and(|last_depth| next.depth > last_depth);
            let spare = (self.stack.len() > 1 && frontier.is_wanted()).then(|| self.stack.remove(0));
            if spare.is_some() || self.work() > checked_in + CHECK_IN_WORK {
                frontier.give(self.id, spare.into_iter(), &self.stack);
                (least_bound, checked_in) = (self.publish_bound(), self.work());
            }
            if self.needs_thorough_root() {
                return Err(Ending::Restart);
            }
            let is_at_node_limit =
                search.options.node_limit.is_some_and(|limit| record.nodes.load(Relaxed) >= limit);
            if is_at_node_limit || frontier.has_ended() || self.must_stop() {
                return Err(Ending::Limit);
            }
            let Some(node) = self.stack.pop() else { return Ok(()) };
            last_depth = Some(node.depth);
            self.visit(node, is_near)?;
        }
    }

    /// Closes a node, or puts its children on the stack.
    pub(super) fn visit(&mut self, mut node: OpenNode, is_near: bool) -> Result<(), Ending> {
        let origin = node.origin;
        let arrival = self.charge(Kernel::NodeSwitch, |worker| {
            worker.move_to(&node)?;
            if let Some(basis) = node.basis.as_ref().filter(|_| !is_near) {
                worker.lp.restore(basis)?;
            }
            Ok(())
        });
        let mut result = arrival.and_then(|()| match self.prover() {
            Some(prover) => self.process_with(prover, &mut node),
            None => self.process(&mut node, is_near),
        });
        if matches!(result, Err(Exit::Unbounded)) {
            result = self.split_unbounded(&node);
        }
        if matches!(result, Err(Exit::Unsolved)) {
            result = self.split_blindly(&node, false);
        }
        if let Some(origin) = origin {
            self.history.record_outcome(origin.bound.side, matches!(result, Err(Exit::Closed)));
        }
        match result {
            Ok(()) | Err(Exit::Closed) => {}
            Err(Exit::Unsolved | Exit::Unbounded) => self.shared.frontier.abandon(node.bound),
            Err(Exit::End(ending)) => {
                self.stack.push(node);
                return Err(ending);
            }
        }
        self.nodes += 1;
        self.shared.record.nodes.fetch_add(1, Relaxed);
        Ok(())
    }
}
