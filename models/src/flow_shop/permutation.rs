//! Branch-and-bound under the permutation rule.
//!
//! A node appends a batch to the front of the sequence. For the makespan it may instead put one before the
//! back, if that leaves fewer children. A node is dropped if one with the same jobs left was no later anywhere.

use rustc_hash::FxHashMap;

use super::bounds::Bounds;
use super::rules::{DOMINANCE, SHORTEST_TIME, STAGE_WORK};
use super::shop::{Cost, Sequence, Shop, advance, retreat};
use crate::Error;
use crate::run::Run;

/// The search is not tried with more possible batches, times jobs and stages, than this.
const MOST_BATCH_CELLS: usize = 20_000_000;
/// The nodes remembered for one set of jobs, and for all sets.
const MOST_PER_SET: usize = 64;
const MOST_REMEMBERED_TIMES: usize = 20_000_000;
const WORK_BETWEEN_STOP_CHECKS: u64 = 1 << 17;

#[derive(Clone, Default)]
struct Partial {
    /// No job that is left starts at a stage before this.
    front: Vec<i64>,
    /// The time needed after the jobs that are left have passed a stage.
    back: Vec<i64>,
    /// The weighted completion of the jobs placed.
    cost: Cost,
}

#[derive(Default)]
struct Node {
    partial: Partial,
    /// The batches of the jobs left are the first so many of [`Search::open`].
    open_count: usize,
    /// The bounds and batches of the children not yet tried, the best last.
    children: Vec<(Cost, u32)>,
    at_back: bool,
    /// The child being searched.
    current: Option<u32>,
}

/// How far a search has come.
pub(super) struct Outcome {
    /// The cutoff that it last used.
    pub(super) cutoff: Cost,
    /// A bound on the sequences that beat the cutoff. `None` if the search has ended, so that there are none.
    pub(super) least_open: Option<Cost>,
}

impl Outcome {
    pub(super) fn raise_bound(&self, run: &Run<'_>, shop: &Shop) {
        match self.least_open {
            Some(bound) => run.raise_bound_below(shop.unit * self.cutoff, shop.unit * bound),
            None => run.rule_out_below(shop.unit * self.cutoff),
        }
    }
}

pub(super) struct Search<'a> {
    shop: &'a Shop,
    bounds: &'a Bounds<'a>,
    /// Every set of jobs that fits, and its times by stage.
    batches: Sequence,
    times: Vec<i64>,
    open: Vec<u32>,
    is_left: Vec<bool>,
    path: Vec<Node>,
    spare: Vec<Node>,
    memo: FxHashMap<u128, Vec<Partial>>,
    remembered: usize,
    most_remembered: usize,
    work: u64,
}

impl<'a> Search<'a> {
    /// Returns `None` if the possible batches are too many.
    pub(super) fn new(run: &Run<'_>, shop: &'a Shop, bounds: &'a Bounds<'a>) -> Option<Self> {
        // Half the memory limit, in times of eight bytes.
        let room = usize::try_from(run.settings.memory_limit / 16).unwrap_or(usize::MAX);
        let most = MOST_BATCH_CELLS.min(room) / (shop.jobs * shop.stages.max(8));
        let (mut batches, mut next): (Sequence, _) = ((0..shop.jobs).map(|job| vec![job]).collect(), 0);
        while next < batches.len() {
            let (batch, room) = (batches[next].clone(), shop.room(&batches[next]));
            let fitting = (batch[batch.len() - 1] + 1..shop.jobs).filter(|&job| shop.sizes[job] <= room);
            batches.extend(fitting.map(|job| [batch.as_slice(), &[job]].concat()));
            next += 1;
            if batches.len() > most {
                return None;
            }
        }
        let times =
            batches.iter().flat_map(|batch| (0..shop.stages).map(|k| shop.batch_time(batch, k))).collect();
        let partial = Partial { front: vec![0; shop.stages], back: vec![0; shop.stages], cost: 0 };
        let root = Node { partial, open_count: batches.len(), ..Node::default() };
        let mut search = Self {
            shop,
            bounds,
            open: (0..batches.len() as u32).collect(),
            batches,
            times,
            is_left: vec![true; shop.jobs],
            path: Vec::new(),
            spare: Vec::new(),
            memo: FxHashMap::default(),
            remembered: 0,
            most_remembered: MOST_REMEMBERED_TIMES.min(room),
            work: 0,
        };
        search.expand(root, shop.cutoff(run));
        Some(search)
    }

    fn times(&self, batch: u32) -> &[i64] {
        &self.times[batch as usize * self.shop.stages..][..self.shop.stages]
    }

    fn mark(&mut self, batch: u32, is_left: bool) {
        self.batches[batch as usize].iter().for_each(|&job| self.is_left[job] = is_left);
    }

    /// Goes on for about `budget` times visited.
    pub(super) fn search(&mut self, run: &Run<'_>, budget: u64) -> Result<Outcome, Error> {
        let (until, mut next_check) = (self.work.saturating_add(budget), 0);
        let mut cutoff = self.shop.cutoff(run);
        while let Some(mut node) = self.path.pop() {
            node.current.take().inspect(|&batch| self.mark(batch, true));
            if self.work >= next_check {
                (cutoff, next_check) = (self.shop.cutoff(run), self.work + WORK_BETWEEN_STOP_CHECKS);
                if self.work >= until || run.is_done() {
                    self.path.push(node);
                    break;
                }
            }
            let Some((_, batch)) = node.children.pop().filter(|&(bound, _)| bound < cutoff) else {
                self.spare.push(node);
                continue;
            };
            let mut child = self.spare.pop().unwrap_or_default();
            self.place(&node.partial, batch, node.at_back, &mut child.partial);
            (child.open_count, node.current) = (node.open_count, Some(batch));
            self.mark(batch, false);
            self.path.push(node);
            if self.is_left.contains(&true) {
                self.expand(child, cutoff);
            } else {
                self.shop.offer_sequence(run, &self.sequence())?;
                cutoff = self.shop.cutoff(run);
            }
        }
        let waiting = self.path.iter().filter_map(|node| node.children.last());
        Ok(Outcome { cutoff, least_open: waiting.map(|&(bound, _)| bound).min() })
    }

    fn sequence(&self) -> Sequence {
        let (front, back) =
            (self.path.iter().filter(|node| !node.at_back), self.path.iter().filter(|node| node.at_back));
        front
            .chain(back.rev())
            .filter_map(|node| node.current)
            .map(|batch| self.batches[batch as usize].clone())
            .collect()
    }

    fn place(&self, parent: &Partial, batch: u32, at_back: bool, child: &mut Partial) {
        child.front.clone_from(&parent.front);
        child.back.clone_from(&parent.back);
        if at_back {
            retreat(&mut child.back, self.times(batch));
        } else {
            advance(&mut child.front, self.times(batch));
        }
        let end = Cost::from(child.front[self.shop.stages - 1]);
        child.cost = parent.cost + self.shop.weight(&self.batches[batch as usize]) * end;
    }

    /// Lists a node's children, and puts it on the path.
    fn expand(&mut self, mut node: Node, cutoff: Cost) {
        self.work += (4 * self.shop.jobs * self.shop.stages) as u64;
        self.tighten(&mut node.partial);
        node.children.clear();
        if !self.is_dominated(&node.partial) {
            let open_count = std::mem::take(&mut node.open_count);
            for index in 0..open_count {
                if self.batches[self.open[index] as usize].iter().all(|&job| self.is_left[job]) {
                    self.open.swap(index, node.open_count);
                    node.open_count += 1;
                }
            }
            self.work += (open_count + 2 * node.open_count * self.shop.stages) as u64;
            match self.shop.weights {
                None => self.list_for_makespan(&mut node, cutoff as i64),
                Some(_) => self.list_for_weighted_completion(&mut node, cutoff),
            }
            node.children.sort_unstable_by(|a, b| b.cmp(a));
        }
        self.path.push(node);
    }

    /// Whichever batch comes next or last takes at least the shortest time left at each stage.
    fn tighten(&self, Partial { front, back, .. }: &mut Partial) {
        let pruning = self.shop.pruning;
        if !pruning.applies(SHORTEST_TIME) {
            return;
        }
        let shortest = |stage: usize| {
            self.bounds.shortest(stage, |job| self.is_left[job]) + i64::from(pruning.overdoes(SHORTEST_TIME))
        };
        for stage in 1..self.shop.stages {
            front[stage] = front[stage].max(front[stage - 1] + shortest(stage - 1));
        }
        for stage in (1..self.shop.stages).rev().filter(|_| self.shop.weights.is_none()) {
            back[stage - 1] = back[stage - 1].max(back[stage] + shortest(stage));
        }
    }

    /// Remembers the node if no earlier one is as good. Single jobs under the makespan gain too little by it.
    fn is_dominated(&mut self, partial: &Partial) -> bool {
        let shop = self.shop;
        let gains_little = shop.most_in_batch == 1 && shop.weights.is_none();
        if shop.jobs > u128::BITS as usize || gains_little || !shop.pruning.applies(DOMINANCE) {
            return false;
        }
        let left = || (0..shop.jobs).filter(|&job| self.is_left[job]);
        let weight_left: Cost = left().map(|job| shop.weight(&[job])).sum();
        let lag = |a: &[i64], b: &[i64]| a.iter().zip(b).map(|(a, b)| a - b).max().unwrap_or(0);
        let excused = i64::from(shop.pruning.overdoes(DOMINANCE));
        let dominates = |a: &Partial, b: &Partial| match shop.weights {
            None => lag(&a.front, &b.front) + lag(&a.back, &b.back) <= excused,
            Some(_) => {
                a.cost + weight_left * Cost::from(lag(&a.front, &b.front)) <= b.cost + Cost::from(excused)
            }
        };
        let key = left().fold(0, |key, job| key | 1 << job);
        if self.remembered > self.most_remembered {
            (self.memo, self.remembered) = Default::default();
        }
        let earlier = self.memo.entry(key).or_default();
        self.work += (2 * earlier.len() * shop.stages) as u64;
        if earlier.iter().any(|other| dominates(other, partial)) {
            return true;
        }
        earlier.retain(|other| !dominates(partial, other));
        if earlier.len() < MOST_PER_SET {
            earlier.push(partial.clone());
            self.remembered += 2 * shop.stages + 16;
        }
        false
    }

    /// Once a child's batch starts at a stage, all the work left there is still to do. So one pass bounds a child.
    fn list_for_makespan(&self, node: &mut Node, cutoff: i64) {
        let Partial { front, back, .. } = &node.partial;
        let work: Vec<i64> =
            (0..self.shop.stages).map(|stage| self.bounds.work(stage, |job| self.is_left[job])).collect();
        let step = |(ready, bound): (i64, i64), near: i64, time: i64, work: i64, far: i64| {
            let start = ready.max(near);
            let work = if self.shop.pruning.applies(STAGE_WORK) { work } else { time };
            (start + time, bound.max(start + work + far))
        };
        let mut at_back = Vec::new();
        for &batch in &self.open[..node.open_count] {
            let stages = || front.iter().zip(self.times(batch)).zip(&work).zip(back);
            let (_, forward) = stages().fold((0, 0), |so_far, (((&f, &t), &w), &b)| step(so_far, f, t, w, b));
            let (_, backward) =
                stages().rev().fold((0, 0), |so_far, (((&f, &t), &w), &b)| step(so_far, b, t, w, f));
            node.children.extend((forward < cutoff).then_some((forward.into(), batch)));
            at_back.extend((backward < cutoff).then_some((backward.into(), batch)));
        }
        let slack = |children: &[(Cost, u32)]| {
            children.iter().map(|(bound, _)| Cost::from(cutoff) - bound).sum::<Cost>()
        };
        node.at_back = slack(&at_back) < slack(&node.children);
        if node.at_back {
            node.children = at_back;
        }
    }

    fn list_for_weighted_completion(&mut self, node: &mut Node, cutoff: Cost) {
        let mut child = Partial::default();
        for index in 0..node.open_count {
            let batch = self.open[index];
            self.place(&node.partial, batch, false, &mut child);
            self.mark(batch, false);
            self.tighten(&mut child);
            let bound = child.cost + self.bounds.weighted_completion(&child.front, |job| self.is_left[job]);
            self.mark(batch, true);
            node.children.extend((bound < cutoff).then_some((bound, batch)));
        }
        self.work += (3 * node.open_count * self.shop.jobs * self.shop.stages) as u64;
    }
}
