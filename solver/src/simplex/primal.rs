//! The primal simplex method, from a feasible basis, with Devex pricing and Harris's ratio test.

use super::engine::{Budget, Engine};
use super::pricing_scores::{PricingScores, larger};
use super::variables::Variables;
use super::{LpStatus, Position};
use crate::Kernel;
use crate::sparse::refill;

/// Tableau entries below this do not block a step. Fresh factors are trusted with smaller ones.
const SMALLEST_PIVOT: f64 = 1e-8;
const SMALLEST_FRESH_PIVOT: f64 = 1e-12;
/// Bounds are perturbed after this many steps of length 0 in a row.
const STALL_LIMIT: u32 = 30;
/// The weights start afresh when they have been this many times too large, this often.
const WEIGHT_ERROR: f64 = 9.0;
const MOST_WEIGHT_ERRORS: u32 = 25;

/// Edge lengths, measured in the variables that were nonbasic when the weights were last reset.
#[derive(Clone, Debug, Default)]
pub(super) struct Devex {
    weights: Vec<f64>,
    is_reference: Vec<bool>,
    errors: u32,
    scores: PricingScores,
}

impl Devex {
    #[inline]
    fn score(&mut self, variables: &Variables, variable: usize) {
        let gain = variables.gain(variable);
        let counted = if gain > variables.dual_tolerance(variable) { gain } else { 0.0 };
        self.scores.set(variable, counted * counted / self.weights[variable]);
    }
}

pub(super) enum Block {
    OwnBound,
    Basic { place: usize, length: f64 },
    Nothing,
}

impl Engine {
    /// Iterates from feasible, up-to-date values and reduced costs until no variable is attractive.
    pub(super) fn run_primal(&mut self, budget: Budget) -> Result<(), LpStatus> {
        self.reset_devex();
        let (mut degenerate_steps, mut is_perturbed) = (0, false);
        loop {
            if self.needs_refactorisation() {
                self.renew_for_primal()?;
            }
            let Some(entering) = self.profiler.time(Kernel::RowChoice, || self.devex.scores.best()) else {
                return Ok(());
            };
            self.check_budget(budget)?;
            self.compute_tableau_column(entering, false);
            let direction = -self.variables.reduced_cost[entering].signum();
            let is_fresh = self.factor.updates() == 0;
            let (range, smallest) = (
                self.variables.range(entering),
                if is_fresh { SMALLEST_FRESH_PIVOT } else { SMALLEST_PIVOT },
            );
            let is_sound =
                match self.profiler.time(Kernel::RatioTest, || self.find_block(direction, range, smallest)) {
                    Block::OwnBound => {
                        self.flip_entering(entering);
                        true
                    }
                    Block::Basic { place, length } => {
                        degenerate_steps = if length > 0.0 { 0 } else { degenerate_steps + 1 };
                        let is_sound = self.primal_step(entering, place, direction * length, direction);
                        if is_perturbed {
                            self.perturb_bounds(place);
                        }
                        is_sound
                    }
                    Block::Nothing if is_fresh && self.proves_unboundedness(entering, direction) => {
                        return Err(LpStatus::Unbounded);
                    }
                    Block::Nothing => false,
                };
            if !is_sound && is_fresh {
                self.count_numerical_failure()?;
                self.devex.scores.set(entering, 0.0);
            } else if !is_sound {
                self.renew_for_primal()?;
            } else if degenerate_steps > STALL_LIMIT {
                (0..self.row_count()).for_each(|place| self.perturb_bounds(place));
                (degenerate_steps, is_perturbed) = (0, true);
            }
        }
    }

    fn renew_for_primal(&mut self) -> Result<(), LpStatus> {
        self.refactorise()?;
        self.compute_movable_reduced_costs();
        self.compute_values();
        self.force_primal_feasibility();
        self.score_all_columns();
        Ok(())
    }

    fn reset_devex(&mut self) {
        refill(&mut self.devex.weights, self.variables.count(), 1.0);
        self.devex.is_reference.clear();
        self.devex
            .is_reference
            .extend(self.variables.position.iter().map(|&position| position != Position::Basic));
        self.devex.errors = 0;
        self.score_all_columns();
    }

    fn score_all_columns(&mut self) {
        self.basics.update_all_scores();
        self.devex.scores.reset(self.variables.count());
        for variable in 0..self.variables.count() {
            if self.row_copy.is_movable(variable) {
                self.devex.score(&self.variables, variable);
            }
        }
        self.own_work += 2 * self.variables.count() as u64;
    }

    /// Of the basic variables that reach a bound within the tolerance of the first, takes the largest pivot.
    /// The entering variable can move by `range`, and entries up to `smallest` do not count.
    pub(super) fn find_block(&self, direction: f64, range: f64, smallest: f64) -> Block {
        let movers = || {
            self.tableau_column.iter().filter(|(_, entry)| entry.abs() > smallest).map(|(place, entry)| {
                let basic = &self.basics.entries[place];
                let room = if entry * direction > 0.0 {
                    basic.value - basic.lower
                } else {
                    basic.upper - basic.value
                };
                (place, entry.abs(), room, 0.5 * basic.tolerance)
            })
        };
        let limit = movers().fold(f64::INFINITY, |limit, (_, speed, room, slack)| {
            if room + slack < limit * speed { larger(0.0, room + slack) / speed } else { limit }
        });
        if range <= limit {
            return if range.is_finite() { Block::OwnBound } else { Block::Nothing };
        }
        let fastest =
            movers().filter(|&(_, speed, room, _)| room / speed <= limit).max_by(|a, b| a.1.total_cmp(&b.1));
        fastest.map_or(Block::Nothing, |(place, speed, room, _)| Block::Basic {
            place,
            length: larger(0.0, room) / speed,
        })
    }

    fn flip_entering(&mut self, entering: usize) {
        let change = self.variables.flip(entering);
        self.objective += change * self.variables.reduced_cost[entering];
        self.basics.advance(&self.tableau_column, change);
        self.devex.scores.set(entering, 0.0);
        self.iterations += 1;
    }

    /// Returns whether the pivot was accurate enough to take.
    fn primal_step(&mut self, entering: usize, place: usize, step: f64, direction: f64) -> bool {
        self.compute_inverse_row(place);
        if !self.pivots_agree(self.columns.line(entering).dot(&self.inverse_row.values), place) {
            return false;
        }
        self.compute_tableau_row();
        let (leaving, pivot) = (self.basics.variables[place] as usize, self.tableau_column.values[place]);
        let basic = &mut self.basics.entries[place];
        let side = if pivot * direction > 0.0 { Position::AtLower } else { Position::AtUpper };
        // A variable that is slightly past its bound leaves where it is, which keeps the others feasible.
        let shifted = match side {
            Position::AtLower => (basic.lower.min(basic.value), basic.upper),
            _ => (basic.lower, basic.upper.max(basic.value)),
        };
        if shifted != (basic.lower, basic.upper) {
            self.variables.bounds[leaving] =
                if basic.lower < basic.upper { shifted } else { (basic.value, basic.value) };
            self.bounds_are_changed = true;
        }
        basic.weight = self.chains.as_column(&self.inverse_row, &mut self.scratch) / (pivot * pivot);
        let weight = self.measure_edge(entering) / (pivot * pivot);
        self.basics.advance(&self.tableau_column, step);
        self.exchange(entering, place, step, side);
        let began = self.profiler.begin();
        for (variable, entry) in self.tableau_row.list().iter() {
            self.devex.weights[variable] = larger(self.devex.weights[variable], weight * entry * entry);
            self.devex.score(&self.variables, variable);
        }
        self.devex.weights[leaving] = weight.max(1.0);
        self.devex.scores.set(entering, 0.0);
        if self.devex.errors > MOST_WEIGHT_ERRORS {
            self.reset_devex();
        }
        self.profiler.end(Kernel::WeightUpdate, began, || None);
        true
    }

    /// The entering variable's exact weight.
    fn measure_edge(&mut self, entering: usize) -> f64 {
        let Devex { is_reference, weights, errors, .. } = &mut self.devex;
        let counted = self
            .tableau_column
            .iter()
            .filter(|&(place, _)| is_reference[self.basics.variables[place] as usize]);
        let weight = counted
            .fold(f64::from(is_reference[entering]), |total, (_, entry)| total + entry * entry)
            .max(1.0);
        *errors += u32::from(weights[entering] > WEIGHT_ERROR * weight);
        weight
    }
}
