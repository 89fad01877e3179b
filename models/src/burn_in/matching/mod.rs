//! An oven in which no three jobs fit a batch. Its best schedule is a matching of the greatest weight, where a pair
//! weighs the time that it saves: that of its shorter job.

mod blossoms;
mod edmonds;
mod graph;

use ovenbird_solver::Stop;

use self::blossoms::Blossoms;
use self::edmonds::Edmonds;
use self::graph::Graph;
use super::incumbent::Incumbent;
use super::oven::{Kind, Oven};
use super::packing::Load;
use super::rules::MATCHING;
use crate::Error;

/// The time grows with the cube of the jobs, and there is no schedule before the end.
const MOST_JOBS: i64 = 4_000;
/// With more copies of each kind than this, the LP over patterns is quicker.
const MOST_JOBS_PER_KIND: i64 = 3;
/// Sums of a few weights and duals must fit 64 bits.
const LONGEST_TIME: i64 = i64::MAX / 32;

/// Whether [`solve`] applies, and is the quickest way.
pub(super) fn suits(oven: &Oven) -> bool {
    oven.job_count() <= MOST_JOBS.min(MOST_JOBS_PER_KIND * oven.kinds.len() as i64) && applies(oven)
}

pub(super) fn applies(oven: &Oven) -> bool {
    let copies = |kind: &Kind| std::iter::repeat_n(kind.size, kind.count.min(3) as usize);
    let mut sizes: Vec<i64> = oven.kinds.iter().flat_map(copies).collect();
    sizes.sort_unstable();
    let capacity = oven.capacity - i64::from(oven.pruning.overdoes(MATCHING));
    sizes.get(..3).is_none_or(|least| least.iter().sum::<i64>() > capacity)
        && oven.levels[0].time <= LONGEST_TIME
}

/// Offers the best schedule, and raises the bound to it.
pub(super) fn solve(oven: &Oven, stop: &Stop, incumbent: &mut Incumbent) -> Result<(), Error> {
    let graph = Graph::new(oven);
    let mut edmonds = Edmonds::new(&graph);
    while edmonds.joined < graph.kinds.len() {
        if stop.is_due() {
            return Err(Error::Stopped);
        }
        edmonds.add_vertex();
    }
    let load = |(job, &mate): (usize, &Option<usize>)| {
        let jobs = [job].into_iter().chain(mate).map(|job| (graph.kinds[job], 1));
        mate.is_none_or(|mate| job < mate).then(|| Load::new(jobs.collect(), 1))
    };
    incumbent.offer(oven, edmonds.blossoms.mates.iter().enumerate().filter_map(load).collect());
    let total: i64 = oven.kinds.iter().map(|kind| kind.time * kind.count).sum();
    let saved = most_weight(&edmonds.blossoms, &graph) / 2;
    incumbent.raise_bound((i128::from(total) - saved).max(0) as i64);
    Ok(())
}

/// No matching weighs more. This checks the duals against every edge, and raises any that fall short, so it holds
/// however they were found.
fn most_weight(blossoms: &Blossoms, graph: &Graph) -> i128 {
    let count = blossoms.mates.len();
    let mut duals: Vec<i64> = blossoms.duals.iter().map(|&dual| dual.max(0)).collect();
    let mut outermost = blossoms.outermost.clone();
    outermost.sort_unstable();
    outermost.dedup();
    // Each list of blossoms comes with the sum of the duals of those around it. An edge is checked in the list where
    // its ends part.
    let (mut waiting, mut total) = (vec![(outermost, 0)], 0);
    while let Some((siblings, around)) = waiting.pop() {
        let mut earlier = Vec::new();
        for blossom in siblings {
            let vertices = blossoms.vertices(blossom);
            for &a in &vertices {
                let needed = earlier.iter().map(|&b| graph.weight(a, b) - duals[b] - around);
                duals[a] = needed.fold(duals[a], i64::max);
            }
            if blossom >= count {
                total += i128::from(duals[blossom]) * (vertices.len() / 2) as i128;
                let children = blossoms.all[blossom].cycle.iter().map(|&(child, _)| child);
                waiting.push((children.collect(), around + duals[blossom]));
            }
            earlier.extend(vertices);
        }
    }
    total + duals[..count].iter().map(|&dual| i128::from(dual)).sum::<i128>()
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;
    use crate::run::Random;

    #[test]
    fn the_duals_prove_the_matching_and_spoiled_ones_still_bound_it() {
        for seed in 0..200 {
            let mut random = Random::seed_from_u64(seed);
            let (longest, largest) = ([5, 100, 100_000][seed as usize % 3], random.random_range(50..=66));
            let kind = |_| Kind {
                time: random.random_range(1..=longest),
                size: random.random_range(34..=largest),
                count: random.random_range(1..=2),
            };
            let mut kinds: Vec<Kind> = (0..10 + seed / 2).map(kind).collect();
            kinds.sort_by_key(|kind| (-kind.time, -kind.size));
            let graph = Graph::new(&Oven::new(100, kinds));
            let mut edmonds = Edmonds::new(&graph);
            graph.kinds.iter().for_each(|_| edmonds.add_vertex());
            let mut blossoms = edmonds.blossoms;
            let pairs = || blossoms.mates.iter().enumerate().filter_map(|(a, &b)| Some((a, b?)));
            assert!(pairs().all(|(a, b)| a != b && blossoms.mates[b] == Some(a) && graph.weight(a, b) > 0));
            let weight = i128::from(pairs().map(|(a, b)| graph.weight(a, b)).sum::<i64>() / 2);
            assert_eq!(most_weight(&blossoms, &graph), weight, "seed {seed}");
            blossoms.duals.iter_mut().for_each(|dual| *dual -= random.random_range(0..=longest));
            assert!(most_weight(&blossoms, &graph) >= weight, "seed {seed}");
        }
    }
}
