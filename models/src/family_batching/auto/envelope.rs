//! The least that the prices charge a batch for its weight, wherever it runs.

use super::prices::{Breakpoints, Prices, price_sum_of};
use crate::family_batching::view::Family;

/// c(W) for one family: the lower envelope of the lines t·W + q·u(t).
pub(super) struct LowerEnvelope<'a> {
    /// π, by kind.
    pub(super) job_prices: &'a [f64],
    /// The price of all the family's jobs.
    price_sum: f64,
    /// By rising time, and so by falling weight.
    lines: Vec<Line>,
}

#[derive(Clone, Copy)]
pub(super) struct Line {
    pub(super) time: f64,
    /// q·u(t)
    pub(super) capacity_dual: f64,
    /// The line is the lowest from this weight up to that of the line before.
    pub(super) least_weight: f64,
}

impl<'a> LowerEnvelope<'a> {
    pub(super) fn new(family: &Family, breakpoints: &Breakpoints, prices: &'a Prices, number: usize) -> Self {
        let mut lines: Vec<Line> = Vec::new();
        for (&time, capacity_dual) in breakpoints.times.iter().zip(&prices.capacity_duals) {
            let capacity_dual = capacity_dual * family.time as f64;
            let crossing = |line: &Line| (line.capacity_dual - capacity_dual) / (time - line.time);
            while matches!(&lines[..], [.., before, last] if crossing(last) >= before.least_weight) {
                lines.pop();
            }
            if let Some(last) = lines.last_mut() {
                last.least_weight = crossing(last);
            }
            lines.push(Line { time, capacity_dual, least_weight: f64::NEG_INFINITY });
        }
        let job_prices = &prices.jobs[number];
        Self { job_prices, price_sum: price_sum_of(family, job_prices), lines }
    }

    pub(super) fn cost(&self, weight: f64) -> f64 {
        let line = &self.lines[self.line_for(weight)];
        line.time * weight + line.capacity_dual
    }

    /// The reduced cost of batches that hold all the family's weight, from each weight and how many have it.
    pub(super) fn reduced_cost(&self, batches: impl Iterator<Item = (i128, u64)>) -> f64 {
        let weighted = batches.filter(|&(weight, _)| weight > 0);
        weighted.map(|(weight, count)| count as f64 * self.cost(weight as f64)).sum::<f64>() - self.price_sum
    }

    pub(super) fn lines(&self) -> &[Line] {
        &self.lines
    }

    /// The number of the lowest line at a weight.
    pub(super) fn line_for(&self, weight: f64) -> usize {
        self.lines.partition_point(|line| line.least_weight > weight)
    }
}

impl Line {
    pub(super) fn cost(&self, weight: i64) -> f64 {
        self.time * weight as f64 + self.capacity_dual
    }
}
