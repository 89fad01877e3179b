//! Changes to a live LP, which keep as much of the basis as they can.

use super::problem::retain_marked;
use super::scaling::UNSCALED;
use super::{Basis, Position, Simplex};
use crate::model::widen;
use crate::{Column, Constraint, Error, Row, Variable};

impl Simplex {
    /// Sets a column's bounds.
    pub fn set_bounds(&mut self, column: Column, lower: f64, upper: f64) {
        self.problem.column_bounds[column.index()] = (widen(lower), widen(upper));
        self.load_bounds(column.index());
    }

    /// Sets a row's bounds.
    pub fn set_row_bounds(&mut self, row: Row, lower: f64, upper: f64) {
        self.problem.row_bounds[row.index()] = (widen(lower), widen(upper));
        self.load_bounds(self.column_count() + row.index());
    }

    /// Sets a column's cost.
    pub fn set_cost(&mut self, column: Column, cost: f64) {
        self.has_new_costs |= std::mem::replace(&mut self.problem.costs[column.index()], cost) != cost;
    }

    /// Appends rows, which start in the basis.
    pub fn add_rows(&mut self, rows: &[Constraint]) -> Result<(), Error> {
        if !rows.is_empty() {
            self.problem.add_rows(rows)?;
            self.engine.chains.add_rows(rows.len());
            self.insert_variables(self.engine.variables.count(), rows.len(), Position::Basic);
        }
        Ok(())
    }

    /// Appends columns, which start at a bound.
    pub fn add_columns(&mut self, columns: &[Variable]) -> Result<(), Error> {
        if !columns.is_empty() {
            self.problem.add_columns(columns)?;
            self.insert_variables(self.column_count() - columns.len(), columns.len(), Position::AtLower);
        }
        Ok(())
    }

    pub(super) fn insert_variables(&mut self, at: usize, count: usize, position: Position) {
        self.engine.save_edge_weights();
        self.is_loaded = false;
        let variables = &mut self.engine.variables;
        variables.position.splice(at..at, std::iter::repeat_n(position, count));
        variables.unit.splice(at..at, std::iter::repeat_n(UNSCALED, count));
        variables.weight.splice(at..at, std::iter::repeat_n(1.0, count));
        self.solution.resize(self.problem.costs.len(), self.problem.row_bounds.len());
    }

    /// Drops the other rows; later ones move up. Dropping only basic rows keeps the basis.
    pub fn retain_rows(&mut self, keep: impl FnMut(Row) -> bool) {
        let kept: Vec<bool> = (0..self.row_count()).map(Row::at).map(keep).collect();
        self.retain(&vec![true; self.column_count()], &kept);
    }

    /// Drops the other columns; later ones move up. Dropping only nonbasic columns keeps the basis.
    pub fn retain_columns(&mut self, keep: impl FnMut(Column) -> bool) {
        let kept: Vec<bool> = (0..self.column_count()).map(Column::at).map(keep).collect();
        self.retain(&kept, &vec![true; self.row_count()]);
    }

    fn retain(&mut self, kept_columns: &[bool], kept_rows: &[bool]) {
        let kept = [kept_columns, kept_rows].concat();
        if !kept.contains(&false) {
            return;
        }
        self.engine.save_edge_weights();
        self.is_loaded = false;
        self.problem.retain(kept_columns, kept_rows);
        self.solution.retain(kept_columns, kept_rows);
        self.engine.chains.retain_rows(kept_rows);
        retain_marked(&mut self.engine.variables.position, &kept);
        retain_marked(&mut self.engine.variables.unit, &kept);
        retain_marked(&mut self.engine.variables.weight, &kept);
    }

    /// Starts the next solve from a basis. Rows that it lacks are basic, columns that it lacks are at a
    /// bound, and a basis that is singular or of the wrong size is mended.
    pub fn set_basis(&mut self, basis: &Basis) {
        let columns = basis
            .columns
            .iter()
            .copied()
            .chain(std::iter::repeat(Position::AtLower))
            .take(self.column_count());
        let slacks =
            basis.rows.iter().map(|position| position.mirrored()).chain(std::iter::repeat(Position::Basic));
        let mut is_other_basis = false;
        for (known, position) in self.engine.variables.position.iter_mut().zip(columns.chain(slacks)) {
            is_other_basis |= (*known == Position::Basic) != (position == Position::Basic);
            *known = position;
        }
        if is_other_basis {
            self.engine.save_edge_weights();
        }
        self.is_cold = false;
    }
}
