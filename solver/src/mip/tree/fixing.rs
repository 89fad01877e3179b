//! Reduced-cost fixing: at a node, and for the whole tree whenever a better point is found.

use super::Worker;
use super::node::OpenNode;
use super::worker::Exit;
use crate::mip::domain::{Bound, Reason, Term};
use crate::tolerance::INTEGRALITY;

/// A smaller reduced cost may be an error of the duals.
const LEAST_REDUCED_COST: f64 = 1e-6;

/// A column's reduced cost as a term, and where that side rests.
type Nonbasic = (Term, f64);

/// The reduced costs of the root's last LP.
#[derive(Clone, Debug, Default)]
pub(super) struct RootCosts {
    bound: f64,
    columns: Vec<Nonbasic>,
    /// The limit that they were last applied with.
    applied: Option<f64>,
}

impl RootCosts {
    pub(super) fn is_behind(&self, limit: f64) -> bool {
        self.applied.is_some_and(|applied| limit < applied)
    }
}

/// How far a column may go before the objective has risen by `gap`.
fn reach((term, rest): Nonbasic, gap: f64) -> Bound {
    Bound { side: term.side.opposite(), value: -(rest + (gap / term.weight + INTEGRALITY).floor()) }
}

impl Worker<'_> {
    fn nonbasic_columns(&self) -> impl Iterator<Item = Nonbasic> + '_ {
        let (costs, values) = (self.lp.simplex.reduced_costs(), self.lp.simplex.values());
        let is_costly =
            |column: &&usize| costs[**column].abs() > LEAST_REDUCED_COST && !self.domain.is_fixed(**column);
        self.problem.integers.iter().filter(is_costly).map(|&column| {
            let term = Term::new(column, costs[column]);
            (term, term.side.at(values))
        })
    }

    pub(super) fn fix_by_reduced_costs(&mut self, node: &OpenNode) -> Result<(), Exit> {
        if self.has_pricer() {
            return Ok(());
        }
        if node.depth == 0 && (self.root_costs.applied.is_none() || self.lp_bound() >= self.root_costs.bound)
        {
            let columns = self.nonbasic_columns().map(|(term, rest)| (term, rest.round())).collect();
            self.root_costs = RootCosts { bound: self.lp_bound(), columns, applied: Some(self.limit) };
        }
        if self.limit.is_infinite() {
            return Ok(());
        }
        let gap = (self.limit - self.lp_bound()).max(0.0);
        let is_cut =
            |(term, rest): &Nonbasic| term.weight * (-self.domain.least(term.side.opposite()) - rest) > gap;
        let fixings: Vec<Bound> = self
            .nonbasic_columns()
            .filter(is_cut)
            .map(|(term, rest)| reach((term, rest.round()), gap))
            .collect();
        self.spent.elsewhere += self.problem.integers.len() as u64;
        fixings.into_iter().try_for_each(|bound| self.deduce(bound))?;
        self.propagate()?;
        if node.depth == 0 { self.reduce_by_symmetry(0) } else { Ok(()) }
    }

    /// With no step taken: applies all that has been learnt about the whole tree. Fails if no point is left.
    pub(super) fn tighten_globally(&mut self) -> Result<(), Reason> {
        self.domain.tidy(self.work())?;
        if self.root_costs.is_behind(self.limit) {
            self.root_costs.applied = Some(self.limit);
            let gap = (self.limit - self.root_costs.bound).max(0.0);
            for &nonbasic in &self.root_costs.columns {
                self.domain.impose(reach(nonbasic, gap), Reason::Given)?;
            }
            self.domain.limit_objective(self.limit - self.problem.model.offset);
        }
        self.share_bounds_in_orbits()?;
        self.domain.propagate()?;
        self.domain.commit();
        Ok(())
    }
}
