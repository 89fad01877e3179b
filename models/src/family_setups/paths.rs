//! Each family's shortest paths under some prices, as the search over tasks left asks for them.

use super::prices::Prices;
use super::shop::Shop;
use crate::run::Run;

/// The table holds about so many prices at most.
const MOST_ENTRIES: usize = 1 << 21;
/// What pricing a span costs.
const WORK_PER_SPAN: u64 = 6;

pub(super) struct Paths<'a> {
    pub(super) shop: &'a Shop,
    pub(super) prices: &'a Prices,
    /// By task, the least price of those before it in its family.
    before: Vec<f64>,
    /// By task, the paths that end with it.
    rows: Vec<Row>,
    /// For each row, the least price if the last span begins before the cheapest first task, before the task
    /// before that, and so on. A row may be cut short, since its last entry is a bound on the rest.
    table: Vec<f64>,
    pub(super) work: u64,
}

struct Row {
    least: f64,
    /// The first task and the due date of the cheapest path's last span.
    first: usize,
    due: i64,
    entries: std::ops::Range<usize>,
}

impl<'a> Paths<'a> {
    /// Prices every span. Returns `None` if the run ends first.
    pub(super) fn new(run: &Run<'_>, shop: &'a Shop, prices: &'a Prices) -> Option<Self> {
        let (mut before, mut rows, mut table) = (Vec::new(), Vec::<Row>::new(), Vec::new());
        let (longest_row, mut starts) = (MOST_ENTRIES.div_ceil(shop.tasks.len()), Vec::new());
        for (last, task) in shop.tasks.iter().enumerate() {
            if last % 256 == 255 && run.is_done() {
                return None;
            }
            let alone = shop.span(last, last + 1);
            before.push(if shop.is_first(last) { 0.0 } else { rows[last - 1].least });
            starts.push(prices.until(alone.due - alone.length));
            let leader = shop.families[task.family].tasks.start;
            let (mut least, mut cheapest, mut running) = (f64::INFINITY, leader, Vec::new());
            for first in leader..=last {
                running.push(least);
                let price = before[first] + (prices.until(shop.due(first, last + 1)) - starts[first]);
                if price < least {
                    (least, cheapest) = (price, first);
                }
            }
            let begin = table.len();
            table.extend(running[..=cheapest - leader].iter().rev().take(longest_row));
            let due = shop.due(cheapest, last + 1);
            rows.push(Row { least, first: cheapest, due, entries: begin..table.len() });
        }
        Some(Self { shop, prices, before, rows, table, work: WORK_PER_SPAN * shop.span_count() as u64 })
    }

    /// The Lagrangian bound.
    pub(super) fn bound(&self) -> i64 {
        let total: f64 = self.shop.families.iter().map(|family| self.through(family.tasks.end)).sum();
        self.prices.whole(total - self.prices.until(i64::MAX))
    }

    /// The least price of the tasks that come before `task` in its family.
    pub(super) fn before(&self, task: usize) -> f64 {
        self.before[task]
    }

    /// The least price of the task `end - 1` and those of its family before it.
    pub(super) fn through(&self, end: usize) -> f64 {
        self.rows[end - 1].least
    }

    /// When the last span of that path is due.
    pub(super) fn last_due(&self, end: usize) -> i64 {
        self.rows[end - 1].due
    }

    /// A bound on the price of the same tasks, if their last span begins before the task `first`.
    pub(super) fn longer_than(&self, first: usize, end: usize) -> f64 {
        let row = &self.rows[end - 1];
        match row.first.checked_sub(first) {
            Some(distance) => self.table[(row.entries.start + distance).min(row.entries.end - 1)],
            None => row.least,
        }
    }
}
