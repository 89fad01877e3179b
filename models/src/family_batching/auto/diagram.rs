//! The ways to batch one family, as a graph: a node is a set of jobs done, and an arc is a batch.

use std::ops::Range;

use fixedbitset::FixedBitSet;
use ovenbird_solver::Stop;
use rustc_hash::FxHashMap;

use super::batches::{NextBatches, Rank, Step};
use super::pricing_problem::PricingProblem;
use crate::search::beam::Beam;

/// What a set of jobs takes in a layer, beyond its bits.
const MAP_ENTRY_BYTES: usize = 80;
/// A node's list of batches is narrowed after this much work for each unit of width.
const NARROWING_WORK_PER_WIDTH: u64 = 2000;

pub(super) struct Node {
    /// The least reduced cost of any path to it.
    pub(super) reduced_cost: f64,
    /// No path through it has a lower reduced cost.
    bound: f64,
    /// The highest rank of an arc into it.
    highest_rank: Rank,
    pub(super) arcs: Range<u32>,
}

pub(super) struct Arc {
    pub(super) head: u32,
    /// Where its jobs end in the diagram's list. They begin where those of the arc before end.
    jobs_end: u32,
    pub(super) weight: i64,
    pub(super) reduced_cost: f64,
}

pub(super) struct Diagram {
    /// The first is the source.
    pub(super) nodes: Vec<Node>,
    pub(super) arcs: Vec<Arc>,
    jobs: Vec<u32>,
    /// The nodes that were expanded. Every arc leads forwards in this order.
    pub(super) order: Vec<u32>,
    pub(super) sink: Option<u32>,
    /// Holds the least reduced cost of a path that was left out for want of width.
    pub(super) beam: Beam<f64>,
    pub(super) work: u64,
}

/// Limits on one search.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub(super) reduced_cost: f64,
    /// The most nodes to expand among those with equally many jobs done.
    pub(super) width: usize,
    pub(super) work: u64,
    pub(super) bytes: u64,
}

/// Why a search was given up.
#[derive(Clone, Copy)]
pub(super) enum Exceeded {
    Time,
    Memory,
}

impl Limits {
    pub(super) fn check(&self, work: u64, bytes: usize, stop: &Stop) -> Result<(), Exceeded> {
        if bytes as u64 > self.bytes {
            return Err(Exceeded::Memory);
        }
        if work > self.work || stop.is_due() { Err(Exceeded::Time) } else { Ok(()) }
    }
}

/// The nodes with equally many jobs done, by those jobs.
type Layer = FxHashMap<FixedBitSet, u32>;

impl Diagram {
    pub(super) fn new(problem: &PricingProblem, limits: Limits, stop: &Stop) -> Result<Self, Exceeded> {
        let job_count = problem.jobs.len();
        let source = Node { reduced_cost: 0.0, bound: 0.0, highest_rank: Rank::FIRST, arcs: 0..0 };
        let (arcs, jobs, order) = (Vec::new(), Vec::new(), Vec::new());
        let mut diagram = Self {
            nodes: vec![source],
            arcs,
            jobs,
            order,
            sink: None,
            beam: Beam::new(limits.width),
            work: 0,
        };
        let mut layers = vec![Layer::default(); job_count + 1];
        let mut key = FixedBitSet::with_capacity(job_count);
        layers[0].insert(key.clone(), 0);
        let work_per_narrowing = limits.work.min(NARROWING_WORK_PER_WIDTH * limits.width as u64);
        let mut next_batches = NextBatches::new(problem, work_per_narrowing, stop);
        let (key_bytes, mut keys_dropped) = (size_of_val(key.as_slice()) + MAP_ENTRY_BYTES, 0);
        for done_count in 0..job_count {
            keys_dropped += layers[done_count].len();
            let layer = diagram.narrow(std::mem::take(&mut layers[done_count]));
            for (done, tail) in layer {
                let Node { reduced_cost, bound, highest_rank, .. } = diagram.nodes[tail as usize];
                let first_arc = diagram.arcs.len() as u32;
                let narrowed =
                    next_batches.list(&done, highest_rank, limits.reduced_cost - reduced_cost, &mut |step| {
                        key.as_mut_slice().copy_from_slice(done.as_slice());
                        step.jobs.iter().for_each(|&job| key.insert(job as usize));
                        diagram.add_arc(reduced_cost, &step, &key, &mut layers[done_count + step.jobs.len()]);
                    });
                if let Some(slack) = narrowed {
                    diagram.beam.note_dropped(bound.max(reduced_cost + slack));
                }
                diagram.nodes[tail as usize].arcs = first_arc..diagram.arcs.len() as u32;
                diagram.order.push(tail);
                limits.check(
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

    /// The nodes of a layer that the width has room for, in the order in which they were made.
    fn narrow(&mut self, layer: Layer) -> Vec<(FixedBitSet, u32)> {
        let mut layer: Vec<_> = layer.into_iter().collect();
        // Ties must not depend on the order of a hash map.
        layer.sort_unstable_by_key(|&(_, node)| node);
        let bound = |node: u32| self.nodes[node as usize].bound;
        self.beam.narrow_unsorted(&mut layer, |&(_, node)| bound(node), |(_, node)| bound(node));
        layer.sort_unstable_by_key(|&(_, node)| node);
        layer
    }

    fn add_arc(&mut self, reduced_cost_before: f64, step: &Step<'_>, key: &FixedBitSet, layer: &mut Layer) {
        let reduced_cost = reduced_cost_before + step.reduced_cost;
        let bound = reduced_cost + step.later_bound;
        let head = if let Some(&head) = layer.get(key) {
            let node = &mut self.nodes[head as usize];
            node.reduced_cost = node.reduced_cost.min(reduced_cost);
            node.bound = node.bound.min(bound);
            node.highest_rank = node.highest_rank.max(step.rank);
            head
        } else {
            layer.insert(key.clone(), self.nodes.len() as u32);
            self.nodes.push(Node { reduced_cost, bound, highest_rank: step.rank, arcs: 0..0 });
            self.nodes.len() as u32 - 1
        };
        self.jobs.extend(step.jobs);
        self.arcs.push(Arc {
            head,
            jobs_end: self.jobs.len() as u32,
            weight: step.rank.weight,
            reduced_cost: step.reduced_cost,
        });
    }

    pub(super) fn jobs_of(&self, arc: usize) -> &[u32] {
        let begin = arc.checked_sub(1).map_or(0, |before| self.arcs[before].jobs_end);
        &self.jobs[begin as usize..self.arcs[arc].jobs_end as usize]
    }
}
