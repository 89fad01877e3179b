//! A branch-and-price that can pause, and whose bounds all come from a [`Prover`].

use std::fmt;
use std::sync::Mutex;

use super::frontier::{Frontier, Order};
use super::node::OpenNode;
use super::worker::Exit;
use super::{Ending, History, Shared, Worker};
use crate::mip::Search;
use crate::mip::domain::Inequalities;
use crate::mip::grid::Grid;
use crate::mip::plugins::Prover;
use crate::mip::problem::Problem;
use crate::mip::record::Record;
use crate::{Column, Error, Kernel, LpStatus, Simplex};

/// The open nodes and the live LP, kept between calls of [`Search::resume`].
pub struct OpenTree {
    lp: Simplex,
    frontier: Frontier,
    /// The child that the plunge goes on with.
    next: Option<OpenNode>,
}

impl fmt::Debug for OpenTree {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("OpenTree").field("bound", &self.bound()).finish_non_exhaustive()
    }
}

impl OpenTree {
    /// A tree with only its root. The LP may have priced columns and a basis already.
    pub fn new(lp: Simplex) -> Self {
        Self { lp, frontier: Frontier::new(OpenNode::root(f64::NEG_INFINITY), usize::MAX), next: None }
    }

    /// The LP, as the last node left it.
    pub fn lp(&self) -> &Simplex {
        &self.lp
    }

    /// The least bound of the open nodes, or infinity if there are none. It holds only for what beats the cutoff.
    pub fn bound(&self) -> f64 {
        self.next.iter().map(|node| node.bound).fold(self.frontier.summary().0, f64::min)
    }
}

pub(in crate::mip) fn resume(
    search: &Search<'_>,
    record: &Record<'_>,
    tree: &mut OpenTree,
) -> Result<(), Error> {
    let (problem, inequalities) = (Problem::new(search.model.clone()), Inequalities::none());
    let shared = Shared {
        search,
        record,
        grid: Grid::new(&problem.model, search.model, search.plan.objective_step, false),
        restarts: 0,
        is_hard: false,
        timeline: None,
        may_restart: false,
        reductions: &[],
        frontier: &tree.frontier,
        early_gains: Mutex::default(),
        guide: Mutex::default(),
    };
    let mut worker = Worker::new(&shared, &problem, &inequalities, History::new(problem.column_count()))?;
    std::mem::swap(&mut worker.lp.simplex, &mut tree.lp);
    // The LP still has the bounds of the last node, while the domain starts from the root's.
    for column in (0..problem.column_count()).filter(|&column| {
        let variable = &problem.model.columns[column];
        worker.lp.simplex.bounds(Column::at(column)) != (variable.lower, variable.upper)
    }) {
        worker.domain.touch(column);
    }
    let result = worker.run_until_paused(&mut tree.next);
    std::mem::swap(&mut worker.lp.simplex, &mut tree.lp);
    match result {
        Err(Ending::Failed(error)) => Err(error),
        _ => Ok(()),
    }
}

impl Worker<'_> {
    /// Plunges from the node with the best estimate to a leaf, again and again.
    fn run_until_paused(&mut self, next: &mut Option<OpenNode>) -> Result<(), Ending> {
        let frontier = self.shared.frontier;
        while self.prover().is_some_and(|prover| !prover.must_pause(&self.lp.simplex)) && !self.must_stop() {
            self.update_limit();
            let child = next.take().filter(|child| child.bound <= self.limit);
            let Some(node) = child.or_else(|| frontier.take(self.id, Order::BestEstimate, self.limit)) else {
                break;
            };
            let result = self.visit(node, true);
            *next = self.stack.pop_if(|child| child.postponements == 0);
            frontier.give(self.id, self.stack.drain(..), &[]);
            result?;
        }
        Ok(())
    }

    /// Puts the node's children on the stack, or says why it has none. An LP that fails proves nothing, so it
    /// ends the search with the node still open.
    pub(super) fn process_with(&mut self, prover: &dyn Prover, node: &mut OpenNode) -> Result<(), Exit> {
        let bound = prover.enter(&self.view(node.depth));
        self.raise_bound(node, bound)?;
        match self.solve_by_pricing(node) {
            Ok(LpStatus::Optimal) => {}
            Ok(LpStatus::Stopped) => return Err(Exit::End(Ending::Limit)),
            Ok(_) | Err(Exit::Unsolved) => {
                return Err(Error::Numerical("the LP of a node has no optimum".to_owned()).into());
            }
            Err(exit) => return Err(exit),
        }
        if self.charge(Kernel::Branching, |worker| worker.split(node))? {
            return Ok(());
        }
        Err(Error::InvalidModel("the brancher passed over a node whose solution is whole".to_owned()).into())
    }
}
