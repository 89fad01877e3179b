//! The tree's use of symmetry.

use std::sync::Arc;

use super::Worker;
use super::node::OpenNode;
use super::worker::Exit;
use crate::Kernel;
use crate::mip::domain::{Bound, Reason};
use crate::mip::symmetry::{Choice, Symmetry};

/// The rules run this often in a row at most, since columns without bounds could be tightened for ever.
const MOST_ROUNDS: u32 = 20;

impl Worker<'_> {
    /// Once for each node with a fractional solution.
    pub(super) fn look_for_symmetry(&mut self, node: &OpenNode) -> Result<(), Exit> {
        if node.depth == 0 {
            self.detect_symmetry();
        }
        self.search_patterns(node)
    }

    /// Plug-ins may know of rules that break a symmetry, and a nested search is too short to gain.
    fn detect_symmetry(&mut self) {
        let search = self.shared.search;
        if search.plan.uses_symmetry && !search.plan.is_nested && search.plugins.is_empty() {
            let detect = || Symmetry::detect(&self.problem, &search.options.stop, &mut self.spent.elsewhere);
            self.symmetry = search.options.profiler.time(Kernel::Presolve, detect).map(Arc::new);
        }
    }

    /// With no step taken: passes each bound on to its orbit, which also keeps the symmetry through a restart.
    pub(super) fn share_bounds_in_orbits(&mut self) -> Result<(), Reason> {
        let Some(symmetry) = &self.symmetry else { return Ok(()) };
        let bounds = symmetry.orbit_bounds(|side| self.domain.least(side));
        bounds.into_iter().try_for_each(|bound| self.domain.impose(bound, Reason::Given))
    }

    /// Tightens the present node until neither symmetry nor propagation finds more.
    pub(super) fn reduce_by_symmetry(&mut self, depth: usize) -> Result<(), Exit> {
        for _ in 0..MOST_ROUNDS {
            let Some(symmetry) = &self.symmetry else { break };
            let reduce = || match depth {
                0 => Some(symmetry.orbit_bounds(|side| self.domain.least(side))),
                _ => symmetry.reduce(self.path.choices(), &self.domain, &mut self.spent.elsewhere),
            };
            let profiler = &self.shared.search.options.profiler;
            let bounds = profiler.time(Kernel::Propagation, reduce).ok_or(Exit::Closed)?;
            if bounds.is_empty() {
                break;
            }
            bounds.into_iter().try_for_each(|bound| self.deduce(bound))?;
            self.propagate()?;
        }
        Ok(())
    }

    /// What the children of the present node must know, if these are the bounds that they add.
    pub(super) fn choice_for(&mut self, mut bounds: impl Iterator<Item = Bound>) -> Option<Arc<Choice>> {
        let (symmetry, bound) = (self.symmetry.as_ref()?, bounds.next()?);
        debug_assert!(bounds.all(|other| other == bound.negated()), "symmetry needs a split on one column");
        let values = self.lp.simplex.values();
        symmetry
            .choose(self.path.choices(), bound, &self.domain, values, &mut self.spent.elsewhere)
            .map(Arc::new)
    }
}
