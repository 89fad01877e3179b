//! The exact method: price the jobs, shortlist each family's weight profiles, and combine them.
//!
//! Each round has four times the effort of the one before, and leaves a valid bound however it ends.

mod ascent;
mod batches;
mod combine;
mod diagram;
mod envelope;
mod ideal;
mod incumbent;
mod master;
mod prices;
mod pricing_problem;
mod profiles;
mod proof;
mod queues;
#[cfg(test)]
mod tests;

use ascent::Ascent;
use incumbent::Incumbent;
use master::Master;
use prices::{Breakpoints, Prices, fluid_prices};
use proof::Proof;

use super::common::heed_stop;
use super::plan::{Packing, smith_cost};
use super::successive_knapsack::{self, WARM_UP_WORK};
use super::view::View;
use super::warm_up::bounded_view;
use super::{greedy, local_search};
use crate::Error;
use crate::run::Run;

/// The first round's effort: for each job, and at most. A unit is a few nanoseconds of work.
const FIRST_EFFORT: u64 = 20_000;
const MOST_FIRST_EFFORT: u64 = 40_000_000;
/// Rounds stop growing here, after some minutes, so that sums of work stay far from overflow.
const MOST_EFFORT: u64 = 1 << 36;
/// The multiple of a round's effort that goes into prices, and again into the proof.
const MAIN_SHARE: u64 = 4;
/// Once annealing has failed beside the proof, which finds schedules too, its effort is divided by this.
const STALLED_DIVISOR: u64 = 4;
/// The simplex counts its work in smaller units.
const LP_SHARE: u64 = 6;
/// Other methods that ask for prices or shortlists wait about a second at most for each.
const EFFORT_FOR_OTHER_METHODS: u64 = 300_000_000;
/// Column generation does not converge in useful time with more rows than this.
const MOST_LP_KINDS: usize = 2500;

/// The best prices so far, and the two ways to improve them. Each is dropped once it can do no more.
struct Pricing<'a> {
    prices: Prices,
    master: Option<Master<'a>>,
    /// The LP, from when it converges until its prices are refined.
    converged: Option<Master<'a>>,
    /// Used where the LP is too large, or fails.
    ascent: Option<Ascent<'a>>,
}

impl<'a> Pricing<'a> {
    fn new(
        run: &Run<'_>,
        view: &'a View,
        breakpoints: &'a Breakpoints,
        plan: &[Packing],
    ) -> Result<Self, Error> {
        let first = breakpoints.evaluate(view, fluid_prices(view), &run.stop)?;
        let is_small = view.kind_count() <= MOST_LP_KINDS;
        let master = is_small.then(|| Master::new(run, view, breakpoints, plan));
        let master = master.and_then(|made| made.map_err(|error| run.survive("job prices", Err(error))).ok());
        let ascent = Some(Ascent::new(view, breakpoints, &first, view.cost(plan) as f64));
        Ok(Self { prices: first.prices, master, converged: None, ascent })
    }

    /// Returns the batches that the LP's solution rounds to, if there is an LP.
    fn improve(&mut self, run: &Run<'_>, effort: u64) -> Result<Option<Vec<Packing>>, Error> {
        if let Some(master) = &mut self.master {
            let (ending, rounded) =
                (master.improve(run, &mut self.prices, LP_SHARE * effort), master.rounded());
            match ending {
                Ok(false) => {}
                Ok(true) => (self.converged, self.ascent) = (self.master.take(), None),
                Err(Error::Stopped) => return Err(Error::Stopped),
                Err(error) => {
                    run.survive("job prices", Err(error));
                    self.master = None;
                }
            }
            return Ok(Some(rounded));
        }
        if let Some(ascent) = &mut self.ascent
            && ascent.improve(run, &mut self.prices, effort)?
        {
            self.ascent = None;
        }
        Ok(None)
    }

    /// The LP stops at a share of the gap, which its rounding often narrows manifold. This lets it go on once.
    fn refine(&mut self, run: &Run<'_>, effort: u64) -> Result<(), Error> {
        let Some(mut master) = self.converged.take() else { return Ok(()) };
        run.survive("job prices", master.improve(run, &mut self.prices, LP_SHARE * effort).map(drop));
        heed_stop(run)
    }
}

pub(super) fn solve(run: &Run<'_>) -> Result<(), Error> {
    let view = bounded_view(run);
    let mut best = Incumbent::new(run, &view, || greedy::plan(&view))?;
    if run.uses_heuristics() {
        best.offer(vec![Packing::new(); view.families.len()])?;
    }
    let ideals = ideal::profiles(&view, &run.stop);
    run.raise_bound(view.unit * smith_cost(ideals.concat()));
    let mut effort = MOST_FIRST_EFFORT.min(FIRST_EFFORT * run.instance.job_count());
    best.anneal(best.plan.clone(), effort / 10)?;
    let breakpoints = Breakpoints::new(&view, &best.plan);
    let mut pricing = Pricing::new(run, &view, &breakpoints, &best.plan)?;
    let mut proof = Proof::new(&view, &breakpoints, ideals);
    let mut has_stalled = false;
    loop {
        if let Some(rounded) = pricing.improve(run, MAIN_SHARE * effort)? {
            best.anneal(rounded, effort / 5)?;
            pricing.refine(run, effort)?;
        }
        // An LP's prices are poor until it nears its end.
        let is_spent =
            pricing.master.is_none() && proof.advance(&mut best, &pricing.prices, MAIN_SHARE * effort)?;
        let can_anneal = run.uses_heuristics() && local_search::applies(run, &view);
        if is_spent && pricing.ascent.is_none() && !can_anneal {
            return Ok(());
        }
        let (cost, is_proving) =
            (best.cost, pricing.master.is_none() && pricing.ascent.is_none() && !is_spent);
        best.anneal(best.plan.clone(), if has_stalled { effort / STALLED_DIVISOR } else { effort })?;
        has_stalled = is_proving && best.cost == cost;
        effort = MOST_EFFORT.min(4 * effort);
    }
}

/// Good prices for SPF's job rows, family after family.
pub(super) fn job_prices(run: &Run<'_>, view: &View, plan: &[Packing]) -> Result<Vec<f64>, Error> {
    let breakpoints = Breakpoints::new(view, plan);
    let mut pricing = Pricing::new(run, view, &breakpoints, plan)?;
    pricing.improve(run, EFFORT_FOR_OTHER_METHODS)?;
    // SPF charges a batch for its end, and these prices for its middle.
    let price = |(family, kind): (usize, usize)| {
        let (time, weight) = (view.families[family].time, view.families[family].kinds[kind].weight);
        pricing.prices.jobs[family][kind] + weight as f64 * time as f64 / 2.0
    };
    Ok(view.all_kinds().into_iter().map(price).collect())
}

/// For each family whose search ends soon, packings of which a best schedule has one.
pub(super) fn shortlists(run: &Run<'_>, view: &View) -> Result<Vec<Option<Vec<Packing>>>, Error> {
    let mut best = Incumbent::new(run, view, || successive_knapsack::plan(view, &run.stop, WARM_UP_WORK))?;
    let breakpoints = Breakpoints::new(view, &best.plan);
    let mut pricing = Pricing::new(run, view, &breakpoints, &best.plan)?;
    pricing.improve(run, EFFORT_FOR_OTHER_METHODS)?;
    Proof::new(view, &breakpoints, ideal::profiles(view, &run.stop)).into_shortlists(
        &mut best,
        &pricing.prices,
        EFFORT_FOR_OTHER_METHODS,
    )
}
