//! From the user's LP to the engine's scaled one.

use super::Simplex;
use super::intervals::Chains;
use super::scaling::{self, UNSCALED};
use crate::sparse::{SparseVector, refill};

impl Simplex {
    /// Brings the engine up to date after rows or columns have come or gone.
    pub(super) fn load(&mut self) {
        let (columns, rows) = (self.column_count(), self.row_count());
        let engine = &mut self.engine;
        // Once the LP has doubled in size, its differenced rows and its scales are worked out again.
        if self.runs_when_scaled.is_none_or(|runs| self.problem.matrix.run_count() > 2 * runs) {
            self.runs_when_scaled = Some(self.problem.matrix.run_count());
            engine.chains = if self.options.intervals {
                Chains::find(&self.problem.matrix, rows)
            } else {
                Chains::none(rows)
            };
            engine.variables.unit.fill(UNSCALED);
        }
        engine.columns.truncate(0);
        engine.chains.difference(&self.problem.matrix, &mut engine.columns);
        scaling::scale(&mut engine.columns, &engine.chains, &mut engine.variables.unit, columns);
        for vector in
            [&mut engine.duals, &mut engine.inverse_row, &mut engine.tableau_column, &mut engine.scratch]
        {
            *vector = SparseVector::zeros(rows);
        }
        engine.tau.resize(rows, 0.0);
        let variables = &mut engine.variables;
        refill(&mut variables.value, columns + rows, 0.0);
        refill(&mut variables.reduced_cost, columns + rows, 0.0);
        refill(&mut variables.true_bounds, columns + rows, (0.0, 0.0));
        refill(&mut variables.bounds, columns + rows, (0.0, 0.0));
        self.is_loaded = true;
        self.unusable_bounds = 0;
        (0..columns + rows).for_each(|variable| self.load_bounds(variable));
        self.load_costs();
        let engine = &mut self.engine;
        engine.row_copy.load(&engine.columns, rows, |variable| engine.variables.can_move(variable));
        engine.own_work += (6 * engine.columns.nonzeros() + 10 * engine.variables.count()) as u64;
    }

    pub(super) fn load_bounds(&mut self, variable: usize) {
        if !self.is_loaded {
            return;
        }
        self.has_new_bounds = true;
        let variables = &mut self.engine.variables;
        let ((lower, upper), unit) = (self.problem.bounds(variable), variables.unit[variable]);
        let mut bounds = (lower / unit, upper / unit);
        if bounds.0 > bounds.1 && bounds.0 - bounds.1 <= variables.primal_tolerance(variable) {
            bounds.1 = bounds.0;
        }
        let is_unusable =
            |bounds: (f64, f64)| usize::from(bounds.0 > bounds.1 || !super::problem::is_range(bounds));
        self.unusable_bounds =
            self.unusable_bounds + is_unusable(bounds) - is_unusable(variables.true_bounds[variable]);
        (variables.true_bounds[variable], variables.bounds[variable]) = (bounds, bounds);
    }

    pub(super) fn load_costs(&mut self) {
        let variables = &mut self.engine.variables;
        let scaled = || self.problem.costs.iter().zip(&variables.unit).map(|(cost, unit)| cost * unit);
        self.cost_factor = self.problem.sign * scaling::cost_factor(scaled());
        variables.true_cost.clear();
        variables.true_cost.extend(scaled().map(|cost| cost * self.cost_factor));
        variables.true_cost.resize(variables.unit.len(), 0.0);
        variables.cost.clone_from(&variables.true_cost);
        (self.engine.has_exact_duals, self.has_new_costs) = (false, false);
    }
}
