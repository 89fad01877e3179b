//! Factorising the basis, and mending one that is singular or of the wrong size.

use rand::Rng;

use super::basic_variables::Basic;
use super::engine::Engine;
use super::{LpStatus, Position};
use crate::Kernel;
use crate::factor::{Deficiency, choose_columns};
use crate::sparse::Lines;

/// Repairs tried before all the columns leave the basis.
const MOST_REPAIRS: usize = 3;
/// A solve that meets more singular bases and refused pivots than this gives up.
const MOST_NUMERICAL_FAILURES: u32 = 200;
/// A chosen basis gives up a column for each entry of its inverse beyond this size, up to so many.
const HUGE_INVERSE_ENTRY: f64 = 1e4;
const MOST_CONDITION_REPAIRS: usize = 50;

impl Engine {
    /// Stores the edge weights by variable, so that the positions and the LP may change.
    pub(super) fn save_edge_weights(&mut self) {
        for (&variable, basic) in self.basics.variables.iter().zip(&self.basics.entries) {
            self.variables.weight[variable as usize] = basic.weight;
        }
        self.basics.variables.clear();
        self.basics.entries.clear();
        (self.has_factors, self.has_exact_duals) = (false, false);
    }

    fn gather_basis(&mut self) {
        let Self { variables, basics, .. } = self;
        for variable in
            (0..variables.count()).filter(|&variable| variables.position[variable] == Position::Basic)
        {
            let (tolerance, weight) = (variables.primal_tolerance(variable), variables.weight[variable]);
            basics.variables.push(variable as u32);
            basics.entries.push(Basic { tolerance, weight, ..Basic::default() });
        }
    }

    /// Makes fresh factors. Returns whether the basis had to change for that.
    pub(super) fn factorise(&mut self) -> bool {
        let began = self.profiler.begin();
        let mut repairs = 0;
        loop {
            if !self.has_factors {
                self.gather_basis();
            }
            let rows = self.row_count();
            let Err(deficiency) = self.factor.factorise(&self.columns, &self.basics.variables, rows) else {
                break;
            };
            repairs += 1;
            if repairs > MOST_REPAIRS {
                self.take_slack_basis();
            } else {
                self.repair(deficiency);
            }
        }
        self.has_factors = true;
        self.profiler.end(Kernel::Factorisation, began, || self.factor.density());
        repairs > 0
    }

    /// Renews the factors between iterations. Values and reduced costs are the caller's to renew.
    pub(super) fn refactorise(&mut self) -> Result<(), LpStatus> {
        if self.factorise() {
            self.count_numerical_failure()?;
            self.put_nonbasics_on_bounds();
        }
        Ok(())
    }

    pub(super) fn count_numerical_failure(&mut self) -> Result<(), LpStatus> {
        self.numerical_failures += 1;
        self.factor.tighten();
        if self.numerical_failures > MOST_NUMERICAL_FAILURES { Err(LpStatus::Failed) } else { Ok(()) }
    }

    pub(super) fn take_slack_basis(&mut self) {
        self.save_edge_weights();
        let columns = self.column_count();
        self.variables.position[..columns].fill(Position::AtLower);
        self.variables.position[columns..].fill(Position::Basic);
        self.variables.weight.fill(1.0);
    }

    /// Makes a well-conditioned basis of the basic variables, however many they are, and slacks.
    pub(super) fn choose_basis(&mut self) {
        self.gather_basis();
        self.take_slacks(choose_columns(&self.plain_basis(), self.row_count()));
        self.factorise();
        for _ in 0..MOST_CONDITION_REPAIRS {
            let Some((place, row)) = self.find_huge_inverse_entry().filter(|_| !self.stop.is_due()) else {
                return;
            };
            // A pivot on that entry multiplies the determinant by it.
            self.take_slacks(Deficiency { places: vec![place], rows: vec![row] });
            self.factorise();
        }
    }

    /// Sound pivots can still multiply up to a huge entry of the inverse. A random vector finds its row.
    fn find_huge_inverse_entry(&mut self) -> Option<(usize, usize)> {
        self.scratch.clear();
        self.scratch.values.fill_with(|| self.random.random_range(-1.0..1.0));
        self.ftran_dense();
        let (place, _) = self.scratch.iter().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
        self.compute_inverse_row(place);
        let (mut found, mut largest) = (None, HUGE_INVERSE_ENTRY);
        self.chains.for_each_multiplier(&self.inverse_row, |row, value| {
            if value.abs() > largest {
                (found, largest) = (Some((place, row)), value.abs());
            }
        });
        found
    }

    /// The basic columns in the rows as given, where a slack covers just its own row.
    fn plain_basis(&self) -> Lines {
        let mut plain = Lines::default();
        for &variable in &self.basics.variables {
            self.chains.expand(self.columns.line(variable as usize), &mut plain);
        }
        plain
    }

    fn repair(&mut self, mut deficiency: Deficiency) {
        if self.chains.is_used() {
            let plain = self.plain_basis();
            let (places, rows) = (Vec::from_iter(0..plain.count() as u32), self.row_count());
            deficiency = self.factor.factorise(&plain, &places, rows).err().unwrap_or(deficiency);
        }
        self.take_slacks(deficiency);
    }

    /// Swaps dependent columns for the slacks of the rows that they leave uncovered.
    fn take_slacks(&mut self, deficiency: Deficiency) {
        for place in deficiency.places {
            let Basic { value, lower, upper, .. } = self.basics.entries[place];
            let nearer = if upper - value < value - lower { Position::AtUpper } else { Position::AtLower };
            self.variables.position[self.basics.variables[place] as usize] = nearer;
        }
        self.save_edge_weights();
        let columns = self.column_count();
        deficiency.rows.into_iter().for_each(|row| self.variables.position[columns + row] = Position::Basic);
    }
}
