//! The search for generators of the symmetry group, by individualisation and refinement. As in saucy (Darga,
//! Sakallah and Markov 2008), two partitions are refined side by side until they differ only in single vertices,
//! so that a generator costs about as much as the part of the model that it moves.
//!
//! The search is greedy and may miss symmetries. What it returns has been checked against the model.

use super::graph::{Graph, Permutation};
use super::partition::Partition;
use crate::Stop;
use crate::disjoint_sets::DisjointSets;
use crate::mip::problem::Problem;

/// Below the first pair of vertices, this many images are tried for each.
const MOST_IMAGES: usize = 8;

/// Symmetries as permutations of the integer columns, and the work that they took.
pub(super) fn generators(problem: &Problem, most_work: u64, stop: &Stop) -> (Vec<Permutation>, u64) {
    let graph = Graph(problem);
    let mut left = Partition::new(graph);
    let levels = first_path(problem, &mut left, most_work / 2);
    if levels.is_empty() {
        return (Vec::new(), left.work);
    }
    let mut right = left.clone();
    right.work = 0;
    let mut pair = Pair { graph, left, right, most_work };
    let (mut orbits, mut found) = (DisjointSets::new(graph.size()), Vec::new());
    // Each generator so far fixes the vertices of the levels above, so their orbits need no second look.
    for (count, vertex) in levels.into_iter().rev() {
        pair.undo(count);
        let candidates = pair.left.members(pair.left.cell_of(vertex)).to_vec();
        let mut tried = vec![vertex as usize];
        for &candidate in &candidates {
            if orbits.size(vertex as usize) == candidates.len() || pair.is_spent() || stop.is_due() {
                break;
            }
            pair.left.work += tried.len() as u64;
            if tried.iter().any(|&other| orbits.find(other) == orbits.find(candidate as usize)) {
                continue;
            }
            match pair.map(vertex, candidate) {
                Some(mut map) => {
                    map.iter().for_each(|&(from, to)| orbits.join(from as usize, to as usize));
                    map.retain(|pair| {
                        problem.model.columns.get(pair.0 as usize).is_some_and(|to| to.integer)
                    });
                    found.extend((!map.is_empty()).then_some(map));
                }
                None => tried.push(candidate as usize),
            }
            pair.undo(count);
        }
        if pair.is_spent() || stop.is_due() {
            break;
        }
    }
    (found, pair.work())
}

/// Singles out vertices until every integer column is alone. Returns each with the number of cells before it.
/// Small cells go first: a machine's row rather than a job on that machine, so that a generator tends to swap
/// either machines or jobs.
fn first_path(problem: &Problem, partition: &mut Partition<'_>, most_work: u64) -> Vec<(u32, u32)> {
    let mut integers = problem.integers.iter().map(|&column| column as u32).peekable();
    let mut is_done = |partition: &Partition<'_>| {
        while integers.next_if(|&column| partition.is_alone(column)).is_some() {}
        integers.peek().is_none()
    };
    if is_done(partition) || partition.refine(0, most_work).is_none() || is_done(partition) {
        return Vec::new();
    }
    let mut order: Vec<u32> =
        (0..Graph(problem).size() as u32).filter(|&vertex| !partition.is_alone(vertex)).collect();
    order.sort_by_key(|&vertex| {
        (partition.members(partition.cell_of(vertex)).len(), partition.cell_of(vertex))
    });
    let mut levels = Vec::new();
    for vertex in order {
        if !partition.is_alone(vertex) {
            levels.push((partition.cell_count(), vertex));
            if partition.individualise(vertex, most_work).is_none() || is_done(partition) {
                break;
            }
        }
    }
    levels
}

/// Two partitions, for a symmetry that maps each cell of the left one to the same cell of the right one.
struct Pair<'a> {
    graph: Graph<'a>,
    left: Partition<'a>,
    right: Partition<'a>,
    most_work: u64,
}

impl Pair<'_> {
    fn work(&self) -> u64 {
        self.left.work + self.right.work
    }

    fn is_spent(&self) -> bool {
        self.work() > self.most_work
    }

    fn undo(&mut self, count: u32) {
        self.left.undo(count);
        self.right.undo(count);
    }

    /// Singles out a vertex on the left and its image on the right, unless the two then split differently.
    fn assign(&mut self, from: u32, to: u32) -> bool {
        let count = self.left.cell_count();
        let Some(trace) = self.left.individualise(from, self.most_work) else { return false };
        let is_alike = !self.right.is_alone(to)
            && self.right.individualise(to, self.most_work) == Some(trace)
            && self.left.cell_count() == self.right.cell_count();
        if !is_alike {
            self.undo(count);
        }
        is_alike
    }

    fn differs(&self, vertex: u32) -> bool {
        self.left.cell_of(vertex) != self.right.cell_of(vertex)
    }

    /// With the partitions equal: a symmetry that keeps their cells, maps `from` to `to`, and moves little else.
    fn map(&mut self, from: u32, to: u32) -> Option<Permutation> {
        let count = self.left.cell_count();
        self.assign(from, to).then_some(())?;
        loop {
            let new_cells = count..self.left.cell_count();
            let members = new_cells.flat_map(|cell| [self.left.members(cell), self.right.members(cell)]);
            let mut moved: Vec<u32> = members.flatten().copied().collect();
            self.left.work += 2 * moved.len() as u64;
            moved.retain(|&vertex| self.differs(vertex));
            moved.sort_unstable();
            moved.dedup();
            if moved.iter().all(|&vertex| self.left.is_alone(vertex)) {
                let image = |vertex: u32| self.right.members(self.left.cell_of(vertex))[0];
                let map = moved.into_iter().map(|vertex| (vertex, image(vertex))).collect();
                return self.graph.is_automorphism(&map, &mut self.left.work).then_some(map);
            }
            // Those that close a cycle go first, since they leave no choice that could move more than need be.
            for vertex in moved.clone() {
                if let Some(image) = self.closing_image(vertex) {
                    self.assign(vertex, image);
                }
            }
            let is_open = |vertex: &u32| self.differs(*vertex) && !self.left.is_alone(*vertex);
            if let Some(vertex) = moved.into_iter().find(is_open) {
                self.assign_any(vertex).then_some(())?;
            }
            (!self.is_spent()).then_some(())?;
        }
    }

    /// For a vertex that has a preimage but no image yet: the start of its chain of preimages.
    fn closing_image(&self, vertex: u32) -> Option<u32> {
        if self.left.is_alone(vertex) || self.is_spent() {
            return None;
        }
        let preimage =
            |&to: &u32| self.right.is_alone(to).then(|| self.left.members(self.right.cell_of(to))[0]);
        let start = std::iter::successors(preimage(&vertex), preimage).take(self.graph.size()).last()?;
        (self.right.cell_of(start) == self.left.cell_of(vertex)).then_some(start)
    }

    /// Tries images for a vertex, first those that have to move anyway.
    fn assign_any(&mut self, vertex: u32) -> bool {
        let members = self.right.members(self.left.cell_of(vertex));
        let (moving, others): (Vec<u32>, Vec<u32>) = members.iter().partition(|&&other| self.differs(other));
        self.left.work += (moving.len() + others.len()) as u64;
        moving
            .into_iter()
            .chain(others)
            .take(MOST_IMAGES)
            .any(|image| !self.is_spent() && self.assign(vertex, image))
    }
}
