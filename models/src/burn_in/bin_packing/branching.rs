//! The choice of the pair to branch on.

use std::collections::BTreeMap;

use rand::Rng;
use rustc_hash::FxHashMap;

use super::items::{Items, Pair, Pattern, pairs};
use crate::burn_in::patterns::is_whole;
use crate::run::Random;

/// A pair's score is its smaller item's share of the capacity, since small items fill in wherever the large ones go.
/// These weigh its distance from a whole value, the root of its failures, and chance.
const FRACTION_WEIGHT: f64 = 0.5;
const FAILURE_WEIGHT: f64 = 0.3;
const NOISE: f64 = 0.02;

/// Two items by their sizes, which mean the same at every node.
pub(super) type Sizes = (i64, i64);

pub(super) struct Brancher {
    /// How often a branch on such a pair was refuted at once.
    failures: FxHashMap<Sizes, u32>,
    random: Random,
}

impl Brancher {
    pub(super) fn new(random: Random) -> Self {
        Self { failures: FxHashMap::default(), random }
    }

    pub(super) fn note_failure(&mut self, sizes: Sizes) {
        *self.failures.entry(sizes).or_default() += 1;
    }

    /// A pair that may share a batch, if there is any. Those that the LP has together in part come first.
    pub(super) fn choose(&mut self, items: &Items, used: &[(&Pattern, f64)], capacity: i64) -> Option<Pair> {
        let mut together = BTreeMap::<Pair, f64>::new();
        for &(pattern, value) in used {
            let mut distinct: Vec<Pair> = pairs(pattern).collect();
            distinct.sort_unstable();
            distinct.dedup();
            distinct.into_iter().for_each(|pair| *together.entry(pair).or_default() += value);
        }
        let score = |(pair, value): (Pair, f64)| {
            let sizes = sizes(items, pair);
            let failures = f64::from(self.failures.get(&sizes).copied().unwrap_or(0));
            let score = sizes.0 as f64 / capacity as f64
                + FRACTION_WEIGHT * (value - value.round()).abs()
                + FAILURE_WEIGHT * failures.sqrt()
                + NOISE * self.random.random::<f64>();
            (!is_whole(value), score, pair)
        };
        let best = together.into_iter().map(score).max_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        best.map(|(.., pair)| pair).or_else(|| {
            let mut all =
                items.left().flat_map(|b| items.left().filter(move |&a| a <= b).map(move |a| (a, b)));
            all.find(|&(a, b)| items.size_of(&[a, b]) <= capacity && items.allow(&[a, b]))
        })
    }
}

pub(super) fn sizes(items: &Items, (a, b): Pair) -> Sizes {
    let (a, b) = (items.0[a].size, items.0[b].size);
    (a.min(b), a.max(b))
}
