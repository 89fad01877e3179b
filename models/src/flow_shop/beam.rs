//! Beam search for the order of single jobs under the makespan (Libralesso, Focke, Secardin and Jost).
//!
//! A node has jobs at the front and at the back, and grows at the end that leaves it fewer children. It proves
//! nothing, so it works in single precision, and judges many children with each vector instruction.

use super::shop::{Sequence, Shop};
use crate::run::Run;
use crate::search::beam::Beam;

/// The jobs that are judged side by side.
const LANES: usize = 16;
/// The most memory for the nodes of two layers and the steps of all.
const MOST_BYTES: u64 = 100 << 20;
/// So many nodes are expanded between two looks at the clock.
const NODES_PER_CHECK: usize = 256;

type Lanes = [f32; LANES];

/// One end of a node at one stage, counted from that end of the schedule.
#[derive(Clone, Copy, Default)]
struct Edge {
    free: f32,
    idle: f32,
}

/// From a node to its child.
#[derive(Clone, Copy)]
struct Step {
    parent: u32,
    job: u16,
    at_back: bool,
}

#[derive(Default)]
struct Layer {
    /// By node: the front by stage, then the back from the last stage to the first.
    edges: Vec<Edge>,
    /// By node: a bit for each job that is left.
    left: Vec<u64>,
}

#[derive(Clone, Copy)]
pub(super) struct Aim {
    pub(super) width: usize,
    pub(super) cutoff: f32,
    /// How much a node's mean share of idle time counts against its bound.
    pub(super) idle_weight: f32,
}

pub(super) struct BeamSearch {
    jobs: usize,
    stages: usize,
    /// For the front and the back: the times by job and stage, and each stage's total. The back's stages are reversed.
    times: [Vec<f32>; 2],
    loads: [Vec<f32>; 2],
    work: u64,
}

/// Unlike `f32::max`, it is one instruction.
#[inline(always)]
fn later(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

fn for_each_bit(words: &[u64], mut visit: impl FnMut(usize)) {
    for (index, mut word) in words.iter().copied().enumerate() {
        while word != 0 {
            visit(64 * index + word.trailing_zeros() as usize);
            word &= word - 1;
        }
    }
}

/// Each child's bound: at some stage, its start and `rest`, which is all that the stage has still to do.
#[inline(never)]
fn bound_children(times: &[Lanes], near: &[Edge], rest: &[f32], bounds: &mut [Lanes]) {
    for (times, bounds) in times.chunks_exact(near.len()).zip(bounds) {
        let (mut ready, mut bound) = ([0.0; LANES], [0.0; LANES]);
        for ((times, edge), rest) in times.iter().zip(near).zip(rest) {
            for lane in 0..LANES {
                let start = later(ready[lane], edge.free);
                bound[lane] = later(bound[lane], start + rest);
                ready[lane] = start + times[lane];
            }
        }
        *bounds = bound;
    }
}

/// Each child's sum, over the stages, of the share of the time that its end has stood idle.
#[inline(never)]
fn idle_shares(times: &[Lanes], near: &[Edge], shares: &mut [Lanes]) {
    for (times, shares) in times.chunks_exact(near.len()).zip(shares) {
        let (mut ready, mut share) = ([0.0; LANES], [0.0; LANES]);
        for (times, edge) in times.iter().zip(near) {
            let busy = edge.free - edge.idle;
            for lane in 0..LANES {
                let start = later(ready[lane], edge.free);
                ready[lane] = start + times[lane];
                share[lane] += (start - busy) / ready[lane];
            }
        }
        *shares = share;
    }
}

impl BeamSearch {
    pub(super) fn new(shop: &Shop) -> Self {
        let (jobs, stages) = (shop.jobs, shop.stages);
        let forward: Vec<f32> = (0..jobs).flat_map(|job| shop.times(job)).map(|&time| time as f32).collect();
        let backward = forward.chunks_exact(stages).flat_map(|own| own.iter().rev()).copied().collect();
        let times = [forward, backward];
        let loads = [0, 1]
            .map(|end| (0..stages).map(|stage| times[end][stage..].iter().step_by(stages).sum()).collect());
        Self { jobs, stages, times, loads, work: 0 }
    }

    /// The widest beam that fits the memory. It is 0 if the jobs are too many.
    pub(super) fn most_width(&self, run: &Run<'_>) -> usize {
        let bytes = 9 * self.jobs + 64 * self.stages + 64;
        let width = MOST_BYTES.min(run.settings.memory_limit / 4) as usize / bytes;
        if self.jobs > usize::from(u16::MAX) { 0 } else { width }
    }

    /// The work of so many nodes with so many jobs left. Setting up a layer costs as much as a few nodes.
    fn layer_work(&self, nodes: usize, left: usize) -> u64 {
        (nodes as u64 + 4) * ((left + 2 * LANES) * (self.stages + 4)) as u64
    }

    /// About the most work that will have been done after one more search.
    pub(super) fn work_after(&self, width: usize) -> u64 {
        self.work + self.jobs as u64 * self.layer_work(width, self.jobs / 2)
    }

    /// The best order found whose makespan seems to be below the cutoff.
    pub(super) fn search(&mut self, run: &Run<'_>, aim: Aim) -> Option<Sequence> {
        let count = self.jobs;
        let mut layer =
            Layer { edges: vec![Edge::default(); 2 * self.stages], left: vec![0; count.div_ceil(64)] };
        (0..count).for_each(|job| layer.left[job / 64] |= 1 << (job % 64));
        let (mut next, mut history) = (Layer::default(), Vec::<Vec<Step>>::new());
        for depth in 0..count {
            self.work += self.layer_work(history.last().map_or(1, Vec::len), count - depth);
            let mut children = self.best_children(run, &layer, depth, aim)?;
            if depth + 1 == count {
                children.sort_by(|a, b| a.0.total_cmp(&b.0));
            }
            let steps: Vec<Step> = children.iter().map(|&(_, step)| step).collect();
            self.take_steps(&layer, &steps, &mut next);
            std::mem::swap(&mut layer, &mut next);
            history.push(steps);
        }
        let (mut ends, mut node) = ([Vec::new(), Vec::new()], 0);
        for steps in history.iter().rev() {
            let Step { parent, job, at_back } = steps[node];
            ends[usize::from(at_back)].push(usize::from(job));
            node = parent as usize;
        }
        Some(ends[0].iter().rev().chain(&ends[1]).map(|&job| vec![job]).collect())
    }

    /// The times of the jobs that some node has left, in lanes for either end, and each such job's lane.
    fn lanes(&self, layer: &Layer) -> ([Vec<Lanes>; 2], Vec<usize>) {
        let mut anywhere = vec![0; self.jobs.div_ceil(64)];
        for left in layer.left.chunks_exact(anywhere.len()) {
            anywhere.iter_mut().zip(left).for_each(|(any, word)| *any |= word);
        }
        let (mut lanes, mut lane_of, mut used) = ([Vec::new(), Vec::new()], vec![0; self.jobs], 0);
        for_each_bit(&anywhere, |job| {
            let first = used / LANES * self.stages;
            for (lanes, times) in lanes.iter_mut().zip(&self.times) {
                lanes.resize(first + self.stages, [1.0; LANES]);
                let own = lanes[first..].iter_mut().zip(&times[job * self.stages..]);
                own.for_each(|(lanes, &time)| lanes[used % LANES] = time);
            }
            (lane_of[job], used) = (used, used + 1);
        });
        (lanes, lane_of)
    }

    /// The children of least rank. Idle time counts most at first, and the bound at last. `None` if there are no
    /// children, or the run is done.
    fn best_children(
        &self,
        run: &Run<'_>,
        layer: &Layer,
        depth: usize,
        Aim { width, cutoff, idle_weight }: Aim,
    ) -> Option<Vec<(f32, Step)>> {
        let (stages, (lanes, lane_of)) = (self.stages, self.lanes(layer));
        let mut shares = vec![[0.0; LANES]; lanes[0].len() / stages];
        let (mut bounds, mut rest) = ([shares.clone(), shares.clone()], vec![0.0; stages]);
        let (mut beam, mut children, mut worst) = (Beam::new(width), Vec::new(), f64::INFINITY);
        let rank_of = |child: &(f32, Step)| f64::from(child.0);
        let progress = (depth + 1) as f32 / self.jobs as f32;
        let idle_weight = (1.0 - progress) * idle_weight / stages as f32;
        let nodes =
            layer.edges.chunks_exact(2 * stages).zip(layer.left.chunks_exact(lane_of.len().div_ceil(64)));
        for (parent, (edges, left)) in nodes.enumerate() {
            if parent % NODES_PER_CHECK == 0 && run.is_done() {
                return None;
            }
            let ends = [&edges[..stages], &edges[stages..]];
            let [front, back] = [0, 1].map(|end| {
                let stages = ends[end].iter().zip(ends[1 - end].iter().rev()).zip(&self.loads[end]);
                for (rest, ((near, far), load)) in rest.iter_mut().zip(stages) {
                    *rest = load + near.idle + far.idle - near.free;
                }
                bound_children(&lanes[end], ends[end], &rest, &mut bounds[end]);
                let (bounds, mut count, mut slack) = (bounds[end].as_flattened(), 0, 0.0);
                for_each_bit(left, |job| {
                    count += u32::from(bounds[lane_of[job]] < cutoff);
                    slack += later(cutoff - bounds[lane_of[job]], 0.0);
                });
                (count, slack)
            });
            if front.0 == 0 || back.0 == 0 {
                continue;
            }
            let at_back = if depth < 2 { depth == 1 } else { back < front };
            let end = usize::from(at_back);
            idle_shares(&lanes[end], ends[end], &mut shares);
            let far_share: f32 = ends[1 - end].iter().map(|edge| edge.idle / later(edge.free, 1.0)).sum();
            let (bounds, shares) = (bounds[end].as_flattened(), shares.as_flattened());
            for_each_bit(left, |job| {
                let (bound, share) = (bounds[lane_of[job]], shares[lane_of[job]] + far_share);
                let rank = bound * (progress + idle_weight * share);
                if (f64::from(rank) < worst) & (bound < cutoff) {
                    children.push((rank, Step { parent: parent as u32, job: job as u16, at_back }));
                }
            });
            if beam.is_overfull(children.len()) {
                worst = beam.narrow_unsorted(&mut children, rank_of, |_| ()).unwrap_or(worst);
            }
        }
        beam.narrow_unsorted(&mut children, rank_of, |_| ());
        (!children.is_empty()).then_some(children)
    }

    fn take_steps(&self, layer: &Layer, steps: &[Step], next: &mut Layer) {
        let (stages, words) = (self.stages, self.jobs.div_ceil(64));
        next.edges.clear();
        next.left.clear();
        for (node, step) in steps.iter().enumerate() {
            let (parent, job, end) = (step.parent as usize, usize::from(step.job), usize::from(step.at_back));
            next.edges.extend_from_slice(&layer.edges[2 * parent * stages..][..2 * stages]);
            next.left.extend_from_slice(&layer.left[parent * words..][..words]);
            next.left[node * words + job / 64] ^= 1 << (job % 64);
            let (edges, mut ready) = (&mut next.edges[(2 * node + end) * stages..][..stages], 0.0);
            for (edge, time) in edges.iter_mut().zip(&self.times[end][job * stages..]) {
                let start = later(ready, edge.free);
                ready = start + time;
                *edge = Edge { free: ready, idle: edge.idle + start - edge.free };
            }
        }
    }
}
