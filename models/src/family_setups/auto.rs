//! `auto`: the sparse LP prices time, and then sweeps and tree searches of growing size take turns.

use super::local_search::{anneal, offer_start};
use super::prices::Prices;
use super::rounding::Cover;
use super::shop::{Shop, Span, lateness};
use super::sparse::{Relaxation, Sparse};
use super::states::States;
use super::sweep::sweep;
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
const SWEEP_WORK_PER_ANNEALING: u64 = 8;
/// For so much work of a sweep the tree gets one node a family, since it gains on the sweep as families multiply.
const WORK_PER_NODE: u64 = 8_000_000;
/// A smaller tree would not repay its root.
const FEWEST_NODES: u64 = 300;

struct Auto<'a> {
    run: &'a Run<'a>,
    shop: &'a Shop,
    /// Every plan better than the run's best is made of these.
    spans: Vec<Span>,
    prices: Prices,
    weights: Vec<(i64, f64)>,
    random: Random,
}

pub(super) fn solve(run: &Run<'_>) -> Result<(), Error> {
    let shop = &Shop::new(run.instance);
    offer_start(run, shop)?;
    let prices = Prices::new(shop, Vec::new());
    let mut auto = Auto { run, shop, spans: Vec::new(), prices, weights: Vec::new(), random: run.random(0) };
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

    /// Returns when the run is done, or when neither sweep nor tree can grow any further.
    fn search(&mut self) -> Result<(), Error> {
        let (run, shop) = (self.run, self.shop);
        self.sweep(FIRST_WIDTH)?;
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
            let swept = if width <= widest { self.sweep(width)? } else { None };
            work = swept.unwrap_or(work.max(WORK_PER_NODE).saturating_mul(GROWTH as u64));
            width = if swept.is_some() { width * GROWTH } else { usize::MAX };
            self.anneal(work / SWEEP_WORK_PER_ANNEALING)?;
            self.sweep_early_tasks(width.min(widest));
            let nodes = (work / WORK_PER_NODE).saturating_mul(shop.families.len() as u64);
            if has_tree && nodes >= FEWEST_NODES && self.sift() {
                let searched = Sparse::new(shop, &self.spans).search(run, &self.weights, nodes);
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
        let cover = Cover::new(shop, &spans, &shares);
        let plans = (0..ROUNDINGS).take_while(|_| !run.is_done()).map(|_| cover.draw(shop, &mut self.random));
        let Some(plan) = plans.min_by_key(|plan| lateness(plan)) else { return Ok(()) };
        anneal(run, shop, &self.prices, plan, ANNEALING_PER_TASK * shop.tasks.len() as u64, &mut self.random)
    }

    /// Drops the spans that the prices rule out, and says whether the run goes on.
    fn sift(&mut self) -> bool {
        let (bound, kept) = self.prices.sift(self.shop, &self.spans, self.shop.best(self.run));
        self.spans = kept;
        self.shop.raise_bound(self.run, bound);
        !self.run.is_done()
    }

    /// Where due dates are far apart, the early tasks alone set the lateness, and the many equally good ways
    /// to run the others swamp a full sweep. This sweeps ever more of the early ones, while they leave a gap.
    fn sweep_early_tasks(&self, width: usize) {
        let (run, cutoff) = (self.run, self.shop.best(self.run));
        let mut dues: Vec<i64> = self.shop.tasks.iter().map(|task| task.due).collect();
        dues.sort_unstable();
        let mut count = dues.partition_point(|&due| due <= self.prices.last_checkpoint()).max(1);
        while 10 * count < 9 * dues.len() && !run.is_done() {
            let early = self.shop.due_by(dues[count - 1]);
            let (_, spans) = self.prices.sift(&early, &early.spans(), cutoff);
            let Some(swept) = sweep(run, &early, &spans, &self.prices, cutoff, width) else { return };
            early.raise_bound(run, swept.bound);
            if swept.plan.is_none() {
                return;
            }
            count += count.div_ceil(3);
        }
    }

    /// The work done, if the sweep came to its end.
    fn sweep(&mut self, width: usize) -> Result<Option<u64>, Error> {
        let (run, shop) = (self.run, self.shop);
        if !self.weights.is_empty() && !self.sift() {
            return Ok(None);
        }
        let Some(swept) = sweep(run, shop, &self.spans, &self.prices, shop.best(run), width) else {
            return Ok(None);
        };
        swept.plan.map(|plan| shop.offer(run, &plan)).transpose()?;
        shop.raise_bound(run, swept.bound);
        Ok(Some(swept.work))
    }
}
