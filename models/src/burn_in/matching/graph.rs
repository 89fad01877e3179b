//! The jobs as vertices, with an edge between any two that fit a batch. The edges are not stored.

use crate::burn_in::oven::Oven;

/// Vertices are numbered by falling size, so the neighbours of each are all from some number on.
pub(super) struct Graph {
    /// All three are by vertex.
    pub(super) kinds: Vec<usize>,
    /// Twice its time, which keeps the duals whole. An edge has the lesser weight of its ends.
    pub(super) weights: Vec<i64>,
    pub(super) first_neighbours: Vec<usize>,
}

impl Graph {
    pub(super) fn new(oven: &Oven) -> Self {
        let copies = |kind: usize| std::iter::repeat_n(kind, oven.kinds[kind].count as usize);
        let mut kinds: Vec<usize> = (0..oven.kinds.len()).flat_map(copies).collect();
        let size = |kind: usize| oven.kinds[kind].size;
        kinds.sort_by_key(|&kind| -size(kind));
        let first = |&kind: &usize| kinds.partition_point(|&other| size(kind) + size(other) > oven.capacity);
        let first_neighbours = kinds.iter().map(first).collect();
        Self {
            weights: kinds.iter().map(|&kind| 2 * oven.kinds[kind].time).collect(),
            first_neighbours,
            kinds,
        }
    }

    /// The neighbours of a vertex among the first `count`, with the edges' weights. It may be among them itself.
    pub(super) fn edges(&self, vertex: usize, count: usize) -> impl Iterator<Item = (usize, i64)> {
        let (first, own) = (self.first_neighbours[vertex].min(count), self.weights[vertex]);
        (first..count).zip(&self.weights[first..count]).map(move |(other, &weight)| (other, weight.min(own)))
    }

    /// 0 if there is no edge.
    pub(super) fn weight(&self, a: usize, b: usize) -> i64 {
        if b >= self.first_neighbours[a] { self.weights[a].min(self.weights[b]) } else { 0 }
    }
}
