//! `auto`: one thread takes turns at every method, each turn longer than the last, and the others anneal.

use std::time::Duration;

use super::exact::{Prover, Windows};
use super::plan::Plan;
use super::plant::Plant;
use super::priced::Pricing;
use super::reach::Reach;
use super::searcher::{Searcher, on_every_thread, warm_up};
use super::structure::Structure;
use super::time_points::TimePoints;
use super::{auto_routes, special_cases};
use crate::Error;
use crate::run::Run;

/// The special case has its turn after this much annealing, by when small instances are solved.
const WORK_BEFORE_SPECIAL_CASE: u64 = 5_000_000;
const MOST_ITEMS_FOR_EAGER_PRICING: usize = 300;
/// Up to this many items, annealing that has found nothing twice in a row most likely has the optimum.
const MOST_ITEMS_TO_SETTLE: usize = 100;
/// With more items, annealing that is stuck may yet get lucky, so it goes on to the deadline.
const MOST_ITEMS_TO_GIVE_UP: usize = 20;
/// The relaxation on time points has its turn once annealing has given it a good cutoff.
const WORK_AN_ITEM_BEFORE_TIME_POINTS: u64 = 100_000;
/// It has this share of the time left, or this long if there is no deadline. A model with more columns is seldom
/// solved, and gets the smaller share.
const TIME_POINTS_SHARES: [f64; 2] = [0.7, 0.3];
const MOST_COLUMNS_FOR_FULL_SHARE: usize = 12_000;
const TIME_POINTS_WITHOUT_DEADLINE: Duration = Duration::from_secs(60);

pub(super) fn solve(run: &Run<'_>) -> Result<(), Error> {
    let plant = Plant::new(run.instance);
    let plan = warm_up(run, &plant)?;
    if plant.items.is_empty() {
        // All has already happened, so the one schedule is the best.
        run.value().inspect(|&value| run.rule_out_below(value));
        return Ok(());
    }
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
    if run.is_done() {
        return Ok(());
    }
    let reach = Reach::new(plant);
    let (mut prover, mut windows) = (Prover::new(plant, &reach), Windows::new(run, plant, &reach));
    let (mut pricing, mut has_tried_pricing) = (None, false);
    let mut time_points = TimePoints::new(plant, &reach);
    let has_time_points = time_points.is_some();
    let (mut total, mut has_relaxed, mut windows_gain) = (work, false, true);
    // With other threads annealing, this one gives more of its time to the rest.
    let favour = run.settings.threads.clamp(1, 3) as u64;
    // In a large plant, annealing has far more left to gain.
    let pricing_share = if plant.items.len() <= MOST_ITEMS_FOR_EAGER_PRICING { 3 } else { 1 };
    let may_give_up = plant.items.len() <= MOST_ITEMS_TO_GIVE_UP || run.stop.remaining().is_none();
    let mut vain_cycles = 0;
    while !run.is_done() {
        // While annealing still gains it keeps more of the time, and once it has settled, less.
        work = match vain_cycles {
            0 | 1 => work - work / 4,
            _ if plant.items.len() <= MOST_ITEMS_TO_SETTLE => 3 * work,
            _ => work,
        };
        if !has_tried_pricing && run.value().is_some() {
            has_tried_pricing = true;
            pricing = Plan::best(run, plant).and_then(|plan| Pricing::new(run, plant, &reach, &plan));
        }
        let is_pricing = pricing.as_ref().is_some_and(|pricing: &Pricing<'_>| !pricing.is_finished());
        if let Some(pricing) = pricing.as_mut().filter(|_| is_pricing) {
            run.raise_bound(plant.value(pricing.advance(run, pricing_share * favour * work)));
        }
        // Where the time points apply, the prices leave out too much to lead the search to a proof.
        let has_good_prices = pricing.is_some() && !has_time_points;
        let may_prove = !prover.is_finished() && (has_good_prices || !prover.needs_prices(run));
        if may_prove {
            let prices = pricing.as_mut().and_then(|pricing| pricing.prices(run));
            let share = if searcher.is_stuck() { 12 } else { 3 };
            prover.advance(run, if is_pricing { work / 2 } else { share * favour * work }, prices)?;
        }
        if !has_relaxed && (total >= WORK_BEFORE_SPECIAL_CASE || searcher.is_stuck()) {
            has_relaxed = true;
            run.survive("the special case", special_cases::solve(run, plant));
        }
        let is_due = run.value().is_some()
            && (total >= WORK_AN_ITEM_BEFORE_TIME_POINTS * plant.items.len() as u64 || searcher.is_stuck());
        if let Some(time_points) = time_points.take_if(|_| is_due && !run.is_done()) {
            run.survive("the relaxation on time points", solve_time_points(run, time_points));
        }
        windows_gain = windows.advance(run, if windows_gain { work / 2 } else { work / 8 })?;
        if (may_give_up || run.is_infeasible()) && searcher.is_stuck() && !may_prove && !is_pricing {
            break;
        }
        let before = run.improvements();
        work = searcher.cycle()?;
        vain_cycles = if run.improvements() > before { 0 } else { vain_cycles + 1 };
        total = total.saturating_add(work);
    }
    Ok(())
}

fn solve_time_points(run: &Run<'_>, mut time_points: TimePoints<'_>) -> Result<(), Error> {
    let share = TIME_POINTS_SHARES[usize::from(time_points.columns() > MOST_COLUMNS_FOR_FULL_SHARE)];
    let limit = run.stop.remaining().map_or(TIME_POINTS_WITHOUT_DEADLINE, |left| left.mul_f64(share));
    time_points.solve(run, &run.stop.within(limit))
}
