//! The MIP formulations. Each is written for one oven, and an instance's model joins those of its families.

mod arc_flow;
mod assignment;
mod cumulative_flow;
mod network;
mod oven_model;
mod ranked_assignment;
mod single_jobs;

use std::sync::atomic::{AtomicUsize, Ordering};

pub(super) use arc_flow::ArcFlow;
pub(super) use assignment::Assignment;
pub(super) use cumulative_flow::CumulativeFlow;
use oven_model::OvenModel;
use ovenbird_solver::{Effort, Model, Options, Search, Status};
pub(super) use ranked_assignment::RankedAssignment;
use rayon::prelude::*;

use super::families::Families;
use super::first_fit;
use super::incumbent::Incumbent;
use super::oven::Oven;
use crate::formulation::{self, Formulation, check_magnitude, whole_bound};
use crate::run::Run;
use crate::{Error, Method, Problem, Schedule, Value};

/// What an iteration and its share of the tree's work come to, for each nonzero of the model.
const WORK_PER_NONZERO: u64 = 5;

pub(super) const fn method<M: OvenModel>(summary: &'static str) -> Method {
    Method::new(M::NAME, Problem::BurnIn.supports(), summary).formulated::<Joined<M>>().solving(solve::<M>)
}

struct Joined<M> {
    families: Families,
    parts: Vec<M>,
    columns: usize,
}

impl<M: OvenModel> Formulation for Joined<M> {
    fn warm_up(run: &Run<'_>) -> Result<(), Error> {
        first_fit::solve(run)
    }

    fn build(run: &Run<'_>) -> Result<(Self, Model), Error> {
        let families = Families::of(run);
        check_precision::<M>(run, &families)?;
        let mut model = Model::new();
        model.set_offset(families.offset as f64);
        let parts: Result<_, _> = families.ovens.iter().map(|oven| M::build(run, oven, &mut model)).collect();
        Ok((Self { families, parts: parts?, columns: model.columns().len() }, model))
    }

    fn unit(&self) -> Value {
        self.families.unit()
    }

    fn encode(&self, run: &Run<'_>, schedule: &Schedule) -> Option<Vec<f64>> {
        let mut point = vec![0.0; self.columns];
        let packings = self.families.packings(run.instance, schedule);
        for ((part, oven), loads) in self.parts.iter().zip(&self.families.ovens).zip(&packings) {
            part.encode(oven, loads, &mut point);
        }
        Some(point)
    }

    fn decode(&self, run: &Run<'_>, point: &[f64]) -> Schedule {
        let parts = self.parts.iter().zip(&self.families.ovens);
        let packings: Vec<_> = parts.map(|(part, oven)| part.decode(oven, point)).collect();
        self.families.schedule(run.instance, &packings)
    }
}

fn check_precision<M: OvenModel>(run: &Run<'_>, families: &Families) -> Result<(), Error> {
    check_magnitude(M::NAME, run.value().map_or(0.0, |value| value.to_f64() / families.unit().to_f64()))
}

/// Searches each family's model on its own, in parallel. Each gets an even share of the time that is left.
fn solve<M: OvenModel>(run: &Run<'_>) -> Result<(), Error> {
    if run.instance.family_count() == 1 {
        return formulation::solve::<Joined<M>>(run);
    }
    first_fit::solve(run)?;
    let families = Families::of(run);
    check_precision::<M>(run, &families)?;
    let waiting = AtomicUsize::new(families.ovens.len());
    let solve_one = |oven: &Oven| {
        let mut incumbent = Incumbent::by_first_fit(oven, &run.stop);
        let turns = waiting.fetch_sub(1, Ordering::Relaxed).div_ceil(run.settings.threads.max(1));
        let mut options = run.engine_options();
        options.threads = (options.threads / families.ovens.len()).max(1);
        options.stop = run.stop.remaining().map_or(options.stop, |left| run.stop.within(left / turns as u32));
        match search::<M>(run, oven, &options, &mut incumbent) {
            Ok(_) | Err(Error::Stopped) => Ok(incumbent),
            Err(error) => Err(error),
        }
    };
    let incumbents: Vec<Incumbent> = families.ovens.par_iter().map(solve_one).collect::<Result<_, _>>()?;
    Incumbent::publish(run, &families, &incumbents)
}

/// Searches one oven's model from the best batches known, and returns an estimate of the work.
pub(super) fn search<M: OvenModel>(
    run: &Run<'_>,
    oven: &Oven,
    options: &Options,
    incumbent: &mut Incumbent,
) -> Result<u64, Error> {
    if incumbent.is_closed() || options.stop.is_due() {
        return Ok(0);
    }
    check_magnitude(M::NAME, incumbent.cutoff() as f64)?;
    let mut model = Model::new();
    let part = M::build(run, oven, &mut model)?;
    let (cutoff, mut options) = (incumbent.cutoff(), options.clone());
    // With a start as good as the cutoff, the engine's bounds are plain ones. Without, they hold only below it.
    let has_start = cutoff == incumbent.value;
    options.cutoff = (!has_start).then_some(cutoff as f64 - 0.5);
    let effort = if run.uses_heuristics() { Effort::Normal } else { Effort::Off };
    let mut search = Search::new(&model, &options).objective_step(1.0).heuristics(effort);
    if has_start {
        let mut start = vec![0.0; model.columns().len()];
        part.encode(oven, &incumbent.loads, &mut start);
        search = search.start(start);
    }
    let outcome = search.run()?;
    if let Some(point) = &outcome.point {
        incumbent.offer(oven, part.decode(oven, point));
    }
    if matches!(outcome.status, Status::Infeasible | Status::Unbounded) {
        return Err(Error::Internal(format!("the engine calls a schedulable model {:?}", outcome.status)));
    }
    if let Some(bound) = outcome.bound.filter(|bound| bound.is_finite()) {
        let bound = whole_bound(bound, Value::from_raw(1)).raw() as i64;
        if has_start { incumbent.raise_bound(bound) } else { incumbent.raise_bound_below(cutoff, bound) }
    }
    Ok(outcome.iterations * model.nonzeros() as u64 * WORK_PER_NONZERO)
}
