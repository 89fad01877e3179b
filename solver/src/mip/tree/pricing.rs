//! Column generation at a node.

use super::node::OpenNode;
use super::worker::Exit;
use super::{Ending, Worker};
use crate::mip::domain::{Bound, Reason};
use crate::mip::plugins::Prices;
use crate::mip::problem::round_bounds;
use crate::{Column, Error, Kernel, LpLimits, LpStatus, Variable};

/// After this many rounds whose columns move nothing, the pricer is only finding rounding errors.
const IDLE_ROUNDS: u32 = 3;

impl Worker<'_> {
    /// Holds at 0 the columns that the node's decisions do not admit.
    pub(super) fn exclude_columns(&mut self, depth: usize) -> Result<(), Exit> {
        let Some(pricer) = self.shared.search.plugins.pricer else { return Ok(()) };
        if self.path.decisions.is_empty() {
            return Ok(());
        }
        let node = self.view(depth);
        let is_excluded =
            |&column: &Column| node.bounds(column) != (0.0, 0.0) && !pricer.admits(&node, column);
        let excluded: Vec<Column> = self.problem.model.columns().filter(is_excluded).collect();
        for column in excluded {
            for bound in [Bound::at_most(column.index(), 0.0), Bound::at_least(column.index(), 0.0)] {
                self.domain.impose(bound, Reason::Given).map_err(|_| Exit::Closed)?;
            }
        }
        Ok(())
    }

    /// Prices until the LP's status holds for all columns, or until more columns cannot raise the rounded bound.
    pub(super) fn solve_by_pricing(&mut self, node: &mut OpenNode) -> Result<LpStatus, Exit> {
        let (search, grid) = (self.shared.search, self.shared.grid);
        let sign = search.model.sense.sign();
        // To a prover the LP is only a guide: its solution is no point, and its objective no bound.
        let trusts_lp = self.prover().is_none();
        let offers_points = trusts_lp && search.plugins.lazy_rows.is_none();
        let (mut status, mut idle_rounds) = (self.solve_lp(LpLimits::default()), 0);
        while let (Some(pricer), LpStatus::Optimal | LpStatus::Infeasible) = (search.plugins.pricer, status) {
            if status == LpStatus::Optimal && self.fractional.is_empty() && offers_points {
                self.try_point(self.lp.simplex.values().to_vec())?;
            }
            let duals: Vec<f64> = self.lp.simplex.duals().iter().map(|dual| sign * dual).collect();
            let prices = match self.lp.simplex.dual_ray() {
                _ if status == LpStatus::Optimal => Prices::Duals(&duals),
                Some(ray) => Prices::Farkas(ray),
                None => return Err(Exit::Unsolved),
            };
            let view = self.view(node.depth);
            let priced = search.options.profiler.time(Kernel::ColumnPricing, || pricer.price(&view, prices));
            let has_converged = priced.columns.is_empty();
            self.add_columns(priced.columns)?;
            self.raise_bound(node, priced.bound.map_or(f64::NEG_INFINITY, |bound| sign * bound))?;
            // A pricer may well return early, without saying so, once the stop is due.
            if priced.gave_up || self.must_stop() {
                return Err(Exit::End(Ending::Limit));
            }
            if !has_converged {
                let iterations = self.lp.iterations();
                status = self.solve_lp(LpLimits::default());
                idle_rounds = if self.lp.iterations() == iterations { idle_rounds + 1 } else { 0 };
            }
            match status {
                LpStatus::Infeasible if has_converged => break,
                LpStatus::Infeasible if idle_rounds >= IDLE_ROUNDS => return Err(Exit::Unsolved),
                LpStatus::Optimal if has_converged || idle_rounds >= IDLE_ROUNDS => {
                    if trusts_lp {
                        self.raise_bound(node, self.lp_bound())?;
                    }
                    break;
                }
                LpStatus::Optimal
                    if trusts_lp
                        && grid.round_up(node.bound) >= grid.round_up(self.lp.simplex.objective()) =>
                {
                    break;
                }
                _ => {}
            }
        }
        Ok(status)
    }

    fn add_columns(&mut self, mut columns: Vec<Variable>) -> Result<(), Error> {
        if columns.is_empty() {
            return Ok(());
        }
        if let Some(prover) = self.prover() {
            prover.purge(&mut self.lp.simplex);
            return self.lp.simplex.add_columns(&columns);
        }
        for variable in &mut columns {
            self.given_model.to_mut().add_column(variable.clone());
            variable.cost *= self.given_model.sense.sign();
            round_bounds(variable);
        }
        self.lp.simplex.add_columns(&columns)?;
        for variable in columns {
            self.domain.push_column(&variable);
            self.history.push_column();
            self.problem.to_mut().push(variable);
        }
        Ok(())
    }
}
