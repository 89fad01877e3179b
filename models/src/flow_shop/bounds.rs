//! Bounds from one stage alone. They hold under every flow rule.

use std::cmp::Reverse;

use super::rules::{EACH_ALONE, FLUID, SINGLE_STAGE, STAGE_WORK};
use super::shop::{Cost, Shop};
use crate::search::rounding::{rounding_error, safe_ceil};

/// The jobs that the single-stage bound may visit, over all its choices of least head and least tail.
const THRESHOLD_WORK: usize = 2_000_000;

pub(super) struct Bounds<'a> {
    shop: &'a Shop,
    /// By stage: each job's time and number, the longest first.
    longest_first: Vec<Vec<(i64, usize)>>,
    /// For weighted completion: each stage, once with the jobs' sizes and once with their count.
    fluids: Vec<Fluid>,
}

/// A stage that may spread a job's area, its time times its share of a batch, over any time and width.
struct Fluid {
    stage: usize,
    /// In Smith's order: each job's number, weight, area, and the least time from its midpoint to its last end.
    jobs: Vec<(usize, f64, f64, f64)>,
}

impl Fluid {
    fn new(shop: &Shop, weights: &[i64], stage: usize, share: impl Fn(usize) -> f64) -> Self {
        let entry = |job: usize| {
            let time = shop.times(job)[stage] as f64;
            let tail = shop.times(job)[stage + 1..].iter().sum::<i64>() as f64;
            (job, weights[job] as f64, time * share(job), time / 2.0 + tail)
        };
        let mut jobs: Vec<_> = (0..shop.jobs).filter(|&job| weights[job] > 0).map(entry).collect();
        jobs.sort_by(|a, b| (a.2 / a.1).total_cmp(&(b.2 / b.1)));
        Self { stage, jobs }
    }

    /// The weighted completion of the chosen jobs from `start`, less all that rounding can have added.
    ///
    /// No term is negative. With n jobs, an area has passed through 5 roundings, a moment through n + 2 more, its
    /// product with the weight through 2 more, and the total through n more. The order is Smith's for ratios with 7
    /// roundings each, and so is the best for areas that are off by as much. Going to those areas and back changes
    /// the cost by no more than 14 roundings do.
    fn bound(&self, start: i64, chosen: impl Fn(usize) -> bool) -> Cost {
        let (mut now, mut cost) = (start as f64, 0.0);
        for &(_, weight, area, onward) in self.jobs.iter().filter(|entry| chosen(entry.0)) {
            cost += weight * (now + area / 2.0 + onward);
            now += area;
        }
        safe_ceil(cost, rounding_error(2 * self.jobs.len() + 23, cost))
    }
}

impl<'a> Bounds<'a> {
    pub(super) fn new(shop: &'a Shop) -> Self {
        let sorted = |stage: usize| {
            let mut jobs: Vec<_> = (0..shop.jobs).map(|job| (shop.times(job)[stage], job)).collect();
            jobs.sort_unstable_by_key(|&entry| Reverse(entry));
            jobs
        };
        let mut fluids = Vec::new();
        if let Some(weights) = shop.weights.as_ref().filter(|_| shop.pruning.applies(FLUID)) {
            for stage in 0..shop.stages {
                fluids.push(Fluid::new(shop, weights, stage, |_| 1.0 / shop.most_in_batch as f64));
                if shop.sizes.iter().any(|&size| size != shop.sizes[0]) {
                    fluids.push(Fluid::new(shop, weights, stage, |job| {
                        shop.sizes[job] as f64 / shop.capacity as f64
                    }));
                }
            }
        }
        Self { shop, longest_first: (0..shop.stages).map(sorted).collect(), fluids }
    }

    /// The shortest time at a stage among the chosen jobs, or 0 if there is none.
    pub(super) fn shortest(&self, stage: usize, chosen: impl Fn(usize) -> bool) -> i64 {
        self.longest_first[stage].iter().rev().find(|&&(_, job)| chosen(job)).map_or(0, |&(time, _)| time)
    }

    /// The least time that a stage needs for the chosen jobs, if a job may be split between batches.
    pub(super) fn work(&self, stage: usize, chosen: impl Fn(usize) -> bool) -> i64 {
        let (mut work, mut room, mut places) = (0, 0_i128, 0);
        for &(time, job) in self.longest_first[stage].iter().filter(|&&(_, job)| chosen(job)) {
            let size = i128::from(self.shop.sizes[job]);
            if size + i128::from(self.shop.pruning.overdoes(STAGE_WORK)) > room || places == 0 {
                work += time;
                room += i128::from(self.shop.capacity);
                places += self.shop.most_in_batch;
            }
            (room, places) = (room - size, places - 1);
        }
        work
    }

    /// The least weighted completion of the chosen jobs, if no stage starts one of them before its `front`.
    pub(super) fn weighted_completion(&self, front: &[i64], chosen: impl Fn(usize) -> bool) -> Cost {
        let pruning = self.shop.pruning;
        let as_fluid =
            |fluid: &Fluid| fluid.bound(front[fluid.stage] + i64::from(pruning.overdoes(FLUID)), &chosen);
        let alone = |job: usize| {
            let stages = front.iter().zip(self.shop.times(job));
            self.shop.weight(&[job])
                * Cost::from(stages.fold(0, |ready, (&free, time)| free.max(ready) + time))
        };
        let jobs = (0..self.shop.jobs).filter(|&job| chosen(job) && pruning.applies(EACH_ALONE));
        let all_alone = jobs.map(|job| alone(job) + Cost::from(pruning.overdoes(EACH_ALONE))).sum();
        self.fluids.iter().map(as_fluid).fold(all_alone, Cost::max)
    }

    /// The best bound from one stage, with each job's time before it as a head and after it as a tail.
    pub(super) fn single_stage(&self) -> Cost {
        let shop = self.shop;
        if !shop.pruning.applies(SINGLE_STAGE) {
            return 0;
        }
        let thresholds = (THRESHOLD_WORK / (shop.jobs * shop.stages)).isqrt().max(1);
        let spread = |values: &[i64]| {
            let mut values = values.to_vec();
            values.sort_unstable();
            values.dedup();
            values.iter().copied().step_by(values.len().div_ceil(thresholds)).collect::<Vec<_>>()
        };
        let mut heads = vec![0; shop.jobs];
        let mut tails: Vec<i64> = (0..shop.jobs).map(|job| shop.total_time(job)).collect();
        let (mut makespan, mut front) = (tails.iter().copied().max().unwrap_or(0), Vec::new());
        for stage in 0..shop.stages {
            tails.iter_mut().enumerate().for_each(|(job, tail)| *tail -= shop.times(job)[stage]);
            let (least_heads, least_tails) = (spread(&heads), spread(&tails));
            for (&head, &tail) in
                least_heads.iter().flat_map(|head| least_tails.iter().map(move |tail| (head, tail)))
            {
                let work = self.work(stage, |job| heads[job] >= head && tails[job] >= tail);
                makespan = makespan.max(if work > 0 { head + work + tail } else { 0 });
            }
            front.push(least_heads[0]);
            heads.iter_mut().enumerate().for_each(|(job, head)| *head += shop.times(job)[stage]);
        }
        let bound =
            if shop.weights.is_some() { self.weighted_completion(&front, |_| true) } else { makespan.into() };
        bound + Cost::from(shop.pruning.overdoes(SINGLE_STAGE))
    }
}
