//! Accepting points, and the lazy rows that refuse them.

use std::sync::Arc;

use super::Worker;
use super::node::OpenNode;
use crate::mip::cuts::Cut;
use crate::mip::problem::{Fit, fit, snap};
use crate::mip::record::lock;
use crate::tolerance::FEASIBILITY;
use crate::{Basis, Column, Constraint, Error, LpLimits, LpStatus};

/// The error in a lazy row's activity that an LP solution may carry, as a share of the sizes of its terms.
const LAZY_ROUNDOFF: f64 = 1e-11;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::mip) enum Verdict {
    /// With this objective, which may be no better than the best.
    Feasible(f64),
    /// It breaks lazy rows, which the next solve will see.
    Refused,
    Infeasible,
    /// It is feasible here, but not once presolve is undone.
    Unsound,
}

fn breaks(row: &Constraint, point: &[f64]) -> bool {
    let terms = row.terms.iter().map(|&(column, coefficient)| coefficient * point[column.index()]);
    let (activity, size) = terms.fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()));
    (row.lower - activity).max(activity - row.upper) > FEASIBILITY + LAZY_ROUNDOFF * size
}

/// How many of a plug-in's rows a point breaks.
pub(in crate::mip) fn broken_rows(rows: &[Constraint], point: &[f64]) -> Result<usize, Error> {
    let is_bad = |term: &(Column, f64)| term.0.index() >= point.len() || !term.1.is_finite();
    if let Some((column, coefficient)) = rows.iter().flat_map(|row| &row.terms).find(|term| is_bad(term)) {
        let (column, count) = (column.index(), point.len());
        let cause = format!("a lazy row has the coefficient {coefficient} in column {column} of {count}");
        return Err(Error::InvalidModel(cause));
    }
    Ok(rows.iter().filter(|row| breaks(row, point)).count())
}

impl Worker<'_> {
    /// The best point in this tree's columns.
    pub(in crate::mip) fn guide(&self) -> Option<Arc<[f64]>> {
        let guide = lock(&self.shared.guide).clone()?;
        let priced_since = self.problem.column_count() - guide.len();
        Some(if priced_since == 0 {
            guide
        } else {
            guide.iter().copied().chain(vec![0.0; priced_since]).collect()
        })
    }

    /// Rounds a point's integers, checks it against the model as given, and records it if it is the best.
    pub(in crate::mip) fn try_point(&mut self, mut point: Vec<f64>) -> Result<Verdict, Error> {
        self.spent.elsewhere += (4 * point.len() + self.problem.rows.len()) as u64;
        snap(&self.problem.model, &mut point);
        let mut quality = self.judge(&mut point);
        if quality != Fit::Exact
            && let Some(completed) = self.complete(&point)
        {
            point = completed;
            quality = self.judge(&mut point);
        }
        if quality == Fit::Broken {
            return Ok(Verdict::Infeasible);
        }
        if self.is_refused(&point)? {
            return Ok(Verdict::Refused);
        }
        let value = self.problem.model.objective_at(&point);
        let is_sound = !self.shared.record.wants(value) || self.record_point(point);
        Ok(if is_sound { Verdict::Feasible(value) } else { Verdict::Unsound })
    }

    /// Moves a snapped point to where the implications hold, and says how well it then keeps to the rows.
    fn judge(&self, point: &mut Vec<f64>) -> Fit {
        let is_projected = self.shared.search.plugins.implications.is_none_or(|all| all.project(point));
        if is_projected { fit(&self.problem.model, point) } else { Fit::Broken }
    }

    /// Says whether the point is still feasible once presolve is undone.
    fn record_point(&mut self, point: Vec<f64>) -> bool {
        let steps = self.shared.reductions.iter().rev();
        let mut given = steps.fold(point.clone(), |point, step| step.restore_point(&point));
        snap(&self.given_model, &mut given);
        if !self.shared.reductions.is_empty() && fit(&self.given_model, &given) == Fit::Broken {
            return false;
        }
        let value = self.given_model.sense.sign() * self.given_model.objective_at(&given);
        if self.shared.record.improve(given, value) {
            *lock(&self.shared.guide) = Some(point.into());
        }
        self.update_limit();
        true
    }

    /// The best values of the continuous columns for a point's integers.
    pub(in crate::mip) fn complete(&mut self, point: &[f64]) -> Option<Vec<f64>> {
        if !self.problem.has_continuous() {
            return None;
        }
        self.complete_from(point, &self.problem.integers.clone())
    }

    /// The best values of the other columns, for a point's values in the columns `given`.
    pub(super) fn complete_from(&mut self, point: &[f64], given: &[usize]) -> Option<Vec<f64>> {
        if given.len() == point.len() {
            return Some(point.to_vec());
        }
        let saved = self.lp.simplex.clone();
        for &column in given {
            self.lp.simplex.set_bounds(Column::at(column), point[column], point[column]);
        }
        Self::pass_consequences(self.implications(), point, &mut self.lp.simplex);
        let mut completed = self.snapped_solution();
        // A fixed column that is basic may stray by the LP's tolerance, which a large coefficient makes a breach.
        if completed.as_ref().is_some_and(|point| fit(&self.problem.model, point) == Fit::Broken) {
            self.lp.simplex.set_basis(&Basis::default());
            completed = self.snapped_solution();
        }
        self.lp.revert(saved);
        completed
    }

    fn snapped_solution(&mut self) -> Option<Vec<f64>> {
        let status = self.lp.solve(LpLimits::default());
        let mut point = self.lp.simplex.values().to_vec();
        snap(&self.problem.model, &mut point);
        (status == LpStatus::Optimal).then_some(point)
    }

    /// Looks for broken lazy rows, first among those already known.
    fn is_refused(&mut self, point: &[f64]) -> Result<bool, Error> {
        let Some(lazy) = self.shared.search.plugins.lazy_rows else { return Ok(false) };
        let mut known =
            self.new_rows.iter().chain(self.lp.cuts().filter(|cut| cut.is_lazy).map(|cut| &cut.row));
        if known.any(|row| breaks(row, point)) {
            return Ok(true);
        }
        let mut rows = self.pool.take_lazy(|row| breaks(row, point));
        if rows.is_empty() {
            rows = lazy.check(point);
        }
        let is_refused = broken_rows(&rows, point)? > 0;
        self.new_rows.extend(rows);
        Ok(is_refused)
    }

    /// Says whether the fractional solution breaks a lazy row.
    pub(super) fn separate_lazy_rows(&mut self, node: &OpenNode) -> Result<bool, Error> {
        let Some(lazy) = self.shared.search.plugins.lazy_rows else { return Ok(false) };
        let values = self.lp.simplex.values();
        let mut rows = lazy.separate(&self.view(node.depth));
        if rows.is_empty() {
            rows = self.pool.take_lazy(|row| breaks(row, values));
        }
        let is_broken = broken_rows(&rows, values)? > 0;
        self.new_rows.extend(rows);
        Ok(is_broken)
    }

    pub(super) fn add_new_rows(&mut self) -> Result<(), Error> {
        if self.has_pricer() {
            self.new_rows.iter().for_each(|row| _ = self.given_model.to_mut().add_row(row.clone()));
        }
        self.lp.add_cuts(self.new_rows.drain(..).map(|row| Arc::new(Cut::lazy(row))).collect())
    }
}
