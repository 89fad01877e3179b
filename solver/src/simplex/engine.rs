//! The scaled LP `[A I] z = 0` with its basis, and the steps that the dual and primal methods share.

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::basic_variables::{Basic, BasicVariables};
use super::intervals::Chains;
use super::pricing::{RowCopy, TableauRow};
use super::pricing_scores::larger;
use super::primal::Devex;
use super::ratio_test::RatioTest;
use super::variables::Variables;
use super::{LpStatus, Position};
use crate::factor::Factor;
use crate::sparse::{Lines, SparseVector};
use crate::{Kernel, Options, Profiler, Stop};

/// The clock is read once in this much counted work.
const WORK_BETWEEN_STOP_CHECKS: u64 = 100_000;
/// The pivots from the row and from the column may differ by this share before the factors are renewed,
/// and by the larger share if they are fresh.
const PIVOT_DISAGREEMENT: f64 = 1e-8;
const FRESH_PIVOT_DISAGREEMENT: f64 = 1e-4;

/// Limits on one solve, in the engine's terms.
#[derive(Clone, Copy, Debug)]
pub(super) struct Budget {
    pub(super) cutoff: f64,
    pub(super) last_iteration: u64,
    /// The solve pauses here, as it does at the last iteration.
    pub(super) last_work: u64,
    /// A probe may not refactorise, so that its updates can be rolled back.
    pub(super) is_probe: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Engine {
    pub(super) columns: Lines,
    pub(super) chains: Chains,
    pub(super) row_copy: RowCopy,
    pub(super) factor: Factor,
    pub(super) variables: Variables,
    pub(super) basics: BasicVariables,
    /// The duals, as running sums over differenced rows (see `intervals`).
    pub(super) duals: SparseVector,
    /// The leaving row of the inverse, likewise.
    pub(super) inverse_row: SparseVector,
    pub(super) tableau_row: TableauRow,
    pub(super) tableau_column: SparseVector,
    pub(super) scratch: SparseVector,
    /// The vector τ of the dual steepest-edge update: the inverse times its leaving row. It is right only at the
    /// nonzeros of the tableau column.
    pub(super) tau: Vec<f64>,
    pub(super) ratio_test: RatioTest,
    pub(super) devex: Devex,
    /// With the costs in use.
    pub(super) objective: f64,
    /// The last direction found to improve the objective without end, by variable.
    pub(super) primal_ray: Vec<(usize, f64)>,
    pub(super) has_factors: bool,
    /// Whether attractive columns are flipped for the dual method even when the basis is primal feasible.
    pub(super) prefers_dual: bool,
    /// Whether no other solve will follow, which would need edge weights.
    pub(super) is_last_solve: bool,
    /// Whether the duals and every reduced cost were worked out from this basis and the costs in use.
    pub(super) has_exact_duals: bool,
    pub(super) costs_are_changed: bool,
    pub(super) bounds_are_changed: bool,
    /// Singular bases and refused pivots in this solve.
    pub(super) numerical_failures: u32,
    /// The share of the largest basic value that any violation may reach. It is 0 until a solve is in trouble.
    pub(super) value_rounding: f64,
    pub(super) iterations: u64,
    /// An attempt that reaches this iteration is taken to cycle.
    pub(super) cycling_iteration: u64,
    pub(super) own_work: u64,
    next_stop_check: u64,
    pub(super) random: Xoshiro256PlusPlus,
    pub(super) stop: Stop,
    pub(super) profiler: Profiler,
}

impl Engine {
    pub(super) fn new(options: &Options) -> Self {
        Self {
            columns: Lines::default(),
            chains: Chains::default(),
            row_copy: RowCopy::default(),
            factor: Factor::default(),
            variables: Variables::default(),
            basics: BasicVariables::default(),
            duals: SparseVector::default(),
            inverse_row: SparseVector::default(),
            tableau_row: TableauRow::default(),
            tableau_column: SparseVector::default(),
            scratch: SparseVector::default(),
            tau: Vec::new(),
            ratio_test: RatioTest::default(),
            devex: Devex::default(),
            objective: 0.0,
            primal_ray: Vec::new(),
            has_factors: false,
            prefers_dual: false,
            is_last_solve: false,
            has_exact_duals: false,
            costs_are_changed: false,
            bounds_are_changed: false,
            numerical_failures: 0,
            value_rounding: 0.0,
            iterations: 0,
            cycling_iteration: u64::MAX,
            own_work: 0,
            next_stop_check: 0,
            random: Xoshiro256PlusPlus::seed_from_u64(options.seed),
            stop: options.stop.clone(),
            profiler: options.profiler.clone(),
        }
    }

    pub(super) fn row_count(&self) -> usize {
        self.duals.values.len()
    }

    pub(super) fn column_count(&self) -> usize {
        self.variables.count() - self.row_count()
    }

    pub(super) fn work(&self) -> u64 {
        self.own_work + self.factor.work() + self.row_copy.work
    }

    pub(super) fn check_budget(&mut self, budget: Budget) -> Result<(), LpStatus> {
        if self.iterations >= budget.last_iteration || self.work() >= budget.last_work {
            return Err(LpStatus::IterationLimit);
        }
        if self.iterations >= self.cycling_iteration && !budget.is_probe {
            return Err(LpStatus::Failed);
        }
        self.own_work += 50;
        if self.work() >= self.next_stop_check {
            if self.stop.is_due() {
                return Err(LpStatus::Stopped);
            }
            self.next_stop_check = self.work() + WORK_BETWEEN_STOP_CHECKS;
        }
        Ok(())
    }

    pub(super) fn needs_refactorisation(&self) -> bool {
        self.factor.needs_refactorisation((self.columns.nonzeros() + 4 * self.variables.count()) as u64)
    }

    /// Works out the basic values and the objective from the nonbasic values.
    pub(super) fn compute_values(&mut self) {
        let Self { variables, scratch, columns, .. } = self;
        scratch.clear();
        self.objective = 0.0;
        for (variable, &value) in variables.value.iter().enumerate().filter(|(_, value)| **value != 0.0) {
            columns.line(variable).add_to(&mut scratch.values, -value);
            self.objective += variables.cost[variable] * value;
            self.own_work += columns.line(variable).len() as u64;
        }
        self.ftran_dense();
        for (place, basic) in self.basics.entries.iter_mut().enumerate() {
            let variable = self.basics.variables[place] as usize;
            (basic.lower, basic.upper) = self.variables.bounds[variable];
            basic.value = self.scratch.values[place];
            self.objective += self.variables.cost[variable] * basic.value;
        }
        if self.value_rounding > 0.0 {
            self.set_tolerances();
        }
        self.own_work += (self.variables.count() + 4 * self.row_count()) as u64;
    }

    pub(super) fn ftran_dense(&mut self) {
        self.scratch.reindex();
        self.ftran_scratch();
    }

    pub(super) fn ftran_scratch(&mut self) {
        let began = self.profiler.begin();
        self.factor.ftran(&mut self.scratch);
        self.profiler.end(Kernel::Ftran, began, || self.scratch.density());
    }

    fn compute_duals(&mut self) {
        let began = self.profiler.begin();
        self.duals.clear();
        for (place, &variable) in self.basics.variables.iter().enumerate() {
            let cost = self.variables.cost[variable as usize];
            if cost != 0.0 {
                self.duals.add(place, cost);
            }
        }
        self.factor.btran(&mut self.duals);
        self.profiler.end(Kernel::Btran, began, || self.duals.density());
    }

    /// Works out the duals and the reduced costs of the movable variables.
    pub(super) fn compute_movable_reduced_costs(&mut self) {
        self.compute_duals();
        let began = self.profiler.begin();
        self.row_copy.price(&self.duals, &mut self.tableau_row);
        self.variables.reduced_cost.copy_from_slice(&self.variables.cost);
        self.tableau_row.add_to(&mut self.variables.reduced_cost, -1.0);
        self.has_exact_duals = false;
        self.profiler.end(Kernel::Price, began, || self.tableau_row.density());
    }

    /// Works out the duals and all reduced costs. Returns the largest of a basic variable, which should be
    /// 0, as a share of the largest dual.
    pub(super) fn compute_reduced_costs(&mut self) -> f64 {
        self.compute_duals();
        let began = self.profiler.begin();
        let Variables { cost, reduced_cost, .. } = &mut self.variables;
        for (variable, (reduced_cost, cost)) in reduced_cost.iter_mut().zip(cost.iter()).enumerate() {
            *reduced_cost = cost - self.columns.line(variable).dot(&self.duals.values);
        }
        let residuals = self
            .basics
            .variables
            .iter()
            .map(|&variable| std::mem::take(&mut reduced_cost[variable as usize]).abs());
        let residual = residuals.fold(0.0, larger);
        self.own_work += (self.columns.nonzeros() + self.variables.count()) as u64;
        self.has_exact_duals = true;
        self.profiler.end(Kernel::Price, began, || Some(1.0));
        residual / self.duals.largest().max(1.0)
    }

    /// Puts every nonbasic variable on a bound that it has. Returns how many are then dual infeasible.
    pub(super) fn put_nonbasics_on_bounds(&mut self) -> usize {
        let mut attractive = 0;
        for variable in 0..self.variables.count() {
            self.variables.put_on_bound(variable);
            let can_move = self.variables.can_move(variable);
            self.row_copy.set_movable(&self.columns, variable, can_move);
            attractive += usize::from(can_move && self.variables.is_attractive(variable));
        }
        self.own_work += 3 * self.variables.count() as u64;
        attractive
    }

    pub(super) fn compute_inverse_row(&mut self, place: usize) {
        let began = self.profiler.begin();
        self.factor.btran_leaving(place, &mut self.inverse_row);
        self.profiler.end(Kernel::Btran, began, || self.inverse_row.density());
    }

    /// Sets a place's dual edge weight. Leaves its row of the inverse in `inverse_row`, and in `scratch` as FTRAN takes it.
    pub(super) fn compute_edge_weight(&mut self, place: usize) {
        self.compute_inverse_row(place);
        self.basics.entries[place].weight = self
            .profiler
            .time(Kernel::WeightUpdate, || self.chains.as_column(&self.inverse_row, &mut self.scratch));
        self.own_work += 2 * self.inverse_row.indices.len() as u64;
    }

    pub(super) fn compute_tableau_row(&mut self) {
        let began = self.profiler.begin();
        self.row_copy.price(&self.inverse_row, &mut self.tableau_row);
        self.own_work += self.tableau_row.work();
        self.profiler.end(Kernel::Price, began, || self.tableau_row.density());
    }

    /// FTRAN for the entering column. If `with_tau`, the same pass gives `tau` from the leaving row in `scratch`.
    pub(super) fn compute_tableau_column(&mut self, variable: usize, with_tau: bool) {
        let began = self.profiler.begin();
        self.tableau_column.clear();
        self.tableau_column.add_line(self.columns.line(variable), 1.0);
        if with_tau {
            self.factor.ftran_entering_with(&mut self.tableau_column, &mut self.scratch, &mut self.tau);
        } else {
            self.factor.ftran_entering(&mut self.tableau_column);
        }
        self.own_work += 5 * self.tableau_column.indices.len() as u64;
        self.profiler.end(Kernel::Ftran, began, || self.tableau_column.density());
    }

    /// Whether the pivot from the tableau's row agrees with the one at `place` in its column.
    pub(super) fn pivots_agree(&self, row_pivot: f64, place: usize) -> bool {
        let allowed = if self.factor.updates() == 0 { FRESH_PIVOT_DISAGREEMENT } else { PIVOT_DISAGREEMENT };
        (row_pivot - self.tableau_column.values[place]).abs() < allowed * row_pivot.abs()
    }

    /// Exchanges `entering`, moved by `step`, for the variable at `place`, which goes to `side`. The other basic values
    /// are the caller's to move.
    pub(super) fn exchange(&mut self, entering: usize, place: usize, step: f64, side: Position) {
        let began = self.profiler.begin();
        let Self { variables, basics, .. } = self;
        let (leaving, pivot) = (basics.variables[place] as usize, self.tableau_column.values[place]);
        let dual_step = variables.reduced_cost[entering] / pivot;
        self.objective += step * variables.reduced_cost[entering];
        if dual_step != 0.0 {
            self.tableau_row.add_to(&mut variables.reduced_cost, -dual_step);
        }
        (variables.reduced_cost[entering], variables.reduced_cost[leaving]) = (0.0, -dual_step);
        let ((lower, upper), value) = (variables.bounds[entering], variables.value[entering] + step);
        let tolerance = variables.primal_tolerance(entering);
        basics.entries[place] =
            Basic { value, lower, upper, tolerance, weight: basics.entries[place].weight };
        basics.variables[place] = entering as u32;
        basics.update_score(place);
        variables.put(entering, Position::Basic);
        variables.put(leaving, side);
        self.row_copy.set_movable(&self.columns, entering, false);
        self.row_copy.set_movable(&self.columns, leaving, variables.can_move(leaving));
        self.profiler.end(Kernel::ValueUpdate, began, || None);
        self.profiler.time(Kernel::FactorUpdate, || self.factor.update(place, pivot));
        self.has_exact_duals = false;
        self.iterations += 1;
    }
}
