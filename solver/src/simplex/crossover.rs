//! From an interior point to a basis, by Megiddo's pushes. The simplex method mends whatever they leave inexact.

use super::engine::{Budget, Engine};
use super::primal::Block;
use super::ratio_test::Leaving;
use super::{LpStatus, Position};
use crate::interior::InteriorPoint;

/// A push would rather leave a small error than pivot on less than this.
const SMALLEST_DUAL_PIVOT: f64 = 1e-6;
const SMALLEST_PRIMAL_PIVOT: f64 = 1e-7;
/// Or on an entry whose values from the row and the column differ by this share.
const PIVOT_DISAGREEMENT: f64 = 1e-5;
/// A value this near its bound, or a reduced cost this near 0, needs no push.
const NEGLIGIBLE: f64 = 1e-9;

/// Where a variable with this reduced cost belongs. Until the primal pushes, its value may lie elsewhere.
fn side_for(reduced_cost: f64) -> Position {
    match reduced_cost {
        0.0 => Position::Free,
        _ if reduced_cost > 0.0 => Position::AtLower,
        _ => Position::AtUpper,
    }
}

impl Engine {
    /// Takes up a basis that is as nearly optimal as the point.
    pub(super) fn cross_over(&mut self, point: &InteriorPoint, budget: Budget) -> Result<(), LpStatus> {
        self.take_basis_of(point);
        for place in 0..self.row_count() {
            if !self.prepare_push(budget)? {
                return Ok(());
            }
            let variable = self.basics.variables[place] as usize;
            self.push_dual(place);
            if self.variables.position[variable] != Position::Basic {
                self.variables.value[variable] = point.values[variable];
            }
        }
        self.compute_values();
        for variable in 0..self.variables.count() {
            if self.row_copy.is_movable(variable) {
                if !self.prepare_push(budget)? {
                    return Ok(());
                }
                self.push_primal(variable);
            }
        }
        Ok(())
    }

    /// The variables with no active bound go into the basis as far as they are independent, and slacks fill it up.
    fn take_basis_of(&mut self, point: &InteriorPoint) {
        self.restore_costs();
        self.restore_bounds();
        self.save_edge_weights();
        self.variables.weight.fill(1.0);
        let sides = Vec::from_iter(point.reduced_costs.iter().map(|&reduced_cost| side_for(reduced_cost)));
        for (variable, &side) in sides.iter().enumerate() {
            let is_inside = side == Position::Free && self.variables.range(variable) > 0.0;
            self.variables.position[variable] = if is_inside { Position::Basic } else { side };
        }
        self.choose_basis();
        for (variable, side) in sides.into_iter().enumerate() {
            let is_basic = self.variables.position[variable] == Position::Basic;
            (self.variables.position[variable], self.variables.value[variable]) =
                if is_basic { (Position::Basic, 0.0) } else { (side, point.values[variable]) };
            self.row_copy.set_movable(&self.columns, variable, self.variables.can_move(variable));
        }
        self.variables.reduced_cost.clone_from(&point.reduced_costs);
        self.basics.update_all_scores();
    }

    /// Returns false if the basis turned out singular, which ends the pushes.
    fn prepare_push(&mut self, budget: Budget) -> Result<bool, LpStatus> {
        self.check_budget(budget)?;
        Ok(!(self.needs_refactorisation() && self.factorise()))
    }

    /// Moves the duals until a basic variable's reduced cost is 0, or until another takes its place.
    fn push_dual(&mut self, place: usize) {
        let leaving = self.basics.variables[place] as usize;
        let reduced_cost = self.variables.reduced_cost[leaving];
        if reduced_cost.abs() <= NEGLIGIBLE {
            return;
        }
        self.compute_inverse_row(place);
        self.compute_tableau_row();
        // With no violation to remove, the ratio test stops at the first breakpoint.
        let first = Leaving {
            side: reduced_cost.signum(),
            violation: f64::MIN_POSITIVE,
            allowance: f64::INFINITY,
            smallest_pivot: SMALLEST_DUAL_PIVOT,
        };
        let blocking = self.choose_entering(first).filter(|entering| {
            self.variables.reduced_cost[entering.variable] / entering.entry * first.side < reduced_cost.abs()
        });
        if let Some(entering) = blocking {
            self.compute_tableau_column(entering.variable, false);
            if (entering.entry / self.tableau_column.values[place] - 1.0).abs() < PIVOT_DISAGREEMENT {
                if self.variables.reduced_cost[entering.variable] / entering.entry * first.side < 0.0 {
                    self.variables.reduced_cost[entering.variable] = 0.0;
                }
                self.exchange(entering.variable, place, 0.0, side_for(reduced_cost));
                self.variables.reduced_cost[leaving] += reduced_cost;
            }
        } else {
            self.tableau_row.add_to(&mut self.variables.reduced_cost, -reduced_cost);
        }
    }

    /// Moves a variable to its nearer bound, or until it takes the place of a basic one.
    fn push_primal(&mut self, variable: usize) {
        let ((lower, upper), value) = (self.variables.bounds[variable], self.variables.value[variable]);
        let (side, target) = match (lower.is_finite() || upper.is_finite(), value - lower <= upper - value) {
            (false, _) => (Position::Free, 0.0),
            (true, true) => (Position::AtLower, lower),
            (true, false) => (Position::AtUpper, upper),
        };
        if (target - value).abs() <= NEGLIGIBLE {
            return self.variables.put(variable, side);
        }
        let direction = (target - value).signum();
        self.compute_tableau_column(variable, false);
        if let Block::Basic { place, length } =
            self.find_block(direction, (target - value).abs(), SMALLEST_PRIMAL_PIVOT)
        {
            let falls = self.tableau_column.values[place] * direction > 0.0;
            self.compute_inverse_row(place);
            self.variables.reduced_cost[variable] = 0.0;
            self.basics.advance(&self.tableau_column, direction * length);
            self.exchange(
                variable,
                place,
                direction * length,
                if falls { Position::AtLower } else { Position::AtUpper },
            );
        } else {
            self.basics.advance(&self.tableau_column, target - value);
            self.variables.put(variable, side);
        }
    }
}
