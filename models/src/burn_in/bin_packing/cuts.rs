//! Finds violated subset-row cuts on three items (Jepsen et al.).

use super::items::{Items, Pattern, pairs};

const LEAST_VIOLATION: f64 = 0.05;
const MOST_TRIPLES: usize = 20;
const MOST_TRIPLES_PER_ITEM: u32 = 2;
/// An item that meets more lies in long patterns. Its triples grow with the square of that, and say little.
const MOST_NEIGHBOURS: usize = 40;

/// Triples of items that each exist once, such that the patterns with two or more of them add up to over 1. The
/// most violated come first, and few share an item.
pub(super) fn violated_triples(items: &Items, used: &[(&Pattern, f64)]) -> Vec<[usize; 3]> {
    // By item, the patterns that hold it and the other items in them.
    let (mut holders, mut neighbours) = (vec![Vec::new(); items.0.len()], vec![Vec::new(); items.0.len()]);
    for (index, (pattern, _)) in used.iter().enumerate() {
        let single = || pattern.iter().copied().filter(|&item| items.0[item].count == 1);
        for item in single() {
            holders[item].push(index);
            neighbours[item].extend(single().filter(|&other| other != item));
        }
    }
    let mut found = Vec::new();
    // The patterns of one pair add up to at most 1, so some item of a violated triple meets both others.
    for (a, near) in neighbours.iter_mut().enumerate() {
        near.sort_unstable();
        near.dedup();
        if near.len() > MOST_NEIGHBOURS {
            continue;
        }
        for (b, c) in pairs(near) {
            let holds = |index: usize, item: usize| used[index].0.contains(&item);
            let with_a = holders[a].iter().filter(|&&index| holds(index, b) || holds(index, c));
            let without_a = holders[b].iter().filter(|&&index| holds(index, c) && !holds(index, a));
            let total: f64 = with_a.chain(without_a).map(|&index| used[index].1).sum();
            if total > 1.0 + LEAST_VIOLATION {
                let mut triple = [a, b, c];
                triple.sort_unstable();
                found.push((total, triple));
            }
        }
    }
    found.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
    let (mut triples, mut uses) = (Vec::new(), vec![0; items.0.len()]);
    for (_, triple) in found {
        if triples.len() < MOST_TRIPLES
            && triple.iter().all(|&item| uses[item] < MOST_TRIPLES_PER_ITEM)
            && !triples.contains(&triple)
        {
            triple.iter().for_each(|&item| uses[item] += 1);
            triples.push(triple);
        }
    }
    triples
}
