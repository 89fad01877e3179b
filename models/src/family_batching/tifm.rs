//! The time-indexed formulation with big-M rows, TIFM (Yang's appendix A).

use std::marker::PhantomData;

use ovenbird_solver::{Column, Model, Variable, sum, weighted_sum};

use super::common::heed_stop;
use super::horizon::{Horizon, Starts};
use super::loading::Loading;
use super::view::View;
use super::warm_up::warm_up;
use crate::formulation::Formulation;
use crate::run::Run;
use crate::{Error, Schedule, Value};

pub(super) struct BigM<S> {
    view: View,
    horizon: Horizon,
    loading: Loading,
    /// x, by family, batch and slot.
    batch_starts: Vec<Vec<Vec<Column>>>,
    /// C, by family and job.
    completions: Vec<Vec<Column>>,
    column_count: usize,
    starts: PhantomData<S>,
}

impl<S: Starts> BigM<S> {
    /// The columns x with (43) and (44): each batch starts once, and one runs at a time.
    fn start_batches(&mut self, run: &Run<'_>, model: &mut Model) -> Result<(), Error> {
        let periods = self.horizon.add_period_rows(model, "period", 1.0);
        for (number, (family, slots)) in self.view.families.iter().zip(&self.horizon.slots).enumerate() {
            let mut batches = Vec::<Vec<Column>>::new();
            for batch in 0..family.most_batches() as usize {
                heed_stop(run)?;
                let starts = slots.iter().map(|slot| {
                    let start = Variable::binary().named(format!("x_{number}_{batch}_{}", slot.start));
                    model.add_column(start.in_rows(periods.during(slot, 1.0)))
                });
                batches.push(starts.collect());
                model.add_row(sum(&batches[batch]).equals(1.0));
            }
            self.batch_starts.push(batches);
        }
        Ok(())
    }

    /// The objective (40) with (45): a job ends no sooner than its batch. M is the horizon.
    fn time_jobs(&mut self, run: &Run<'_>, model: &mut Model, family: usize) -> Result<(), Error> {
        let (slots, big_m) = (&self.horizon.slots[family], self.horizon.length() as f64);
        let mut completions = Vec::new();
        for (job, kind) in self.view.families[family].kinds.iter().enumerate() {
            heed_stop(run)?;
            let completion =
                Variable::non_negative().cost(kind.weight as f64).named(format!("C_{family}_{job}"));
            let completion = model.add_column(completion);
            for (starts, &member) in self.batch_starts[family].iter().zip(&self.loading.0[family][job]) {
                let end =
                    weighted_sum(starts.iter().zip(slots).map(|(&start, slot)| (start, slot.end as f64)));
                model.add_row((end + big_m * (member - 1.0)).at_most(completion));
            }
            completions.push(completion);
        }
        self.completions.push(completions);
        Ok(())
    }
}

impl<S: Starts> Formulation for BigM<S> {
    fn warm_up(run: &Run<'_>) -> Result<(), Error> {
        warm_up(run)
    }

    fn build(run: &Run<'_>) -> Result<(Self, Model), Error> {
        let view = View::for_capacity_rows(run, "tifm")?;
        let batches = view.total(|family| family.most_batches() as f64);
        let pairs = view.total(|family| family.most_batches() as f64 * family.kinds.len() as f64);
        let length = view.total(|family| family.most_batches() as f64 * family.time as f64);
        let horizon = Horizon::new::<S>(run, &view, "tifm", |periods, density| {
            [periods + pairs, periods * batches + pairs, periods * (density * length + pairs)]
        })?;
        let mut model = Model::new();
        let loading = Loading::new(run, &view, &mut model)?;
        let (batch_starts, completions) = (Vec::new(), Vec::new());
        let mut tifm =
            Self { view, horizon, loading, batch_starts, completions, column_count: 0, starts: PhantomData };
        tifm.start_batches(run, &mut model)?;
        for family in 0..tifm.view.families.len() {
            tifm.time_jobs(run, &mut model, family)?;
        }
        tifm.column_count = model.columns().len();
        Ok((tifm, model))
    }

    fn unit(&self) -> Value {
        self.view.unit
    }

    fn encode(&self, run: &Run<'_>, schedule: &Schedule) -> Option<Vec<f64>> {
        let (batches, mut point) = (self.view.padded(run.instance, schedule)?, vec![0.0; self.column_count]);
        for (batch, number) in batches.iter().zip(self.loading.encode(&batches, &mut point)) {
            let slot = self.horizon.slot_at(batch.family, batch.start)?;
            point[self.batch_starts[batch.family][number][slot].index()] = 1.0;
            let end = self.horizon.slots[batch.family][slot].end as f64;
            batch.kinds.iter().for_each(|&job| point[self.completions[batch.family][job].index()] = end);
        }
        Some(point)
    }

    fn decode(&self, run: &Run<'_>, point: &[f64]) -> Schedule {
        self.loading.decode(run, &self.view, point)
    }
}
