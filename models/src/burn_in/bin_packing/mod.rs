//! Branch-price-and-cut for an oven with one time, which is bin packing.
//!
//! It asks whether the jobs fit as few batches as the bound allows. The search is depth-first, and branches on
//! whether two items share a batch (Ryan and Foster). A packing is optimal, and a finished tree raises the bound.

mod branching;
mod cuts;
mod items;
mod node;
mod pricing;

use ovenbird_solver::Options;

use self::branching::{Brancher, Sizes, sizes};
use self::items::Pattern;
use self::node::Node;
use self::pricing::Pricer;
use super::first_fit::first_fit;
use super::incumbent::Incumbent;
use super::oven::Oven;
use super::packing::Load;
use super::patterns::{Master, WHOLE, is_whole};
use super::rules::PAIR_BRANCHING;
use crate::Error;
use crate::run::Run;

/// The sums in `pricing.rs` are exact up to this.
const MOST_JOBS: i64 = 1_000;
/// About what an open node takes for each kind. There is at most one for each job.
const BYTES_PER_KIND: u64 = 3_000;
const MOST_BYTES: u64 = 1_000_000_000;
const ROOT_CUT_ROUNDS: usize = 10;
const NODE_CUT_ROUNDS: usize = 2;

pub(super) struct PackingTree<'a> {
    oven: &'a Oven,
    options: Options,
    /// The root's first columns.
    start: Vec<Pattern>,
    /// The batches that the open nodes are to fit.
    batches: i64,
    /// Each with the pair that made it, unless it is the root.
    open: Vec<(Node<'a>, Option<Sizes>)>,
    pricer: Pricer,
    brancher: Brancher,
    may_round: bool,
}

impl<'a> PackingTree<'a> {
    pub(super) fn suits(run: &Run<'_>, oven: &Oven) -> bool {
        // The families' trees are open side by side, so they share the memory by their jobs.
        let share = oven.job_count() as f64 / run.instance.job_count() as f64;
        let memory = (share * (run.settings.memory_limit / 4).min(MOST_BYTES) as f64) as u64;
        oven.levels.len() == 1
            && oven.job_count() <= MOST_JOBS
            && oven.job_count() as u64 * oven.kinds.len() as u64 * BYTES_PER_KIND <= memory
    }

    /// Starts from the patterns of an LP of the same oven.
    pub(super) fn new(run: &Run<'_>, master: &Master<'a>) -> Self {
        let copies = |&(kind, copies): &(usize, i64)| std::iter::repeat_n(kind, copies as usize);
        Self {
            oven: master.pricing.oven,
            options: master.options.clone(),
            start: master.pool.columns().map(|(kinds, _)| kinds.iter().flat_map(copies).collect()).collect(),
            batches: 0,
            open: Vec::new(),
            pricer: Pricer::default(),
            brancher: Brancher::new(run.random(3)),
            may_round: run.uses_heuristics(),
        }
    }

    pub(super) fn work(&self) -> u64 {
        self.pricer.work
    }

    /// Visits nodes until `must_pause` says so, given the work so far. After an error the tree is of no more use.
    pub(super) fn advance(
        &mut self,
        must_pause: impl Fn(u64) -> bool,
        incumbent: &mut Incumbent,
    ) -> Result<(), Error> {
        let (oven, time) = (self.oven, self.oven.levels[0].time);
        let by_volume = ((oven.volume() - 1) / i128::from(oven.capacity)) as i64 + 1;
        incumbent.raise_bound(by_volume * time);
        while !incumbent.is_closed() && !must_pause(self.work()) {
            let batches = (incumbent.bound - 1) / time + 1;
            incumbent.raise_bound(batches * time);
            if batches > self.batches {
                self.open = vec![(Node::root(oven, batches, &self.start, &self.options)?, None)];
                self.batches = batches;
            }
            match self.open.pop() {
                _ if incumbent.is_closed() => {}
                _ if self.options.stop.is_due() => return Err(Error::Stopped),
                Some((node, made_by)) => self.visit(node, made_by, incumbent)?,
                None => incumbent.raise_bound((batches + 1) * time),
            }
        }
        Ok(())
    }

    /// Refutes a node, packs it, or opens its children.
    fn visit(
        &mut self,
        mut node: Node<'a>,
        made_by: Option<Sizes>,
        incumbent: &mut Incumbent,
    ) -> Result<(), Error> {
        let cut_rounds = if made_by.is_none() { ROOT_CUT_ROUNDS } else { NODE_CUT_ROUNDS };
        if !node.solve(cut_rounds, &mut self.pricer)? {
            made_by.into_iter().for_each(|sizes| self.brancher.note_failure(sizes));
            return Ok(());
        }
        let (oven, used) = (self.oven, node.used());
        if self.may_round || used.iter().all(|&(_, value)| is_whole(value)) {
            incumbent.offer(oven, rounded(oven, &node, &used));
        }
        if incumbent.is_closed() {
            return Ok(());
        }
        if let Some(pair) = self.brancher.choose(&node.items, &used, oven.capacity) {
            let (mut apart, made_by) = (node.clone(), Some(sizes(&node.items, pair)));
            apart.separate(pair);
            node.merge(pair)?;
            self.open.extend((!oven.pruning.overdoes(PAIR_BRANCHING)).then_some((apart, made_by)));
            self.open.push((node, made_by));
        } else {
            // No two items can share a batch, so this is the node's only packing.
            let alone = |item: usize| node.items.load(&[item], node.items.0[item].count);
            incumbent.offer(oven, node.items.left().map(alone).collect());
        }
        Ok(())
    }
}

/// The patterns that the LP uses more than half, and first fit for the rest.
fn rounded(oven: &Oven, node: &Node<'_>, used: &[(&Pattern, f64)]) -> Vec<Load> {
    let (mut left, mut loads) = (oven.counts(), Vec::new());
    for &(pattern, value) in used {
        let mut load = node.items.load(pattern, (value + 0.5 - WHOLE) as i64);
        load.repeat =
            load.kinds.iter().map(|&(kind, copies)| left[kind] / copies).fold(load.repeat, i64::min);
        if load.repeat > 0 {
            load.take_from(&mut left);
            loads.push(load);
        }
    }
    loads.extend(first_fit(oven, left));
    loads
}
