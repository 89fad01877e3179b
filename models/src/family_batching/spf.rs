//! Yang's set-partitioning formulation SPF (section 2.4), with every batch listed (appendix B), or
//! with those that dominance leaves.

use std::marker::PhantomData;

use ovenbird_solver::{Expression, Model, Row, Variable};

use super::candidates::Candidate;
use super::common::{heed_stop, is_chosen};
use super::horizon::{Horizon, PeriodRows, Slot, Starts};
use super::plan::{Load, Packing};
use super::view::{Family, View};
use super::warm_up::warm_up;
use crate::formulation::Formulation;
use crate::run::Run;
use crate::{Error, Schedule, Value};

/// A column z: jobs of one family, and the slot in which they run.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct TimedBatch {
    pub(super) family: usize,
    pub(super) slot: usize,
    /// In rising order.
    pub(super) jobs: Vec<usize>,
}

/// The rows of SPF, for any choice of columns.
pub(super) struct Partition {
    pub(super) view: View,
    pub(super) horizon: Horizon,
    periods: PeriodRows,
    /// By family, the row of its first job.
    first_rows: Vec<usize>,
}

impl Partition {
    /// A model with no columns yet. It has (24), one batch in each period, and then (25), each job once.
    pub(super) fn new(view: View, horizon: Horizon) -> (Self, Model) {
        let mut model = Model::new();
        let periods = horizon.add_period_rows(&mut model, "period", 1.0);
        let mut first_rows = Vec::new();
        for (number, family) in view.families.iter().enumerate() {
            first_rows.push(model.rows().len());
            for job in 0..family.kinds.len() {
                model.add_row(Expression::default().equals(1.0).named(format!("once_{number}_{job}")));
            }
        }
        (Self { view, horizon, periods, first_rows }, model)
    }

    pub(super) fn job_row(&self, family: usize, job: usize) -> Row {
        Row::at(self.first_rows[family] + job)
    }

    pub(super) fn slot(&self, batch: &TimedBatch) -> &Slot {
        &self.horizon.slots[batch.family][batch.slot]
    }

    /// w_st of (23).
    pub(super) fn cost(&self, batch: &TimedBatch) -> f64 {
        let kinds = &self.view.families[batch.family].kinds;
        batch.jobs.iter().map(|&job| kinds[job].weight as f64).sum::<f64>() * self.slot(batch).end as f64
    }

    /// Gives a variable the cost and the entries of a batch.
    pub(super) fn column(&self, batch: &TimedBatch, variable: Variable) -> Variable {
        let jobs = batch.jobs.iter().map(|&job| (self.job_row(batch.family, job), 1.0));
        variable.cost(self.cost(batch)).in_rows(self.periods.during(self.slot(batch), 1.0).chain(jobs))
    }

    /// The batches of a schedule, if it fits the horizon.
    pub(super) fn batches_of(&self, run: &Run<'_>, schedule: &Schedule) -> Option<Vec<TimedBatch>> {
        let placed = self.view.placed(run.instance, schedule).into_iter();
        placed
            .map(|batch| {
                let slot = self.horizon.slot_for(&batch)?;
                Some(TimedBatch { family: batch.family, slot, jobs: batch.kinds })
            })
            .collect()
    }

    pub(super) fn encode(
        &self,
        run: &Run<'_>,
        columns: &[TimedBatch],
        schedule: &Schedule,
    ) -> Option<Vec<f64>> {
        let mut point = vec![0.0; columns.len()];
        for batch in self.batches_of(run, schedule)? {
            point[columns.iter().position(|column| *column == batch)?] = 1.0;
        }
        Some(point)
    }

    pub(super) fn decode(&self, run: &Run<'_>, columns: &[TimedBatch], point: &[f64]) -> Schedule {
        let mut plan = vec![Packing::new(); self.view.families.len()];
        for (batch, _) in columns.iter().zip(point).filter(|&(_, &value)| is_chosen(value)) {
            plan[batch.family].push(Load::of(batch.jobs.iter().copied()));
        }
        self.view.schedule(run.instance, &plan)
    }
}

pub(super) struct SetPartitioning<S> {
    partition: Partition,
    /// By column.
    batches: Vec<TimedBatch>,
    starts: PhantomData<S>,
}

/// Procedure BG: every batch that extends `batch` with later jobs.
fn list_batches(family: &Family, batch: &mut Vec<usize>, room: i64, found: &mut Vec<Vec<usize>>) {
    let first_fitting = family.kinds.partition_point(|kind| kind.size > room);
    for job in batch.last().map_or(0, |last| last + 1).max(first_fitting)..family.kinds.len() {
        batch.push(job);
        found.push(batch.clone());
        list_batches(family, batch, room - family.kinds[job].size, found);
        batch.pop();
    }
}

impl<S> SetPartitioning<S> {
    /// SPF with a column for each candidate and each of its start times.
    fn over(run: &Run<'_>, view: View, candidates: &[Vec<Candidate>]) -> Result<(Self, Model), Error> {
        let horizon = Horizon::of(&view, candidates);
        let (mut columns, mut nonzeros) = (0, 0);
        for (family, own) in candidates.iter().enumerate() {
            for batch in own {
                columns += batch.starts.len();
                let entries = |slot: usize| horizon.slots[family][slot].periods.len() + batch.jobs.len();
                nonzeros += horizon.slots_of(family, batch).map(entries).sum::<usize>();
            }
        }
        let rows = horizon.period_count() + view.kind_count();
        run.check_size("spf", rows as f64, columns as f64, nonzeros as f64)?;
        let ((partition, mut model), mut batches) = (Partition::new(view, horizon), Vec::new());
        for (family, own) in candidates.iter().enumerate() {
            for candidate in own {
                heed_stop(run)?;
                for slot in partition.horizon.slots_of(family, candidate) {
                    let batch = TimedBatch { family, slot, jobs: candidate.jobs.clone() };
                    model.add_column(partition.column(&batch, Variable::binary()));
                    batches.push(batch);
                }
            }
        }
        Ok((Self { partition, batches, starts: PhantomData }, model))
    }
}

impl<S: Starts> Formulation for SetPartitioning<S> {
    fn warm_up(run: &Run<'_>) -> Result<(), Error> {
        warm_up(run)
    }

    fn build(run: &Run<'_>) -> Result<(Self, Model), Error> {
        let view = View::separate(run, "spf")?;
        if let Some(candidates) = S::candidates(run, &view) {
            return Self::over(run, view, &candidates);
        }
        heed_stop(run)?;
        let (batches, spans) = (
            view.total(Family::possible_batches),
            view.total(|family| family.possible_batches() * family.time as f64),
        );
        let horizon = Horizon::new::<S>(run, &view, "spf", |periods, density| {
            [
                periods + view.kind_count() as f64,
                periods * batches,
                periods * (density * spans + 3.0 * batches),
            ]
        })?;
        let ((partition, mut model), mut batches) = (Partition::new(view, horizon), Vec::new());
        for (number, family) in partition.view.families.iter().enumerate() {
            let mut found = Vec::new();
            list_batches(family, &mut Vec::new(), family.capacity, &mut found);
            for jobs in found {
                heed_stop(run)?;
                for slot in 0..partition.horizon.slots[number].len() {
                    let batch = TimedBatch { family: number, slot, jobs: jobs.clone() };
                    model.add_column(partition.column(&batch, Variable::binary()));
                    batches.push(batch);
                }
            }
        }
        Ok((Self { partition, batches, starts: PhantomData }, model))
    }

    fn unit(&self) -> Value {
        self.partition.view.unit
    }

    fn encode(&self, run: &Run<'_>, schedule: &Schedule) -> Option<Vec<f64>> {
        self.partition.encode(run, &self.batches, schedule)
    }

    fn decode(&self, run: &Run<'_>, point: &[f64]) -> Schedule {
        self.partition.decode(run, &self.batches, point)
    }
}
