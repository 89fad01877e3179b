//! `auto`: one thread takes turns at every method, each turn longer than the last, and the others anneal.

use super::exact::{Prover, Windows};
use super::plan::Plan;
use super::plant::Plant;
use super::priced::Pricing;
use super::searcher::{Searcher, on_every_thread, warm_up};
use super::structure::Structure;
use super::{auto_routes, special_cases};
use crate::Error;
use crate::run::Run;

/// The special case has its turn after this much annealing, by when small instances are solved.
const WORK_BEFORE_SPECIAL_CASE: u64 = 5_000_000;
const MOST_ITEMS_FOR_EAGER_PRICING: usize = 300;
/// With more items, annealing that is stuck may yet get lucky, so it goes on to the deadline.
const MOST_ITEMS_TO_GIVE_UP: usize = 20;

pub(super) fn solve(run: &Run<'_>) -> Result<(), Error> {
    let plant = Plant::new(run.instance);
    let plan = warm_up(run, &plant)?;
    if Structure::of(&plant) == Structure::Routes {
        return auto_routes::solve(run, &plant, &plan);
    }
    on_every_thread(run, |thread| {
        if thread == 0 {
            return take_turns(run, &plant, plan.clone()).map(|()| run.stop.interrupt());
        }
        let mut searcher = Searcher::new(run, &plant, plan.clone(), thread);
        while !run.is_done() {
            searcher.cycle()?;
        }
        Ok(())
    })
}

/// Ends at the stop, or when no method has anything left to try.
fn take_turns(run: &Run<'_>, plant: &Plant<'_>, plan: Plan) -> Result<(), Error> {
    let mut searcher = Searcher::new(run, plant, plan, 0);
    let mut work = searcher.cycle()?;
    let mut pricing = (!run.is_done()).then(|| Pricing::new(run, plant)).flatten();
    let (mut prover, mut windows) = (Prover::new(plant, pricing.is_some()), Windows::new(run, plant));
    let (mut total, mut has_relaxed, mut windows_gain) = (work, false, true);
    // With other threads annealing, this one gives more of its time to the rest.
    let favour = run.settings.threads.clamp(1, 3) as u64;
    // In a large plant, annealing has far more left to gain.
    let pricing_share = if plant.items.len() <= MOST_ITEMS_FOR_EAGER_PRICING { 3 } else { 1 };
    let may_give_up = plant.items.len() <= MOST_ITEMS_TO_GIVE_UP || run.stop.remaining().is_none();
    while !run.is_done() {
        let is_pricing = pricing.as_ref().is_some_and(|pricing| !pricing.is_finished());
        if let Some(pricing) = pricing.as_mut().filter(|_| is_pricing) {
            run.raise_bound(plant.value(pricing.advance(run, pricing_share * favour * work)));
        }
        if !prover.is_finished() {
            let guide = pricing.as_mut().and_then(|pricing| pricing.guide(run));
            let share = if searcher.is_stuck() { 12 } else { 3 };
            prover.advance(run, if is_pricing { work / 2 } else { share * favour * work }, guide)?;
        }
        if !has_relaxed && (total >= WORK_BEFORE_SPECIAL_CASE || searcher.is_stuck()) {
            has_relaxed = true;
            run.survive("the special case", special_cases::solve(run, plant));
        }
        windows_gain = windows.advance(run, if windows_gain { work / 2 } else { work / 8 })?;
        if may_give_up && searcher.is_stuck() && prover.is_finished() && !is_pricing {
            break;
        }
        work = searcher.cycle()?;
        total = total.saturating_add(work);
    }
    Ok(())
}
