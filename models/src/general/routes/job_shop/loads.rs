//! A bound from the best way to share the work among the machines, by a MIP on the engine.

use ovenbird_solver::{Model, Search, Variable, sum, weighted_sum};
use rustc_hash::FxHashMap;

use super::shop::Shop;
use crate::Error;
use crate::formulation::{LARGEST_MAGNITUDE, whole_bound};
use crate::general::plant::Plant;
use crate::pruning::PruningRule;
use crate::run::Run;

/// A machine begins no sooner than the least head of the items that may use it, then runs all that it is given, and
/// is followed by at least their least tail. If it is given nothing, that head and tail still add up to no more than
/// the path through any one of those items.
pub(crate) const MACHINE_LOADS: PruningRule = "machine loads";

const MOST_COLUMNS: usize = 3_000;
const MOST_NODES: u64 = 1_500;

pub(crate) fn bound_by_loads(run: &Run<'_>, plant: &Plant<'_>, shop: &Shop) -> Result<(), Error> {
    let Some(model) = model(shop, run.pruning.overdoes(MACHINE_LOADS).into()) else { return Ok(()) };
    let mut options = run.engine_options();
    (options.threads, options.node_limit, options.gap) = (1, Some(MOST_NODES), 0.0);
    let outcome = Search::new(&model, &options).objective_step(1.0).run()?;
    if let Some(bound) = outcome.bound.filter(|bound| bound.is_finite()) {
        run.raise_bound(whole_bound(bound, plant.unit()) + plant.value(shop.cost(0)));
    }
    Ok(())
}

/// By item, the least time before its start and after its end.
fn heads_and_tails(shop: &Shop) -> Vec<(i64, i64)> {
    let (none, mut paths) = (shop.none(), vec![(0, 0); shop.none()]);
    let time = |item: usize| shop.options[item].iter().map(|option| option.1).min().unwrap_or(0);
    for first in (0..none).filter(|&item| shop.links[item].before == none) {
        let next = |&item: &usize| Some(shop.links[item].after).filter(|&after| after != none);
        let route: Vec<usize> = std::iter::successors(Some(first), next).collect();
        route.iter().fold(0, |end, &item| {
            paths[item].0 = shop.links[item].release.max(end + shop.links[item].wait);
            paths[item].0 + time(item)
        });
        route.iter().rev().fold(0, |rest, &item| {
            paths[item].1 = shop.links[item].delivery.max(rest);
            paths[item].1 + time(item) + shop.links[item].wait
        });
    }
    paths
}

/// Items with the same times on the same machines are counted together. There is no model if it would be too large.
fn model(shop: &Shop, spare: i64) -> Option<Model> {
    let (mut numbers, mut kinds) = (FxHashMap::default(), Vec::new());
    let mut margins = vec![None::<(i64, i64)>; shop.machines];
    for (options, (head, tail)) in shop.options.iter().zip(heads_and_tails(shop)) {
        let number = *numbers.entry(options).or_insert(kinds.len());
        kinds.extend((number == kinds.len()).then_some((options, 0.0)));
        kinds[number].1 += 1.0;
        for &(machine, _) in options {
            margins[machine] =
                Some(margins[machine].map_or((head, tail), |own| (own.0.min(head), own.1.min(tail))));
        }
    }
    let times = shop.options.iter().flatten().map(|option| option.1);
    let most = times.chain(margins.iter().flatten().map(|own| own.0 + own.1)).sum::<i64>() as f64 + 1.0;
    (most <= LARGEST_MAGNITUDE && kinds.iter().map(|kind| kind.0.len()).sum::<usize>() <= MOST_COLUMNS)
        .then_some(())?;
    let (mut model, mut loads) = (Model::new(), vec![Vec::new(); shop.machines]);
    let length = model.add_column(Variable::integer(0.0, most).cost(1.0));
    for (options, count) in kinds {
        let shares: Vec<_> =
            options.iter().map(|_| model.add_column(Variable::integer(0.0, count))).collect();
        options
            .iter()
            .zip(&shares)
            .for_each(|(&(machine, time), &share)| loads[machine].push((share, time as f64)));
        model.add_row(sum(shares).equals(count));
    }
    for (load, (head, tail)) in loads.into_iter().zip(margins).filter_map(|(load, own)| Some((load, own?))) {
        model.add_row(
            weighted_sum(load.into_iter().chain([(length, -1.0)])).at_most(-(head + tail + spare) as f64),
        );
    }
    Some(model)
}
