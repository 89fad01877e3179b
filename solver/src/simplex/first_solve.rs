//! The first solve of an LP, for which no one method is always best.
//!
//! The dual method starts. On one thread, the interior-point method takes over once it is likely to end sooner. A second
//! thread races the dual with the interior-point method, or with the primal where that one is too dear.

use super::LpStatus;
use super::engine::{Budget, Engine};
use super::perturbation::COLD_PERTURBATION;
use crate::Kernel;
use crate::interior::InteriorLp;

/// The dual method goes unchallenged for this much work, and this much more for each entry of the matrix.
const SOLO_WORK: u64 = 3_000_000;
const SOLO_WORK_PER_ENTRY: u64 = 150;
/// The dual method is likely to need so many more iterations for each row that is still violated.
const ITERATIONS_PER_VIOLATION: u64 = 4;
/// Crossover is likely to need an iteration for so many rows.
const ROWS_PER_PUSH: u64 = 4;
/// It is given up after so many times the work of all that went before it.
const CROSSOVER_SHARE: u64 = 4;
/// The interior-point method is too dear for a race, or to go first, at so many times the unchallenged work.
const DEAR_INTERIOR: u64 = 1000;

impl Engine {
    fn solo_work(&self) -> u64 {
        SOLO_WORK + SOLO_WORK_PER_ENTRY * self.columns.nonzeros() as u64
    }

    /// `optimise` from a cold start. A solve with a limit on iterations keeps to the dual method.
    pub(super) fn optimise_first(&mut self, budget: Budget, threads: usize) -> LpStatus {
        let (began, solo_work) = (self.work(), self.solo_work());
        let may_pause = budget.last_iteration == u64::MAX;
        let status = self.attempt(
            if may_pause { Budget { last_work: began + solo_work, ..budget } } else { budget },
            true,
        );
        match status {
            LpStatus::IterationLimit if may_pause && threads > 1 => {
                self.race(DEAR_INTERIOR * solo_work, budget)
            }
            LpStatus::IterationLimit if may_pause => self.take_turns(began, budget),
            _ => self.conclude(status, budget),
        }
    }

    /// Goes on with the dual method in ever longer stretches, until the interior-point method looks cheaper.
    fn take_turns(&mut self, began: u64, budget: Budget) -> LpStatus {
        let (mut interior, mut expected_work) =
            (None, InteriorLp::least_work(&self.columns, self.row_count()));
        let mut work_per_iteration = (self.work() - began) / self.iterations.max(1);
        loop {
            let (work, iterations) = (self.work(), self.iterations);
            let violated = self.basics.entries.iter().filter(|basic| !basic.is_feasible()).count() as u64;
            // Both signs can mislead. With the second, the dual never takes more than twice what its rival expects.
            let iterations_saved =
                (ITERATIONS_PER_VIOLATION * violated).saturating_sub(self.row_count() as u64 / ROWS_PER_PUSH);
            let work_left = iterations_saved * work_per_iteration + (work - began) / 2;
            if work_left >= expected_work {
                let Some(interior) = interior.take() else {
                    interior = self.prepare_interior(u64::MAX);
                    expected_work = interior.as_ref().map_or(u64::MAX, InteriorLp::expected_work);
                    continue;
                };
                if let Some(status) = self.try_interior(&interior, budget) {
                    return status;
                }
                expected_work = u64::MAX;
            }
            let status = self.resume(Budget { last_work: self.work() + (work - began) / 3, ..budget });
            if status != LpStatus::IterationLimit {
                return self.conclude(status, budget);
            }
            work_per_iteration = (self.work() - work) / (self.iterations - iterations).max(1);
        }
    }

    /// For a time-indexed LP, whose normal equations are sparse, and on which the simplex method's work grows with the
    /// square of the rows. None if that is still the cheaper, or if the interior-point method fails.
    pub(super) fn try_interior_first(&mut self, work_per_square: u64, budget: Budget) -> Option<LpStatus> {
        let simplex_work = work_per_square.saturating_mul((self.row_count() as u64).pow(2));
        let interior = self.prepare_interior(simplex_work.min(DEAR_INTERIOR * self.solo_work()))?;
        self.try_interior(&interior, budget)
    }

    /// Solves a copy by way of an interior point, and becomes that copy if it ends with an answer.
    pub(super) fn try_interior(&mut self, interior: &InteriorLp, budget: Budget) -> Option<LpStatus> {
        let mut copy = self.clone();
        let status = copy.solve_from_interior(interior, budget);
        if status.is_some() {
            *self = copy;
        } else {
            (self.own_work, self.iterations) = (self.own_work + copy.work() - self.work(), copy.iterations);
        }
        status
    }

    /// Goes on with the dual method while a copy tries another, and becomes the one that ends first.
    fn race(&mut self, most_interior_work: u64, budget: Budget) -> LpStatus {
        let (outer, finish) = (self.stop.clone(), self.stop.child());
        self.stop = finish.clone();
        let mut rival = self.clone();
        let announce = |status: &LpStatus| {
            if is_final(status) {
                finish.interrupt();
            }
        };
        let (mut status, rival_status) = std::thread::scope(|scope| {
            let challenge = || {
                let status = rival
                    .prepare_interior(most_interior_work)
                    .and_then(|interior| rival.solve_from_interior(&interior, budget));
                let status = status.unwrap_or_else(|| rival.solve_by_primal(budget));
                announce(&status);
                status
            };
            // If no thread can be started, the dual method goes on alone.
            let thread = std::thread::Builder::new().spawn_scoped(scope, challenge);
            let status = self.resume(budget);
            let status = self.conclude(status, budget);
            announce(&status);
            (
                status,
                thread
                    .ok()
                    .map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))),
            )
        });
        if let Some(rival_status) =
            rival_status.filter(|rival_status| is_final(rival_status) && !is_final(&status))
        {
            (*self, status) = (rival, rival_status);
        }
        self.stop = outer;
        status
    }

    /// None if the interior-point method is likely to take more than `most_work`, or too much memory.
    pub(super) fn prepare_interior(&self, most_work: u64) -> Option<InteriorLp> {
        if InteriorLp::least_work(&self.columns, self.row_count()) > most_work {
            return None;
        }
        let prepare =
            || InteriorLp::new(&self.columns, self.row_count(), &self.variables.true_bounds, &self.stop);
        self.profiler
            .time(Kernel::InteriorPoint, prepare)
            .filter(|interior| interior.expected_work() <= most_work)
    }

    /// None if that leads to no answer.
    pub(super) fn solve_from_interior(&mut self, interior: &InteriorLp, budget: Budget) -> Option<LpStatus> {
        let point = self.profiler.time(Kernel::InteriorPoint, || {
            interior.solve(&self.columns, &self.variables.true_cost, &self.variables.true_bounds, &self.stop)
        })?;
        self.own_work += point.work;
        let capped = Budget { last_work: (1 + CROSSOVER_SHARE) * (self.work() + self.solo_work()), ..budget };
        let end = self.cross_over(&point, capped).and_then(|()| self.mend_reduced_costs(capped));
        let status = end.err().unwrap_or_else(|| self.attempt(capped, false));
        if status == LpStatus::Optimal && !self.is_last_solve {
            self.compute_edge_weights(point.work);
        }
        is_final(&status).then(|| self.conclude(status, budget))
    }

    /// Crossover leaves small errors of both kinds. The dual method would flip columns over them, and so make them large.
    fn mend_reduced_costs(&mut self, budget: Budget) -> Result<(), LpStatus> {
        self.has_exact_duals = false;
        if self.restore_and_recompute() == 0 {
            return Ok(());
        }
        self.force_primal_feasibility();
        // With moved bounds, a ray proves nothing yet.
        self.run_primal(budget)
            .or_else(|status| if status == LpStatus::Unbounded { Ok(()) } else { Err(status) })
    }

    /// Phase 1 is the dual method with no costs but small random ones, for which any basis is dual feasible.
    pub(super) fn solve_by_primal(&mut self, budget: Budget) -> LpStatus {
        self.take_slack_basis();
        self.numerical_failures = 0;
        self.restore_and_recompute();
        self.variables.cost.fill(0.0);
        self.variables.reduced_cost.fill(0.0);
        self.perturb_costs(COLD_PERTURBATION);
        let end = self.run_dual(Budget { cutoff: f64::INFINITY, ..budget });
        let status = end.err().unwrap_or_else(|| self.attempt(budget, false));
        if is_final(&status) { self.conclude(status, budget) } else { status }
    }
}

fn is_final(status: &LpStatus) -> bool {
    matches!(status, LpStatus::Optimal | LpStatus::Infeasible | LpStatus::Unbounded | LpStatus::Cutoff)
}
