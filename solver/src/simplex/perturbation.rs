//! Small random changes to costs and bounds that break ties, and shifts that hide infeasibilities.
//! All are taken back before a result is reported.

use rand::Rng;

use super::Position;
use super::engine::Engine;
use super::variables::{DUAL_TOLERANCE, PRIMAL_TOLERANCE};

/// The share by which costs and bounds are perturbed: above the tolerances, far below the data.
pub(super) const WARM_PERTURBATION: f64 = 5.0 * DUAL_TOLERANCE;
const BOUND_PERTURBATION: f64 = 10.0 * PRIMAL_TOLERANCE;
/// A long solve gains more from costs that are well apart than it spends on taking the change back.
pub(super) const COLD_PERTURBATION: f64 = 1e-4;

impl Engine {
    /// Changes each movable variable's cost by about this share, towards dual feasibility. Basic costs stay, so the duals do too.
    pub(super) fn perturb_costs(&mut self, share: f64) {
        let variables = &mut self.variables;
        let sizes = variables.true_cost.iter().filter(|cost| **cost != 0.0).map(|cost| cost.abs());
        let (total, count) = sizes.fold((0.0, 0.0), |(total, count), size| (total + size, count + 1.0));
        let typical = if count > 0.0 { (total / count).clamp(1.0, 100.0) } else { 1.0 };
        for variable in 0..variables.count() {
            if self.row_copy.is_movable(variable) && variables.position[variable] != Position::Free {
                let size = share
                    * (typical + variables.true_cost[variable].abs())
                    * self.random.random_range(1.0..2.0);
                let change = size * variables.position[variable].direction(0.0);
                variables.cost[variable] += change;
                variables.reduced_cost[variable] += change;
                self.objective += change * variables.value[variable];
            }
        }
        self.own_work += 4 * variables.count() as u64;
        self.costs_are_changed = true;
    }

    /// Changes a nonbasic variable's cost so that its reduced cost becomes `target`.
    pub(super) fn shift_cost(&mut self, variable: usize, target: f64) {
        let change = target - self.variables.reduced_cost[variable];
        self.variables.cost[variable] += change;
        self.variables.reduced_cost[variable] = target;
        self.objective += change * self.variables.value[variable];
        self.costs_are_changed = true;
    }

    pub(super) fn attractive_are_boxed(&self) -> bool {
        let is_stuck = |variable| {
            self.row_copy.is_movable(variable)
                && self.variables.is_attractive(variable)
                && self.variables.range(variable).is_infinite()
        };
        !(0..self.variables.count()).any(is_stuck)
    }

    /// Flips each attractive variable that has two bounds, and returns the number of others.
    pub(super) fn flip_attractive(&mut self) -> usize {
        let mut others = 0;
        for variable in 0..self.variables.count() {
            if self.row_copy.is_movable(variable) && self.variables.is_attractive(variable) {
                if self.variables.range(variable).is_finite() {
                    self.variables.flip(variable);
                } else {
                    others += 1;
                }
            }
        }
        others
    }

    /// Makes the basis dual feasible by flips, or else by shifting costs. The values are then out of date.
    pub(super) fn force_dual_feasibility(&mut self) {
        if self.flip_attractive() == 0 {
            return;
        }
        for variable in 0..self.variables.count() {
            if self.row_copy.is_movable(variable) && self.variables.is_attractive(variable) {
                let margin = match self.variables.position[variable] {
                    Position::Free => 0.0,
                    side => side.direction(0.0) * DUAL_TOLERANCE * self.random.random_range(1.0..2.0),
                };
                self.shift_cost(variable, margin);
            }
        }
    }

    /// Makes the basis primal feasible by moving the bounds that it breaks.
    pub(super) fn force_primal_feasibility(&mut self) {
        for place in 0..self.row_count() {
            if !self.basics.entries[place].is_feasible() {
                self.perturb_bounds(place);
            }
        }
    }

    /// Moves the bounds of a basic variable out to a random distance from its value, where they are nearer.
    pub(super) fn perturb_bounds(&mut self, place: usize) {
        let basic = &mut self.basics.entries[place];
        let room = BOUND_PERTURBATION * (1.0 + 0.01 * basic.value.abs()) * self.random.random_range(1.0..2.0);
        if basic.lower < basic.upper || !basic.is_feasible() {
            (basic.lower, basic.upper) =
                (basic.lower.min(basic.value - room), basic.upper.max(basic.value + room));
            self.variables.bounds[self.basics.variables[place] as usize] = (basic.lower, basic.upper);
            self.bounds_are_changed = true;
        }
    }

    pub(super) fn restore_costs(&mut self) {
        if std::mem::take(&mut self.costs_are_changed) {
            self.variables.cost.copy_from_slice(&self.variables.true_cost);
            self.has_exact_duals = false;
        }
    }

    pub(super) fn restore_bounds(&mut self) {
        if std::mem::take(&mut self.bounds_are_changed) {
            self.variables.bounds.copy_from_slice(&self.variables.true_bounds);
        }
    }
}
