//! The MIP formulations. Each is written for one oven, and an instance's model joins those of its families.

mod arc_flow;
mod assignment;
mod cumulative_flow;
mod network;
mod ranked_assignment;

use std::sync::atomic::{AtomicUsize, Ordering};

pub(super) use arc_flow::ArcFlow;
pub(super) use assignment::Assignment;
pub(super) use cumulative_flow::CumulativeFlow;
use ovenbird_solver::{Column, Model, Options, Search, Status};
pub(super) use ranked_assignment::RankedAssignment;
use rayon::prelude::*;

use super::families::Families;
use super::first_fit;
use super::oven::Oven;
use super::packing::{Load, Tray, fill};
use super::standing::Standing;
use crate::formulation::{self, Formulation, check_magnitude, whole_bound};
use crate::run::Run;
use crate::{Error, Method, Problem, Schedule, Value};

/// What an iteration and its share of the tree's work come to, for each nonzero of the model.
const WORK_PER_NONZERO: u64 = 5;

/// A model whose optimum is an oven's least makespan.
pub(super) trait OvenModel: Sized + Send + Sync {
    const NAME: &'static str;

    /// Adds its columns and rows to those of other ovens, if the whole stays within the memory limit.
    fn build(run: &Run<'_>, oven: &Oven, model: &mut Model) -> Result<Self, Error>;

    /// Sets its own columns, which are all 0 before.
    fn encode(&self, oven: &Oven, loads: &[Load], point: &mut [f64]);

    fn decode(&self, oven: &Oven, point: &[f64]) -> Vec<Load>;
}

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
        let families = Families::new(run.instance);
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
    let families = Families::new(run.instance);
    check_precision::<M>(run, &families)?;
    let waiting = AtomicUsize::new(families.ovens.len());
    let solve_one = |oven: &Oven| {
        let mut standing = Standing::by_first_fit(oven, &run.stop);
        let turns = waiting.fetch_sub(1, Ordering::Relaxed).div_ceil(run.settings.threads.max(1));
        let mut options = run.engine_options();
        options.threads = (options.threads / families.ovens.len()).max(1);
        options.stop = run.stop.remaining().map_or(options.stop, |left| run.stop.within(left / turns as u32));
        match search::<M>(run, oven, &options, &mut standing) {
            Ok(_) | Err(Error::Stopped) => Ok(standing),
            Err(error) => Err(error),
        }
    };
    let standings: Vec<Standing> = families.ovens.par_iter().map(solve_one).collect::<Result<_, _>>()?;
    Standing::publish(run, &families, &standings)
}

/// Searches one oven's model from the best batches known, and returns an estimate of the work.
pub(super) fn search<M: OvenModel>(
    run: &Run<'_>,
    oven: &Oven,
    options: &Options,
    standing: &mut Standing,
) -> Result<u64, Error> {
    if standing.is_closed() || options.stop.is_due() {
        return Ok(0);
    }
    check_magnitude(M::NAME, standing.value as f64)?;
    let mut model = Model::new();
    let part = M::build(run, oven, &mut model)?;
    let mut start = vec![0.0; model.columns().len()];
    part.encode(oven, &standing.loads, &mut start);
    let outcome = Search::new(&model, options).objective_step(1.0).start(start).run()?;
    if let Some(point) = &outcome.point {
        standing.offer(oven, part.decode(oven, point));
    }
    if matches!(outcome.status, Status::Infeasible | Status::Unbounded) {
        return Err(Error::Internal(format!("the engine calls a schedulable model {:?}", outcome.status)));
    }
    if let Some(bound) = outcome.bound.filter(|bound| bound.is_finite()) {
        standing.raise(whole_bound(bound, Value::from_raw(1)).raw() as i64);
    }
    Ok(outcome.iterations * model.nonzeros() as u64 * WORK_PER_NONZERO)
}

/// Refuses to add so many rows, columns and nonzeros to a model if the whole would be too large.
fn check_growth(run: &Run<'_>, name: &str, model: &Model, growth: [f64; 3]) -> Result<(), Error> {
    let (rows, columns) = (model.rows().len() as f64, model.columns().len() as f64);
    // No model here has more than four nonzeros a column on average, and counting them would take a pass.
    run.check_size(name, rows + growth[0], columns + growth[1], 4.0 * columns + growth[2])
}

fn check_stop(run: &Run<'_>) -> Result<(), Error> {
    if run.is_done() { Err(Error::Stopped) } else { Ok(()) }
}

/// The kind of every single job, for the models that have a column for each.
fn single_jobs(oven: &Oven) -> Vec<usize> {
    let copies = |(index, count): (usize, i64)| std::iter::repeat_n(index, count as usize);
    oven.counts().into_iter().enumerate().flat_map(copies).collect()
}

/// Every single batch as its jobs' places in [`single_jobs`], rising.
fn single_batches(oven: &Oven, loads: &[Load]) -> Vec<Vec<usize>> {
    let start = |first: &mut usize, count: i64| Some(std::mem::replace(first, *first + count as usize));
    let mut next: Vec<usize> = oven.counts().into_iter().scan(0, start).collect();
    let mut number = |load: &Load| {
        let mut jobs = Vec::new();
        for &(kind, copies) in &load.kinds {
            jobs.extend(next[kind]..next[kind] + copies as usize);
            next[kind] += copies as usize;
        }
        jobs
    };
    loads.iter().flat_map(|load| std::iter::repeat_n(load, load.repeat as usize)).map(&mut number).collect()
}

/// Reads batches from each one's kinds and their columns. With fine sizes, the engine's tolerance can let a
/// batch overflow; the jobs that do not fit are packed anew.
fn read_batches(
    oven: &Oven,
    point: &[f64],
    batches: impl Iterator<Item = impl Iterator<Item = (usize, Column)>>,
) -> Vec<Load> {
    let mut trays = Vec::new();
    for candidates in batches {
        let (mut tray, mut room) = (Tray { time: 0, places: Vec::new(), repeat: 1 }, oven.capacity);
        for (kind, column) in candidates {
            let kind = oven.kinds[kind];
            if point[column.index()] > 0.5 && kind.size <= room {
                (tray.time, room) = (tray.time.max(kind.time), room - kind.size);
                tray.places.push((kind.size, 1));
            }
        }
        trays.push(tray);
    }
    fill(oven, trays)
}
