//! The parts of `auto` for one oven, and the order in which they take turns. Turns are shared out by counted
//! work, in units of roughly a nanosecond.

use std::sync::atomic::{AtomicBool, Ordering};

use ovenbird_solver::Options;
use rayon::prelude::*;

use super::beam::{self, BatchSearch, WideningSearch};
use super::bin_packing::PackingTree;
use super::branch_and_price::Tree;
use super::first_fit::first_fit;
use super::formulations::{CumulativeFlow, search};
use super::incumbent::Incumbent;
use super::matching;
use super::oven::Oven;
use super::part::Part;
use super::patterns::{LevelBounds, Master, Prices, Termination, interpolated_prices};
use super::waste::Waste;
use crate::Error;
use crate::run::{Run, catching};

/// The LP over patterns has a row for each kind and level, and is not tried with more than this.
const MOST_ROWS: usize = 10_000;
/// `cumulative-flow` takes part if capacity × distinct sizes × distinct times is at most this.
const MOST_ARCS: f64 = 60_000.0;
const FIRST_FLOW_NODES: u64 = 200;
/// About what the flow model's first turn costs for each arc, where some jobs fill over half the oven.
const FLOW_WORK_PER_ARC: f64 = 4_000.0;
/// An oven too large for the search over batches is cut into blocks of this many kinds.
const BLOCK_KINDS: usize = 2_000;
const LEAST_TURN: u64 = 2_000_000;
/// The search over batches gains a lot from the root LP's prices. So the LP has a head start, and then this many
/// times the work.
const ROOT_START: u64 = 200_000_000;
const ROOT_LEAD: u64 = 4;
/// With this many jobs to a level, the tree's dives find better schedules than the search over batches does. So the
/// tree gets this many times the work.
const CROWDED_LEVEL: i64 = 100;
const TREE_LEAD: u64 = 4;
/// With one time, the tree on pairs of jobs gets this many times the work of the tree on the totals.
const PACKING_LEAD: u64 = 6;

/// How far the work with LPs has come.
enum Stage<'a> {
    Counting,
    LevelLps,
    CoarseLp,
    /// Column generation, before the totals have their bounds.
    Root(Box<Master<'a>>),
    Tree(Box<Tree<'a>>),
    /// No LP fits, or one has failed.
    Over,
}

pub(super) struct Portfolio<'a> {
    run: &'a Run<'a>,
    oven: &'a Oven,
    /// Their stop is also due once this oven is solved.
    options: Options,
    stage: Stage<'a>,
    bounds: LevelBounds,
    widening: Option<WideningSearch<'a>>,
    /// The next node limit of `cumulative-flow` and its work so far, if it takes part.
    flow: Option<(u64, u64)>,
    /// With the work that the other tree had done at its start.
    packing: Option<(PackingTree<'a>, u64)>,
    block_turns: u32,
}

impl<'a> Portfolio<'a> {
    /// The oven must not be empty.
    pub(super) fn new(run: &'a Run<'a>, oven: &'a Oven) -> Self {
        let mut options = run.engine_options();
        (options.stop, options.threads) = (run.stop.child(), 1);
        Self {
            run,
            oven,
            options,
            stage: Stage::Counting,
            bounds: LevelBounds::by_counting(oven),
            widening: None,
            flow: flow_delay(oven).map(|work| (FIRST_FLOW_NODES, work)),
            packing: None,
            block_turns: 1,
        }
    }

    /// Whether all bounds that need no branching are in.
    pub(super) fn is_past_root(&self) -> bool {
        matches!(self.stage, Stage::Tree(_) | Stage::Over)
    }

    /// Takes one turn, and returns whether another could achieve anything.
    pub(super) fn advance(&mut self, incumbent: &mut Incumbent) -> bool {
        let result = self.take_turn(incumbent);
        if result.is_err() {
            self.run.survive("priced patterns", result);
            self.stage = Stage::Over;
        }
        let has_more = !matches!(self.stage, Stage::Over) || self.can_widen() || self.has_blocks();
        has_more && !incumbent.is_closed() && !self.run.is_done()
    }

    fn can_widen(&self) -> bool {
        self.widening.as_ref().is_some_and(WideningSearch::can_widen)
    }

    fn has_blocks(&self) -> bool {
        self.widening.is_none() && self.oven.kinds.len() > BLOCK_KINDS
    }

    fn take_turn(&mut self, incumbent: &mut Incumbent) -> Result<(), Error> {
        let oven = self.oven;
        let beam_work = self
            .widening
            .as_ref()
            .filter(|widening| widening.can_widen())
            .map_or(u64::MAX, WideningSearch::work);
        let is_crowded = oven.job_count() >= CROWDED_LEVEL * oven.levels.len() as i64;
        let beam_turn = beam_work.saturating_mul(if is_crowded { TREE_LEAD } else { 1 });
        let packing_work =
            self.packing.as_ref().map_or(u64::MAX, |(packing, start)| start + packing.work() / PACKING_LEAD);
        match &mut self.stage {
            Stage::Counting => {
                self.stage = Stage::LevelLps;
                incumbent.raise_bound(Waste::new(oven, &self.bounds.limits(oven)).bound());
                self.restart_widening(|this| this.bounds.prices(oven));
                self.pack(incumbent)?;
            }
            Stage::LevelLps => {
                self.stage = Stage::CoarseLp;
                self.bounds = LevelBounds::by_lp(oven, &self.options)?;
                incumbent.raise_bound(Waste::new(oven, &self.bounds.limits(oven)).bound());
            }
            Stage::CoarseLp if matching::suits(oven) => {
                self.stage = Stage::Over;
                matching::solve(oven, &self.options.stop, incumbent)?;
            }
            Stage::CoarseLp => self.start_root(incumbent)?,
            Stage::Root(master) if master.work().saturating_sub(ROOT_START) / ROOT_LEAD < beam_work => {
                let work = master.work() * 5 / 4 + 10 * LEAST_TURN;
                let generated = master.solve(Termination {
                    cutoff: incumbent.cutoff(),
                    work,
                    ..Termination::default()
                })?;
                incumbent.raise_bound(generated.bound);
                if generated.is_final && !incumbent.is_closed() {
                    self.start_tree(incumbent)?;
                }
            }
            Stage::Tree(tree) if self.flow.is_some_and(|(_, work)| work < tree.work()) => {
                self.search_flow(incumbent)
            }
            Stage::Tree(tree) if packing_work < tree.work() => {
                let end = tree.work();
                if let Some((packing, start)) = &mut self.packing {
                    packing.advance(|work| *start + work / PACKING_LEAD >= end, incumbent)?;
                }
            }
            Stage::Tree(tree) => match &mut self.widening {
                Some(widening) if tree.work() >= beam_turn && self.run.settings.threads > 1 => {
                    side_by_side(widening, tree, &self.options, incumbent)?;
                }
                Some(widening) if tree.work() >= beam_turn => widening.run_next(incumbent)?,
                widening => {
                    let beam = widening.as_ref().map(WideningSearch::search);
                    let end = tree.work() * 5 / 4 + LEAST_TURN;
                    tree.advance(|work| work >= end, beam.as_deref(), incumbent)?;
                }
            },
            Stage::Root(_) | Stage::Over => self.pack(incumbent)?,
        }
        Ok(())
    }

    /// Looks for batches without an LP.
    fn pack(&mut self, incumbent: &mut Incumbent) -> Result<(), Error> {
        if self.has_blocks() {
            solve_blocks(self.run, self.oven, self.block_turns, incumbent);
            self.block_turns = self.block_turns.saturating_mul(3);
        }
        self.widening.as_mut().map_or(Ok(()), |widening| widening.run_next(incumbent))
    }

    /// Starts the search over batches again, narrow, with prices that rank its states better.
    fn restart_widening(&mut self, prices: impl FnOnce(&Self) -> Prices) {
        if self.oven.job_count() <= beam::MOST_JOBS {
            let beam =
                BatchSearch::new(self.run, self.oven, &self.bounds, prices(self), self.options.stop.clone());
            self.widening = Some(WideningSearch::new(beam, self.bounds.limits(self.oven)));
        }
    }

    fn start_root(&mut self, incumbent: &mut Incumbent) -> Result<(), Error> {
        let oven = self.oven;
        if let Some(prices) = interpolated_prices(oven, &self.options)? {
            incumbent.raise_bound(prices.bound(oven, &oven.counts(), &[], &self.bounds.limits(oven)));
            self.restart_widening(|_| prices);
            self.widening.iter_mut().try_for_each(|widening| widening.run_next(incumbent))?;
        }
        self.stage = match oven.kinds.len() + oven.levels.len() {
            0..=MOST_ROWS => Stage::Root(Box::new(Master::new(oven, &incumbent.loads, &self.options)?)),
            _ => Stage::Over,
        };
        Ok(())
    }

    /// The LP's prices without bounds on the totals rank the search's states; with them, they prune it.
    fn start_tree(&mut self, incumbent: &mut Incumbent) -> Result<(), Error> {
        let Stage::Root(mut master) = std::mem::replace(&mut self.stage, Stage::Over) else { return Ok(()) };
        self.restart_widening(|this| Prices::of_jobs(this.oven, master.pricing.prices.jobs.clone()));
        master.set_limits(&self.bounds.limits(self.oven));
        incumbent.raise_bound(
            master.solve(Termination { cutoff: incumbent.cutoff(), ..Termination::default() })?.bound,
        );
        self.widening.iter_mut().for_each(|widening| widening.prune_with(master.pricing.prices.clone()));
        self.packing = PackingTree::suits(self.run, self.oven)
            .then(|| (PackingTree::new(self.run, &master), master.work()));
        self.stage = Stage::Tree(Box::new(Tree::new(self.run, *master)));
        Ok(())
    }

    /// The flow model's cuts, and its branching on single arcs, close gaps that the totals alone leave.
    fn search_flow(&mut self, incumbent: &mut Incumbent) {
        let Some((nodes, work)) = self.flow.take() else { return };
        let mut options = self.options.clone();
        options.node_limit = Some(nodes);
        match search::<CumulativeFlow>(self.run, self.oven, &options, incumbent) {
            Ok(spent) => self.flow = Some((nodes.saturating_mul(4), work + spent + LEAST_TURN)),
            Err(error) => self.run.survive("cumulative-flow", Err(error)),
        }
    }
}

/// The work after which the tree first gives way to `cumulative-flow`, if its graphs are small enough. Among
/// small jobs alone its LPs are far slower, and the waste table knows most of what its cuts would find.
fn flow_delay(oven: &Oven) -> Option<u64> {
    let arcs = oven.capacity as f64 * (oven.sizes.len() * oven.levels.len()) as f64;
    let has_large_jobs = oven.sizes.last().is_some_and(|&size| 2 * size > oven.capacity);
    let work_per_arc = if has_large_jobs { FLOW_WORK_PER_ARC } else { FLOW_WORK_PER_ARC.max(4.0 * arcs) };
    (arcs <= MOST_ARCS).then_some((arcs * work_per_arc) as u64)
}

/// Runs one pass of the search over batches, and the tree on another thread for as long as that takes.
fn side_by_side(
    widening: &mut WideningSearch<'_>,
    tree: &mut Tree<'_>,
    options: &Options,
    incumbent: &mut Incumbent,
) -> Result<(), Error> {
    let (search, has_ended, mut other) = (widening.search(), AtomicBool::new(false), incumbent.clone());
    let stop_if_closed = |incumbent: &Incumbent| {
        if incumbent.is_closed() {
            options.stop.interrupt();
        }
    };
    let pass = || {
        let result = catching(|| widening.run_next(incumbent));
        stop_if_closed(incumbent);
        has_ended.store(true, Ordering::Relaxed);
        result
    };
    let branch = || {
        let result = tree.advance(|_| has_ended.load(Ordering::Relaxed), Some(&search), &mut other);
        stop_if_closed(&other);
        result
    };
    let (searched, branched) = rayon::join(pass, branch);
    incumbent.merge(other);
    searched.and(branched)
}

/// Solves blocks of jobs of similar times apart, with so many turns each. Little is lost at the seams.
fn solve_blocks(run: &Run<'_>, oven: &Oven, turns: u32, incumbent: &mut Incumbent) {
    let jobs: Vec<_> = oven.counts().into_iter().enumerate().collect();
    let solve = |block: &[(usize, i64)]| {
        let part = Part::new(oven, block);
        let mut incumbent = Incumbent::new(&part.oven, first_fit(&part.oven, part.oven.counts()), 0);
        if !run.is_done() {
            let mut portfolio = Portfolio::new(run, &part.oven);
            (0..turns).all(|_| portfolio.advance(&mut incumbent));
        }
        part.lift(&incumbent.loads).collect::<Vec<_>>()
    };
    incumbent.offer(oven, jobs.par_chunks(BLOCK_KINDS).flat_map_iter(solve).collect());
}
