//! A plan with sums over the paths of its precedence graph, which give a smooth form of the objective.
//!
//! An end is the length of a longest path, so most moves leave it as it is. Here it is ln(Σ exp(β × length)) ÷ β over
//! all paths instead, for a sharpness β. That falls whenever a nearly critical path gets shorter. Its slope in a
//! batch's time is the batch's criticality: the share of the sum that passes through it.

use std::ops::Range;

use super::shop::{Cost, Plan, Sequence, Shop};

/// The sums begin at e to this power, and so can use nearly the whole range of a float.
const FIRST_EXPONENT: f64 = -650.0;
/// The most that the makespan, and any one time, may add to the exponent. The rest is for the number of paths.
const MAKESPAN_EXPONENT: f64 = 900.0;
const TIME_EXPONENT: f64 = 300.0;

#[derive(Clone, Default)]
pub(super) struct Batch {
    pub(super) jobs: Vec<usize>,
    pub(super) room: i64,
    pub(super) time: f64,
    weight: f64,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Operation {
    pub(super) time: f64,
    /// The time of its batch without it.
    pub(super) others: f64,
    factor: f64,
}

/// There are as many numbers for batches as jobs. Batches that stay together have one number at all stages.
pub(super) struct Stage {
    pub(super) order: Vec<usize>,
    /// By job.
    pub(super) batch_of: Vec<usize>,
    pub(super) operations: Vec<Operation>,
    /// By batch.
    pub(super) batches: Vec<Batch>,
    /// exp(β × time)
    factors: Vec<f64>,
    /// The sums over the paths up to a batch's end, and on from there.
    heads: Vec<f64>,
    tails: Vec<f64>,
    /// The heads before the latest move.
    old_heads: Vec<f64>,
}

impl Stage {
    fn new(shop: &Shop, stage: usize, sequence: &Sequence, sharpness: f64) -> Self {
        let operation = |job: usize| {
            let time = shop.times(job)[stage] as f64;
            Operation { time, others: 0.0, factor: (sharpness * time).exp() }
        };
        let zeros = || vec![0.0; shop.jobs];
        let mut new = Self {
            order: Vec::new(),
            batch_of: vec![0; shop.jobs],
            operations: (0..shop.jobs).map(operation).collect(),
            batches: vec![Batch::default(); shop.jobs],
            factors: zeros(),
            heads: zeros(),
            tails: zeros(),
            old_heads: zeros(),
        };
        for jobs in sequence {
            let batch = *jobs.iter().min().expect("no batch is empty");
            jobs.iter().for_each(|&job| new.batch_of[job] = batch);
            new.batches[batch].jobs.clone_from(jobs);
            new.order.push(batch);
            new.retime(shop, batch);
        }
        new
    }

    /// Moves a job to a batch. Both batches must then be retimed.
    pub(super) fn put(&mut self, job: usize, batch: usize) {
        let home = &mut self.batches[std::mem::replace(&mut self.batch_of[job], batch)].jobs;
        home.swap_remove(home.iter().position(|&other| other == job).expect("the job is in its batch"));
        self.batches[batch].jobs.push(job);
    }

    pub(super) fn retime(&mut self, shop: &Shop, number: usize) {
        let batch = &mut self.batches[number];
        let (mut longest, mut second, mut factor) = (0.0_f64, 0.0_f64, 1.0_f64);
        for own in batch.jobs.iter().map(|&job| self.operations[job]) {
            (longest, second) = (longest.max(own.time), second.max(longest.min(own.time)));
            factor = factor.max(own.factor);
        }
        for &job in &batch.jobs {
            let own = &mut self.operations[job];
            own.others = if own.time == longest { second } else { longest };
        }
        (batch.time, batch.room, self.factors[number]) = (longest, shop.room(&batch.jobs), factor);
        if let Some(weights) = &shop.weights {
            batch.weight = batch.jobs.iter().map(|&job| weights[job] as f64).sum();
        }
    }

    /// The sum over the paths through a batch.
    #[inline]
    pub(super) fn through(&self, batch: usize) -> f64 {
        self.heads[batch] * self.tails[batch]
    }

    /// The sums over the paths to the end of a job's batch, and from its start.
    fn up_to(&self, job: usize) -> f64 {
        self.heads[self.batch_of[job]]
    }

    fn on_from(&self, job: usize) -> f64 {
        self.tails[self.batch_of[job]] * self.factors[self.batch_of[job]]
    }
}

pub(super) struct Paths<'a> {
    shop: &'a Shop,
    pub(super) stages: Vec<Stage>,
    sharpness: f64,
    rebatches: bool,
    total_weight: f64,
    /// For the makespan: the tail of each job at the last stage. It scales the sum over all paths to about 1.
    last_tail: f64,
    /// By batch: what comes from the stage next to it. All 0 between calls.
    inflow: Vec<f64>,
}

impl<'a> Paths<'a> {
    /// The sharpness is lowered if the sums would not fit a float.
    pub(super) fn new(shop: &'a Shop, plan: &Plan, rebatches: bool, sharpness: f64) -> Self {
        let mut ends = vec![0; shop.jobs];
        plan.iter().enumerate().for_each(|(stage, sequence)| shop.run_stage(stage, sequence, &mut ends));
        let makespan = ends.into_iter().fold(1, i64::max) as f64;
        let longest = (0..shop.jobs).flat_map(|job| shop.times(job)).copied().fold(1, i64::max) as f64;
        let sharpness = sharpness.min(MAKESPAN_EXPONENT / makespan).min(TIME_EXPONENT / longest);
        let stages =
            plan.iter().enumerate().map(|(stage, own)| Stage::new(shop, stage, own, sharpness)).collect();
        let total_weight = shop.weights.iter().flatten().map(|&weight| weight as f64).sum();
        Self {
            shop,
            stages,
            sharpness,
            rebatches,
            total_weight,
            last_tail: 1.0,
            inflow: vec![0.0; shop.jobs],
        }
    }

    pub(super) fn plan(&self) -> Plan {
        let sequence = |own: &Stage| own.order.iter().map(|&batch| own.batches[batch].jobs.clone()).collect();
        self.stages.iter().map(sequence).collect()
    }

    /// The true objective.
    pub(super) fn cost(&self) -> Cost {
        let mut ends = vec![0; self.shop.jobs];
        for (stage, own) in self.stages.iter().enumerate() {
            self.shop.run_stage(stage, own.order.iter().map(|&batch| &own.batches[batch].jobs), &mut ends);
        }
        self.shop.cost(&ends)
    }

    /// Brings all heads and tails up to date.
    pub(super) fn refresh(&mut self) {
        let all = 0..self.stages.len();
        self.sum_heads(all.clone());
        let last = &self.stages[all.end - 1];
        self.last_tail = (0..self.shop.jobs).map(|job| last.up_to(job)).sum::<f64>().recip();
        self.sum_tails(all);
    }

    pub(super) fn sum_heads(&mut self, stages: Range<usize>) {
        for stage in stages {
            let (earlier, later) = self.stages.split_at_mut(stage);
            let (own, before) = (&mut later[0], earlier.last());
            std::mem::swap(&mut own.heads, &mut own.old_heads);
            let mut sum = if before.is_none() { FIRST_EXPONENT.exp() } else { 0.0 };
            let (heads, factors, inflow) = (&mut own.heads[..], &own.factors[..], &mut self.inflow[..]);
            match before {
                Some(before) if self.rebatches => {
                    own.batch_of
                        .iter()
                        .zip(&before.batch_of)
                        .for_each(|(&to, &from)| inflow[to] += before.heads[from]);
                }
                Some(before) => own.order.iter().for_each(|&batch| inflow[batch] = before.heads[batch]),
                None => {}
            }
            for &batch in &own.order {
                sum = (sum + std::mem::take(&mut inflow[batch])) * factors[batch];
                heads[batch] = sum;
            }
        }
    }

    /// Undoes the latest [`Self::sum_heads`].
    pub(super) fn restore_heads(&mut self, stages: Range<usize>) {
        self.stages[stages].iter_mut().for_each(|own| std::mem::swap(&mut own.heads, &mut own.old_heads));
    }

    pub(super) fn sum_tails(&mut self, stages: Range<usize>) {
        for stage in stages.rev() {
            let (earlier, later) = self.stages.split_at_mut(stage + 1);
            let (own, inflow) = (&mut earlier[stage], &mut self.inflow[..]);
            match later.first() {
                Some(next) if self.rebatches => {
                    own.batch_of
                        .iter()
                        .enumerate()
                        .for_each(|(job, &batch)| inflow[batch] += next.on_from(job));
                }
                Some(next) => own
                    .order
                    .iter()
                    .for_each(|&batch| inflow[batch] = next.tails[batch] * next.factors[batch]),
                None if self.shop.weights.is_some() => own.order.iter().for_each(|&batch| {
                    inflow[batch] = own.batches[batch].weight / self.total_weight / own.heads[batch];
                }),
                None => own.order.iter().for_each(|&batch| inflow[batch] = self.last_tail),
            }
            let (tails, factors, mut sum) = (&mut own.tails[..], &own.factors[..], 0.0);
            for &batch in own.order.iter().rev() {
                tails[batch] = sum + std::mem::take(&mut inflow[batch]);
                sum = tails[batch] * factors[batch];
            }
        }
    }

    /// The smooth objective, as a time and less a constant, and the sum over all paths. The heads before `end` and the
    /// tails from there on must be up to date. For weighted completion, `end` must be the number of stages.
    pub(super) fn energy(&self, end: usize) -> (f64, f64) {
        let own = &self.stages[end - 1];
        if self.shop.weights.is_some() {
            let terms = own.order.iter().map(|&batch| own.batches[batch].weight * own.heads[batch].ln());
            return (terms.sum::<f64>() / (self.total_weight * self.sharpness), 1.0);
        }
        let heads = own.order.iter().map(|&batch| (batch, own.heads[batch]));
        let total: f64 = match self.stages.get(end) {
            Some(next) if self.rebatches => {
                (0..self.shop.jobs).map(|job| own.up_to(job) * next.on_from(job)).sum()
            }
            Some(next) => heads.map(|(batch, head)| head * (next.tails[batch] * next.factors[batch])).sum(),
            None => heads.map(|(_, head)| head * self.last_tail).sum(),
        };
        (total.ln() / self.sharpness, total)
    }

    /// What the sum over all paths gains if a job goes through its partner's batches at these stages, with no change
    /// in any batch's time.
    pub(super) fn detour(&self, stages: &Range<usize>, job: usize, partner: usize) -> f64 {
        let (first, last) = (&self.stages[stages.start], &self.stages[stages.end - 1]);
        let (before, after) = (self.stages[..stages.start].last(), self.stages.get(stages.end));
        before.map_or(0.0, |before| before.up_to(job) * (first.on_from(partner) - first.on_from(job)))
            + after.map_or(0.0, |after| (last.up_to(partner) - last.up_to(job)) * after.on_from(job))
    }

    /// The rise in energy if the sum over all paths grows by this share.
    pub(super) fn rise(&self, share: f64) -> f64 {
        share.max(-0.5).ln_1p() / self.sharpness
    }

    /// The rise in energy if so much weight ends with the partner's batch instead of the job's.
    pub(super) fn delay(&self, weight: i64, job: usize, partner: usize) -> f64 {
        let last = &self.stages[self.stages.len() - 1];
        weight as f64 * (last.up_to(partner).ln() - last.up_to(job).ln())
            / (self.total_weight * self.sharpness)
    }
}
