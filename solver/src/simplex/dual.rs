//! The dual simplex method.

use super::engine::{Budget, Engine};
use super::perturbation::{COLD_PERTURBATION, WARM_PERTURBATION};
use super::ratio_test::{Entering, Leaving};
use super::{LpStatus, Position};
use crate::Kernel;

/// Tableau entries below this are not pivots. Fresh factors are trusted with smaller ones.
const SMALLEST_PIVOT: f64 = 1e-7;
const SMALLEST_FRESH_PIVOT: f64 = 1e-9;
/// The last resort, when small entries alone keep a row from proving infeasibility.
const SMALLEST_FALLBACK_PIVOT: f64 = 1e-12;
/// A row whose stored weight is below this share of the true one is put back, and the choice made again.
const WEIGHT_ERROR: f64 = 0.25;
/// Costs are perturbed after this many steps of length 0, and again after ever more.
const FIRST_STALL_LIMIT: u32 = 10;
/// In phase 1, the artificial bounds of a free variable, wide so that it soon becomes basic.
const FREE_BOX: f64 = 1000.0;

enum Step {
    Taken { is_degenerate: bool },
    NeedsFreshFactors,
    Refused,
}

impl Engine {
    /// Iterates from a dual feasible basis with up-to-date values until no row is left to choose.
    pub(super) fn run_dual(&mut self, budget: Budget) -> Result<(), LpStatus> {
        self.basics.update_all_scores();
        let (mut degenerate_steps, mut stall_limit) =
            (0, if self.costs_are_changed { 20 * FIRST_STALL_LIMIT } else { FIRST_STALL_LIMIT });
        let (mut next_cutoff_check, mut cutoff_pause) = (self.iterations, 1);
        loop {
            if self.objective > budget.cutoff && self.iterations >= next_cutoff_check {
                if self.proves_cutoff(budget.cutoff) {
                    return Err(LpStatus::Cutoff);
                }
                (next_cutoff_check, cutoff_pause) = (self.iterations + cutoff_pause, 2 * cutoff_pause);
            }
            if !budget.is_probe && self.needs_refactorisation() {
                self.renew_for_dual()?;
            }
            let Some(place) = self.choose_row() else { return Ok(()) };
            self.check_budget(budget)?;
            match self.dual_step(place)? {
                Step::Taken { is_degenerate } => degenerate_steps += u32::from(is_degenerate),
                _ if budget.is_probe => return Err(LpStatus::IterationLimit),
                Step::NeedsFreshFactors => self.renew_for_dual()?,
                Step::Refused => {
                    self.count_numerical_failure()?;
                    self.basics.pass_over(place);
                }
            }
            if degenerate_steps > stall_limit && !budget.is_probe {
                self.perturb_costs(if stall_limit > FIRST_STALL_LIMIT {
                    COLD_PERTURBATION
                } else {
                    WARM_PERTURBATION
                });
                (degenerate_steps, stall_limit) =
                    (0, stall_limit.saturating_mul(4).max(20 * FIRST_STALL_LIMIT));
            }
        }
    }

    /// Seeks a dual feasible basis by solving the LP with each variable in a small box around 0, whose
    /// optimum is minus the least sum of dual infeasibilities.
    pub(super) fn run_dual_phase_one(&mut self, budget: Budget) -> Result<(), LpStatus> {
        for bounds in &mut self.variables.bounds {
            *bounds = match (bounds.0.is_finite(), bounds.1.is_finite()) {
                (true, true) => (0.0, 0.0),
                (true, false) => (0.0, 1.0),
                (false, true) => (-1.0, 0.0),
                (false, false) => (-FREE_BOX, FREE_BOX),
            };
        }
        self.bounds_are_changed = true;
        self.put_nonbasics_on_bounds();
        self.flip_attractive();
        self.compute_values();
        let end = self.run_dual(Budget { cutoff: f64::INFINITY, ..budget });
        self.restore_bounds();
        self.compute_reduced_costs();
        self.put_nonbasics_on_bounds();
        // The boxes hold 0, so they are never infeasible; phase 2 can start from any basis.
        end.or_else(|status| if status == LpStatus::Infeasible { Ok(()) } else { Err(status) })
    }

    fn renew_for_dual(&mut self) -> Result<(), LpStatus> {
        self.refactorise()?;
        self.compute_movable_reduced_costs();
        self.force_dual_feasibility();
        self.compute_values();
        self.basics.update_all_scores();
        Ok(())
    }

    /// Leaves the chosen row of the inverse in `inverse_row`, and in `scratch` as FTRAN takes it.
    fn choose_row(&mut self) -> Option<usize> {
        loop {
            let place = self.profiler.time(Kernel::RowChoice, || self.basics.steepest())?;
            let stored = self.basics.entries[place].weight;
            self.compute_edge_weight(place);
            self.own_work += (self.row_count() / 32) as u64;
            if stored >= WEIGHT_ERROR * self.basics.entries[place].weight {
                return Some(place);
            }
            self.basics.update_score(place);
        }
    }

    fn dual_step(&mut self, place: usize) -> Result<Step, LpStatus> {
        self.compute_tableau_row();
        let basic = self.basics.entries[place];
        let is_fresh = self.factor.updates() == 0;
        let (side, position, bound) = if basic.value < basic.lower {
            (-1.0, Position::AtLower, basic.lower)
        } else {
            (1.0, Position::AtUpper, basic.upper)
        };
        let smallest_pivot = if is_fresh { SMALLEST_FRESH_PIVOT } else { SMALLEST_PIVOT };
        let leaving =
            Leaving { side, violation: basic.violation(), allowance: basic.tolerance, smallest_pivot };
        let entering = match self.choose_entering(leaving) {
            Some(entering) => entering,
            None if self.proves_infeasibility(side, basic.tolerance) => return Err(LpStatus::Infeasible),
            None if !is_fresh => return Ok(Step::NeedsFreshFactors),
            None => match self.choose_entering(Leaving {
                smallest_pivot: SMALLEST_FALLBACK_PIVOT,
                allowance: f64::INFINITY,
                ..leaving
            }) {
                Some(entering) => entering,
                None => return Ok(self.tolerate(place)),
            },
        };
        self.compute_tableau_column(entering.variable, true);
        if !self.pivots_agree(entering.entry, place) {
            return Ok(if is_fresh { Step::Refused } else { Step::NeedsFreshFactors });
        }
        self.apply_flips();
        let rate = side * entering.entry;
        let room = self.variables.reduced_cost[entering.variable] * rate.signum();
        if room < 0.0 {
            // A step backwards would undo progress, and could cycle.
            self.shift_cost(entering.variable, 0.0);
        }
        let step = (self.basics.entries[place].value - bound) / self.tableau_column.values[place];
        self.profiler.time(Kernel::WeightUpdate, || {
            self.basics.advance_with_weights(place, &self.tableau_column, step, &self.tau)
        });
        self.exchange(entering.variable, place, step, position);
        Ok(Step::Taken { is_degenerate: room < SMALLEST_FRESH_PIVOT })
    }

    pub(super) fn choose_entering(&mut self, leaving: Leaving) -> Option<Entering> {
        self.profiler.time(Kernel::RatioTest, || {
            self.ratio_test.choose(self.tableau_row.entries(), &self.variables, leaving)
        })
    }

    /// Accepts a violation that nothing can mend and that is too small to prove anything, since it is
    /// within the rounding error of the row's terms.
    fn tolerate(&mut self, place: usize) -> Step {
        let basic = self.basics.entries[place];
        if basic.violation() <= basic.tolerance + 2.0 * self.rounding_in_inverse_row() {
            self.basics.entries[place].tolerance = 2.0 * basic.violation();
        }
        Step::Refused
    }

    fn apply_flips(&mut self) {
        if self.ratio_test.flips().len() == 0 {
            return;
        }
        self.scratch.clear();
        for variable in self.ratio_test.flips() {
            let change = self.variables.flip(variable);
            self.objective += change * self.variables.reduced_cost[variable];
            self.scratch.add_line(self.columns.line(variable), change);
        }
        self.own_work += 2 * self.scratch.indices.len() as u64;
        self.ftran_scratch();
        self.profiler.time(Kernel::ValueUpdate, || self.basics.advance(&self.scratch, 1.0));
    }
}
