//! A Lagrangian bound from prices on time.
//!
//! In a schedule of lateness L, a span ends by its due date plus L. So for every τ, the parts of the spans
//! that would lie before τ if each ended at its due date add up to at most τ + L. A weighted mean of these
//! rows leaves one shortest path for each family. The bound holds for any weights, however they were found.

use super::rules::SPAN_FIXING;
use super::shop::{Shop, Span};
use crate::search::rounding::{rounding_error, safe_ceil};

/// Most cells then hold no checkpoint, which makes a price quick to look up.
const CELLS_PER_CHECKPOINT: u64 = 4;
/// A price of time below this is next to nothing.
const NEGLIGIBLE_SLOPE: f64 = 1e-3;

#[derive(Clone, Debug)]
pub(super) struct Prices {
    /// In rising order.
    checkpoints: Vec<Checkpoint>,
    /// Time from the first checkpoint on is cut into cells of 2 to the power `shift` steps. These are the numbers of
    /// checkpoints before each cell, and before the end of the last.
    cells: Vec<u32>,
    shift: u32,
    /// More than the rounding error of any bound that is summed from these prices.
    margin: f64,
}

#[derive(Clone, Copy, Debug)]
struct Checkpoint {
    time: i64,
    /// [`Prices::until`] at this time.
    value: f64,
    /// The weight of this checkpoint and all later ones.
    slope: f64,
}

impl Prices {
    /// Weights on times that are no earlier than the first due date. With none, all is on the last due date.
    pub(super) fn new(shop: &Shop, mut weights: Vec<(i64, f64)>) -> Self {
        weights.retain(|&(_, weight)| weight > 0.0 && weight.is_finite());
        if weights.is_empty() {
            weights.extend(shop.tasks.iter().map(|task| task.due).max().map(|due| (due, 1.0)));
        }
        weights.sort_by_key(|&(time, _)| time);
        let total: f64 = weights.iter().map(|&(_, weight)| weight).sum();
        let (mut passed, mut slope) = (0.0, 1.0);
        let checkpoint = |&(time, weight): &(i64, f64)| {
            let checkpoint = Checkpoint { time, value: passed + slope * time as f64, slope };
            passed += weight / total * time as f64;
            slope = (slope - weight / total).max(0.0);
            checkpoint
        };
        let checkpoints = weights.iter().map(checkpoint).collect();
        let offset = |&(time, _): &(i64, f64)| time.abs_diff(weights[0].0);
        let reach = offset(&weights[weights.len() - 1]);
        let shift = (reach / (CELLS_PER_CHECKPOINT * weights.len() as u64) + 1).next_power_of_two().ilog2();
        let mut cells = vec![0; (reach >> shift) as usize + 2];
        weights.iter().for_each(|weight| cells[(offset(weight) >> shift) as usize + 1] += 1);
        (1..cells.len()).for_each(|cell| cells[cell] += cells[cell - 1]);
        Self { checkpoints, cells, shift, margin: Self::margin(shop, weights.len()) }
    }

    /// The exact weights are the given ones divided by their exact total. Take k checkpoints, n tasks, and M for
    /// the shop's magnitude, which no time passes in size.
    ///
    /// A slope is 1 less some weights, each of which has passed through at most 2k roundings. So no term of
    /// [`until`](Self::until) passes through more than 2k + 4. In size they add up to at most M for the earlier
    /// checkpoints, 2M for the slope times the next one, and 4M for the slope times the distance to it.
    ///
    /// A bound holds two such values for each of at most n spans, and one for the deadline. Each further operation
    /// gives a result of at most 2M. There are three for each span of a plan, to price it and add it to its path and
    /// its family to the total; three for each family, to sum a state's paths and then to exchange one path's float
    /// for another in its child; and fewer than eight to compare the result with a cutoff.
    fn margin(shop: &Shop, checkpoints: usize) -> f64 {
        let (tasks, magnitude) = (shop.tasks.len(), shop.magnitude());
        (2 * tasks + 1) as f64 * rounding_error(2 * checkpoints + 4, 7.0 * magnitude)
            + rounding_error(3 * tasks + 3 * shop.families.len() + 8, 2.0 * magnitude)
    }

    /// Time after this has next to no price.
    pub(super) fn last_checkpoint(&self) -> i64 {
        self.checkpoints[self.checkpoints.partition_point(|point| point.slope >= NEGLIGIBLE_SLOPE) - 1].time
    }

    /// The price of all time up to `time`: the weighted mean of min(τ, `time`).
    #[inline]
    pub(super) fn until(&self, time: i64) -> f64 {
        let cell = (time.saturating_sub(self.checkpoints[0].time).max(0) >> self.shift) as usize;
        let cell = cell.min(self.cells.len() - 2);
        let within = self.cells[cell] as usize..self.cells[cell + 1] as usize;
        let next =
            within.start + self.checkpoints[within].partition_point(|checkpoint| checkpoint.time < time);
        match self.checkpoints.get(next) {
            Some(next) => next.value - next.slope * (next.time - time) as f64,
            None => self.checkpoints[next - 1].value,
        }
    }

    /// The price of the time that a span takes if it ends at its due date.
    pub(super) fn of(&self, span: &Span) -> f64 {
        self.until(span.due) - self.until(span.due - span.length)
    }

    /// The whole number of steps that a sum of prices proves.
    pub(super) fn whole(&self, bound: f64) -> i64 {
        safe_ceil(bound, self.margin).clamp(i64::MIN.into(), i64::MAX.into()) as i64
    }

    /// A sum of prices above this proves a lateness of at least `cutoff`.
    pub(super) fn threshold(&self, cutoff: i64) -> f64 {
        (cutoff - 1) as f64 + self.margin
    }

    /// A bound on all plans of these ordered spans, and the spans that can be in a plan better than `cutoff`.
    pub(super) fn fix_spans(&self, shop: &Shop, spans: &[Span], cutoff: i64) -> (i64, Vec<Span>) {
        let mut paths = ShortestPaths::new(shop);
        spans.iter().for_each(|span| paths.admit(span, self.of(span)));
        let bound = paths.total() - self.until(i64::MAX);
        let mut tails = vec![f64::INFINITY; shop.tasks.len()];
        let mut kept = Vec::new();
        let threshold = match shop.pruning.applies(SPAN_FIXING) {
            true => self.threshold(cutoff - i64::from(shop.pruning.overdoes(SPAN_FIXING))),
            false => f64::MAX,
        };
        for span in spans.iter().rev() {
            let last_end = shop.families[span.family].tasks.end;
            let onward = self.of(span) + if span.end == last_end { 0.0 } else { tails[span.end] };
            tails[span.first] = tails[span.first].min(onward);
            if bound - paths.through(last_end) + paths.before(span.first) + onward <= threshold {
                kept.push(*span);
            }
        }
        kept.reverse();
        (self.whole(bound), kept)
    }
}

/// The least price of each family's first tasks, in the spans admitted so far. They must come in order.
struct ShortestPaths<'a> {
    shop: &'a Shop,
    by_last_task: Vec<f64>,
}

impl<'a> ShortestPaths<'a> {
    fn new(shop: &'a Shop) -> Self {
        Self { shop, by_last_task: vec![f64::INFINITY; shop.tasks.len()] }
    }

    fn admit(&mut self, span: &Span, price: f64) {
        self.by_last_task[span.end - 1] = self.through(span.end).min(self.before(span.first) + price);
    }

    /// Of the tasks of its family that come before `task`.
    fn before(&self, task: usize) -> f64 {
        if self.shop.is_first(task) { 0.0 } else { self.through(task) }
    }

    /// Of the task `end - 1` and those of its family before it.
    fn through(&self, end: usize) -> f64 {
        self.by_last_task[end - 1]
    }

    /// Of all tasks.
    fn total(&self) -> f64 {
        self.shop.families.iter().map(|family| self.through(family.tasks.end)).sum()
    }
}
