//! What a node has to pack: jobs, some of them merged, with conflicts.

use crate::burn_in::oven::Oven;
use crate::burn_in::packing::{Contents, Load};

/// The items of one batch by rising number, each once for each copy.
pub(super) type Pattern = Vec<usize>;

/// Two items, the lesser number first. They may be the same.
pub(super) type Pair = (usize, usize);

/// `count` equal groups of jobs, each of which stays together.
#[derive(Clone)]
pub(super) struct Item {
    pub(super) size: i64,
    pub(super) count: i64,
    pub(super) jobs: Contents,
    /// The items that it may not share a batch with.
    pub(super) conflicts: Vec<usize>,
    /// The LP's rows that it counts in, each as often as it does.
    pub(super) rows: Vec<usize>,
}

/// The oven's kinds come first, and then the merged items. An item that is used up keeps its number.
#[derive(Clone)]
pub(super) struct Items(pub(super) Vec<Item>);

impl Items {
    pub(super) fn new(oven: &Oven) -> Self {
        let items = oven.kinds.iter().enumerate().map(|(index, kind)| Item {
            size: kind.size,
            count: kind.count,
            jobs: vec![(index, 1)],
            conflicts: Vec::new(),
            rows: vec![index],
        });
        Self(items.collect())
    }

    /// The items that are not used up.
    pub(super) fn left(&self) -> impl Iterator<Item = usize> {
        (0..self.0.len()).filter(|&item| self.0[item].count > 0)
    }

    pub(super) fn size_of(&self, pattern: &[usize]) -> i64 {
        pattern.iter().map(|&item| self.0[item].size).sum()
    }

    /// Whether there are enough copies for a pattern, and no two of them conflict.
    pub(super) fn allow(&self, pattern: &[usize]) -> bool {
        pattern.chunk_by(|a, b| a == b).all(|copies| copies.len() as i64 <= self.0[copies[0]].count)
            && pairs(pattern).all(|(a, b)| !self.0[a].conflicts.contains(&b))
    }

    pub(super) fn separate(&mut self, (a, b): Pair) {
        self.0[a].conflicts.push(b);
        self.0[b].conflicts.push(a);
    }

    /// Makes a new item of one copy of each, and returns its number.
    pub(super) fn merge(&mut self, (a, b): Pair) -> usize {
        let (one, other, merged) = (&self.0[a], &self.0[b], self.0.len());
        let item = Item {
            size: one.size + other.size,
            count: 1,
            jobs: Load::new([&one.jobs[..], &other.jobs].concat(), 1).kinds,
            conflicts: [&one.conflicts[..], &other.conflicts].concat(),
            rows: [&one.rows[..], &other.rows].concat(),
        };
        item.conflicts.iter().for_each(|&other| self.0[other].conflicts.push(merged));
        self.0[a].count -= 1;
        self.0[b].count -= 1;
        self.0.push(item);
        merged
    }

    pub(super) fn load(&self, pattern: &[usize], repeat: i64) -> Load {
        Load::new(pattern.iter().flat_map(|&item| self.0[item].jobs.iter().copied()).collect(), repeat)
    }
}

/// Every two places of a pattern.
pub(super) fn pairs(pattern: &[usize]) -> impl Iterator<Item = Pair> {
    pattern.iter().enumerate().flat_map(|(place, &a)| pattern[place + 1..].iter().map(move |&b| (a, b)))
}

/// The places of a pair's two items in a pattern, if it has both.
pub(super) fn places(pattern: &[usize], (a, b): Pair) -> Option<(usize, usize)> {
    let first = pattern.iter().position(|&item| item == a)?;
    Some((first, pattern.iter().rposition(|&item| item == b).filter(|&last| last > first)?))
}
