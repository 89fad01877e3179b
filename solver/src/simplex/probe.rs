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
        self.probe_all(&[(column, lower, upper)], limits)
    }

    /// The same for several columns at once, each with its bounds.
    pub(crate) fn probe_all(&mut self, changes: &[(Column, f64, f64)], limits: LpLimits) -> Probe {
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
        let (updates, objective) = (engine.factor.checkpoint(), engine.objective);
        let bounds: Vec<_> = changes.iter().map(|change| (change.0, self.bounds(change.0))).collect();
        let changed = || changes.iter().map(|change| change.0.index());

        changes.iter().for_each(|&(column, lower, upper)| self.set_bounds(column, lower, upper));
        let status =
            if self.unusable_bounds > 0 { LpStatus::Infeasible } else { self.step_from(changed(), budget) };
        let probe =
            Probe { status, objective: self.problem.offset + self.engine.objective / self.cost_factor };
        bounds.into_iter().for_each(|(column, (lower, upper))| self.set_bounds(column, lower, upper));

        let Self { engine, snapshot, .. } = self;
        engine.factor.roll_back(updates);
        engine.restore_costs();
        std::mem::swap(&mut engine.variables.position, &mut snapshot.position);
        std::mem::swap(&mut engine.variables.value, &mut snapshot.value);
        std::mem::swap(&mut engine.variables.reduced_cost, &mut snapshot.reduced_cost);
        let exchanged =
            engine.basics.variables.iter().zip(&snapshot.basics.variables).filter(|(now, then)| now != then);
        for variable in exchanged.flat_map(|(&now, &then)| [now as usize, then as usize]).chain(changed()) {
            engine.row_copy.set_movable(&engine.columns, variable, engine.variables.can_move(variable));
        }
        engine.basics.copy_from(&snapshot.basics);
        engine.own_work += (engine.variables.count() / 2 + 4 * engine.row_count()) as u64;
        (engine.objective, engine.has_exact_duals, self.has_new_bounds) = (objective, true, false);
        probe
    }

    fn step_from(&mut self, changed: impl Iterator<Item = usize>, budget: Budget) -> LpStatus {
        let (engine, mut has_moved) = (&mut self.engine, false);
        for variable in changed {
            if engine.variables.position[variable] != Position::Basic {
                let before = engine.variables.value[variable];
                engine.variables.put_on_bound(variable);
                engine.row_copy.set_movable(&engine.columns, variable, engine.variables.can_move(variable));
                has_moved |= engine.variables.value[variable] != before;
            } else if let Some(place) =
                engine.basics.variables.iter().position(|&other| other as usize == variable)
            {
                let basic = &mut engine.basics.entries[place];
                (basic.lower, basic.upper) = engine.variables.bounds[variable];
            }
        }
        if has_moved {
            engine.compute_values();
        }
        engine.run_dual(budget).err().unwrap_or(LpStatus::Optimal)
    }
}
