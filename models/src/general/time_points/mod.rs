//! Bounds and proofs for late jobs and the costs of batches and setups, by dynamic discretisation discovery
//! (Boland, Hewitt, Marshall and Savelsbergh, 2017).
//!
//! A MIP lets batches start only at a few times, and rounds every start down to one of them. So it is a relaxation.
//! Where its solution gains by the rounding, the true starts are added, and it is solved again.

mod model;
mod points;

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use ovenbird_solver::{Effort, Progress, Search, Status, Stop, solve_relaxation};

use self::model::Relaxation;
use self::points::Points;
use super::plan::Plan;
use super::plant::{Cost, Form, Plant};
use super::reach::Reach;
use super::rules::ONE_STAGE;
use crate::Error;
use crate::formulation::{LARGEST_MAGNITUDE, whole_bound};
use crate::run::Run;

/// The model has about so many columns at most.
const MOST_COLUMNS: usize = 40_000;
/// The engine's tolerance must not let a batch overflow by a step.
const LARGEST_SIZE: i64 = 100_000;
/// The LP's solutions choose the times in at most so many rounds, before the tree's do.
const MOST_LP_ROUNDS: usize = 40;

pub(super) struct TimePoints<'a> {
    plant: &'a Plant<'a>,
    points: Vec<Points>,
}

impl<'a> TimePoints<'a> {
    /// There are none if a job's cost depends on more than whether it is late, if a fixed batch is still to come,
    /// or if the model would be too large.
    pub(super) fn new(plant: &'a Plant<'a>, reach: &Reach<'_>) -> Option<Self> {
        let is_plain = plant
            .items
            .iter()
            .all(|item| item.weight + item.rate == 0 && item.fixed_on.is_none() && item.size <= LARGEST_SIZE);
        let is_small = plant.items.len().saturating_mul(plant.machines()) <= MOST_COLUMNS;
        (plant.keeps_to(ONE_STAGE) && plant.is_itemised() && plant.form == Form::Sum && is_plain && is_small)
            .then_some(())?;
        let points = (0..plant.machines()).map(|machine| Points::new(plant, reach, machine)).collect();
        Some(Self { plant, points }).filter(|own| own.columns() <= MOST_COLUMNS)
    }

    /// About the number of columns in the model.
    pub(super) fn columns(&self) -> usize {
        let of_machine = |points: &Points| {
            let states = if self.plant.setups.exist() { points.families.len() } else { 1 };
            let of_family = |family: &points::Family| {
                let (members, starts) = (family.members.len(), family.starts.len());
                members * members / if starts > 0 { 1 } else { 2 } + (starts + 1) * (members / 2 + states)
            };
            points.families.iter().map(of_family).sum::<usize>()
        };
        self.points.iter().map(of_machine).sum()
    }

    /// Raises the run's bound until the stop, the proof, or the end of what more times can do.
    pub(super) fn solve(&mut self, run: &Run<'_>, stop: &Stop) -> Result<(), Error> {
        let plant = self.plant;
        if let Some(plan) = Plan::best(run, plant) {
            self.points
                .iter_mut()
                .zip(&plan.sequences)
                .for_each(|(points, own)| _ = points.add_sequence(plant, own));
        }
        let mut lp_rounds = 0..MOST_LP_ROUNDS;
        while !stop.is_due() && self.columns() <= 2 * MOST_COLUMNS {
            let (relaxation, Some(cutoff)) =
                (Relaxation::new(plant, &self.points, run.pruning), run.cutoff())
            else {
                break;
            };
            let (model, cutoff) = (&relaxation.model, plant.cost_of(cutoff));
            let dearest = model.columns().map(|column| model.cost(column)).fold(0.0, f64::max);
            if dearest.max((cutoff - relaxation.constant) as f64) > LARGEST_MAGNITUDE {
                break;
            }
            if lp_rounds.next().is_some() {
                if self.refine(self.solve_lp(run, stop, &relaxation)?) {
                    continue;
                }
                lp_rounds = 0..0;
            }
            if stop.is_due() || !self.refine(self.solve_mip(run, stop, &relaxation, cutoff)?) {
                break;
            }
        }
        Ok(())
    }

    /// Says whether any of the starts is new.
    fn refine(&mut self, starts: Vec<(usize, usize, i64)>) -> bool {
        starts.into_iter().filter(|&(machine, family, start)| self.points[machine].add(family, start)).count()
            > 0
    }

    fn solve_lp(
        &self,
        run: &Run<'_>,
        stop: &Stop,
        relaxation: &Relaxation,
    ) -> Result<Vec<(usize, usize, i64)>, Error> {
        let mut options = run.engine_options();
        (options.stop, options.threads) = (stop.clone(), 1);
        let outcome = solve_relaxation(&relaxation.model, &options)?;
        let (Status::Optimal, Some(point), Some(bound)) = (outcome.status, outcome.point, outcome.bound)
        else {
            return Ok(Vec::new());
        };
        run.raise_bound(self.plant.value(relaxation.constant) + whole_bound(bound, self.plant.unit()));
        Ok(relaxation.missing_starts(self.plant, &point))
    }

    /// Ends at the first solution below the cutoff that gains by the rounding, since no proof can then follow.
    /// Returns the starts that it lacks.
    fn solve_mip(
        &self,
        run: &Run<'_>,
        stop: &Stop,
        relaxation: &Relaxation,
        cutoff: Cost,
    ) -> Result<Vec<(usize, usize, i64)>, Error> {
        let (plant, mut options) = (self.plant, run.engine_options());
        (options.stop, options.threads) = (stop.within(Duration::MAX), 1);
        options.cutoff = Some((cutoff - relaxation.constant) as f64 - 0.5);
        let found = Mutex::new(Ok(Vec::new()));
        let absorb = |point: Option<&[f64]>, bound: Option<f64>| {
            let mut found = found.lock().unwrap_or_else(PoisonError::into_inner);
            if let (Some(point), Ok(starts)) = (point, found.as_mut()) {
                match self.offer(run, relaxation, point) {
                    Ok(missing) => starts.extend(missing),
                    Err(error) => *found = Err(error),
                }
            }
            if let Some(bound) = bound.filter(|bound| bound.is_finite()) {
                let bound = plant.value(relaxation.constant) + whole_bound(bound, plant.unit());
                run.raise_bound_below(plant.value(cutoff), bound);
            }
            if !found.as_ref().is_ok_and(Vec::is_empty) {
                options.stop.interrupt();
            }
        };
        let search = Search::new(&relaxation.model, &options)
            .objective_step(1.0)
            .on_progress(|now: &Progress<'_>| absorb(now.new_point, now.bound));
        let outcome = if run.uses_heuristics() { search } else { search.heuristics(Effort::Off) }.run()?;
        let bound = match outcome.status {
            Status::Optimal => outcome.value.map(f64::round),
            Status::NothingBetter => Some((cutoff - relaxation.constant) as f64),
            _ => outcome.bound,
        };
        absorb(outcome.point.as_deref(), bound);
        found.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    /// Offers the plan of a whole point if it keeps the rules. Returns the starts that the point lacks, unless the
    /// run has a schedule that is as good.
    fn offer(
        &self,
        run: &Run<'_>,
        relaxation: &Relaxation,
        point: &[f64],
    ) -> Result<Vec<(usize, usize, i64)>, Error> {
        let plant = self.plant;
        if let Some(schedule) = relaxation.decode(plant, point).and_then(|plan| plan.schedule(plant)) {
            run.offer(schedule)?;
        }
        let cost = relaxation.constant + relaxation.model.objective_at(point).round() as Cost;
        let is_met = run.value().is_some_and(|value| plant.cost_of(value) <= cost);
        Ok(if is_met { Vec::new() } else { relaxation.missing_starts(plant, point) })
    }
}
