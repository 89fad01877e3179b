//! The work on one node, from its LP to its children.

use super::node::OpenNode;
use super::points::Verdict;
use super::worker::Exit;
use super::{Ending, Worker};
use crate::tolerance::INTEGRALITY;
use crate::{Kernel, LpLimits, LpStatus};

/// Rounds of lazy rows at fractional points, at the root and below it.
const ROOT_LAZY_ROUNDS: u32 = 200;
const NODE_LAZY_ROUNDS: u32 = 10;
/// Unbounded integers can be tightened for ever, so a node is split after this many times, and its children count.
const MOST_TIGHTENINGS: u32 = 1000;

impl Worker<'_> {
    /// Puts the node's children on the stack, or says why it has none.
    pub(super) fn process(&mut self, node: &mut OpenNode, is_near: bool) -> Result<(), Exit> {
        let mut lazy_rounds = if node.depth == 0 { ROOT_LAZY_ROUNDS } else { NODE_LAZY_ROUNDS };
        let (mut is_strengthened, mut has_searched, mut refused_at) = (false, false, None);
        let mut tightenings = 0;
        self.hear_outside_cutoff();
        if !is_near {
            self.retire_idle_cuts();
        }
        if node.depth == 0 {
            self.search_by_clauses(false)?;
        }
        loop {
            self.solve_node(node)?;
            if self.fractional.is_empty() {
                let verdict = self.offer_solution(node)?;
                let iterations = Some(self.lp.iterations());
                // Lazy rows that move nothing would be found for ever.
                if verdict == Verdict::Refused && std::mem::replace(&mut refused_at, iterations) != iterations
                {
                    continue;
                }
                if let Some(condition) = self.broken_condition() {
                    self.split_on_condition(node, condition);
                    return Ok(());
                }
                return self.split_blindly(node, matches!(verdict, Verdict::Feasible(_)));
            }
            if lazy_rounds > 0 && self.charge(Kernel::Separation, |worker| worker.separate_lazy_rows(node))? {
                lazy_rounds -= 1;
                continue;
            }
            if !is_strengthened {
                self.look_for_symmetry(node)?;
            }
            self.search_by_clauses(true)?;
            if !std::mem::replace(&mut is_strengthened, true) && self.strengthen(node, is_near)? {
                continue;
            }
            if !std::mem::replace(&mut has_searched, true) {
                self.look_for_points(node)?;
            }
            self.fix_by_reduced_costs(node)?;
            if node.depth == 0 {
                self.domain.commit();
                self.consider_restart(node)?;
                if self.drop_futile_cuts() {
                    continue;
                }
            }
            if self.solution_is_within_bounds()
                && self.charge(Kernel::Branching, |worker| worker.split(node))?
            {
                return Ok(());
            }
            tightenings += 1;
            if tightenings == MOST_TIGHTENINGS {
                return self.split_blindly(node, false);
            }
        }
    }

    pub(super) fn propagate(&mut self) -> Result<(), Exit> {
        let profiler = &self.shared.search.options.profiler;
        profiler.time(Kernel::Propagation, || self.domain.propagate()).map_err(|reason| {
            self.learn_from_propagation(reason);
            Exit::Closed
        })
    }

    /// Solves the node's LP to optimality, over all columns, and raises the node's bound.
    pub(super) fn solve_node(&mut self, node: &mut OpenNode) -> Result<(), Exit> {
        self.propagate()?;
        self.enforce_implications().map_err(|_| Exit::Closed)?;
        self.reduce_by_symmetry(node.depth)?;
        if node.depth == 0 {
            self.domain.commit();
        }
        self.add_new_rows()?;
        if self.must_stop() {
            return Err(Exit::End(Ending::Limit));
        }
        let status = if self.has_pricer() {
            self.solve_by_pricing(node)?
        } else {
            self.solve_lp(LpLimits { cutoff: self.cutoff(), iterations: None })
        };
        if let (Some(origin), LpStatus::Optimal | LpStatus::Cutoff) = (node.origin.take(), status) {
            let gain = self.lp.simplex.objective() - origin.parent_objective;
            self.record_gain(origin.bound.side, gain, origin.distance);
        }
        match status {
            LpStatus::Optimal if self.has_pricer() => Ok(()),
            LpStatus::Optimal => {
                self.raise_bound(node, self.lp_bound()).inspect_err(|_| self.learn_from_lp(status))
            }
            LpStatus::Infeasible | LpStatus::Cutoff => {
                self.learn_from_lp(status);
                Err(Exit::Closed)
            }
            LpStatus::Stopped if self.has_pricer() => Err(Exit::End(Ending::Limit)),
            LpStatus::Stopped => {
                self.raise_bound(node, self.lp.simplex.proven_bound())?;
                Err(Exit::End(Ending::Limit))
            }
            LpStatus::Unbounded if !self.implications().is_empty() => Err(Exit::Unbounded),
            LpStatus::Unbounded if node.depth == 0 => Err(Exit::End(Ending::Unbounded)),
            LpStatus::Unbounded | LpStatus::IterationLimit | LpStatus::Failed => Err(Exit::Unsolved),
        }
    }

    /// Notes a proven bound, and closes the node if it is high enough.
    pub(super) fn raise_bound(&mut self, node: &mut OpenNode, bound: f64) -> Result<(), Exit> {
        node.bound = node.bound.max(bound);
        if node.depth == 0 {
            self.shared.record.raise_bound(self.shared.grid.round_up(node.bound), 1);
        }
        self.close_if_beaten(node)
    }

    pub(super) fn close_if_beaten(&mut self, node: &OpenNode) -> Result<(), Exit> {
        self.update_limit();
        if node.bound > self.limit { Err(Exit::Closed) } else { Ok(()) }
    }

    /// Offers an LP solution without fractions. The node is closed only if that point attains its bound.
    fn offer_solution(&mut self, node: &OpenNode) -> Result<Verdict, Exit> {
        let verdict = self.try_point(self.lp.simplex.values().to_vec())?;
        self.close_if_beaten(node)?;
        match verdict {
            Verdict::Feasible(value) if value <= node.bound + self.shared.grid.tie(value) => {
                Err(Exit::Closed)
            }
            verdict => Ok(verdict),
        }
    }

    fn hear_outside_cutoff(&mut self) {
        if let Some(value) = self.shared.search.plugins.heuristic.and_then(|heuristic| heuristic.cutoff()) {
            self.shared.record.hear_of(self.given_model.sense.sign() * value);
            self.update_limit();
        }
    }

    pub(super) fn look_for_points(&mut self, node: &OpenNode) -> Result<(), Exit> {
        self.charge(Kernel::Heuristics, |worker| {
            if let Some(heuristic) = worker.shared.search.plugins.heuristic
                && let Some(mut point) = heuristic.propose(&worker.view(node.depth))
            {
                point.resize(worker.problem.column_count(), 0.0);
                worker.try_point(point)?;
            }
            worker.run_heuristics(node.depth, node.bound)
        })?;
        self.close_if_beaten(node)
    }

    /// Whether the deductions since the last solve have left its solution standing.
    pub(super) fn solution_is_within_bounds(&self) -> bool {
        let values = self.lp.simplex.values();
        let is_inside = |column: usize, margin: f64| {
            let (lower, upper) = self.domain.range(column);
            lower - margin < values[column] && values[column] < upper + margin
        };
        self.fractional.iter().all(|&(column, _)| is_inside(column, 0.0))
            && self
                .domain
                .touched()
                .all(|column| !self.domain.is_integer(column) || is_inside(column, INTEGRALITY))
    }
}
