//! `auto`: an ascent prices time, and takes turns with annealing, beam searches and a tree, all of growing size.

use super::ascent::{self, ascend};
use super::beam_search::{Aim, beam_search};
use super::exact_tree;
use super::local_search::{anneal, offer_start};
use super::paths::Paths;
use super::prices::Prices;
use super::rules::EARLY_TASKS;
use super::shop::{Shop, Span};
use super::sparse::Sparse;
use crate::Error;
use crate::formulation::LARGEST_MAGNITUDE;
use crate::run::{Random, Run};

/// With more spans than this, pricing them all once would take seconds.
const MOST_SPANS: f64 = 3e8;
/// The tree is for shops with at most so many spans, of which the prices leave at most so many.
const MOST_LISTED_SPANS: f64 = 1e5;
const MOST_LP_SPANS: usize = 10_000;
/// Each turn of a part is this many times as large as its last.
const GROWTH: u64 = 4;
const FIRST_TRIALS: u64 = 96;
const MOST_TRIALS: u64 = 8_000;
const FIRST_PLAN_WIDTH: u64 = 2;
const FIRST_BOUND_WIDTH: u64 = 32;
/// The work of the first annealing and of the first tree, for each task.
const ANNEALING_PER_TASK: u64 = 500;
const TREE_PER_TASK: u64 = 100_000;
/// About the work of the first beam search, for each task and family.
const BEAM_PER_TASK_AND_FAMILY: u64 = 50;
/// Shares of the work, where the ascent and the search for plans have 1 each.
const ANNEALING_SHARE: f64 = 0.06;
const MOST_BOUND_SHARE: f64 = 4.0;
const TREE_SHARES: (f64, f64) = (0.05, 8.0);
/// With so many families, the search for a bound and the tree have a share of 1 each. With more, the states multiply
/// and the LP is tighter, so the tree does better.
const EVEN_FAMILIES: f64 = 120.0;
/// A target leaves one part in so many of the gap open, until that is one part in so many of the LP's gap.
const TARGET_PARTS: i64 = 3;
const LAST_GAP_PARTS: i64 = 6;

#[derive(Clone, Copy)]
enum Part {
    Annealing,
    Ascent,
    Beam(Aim),
    Tree,
}

/// A part's next turn. The part with the least work for its share goes first.
#[derive(Clone, Copy)]
struct Turn {
    part: Part,
    share: f64,
    /// The trials of an ascent, the width of a beam, or else work.
    size: u64,
    /// That of its last turn, or a guess at that of its first.
    work: u64,
}

struct Auto<'a> {
    run: &'a Run<'a>,
    shop: &'a Shop,
    /// The best weights, and their prices. They are the ascent's until the LP is solved.
    weights: Vec<(i64, f64)>,
    prices: Prices,
    /// Once it is, the spans of every plan that is better than the run's best.
    spans: Option<Vec<Span>>,
    random: Random,
}

pub(super) fn solve(run: &Run<'_>) -> Result<(), Error> {
    let shop = &Shop::of(run);
    offer_start(run, shop)?;
    let prices = Prices::new(shop, Vec::new());
    let mut auto = Auto { run, shop, weights: Vec::new(), prices, spans: None, random: run.random(0) };
    let mut turns = first_turns(shop);
    let load = |turn: &Turn| turn.work as f64 / turn.share;
    while !run.is_done()
        && let Some(place) = (0..turns.len()).min_by(|&a, &b| load(&turns[a]).total_cmp(&load(&turns[b])))
    {
        let turn = turns[place];
        match auto.take(turn)? {
            Some(work) => {
                turns[place] =
                    Turn { size: turn.size.saturating_mul(GROWTH), work: work.max(turn.work), ..turn };
            }
            None => _ = turns.remove(place),
        }
    }
    Ok(())
}

fn first_turns(shop: &Shop) -> Vec<Turn> {
    let (tasks, families) = (shop.tasks.len() as u64, shop.families.len() as u64);
    let (beam_work, ratio) = (BEAM_PER_TASK_AND_FAMILY * tasks * families, families as f64 / EVEN_FAMILIES);
    let turn = |part, share, size, work| Turn { part, share, size, work };
    let mut turns = vec![turn(Part::Annealing, ANNEALING_SHARE, ANNEALING_PER_TASK * tasks, 0)];
    if shop.span_count() <= MOST_SPANS {
        turns.extend([
            turn(Part::Ascent, 1.0, FIRST_TRIALS, 0),
            turn(Part::Beam(Aim::Plan), 1.0, FIRST_PLAN_WIDTH, beam_work),
            turn(
                Part::Beam(Aim::Bound),
                ratio.powi(-2).min(MOST_BOUND_SHARE),
                FIRST_BOUND_WIDTH,
                GROWTH * beam_work,
            ),
        ]);
    }
    if shop.span_count() <= MOST_LISTED_SPANS && shop.magnitude() <= LARGEST_MAGNITUDE {
        // Its targets need a good plan, so it must not come before the first beam.
        let share = ratio.powi(2).clamp(TREE_SHARES.0, TREE_SHARES.1);
        let work = (TREE_PER_TASK * tasks).max(share.ceil() as u64 * beam_work);
        turns.push(turn(Part::Tree, share, work, work));
    }
    turns
}

impl Auto<'_> {
    /// Returns the work done, or `None` if the part is to have no further turn.
    fn take(&mut self, Turn { part, size, .. }: Turn) -> Result<Option<u64>, Error> {
        match part {
            Part::Annealing => self.anneal(size).map(|()| Some(size)),
            Part::Ascent => Ok(self.ascend(size)),
            Part::Beam(aim) => self.search_beam(size as usize, aim),
            Part::Tree => self.search_tree(size).or_else(|error| {
                self.run.survive("sparse model", Err(error));
                Ok(None)
            }),
        }
    }

    fn anneal(&mut self, budget: u64) -> Result<(), Error> {
        let plan = self.run.schedule().and_then(|schedule| self.shop.plan_of(self.run, &schedule));
        let plan = plan.unwrap_or_else(|| self.shop.plan(|_, _| false));
        anneal(self.run, self.shop, &self.prices, plan, budget, &mut self.random)
    }

    fn ascend(&mut self, trials: u64) -> Option<u64> {
        let (run, shop) = (self.run, self.shop);
        if trials > MOST_TRIALS || self.spans.is_some() {
            return None;
        }
        self.weights = ascend(run, shop, &self.weights, trials as usize);
        self.prices = Prices::new(shop, self.weights.clone());
        shop.raise_bound(run, Paths::new(run, shop, &self.prices)?.bound());
        Some(ascent::WORK_PER_TASK * trials * shop.tasks.len() as u64)
    }

    fn search_beam(&mut self, width: usize, aim: Aim) -> Result<Option<u64>, Error> {
        let (run, shop) = (self.run, self.shop);
        let Some(paths) = Paths::new(run, shop, &self.prices) else { return Ok(None) };
        let Some(outcome) = beam_search(run, &paths, shop.cutoff(run), width, aim) else { return Ok(None) };
        outcome.plan.map(|plan| shop.offer(run, &plan)).transpose()?;
        shop.rule_out_below(run, outcome.bound);
        if aim == Aim::Plan {
            search_early_tasks(run, shop, &self.prices, width);
        }
        Ok(Some(paths.work + outcome.work))
    }

    /// Solves the LP, unless the prices leave too many spans for it.
    fn relax(&mut self) -> Result<(), Error> {
        let (run, shop) = (self.run, self.shop);
        let (_, spans) = self.prices.fix_spans(shop, &shop.spans(), shop.cutoff(run));
        if (1..=MOST_LP_SPANS).contains(&spans.len()) {
            self.weights = Sparse::relax(run, shop, &spans)?;
            (self.prices, self.spans) = (Prices::new(shop, self.weights.clone()), Some(spans));
        }
        Ok(())
    }

    /// Searches below ever higher targets. A tree grows so fast with its target that the lower ones cost little, and
    /// they give a bound, or a better plan, where the gap is too wide to close.
    fn search_tree(&mut self, most_work: u64) -> Result<Option<u64>, Error> {
        let (run, shop) = (self.run, self.shop);
        if self.spans.is_none() {
            self.relax()?;
        }
        // Better prices or a better plan may yet leave fewer spans.
        let Self { weights, prices, spans: Some(spans), .. } = &*self else {
            return Ok((most_work < u64::MAX).then_some(most_work));
        };
        let (cutoff, mut work) = (shop.cutoff(run), 0);
        let (least, _) = prices.fix_spans(shop, spans, cutoff);
        shop.raise_bound_below(run, cutoff, least);
        while work < most_work && !run.is_done() {
            let (bound, cutoff) = (shop.bound(run), shop.cutoff(run));
            let is_last = cutoff - bound <= (cutoff - least) / LAST_GAP_PARTS;
            let target = if is_last { cutoff } else { cutoff - (cutoff - bound) / TARGET_PARTS };
            let (_, spans) = prices.fix_spans(shop, spans, target);
            work += exact_tree::search(run, &Sparse::new(shop, &spans, weights), target, most_work - work)?;
        }
        Ok(Some(work))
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
        let Some(paths) = Paths::new(run, &early, prices) else { return };
        let Some(outcome) = beam_search(run, &paths, cutoff, width, Aim::Plan) else { return };
        shop.rule_out_below(run, outcome.bound + i64::from(shop.pruning.overdoes(EARLY_TASKS)));
        if outcome.plan.is_none() {
            return;
        }
        count += count.div_ceil(3);
    }
}
