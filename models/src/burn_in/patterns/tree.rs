//! Branching on the totals N_t. Once they are whole the makespan is known, and what is left is a question of
//! packing, which a dive may answer with yes and the search over batches either way.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use ordered_float::OrderedFloat;

use super::dive::{dive, whole_solution};
use super::master::{Goal, Master};
use super::prices::Limits;
use super::{WHOLE, is_whole};
use crate::Error;
use crate::burn_in::beam::Beam;
use crate::burn_in::standing::Standing;
use crate::burn_in::waste::Waste;
use crate::run::Random;

/// The first search over batches at a node keeps this many states a layer, divided by the number of jobs.
const FIRST_STATES: usize = 8_000;
/// Until it is tried, a branch is expected to gain the level's drop. That guess weighs as much as so many trials.
const GUESS_WEIGHT: f64 = 0.3;

#[derive(Clone, Default)]
struct Node {
    /// Levels with their least and most totals. Later entries override earlier ones.
    changes: Vec<(usize, i64, i64)>,
    bound: i64,
    /// The LP's objective, here or at the parent.
    objective: f64,
    /// The level and direction of the last branch, and how far it moved the total.
    branch: Option<(usize, usize, f64)>,
    /// How often packing has been tried here without an answer.
    attempts: u32,
}

pub(in crate::burn_in) struct Tree<'a> {
    master: Master<'a>,
    root: Limits,
    /// By attempts, promise and age.
    open: BTreeMap<(u32, OrderedFloat<f64>, Reverse<u64>), Node>,
    shelved: u64,
    /// The child to plunge into.
    next: Option<Node>,
    /// By level and direction, the sum of the gains for each unit of distance, and their number.
    gains: Vec<[(f64, f64); 2]>,
    other_work: u64,
    random: Random,
}

impl<'a> Tree<'a> {
    /// The master's limits must hold for every schedule.
    pub(in crate::burn_in) fn new(master: Master<'a>, random: Random) -> Self {
        Self {
            root: master.limits.clone(),
            open: BTreeMap::new(),
            shelved: 0,
            next: Some(Node::default()),
            gains: vec![[(0.0, 0.0); 2]; master.oven.levels.len()],
            other_work: 0,
            random,
            master,
        }
    }

    pub(in crate::burn_in) fn work(&self) -> u64 {
        self.master.work() + self.other_work
    }

    /// Visits nodes until its work has reached `end`, and raises the bound.
    pub(in crate::burn_in) fn advance(
        &mut self,
        end: u64,
        beam: Option<&Beam<'_>>,
        standing: &mut Standing,
    ) -> Result<(), Error> {
        let mut result = Ok(false);
        while result.is_ok() && self.work() < end && !standing.is_closed() {
            let Some(mut node) = self.next.take().or_else(|| Some(self.open.pop_first()?.1)) else { break };
            if node.bound < standing.value {
                result = self.visit(&mut node, beam, standing);
                if result != Ok(false) {
                    self.shelved += 1;
                    let promise = OrderedFloat(node.objective.max(node.bound as f64 - 0.5));
                    self.open.insert((node.attempts, promise, Reverse(self.shelved)), node);
                }
            }
        }
        self.open.retain(|_, node| node.bound < standing.value);
        standing.raise(self.open.values().chain(&self.next).map(|node| node.bound).min().unwrap_or(i64::MAX));
        result.map(drop)
    }

    /// Returns whether the node, as changed, is still open.
    fn visit(
        &mut self,
        node: &mut Node,
        beam: Option<&Beam<'_>>,
        standing: &mut Standing,
    ) -> Result<bool, Error> {
        let (oven, mut limits) = (self.master.oven, self.root.clone());
        for &(level, least, most) in &node.changes {
            (limits.least[level], limits.most[level]) = (least, most);
        }
        let waste = Waste::new(oven, &limits);
        self.other_work += waste.work();
        node.bound = node.bound.max(waste.bound());
        if node.bound < standing.value {
            self.master.set_limits(&limits);
            node.bound =
                node.bound.max(self.master.solve(Goal { cutoff: standing.value, ..Goal::default() })?.bound);
            self.learn(node, self.master.objective().min(standing.value as f64));
        }
        if node.bound >= standing.value {
            return Ok(false);
        }
        let totals = self.master.totals();
        let fractional = (0..totals.len()).filter(|&level| !is_whole(totals[level]));
        let score = |&level: &usize| {
            OrderedFloat(self.expected_gains(level).iter().map(|gain| gain.max(WHOLE)).product::<f64>())
        };
        if let Some(level) = fractional.max_by_key(score) {
            let ([down, up], total) = (self.expected_gains(level), totals[level]);
            self.split(node, level, total, usize::from(up <= down));
            return Ok(true);
        }
        // Whole totals that cost less than the waste allows are split where the waste needs more.
        let needed = waste.totals(oven, &limits).filter(|_| waste.bound() as f64 > node.objective + 0.5);
        let mut short = needed.iter().flatten().zip(totals).enumerate();
        if let Some((level, (_, &total))) = short.find(|&(_, (&needed, total))| needed > total.round() as i64)
        {
            self.split(node, level, total.round(), 1);
            return Ok(true);
        }
        self.pack(node, beam, standing)?;
        Ok(node.bound < standing.value)
    }

    fn learn(&mut self, node: &mut Node, objective: f64) {
        if let Some((level, direction, distance)) = node.branch.take() {
            let (sum, count) = &mut self.gains[level][direction];
            (*sum, *count) = (*sum + (objective - node.objective).max(0.0) / distance, *count + 1.0);
        }
        node.objective = objective;
    }

    fn expected_gains(&self, level: usize) -> [f64; 2] {
        let (fraction, drop) =
            (self.master.totals()[level].fract(), self.master.oven.levels[level].drop as f64);
        [0, 1].map(|direction| {
            let (sum, count) = self.gains[level][direction];
            (sum + GUESS_WEIGHT * drop) / (count + GUESS_WEIGHT) * (fraction - direction as f64).abs()
        })
    }

    /// Plunges into the child in one direction, 0 for down and 1 for up, and turns the node into the other.
    fn split(&mut self, node: &mut Node, level: usize, total: f64, first: usize) {
        let Limits { least, most } = &self.master.limits;
        let ranges = [(least[level], total as i64), (total as i64 + 1, most[level])];
        let child = |direction: usize| {
            let mut child = Node { attempts: 0, ..node.clone() };
            child.changes.push((level, ranges[direction].0, ranges[direction].1));
            child.branch =
                (!is_whole(total)).then(|| (level, direction, (total.fract() - direction as f64).abs()));
            child
        };
        (self.next, *node) = (Some(child(first)), child(1 - first));
    }

    /// Tries to settle a node whose totals are whole, with more effort at each attempt, half of it on dives.
    fn pack(
        &mut self,
        node: &mut Node,
        beam: Option<&Beam<'_>>,
        standing: &mut Standing,
    ) -> Result<(), Error> {
        let oven = self.master.oven;
        whole_solution(&self.master).into_iter().for_each(|loads| standing.offer(oven, loads));
        let mut diving_ends = self.other_work + 1;
        if let Some(beam) = beam.filter(|_| node.bound < standing.value) {
            let width = FIRST_STATES.div_ceil(oven.job_count() as usize) << (2 * node.attempts).min(24);
            let (bound, work) = beam.search(&self.master.prices, &self.master.limits, width, standing)?;
            node.bound = node.bound.max(bound);
            self.other_work += work;
            diving_ends = self.other_work + work + 1;
        }
        while self.other_work < diving_ends && node.bound < standing.value {
            self.other_work += dive(&self.master, standing, &mut self.random)?;
        }
        node.attempts += 1;
        Ok(())
    }
}
