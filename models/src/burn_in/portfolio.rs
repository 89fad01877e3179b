//! The parts of `auto` for one oven, and the order in which they take turns. Turns are shared out by counted
//! work, in units of roughly a nanosecond.

use std::sync::atomic::{AtomicBool, Ordering};

use ovenbird_solver::Options;
use rayon::prelude::*;

use super::beam::{self, Beam, Sweeps};
use super::first_fit::first_fit;
use super::formulations::{CumulativeFlow, search};
use super::oven::Oven;
use super::part::Part;
use super::patterns::{Goal, LevelBounds, Master, Prices, Tree, interpolated_prices};
use super::standing::Standing;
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
    sweeps: Option<Sweeps<'a>>,
    /// The next node limit of `cumulative-flow` and its work so far, if it takes part.
    flow: Option<(u64, u64)>,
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
            sweeps: None,
            flow: flow_delay(oven).map(|work| (FIRST_FLOW_NODES, work)),
            block_turns: 1,
        }
    }

    /// Whether all bounds that need no branching are in.
    pub(super) fn is_past_root(&self) -> bool {
        matches!(self.stage, Stage::Tree(_) | Stage::Over)
    }

    /// Takes one turn, and returns whether another could achieve anything.
    pub(super) fn advance(&mut self, standing: &mut Standing) -> bool {
        let result = self.take_turn(standing);
        if result.is_err() {
            self.run.survive("priced patterns", result);
            self.stage = Stage::Over;
        }
        let has_more = !matches!(self.stage, Stage::Over) || self.can_sweep() || self.has_blocks();
        has_more && !standing.is_closed() && !self.run.is_done()
    }

    fn can_sweep(&self) -> bool {
        self.sweeps.as_ref().is_some_and(Sweeps::can_widen)
    }

    fn has_blocks(&self) -> bool {
        self.sweeps.is_none() && self.oven.kinds.len() > BLOCK_KINDS
    }

    fn take_turn(&mut self, standing: &mut Standing) -> Result<(), Error> {
        let oven = self.oven;
        let swept = self.sweeps.as_ref().filter(|sweeps| sweeps.can_widen()).map_or(u64::MAX, Sweeps::work);
        match &mut self.stage {
            Stage::Counting => {
                self.stage = Stage::LevelLps;
                standing.raise(Waste::new(oven, &self.bounds.limits(oven)).bound());
                self.restart_sweeps(|this| this.bounds.prices(oven));
                self.pack(standing)?;
            }
            Stage::LevelLps => {
                self.stage = Stage::CoarseLp;
                self.bounds = LevelBounds::by_lp(oven, &self.options)?;
                standing.raise(Waste::new(oven, &self.bounds.limits(oven)).bound());
            }
            Stage::CoarseLp => self.approach_root(standing)?,
            Stage::Root(master) if master.work().saturating_sub(ROOT_START) / ROOT_LEAD < swept => {
                let work = master.work() * 5 / 4 + 10 * LEAST_TURN;
                let generated = master.solve(Goal { cutoff: standing.value, work, ..Goal::default() })?;
                standing.raise(generated.bound);
                if generated.is_final && !standing.is_closed() {
                    self.leave_root(standing)?;
                }
            }
            Stage::Tree(tree) if self.flow.is_some_and(|(_, work)| work < tree.work()) => {
                self.search_flow(standing)
            }
            Stage::Tree(tree) => match &mut self.sweeps {
                Some(sweeps) if tree.work() >= swept && self.run.settings.threads > 1 => {
                    side_by_side(sweeps, tree, &self.options, standing)?;
                }
                Some(sweeps) if tree.work() >= swept => sweeps.sweep(standing)?,
                sweeps => {
                    let beam = sweeps.as_ref().map(Sweeps::beam);
                    tree.advance(tree.work() * 5 / 4 + LEAST_TURN, beam.as_deref(), standing)?;
                }
            },
            Stage::Root(_) | Stage::Over => self.pack(standing)?,
        }
        Ok(())
    }

    /// Looks for batches without an LP.
    fn pack(&mut self, standing: &mut Standing) -> Result<(), Error> {
        if self.has_blocks() {
            solve_blocks(self.run, self.oven, self.block_turns, standing);
            self.block_turns = self.block_turns.saturating_mul(3);
        }
        self.sweeps.as_mut().map_or(Ok(()), |sweeps| sweeps.sweep(standing))
    }

    /// Starts the search over batches again, narrow, with prices that rank its states better.
    fn restart_sweeps(&mut self, prices: impl FnOnce(&Self) -> Prices) {
        if self.oven.job_count() <= beam::MOST_JOBS {
            let beam = Beam::new(self.run, self.oven, &self.bounds, prices(self), self.options.stop.clone());
            self.sweeps = Some(Sweeps::new(beam, self.bounds.limits(self.oven)));
        }
    }

    fn approach_root(&mut self, standing: &mut Standing) -> Result<(), Error> {
        let oven = self.oven;
        if let Some(prices) = interpolated_prices(oven, &self.options)? {
            standing.raise(prices.bound(oven, &oven.counts(), &[], &self.bounds.limits(oven)));
            self.restart_sweeps(|_| prices);
            self.sweeps.iter_mut().try_for_each(|sweeps| sweeps.sweep(standing))?;
        }
        self.stage = match oven.kinds.len() + oven.levels.len() {
            0..=MOST_ROWS => Stage::Root(Box::new(Master::new(oven, &standing.loads, &self.options)?)),
            _ => Stage::Over,
        };
        Ok(())
    }

    /// The LP's prices without bounds on the totals rank the search's states; with them, they prune it.
    fn leave_root(&mut self, standing: &mut Standing) -> Result<(), Error> {
        let Stage::Root(mut master) = std::mem::replace(&mut self.stage, Stage::Over) else { return Ok(()) };
        self.restart_sweeps(|this| Prices::of_jobs(this.oven, master.prices.jobs.clone()));
        master.set_limits(&self.bounds.limits(self.oven));
        standing.raise(master.solve(Goal { cutoff: standing.value, ..Goal::default() })?.bound);
        self.sweeps.iter_mut().for_each(|sweeps| sweeps.prune_with(master.prices.clone()));
        self.stage = Stage::Tree(Box::new(Tree::new(*master, self.run.random(2))));
        Ok(())
    }

    /// The flow model's cuts, and its branching on single arcs, close gaps that the totals alone leave.
    fn search_flow(&mut self, standing: &mut Standing) {
        let Some((nodes, work)) = self.flow.take() else { return };
        let mut options = self.options.clone();
        options.node_limit = Some(nodes);
        match search::<CumulativeFlow>(self.run, self.oven, &options, standing) {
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

/// Runs one sweep, and the tree on another thread for as long as that takes.
fn side_by_side(
    sweeps: &mut Sweeps<'_>,
    tree: &mut Tree<'_>,
    options: &Options,
    standing: &mut Standing,
) -> Result<(), Error> {
    let (beam, is_swept, mut other) = (sweeps.beam(), AtomicBool::new(false), standing.clone());
    let stop_if_closed =
        |standing: &Standing| standing.is_closed().then(|| options.stop.interrupt()).is_some();
    let sweep = || {
        let result = catching(|| sweeps.sweep(standing));
        stop_if_closed(standing);
        is_swept.store(true, Ordering::Relaxed);
        result
    };
    let branch = || {
        while !is_swept.load(Ordering::Relaxed) && !stop_if_closed(&other) {
            tree.advance(tree.work() + LEAST_TURN, Some(&beam), &mut other)?;
        }
        Ok(())
    };
    let (swept, branched) = rayon::join(sweep, branch);
    standing.merge(other);
    swept.and(branched)
}

/// Solves blocks of jobs of similar times apart, with so many turns each. Little is lost at the seams.
fn solve_blocks(run: &Run<'_>, oven: &Oven, turns: u32, standing: &mut Standing) {
    let jobs: Vec<_> = oven.counts().into_iter().enumerate().collect();
    let solve = |block: &[(usize, i64)]| {
        let part = Part::new(oven, block);
        let mut standing = Standing::new(&part.oven, first_fit(&part.oven, part.oven.counts()), 0);
        if !run.is_done() {
            let mut portfolio = Portfolio::new(run, &part.oven);
            (0..turns).all(|_| portfolio.advance(&mut standing));
        }
        part.lift(&standing.loads).collect::<Vec<_>>()
    };
    standing.offer(oven, jobs.par_chunks(BLOCK_KINDS).flat_map_iter(solve).collect());
}
