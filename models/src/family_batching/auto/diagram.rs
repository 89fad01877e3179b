//! The ways to batch one family, as a graph: a node is a set of jobs done, and an arc is a batch.

use std::ops::Range;

use ovenbird_solver::Stop;
use rustc_hash::FxHashMap;

use super::batches::{NextBatches, Rank, Step};
use super::lineup::Lineup;

/// What a set of jobs takes in a layer, beyond its bits.
const MAP_ENTRY_BYTES: usize = 64;
/// A node's list of batches is narrowed after this much work for each unit of width.
const PATIENCE_PER_WIDTH: u64 = 2000;

pub(super) struct Node {
    /// The least excess of any path to it.
    pub(super) excess: f64,
    /// No path through it has less excess.
    promise: f64,
    /// The highest rank of an arc into it.
    ceiling: Rank,
    pub(super) arcs: Range<u32>,
}

pub(super) struct Arc {
    pub(super) head: u32,
    /// Where its jobs end in the diagram's list. They begin where those of the arc before end.
    jobs_end: u32,
    pub(super) weight: i64,
    pub(super) excess: f64,
}

pub(super) struct Diagram {
    /// The first is the source.
    pub(super) nodes: Vec<Node>,
    pub(super) arcs: Vec<Arc>,
    jobs: Vec<u32>,
    /// The nodes that were expanded. Every arc leads forwards in this order.
    pub(super) order: Vec<u32>,
    pub(super) sink: Option<u32>,
    /// The least excess of a path that was left out for want of width.
    pub(super) horizon: f64,
    pub(super) work: u64,
}

/// Limits on one search.
#[derive(Clone, Copy)]
pub(super) struct Allowance {
    pub(super) excess: f64,
    /// The most nodes to expand among those with equally many jobs done.
    pub(super) width: usize,
    pub(super) work: u64,
    pub(super) bytes: u64,
}

/// Why a search was given up.
#[derive(Clone, Copy)]
pub(super) enum Cut {
    Time,
    Memory,
}

impl Allowance {
    pub(super) fn check(&self, work: u64, bytes: usize, stop: &Stop) -> Result<(), Cut> {
        if bytes as u64 > self.bytes {
            return Err(Cut::Memory);
        }
        if work > self.work || stop.is_due() { Err(Cut::Time) } else { Ok(()) }
    }
}

/// The nodes with equally many jobs done, by the bits of those jobs.
type Layer = FxHashMap<Box<[u64]>, u32>;

impl Diagram {
    pub(super) fn new(lineup: &Lineup, allowance: Allowance, stop: &Stop) -> Result<Self, Cut> {
        let job_count = lineup.jobs.len();
        let source = Node { excess: 0.0, promise: 0.0, ceiling: Rank::FIRST, arcs: 0..0 };
        let (arcs, jobs, order) = (Vec::new(), Vec::new(), Vec::new());
        let mut diagram =
            Self { nodes: vec![source], arcs, jobs, order, sink: None, horizon: f64::INFINITY, work: 0 };
        let mut layers = vec![Layer::default(); job_count + 1];
        let mut key = vec![0; job_count.div_ceil(64)];
        layers[0].insert(key.clone().into(), 0);
        let patience = allowance.work.min(PATIENCE_PER_WIDTH * allowance.width as u64);
        let mut next_batches = NextBatches::new(lineup, patience, stop);
        let (key_bytes, mut keys_dropped) = (8 * key.len() + MAP_ENTRY_BYTES, 0);
        for done_count in 0..job_count {
            keys_dropped += layers[done_count].len();
            let layer = diagram.most_promising(std::mem::take(&mut layers[done_count]), allowance.width);
            for (done, tail) in layer {
                let Node { excess, promise, ceiling, .. } = diagram.nodes[tail as usize];
                let first_arc = diagram.arcs.len() as u32;

                let is_done = |job: usize| done[job / 64] >> (job % 64) & 1 == 1;
                let narrowed = next_batches.list(is_done, ceiling, allowance.excess - excess, &mut |step| {
                    key.copy_from_slice(&done);
                    step.jobs.iter().for_each(|&job| key[job as usize / 64] |= 1 << (job % 64));
                    diagram.add_arc(excess, &step, &key, &mut layers[done_count + step.jobs.len()]);
                });
                if let Some(slack) = narrowed {
                    diagram.horizon = diagram.horizon.min(promise.max(excess + slack));
                }
                diagram.nodes[tail as usize].arcs = first_arc..diagram.arcs.len() as u32;
                diagram.order.push(tail);
                allowance.check(
                    next_batches.work,
                    diagram.bytes() + key_bytes * (diagram.nodes.len() - keys_dropped),
                    stop,
                )?;
            }
        }
        diagram.sink = layers[job_count].values().next().copied();
        diagram.work = next_batches.work;
        Ok(diagram)
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.nodes[..]) + size_of_val(&self.arcs[..]) + size_of_val(&self.jobs[..])
    }

    fn most_promising(&mut self, layer: Layer, width: usize) -> Vec<(Box<[u64]>, u32)> {
        let mut layer: Vec<_> = layer.into_iter().collect();
        let promise = |node: u32| self.nodes[node as usize].promise;
        if layer.len() > width {
            layer.select_nth_unstable_by(width, |a, b| {
                promise(a.1).total_cmp(&promise(b.1)).then(a.1.cmp(&b.1))
            });
            self.horizon = self.horizon.min(promise(layer[width].1));
            layer.truncate(width);
        }
        layer.sort_unstable_by_key(|&(_, node)| node);
        layer
    }

    fn add_arc(&mut self, excess_before: f64, step: &Step<'_>, key: &[u64], layer: &mut Layer) {
        let excess = excess_before + step.excess;
        let promise = excess + step.ahead;
        let head = if let Some(&head) = layer.get(key) {
            let node = &mut self.nodes[head as usize];
            node.excess = node.excess.min(excess);
            node.promise = node.promise.min(promise);
            node.ceiling = node.ceiling.max(step.rank);
            head
        } else {
            layer.insert(key.into(), self.nodes.len() as u32);
            self.nodes.push(Node { excess, promise, ceiling: step.rank, arcs: 0..0 });
            self.nodes.len() as u32 - 1
        };
        self.jobs.extend(step.jobs);
        self.arcs.push(Arc {
            head,
            jobs_end: self.jobs.len() as u32,
            weight: step.rank.weight,
            excess: step.excess,
        });
    }

    pub(super) fn jobs_of(&self, arc: usize) -> &[u32] {
        let begin = arc.checked_sub(1).map_or(0, |before| self.arcs[before].jobs_end);
        &self.jobs[begin as usize..self.arcs[arc].jobs_end as usize]
    }
}
