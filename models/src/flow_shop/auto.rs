//! `auto`: heuristics and exact searches take turns of growing length, or run side by side on two threads.

use super::annealing::anneal;
use super::bounds::Bounds;
use super::greedy::IteratedGreedy;
use super::shop::{Cost, Shop};
use super::{first_fit, pairs, permutation};
use crate::run::Run;
use crate::{Error, Flow};

/// The work of the first turn. Each is twice the one before.
const FIRST_TURN: u64 = 100_000;
/// Up to this many jobs the heuristics soon have their best, and a proof may be in reach.
const FEW_JOBS: usize = 30;
/// With few jobs, the search under the instance's own rule gets this many times the work of the other parts.
const PROOF_SHARE: u64 = 8;
/// From a turn of this length, a second search works to raise the bound by one of so many parts of the gap.
const FIRST_PROBING_TURN: u64 = 1_000_000;
const GAP_PARTS: Cost = 3;

pub(super) fn solve(run: &Run<'_>) -> Result<(), Error> {
    let shop = &Shop::of(run);
    let bounds = &Bounds::new(shop);
    let start = first_fit::offer_lists(run, shop, bounds)?;
    let flow = shop.strictest_equal(run.instance.flow());
    let mut greedy = IteratedGreedy::new(run, shop, &start);
    greedy.search(FIRST_TURN)?;
    if run.is_done() {
        return Ok(());
    }
    let mut searches = ExactSearches::new(run, shop, bounds, flow);
    let (mut turn, mut random) = (FIRST_TURN, run.random(2));
    while !run.is_done() {
        let has_best_permutation = searches.has_best_permutation;
        let improve = || {
            if !has_best_permutation {
                greedy.search(turn)?;
            }
            if flow == Flow::Permutation { Ok(()) } else { anneal(run, shop, flow, turn, &mut random) }
        };
        let (improved, proved) = rayon::join(improve, || searches.take_turn(turn));
        improved.and(proved)?;
        turn = turn.saturating_mul(2);
    }
    Ok(())
}

/// The exact searches alone, until they have a proof.
#[cfg(test)]
pub(super) fn prove(run: &Run<'_>) -> Result<(), Error> {
    let shop = &Shop::of(run);
    let bounds = &Bounds::new(shop);
    run.raise_bound(shop.unit * bounds.single_stage());
    let mut searches = ExactSearches::new(run, shop, bounds, shop.strictest_equal(run.instance.flow()));
    while !run.is_done() && (searches.permutation.is_some() || !searches.looser.is_empty()) {
        searches.take_turn(FIRST_PROBING_TURN)?;
    }
    Ok(())
}

/// The exact searches that have not yet ended. The optimum under a stricter rule than `flow` is no bound, but
/// it is the schedule from which the looser searches go on.
struct ExactSearches<'a> {
    run: &'a Run<'a>,
    shop: &'a Shop,
    flow: Flow,
    permutation: Option<permutation::Search<'a>>,
    has_best_permutation: bool,
    looser: Vec<(Flow, pairs::Search<'a>)>,
    probe: Option<pairs::Search<'a>>,
}

impl<'a> ExactSearches<'a> {
    fn new(run: &'a Run<'a>, shop: &'a Shop, bounds: &'a Bounds<'a>, flow: Flow) -> Self {
        let has_consistent = shop.strictest_equal(Flow::Consistent) == Flow::Consistent;
        let rules = [
            (Flow::Consistent, flow != Flow::Permutation && has_consistent),
            (flow, flow == Flow::Inconsistent),
        ];
        let rules = rules.into_iter().filter(|&(_, is_needed)| is_needed && !run.is_done());
        let looser =
            rules.filter_map(|(rule, _)| Some((rule, pairs::Search::new(run, shop, rule)?))).collect();
        let permutation = permutation::Search::new(run, shop, bounds);
        Self { run, shop, flow, permutation, has_best_permutation: false, looser, probe: None }
    }

    fn take_turn(&mut self, turn: u64) -> Result<(), Error> {
        let Self { run, shop, flow, .. } = *self;
        let budget = |rule| {
            if rule == flow && shop.jobs <= FEW_JOBS { turn.saturating_mul(PROOF_SHARE) } else { turn }
        };
        let rule_out = |rule, cutoff: Cost| {
            if rule == flow {
                run.rule_out_below(shop.unit * cutoff);
            }
        };
        if let Some(search) = &mut self.permutation {
            let outcome = search.search(run, budget(Flow::Permutation))?;
            if flow == Flow::Permutation {
                outcome.raise_bound(run, shop);
            }
            if outcome.least_open.is_none_or(|bound| bound >= outcome.cutoff) {
                (self.permutation, self.has_best_permutation) = (None, true);
            }
        }
        for (rule, mut search) in std::mem::take(&mut self.looser) {
            match search.search(run, budget(rule))? {
                Some(cutoff) => rule_out(rule, cutoff),
                None => self.looser.push((rule, search)),
            }
        }
        if turn >= FIRST_PROBING_TURN && flow != Flow::Permutation && !run.is_done() {
            let bound = run.bound().map_or(0, |bound| bound.raw() / shop.unit.raw());
            let step = (shop.cutoff(run) - bound) / GAP_PARTS;
            let fresh = || Some(pairs::Search::new(run, shop, flow)?.below(bound + step.max(1)));
            if let Some(mut probe) = self.probe.take().or_else(fresh) {
                match probe.search(run, turn)? {
                    Some(cutoff) => rule_out(flow, cutoff),
                    None => self.probe = Some(probe),
                }
            }
        }
        Ok(())
    }
}
