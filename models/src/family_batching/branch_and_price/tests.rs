//! Both kinds of branching, and the knapsack with conflicts.

use std::sync::atomic::{AtomicU32, Ordering};

use proptest::prelude::*;

use super::conflicts::{Bundle, best_batch};
use super::*;
use crate::enumerate::optimum;
use crate::family_batching::tests::{generated, instances};
use crate::testing::{config, settings};
use crate::{Instance, Solution};

/// The tree alone, with no local search before it.
fn search_with<S: Starts>(instance: &Instance, split: Split) -> Solution {
    let settings = settings("branch-and-price");
    let run = Run::new(instance, &settings);
    let (restricted, model) = Restricted::new::<S>(&run, "branch-and-price").unwrap();
    Restricted { split, ..restricted }.search(&run, &model).unwrap();
    run.finish().unwrap()
}

#[test]
fn example_2_has_no_pair_and_splits_on_a_column() {
    let batches =
        [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(job, slot)| TimedBatch { family: 0, slot, jobs: vec![job] });
    let sides = rules::split(&batches.each_ref().map(|batch| (batch, 0.5)));
    assert_eq!(sides, Some([true, false].map(|runs| Decision::Column { batch: batches[0].clone(), runs })));
}

#[test]
fn the_tree_reaches_both_kinds_of_split_and_proves_the_optimum() {
    static PAIRS: AtomicU32 = AtomicU32::new(0);
    static COLUMNS: AtomicU32 = AtomicU32::new(0);
    fn counted(sides: [Decision; 2]) -> [Decision; 2] {
        let count = if matches!(sides[0], Decision::Pair { .. }) { &PAIRS } else { &COLUMNS };
        count.fetch_add(1, Ordering::Relaxed);
        sides
    }
    // The simplex seldom ends on a solution like Example 2's, so the second way passes over all pairs.
    let splits: [Split; 2] =
        [|lp| rules::split(lp).map(counted), |lp| rules::split_on_column(lp).map(counted)];
    for (name, instance) in (0..3).flat_map(|seed| generated("k2008u", seed, 13)) {
        let best = crate::solve(&instance, &settings("auto")).unwrap().value;
        for tree in splits.map(|split| search_with::<SumsOfTimes>(&instance, split)) {
            assert_eq!((tree.value, tree.bound), (best, best), "{name}");
        }
    }
    assert!(
        PAIRS.load(Ordering::Relaxed) > 10 && COLUMNS.load(Ordering::Relaxed) > 10,
        "{PAIRS:?} {COLUMNS:?}"
    );
}

proptest! {
    #![proptest_config(config(150))]
    #[test]
    fn either_way_of_splitting_agrees_with_enumeration(instance in instances(9)) {
        let best = optimum(&instance);
        for split in [rules::split, rules::split_on_column] {
            for search in [search_with::<SumsOfTimes>, search_with::<Undominated>] {
                let solution = search(&instance, split);
                prop_assert_eq!((solution.value, solution.bound), (best, best));
            }
        }
    }

    #[test]
    fn the_knapsack_with_conflicts_agrees_with_enumeration(
        items in prop::array::uniform7((0..7_i64, -4..9_i32)),
        pairs in prop::collection::vec((0..7_usize, 1..7_usize), 0..6),
        bans in 0..4_usize,
    ) {
        let mut bundles: Vec<Bundle> = (0..7).map(|job| Bundle { jobs: vec![job], size: items[job].0, conflicts: Vec::new() }).collect();
        let pairs: Vec<[usize; 2]> = pairs.iter().map(|&(one, offset)| [one, (one + offset) % 7]).collect();
        for &[one, other] in &pairs {
            bundles[one].conflicts.push(other);
            bundles[other].conflicts.push(one);
        }
        let profits = items.map(|(_, profit)| f64::from(profit));
        let profit = |jobs: &[usize]| jobs.iter().map(|&job| profits[job]).sum::<f64>();
        let mut batches: Vec<Vec<usize>> = (1..128).map(|set| (0..7).filter(|job| set >> job & 1 == 1).collect()).collect();
        batches.retain(|jobs| jobs.iter().map(|&job| items[job].0).sum::<i64>() <= 10);
        batches.retain(|jobs| !pairs.iter().any(|pair| pair.iter().all(|job| jobs.contains(job))));
        batches.sort_by(|a, b| profit(b).total_cmp(&profit(a)));
        let (banned, allowed) = batches.split_at(bans);
        let banned: Vec<&[usize]> = banned.iter().map(Vec::as_slice).collect();
        let (jobs, most) = best_batch(&bundles, &profits, 10, &banned, &Stop::default()).unwrap();
        prop_assert_eq!((most, profit(&jobs)), (profit(&allowed[0]).max(0.0), most));
        prop_assert!(jobs.is_empty() || allowed.contains(&jobs));
    }
}
