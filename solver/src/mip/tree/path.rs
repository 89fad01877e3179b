//! Moving the domain from one node to another, redoing only the steps that differ.

use std::sync::Arc;

use super::node::{OpenNode, Step};
use super::worker::Exit;
use super::{Ending, Worker};
use crate::Column;
use crate::mip::domain::{Bound, Reason};
use crate::mip::plugins::Decision;
use crate::mip::symmetry::Choice;

/// The lengths of the trail and of the path's lists before a step.
#[derive(Clone, Copy, Debug)]
struct Lengths {
    trail: usize,
    branched: usize,
    decisions: usize,
}

/// The steps that the domain has taken.
#[derive(Clone, Debug, Default)]
pub(super) struct Path {
    steps: Vec<(Arc<Step>, Lengths)>,
    pub(super) branched: Vec<Column>,
    pub(super) decisions: Vec<Decision>,
    /// Deduced at the present node, with the lengths from before the first.
    deductions: Option<(Vec<Bound>, Lengths)>,
}

impl Path {
    pub(super) fn choices(&self) -> impl Iterator<Item = &Choice> {
        self.steps.iter().filter_map(|step| step.0.choice.as_deref())
    }
}

impl Worker<'_> {
    fn lengths(&self) -> Lengths {
        let Path { branched, decisions, .. } = &self.path;
        Lengths { trail: self.domain.mark(), branched: branched.len(), decisions: decisions.len() }
    }

    /// Undoes all steps but the first `kept`.
    fn retreat(&mut self, kept: usize) {
        let first_undone = self.path.steps.get(kept).map(|step| step.1);
        if let Some(lengths) = first_undone.or(self.path.deductions.as_ref().map(|deduced| deduced.1)) {
            self.domain.backtrack(lengths.trail);
            self.path.branched.truncate(lengths.branched);
            self.path.decisions.truncate(lengths.decisions);
        }
        self.path.steps.truncate(kept);
        self.path.deductions = None;
    }

    /// Gives the domain the bounds of a node.
    pub(super) fn move_to(&mut self, node: &OpenNode) -> Result<(), Exit> {
        if self.domain.is_untidy() || self.root_costs.is_behind(self.limit) {
            self.retreat(0);
            self.tighten_globally().map_err(|_| Exit::End(Ending::Exhausted))?;
            self.consider_restart(node)?;
        }
        let is_taken =
            |step: &Arc<Step>| self.path.steps.get(step.place).is_some_and(|own| Arc::ptr_eq(&own.0, step));
        let steps = std::iter::successors(node.last_step.as_ref(), |step| step.parent.as_ref());
        let missing: Vec<_> = steps.take_while(|step| !is_taken(step)).collect();
        self.retreat(node.last_step.as_ref().map_or(0, |last| last.place + 1) - missing.len());
        for step in missing.into_iter().rev() {
            let lengths = self.lengths();
            self.path.steps.push((Arc::clone(step), lengths));
            if let Err(exit) = self.take_step(step) {
                self.retreat(step.place);
                return Err(exit);
            }
            if let (true, [only]) = (step.is_branch, &step.bounds[..]) {
                self.history.record_deductions(only.side, self.domain.mark() - lengths.trail);
            }
        }
        self.exclude_columns(node.depth)
    }

    fn take_step(&mut self, step: &Step) -> Result<(), Exit> {
        let reason = if step.is_branch { Reason::Branch } else { Reason::Given };
        for &bound in &step.bounds {
            self.domain.impose(bound, reason).map_err(|_| Exit::Closed)?;
        }
        if step.is_branch {
            self.path.branched.extend(step.bounds.iter().map(|bound| Column::at(bound.side.column())));
            self.path.decisions.extend(step.decisions.iter().cloned());
        }
        self.propagate()
    }

    /// Sets a bound that holds at the present node and below it.
    pub(super) fn deduce(&mut self, bound: Bound) -> Result<(), Exit> {
        if !self.domain.holds(bound) && !self.path.steps.is_empty() {
            let lengths = self.lengths();
            self.path.deductions.get_or_insert((Vec::new(), lengths)).0.push(bound);
        }
        self.domain.impose(bound, Reason::Given).map_err(|_| Exit::Closed)
    }

    /// Ends the work on a node that is to be split, and returns the step that its children follow.
    pub(super) fn seal_path(&mut self) -> Option<Arc<Step>> {
        let last = self.path.steps.last().map(|step| Arc::clone(&step.0));
        if last.is_none() {
            self.domain.commit();
        }
        let Some((bounds, lengths)) = self.path.deductions.take() else { return last };
        let step = Arc::new(Step::after(last, bounds, false));
        self.path.steps.push((Arc::clone(&step), lengths));
        Some(step)
    }
}
