//! Priced columns that have long been of no use are retired from the LP, and come back when it needs them.
//!
//! A retired column keeps its number, in the model and in the LP, but has no entries there and costs no work in a
//! pivot. Before a pricer or the tree draws any conclusion, the LP is solved until no retired column would change it.

use super::Worker;
use crate::{Column, LpLimits, LpStatus, Position, Unknown};

/// A column is old once so many nodes have passed without it, and half of all nodes. Each return costs a solve, and
/// younger columns return so often that the search gets slower.
const LEAST_AGE: u64 = 20;
/// Old columns are retired once they are this share of the active ones, and more than the rows.
const OLD_SHARE: f64 = 0.25;

/// The priced columns of a search.
#[derive(Clone, Debug, Default)]
pub(super) struct PricedColumns {
    /// Those in the LP that may be retired, each with the number of the last node that used it.
    active: Vec<(Column, u64)>,
    retired: Vec<Column>,
}

impl PricedColumns {
    /// Takes a column that joins the LP at a node. Its lower bound must be 0.
    pub(super) fn push(&mut self, column: Column, node: u64) {
        self.active.push((column, node));
    }
}

impl Worker<'_> {
    /// Whether a column is in the basis, or may have a value other than 0.
    fn is_in_use(&self, column: Column) -> bool {
        let (lower, upper) = self.domain.range(column.index());
        match self.lp.simplex.position(Unknown::Column(column)) {
            Position::AtLower => lower != 0.0,
            Position::AtUpper => upper != 0.0,
            _ => true,
        }
    }

    /// Notes which columns the solved LP uses, and retires the old ones if they are enough to be worth it.
    pub(super) fn age_columns(&mut self) {
        let mut active = std::mem::take(&mut self.priced.active);
        active.iter_mut().filter(|entry| self.is_in_use(entry.0)).for_each(|entry| entry.1 = self.nodes);
        let is_old = |entry: &(Column, u64)| self.nodes - entry.1 > LEAST_AGE.max(self.nodes / 2);
        let old = active.iter().filter(|entry| is_old(entry)).count();
        if old > self.lp.simplex.row_count() && old as f64 > OLD_SHARE * active.len() as f64 {
            let old: Vec<Column> =
                active.extract_if(.., |entry| is_old(entry)).map(|entry| entry.0).collect();
            // A cost that is not negative holds the empty column at 0, and keeps the costs' scale.
            let emptied = old.iter().map(|&column| (column, self.problem.model.cost(column).abs(), &[][..]));
            self.lp.simplex.replace_columns(emptied);
            self.priced.retired.extend(old);
        }
        self.priced.active = active;
    }

    /// Solves the LP so that its status holds for the retired columns too.
    pub(super) fn solve_with_retired(&mut self) -> LpStatus {
        self.recall(|worker, column| worker.is_in_use(column));
        loop {
            let status = self.solve_lp(LpLimits::default());
            let (multipliers, cost_share) = match (status, self.lp.simplex.dual_ray()) {
                _ if self.priced.retired.is_empty() => return status,
                (LpStatus::Optimal, _) => (self.lp.simplex.duals().to_vec(), 1.0),
                (LpStatus::Infeasible, Some(ray)) => (ray.to_vec(), 0.0),
                (LpStatus::Unbounded, _) => {
                    self.recall(|_, _| true);
                    continue;
                }
                _ => return status,
            };
            let improves = |worker: &Self, column: Column| {
                let worth =
                    worker.given_model.entries(column).map(|(row, value)| multipliers[row.index()] * value);
                worker.domain.range(column.index()).1 > 0.0
                    && worth.sum::<f64>() > cost_share * worker.problem.model.cost(column)
            };
            if !self.recall(|worker, column| worker.is_in_use(column) || improves(worker, column)) {
                return status;
            }
        }
    }

    /// Brings the needed columns back, and says whether there were any.
    fn recall(&mut self, is_needed: impl Fn(&Self, Column) -> bool) -> bool {
        let mut retired = std::mem::take(&mut self.priced.retired);
        self.spent.elsewhere += 4 * retired.len() as u64;
        let needed: Vec<Column> = retired.extract_if(.., |column| is_needed(self, *column)).collect();
        self.priced.retired = retired;
        // Only the model as given has their entries in lazy rows.
        let entries = |column: Column| &self.given_model.columns[column.index()].entries[..];
        let whole = needed.iter().map(|&column| (column, self.problem.model.cost(column), entries(column)));
        self.lp.simplex.replace_columns(whole);
        needed.iter().for_each(|&column| self.priced.push(column, self.nodes));
        !needed.is_empty()
    }
}
