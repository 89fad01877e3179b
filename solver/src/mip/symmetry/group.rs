//! Lexicographic and orbital reduction for any group (van Doornmalen and Hojny 2024).
//!
//! The leaders of a node are the columns that were branched on, in order. Of a point's images, the node must keep
//! only those that are lexicographically greatest on its leaders. These are called the greatest images here.

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Permutation, image};
use crate::mip::domain::{Bound, Domain, Side};

/// Conjugates join the generators until there are this many permutations or moves, or this much work is done.
const MOST_PERMUTATIONS: usize = 500;
const MOST_MOVES: usize = 20_000;
const MOST_WORK: u64 = 300_000;

#[derive(Debug)]
pub(super) struct Group {
    count: usize,
    /// By column: the permutations that move it, each with the image.
    moves: FxHashMap<u32, Vec<(u32, u32)>>,
}

impl Group {
    /// The rules see only the permutations listed, and few generators fix any leader. Their conjugates are as
    /// sparse, and fill the gaps: from a chain of swaps they make every swap.
    pub(super) fn new(generators: &[Permutation], work: &mut u64) -> Self {
        let relabelled = |map: &Permutation, pair: &dyn Fn(u32, u32) -> (u32, u32)| {
            let mut pairs: Permutation = map.iter().map(|&(from, to)| pair(from, to)).collect();
            pairs.sort_unstable();
            pairs
        };
        let inverses = generators.iter().map(|map| relabelled(map, &|from, to| (to, from)));
        let mut known = FxHashSet::default();
        let mut all: Vec<Permutation> =
            generators.iter().cloned().chain(inverses).filter(|map| known.insert(map.clone())).collect();
        let (mut size, last_work) = (all.iter().map(Vec::len).sum::<usize>(), *work + MOST_WORK);
        for (index, by) in (0..).flat_map(|index| generators.iter().map(move |by| (index, by))) {
            if index == all.len() || all.len() >= MOST_PERMUTATIONS || size >= MOST_MOVES || *work > last_work
            {
                break;
            }
            let conjugate = relabelled(&all[index], &|from, to| (image(by, from), image(by, to)));
            *work += 4 * conjugate.len() as u64;
            if known.insert(conjugate.clone()) {
                size += conjugate.len();
                all.push(conjugate);
            }
        }
        let mut moves: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (index, map) in (0..).zip(&all) {
            map.iter().for_each(|&(from, to)| moves.entry(from).or_default().push((index, to)));
        }
        Self { count: all.len(), moves }
    }

    /// Adds the bounds by which no listed permutation makes a point greater on the leaders. Returns, by
    /// permutation, whether it surely leaves them equal. Those map greatest images to greatest images.
    fn compare(
        &self,
        leaders: impl Iterator<Item = u32>,
        domain: &Domain<'_>,
        found: &mut Vec<Bound>,
        work: &mut u64,
    ) -> Vec<bool> {
        let mut is_tied = vec![true; self.count];
        for leader in leaders {
            *work += self.moves[&leader].len() as u64;
            for &(index, other) in &self.moves[&leader] {
                if is_tied[index as usize] {
                    is_tied[index as usize] = at_least(leader, other, domain, found);
                }
            }
        }
        is_tied
    }

    /// The columns other than `column` to which the tied permutations can take it.
    fn orbit(&self, column: u32, is_tied: &[bool], work: &mut u64) -> Vec<u32> {
        let (mut orbit, mut seen, mut next) = (vec![column], FxHashSet::from_iter([column]), 0);
        while let Some(moves) = orbit.get(next).map(|column| &self.moves[column]) {
            let images = moves.iter().filter(|entry| is_tied[entry.0 as usize]).map(|entry| entry.1);
            orbit.extend(images.filter(|&image| seen.insert(image)));
            *work += 2 * moves.len() as u64;
            next += 1;
        }
        orbit.split_off(1)
    }

    /// The columns that cannot exceed `column` once it is the next leader: its Schreier–Sims inequalities.
    pub(super) fn followers(
        &self,
        leaders: impl Iterator<Item = u32>,
        column: u32,
        domain: &Domain<'_>,
        work: &mut u64,
    ) -> Vec<u32> {
        let is_tied = self.compare(leaders, domain, &mut Vec::new(), work);
        self.orbit(column, &is_tied, work)
    }

    /// Adds bounds that all greatest images keep, given each leader with its followers.
    pub(super) fn reduce<'a>(
        &self,
        leaders: impl Iterator<Item = (u32, &'a [u32])> + Clone,
        domain: &Domain<'_>,
        found: &mut Vec<Bound>,
        work: &mut u64,
    ) {
        let mut own = Vec::new();
        for (leader, followers) in leaders.clone() {
            followers.iter().for_each(|&follower| _ = at_least(leader, follower, domain, &mut own));
            *work += followers.len() as u64;
        }
        let is_tied = self.compare(leaders.map(|entry| entry.0), domain, &mut own, work);
        // Orbital fixing: the tied permutations only shuffle the greatest images, so a bound holds on an orbit.
        let mut spread = FxHashSet::default();
        for bound in own {
            let column = bound.side.column() as u32;
            let on = |column: u32| Bound { side: Side::of(column as usize, bound.side.sign()), ..bound };
            let key = |column: u32| (on(column).side, bound.value.to_bits());
            if !spread.contains(&key(column)) {
                let orbit = self.orbit(column, &is_tied, work).into_iter().chain([column]);
                let fresh = orbit.filter(|&other| spread.insert(key(other)));
                found.extend(fresh.map(on));
            }
        }
    }
}

/// Adds the bounds that follow if `leader` is at least `other`, and says whether the two must then be equal.
fn at_least(leader: u32, other: u32, domain: &Domain<'_>, found: &mut Vec<Bound>) -> bool {
    let (most, least) = (domain.range(leader as usize).1, domain.range(other as usize).0);
    let bounds = [Bound::at_most(other as usize, most), Bound::at_least(leader as usize, least)];
    found.extend(bounds.into_iter().filter(|&bound| !domain.holds(bound)));
    most <= least
}
