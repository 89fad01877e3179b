//! The last solution, in the user's units.

use super::problem::retain_marked;
use super::proof::least_product;
use super::{Basis, LpStatus, Position, Simplex, Unknown};
use crate::sparse::SparseVector;
use crate::{Column, Row};

#[derive(Clone, Debug, Default)]
pub(super) struct Solution {
    objective: f64,
    values: Vec<f64>,
    activities: Vec<f64>,
    duals: Vec<f64>,
    reduced_costs: Vec<f64>,
    pub(super) dual_ray: Option<Vec<f64>>,
    pub(super) primal_ray: Option<Vec<f64>>,
    /// Whether the reduced costs go with the duals, as they do until a row, column or cost changes.
    pub(super) is_consistent: bool,
}

impl Solution {
    pub(super) fn resize(&mut self, columns: usize, rows: usize) {
        self.values.resize(columns, 0.0);
        self.reduced_costs.resize(columns, 0.0);
        self.activities.resize(rows, 0.0);
        self.duals.resize(rows, 0.0);
    }

    pub(super) fn retain(&mut self, kept_columns: &[bool], kept_rows: &[bool]) {
        retain_marked(&mut self.values, kept_columns);
        retain_marked(&mut self.reduced_costs, kept_columns);
        retain_marked(&mut self.activities, kept_rows);
        retain_marked(&mut self.duals, kept_rows);
    }
}

impl Simplex {
    pub(super) fn publish(&mut self, status: LpStatus) {
        let (columns, rows) = (self.column_count(), self.row_count());
        let Self { engine, solution, .. } = self;
        let (variables, per_cost) = (&engine.variables, 1.0 / self.cost_factor);
        let units = &variables.unit;
        solution.objective = self.problem.offset + engine.objective * per_cost;
        for (column, (value, reduced_cost)) in
            solution.values.iter_mut().zip(&mut solution.reduced_costs).enumerate()
        {
            *value = variables.value[column] * units[column];
            *reduced_cost = variables.reduced_cost[column] * per_cost / units[column];
        }
        // Subtracting from 0 keeps a zero positive.
        for (slack, (activity, dual)) in
            (columns..).zip(solution.activities.iter_mut().zip(&mut solution.duals))
        {
            *activity = 0.0 - variables.value[slack] * units[slack];
            *dual = 0.0 - variables.reduced_cost[slack] * per_cost / units[slack];
        }
        for (&variable, basic) in engine.basics.variables.iter().zip(&engine.basics.entries) {
            let value = basic.value * units[variable as usize];
            match (variable as usize).checked_sub(columns) {
                None => solution.values[variable as usize] = value,
                Some(row) => solution.activities[row] = 0.0 - value,
            }
        }
        solution.is_consistent = true;
        if status == LpStatus::Unbounded {
            let ray = solution.primal_ray.insert(vec![0.0; columns]);
            engine
                .primal_ray
                .iter()
                .filter(|entry| entry.0 < columns)
                .for_each(|&(column, rate)| ray[column] = rate * units[column]);
        } else if status == LpStatus::Infeasible {
            let mut ray = vec![0.0; rows];
            for (row, multiplier) in self.unscaled_multipliers(&self.engine.inverse_row, 1.0) {
                // An entry that points towards an infinite bound is noise, or the ray would have failed its check.
                let (lower, upper) = self.problem.row_bounds[row.index()];
                ray[row.index()] =
                    if (if multiplier > 0.0 { lower } else { upper }).is_finite() { multiplier } else { 0.0 };
            }
            self.solution.dual_ray = Some(ray);
        }
    }

    fn unscaled_multipliers(&self, sums: &SparseVector, factor: f64) -> Vec<(Row, f64)> {
        let row_units = &self.engine.variables.unit[self.column_count()..];
        let mut multipliers = Vec::with_capacity(sums.indices.len());
        self.engine.chains.for_each_multiplier(sums, |row, value| {
            multipliers.push((Row::at(row), factor * value / row_units[row]))
        });
        multipliers
    }

    fn variable_of(&self, unknown: Unknown) -> usize {
        match unknown {
            Unknown::Column(column) => column.index(),
            Unknown::Row(row) => self.column_count() + row.index(),
        }
    }

    /// The present basis.
    pub fn basis(&self) -> Basis {
        let (columns, slacks) = self.engine.variables.position.split_at(self.column_count());
        Basis { columns: columns.to_vec(), rows: slacks.iter().map(|position| position.mirrored()).collect() }
    }

    /// Whether a column is in the present basis.
    pub fn is_basic(&self, column: Column) -> bool {
        self.engine.variables.position[..self.column_count()][column.index()] == Position::Basic
    }

    /// Where a column or row stands.
    pub(crate) fn position(&self, unknown: Unknown) -> Position {
        let position = self.engine.variables.position[self.variable_of(unknown)];
        if matches!(unknown, Unknown::Row(_)) { position.mirrored() } else { position }
    }

    /// The objective at the last solution.
    pub fn objective(&self) -> f64 {
        self.solution.objective
    }

    /// A bound worked out from the last duals and the present bounds alone, so that it holds whatever the
    /// status. It is infinite where they prove nothing. A reduced cost within the tolerance of 0 is not
    /// followed to an infinite bound.
    pub fn proven_bound(&self) -> f64 {
        let variables = &self.engine.variables;
        if !self.is_loaded || self.has_new_costs || !self.solution.is_consistent {
            return self.problem.sign * f64::NEG_INFINITY;
        }
        let terms = variables.reduced_cost.iter().zip(&variables.true_bounds).enumerate();
        let scaled: f64 = terms
            .map(|(variable, (&rate, &bounds))| {
                least_product(rate, bounds, variables.dual_tolerance(variable))
            })
            .sum();
        self.problem.offset + scaled / self.cost_factor
    }

    /// The last solution, by column.
    pub fn values(&self) -> &[f64] {
        &self.solution.values
    }

    /// The last solution's activities, by row.
    pub fn activities(&self) -> &[f64] {
        &self.solution.activities
    }

    /// The last duals, by row. When minimising, a row at its lower bound has a dual of at least 0.
    pub fn duals(&self) -> &[f64] {
        &self.solution.duals
    }

    /// The last reduced costs, by column: the cost less the entries times the duals.
    pub fn reduced_costs(&self) -> &[f64] {
        &self.solution.reduced_costs
    }

    /// After `Infeasible`, multipliers y by row such that no x within its bounds has yᵀAx ≥ yᵀb, where b takes a
    /// row's lower bound if y is positive, and else its upper. All 0 if a lower bound exceeds its upper.
    pub fn dual_ray(&self) -> Option<&[f64]> {
        self.solution.dual_ray.as_deref()
    }

    /// After `Unbounded`, a feasible direction by column along which the objective improves.
    pub fn primal_ray(&self) -> Option<&[f64]> {
        self.solution.primal_ray.as_deref()
    }

    /// After a solve: multipliers y, sparse by row, such that yᵀ(Ax − activities) = 0 has no basic
    /// variable but `basic`, whose coefficient is 1. Empty if `basic` is not basic.
    pub(crate) fn tableau_multipliers(&mut self, basic: Unknown) -> Vec<(Row, f64)> {
        let variable = self.variable_of(basic);
        let Some(place) = self.engine.basics.variables.iter().position(|&other| other as usize == variable)
        else {
            return Vec::new();
        };
        self.engine.compute_inverse_row(place);
        let sign = if matches!(basic, Unknown::Row(_)) { -1.0 } else { 1.0 };
        self.unscaled_multipliers(&self.engine.inverse_row, sign * self.engine.variables.unit[variable])
    }
}
