//! `auto` where operations wait for each other: one thread takes turns at every method, and the others search.

use super::bottlenecks;
use super::plan::Plan;
use super::plant::Plant;
use super::routes::{Population, Proof, Shop, Tree, Windows, bound_by_loads};
use super::searcher::{Searcher, on_every_thread};
use crate::Error;
use crate::run::Run;

/// Up to this many items the tree has half of its thread's time, and past it less with each item.
const MOST_ITEMS_FOR_EAGER_TREE: usize = 16;
/// The machines' loads bound a job shop after this much search, by when the easy ones are solved.
const WORK_BEFORE_LOADS: u64 = 3_000_000;
/// The bottlenecks are first looked at after this much search, and again each time that it has grown by this factor.
const WORK_BEFORE_BOTTLENECKS: u64 = 100_000_000;
const BOTTLENECK_FACTOR: u64 = 8;

/// The search for good plans that suits a plant.
enum Heuristic<'a> {
    Annealing(Searcher<'a>),
    Tabu(Population<'a>),
}

impl Heuristic<'_> {
    /// Returns the work that it took.
    fn advance(&mut self) -> Result<u64, Error> {
        match self {
            Self::Annealing(searcher) => searcher.cycle(),
            Self::Tabu(population) => population.breed(),
        }
    }

    fn is_stuck(&self) -> bool {
        match self {
            Self::Annealing(searcher) => searcher.is_stuck(),
            Self::Tabu(population) => population.is_stuck(),
        }
    }
}

pub(super) fn solve(run: &Run<'_>, plant: &Plant<'_>, plan: &Plan) -> Result<(), Error> {
    let shop = Shop::of(plant);
    on_every_thread(run, |thread| {
        let mut heuristic = match &shop {
            Some(shop) => Heuristic::Tabu(Population::new(run, plant, shop, thread)),
            None => Heuristic::Annealing(Searcher::new(run, plant, plan.clone(), thread)),
        };
        if thread == 0 {
            return take_turns(run, plant, shop.as_ref(), heuristic).map(|()| run.stop.interrupt());
        }
        while !run.is_done() {
            heuristic.advance()?;
        }
        Ok(())
    })
}

/// Ends at the stop, or when no method has anything left to try.
fn take_turns(
    run: &Run<'_>,
    plant: &Plant<'_>,
    mut shop: Option<&Shop>,
    mut heuristic: Heuristic<'_>,
) -> Result<(), Error> {
    let mut work = heuristic.advance()?.max(1);
    let (mut tree, mut windows) = (Tree::new(run, plant), Windows::new(run, plant));
    let mut proof = (!run.is_done()).then(|| Proof::new(run, plant)).flatten();
    let (mut total, mut tree_work, mut bottlenecks_due) = (work, 0_u64, WORK_BEFORE_BOTTLENECKS);
    let (excess, mut windows_gain) =
        (plant.items.len().saturating_sub(MOST_ITEMS_FOR_EAGER_TREE).min(8), false);
    // With other threads searching, this one gives more of its time to the proof.
    let favour = run.settings.threads.clamp(1, 3) as u64;
    while !run.is_done() {
        let share = if heuristic.is_stuck() { 4 * favour } else { favour };
        if let Some(shop) = shop.take_if(|_| total >= WORK_BEFORE_LOADS) {
            run.survive("the machines' loads", bound_by_loads(run, plant, shop));
        }
        if let Some(proof) = &mut proof {
            proof.advance(share * work * 4 / 8)?;
        } else if let Some(tree) = tree.as_mut().filter(|tree| !tree.is_finished()) {
            // The tree starts afresh each time, so each turn is at least twice the last.
            let turn = if heuristic.is_stuck() { u64::MAX } else { total >> excess };
            if turn / 2 >= tree_work {
                tree_work = turn.min(total.max(tree_work.saturating_mul(2)));
                tree.search(tree_work)?;
            }
        }
        if total >= bottlenecks_due && !run.is_done() {
            run.survive("the bottlenecks", bottlenecks::raise_bound(run, plant, total / BOTTLENECK_FACTOR));
            bottlenecks_due = total.saturating_mul(BOTTLENECK_FACTOR);
        }
        if let Some(windows) = &mut windows {
            windows_gain = windows.advance(work / if windows_gain { 2 } else { 16 })?;
        }
        let provers = [proof.as_ref().map(Proof::is_finished), tree.as_ref().map(Tree::is_finished)];
        let is_exhausted = provers
            .into_iter()
            .flatten()
            .next()
            .unwrap_or(run.stop.remaining().is_none() || run.improvements() == 0);
        if heuristic.is_stuck() && is_exhausted {
            break;
        }
        work = heuristic.advance()?.max(1);
        total = total.saturating_add(work);
    }
    Ok(())
}
