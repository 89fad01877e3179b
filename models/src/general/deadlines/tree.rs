//! The tree, in short steps. Each closed node keeps its own bound, so the tree's bound rests on no cutoff.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ovenbird_solver::{Options, Stop};

use super::branching::{Brancher, Sides};
use super::cuts;
use super::dive::{Dive, Progress};
use super::master::{Master, ZERO};
use super::problem::{Batch, Problem};
use super::restrictions::{Decision, Restrictions};
use crate::Error;

const ROOT_CUT_ROUNDS: u32 = 20;
const NODE_CUT_ROUNDS: u32 = 1;
/// A child comes next if its bound is within this share of the gap from the least.
const PLUNGE_SHARE: f64 = 0.3;
/// A dive begins while dives have had no more than this share of the nodes' work.
const DIVE_SHARE: f64 = 0.25;
/// This keeps the memory to some tens of megabytes.
const MOST_OPEN_NODES: usize = 30_000;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Node {
    bound: i64,
    /// The value that strong branching expects, in hundredths of a step.
    estimate: i64,
    decisions: Vec<Decision>,
}

/// The node whose LP is loaded.
struct Visit {
    node: Node,
    restrictions: Restrictions,
    cut_rounds: u32,
}

pub(super) struct Tree {
    master: Master,
    brancher: Brancher,
    open: BinaryHeap<Reverse<Node>>,
    visit: Option<Visit>,
    /// The least bound of the closed nodes.
    closed: i64,
    has_solved_root: bool,
    may_dive: bool,
    dive: Option<Dive>,
    dive_work: u64,
}

impl Tree {
    pub(super) fn new(problem: &Problem, options: &Options, may_dive: bool) -> Result<Self, Error> {
        Ok(Self {
            master: Master::new(problem, options)?,
            brancher: Brancher::default(),
            open: BinaryHeap::from([Reverse(Node { bound: 0, estimate: 0, decisions: Vec::new() })]),
            visit: None,
            closed: i64::MAX,
            has_solved_root: false,
            may_dive,
            dive: None,
            dive_work: 0,
        })
    }

    pub(super) fn work(&self) -> u64 {
        self.master.work() + self.dive_work
    }

    /// No schedule has a lower largest lateness.
    pub(super) fn bound(&self) -> i64 {
        let nodes = self
            .open
            .peek()
            .map(|node| &node.0)
            .into_iter()
            .chain(self.visit.as_ref().map(|visit| &visit.node));
        nodes.map(|node| node.bound).fold(self.closed, i64::min)
    }

    /// Whether column generation has converged at least once.
    pub(super) fn has_solved_root(&self) -> bool {
        self.has_solved_root
    }

    pub(super) fn is_finished(&self) -> bool {
        (self.visit.is_none() && self.open.is_empty()) || self.open.len() > MOST_OPEN_NODES
    }

    /// Does a little of the search for a schedule below the cutoff. Returns the batches of any that it meets.
    pub(super) fn step(
        &mut self,
        problem: &Problem,
        cutoff: i64,
        stop: &Stop,
    ) -> Result<Option<Vec<Batch>>, Error> {
        if let Some(mut dive) = self.dive.take() {
            let before = dive.work();
            let progress = dive.step(problem, cutoff, stop)?;
            self.dive_work += dive.work() - before;
            match progress {
                Progress::GoesOn => self.dive = Some(dive),
                Progress::Failed => {}
                Progress::Found(batches) => return Ok(Some(batches)),
            }
            return Ok(None);
        }
        let Some(Visit { node, restrictions, cut_rounds }) = &mut self.visit else {
            match self.open.pop() {
                Some(Reverse(node)) if node.bound < cutoff => self.enter(problem, node)?,
                Some(Reverse(node)) => self.closed = self.closed.min(node.bound),
                None => {}
            }
            return Ok(None);
        };
        let (bound, is_solved) = self.master.solve(problem, restrictions, cutoff, stop)?;
        node.bound = node.bound.max(bound);
        self.has_solved_root |= is_solved;
        if node.bound >= cutoff {
            self.close();
            return Ok(None);
        }
        if !is_solved {
            return Ok(None);
        }
        let support = self.master.support();
        if *cut_rounds > 0 {
            *cut_rounds -= 1;
            let last = self.master.weights(problem).iter().rposition(|&weight| weight > ZERO).unwrap_or(0);
            let cuts = cuts::separate(problem, &support, last);
            self.master.other_work += 2 * problem.jobs.len().pow(2) as u64;
            if !cuts.is_empty() {
                if node.decisions.is_empty() {
                    self.master.drop_idle_rows();
                }
                return self.master.add_counts(&cuts, true).map(|()| None);
            }
        }
        match self.brancher.choose(problem, &mut self.master, restrictions, cutoff)? {
            Some(sides) => self.branch(problem, sides, cutoff)?,
            None => self.close(),
        }
        Ok(problem.round(&support))
    }

    fn enter(&mut self, problem: &Problem, node: Node) -> Result<(), Error> {
        let restrictions = Restrictions::new(problem, &node.decisions);
        let cut_rounds = if node.decisions.is_empty() { ROOT_CUT_ROUNDS } else { NODE_CUT_ROUNDS };
        let visit = self.visit.insert(Visit { node, restrictions, cut_rounds });
        self.master.drop_idle_rows();
        self.master.restrict(&visit.restrictions)
    }

    fn close(&mut self) {
        self.closed = self.visit.take().map_or(self.closed, |visit| self.closed.min(visit.node.bound));
    }

    fn branch(&mut self, problem: &Problem, mut sides: Sides, cutoff: i64) -> Result<(), Error> {
        let least = self.bound();
        let Some(Visit { node, restrictions, .. }) = self.visit.take() else { return Ok(()) };
        if self.may_dive && self.dive_work as f64 <= DIVE_SHARE * self.master.work() as f64 {
            self.dive = Some(Dive::new(self.master.clone(), restrictions));
        }
        sides.sort_by(|one, other| one.1.total_cmp(&other.1));
        let [first, second] = sides.map(|(decision, value)| Node {
            bound: node.bound,
            estimate: (100.0 * value * problem.unit) as i64,
            decisions: [&node.decisions[..], &[decision]].concat(),
        });
        self.open.push(Reverse(second));
        if (node.bound - least) as f64 <= PLUNGE_SHARE * (cutoff - least) as f64 {
            return self.enter(problem, first);
        }
        self.open.push(Reverse(first));
        Ok(())
    }
}
