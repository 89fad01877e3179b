//! Open nodes as plain data.

use std::sync::Arc;

use crate::mip::domain::Bound;
use crate::mip::plugins::Decision;
use crate::mip::relaxation::Snapshot;
use crate::mip::symmetry::Choice;

/// What the allocator and the queue spend on a node beyond its own fields.
const BOOKKEEPING_BYTES: usize = 160;

/// One step on the way from the root to a node. Nodes share the steps that they have in common.
#[derive(Debug)]
pub(super) struct Step {
    pub(super) parent: Option<Arc<Step>>,
    /// The number of steps before this one.
    pub(super) place: usize,
    pub(super) bounds: Vec<Bound>,
    pub(super) decisions: Vec<Decision>,
    /// False if the bounds were deduced from the steps before.
    pub(super) is_branch: bool,
    /// Only for a branch on a column that a symmetry moves.
    pub(super) choice: Option<Arc<Choice>>,
}

impl Step {
    pub(super) fn after(parent: Option<Arc<Self>>, bounds: Vec<Bound>, is_branch: bool) -> Self {
        let place = parent.as_ref().map_or(0, |parent| parent.place + 1);
        Self { parent, place, bounds, decisions: Vec::new(), is_branch, choice: None }
    }
}

impl Drop for Step {
    /// Unlinks in a loop, since a deep path would overflow the stack.
    fn drop(&mut self) {
        let mut next = self.parent.take();
        while let Some(mut step) = next.and_then(Arc::into_inner) {
            next = step.parent.take();
        }
    }
}

/// The branching that made a node, kept until its effect is known.
#[derive(Clone, Copy, Debug)]
pub(super) struct Origin {
    pub(super) bound: Bound,
    /// How far the bound cut into the parent's solution.
    pub(super) distance: f64,
    pub(super) parent_objective: f64,
}

#[derive(Clone, Debug)]
pub(super) struct OpenNode {
    /// None at the root.
    pub(super) last_step: Option<Arc<Step>>,
    pub(super) depth: usize,
    /// Proven.
    pub(super) bound: f64,
    /// A guess at its best point's objective.
    pub(super) estimate: f64,
    /// How often in a row a brancher has put it off. This counts before the estimate.
    pub(super) postponements: u32,
    pub(super) origin: Option<Origin>,
    pub(super) basis: Option<Arc<Snapshot>>,
}

impl OpenNode {
    pub(super) fn root(bound: f64) -> Self {
        Self {
            last_step: None,
            depth: 0,
            bound,
            estimate: bound,
            postponements: 0,
            origin: None,
            basis: None,
        }
    }

    /// Its part of a full binary tree.
    pub(super) fn share(&self) -> f64 {
        0.5_f64.powi(self.depth.min(64) as i32)
    }

    /// Roughly the memory that it keeps alive.
    pub(super) fn bytes(&self) -> usize {
        let steps = std::iter::successors(self.last_step.as_deref(), |step| step.parent.as_deref());
        let own_steps: usize =
            steps.take(2).map(|step| size_of::<Step>() + size_of_val(&step.bounds[..])).sum();
        size_of::<Self>()
            + BOOKKEEPING_BYTES
            + own_steps
            + self.last_step.as_ref().and_then(|step| step.choice.as_deref()).map_or(0, Choice::bytes)
            + self.basis.as_ref().map_or(0, |basis| basis.bytes())
    }
}
