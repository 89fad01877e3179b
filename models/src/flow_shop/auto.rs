//! `auto`: heuristics and exact searches take turns of growing length, or run side by side on two threads.

use super::annealing::anneal;
use super::bounds::Bounds;
use super::descent::Descent;
use super::greedy::IteratedGreedy;
use super::partition::Partition;
use super::shop::{Cost, Plan, Sequence, Shop};
use super::{first_fit, last_batches, pairs, permutation};
use crate::run::{Random, Run};
use crate::{Error, Flow};

/// The work of the first turn. Each is twice the one before.
const FIRST_TURN: u64 = 100_000;
/// Up to this many jobs the heuristics soon have their best, and a proof may be in reach.
const FEW_JOBS: usize = 30;
/// With few jobs, the search under the instance's own rule gets this many times the work of the other parts.
const PROOF_SHARE: u64 = 8;
/// With more jobs, the heuristic that suits the instance best gets this many times the work of the other parts.
const LEADING_SHARE: u64 = 8;
/// Where the batches may change, a permutation is only the start, and gets one of so many parts of that.
const START_PARTS: u64 = 3;
/// From a turn of this length, a quick proof is unlikely, and the parts that only raise the bound join in. One is a
/// second search over pairs, which aims to raise it by one of so many parts of the gap.
const FIRST_PROBING_TURN: u64 = 1_000_000;
const GAP_PARTS: Cost = 3;
/// The LP gives little until it has nearly converged, and then ends. So it gets this many turns at once.
const PARTITION_SHARE: u64 = 3;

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
    let mut searches = ExactSearches::new(run, shop, bounds, flow, &start);
    let descent = Descent::new(run, shop);
    let mut heuristics = Heuristics { run, shop, flow, greedy, descent, random: run.random(2) };
    let mut turn = FIRST_TURN;
    while !run.is_done() {
        let has_best_permutation = searches.has_best_permutation;
        let (improved, proved) =
            rayon::join(|| heuristics.take_turn(turn, has_best_permutation), || searches.take_turn(turn));
        improved.and(proved)?;
        turn = turn.saturating_mul(2);
    }
    Ok(())
}

struct Heuristics<'a> {
    run: &'a Run<'a>,
    shop: &'a Shop,
    flow: Flow,
    greedy: IteratedGreedy<'a>,
    descent: Option<Descent<'a>>,
    random: Random,
}

impl Heuristics<'_> {
    fn take_turn(&mut self, turn: u64, has_best_permutation: bool) -> Result<(), Error> {
        let Self { run, shop, flow, .. } = *self;
        let is_large = shop.jobs > FEW_JOBS;
        let long_turn = if is_large { turn.saturating_mul(LEADING_SHARE) } else { turn };
        let best_plan = || run.schedule().map(|schedule| shop.plan_of(&schedule));
        if !has_best_permutation {
            self.greedy.search(turn)?;
            let before = shop.cutoff(run);
            if let Some(descent) = self.descent.as_mut().filter(|_| is_large) {
                descent.search(long_turn)?;
            }
            let has_improved = shop.cutoff(run) < before;
            // Another thread may have had a better plan under a looser rule, whose first stage is no good permutation.
            let is_permutation = |plan: &Plan| plan.iter().all(|sequence| *sequence == plan[0]);
            if let Some(plan) = best_plan().filter(|plan| has_improved && is_permutation(plan)) {
                self.greedy.restart(&plan[0]);
            }
            if self.descent.is_none() && is_large && !run.is_done() {
                let budget = if flow == Flow::Inconsistent { long_turn / START_PARTS } else { long_turn };
                let start = vec![self.greedy.sequence(); shop.stages];
                let plan = anneal(run, shop, Flow::Permutation, start, budget, &mut self.random)?;
                self.greedy.restart(&plan[0]);
            }
        }
        if flow != Flow::Permutation
            && !run.is_done()
            && let Some(plan) = best_plan()
        {
            let budget = if flow == Flow::Inconsistent { long_turn } else { turn };
            anneal(run, shop, flow, plan, budget, &mut self.random)?;
        }
        Ok(())
    }
}

/// The exact searches alone, until they have a proof.
#[cfg(test)]
pub(super) fn prove(run: &Run<'_>) -> Result<(), Error> {
    let shop = &Shop::of(run);
    let bounds = &Bounds::new(shop);
    run.raise_bound(shop.unit * bounds.single_stage());
    let (flow, start) =
        (shop.strictest_equal(run.instance.flow()), (0..shop.jobs).map(|job| vec![job]).collect());
    let mut searches = ExactSearches::new(run, shop, bounds, flow, &start);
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
    bounds: &'a Bounds<'a>,
    flow: Flow,
    /// Batches for the LP to start from, until it has started.
    start: Option<&'a Sequence>,
    partition: Option<Partition<'a>>,
    permutation: Option<permutation::Search<'a>>,
    has_best_permutation: bool,
    looser: Vec<(Flow, pairs::Search<'a>)>,
    probe: Option<pairs::Search<'a>>,
}

impl<'a> ExactSearches<'a> {
    fn new(
        run: &'a Run<'a>,
        shop: &'a Shop,
        bounds: &'a Bounds<'a>,
        flow: Flow,
        start: &'a Sequence,
    ) -> Self {
        let has_consistent = shop.strictest_equal(Flow::Consistent) == Flow::Consistent;
        let rules = [
            (Flow::Consistent, flow != Flow::Permutation && has_consistent),
            (flow, flow == Flow::Inconsistent),
        ];
        let rules = rules.into_iter().filter(|&(_, is_needed)| is_needed && !run.is_done());
        let looser =
            rules.filter_map(|(rule, _)| Some((rule, pairs::Search::new(run, shop, rule)?))).collect();
        let permutation = permutation::Search::new(run, shop, bounds);
        Self {
            run,
            shop,
            bounds,
            flow,
            start: Some(start),
            partition: None,
            permutation,
            has_best_permutation: false,
            looser,
            probe: None,
        }
    }

    fn raise_bounds(&mut self, turn: u64) -> Result<(), Error> {
        let Self { run, shop, bounds, flow, .. } = *self;
        if let Some(start) = self.start.take() {
            if flow != Flow::Permutation && shop.most_in_batch > 1 {
                last_batches::raise_bound(run, shop, bounds);
            }
            self.partition = Partition::new(run, shop, flow, start)?;
        }
        if let Some(mut partition) = self.partition.take()
            && !partition.search(run, turn.saturating_mul(PARTITION_SHARE))?
        {
            self.partition = Some(partition);
        }
        Ok(())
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
        if turn >= FIRST_PROBING_TURN && !run.is_done() {
            let result = self.raise_bounds(turn);
            run.survive("the partition bound", result);
        }
        if turn >= FIRST_PROBING_TURN && flow != Flow::Permutation && !run.is_done() {
            let bound = shop.bound(run);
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
