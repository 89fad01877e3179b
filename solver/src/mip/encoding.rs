//! A model in the exact whole numbers of `cp`. Each row is weakened until it fits, so every point is a solution.

use crate::cp::{Literal, Solver, SumId, Term};
use crate::mip::domain::{Domain, Side};
use crate::mip::problem::{Problem, ROUNDOFF};
use crate::tolerance::FEASIBILITY;

/// A column with a wider range counts as continuous, since propagation could creep across it.
const LARGEST_BOUND: f64 = 1e6;
/// A row that is not whole is scaled until its largest coefficient is near this.
const LARGEST_FACTOR: f64 = (1_u64 << 40) as f64;

#[derive(Clone, Debug)]
pub(super) struct Encoding {
    pub(super) solver: Solver,
    /// By column, for those that it holds.
    terms: Vec<Option<Term>>,
    objective: Option<(SumId, Scaling)>,
}

/// Turns the limit of a row into that of its whole form.
#[derive(Clone, Copy, Debug)]
struct Scaling {
    scale: f64,
    /// What the columns that were left out, and the rounding of the others, can add.
    easing: f64,
    size: f64,
}

impl Scaling {
    fn limit(self, limit: f64) -> i128 {
        let error = ROUNDOFF * (self.size + limit.abs());
        (self.scale * (limit + FEASIBILITY + error) + self.easing).floor() as i128
    }
}

fn is_encodable(domain: &Domain<'_>, column: usize) -> bool {
    let (lower, upper) = domain.global_range(column);
    domain.is_integer(column) && lower.abs().max(upper.abs()) <= LARGEST_BOUND
}

impl Encoding {
    pub(super) fn new(problem: &Problem, domain: &Domain<'_>) -> Self {
        let (mut solver, mut terms) = (Solver::default(), vec![None; problem.column_count()]);
        let encodable = (0..terms.len()).filter(|&column| is_encodable(domain, column));
        let (binaries, others): (Vec<_>, Vec<_>) =
            encodable.partition(|&column| domain.global_range(column) == (0.0, 1.0));
        for column in others {
            let (lower, upper) = domain.global_range(column);
            terms[column] = Some(solver.add_variable(lower as i64, upper as i64));
        }
        binaries.into_iter().for_each(|column| terms[column] = Some(solver.add_boolean().term()));
        let mut encoding = Self { solver, terms, objective: None };
        for (row, data) in problem.model.rows.iter().enumerate() {
            for (sign, limit) in [(1.0, data.upper), (-1.0, -data.lower)] {
                let entries = problem.rows[row].iter().map(|&(column, value)| (column.index(), sign * value));
                if limit.is_finite()
                    && let Some((terms, scaling)) = encoding.make_whole(domain, entries)
                {
                    encoding.add_row(terms, scaling.limit(limit));
                }
            }
        }
        let costs = problem.model.columns.iter().map(|variable| variable.cost).enumerate();
        encoding.objective = (encoding.make_whole(domain, costs.filter(|entry| entry.1 != 0.0)))
            .map(|(terms, scaling)| (encoding.solver.add_sum(terms, i128::MAX), scaling));
        encoding
    }

    /// Whole factors for the columns that it holds. None if another column can meet the row on its own.
    fn make_whole(
        &self,
        domain: &Domain<'_>,
        entries: impl Iterator<Item = (usize, f64)> + Clone,
    ) -> Option<(Vec<(Term, i64)>, Scaling)> {
        let held = entries.clone().filter(|entry| self.terms[entry.0].is_some());
        let largest = held.clone().map(|entry| entry.1.abs()).fold(0.0, f64::max);
        let is_whole = largest <= LARGEST_FACTOR && held.clone().all(|entry| entry.1.fract() == 0.0);
        let scale = if is_whole { 1.0 } else { (LARGEST_FACTOR / largest).log2().floor().exp2() };
        let (mut terms, mut scaling) = (Vec::new(), Scaling { scale, easing: 0.0, size: 0.0 });
        for (column, value) in entries {
            let factor = self.terms[column].map_or(0.0, |_| (scale * value).round());
            let rest = scale * value - factor;
            if rest != 0.0 {
                let least = rest.abs() * domain.global_least(Side::of(column, rest));
                (scaling.easing, scaling.size) = (scaling.easing - least, scaling.size + least.abs() / scale);
            }
            terms.extend(self.terms[column].map(|term| (term, factor as i64)).filter(|term| term.1 != 0));
        }
        (scaling.easing.is_finite() && scale.is_finite()).then_some((terms, scaling))
    }

    /// A row that any one of its columns meets by a step down from its top is a clause.
    fn add_row(&mut self, terms: Vec<(Term, i64)>, limit: i128) {
        let positive =
            terms.iter().map(|&(term, factor)| (if factor < 0 { -term } else { term }, factor.abs()));
        let most = |(term, factor): (Term, i64)| i128::from(factor) * i128::from(self.solver.upper(term));
        let excess = positive.clone().map(most).sum::<i128>().saturating_sub(limit);
        if excess <= 0 {
            return;
        }
        if positive.clone().all(|(_, factor)| i128::from(factor) >= excess) {
            let steps: Vec<Literal> =
                positive.map(|(term, _)| term.at_most(self.solver.upper(term) - 1)).collect();
            self.solver.add_clause(&steps);
        } else {
            self.solver.add_sum(terms, limit);
        }
    }

    /// Seeks only solutions whose objective, without its constant, is at most `limit`.
    pub(super) fn limit_objective(&mut self, limit: f64) {
        if let Some((sum, scaling)) = self.objective.filter(|_| limit.is_finite()) {
            self.solver.lower_limit(sum, scaling.limit(limit));
        }
    }

    /// The solution just found, with 0 in the columns that it does not hold.
    pub(super) fn point(&self) -> Vec<f64> {
        self.terms.iter().map(|term| term.map_or(0.0, |term| self.solver.value(term) as f64)).collect()
    }

    /// The columns that it holds.
    pub(super) fn columns(&self) -> Vec<usize> {
        (0..self.terms.len()).filter(|&column| self.terms[column].is_some()).collect()
    }

    /// Takes over the bounds of the whole tree, and starts each binary at its value in `guess`.
    pub(super) fn follow(&mut self, domain: &Domain<'_>, guess: Option<&[f64]>) {
        for (column, term) in self.terms.iter().enumerate() {
            let Some(term) = term else { continue };
            let (lower, upper) = domain.global_range(column);
            self.solver.require(term.at_least(lower as i64));
            self.solver.require(term.at_most(upper as i64));
            if let Some(guess) = guess {
                self.solver.prefer(if guess[column] > 0.5 { term.at_least(1) } else { term.at_most(0) });
            }
        }
    }
}
