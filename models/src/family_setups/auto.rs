//! `auto`: the sparse LP prices time, and then beam searches and tree searches of growing size take turns.

use super::beam_search::beam_search;
use super::exact_tree;
use super::local_search::{anneal, offer_start};
use super::prices::Prices;
use super::rounding::Decomposition;
use super::rules::EARLY_TASKS;
use super::shop::{Shop, Span, lateness};
use super::sparse::{Relaxation, Sparse};
use super::states::States;
use crate::Error;
use crate::formulation::LARGEST_MAGNITUDE;
use crate::run::{Random, Run};

/// With more spans than this, listing them would take longer than annealing needs.
const MOST_SPANS: f64 = 1e6;
/// With more spans than this, the LP gets only a sample. Its prices give a bound over all of them nonetheless.
const MOST_LP_SPANS: usize = 10_000;
const MOST_SAMPLED_SPANS: usize = 50_000;
const GRID_STEPS_IN_SPAN: usize = 8;
const GRID_STEPS_IN_FAMILY: usize = 100;
const FIRST_WIDTH: usize = 16;
/// Each round is this many times as large as the one before.
const GROWTH: usize = 4;
const ROUNDINGS: usize = 32;
/// The work of the first annealing, for each task.
const ANNEALING_PER_TASK: u64 = 500;
const ANNEALING_PER_SPAN: u64 = 300;
const BEAM_WORK_PER_ANNEALING: u64 = 8;
/// For so much work of a beam search a tree gets one node a family, since trees do better with many families.
const WORK_PER_NODE: u64 = 8_000_000;
/// A smaller tree would not repay its root.
const FEWEST_NODES: u64 = 300;
/// Once the engine claims that the best plan is optimal, the exact tree gets this many times its nodes.
const PROOF_SHARE: u64 = 16;

struct Auto<'a> {
    run: &'a Run<'a>,
    shop: &'a Shop,
    /// Every plan better than the run's best is made of these.
    spans: Vec<Span>,
    prices: Prices,
    weights: Vec<(i64, f64)>,
    /// The best bound that the engine's tree has claimed. It is no proof.
    claimed: i64,
    random: Random,
}

pub(super) fn solve(run: &Run<'_>) -> Result<(), Error> {
    let shop = &Shop::of(run);
    offer_start(run, shop)?;
    let prices = Prices::new(shop, Vec::new());
    let mut auto = Auto {
        run,
        shop,
        spans: Vec::new(),
        prices,
        weights: Vec::new(),
        claimed: i64::MIN,
        random: run.random(0),
    };
    let mut budget = ANNEALING_PER_TASK * shop.tasks.len() as u64;
    auto.anneal(budget)?;
    if shop.span_count() <= MOST_SPANS && !run.is_done() {
        auto.spans = shop.spans();
        auto.search()?;
    }
    while !run.is_done() {
        budget = budget.saturating_mul(2);
        auto.anneal(budget)?;
    }
    Ok(())
}

impl Auto<'_> {
    fn anneal(&mut self, budget: u64) -> Result<(), Error> {
        if self.run.is_done() {
            return Ok(());
        }
        let plan = self.run.schedule().and_then(|schedule| self.shop.plan_of(self.run, &schedule));
        let plan = plan.unwrap_or_else(|| self.shop.plan(|_, _| false));
        anneal(self.run, self.shop, &self.prices, plan, budget, &mut self.random)
    }

    /// Returns when the run is done, or when neither beam nor tree can grow any further.
    fn search(&mut self) -> Result<(), Error> {
        let (run, shop) = (self.run, self.shop);
        self.beam_search(FIRST_WIDTH)?;
        // A large LP takes long, and the run may end before it does.
        self.anneal(ANNEALING_PER_SPAN * self.spans.len() as u64)?;
        if !run.is_done() {
            let priced = self.price();
            run.survive("sparse model", priced);
        }
        let widest = run.settings.memory_limit as usize / 16 / States::bytes_each(shop.families.len());
        let mut has_tree = !self.weights.is_empty() && shop.magnitude() <= LARGEST_MAGNITUDE;
        let (mut width, mut work) = (FIRST_WIDTH, 0_u64);
        while !run.is_done() && (width <= widest || has_tree) {
            let beam_work = if width <= widest { self.beam_search(width)? } else { None };
            work = beam_work.unwrap_or(work.max(WORK_PER_NODE).saturating_mul(GROWTH as u64));
            width = if beam_work.is_some() { width * GROWTH } else { usize::MAX };
            self.anneal(work / BEAM_WORK_PER_ANNEALING)?;
            search_early_tasks(run, shop, &self.prices, width.min(widest));
            let nodes = (work / WORK_PER_NODE).saturating_mul(shop.families.len() as u64);
            if has_tree && nodes >= FEWEST_NODES && self.fix_spans() {
                let searched = self.search_trees(nodes);
                has_tree = searched.is_ok();
                run.survive("sparse model", searched);
            }
        }
        Ok(())
    }

    /// The spans for the LP: all, or where they are many, those that begin and end on a grid.
    fn sample(&self) -> Vec<Span> {
        let is_on_grid = |span: &&Span| {
            let tasks = &self.shop.families[span.family].tasks;
            let grid = (span.end - span.first).div_ceil(GRID_STEPS_IN_SPAN);
            let grid = grid.max(tasks.len().div_ceil(GRID_STEPS_IN_FAMILY)).next_power_of_two();
            [span.first, span.end]
                .iter()
                .all(|&cut| cut == tasks.end || (cut - tasks.start).is_multiple_of(grid))
        };
        let takes_all = self.spans.len() <= MOST_LP_SPANS;
        self.spans.iter().filter(|span| takes_all || is_on_grid(span)).copied().collect()
    }

    /// Solves the LP, takes its prices, and rounds its solution.
    fn price(&mut self) -> Result<(), Error> {
        let (run, shop) = (self.run, self.shop);
        let spans = self.sample();
        if spans.len() > MOST_SAMPLED_SPANS {
            return Ok(());
        }
        let Relaxation { shares, weights } = Sparse::new(shop, &spans).relax(run)?;
        (self.prices, self.weights) = (Prices::new(shop, weights.clone()), weights);
        let decomposition = Decomposition::new(shop, &spans, &shares);
        let plans =
            (0..ROUNDINGS).take_while(|_| !run.is_done()).map(|_| decomposition.draw(shop, &mut self.random));
        let Some(plan) = plans.min_by_key(|plan| lateness(plan)) else { return Ok(()) };
        anneal(run, shop, &self.prices, plan, ANNEALING_PER_TASK * shop.tasks.len() as u64, &mut self.random)
    }

    /// Drops the spans that the prices rule out, and says whether the run goes on.
    fn fix_spans(&mut self) -> bool {
        let (run, shop, cutoff) = (self.run, self.shop, self.shop.cutoff(self.run));
        let (bound, kept) = self.prices.fix_spans(shop, &self.spans, cutoff);
        match self.spans.len() as f64 == shop.span_count() {
            true => shop.raise_bound(run, bound),
            false => shop.raise_bound_below(run, cutoff, bound),
        }
        self.spans = kept;
        !run.is_done()
    }

    /// The work done, if the search came to its end.
    fn beam_search(&mut self, width: usize) -> Result<Option<u64>, Error> {
        let (run, shop) = (self.run, self.shop);
        if !self.weights.is_empty() && !self.fix_spans() {
            return Ok(None);
        }
        let Some(outcome) = beam_search(run, shop, &self.spans, &self.prices, shop.cutoff(run), width) else {
            return Ok(None);
        };
        outcome.plan.as_ref().map(|plan| shop.offer(run, plan)).transpose()?;
        outcome.raise_bound(run, shop);
        Ok(Some(outcome.work))
    }

    /// The engine's tree seeks plans, and then the exact tree tries to prove the bound that the engine claims.
    fn search_trees(&mut self, nodes: u64) -> Result<(), Error> {
        let (run, shop) = (self.run, self.shop);
        if self.claimed < shop.cutoff(run) {
            self.claimed =
                self.claimed.max(Sparse::new(shop, &self.spans).seek_plans(run, &self.weights, nodes)?);
        }
        let target = self.claimed.min(shop.cutoff(run));
        if target > shop.bound(run) && !run.is_done() {
            let (_, spans) = self.prices.fix_spans(shop, &self.spans, target);
            let share = if target == shop.cutoff(run) { PROOF_SHARE } else { 1 };
            exact_tree::search(
                run,
                &Sparse::new(shop, &spans),
                &self.weights,
                target,
                nodes.saturating_mul(share),
            )?;
        }
        Ok(())
    }
}

/// Where due dates are far apart, the early tasks alone set the lateness, and the many equally good ways to run the
/// others swamp a search of all. This searches ever more of the early ones, while they leave a gap.
pub(super) fn search_early_tasks(run: &Run<'_>, shop: &Shop, prices: &Prices, width: usize) {
    let cutoff = shop.cutoff(run);
    let mut dues: Vec<i64> = shop.tasks.iter().map(|task| task.due).collect();
    dues.sort_unstable();
    let mut count = dues.partition_point(|&due| due <= prices.last_checkpoint()).max(1);
    while 10 * count < 9 * dues.len() && !run.is_done() && shop.pruning.applies(EARLY_TASKS) {
        let early = shop.due_by(dues[count - 1]);
        let (_, spans) = prices.fix_spans(&early, &early.spans(), cutoff);
        let Some(mut outcome) = beam_search(run, &early, &spans, prices, cutoff, width) else { return };
        outcome.cutoff += i64::from(shop.pruning.overdoes(EARLY_TASKS));
        outcome.raise_bound(run, shop);
        if outcome.plan.is_none() {
            return;
        }
        count += count.div_ceil(3);
    }
}
