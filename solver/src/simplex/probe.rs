//! A few dual steps with other bounds on one column, after which everything is put back.

use super::basic_variables::BasicVariables;
use super::engine::Budget;
use super::{LpLimits, LpStatus, Position, Simplex};
use crate::Column;

/// The factors are not renewed in a probe, which therefore has to be short.
const MOST_ITERATIONS: u64 = 200;

/// What a trial of other bounds on one column showed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Probe {
    /// `Infeasible` and `Cutoff` are proven; with the others, `objective` only guides.
    pub(crate) status: LpStatus,
    pub(crate) objective: f64,
}

/// What dual steps change.
#[derive(Clone, Debug, Default)]
pub(super) struct Snapshot {
    basics: BasicVariables,
    position: Vec<Position>,
    value: Vec<f64>,
    reduced_cost: Vec<f64>,
}

impl Simplex {
    /// After an optimal solve: tries other bounds on a column, then puts bounds, basis, factors and solution back.
    pub(crate) fn probe(&mut self, column: Column, lower: f64, upper: f64, limits: LpLimits) -> Probe {
        if !self.is_loaded || self.has_new_costs || !self.engine.has_exact_duals || self.unusable_bounds > 0 {
            return Probe { status: LpStatus::Failed, objective: self.objective() };
        }
        if self.has_new_bounds {
            self.engine.restore_and_recompute();
            self.has_new_bounds = false;
        }
        let mut budget = Budget { is_probe: true, ..self.budget(limits) };
        let Self { engine, snapshot, .. } = self;
        budget.last_iteration = budget.last_iteration.min(engine.iterations + MOST_ITERATIONS);
        snapshot.basics.copy_from(&engine.basics);
        snapshot.position.clone_from(&engine.variables.position);
        snapshot.value.clone_from(&engine.variables.value);
        snapshot.reduced_cost.clone_from(&engine.variables.reduced_cost);
        let (updates, objective, bounds) =
            (engine.factor.checkpoint(), engine.objective, self.bounds(column));

        self.set_bounds(column, lower, upper);
        let status = if self.unusable_bounds > 0 {
            LpStatus::Infeasible
        } else {
            self.step_from(column.index(), budget)
        };
        let probe =
            Probe { status, objective: self.problem.offset + self.engine.objective / self.cost_factor };
        self.set_bounds(column, bounds.0, bounds.1);

        let Self { engine, snapshot, .. } = self;
        engine.factor.roll_back(updates);
        engine.restore_costs();
        std::mem::swap(&mut engine.variables.position, &mut snapshot.position);
        std::mem::swap(&mut engine.variables.value, &mut snapshot.value);
        std::mem::swap(&mut engine.variables.reduced_cost, &mut snapshot.reduced_cost);
        let exchanged =
            engine.basics.variables.iter().zip(&snapshot.basics.variables).filter(|(now, then)| now != then);
        for variable in
            exchanged.flat_map(|(&now, &then)| [now as usize, then as usize]).chain([column.index()])
        {
            engine.row_copy.set_movable(&engine.columns, variable, engine.variables.can_move(variable));
        }
        engine.basics.copy_from(&snapshot.basics);
        engine.own_work += (engine.variables.count() / 2 + 4 * engine.row_count()) as u64;
        (engine.objective, engine.has_exact_duals, self.has_new_bounds) = (objective, true, false);
        probe
    }

    fn step_from(&mut self, variable: usize, budget: Budget) -> LpStatus {
        let engine = &mut self.engine;
        if let Some(place) = engine.basics.variables.iter().position(|&other| other as usize == variable) {
            let basic = &mut engine.basics.entries[place];
            (basic.lower, basic.upper) = engine.variables.bounds[variable];
        } else {
            engine.variables.put_on_bound(variable);
            engine.row_copy.set_movable(&engine.columns, variable, engine.variables.can_move(variable));
            engine.compute_values();
        }
        engine.run_dual(budget).err().unwrap_or(LpStatus::Optimal)
    }
}
