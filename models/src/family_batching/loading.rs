//! Jobs assigned to numbered batches of their family, which TIFM and Dobson's program share.

use ovenbird_solver::{Column, Model, Variable, sum, weighted_sum};

use super::common::{choices, heed_stop};
use super::plan::Placed;
use super::view::View;
use crate::run::Run;
use crate::{Error, Schedule};

/// By family, job and batch: whether the job is in that batch. A family has B_j batches.
pub(super) struct Loading(pub(super) Vec<Vec<Vec<Column>>>);

impl Loading {
    /// Yang's (41) and (42), Dobson's (1a) and (1b): each job is in one batch, and each batch fits.
    pub(super) fn new(run: &Run<'_>, view: &View, model: &mut Model) -> Result<Self, Error> {
        let mut members = Vec::new();
        for (number, family) in view.families.iter().enumerate() {
            let (mut jobs, batches) = (Vec::<Vec<Column>>::new(), family.most_batches() as usize);
            for job in 0..family.kinds.len() {
                heed_stop(run)?;
                let member =
                    |batch| model.add_column(Variable::binary().named(format!("in_{number}_{job}_{batch}")));
                jobs.push((0..batches).map(member).collect());
                model.add_row(sum(&jobs[job]).equals(1.0));
            }
            for batch in 0..batches {
                let sizes =
                    jobs.iter().zip(&family.kinds).map(|(columns, kind)| (columns[batch], kind.size as f64));
                model.add_row(weighted_sum(sizes).at_most(family.capacity as f64));
            }
            members.push(jobs);
        }
        Ok(Self(members))
    }

    /// Numbers each family's batches in the order given, enters their jobs, and returns the numbers.
    pub(super) fn encode(&self, batches: &[Placed], point: &mut [f64]) -> Vec<usize> {
        let (mut counts, mut numbers) = (vec![0; self.0.len()], Vec::new());
        for batch in batches {
            let number = counts[batch.family];
            batch.kinds.iter().for_each(|&job| point[self.0[batch.family][job][number].index()] = 1.0);
            numbers.push(number);
            counts[batch.family] += 1;
        }
        numbers
    }

    pub(super) fn decode(&self, run: &Run<'_>, view: &View, point: &[f64]) -> Schedule {
        view.schedule(run.instance, &view.grouped(choices(&self.0, point)))
    }
}
