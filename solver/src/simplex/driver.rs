//! Chooses between the dual and the primal method, and repeats until the true LP is solved.

use super::LpStatus;
use super::engine::{Budget, Engine};
use super::perturbation::COLD_PERTURBATION;
use super::pricing_scores::larger;

/// Taking back perturbations and shifts can call for another round. After this many, the solve is taken to cycle.
const MOST_ROUNDS: usize = 30;
/// Rounding can make one round cycle as well. Sound solves take a few iterations for each variable.
const MOST_ITERATIONS_PER_VARIABLE: u64 = 500;
/// From this round on, or after a failure, a violation within this share of the largest basic value is put
/// down to rounding. With values of 10^9, that is more than the usual tolerance.
const ROUNDS_BEFORE_WIDER_TOLERANCE: usize = 5;
const VALUE_ROUNDING: f64 = 1e-14;
/// The factors are renewed if the equations for the duals are off by this share of the largest dual.
const DUAL_RESIDUAL: f64 = 1e-11;
/// The values are refined if a row is off by more than this.
const PRIMAL_RESIDUAL: f64 = 1e-10;

impl Engine {
    /// Solves from the present basis.
    pub(super) fn optimise(&mut self, budget: Budget) -> LpStatus {
        let status = self.attempt(budget, false);
        self.conclude(status, budget)
    }

    /// Goes on with a cold attempt that was paused, keeping its perturbation.
    pub(super) fn resume(&mut self, budget: Budget) -> LpStatus {
        let end = if self.costs_are_changed && !self.bounds_are_changed {
            self.run_dual_phases(budget)
        } else {
            Ok(())
        };
        end.err().unwrap_or_else(|| self.attempt(budget, false))
    }

    /// Tries once more after a failure. Leaves values, duals and reduced costs for the true costs and bounds, whatever
    /// the status.
    pub(super) fn conclude(&mut self, mut status: LpStatus, budget: Budget) -> LpStatus {
        if status == LpStatus::Failed {
            self.value_rounding = VALUE_ROUNDING;
            self.take_slack_basis();
            status = self.attempt(budget, true);
        }
        if status != LpStatus::Optimal {
            self.restore_and_recompute();
        }
        if std::mem::take(&mut self.value_rounding) > 0.0 {
            self.set_tolerances();
        }
        status
    }

    /// Gives each basic variable its own tolerance, or the rounding error of the values if that is larger.
    pub(super) fn set_tolerances(&mut self) {
        let largest =
            self.basics.entries.iter().fold(0.0, |largest, basic| larger(largest, basic.value.abs()));
        for (basic, &variable) in self.basics.entries.iter_mut().zip(&self.basics.variables) {
            basic.tolerance =
                self.variables.primal_tolerance(variable as usize).max(self.value_rounding * largest);
        }
    }

    pub(super) fn attempt(&mut self, budget: Budget, is_cold: bool) -> LpStatus {
        self.numerical_failures = 0;
        self.cycling_iteration =
            self.iterations + MOST_ITERATIONS_PER_VARIABLE * self.variables.count() as u64 + 1;
        for round in 0..MOST_ROUNDS {
            if round == ROUNDS_BEFORE_WIDER_TOLERANCE {
                self.value_rounding = VALUE_ROUNDING;
            }
            let attractive = self.restore_and_recompute();
            if attractive == 0 && self.basics.are_feasible() {
                self.refine_values();
            }
            let is_first_cold = is_cold && round == 0;
            let starts_dual =
                is_first_cold || (self.prefers_dual && round == 0 && self.attractive_are_boxed());
            let end = match (self.basics.are_feasible(), attractive) {
                (true, 0) if self.objective.is_finite() => return LpStatus::Optimal,
                (true, 0) => return LpStatus::Failed,
                (true, _) if !starts_dual => self.run_primal(budget),
                _ => self.start_dual(budget, attractive, is_first_cold),
            };
            match end {
                // The ray holds, but the point that it starts from is feasible only for shifted bounds.
                Err(LpStatus::Unbounded) if self.bounds_are_changed => return self.confirm_unbounded(budget),
                Err(status) => return status,
                Ok(()) => {}
            }
        }
        LpStatus::Failed
    }

    /// Returns to the true LP and works everything out afresh. Returns the number of attractive variables.
    pub(super) fn restore_and_recompute(&mut self) -> usize {
        self.restore_costs();
        self.restore_bounds();
        if !self.has_factors {
            self.factorise();
        }
        if !self.has_exact_duals && self.compute_reduced_costs() > DUAL_RESIDUAL && self.factor.updates() > 0
        {
            self.factorise();
            self.compute_reduced_costs();
        }
        let attractive = self.put_nonbasics_on_bounds();
        self.compute_values();
        attractive
    }

    fn start_dual(&mut self, budget: Budget, attractive: usize, is_cold: bool) -> Result<(), LpStatus> {
        if is_cold {
            self.flip_attractive();
            self.perturb_costs(COLD_PERTURBATION);
            return self.run_dual_phases(budget);
        }
        if attractive > 0 {
            self.force_dual_feasibility();
            self.compute_values();
        }
        self.run_dual(budget)
    }

    fn run_dual_phases(&mut self, budget: Budget) -> Result<(), LpStatus> {
        if self.flip_attractive() > 0 {
            self.run_dual_phase_one(budget)?;
        }
        self.force_dual_feasibility();
        self.compute_values();
        self.run_dual(budget)
    }

    /// One step of iterative refinement, if the rows need it.
    fn refine_values(&mut self) {
        let mut residuals = std::mem::take(&mut self.scratch);
        residuals.clear();
        self.all_values()
            .for_each(|(variable, value)| self.columns.line(variable).add_to(&mut residuals.values, value));
        self.scratch = residuals;
        self.own_work += (self.variables.count() + 4 * self.row_count()) as u64;
        if self.scratch.values.iter().fold(0.0, |largest, residual| larger(largest, residual.abs()))
            <= PRIMAL_RESIDUAL
        {
            return self.scratch.values.fill(0.0);
        }
        self.ftran_dense();
        for (place, correction) in self.scratch.iter() {
            self.basics.entries[place].value -= correction;
            self.objective -= correction * self.variables.cost[self.basics.variables[place] as usize];
        }
    }

    /// Finds a point that is feasible for the true bounds, and keeps the ray.
    fn confirm_unbounded(&mut self, budget: Budget) -> LpStatus {
        self.restore_and_recompute();
        self.force_dual_feasibility();
        self.compute_values();
        match self.run_dual(Budget { cutoff: f64::INFINITY, ..budget }) {
            Ok(()) if self.basics.are_feasible() => LpStatus::Unbounded,
            Ok(()) => LpStatus::Failed,
            Err(status) => status,
        }
    }
}
