//! The paper's two MIPs (section 2), with its bounds built in (section 3).
//!
//! There is a batch for each job, and some stay empty. Batches are interchangeable, so they are numbered in
//! the order of the first stage, which under the permutation rule leaves no γ.

use ovenbird_solver::{Column, Model, Variable, sum, weighted_sum};

use super::bounds::Bounds;
use super::first_fit;
use super::shop::{Plan, Shop};
use super::timing::Timing;
use crate::formulation::{Formulation, check_magnitude};
use crate::run::Run;
use crate::{Error, Flow, Schedule, Value};

pub(super) struct FlowMip {
    shop: Shop,
    timing: Timing,
    /// δ by stage, job and batch. Unless the flow is inconsistent, all stages have the same columns.
    members: Vec<Vec<Vec<Column>>>,
    /// By stage and job: when the job has left it. Empty where the model has no need of them.
    job_ends: Vec<Vec<Column>>,
    makespan: Option<Column>,
    columns: usize,
}

impl FlowMip {
    /// (2) and (3), or (10) and (11).
    fn add_members(shop: &Shop, model: &mut Model, stage: usize) -> Vec<Vec<Column>> {
        let mut member = |job: usize, batch: usize| {
            model.add_column(Variable::binary().named(format!("in_{}_{}_{}", job + 1, batch + 1, stage + 1)))
        };
        let members: Vec<Vec<Column>> =
            (0..shop.jobs).map(|job| (0..shop.jobs).map(|b| member(job, b)).collect()).collect();
        for (batch, places) in members.iter().enumerate() {
            let load =
                weighted_sum(members.iter().zip(&shop.sizes).map(|(own, &size)| (own[batch], size as f64)));
            model.add_row(load.at_most(shop.capacity as f64));
            model.add_row(sum(places).equals(1.0));
        }
        members
    }

    /// Each job with each batch.
    fn placements(&self, stage: usize) -> impl Iterator<Item = (usize, usize, Column)> {
        let jobs = self.members[stage].iter().enumerate();
        jobs.flat_map(|(job, own)| own.iter().enumerate().map(move |(batch, &member)| (job, batch, member)))
    }

    /// (4) or (12), with a row for each job in place of the maximum.
    fn last_as_long_as_each_job(&self, model: &mut Model, stage: usize) {
        for (job, batch, member) in self.placements(stage) {
            model.add_row(
                self.timing.length(stage, batch).at_least(self.shop.times(job)[stage] as f64 * member),
            );
        }
    }

    /// (14), with the product made linear by the horizon.
    fn wait_for_each_job(&self, model: &mut Model, stage: usize) {
        for (job, batch, member) in self.placements(stage) {
            let ready = self.job_ends[stage - 1][job] + self.timing.unless(member);
            model.add_row(ready.at_most(self.timing.starts[stage][batch]));
        }
    }

    /// (15), likewise. At the last stage it gives the completion times.
    fn add_job_ends(&self, model: &mut Model, stage: usize) -> Vec<Column> {
        let end = |job: usize| {
            let (least, most) =
                (self.shop.times(job)[..=stage].iter().sum::<i64>() as f64, self.timing.horizon);
            let variable = match &self.shop.weights {
                Some(weights) if stage + 1 == self.shop.stages => {
                    Variable::integer(least, most).cost(weights[job] as f64)
                }
                _ => Variable::continuous(least, most),
            };
            model.add_column(variable.priority(-1).named(format!("done_{}_{}", job + 1, stage + 1)))
        };
        let ends: Vec<Column> = (0..self.shop.jobs).map(end).collect();
        for (job, batch, member) in self.placements(stage) {
            model.add_row((self.timing.ends[stage][batch] + self.timing.unless(member)).at_most(ends[job]));
        }
        ends
    }

    /// The plan's batches in the numbering of `members`.
    fn numbered<'a>(&self, plan: &'a Plan, stage: usize) -> &'a [Vec<usize>] {
        &plan[if self.members[stage] == self.members[0] { 0 } else { stage }]
    }
}

impl Formulation for FlowMip {
    fn warm_up(run: &Run<'_>) -> Result<(), Error> {
        first_fit::solve(run)
    }

    fn build(run: &Run<'_>) -> Result<(Self, Model), Error> {
        let (shop, flow, mut model) = (Shop::of(run), run.instance.flow(), Model::new());
        check_magnitude("flow-mip", shop.sizes.iter().copied().max().unwrap_or(0) as f64)?;
        let timing = Timing::new(run, &shop, &mut model, shop.jobs, shop.cutoff(run))?;
        let mut this =
            Self { shop, timing, members: Vec::new(), job_ends: Vec::new(), makespan: None, columns: 0 };
        for stage in 0..this.shop.stages {
            if run.is_done() {
                return Err(Error::Stopped);
            }
            let members = match this.members.last() {
                Some(members) if flow != Flow::Inconsistent => members.clone(),
                _ => Self::add_members(&this.shop, &mut model, stage),
            };
            this.members.push(members);
            this.last_as_long_as_each_job(&mut model, stage);
            if stage > 0 && flow == Flow::Inconsistent {
                this.wait_for_each_job(&mut model, stage);
            }
            let is_last = stage + 1 == this.shop.stages;
            let needs_ends = if is_last { this.shop.weights.is_some() } else { flow == Flow::Inconsistent };
            this.job_ends.push(if needs_ends { this.add_job_ends(&mut model, stage) } else { Vec::new() });
        }
        this.timing.order_batches(run, &mut model, flow, true)?;
        let (least, most) = (Bounds::new(&this.shop).single_stage() as f64, this.shop.cutoff(run) as f64);
        match &this.shop.weights {
            Some(weights) => {
                let ends = this.job_ends[this.shop.stages - 1].iter().zip(weights);
                model.add_row(
                    weighted_sum(ends.map(|(&end, &weight)| (end, weight as f64))).between(least, most),
                );
            }
            None => this.makespan = Some(this.timing.add_makespan(&mut model, least)),
        }
        this.columns = model.columns().len();
        Ok((this, model))
    }

    fn unit(&self) -> Value {
        self.shop.unit
    }

    fn encode(&self, _: &Run<'_>, schedule: &Schedule) -> Option<Vec<f64>> {
        let (plan, mut ends, mut values) = (self.shop.plan_of(schedule), vec![0; self.shop.jobs], Vec::new());
        let mut stage_times = Vec::new();
        for stage in 0..self.shop.stages {
            self.shop.run_stage(stage, &plan[stage], &mut ends);
            let mut times = Vec::new();
            for (batch, jobs) in self.numbered(&plan, stage).iter().enumerate() {
                values.extend(jobs.iter().map(|&job| (self.members[stage][job][batch], 1.0)));
                times.push((ends[jobs[0]] - self.shop.batch_time(jobs, stage), ends[jobs[0]]));
            }
            let last_end = ends.iter().copied().max()?;
            times.resize(self.shop.jobs, (last_end, last_end));
            stage_times.push(times);
            values.extend(self.job_ends[stage].iter().zip(&ends).map(|(&column, &end)| (column, end as f64)));
        }
        values.extend(self.timing.encode(&stage_times));
        values.extend(self.makespan.map(|column| (column, self.shop.cost(&ends) as f64)));
        let mut point = vec![0.0; self.columns];
        values.into_iter().for_each(|(column, value)| point[column.index()] = value);
        Some(point)
    }

    fn decode(&self, run: &Run<'_>, point: &[f64]) -> Schedule {
        let sequence = |stage: usize| {
            let mut batches = vec![Vec::new(); self.shop.jobs];
            let chosen = self.placements(stage).filter(|(_, _, member)| point[member.index()] > 0.5);
            chosen.for_each(|(job, batch, _)| batches[batch].push(job));
            self.timing.in_order(stage, batches, point)
        };
        Shop::schedule(run.instance, &(0..self.shop.stages).map(sequence).collect::<Plan>())
    }
}
