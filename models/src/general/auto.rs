//! `auto`: one thread takes turns at every method, each turn longer than the last, and the others anneal.

use std::time::Duration;

use super::deadlines::Deadlines;
use super::exact::{Dives, GuidedBeams, Prover, Windows};
use super::plan::Plan;
use super::plant::Plant;
use super::priced::Pricing;
use super::reach::Reach;
use super::searcher::{Searcher, on_every_thread, warm_up};
use super::shares::Outlook;
use super::structure::Structure;
use super::time_points::TimePoints;
use super::{auto_routes, special_cases};
use crate::Error;
use crate::run::Run;

/// The special case has its turn after this much annealing, by when small instances are solved.
const WORK_BEFORE_SPECIAL_CASE: u64 = 5_000_000;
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
    // Where the time points apply, the prices leave out too much to lead a search.
    let mut beams = GuidedBeams::new(plant, &reach).filter(|_| !has_time_points);
    let mut dives = Dives::new(run, plant, &reach).filter(|_| !has_time_points);
    let mut bisection = None;
    let may_give_up = plant.items.len() <= MOST_ITEMS_TO_GIVE_UP || run.stop.remaining().is_none();
    let mut deadlines = Deadlines::new(run, plant);
    while !run.is_done() {
        if let Some(deadlines) = &mut deadlines {
            run.survive("branch-and-price", deadlines.take_turn(run, work));
        }
        if !has_tried_pricing && run.value().is_some() {
            has_tried_pricing = true;
            pricing = Plan::best(run, plant).and_then(|plan| Pricing::new(run, plant, &reach, &plan));
            // The searches need prices for the cutoff, and so those come first.
            pricing.iter_mut().filter(|_| beams.is_some()).for_each(|own| own.aim_at_cutoff(run));
        }
        let is_unfinished =
            |pricing: &Option<Pricing<'_>>| pricing.as_ref().is_some_and(|own| !own.is_finished(run));
        let shares_now = |is_pricing: bool| {
            let (items, threads, beams) = (plant.items.len(), run.settings.threads, beams.as_ref());
            let (searcher, prover, dives) = (&searcher, &prover, dives.as_ref());
            Outlook { items, threads, searcher, prover, beams, dives, is_pricing, windows_gain }.shares()
        };
        let was_pricing = is_unfinished(&pricing);
        let work_for = |share: f64| (share * work as f64) as u64;
        if let Some(pricing) = pricing.as_mut().filter(|own| !own.is_finished(run)) {
            run.raise_bound(plant.value(pricing.advance(run, work_for(shares_now(true).pricing))));
        }
        let is_pricing = is_unfinished(&pricing);
        let shares = shares_now(is_pricing);
        if was_pricing && !is_pricing {
            prover.renew_hope();
            bisection = bisection.or_else(|| pricing.as_ref()?.bisection(run));
        }
        let has_good_prices = pricing.is_some() && !has_time_points;
        let may_prove = !prover.is_finished() && (has_good_prices || !prover.needs_prices(run));
        let prices =
            pricing.as_mut().filter(|_| may_prove || beams.is_some()).and_then(|own| own.prices(run));
        // A small proof is often all that it takes, and a large one gains by a better plan.
        let proves_first = prover.is_promising();
        if may_prove && proves_first {
            prover.advance(run, work_for(shares.proof), prices)?;
        }
        if let Some((beams, prices)) = beams.as_mut().zip(prices) {
            beams.advance(run, work_for(shares.beams), prices)?;
        }
        if may_prove && !proves_first {
            prover.advance(run, work_for(shares.proof), prices)?;
        }
        if let Some((dives, pricing)) = dives.as_mut().zip(pricing.as_ref()) {
            dives.advance(run, work_for(shares.dives), pricing, |plan, work| {
                searcher.refine(plan, work / 2)
            })?;
        }
        if let Some(bisection) = bisection.as_mut().filter(|own| !own.is_finished(run)) {
            run.raise_bound(plant.value(bisection.advance(run, work_for(shares.bisection))));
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
        windows_gain = windows.advance(run, work_for(shares.windows))?;
        if (may_give_up || run.is_infeasible())
            && searcher.is_stuck()
            && !may_prove
            && !is_unfinished(&pricing)
            && !is_unfinished(&bisection)
        {
            break;
        }
        work = searcher.cycle()?;
        total = total.saturating_add(work);
    }
    Ok(())
}

fn solve_time_points(run: &Run<'_>, mut time_points: TimePoints<'_>) -> Result<(), Error> {
    let share = TIME_POINTS_SHARES[usize::from(time_points.columns() > MOST_COLUMNS_FOR_FULL_SHARE)];
    let limit = run.stop.remaining().map_or(TIME_POINTS_WITHOUT_DEADLINE, |left| left.mul_f64(share));
    time_points.solve(run, &run.stop.within(limit))
}
