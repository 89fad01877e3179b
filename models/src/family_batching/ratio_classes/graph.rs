//! A family's batches as paths through (load, weight) states.

use rustc_hash::FxHashMap;

use crate::family_batching::plan::{Load, Packing};
use crate::family_batching::view::Family;

/// Adds one job of a kind.
pub(super) struct Arc {
    pub(super) tail: usize,
    pub(super) head: usize,
    pub(super) kind: usize,
}

/// Jobs of weight 0 are left out, since they can run last at no cost.
pub(super) struct Graph<'a> {
    family: &'a Family,
    /// Each node's load and weight. The first is the empty batch.
    pub(super) nodes: Vec<(i64, i64)>,
    pub(super) arcs: Vec<Arc>,
    numbers: FxHashMap<(i64, i64), usize>,
    heads: FxHashMap<(usize, usize), usize>,
}

impl<'a> Graph<'a> {
    fn empty(family: &'a Family) -> Self {
        Self {
            family,
            nodes: vec![(0, 0)],
            arcs: Vec::new(),
            numbers: FxHashMap::default(),
            heads: FxHashMap::default(),
        }
    }

    /// Every batch, with its jobs by falling size. None if `is_due` says so first.
    pub(super) fn whole(family: &'a Family, is_due: impl Fn() -> bool) -> Option<Self> {
        let mut graph = Self::empty(family);
        for (number, kind) in family.kinds.iter().enumerate().filter(|(_, kind)| kind.weight > 0) {
            if is_due() {
                return None;
            }
            for first in 0..graph.nodes.len() {
                let copies = kind.fitting(kind.count, family.capacity - graph.nodes[first].0);
                (0..copies).fold(first, |tail, _| graph.follow(tail, number));
            }
        }
        Some(graph)
    }

    /// The batches of these packings.
    pub(super) fn of(family: &'a Family, packings: &[Packing]) -> Self {
        let mut graph = Self::empty(family);
        for load in packings.iter().flatten() {
            let weighted = load.kinds.iter().filter(|&&(kind, _)| family.kinds[kind].weight > 0);
            let jobs = weighted.flat_map(|&(kind, copies)| (0..copies).map(move |_| kind));
            jobs.fold(0, |tail, kind| graph.follow(tail, kind));
        }
        graph
    }

    /// The head of a kind's arc from a node. The arc is made if need be.
    fn follow(&mut self, tail: usize, kind: usize) -> usize {
        *self.heads.entry((tail, kind)).or_insert_with(|| {
            let (job, (load, weight)) = (&self.family.kinds[kind], self.nodes[tail]);
            let state = (load + job.size, weight + job.weight);
            let head = *self.numbers.entry(state).or_insert_with(|| {
                self.nodes.push(state);
                self.nodes.len() - 1
            });
            self.arcs.push(Arc { tail, head, kind });
            head
        })
    }
}

/// Splits whole flows on arcs into batches.
pub(super) fn batches<'a>(flows: impl Iterator<Item = (&'a Arc, u64)>) -> Packing {
    let mut leaving: FxHashMap<usize, Vec<(&Arc, u64)>> = FxHashMap::default();
    flows
        .filter(|&(_, flow)| flow > 0)
        .for_each(|(arc, flow)| leaving.entry(arc.tail).or_default().push((arc, flow)));
    let mut packing = Packing::new();
    loop {
        let next = |node| leaving.get(&node).and_then(|arcs| arcs.last().copied());
        let path: Vec<(&Arc, u64)> = std::iter::successors(next(0), |(arc, _)| next(arc.head)).collect();
        let Some(repeat) = path.iter().map(|&(_, flow)| flow).min() else { return packing };
        for &(arc, flow) in &path {
            let arcs = leaving.entry(arc.tail).or_default();
            arcs.pop();
            arcs.extend((flow > repeat).then_some((arc, flow - repeat)));
        }
        packing.push(Load { repeat, ..Load::of(path.iter().map(|(arc, _)| arc.kind)) });
    }
}
