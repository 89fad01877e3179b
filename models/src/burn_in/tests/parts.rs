//! Each bound and each search alone, with no good schedule to start from, so that none can hide behind another.

use proptest::prelude::*;
use rustc_hash::FxHashMap;

use super::instances::{instance, of_kinds};
use crate::burn_in::beam::BatchSearch;
use crate::burn_in::branch_and_price::Tree;
use crate::burn_in::families::Families;
use crate::burn_in::first_fit::first_fit;
use crate::burn_in::formulations::{ArcFlow, Assignment, CumulativeFlow, RankedAssignment, search};
use crate::burn_in::incumbent::Incumbent;
use crate::burn_in::oven::Oven;
use crate::burn_in::packing::makespan;
use crate::burn_in::patterns::{LevelBounds, Master, Termination, interpolated_prices};
use crate::burn_in::waste::Waste;
use crate::run::Run;
use crate::testing::{config, settings};
use crate::{Error, Instance, Job, Quantity};

/// Capacities from small to finer than the knapsack's table, with sizes in a random band.
fn instances(kinds: usize, copies: u64) -> impl Strategy<Value = Instance> {
    let capacity = prop::sample::select(&[7_i64, 10, 20, 50, 100, 999_983][..]);
    let rows = prop::collection::vec((0..1_000_i64, 0..=1_000_i64, 1..=copies), kinds / 2..=kinds);
    (capacity, 120..=400_i64, 0..=600_i64, prop::sample::select(&[2_i64, 6, 1_000][..]), rows).prop_map(
        |(capacity, least, range, times, rows)| {
            let size = |share: i64| (capacity * (1_000 * least + range * share) / 1_000_000).max(1);
            let whole = |number: i64| Quantity::from(number as i32);
            let kind = |(time, share, count)| (whole(1 + time % times), whole(size(share)), count);
            of_kinds(whole(capacity), rows.into_iter().map(kind))
        },
    )
}

/// The optimum, from every batch that the longest job left can lead.
fn least_makespan(oven: &Oven) -> i64 {
    type Memo = FxHashMap<Vec<i64>, i64>;
    fn rest(oven: &Oven, left: &mut Vec<i64>, memo: &mut Memo) -> i64 {
        let Some(leader) = left.iter().position(|&count| count > 0) else { return 0 };
        if !memo.contains_key(left) {
            let best = oven.kinds[leader].time + add(oven, leader, oven.capacity, left, memo);
            memo.insert(left.clone(), best);
        }
        memo[left]
    }
    fn add(oven: &Oven, kind: usize, room: i64, left: &mut Vec<i64>, memo: &mut Memo) -> i64 {
        let room = room - oven.kinds[kind].size;
        left[kind] -= 1;
        let mut best = rest(oven, left, memo);
        for next in kind..left.len() {
            if left[next] > 0 && oven.kinds[next].size <= room {
                best = best.min(add(oven, next, room, left, memo));
            }
        }
        left[kind] += 1;
        best
    }
    rest(oven, &mut oven.counts(), &mut Memo::default())
}

proptest! {
    #![proptest_config(config(250))]

    #[test]
    fn bounds_and_searches_each_agree_with_recursion(instance in instances(9, 3)) {
        let (families, settings) = (Families::new(&instance), settings("auto"));
        let (oven, run) = (&families.ovens[0], Run::new(&instance, &settings));
        let (best, options) = (least_makespan(oven), run.engine_options());
        let bounds = LevelBounds::by_lp(oven, &options).unwrap();
        let limits = bounds.limits(oven);
        prop_assert!(Waste::new(oven, &limits).bound() <= best);
        prop_assert!(bounds.prices(oven).bound(oven, &oven.counts(), &[], &limits) <= best);
        let mut master = Master::new(oven, &[], &options).unwrap();
        master.set_limits(&limits);
        prop_assert!(master.solve(Termination::default()).unwrap().bound <= best);

        let beam = BatchSearch::new(&run, oven, &bounds, bounds.prices(oven), run.stop.clone());
        for width in [1, 3, 100_000] {
            // A cutoff just above the optimum lets every bound prune all that it can.
            let mut incumbent = Incumbent::with_cutoff(oven, best + 1);
            let (bound, _) = beam.run(&master.pricing.prices, &limits, width, &mut incumbent).unwrap();
            prop_assert!(bound.min(incumbent.cutoff()) <= best);
            prop_assert!(width <= 3 || bound >= best && incumbent.value == best);
        }

        let mut incumbent = Incumbent::with_cutoff(oven, i64::MAX);
        Tree::new(&run, master).advance(|_| false, Some(&beam), &mut incumbent).unwrap();
        prop_assert_eq!((incumbent.value, incumbent.bound), (best, best));
        prop_assert_eq!(run.offer(families.schedule(&instance, [&incumbent.loads])), Ok(families.total([best])));
    }
}

proptest! {
    #![proptest_config(config(40))]

    #[test]
    fn formulations_each_agree_with_recursion(instance in instances(4, 2)) {
        let (families, settings) = (Families::new(&instance), settings("auto"));
        let (oven, run) = (&families.ovens[0], Run::new(&instance, &settings));
        let best = least_makespan(oven);
        for search in [search::<Assignment>, search::<RankedAssignment>, search::<ArcFlow>, search::<CumulativeFlow>] {
            let mut incumbent = Incumbent::with_cutoff(oven, i64::MAX);
            search(&run, oven, &run.engine_options(), &mut incumbent).unwrap();
            prop_assert_eq!((incumbent.value, incumbent.bound), (best, best));
        }
    }

    #[test]
    fn first_fit_in_bulk_is_first_fit_job_by_job(instance in instances(12, 40)) {
        let oven = &Families::new(&instance).ovens[0];
        let (mut rooms, mut total) = (Vec::new(), 0);
        for kind in oven.kinds.iter().flat_map(|kind| std::iter::repeat_n(kind, kind.count as usize)) {
            if let Some(room) = rooms.iter_mut().find(|room| **room >= kind.size) {
                *room -= kind.size;
            } else {
                rooms.push(oven.capacity - kind.size);
                total += kind.time;
            }
        }
        prop_assert_eq!(makespan(oven, &first_fit(oven, oven.counts())), total);
    }
}

#[test]
fn a_gap_smaller_than_any_job_counts_as_waste() {
    // Volume allows one batch of 10 and one of 1, but nothing fills the first one's gap of 1.
    let instance = of_kinds(10, [(10, 3, 3), (1, 2, 4), (1, 3, 1)]);
    let oven = &Families::new(&instance).ovens[0];
    let limits = LevelBounds::by_counting(oven).limits(oven);
    assert_eq!((oven.makespan_of_counts(&limits.least), Waste::new(oven, &limits).bound()), (11, 12));
}

#[test]
fn interpolated_prices_beat_the_bounds_by_level() {
    let instance = of_kinds(10, (0..2_500).map(|job| (1 + job, 1 + job * job % 1_009 % 9, 1)));
    let (oven, options) = (&Families::new(&instance).ovens[0], ovenbird_solver::Options::default());
    let limits = LevelBounds::by_lp(oven, &options).unwrap().limits(oven);
    let prices = interpolated_prices(oven, &options).unwrap().unwrap();
    let bound = prices.bound(oven, &oven.counts(), &[], &limits);
    assert!(oven.makespan_of_counts(&limits.least) < bound);
    assert!(bound <= makespan(oven, &first_fit(oven, oven.counts())));
}

#[test]
fn a_bound_that_overshoots_is_not_hidden_by_the_gap_of_another_family() {
    let job = |name: &str| Job::new(name, 5).size(1).family(name);
    let (instance, settings) = (instance(10, [job("A"), job("B")]), settings("auto"));
    let (families, run) = (Families::new(&instance), Run::new(&instance, &settings));
    let mut incumbents: Vec<_> =
        families.ovens.iter().map(|oven| Incumbent::with_cutoff(oven, i64::MAX)).collect();
    let too_high = incumbents[0].value + 1;
    incumbents[0].raise_bound(too_high);
    assert!(matches!(Incumbent::publish(&run, &families, &incumbents), Err(Error::Internal(_))));
    assert_eq!((run.value(), run.bound()), (Some(families.total([2])), None));
}
