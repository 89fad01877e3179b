//! Column generation: solve the restricted master LP, price, drop columns that are of no use, add the new ones.
//!
//! The caller owns the LP and the pricing problem. Nothing here is a proof: a bound must come from the pricing.

use std::hash::Hash;

use ovenbird_solver::{Column, LpLimits, LpStatus, Simplex, Stop, Variable};
use rustc_hash::FxHashSet;

use crate::Error;

/// Under a limit on its work, the simplex method looks at that limit after so many iterations.
const ITERATIONS_PER_CHECK: u64 = 3_000;

/// What a round of pricing decides.
pub(crate) enum Round<P> {
    /// Add these patterns, each with its column, and solve again. If there are none, the LP has converged.
    Add(Vec<(P, Variable)>),
    /// The LP is optimal over all columns, or near enough.
    Converged,
    /// End for now, without convergence.
    Pause,
}

/// The generated columns of an LP, which are its last ones. A pattern `P` is what a column stands for.
#[derive(Clone)]
pub(crate) struct ColumnPool<P> {
    first_column: usize,
    patterns: Vec<P>,
    known: FxHashSet<P>,
    permanent: usize,
    capacity: usize,
}

impl<P: Clone + Eq + Hash> ColumnPool<P> {
    /// An empty pool behind the columns that the LP has. It never drops a column.
    pub(crate) fn new(lp: &Simplex) -> Self {
        let (patterns, known) = Default::default();
        Self { first_column: lp.column_count(), patterns, known, permanent: 0, capacity: usize::MAX }
    }

    /// Lets the pool drop columns once it has `capacity` of them, except the first `permanent`.
    pub(crate) fn with_capacity(self, capacity: usize, permanent: usize) -> Self {
        Self { capacity, permanent, ..self }
    }

    pub(crate) fn contains(&self, pattern: &P) -> bool {
        self.known.contains(pattern)
    }

    /// Each pattern with its column.
    pub(crate) fn columns(&self) -> impl Iterator<Item = (&P, Column)> {
        self.patterns.iter().zip((self.first_column..).map(Column::at))
    }

    /// Each pattern with its value in the LP's solution.
    pub(crate) fn values<'a>(&'a self, lp: &'a Simplex) -> impl Iterator<Item = (&'a P, f64)> {
        self.patterns.iter().zip(lp.values()[self.first_column..].iter().copied())
    }

    /// Adds columns to the pool and to the LP.
    pub(crate) fn add(&mut self, lp: &mut Simplex, columns: Vec<(P, Variable)>) -> Result<(), Error> {
        Ok(lp.add_columns(&self.register(columns))?)
    }

    /// Adds columns to the pool alone, for a `Pricer`, whose tree appends them to the LP.
    pub(crate) fn register(&mut self, columns: Vec<(P, Variable)>) -> Vec<Variable> {
        let (patterns, variables): (Vec<P>, _) = columns.into_iter().unzip();
        self.known.extend(patterns.iter().cloned());
        self.patterns.extend(patterns);
        variables
    }

    /// If the pool is full, drops the half with the highest reduced costs in the solved LP. Basic columns stay, so
    /// the solution does too.
    pub(crate) fn purge(&mut self, lp: &mut Simplex) {
        if self.patterns.len() < self.capacity {
            return;
        }
        let first = self.first_column;
        let costs = &lp.reduced_costs()[first..];
        let mut order: Vec<usize> = (self.permanent..self.patterns.len()).collect();
        order.sort_by(|&a, &b| costs[a].total_cmp(&costs[b]).then(b.cmp(&a)));
        let mut keep = vec![true; self.patterns.len()];
        for &index in &order[order.len() / 2..] {
            if !lp.is_basic(Column::at(first + index)) {
                keep[index] = false;
                self.known.remove(&self.patterns[index]);
            }
        }
        lp.retain_columns(|column| column.index().checked_sub(first).is_none_or(|index| keep[index]));
        let mut keep = keep.into_iter();
        self.patterns.retain(|_| keep.next() == Some(true));
    }

    /// Solves and prices in turn, and returns whether the LP has converged. The LP must be feasible and bounded.
    ///
    /// `price` sees each optimum, and the LP is left at the last one. The exception is a long solve that takes
    /// [`Simplex::work`] past `lp_work_limit`: it is broken off, and the next call goes on with it.
    pub(crate) fn generate(
        &mut self,
        lp: &mut Simplex,
        stop: &Stop,
        lp_work_limit: Option<u64>,
        mut price: impl FnMut(&Self, &Simplex) -> Result<Round<P>, Error>,
    ) -> Result<bool, Error> {
        let mut limits = LpLimits::default();
        limits.iterations = lp_work_limit.map(|_| ITERATIONS_PER_CHECK);
        loop {
            match lp.solve(limits) {
                LpStatus::IterationLimit if lp_work_limit.is_some_and(|limit| lp.work() < limit) => continue,
                LpStatus::IterationLimit => return Ok(false),
                LpStatus::Optimal if !stop.is_due() => {}
                LpStatus::Optimal | LpStatus::Stopped => return Err(Error::Stopped),
                status => return Err(Error::Internal(format!("the master LP ended as {status:?}"))),
            }
            match price(self, lp)? {
                Round::Add(columns) if !columns.is_empty() => {
                    self.purge(lp);
                    self.add(lp, columns)?;
                }
                Round::Add(_) | Round::Converged => return Ok(true),
                Round::Pause => return Ok(false),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use ovenbird_solver::{Expression, Model, Options, Row};

    use super::*;

    #[test]
    fn a_pool_that_drops_columns_reaches_the_optimum_with_its_patterns_in_step() {
        // One row asks for 60. Pattern k covers k at cost 1, and each round offers the next k up to 30.
        let mut model = Model::new();
        model.add_row(Expression::default().at_least(60.0));
        let mut lp = Simplex::new(&model, &Options::default()).unwrap();
        let column = |k: u32| (k, Variable::non_negative().cost(1.0).in_rows([(Row::at(0), f64::from(k))]));
        let mut pool = ColumnPool::new(&lp).with_capacity(4, 1);
        pool.add(&mut lp, vec![column(1)]).unwrap();
        let price = |_: &ColumnPool<u32>, lp: &Simplex| {
            let next = (1.0 / lp.duals()[0]).round() as u32 + 1;
            Ok(if next <= 30 { Round::Add(vec![column(next)]) } else { Round::Converged })
        };
        assert_eq!(pool.generate(&mut lp, &Options::default().stop, None, price), Ok(true));
        let used: Vec<_> = pool.values(&lp).filter(|&(_, value)| value > 0.0).collect();
        assert!(matches!(used[..], [(30, value)] if (value - 2.0).abs() < 1e-9));
        assert!(lp.column_count() <= 4 && pool.contains(&1) && !pool.contains(&2));
    }
}
