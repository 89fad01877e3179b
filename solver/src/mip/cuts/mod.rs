//! Cutting planes. All are derived from the bounds of the whole tree, so they hold in every node.

mod aggregation;
mod clique;
mod cover;
mod cut;
mod gomory;
mod implications;
mod knapsack;
mod mir;
mod pool;
mod view;
mod zero_half;

use std::sync::Arc;

pub(super) use cut::Cut;
use implications::Implications;
use knapsack::Rounder;
pub(super) use pool::Pool;
use view::{Structure, View};

use super::domain::Domain;
use super::problem::Problem;
use super::relaxation::Relaxation;
use super::{Effort, Search};
use crate::Stop;

/// What one family may spend in a round: this much, and this much for each nonzero of the model.
const ROUND_ALLOWANCE: u64 = 2_000_000;
const ROUND_WORK_PER_NONZERO: u64 = 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Family {
    Gomory,
    Mir,
    Cover,
    FlowCover,
    Clique,
    ImpliedBound,
    ZeroHalf,
}

impl Family {
    pub(super) const ALL: [Self; 7] = [
        Self::Gomory,
        Self::Mir,
        Self::Cover,
        Self::FlowCover,
        Self::Clique,
        Self::ImpliedBound,
        Self::ZeroHalf,
    ];
}

#[derive(Clone, Debug)]
pub(super) struct Separator {
    families: &'static [Family],
    structure: Arc<Structure>,
    implications: Implications,
    round_budget: u64,
    pub(super) work: u64,
}

impl Separator {
    pub(super) fn new(problem: &Problem, search: &Search<'_>) -> Self {
        let effort: Effort = search.plan.cuts;
        Self {
            families: search.plan.families,
            structure: Arc::new(Structure::new(problem)),
            implications: Implications::default(),
            round_budget: effort.of(ROUND_ALLOWANCE + ROUND_WORK_PER_NONZERO * problem.nonzeros as u64),
            work: 0,
        }
    }

    /// At the root: learns what each value of the fractional binaries implies. Says whether that has
    /// tightened the domain, or returns none if it has emptied it.
    pub(super) fn probe(
        &mut self,
        domain: &mut Domain<'_>,
        fractional: &[(usize, f64)],
        stop: &Stop,
    ) -> Option<bool> {
        self.implications.probe(domain, fractional, self.round_budget, stop).ok()
    }

    /// Cuts that the LP's solution breaks.
    pub(super) fn separate(
        &mut self,
        problem: &Problem,
        lp: &mut Relaxation,
        domain: &Domain<'_>,
        fractional: &[(usize, f64)],
        stop: &Stop,
    ) -> Vec<Arc<Cut>> {
        let has = |family: Family| self.families.contains(&family);
        let tableau_rows =
            if has(Family::Gomory) { gomory::tableau_rows(lp, fractional, stop) } else { Vec::new() };
        let view = View::new(problem, lp, domain, &self.structure, &self.implications);
        let mut rounder = Rounder::new(&view, self.families, self.round_budget, stop);
        gomory::separate(&mut rounder, &tableau_rows);
        if has(Family::Mir) || has(Family::Cover) || has(Family::FlowCover) {
            aggregation::separate(&mut rounder);
        }
        if has(Family::ZeroHalf) {
            zero_half::separate(&mut rounder);
        }
        self.work += rounder.work + 4 * problem.nonzeros as u64;
        let mut cuts = rounder.cuts;
        if has(Family::ImpliedBound) {
            cuts.extend(self.implications.cuts(&view, fractional));
        }
        if has(Family::Clique) {
            self.work +=
                clique::separate(&view, &self.implications, fractional, self.round_budget, &mut cuts);
        }
        cuts.into_iter().map(Arc::new).collect()
    }
}
