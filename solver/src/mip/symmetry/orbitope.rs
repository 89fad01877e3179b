//! Equal blocks of columns that may stand in any order, and how to find them among generators.

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Permutation, image};
use crate::Model;

/// A matrix of integer columns. Some symmetry swaps any two of its blocks and moves no other integer column.
#[derive(Debug)]
pub(super) struct Orbitope {
    /// Each block lists its columns row by row.
    pub(super) blocks: Vec<Vec<u32>>,
    /// By row: whether its columns are binaries of which at most one is 1.
    pub(super) is_packing: Vec<bool>,
    /// A row that orders the blocks before any that is branched on.
    pub(super) first_row: Option<u32>,
}

impl Orbitope {
    /// A general integer with a cost has many values and bears on the bound, so it tells blocks apart better than
    /// the binaries that the tree may branch on first. The one that can move the objective most leads.
    fn new(model: &Model, blocks: Vec<Vec<u32>>) -> Self {
        let variables = (0..).zip(blocks[0].iter().map(|&column| &model.columns[column as usize]));
        let general =
            variables.filter(|(_, variable)| variable.cost != 0.0 && variable.upper - variable.lower > 1.0);
        let spans =
            general.map(|(row, variable)| (row, variable.cost.abs() * (variable.upper - variable.lower)));
        let first_row = spans.min_by(|a, b| b.1.total_cmp(&a.1)).map(|entry| entry.0);
        Self { is_packing: vec![false; blocks[0].len()], first_row, blocks }
    }
}

/// Orbitopes with no column in common, the widest first, from swaps of one block with another.
pub(super) fn orbitopes(model: &Model, generators: &[Permutation]) -> Vec<Orbitope> {
    let is_swap = |map: &&Permutation| map.iter().all(|&(from, to)| image(map, to) == from);
    let swaps: Vec<&Permutation> = generators.iter().filter(is_swap).collect();
    let mut movers: FxHashMap<u32, Vec<usize>> = FxHashMap::default();
    for (index, swap) in swaps.iter().enumerate() {
        swap.iter().for_each(|pair| movers.entry(pair.0).or_default().push(index));
    }
    let mut builder = Builder { is_used: vec![false; swaps.len()], swaps, movers };
    let mut found: Vec<_> = (0..builder.swaps.len()).filter_map(|seed| builder.grow(seed)).collect();
    found.sort_by_key(|blocks| std::cmp::Reverse(blocks.len()));
    let mut taken = FxHashSet::default();
    found.retain(|blocks| {
        let is_apart = blocks.iter().flatten().all(|column| !taken.contains(column));
        taken.extend(blocks.iter().flatten().copied().filter(|_| is_apart));
        is_apart
    });
    found.into_iter().map(|blocks| Orbitope::new(model, blocks)).collect()
}

struct Builder<'a> {
    swaps: Vec<&'a Permutation>,
    /// By column: the swaps that move it.
    movers: FxHashMap<u32, Vec<usize>>,
    is_used: Vec<bool>,
}

impl Builder<'_> {
    /// The blocks that can be reached from one swap. Swaps along a tree generate every order of its nodes.
    fn grow(&mut self, seed: usize) -> Option<Vec<Vec<u32>>> {
        if std::mem::replace(&mut self.is_used[seed], true) {
            return None;
        }
        let swap = self.swaps[seed];
        let first = self.first_block(swap);
        let second = first.iter().map(|&column| image(swap, column)).collect();
        let mut blocks: Vec<Vec<u32>> = vec![first, second];
        let mut inside: FxHashSet<u32> = blocks.iter().flatten().copied().collect();
        let mut next = 0;
        while next < blocks.len() {
            for &index in &self.movers[&blocks[next][0]] {
                if self.is_used[index] || self.swaps[index].len() != swap.len() {
                    continue;
                }
                // If it takes the whole block outside, its size leaves it nothing else to move.
                let images = blocks[next].iter().map(|&column| image(self.swaps[index], column));
                if images.clone().all(|column| !inside.contains(&column)) {
                    let block: Vec<u32> = images.collect();
                    inside.extend(&block);
                    blocks.push(block);
                    self.is_used[index] = true;
                }
            }
            next += 1;
        }
        Some(blocks)
    }

    /// One column of each pair that a swap exchanges. Any choice is sound, but only the one that a second swap
    /// shares leads on to a third block.
    fn first_block(&self, swap: &Permutation) -> Vec<u32> {
        let pairs = || swap.iter().filter(|pair| pair.0 < pair.1);
        let shared = |other: &Permutation| {
            let is_moved = |column: u32| image(other, column) != column;
            let one =
                |&(a, b): &(u32, u32)| (is_moved(a) != is_moved(b)).then(|| if is_moved(a) { a } else { b });
            pairs().map(one).collect::<Option<Vec<u32>>>()
        };
        let others = [swap[0].0, swap[0].1].into_iter().flat_map(|column| &self.movers[&column]);
        let mut alike = others.map(|&index| self.swaps[index]).filter(|other| other.len() == swap.len());
        alike.find_map(shared).unwrap_or_else(|| pairs().map(|pair| pair.0).collect())
    }
}
