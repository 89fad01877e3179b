//! Cutting planes. All are derived from the bounds of the whole tree, so they hold in every node.

mod aggregation;
mod clique;
mod cover;
mod cut;
mod demand;
mod gomory;
mod implications;
mod knapsack;
mod mir;
mod network;
mod pool;
mod view;
mod zero_half;

use std::sync::Arc;

pub(super) use cut::Cut;
use implications::Implications;
use knapsack::Rounder;
pub(super) use pool::Pool;
use view::{Structure, View};

use super::Search;
use super::domain::Domain;
use super::problem::Problem;
use super::relaxation::Relaxation;
use crate::Stop;

/// What one family may spend in a round: this much, and this much for each nonzero of the model, up to a
/// part of what the first LP took.
const ROUND_ALLOWANCE: u64 = 700_000;
const ROUND_WORK_PER_NONZERO: u64 = 30;
const LP_WORK_DIVISOR: u64 = 10;
/// A cut of a network sums up many rows, so those families get this many times as much.
const NETWORK_MULTIPLE: u64 = 5;
/// Probing gets up to this many times as much, while it gives a quarter of the cuts.
const MOST_PROBING_MULTIPLE: u64 = 16;
/// So many sparse cuts in a round are plenty.
const PLENTY: usize = 60;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Family {
    Gomory,
    Mir,
    Cover,
    FlowCover,
    Clique,
    ImpliedBound,
    ZeroHalf,
    Dicut,
    CutSet,
}

impl Family {
    pub(super) const ALL: [Self; 9] = [
        Self::Gomory,
        Self::Mir,
        Self::Cover,
        Self::FlowCover,
        Self::Clique,
        Self::ImpliedBound,
        Self::ZeroHalf,
        Self::Dicut,
        Self::CutSet,
    ];
}

/// The separators, each of which serves one family or more.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Source {
    Tableau,
    Rows,
    Parity,
    Probing,
    MinimumCuts,
    Clusters,
}

/// A separator rests for more and more rounds while none of its cuts is chosen.
#[derive(Clone, Copy, Debug, Default)]
struct Backoff {
    failures: u32,
    rounds_left: u32,
}

#[derive(Clone, Debug)]
pub(super) struct Separator {
    families: &'static [Family],
    structure: Arc<Structure>,
    implications: Implications,
    round_budget: u64,
    /// It grows while probing leads to cuts.
    probing_budget: u64,
    /// How many cuts of the last round came from probing or from minimum cuts.
    sparse_cuts: usize,
    /// By source.
    rests: [Backoff; 6],
    pub(super) work: u64,
}

impl Separator {
    /// `lp_work` is what the first LP took. Each family gets `multiple` times its usual work.
    pub(super) fn new(problem: &Problem, search: &Search<'_>, lp_work: u64, multiple: u64) -> Self {
        let scaled = (ROUND_WORK_PER_NONZERO * problem.nonzeros as u64).min(lp_work / LP_WORK_DIVISOR);
        let round_budget = search.plan.cuts.of(ROUND_ALLOWANCE + scaled) * multiple;
        Self {
            families: search.plan.families,
            structure: Arc::new(Structure::new(problem)),
            implications: Implications::default(),
            round_budget,
            probing_budget: round_budget,
            sparse_cuts: 0,
            rests: Default::default(),
            work: 0,
        }
    }

    fn is_active(&self, source: Source) -> bool {
        self.rests[source as usize].rounds_left == 0
    }

    /// At the root: learns what each value of the fractional binaries implies. Says whether that has
    /// tightened the domain, or returns none if it has emptied it.
    pub(super) fn probe(
        &mut self,
        domain: &mut Domain<'_>,
        fractional: &[(usize, f64)],
        stop: &Stop,
    ) -> Option<bool> {
        let budget = if self.is_active(Source::Probing) { self.probing_budget } else { return Some(false) };
        self.implications.probe(domain, fractional, budget, stop).ok()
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
        let runs = |source: Source, family: Family| self.is_active(source) && self.families.contains(&family);
        let mut found = Vec::new();
        let mut collect = |source: Source, cuts: &mut Vec<Cut>| {
            let count = cuts.len();
            found.extend(cuts.drain(..).map(|cut| Arc::new(Cut { source: Some(source), ..cut })));
            count
        };
        // Dense cuts slow the LP down, so they wait while sparse ones are plenty.
        let wants_dense = self.sparse_cuts < PLENTY;
        let has_gomory = wants_dense && runs(Source::Tableau, Family::Gomory);
        let tableau_rows = gomory::tableau_rows(lp, if has_gomory { fractional } else { &[] }, stop);
        let view = View::new(problem, lp, domain, &self.structure, &self.implications);
        let mut rounder = Rounder::new(&view, self.families, self.round_budget, stop);
        gomory::separate(&mut rounder, &tableau_rows);
        collect(Source::Tableau, &mut rounder.cuts);
        if [Family::Mir, Family::Cover, Family::FlowCover]
            .into_iter()
            .any(|family| runs(Source::Rows, family))
        {
            aggregation::separate(&mut rounder);
            collect(Source::Rows, &mut rounder.cuts);
        }
        if wants_dense && runs(Source::Parity, Family::ZeroHalf) {
            zero_half::separate(&mut rounder);
            collect(Source::Parity, &mut rounder.cuts);
        }
        let graphs = &self.structure.graphs;
        rounder.budget *= NETWORK_MULTIPLE;
        if runs(Source::MinimumCuts, Family::Dicut) {
            network::separate_dicuts(&mut rounder, graphs);
        }
        let dicuts = collect(Source::MinimumCuts, &mut rounder.cuts);
        if runs(Source::Clusters, Family::CutSet) && (dicuts == 0 || graphs.len() > 1) {
            network::separate_cut_sets(&mut rounder, graphs);
            collect(Source::Clusters, &mut rounder.cuts);
        }
        let Rounder { mut cuts, mut work, .. } = rounder;
        if runs(Source::Probing, Family::ImpliedBound) {
            cuts.extend(self.implications.cuts(&view, fractional));
        }
        if runs(Source::Probing, Family::Clique) {
            work += clique::separate(&view, &self.implications, fractional, self.probing_budget, &mut cuts);
        }
        collect(Source::Probing, &mut cuts);
        self.work += work + 20 * view.placements.len() as u64;
        found
    }

    /// Ends a round with the cuts that were chosen.
    pub(super) fn note_choice(&mut self, chosen: &[Arc<Cut>]) {
        let count = |source: Source| chosen.iter().filter(|cut| cut.source == Some(source)).count();
        let is_plenty = self.sparse_cuts >= PLENTY;
        self.sparse_cuts = count(Source::Probing) + count(Source::MinimumCuts);
        if 4 * count(Source::Probing) > chosen.len() {
            self.probing_budget = (2 * self.probing_budget).min(MOST_PROBING_MULTIPLE * self.round_budget);
        }
        for (source, rest) in self.rests.iter_mut().enumerate() {
            if is_plenty && [Source::Tableau, Source::Parity].iter().any(|&dense| dense as usize == source) {
                continue;
            }
            if chosen.iter().any(|cut| cut.source.is_some_and(|own| own as usize == source)) {
                *rest = Backoff::default();
            } else if rest.rounds_left > 0 {
                rest.rounds_left -= 1;
            } else {
                rest.failures += 1;
                rest.rounds_left = rest.failures * rest.failures;
            }
        }
    }
}
