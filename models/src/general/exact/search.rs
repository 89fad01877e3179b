//! A beam search that appends one batch at a time, always to the machine that is free first.
//!
//! A partial plan goes if its bound reaches the cutoff, or if another dominates it. If a layer is still too wide,
//! only its best go on, and the search is a heuristic with a bound.

use rustc_hash::FxHashMap;

use super::expansion::{Expansion, Timing};
use super::guide::Guide;
use super::item_set::ItemSet;
use super::tables::Tables;
use super::task::{CLOSED, IndexedState, Task, is_open};
use crate::general::plant::{Cost, Form, Tally};
use crate::run::Run;
use crate::search::beam::Beam;
use crate::search::rounding::safe_ceil;

/// The limits and the stop are looked at after this much work.
const WORK_BETWEEN_CHECKS: u64 = 20_000;
/// Until a node is admitted, it is taken to have this share of the guide's penalty on its parent.
const INHERITED_PENALTY: f64 = 0.8;
/// The end of a chain of nodes.
pub(super) const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub(super) left: ItemSet,
    pub(super) tally: Tally,
    parent: u32,
    /// The place in the task of the machine that it gave a batch to, or closed.
    machine: u16,
    /// The node before it with the same items left.
    pub(super) same_items: u32,
    pub(super) is_dominated: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub(super) width: usize,
    pub(super) work: u64,
    pub(super) nodes: usize,
}

/// What a search is for, if it cannot keep every node.
#[derive(Clone, Copy)]
pub(super) enum Aim<'a> {
    /// To the bound, no node is of use that ranks above a dropped one. So such a search soon dies out.
    Bound,
    /// A search with a guide gives no bound.
    Plan(Option<&'a Guide>),
    /// The best partial plan that keeps every open machine busy until this time, unless a whole one is found.
    Prefix(&'a Guide, i64),
}

pub(super) struct Outcome {
    /// The batches of each of the task's machines in the best plan found below the cutoff.
    pub(super) sequences: Option<Vec<Vec<Vec<usize>>>>,
    /// The cutoff at the end: the task's, or the cost of that plan.
    pub(super) cutoff: Cost,
    /// Whether no partial plan was dropped for lack of room or time.
    pub(super) is_complete: bool,
    /// Unless the objective is a largest lateness alone: no plan below the cutoff costs less.
    pub(super) least_dropped: Option<Cost>,
    pub(super) is_cut_short: bool,
    pub(super) is_out_of_room: bool,
}

pub(super) struct Search<'a> {
    pub(super) task: &'a Task<'a>,
    run: &'a Run<'a>,
    limits: Limits,
    guide: Option<&'a Guide>,
    /// What the children of the node being expanded inherit of the guide's penalty.
    penalty: f64,
    /// By the guide's period: the last node whose items were given a penalty then, and that penalty.
    penalties: Vec<(usize, f64)>,
    beam: Beam<f64>,
    pub(super) nodes: Vec<Node>,
    /// Each node's machines, sorted so that exchangeable ones line up.
    pub(super) states: Vec<IndexedState>,
    pub(super) tables: Tables,
    latest: FxHashMap<ItemSet, u32>,
    /// The layer being filled: what each node is sorted by, and the node.
    layer: Vec<(f64, u32)>,
    /// The layer admits no node from this on, having dropped a better one.
    threshold: f64,
    pub(super) cutoff: Cost,
    /// Ranks above this cannot lead below the cutoff.
    most_rank: f64,
    /// Whether a rank tells all that the exact bounds would.
    pub(super) goes_by_ranks: bool,
    best: Option<usize>,
    next_check: u64,
    is_cut_short: bool,
}

pub(super) fn search(run: &Run<'_>, task: &Task<'_>, aim: Aim<'_>, limits: Limits) -> Outcome {
    let (guide, until) = match aim {
        Aim::Bound => (None, i64::MAX),
        Aim::Plan(guide) => (guide, i64::MAX),
        Aim::Prefix(guide, until) => (Some(guide), until),
    };
    let mut search = Search {
        task,
        run,
        guide,
        penalty: 0.0,
        penalties: vec![(usize::MAX, 0.0); guide.map_or(0, Guide::periods)],
        limits: Limits { nodes: limits.nodes.min(NONE as usize / 2), ..limits },
        beam: Beam::new(limits.width),
        nodes: Vec::new(),
        states: Vec::new(),
        tables: Tables::default(),
        goes_by_ranks: false,
        latest: FxHashMap::default(),
        layer: Vec::new(),
        threshold: f64::INFINITY,
        cutoff: 0,
        most_rank: 0.0,
        best: None,
        next_check: 0,
        is_cut_short: false,
    };
    search.set_cutoff(task.cutoff);
    let left = (0..task.items.len()).fold(ItemSet::default(), ItemSet::flip);
    let mut states: Vec<IndexedState> = task.machines.iter().map(|own| own.state).enumerate().collect();
    search.admit(0, 0, left, task.outside, &mut states, (None, 0.0));
    let (mut expansion, mut timing) = (Expansion::default(), Timing::default());
    while !search.layer.is_empty() && !search.must_stop() {
        search.narrow();
        if !matches!(aim, Aim::Bound) {
            search.threshold = f64::INFINITY;
        }
        let earliest = search.take_earliest(until);
        if earliest.is_empty() {
            search.best = search.best.or(search.layer.first().map(|own| own.1 as usize));
            break;
        }
        for (_, node) in earliest {
            if !search.nodes[node as usize].is_dominated && !search.must_stop() {
                let (left, states) =
                    (search.nodes[node as usize].left, search.states_of(node as usize).to_vec());
                search.penalty = INHERITED_PENALTY * search.penalty_of(node as usize, left, &states);
                search.expand(node as usize, &mut expansion, &mut timing);
            }
        }
    }
    let Search { cutoff, is_cut_short, .. } = search;
    let dropped = search.beam.least_dropped();
    let is_bound = !is_cut_short && guide.is_none() && task.plant.form != Form::Maximum;
    Outcome {
        sequences: search.best.map(|node| search.sequences_of(node)),
        cutoff,
        is_complete: !is_cut_short && dropped.is_none(),
        least_dropped: dropped.filter(|_| is_bound).map(|rank| safe_ceil(rank, task.rank_error(cutoff))),
        is_cut_short,
        is_out_of_room: search.nodes.len() >= search.limits.nodes,
    }
}

impl Search<'_> {
    fn set_cutoff(&mut self, cutoff: Cost) {
        (self.cutoff, self.most_rank) =
            (cutoff, self.task.counted(cutoff - 1) + self.task.rank_error(cutoff));
        self.goes_by_ranks = self.task.plant.form == Form::Sum
            && self.task.prices.is_some()
            && self.task.rank_error(cutoff) < 0.5;
    }

    /// Takes the half of the layer that is furthest behind in time. A rank rises as a plan goes on, so if all went on
    /// at once, those with short batches would crowd out the others. Those that have reached `until` stay.
    fn take_earliest(&mut self, until: i64) -> Vec<(f64, u32)> {
        let mut layer = std::mem::take(&mut self.layer);
        let time = |own: &(f64, u32)| self.states_of(own.1 as usize).iter().map(|own| own.1.free).min();
        let mut times: Vec<_> = layer.iter().map(time).collect();
        self.task.charge(6 * layer.len());
        let middle = layer.len().saturating_sub(1) / 2;
        let latest = if times.is_empty() { None } else { *times.select_nth_unstable(middle).1 };
        let earliest = layer.extract_if(.., |own| time(own) <= latest.min(Some(until - 1))).collect();
        self.layer = layer;
        earliest
    }

    /// The guide's penalty on a node or on one of its children. Many children are free at the same time.
    fn penalty_of(&mut self, node: usize, left: ItemSet, states: &[IndexedState]) -> f64 {
        let Some(guide) = self.guide else { return 0.0 };
        let period = guide.period_of(states.iter().map(|own| own.1.free).min().unwrap_or(0));
        let Some(before) = self.nodes.get(node).map(|node| node.left) else {
            return guide.penalty(left, period);
        };
        if self.penalties[period].0 != node {
            self.task.charge(self.task.items.len() / 8);
            self.penalties[period] = (node, guide.penalty(before, period));
        }
        self.penalties[period].1 - guide.penalty_for(before.without(left), period)
    }

    /// The items that a node has run and its parent has not.
    pub(super) fn last_batch(&self, node: usize) -> ItemSet {
        self.nodes[self.nodes[node].parent as usize].left.without(self.nodes[node].left)
    }

    pub(super) fn must_stop(&mut self) -> bool {
        let work = self.task.work.get();
        if work >= self.next_check {
            self.next_check = work + WORK_BETWEEN_CHECKS;
            self.is_cut_short |=
                work >= self.limits.work || self.nodes.len() >= self.limits.nodes || self.run.is_done();
        }
        self.is_cut_short
    }

    /// Whether no node of this rank or more would be admitted.
    #[inline]
    pub(super) fn rejects(&self, rank: f64) -> bool {
        rank > self.most_rank || (rank + self.penalty >= self.threshold && self.task.sorts_by_rank())
    }

    pub(super) fn states_of(&self, node: usize) -> &[IndexedState] {
        &self.states[node * self.task.machines.len()..][..self.task.machines.len()]
    }

    /// Keeps the layer's best, and keeps worse ones out from now on.
    fn narrow(&mut self) {
        self.layer.retain(|&(_, node)| !self.nodes[node as usize].is_dominated);
        self.threshold =
            self.beam.narrow(&mut self.layer, |own| own.0, |own| own.0).unwrap_or(self.threshold);
    }

    /// The child in which the machine at `position` takes no more batches.
    pub(super) fn close(&mut self, parent: usize, position: usize) {
        let (node, mut states) = (self.nodes[parent], self.states_of(parent).to_vec());
        let (index, state) = (states[position].0, std::mem::replace(&mut states[position].1, CLOSED));
        if let Some(tail) = self.task.tail(index, state) {
            self.admit(parent, index, node.left, node.tally.join(tail), &mut states, (None, 0.0));
        }
    }

    /// Adds a node, unless it cannot beat the cutoff, is too poor for the layer or is dominated. Its rank is
    /// worked out here unless it is given, and then raised by [`Task::rise_after`].
    pub(super) fn admit(
        &mut self,
        parent: usize,
        machine: usize,
        left: ItemSet,
        tally: Tally,
        states: &mut [IndexedState],
        (rank, rise): (Option<f64>, f64),
    ) {
        let (task, number) = (self.task, self.nodes.len());
        let mut node = Node {
            left,
            tally,
            parent: parent as u32,
            machine: machine as u16,
            same_items: NONE,
            is_dominated: false,
        };
        if left == ItemSet::default() {
            let with_tail =
                |tally: Tally, &(index, state): &IndexedState| Some(tally.join(task.tail(index, state)?));
            let cost =
                states.iter().filter(is_open).try_fold(tally, with_tail).map(|tally| task.total(tally));
            let Some(cost) = cost.filter(|&cost| cost < self.cutoff) else { return };
            self.set_cutoff(cost);
            self.best = Some(number);
        } else {
            states.sort_unstable_by_key(|&(index, state)| (task.machines[index].class, state));
            let penalty = self.penalty_of(parent, left, states);
            let is_too_poor = |(rank, order): (f64, f64)| {
                rank + rise > self.most_rank || order + rise + penalty >= self.threshold
            };
            // The cheaper test comes first.
            if rank.is_some_and(|rank| is_too_poor((rank, rank))) {
                return;
            }
            node.same_items = self.latest.get(&left).copied().unwrap_or(NONE);
            if self.is_dominated(&node, states) {
                return;
            }
            let ranked =
                rank.map(|rank| (rank, rank)).or_else(|| task.rank(left, tally, states, self.cutoff));
            let Some((_, order)) = ranked.filter(|&ranked| !is_too_poor(ranked)) else { return };
            let order = order + rise + penalty;
            self.mark_dominated(&mut node, states);
            self.latest.insert(left, number as u32);
            self.layer.push((order, number as u32));
        }
        self.nodes.push(node);
        self.states.extend_from_slice(states);
        if self.beam.is_overfull(self.layer.len()) {
            self.narrow();
        }
    }

    fn sequences_of(&self, last: usize) -> Vec<Vec<Vec<usize>>> {
        let mut sequences = vec![Vec::new(); self.task.machines.len()];
        let path = std::iter::successors(Some(last), |&node| Some(self.nodes[node].parent as usize));
        for node in path.take_while(|&node| node > 0) {
            let batch: Vec<usize> =
                self.last_batch(node).members().map(|item| self.task.numbers[item]).collect();
            sequences[usize::from(self.nodes[node].machine)]
                .splice(0..0, (!batch.is_empty()).then_some(batch));
        }
        sequences
    }
}
