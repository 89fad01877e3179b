//! One family's jobs, sorted and priced for the search over its batches.

use std::ops::Range;

use ovenbird_solver::Stop;

use super::envelope::LowerEnvelope;
use crate::family_batching::pruning_rules::{JOB_ORDER, LIFTED_PRICES};
use crate::family_batching::split_jobs;
use crate::family_batching::view::Family;
use crate::pruning::Pruning;

/// Knapsack tables have no more steps of size than this.
const MOST_TABLE_STEPS: i64 = 200;

pub(super) struct Job {
    pub(super) kind: usize,
    pub(super) size: i64,
    pub(super) weight: i64,
    pub(super) price: f64,
}

pub(super) struct PricingProblem<'a> {
    pub(super) capacity: i64,
    /// The size that one step of a knapsack table stands for, and the steps from 0 to the capacity.
    table_step: i64,
    table_width: usize,
    /// No batch weighs more.
    pub(super) heaviest_batch: f64,
    /// Every copy that has a weight, by falling size and then by falling weight.
    pub(super) jobs: Vec<Job>,
    /// The jobs of each size. A best schedule takes them in order, since swapping two keeps all loads.
    pub(super) sizes: Vec<Range<usize>>,
    pub(super) envelope: LowerEnvelope<'a>,
    /// By line of the envelope and job. The reduced cost of a batch on that line or a later one is at least the sum
    /// of its jobs' lifts.
    pub(super) lifts: Vec<Vec<f64>>,
    pub(super) pruning: Pruning,
    /// About what it took to build.
    pub(super) work: u64,
}

impl<'a> PricingProblem<'a> {
    /// Lifts are raised no further than `gap`, which is enough to rule a job out.
    pub(super) fn new(family: &Family, envelope: LowerEnvelope<'a>, gap: f64, stop: &Stop) -> Self {
        let mut jobs = Vec::new();
        for (number, kind) in family.kinds.iter().enumerate().filter(|(_, kind)| kind.weight > 0) {
            let job = |_| Job {
                kind: number,
                size: kind.size,
                weight: kind.weight,
                price: envelope.job_prices[number],
            };
            jobs.extend((0..kind.count).map(job));
        }
        let mut sizes: Vec<Range<usize>> = Vec::new();
        let pruning = family.pruning;
        let is_ordered = |job: &Job| job.size == 0 || pruning.applies(JOB_ORDER);
        for alike in jobs.chunk_by_mut(|a, b| a.size == b.size && (is_ordered(a) || a.kind == b.kind)) {
            if let ([.., one, other], true) = (&mut *alike, pruning.overdoes(JOB_ORDER)) {
                std::mem::swap(one, other);
            }
            let first = sizes.last().map_or(0, |earlier| earlier.end);
            sizes.push(first..first + alike.len());
        }

        let heaviest_batch = split_jobs::heaviest_batch(family);
        let work = (jobs.len() * envelope.lines().len().pow(2) / 2) as u64;
        let table_step = (family.capacity + MOST_TABLE_STEPS - 1) / MOST_TABLE_STEPS;
        let table_width = (family.capacity / table_step) as usize + 1;
        let mut problem = Self {
            work,
            pruning,
            table_step,
            table_width,
            heaviest_batch,
            capacity: family.capacity,
            jobs,
            sizes,
            envelope,
            lifts: Vec::new(),
        };
        problem.lifts = problem.lift_prices(gap, stop);
        problem
    }

    pub(super) fn table_width(&self) -> usize {
        self.table_width
    }

    /// Rounding sizes down only admits more batches.
    pub(super) fn table_steps(&self, size: i64) -> usize {
        (size / self.table_step) as usize
    }

    /// Line by line, raises each job's price as far as that line and all later ones allow.
    fn lift_prices(&self, gap: f64, stop: &Stop) -> Vec<Vec<f64>> {
        let (lines, room) = (self.envelope.lines(), self.table_width - 1);
        let mut lifts = vec![0.0; self.jobs.len()];
        let mut by_line = Vec::new();
        // By line and room, at least the profit of any jobs that fit.
        let mut tables = vec![vec![0.0; room + 1]; lines.len()];
        let admit = |tables: &mut [Vec<f64>], first: usize, job: &Job, lift: f64| {
            for (table, line) in tables[first..].iter_mut().zip(&lines[first..]) {
                let (size, profit) =
                    (self.table_steps(job.size), job.price + lift - line.time * job.weight as f64);
                if profit <= 0.0 {
                    break;
                }
                for load in (size..=room).rev() {
                    table[load] = f64::max(table[load], table[load - size] + profit);
                }
            }
        };
        self.jobs.iter().for_each(|job| admit(&mut tables, 0, job, 0.0));
        for first in 0..lines.len() {
            if stop.is_due() || !self.pruning.applies(LIFTED_PRICES) {
                by_line.resize(lines.len(), lifts);
                break;
            }
            for (job, lift) in self.jobs.iter().zip(&mut lifts).filter(|(_, lift)| **lift < gap) {
                let rest = self.table_steps(self.capacity - job.size);
                let later = lines[first..].iter().zip(&tables[first..]);
                let spare = later
                    .map(|(line, table)| line.cost(job.weight) - table[rest] - job.price)
                    .fold(gap, f64::min);
                if spare > *lift {
                    *lift = spare;
                    if !self.pruning.overdoes(LIFTED_PRICES) {
                        admit(&mut tables, first, job, spare);
                    }
                }
            }
            by_line.push(lifts.clone());
        }
        by_line
    }
}
