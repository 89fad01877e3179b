//! Searching a problem with equal blocks in terms of their patterns.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use super::node::OpenNode;
use super::points::Verdict;
use super::worker::Exit;
use super::{Ending, Worker};
use crate::Options;
use crate::mip::driver::search_nested;
use crate::mip::record::lock;
use crate::mip::symmetry::PatternModel;
use crate::mip::{Plan, Search};

/// Listing the patterns gets this much work and as much as the tree has had, and searching them this many times
/// more. If that is too little, both are tried again once the tree has had as much.
const ALLOWANCE: u64 = 5_000_000;
const GROWTH: u64 = 4;

impl Worker<'_> {
    /// Searches the whole problem over patterns if that is due, and ends the tree if that search ends.
    pub(super) fn search_patterns(&mut self, node: &OpenNode) -> Result<(), Exit> {
        let is_due = self.id == 0 && self.work() >= self.patterns_due && self.shared.search.is_presolved();
        let Some(symmetry) = self.symmetry.as_ref().filter(|_| is_due).map(Arc::clone) else { return Ok(()) };
        let budget = ALLOWANCE + self.work();
        let mut left = budget;
        let patterns = symmetry.pattern_model(&self.problem, &mut left, &self.shared.search.options.stop);
        self.spent.elsewhere += budget - left;
        if let Some(patterns) = patterns {
            self.search_over(&patterns, GROWTH * budget, node.depth)?;
        }
        self.patterns_due = GROWTH * (ALLOWANCE + self.work());
        self.close_if_beaten(node)
    }

    fn search_over(&mut self, patterns: &PatternModel<'_>, budget: u64, depth: usize) -> Result<(), Exit> {
        let (shared, outer, record) = (self.shared, self.shared.search, self.shared.record);
        // A smaller model with a better relaxation takes the tree's place. It may shrink again, but not for ever.
        let is_smaller = patterns.model.nonzeros() < self.problem.nonzeros;
        let work_left = outer.plan.work_limit.saturating_sub(record.work.load(Relaxed));
        let work_limit = if is_smaller { work_left } else { work_left.min(budget) };
        let plan = Plan { work_limit, uses_symmetry: is_smaller, ..outer.plan };
        let options = Options {
            stop: outer.options.stop.child(),
            cutoff: self.cutoff(),
            node_limit: outer
                .options
                .node_limit
                .map(|limit| limit.saturating_sub(record.nodes.load(Relaxed) + 1)),
            threads: if depth == 0 { outer.options.threads } else { 1 },
            ..outer.options.clone()
        };
        // The worker, the verdict on the last point, and the nodes that the record has heard of.
        let state = Mutex::new((&mut *self, None, 0));
        let pass_on = |point: Option<&[f64]>, bound: Option<f64>, nodes: u64, open: u64| {
            let (worker, verdict, counted) = &mut *lock(&state);
            record.nodes.fetch_add(nodes.saturating_sub(*counted), Relaxed);
            *counted = nodes.max(*counted);
            if let Some(point) = point {
                *verdict = Some(worker.try_point(patterns.restore_point(point)));
            }
            // A point that fails here has closed nodes there, so their bound says nothing.
            let is_sound = verdict.as_ref().is_none_or(|verdict| matches!(verdict, Ok(Verdict::Feasible(_))));
            if let Some(bound) = bound.filter(|_| is_sound) {
                record.raise_bound(shared.grid.round_up(bound), open as usize);
            }
            if record.is_within_gap() {
                options.stop.interrupt();
            }
            is_sound
        };
        let search = Search { plan, ..Search::new(&patterns.model, &options) };
        let findings = search_nested(
            &search.on_progress(|now| _ = pass_on(now.new_point, now.bound, now.nodes, now.open)),
        );
        let is_sound = pass_on(None, findings.bound, findings.nodes, 1);
        self.spent.elsewhere += findings.work;
        record.iterations.fetch_add(findings.iterations, Relaxed);
        match findings.is_complete && is_sound {
            true if depth == 0 => Err(Exit::Closed),
            true => Err(Exit::End(Ending::Exhausted)),
            false if self.must_stop() => Err(Exit::End(Ending::Limit)),
            false => Ok(()),
        }
    }
}
