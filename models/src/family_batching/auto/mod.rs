//! The exact method: price the jobs, shortlist each family's weight profiles, and combine them.
//!
//! Each round has four times the effort of the one before, and leaves a valid bound however it ends.

mod ascent;
mod batches;
mod combine;
mod diagram;
mod ideal;
mod lineup;
mod master;
mod prices;
mod profiles;
mod proof;
mod queues;
#[cfg(test)]
mod tests;

use ascent::Ascent;
use master::Master;
use prices::{Marks, Prices, fluid_prices};
use proof::Proof;

use super::plan::{Packing, smith_cost};
use super::view::View;
use super::{WARM_UP_WORK, bounded_view, greedy, heed_stop, local_search, successive_knapsack};
use crate::Error;
use crate::run::{Random, Run};

/// The first round's effort: for each job, and at most. A unit is a few nanoseconds of work.
const FIRST_EFFORT: u64 = 20_000;
const MOST_FIRST_EFFORT: u64 = 40_000_000;
/// Rounds stop growing here, after some minutes, so that sums of work stay far from overflow.
const MOST_EFFORT: u64 = 1 << 36;
/// The multiple of a round's effort that goes into prices, and again into the proof.
const MAIN_SHARE: u64 = 4;
/// The simplex counts its work in smaller units.
const LP_SHARE: u64 = 6;
/// A round's local search makes one trial for so many units of its effort.
const EFFORT_PER_TRIAL: u64 = 4;
/// Other methods that ask for prices or shortlists wait about a second at most for each.
const LENT_EFFORT: u64 = 300_000_000;
/// Column generation does not converge in useful time with more rows than this.
const MOST_LP_KINDS: usize = 2500;

/// The best plan so far.
struct Incumbent<'a> {
    run: &'a Run<'a>,
    view: &'a View,
    plan: Vec<Packing>,
    cost: i128,
    random: Random,
}

impl<'a> Incumbent<'a> {
    fn new(run: &'a Run<'a>, view: &'a View, plan: Vec<Packing>) -> Result<Self, Error> {
        view.offer(run, &plan)?;
        Ok(Self { run, view, cost: view.cost(&plan), plan, random: run.random(0) })
    }

    /// Takes a plan, which may lack jobs, and returns it with all of them.
    fn offer(&mut self, plan: Vec<Packing>) -> Result<Vec<Packing>, Error> {
        let plan = successive_knapsack::complete(self.view, plan, &self.run.stop, WARM_UP_WORK);
        let cost = self.view.cost(&plan);
        if cost < self.cost {
            self.view.offer(self.run, &plan)?;
            (self.plan, self.cost) = (plan.clone(), cost);
        }
        Ok(plan)
    }

    fn anneal(&mut self, from: &[Packing], effort: u64) -> Result<(), Error> {
        heed_stop(self.run)?;
        let plan =
            local_search::anneal(self.run, self.view, from, effort / EFFORT_PER_TRIAL, &mut self.random);
        self.offer(plan).map(drop)
    }
}

/// The best prices so far, and the means to better them. Each is dropped once it can do no more.
struct Pricing<'a> {
    prices: Prices,
    master: Option<Master<'a>>,
    /// Stands in where the LP is too large, or fails.
    ascent: Option<Ascent<'a>>,
}

impl<'a> Pricing<'a> {
    fn new(run: &Run<'_>, view: &'a View, marks: &'a Marks, plan: &[Packing]) -> Result<Self, Error> {
        let first = marks.appraise(view, fluid_prices(view), &run.stop)?;
        let is_small = view.kind_count() <= MOST_LP_KINDS;
        let master = is_small.then(|| Master::new(run, view, marks, plan));
        let master = master.and_then(|made| made.map_err(|error| run.survive("job prices", Err(error))).ok());
        let ascent = Some(Ascent::new(view, marks, &first, view.cost(plan) as f64));
        Ok(Self { prices: first.prices, master, ascent })
    }

    /// Returns the batches that the LP's solution rounds to, if there is an LP.
    fn improve(&mut self, run: &Run<'_>, effort: u64) -> Result<Option<Vec<Packing>>, Error> {
        if let Some(master) = &mut self.master {
            let (ending, rounded) =
                (master.improve(run, &mut self.prices, LP_SHARE * effort), master.rounded());
            match ending {
                Ok(false) => {}
                Ok(true) => (self.master, self.ascent) = (None, None),
                Err(Error::Stopped) => return Err(Error::Stopped),
                Err(error) => {
                    run.survive("job prices", Err(error));
                    self.master = None;
                }
            }
            return Ok(Some(rounded));
        }
        if let Some(ascent) = &mut self.ascent
            && ascent.climb(run, &mut self.prices, effort)?
        {
            self.ascent = None;
        }
        Ok(None)
    }
}

fn raise_bound(run: &Run<'_>, view: &View, bound: f64) {
    run.raise_bound(view.unit * bound.ceil() as i128);
}

pub(super) fn solve(run: &Run<'_>) -> Result<(), Error> {
    let view = bounded_view(run);
    let mut best = Incumbent::new(run, &view, greedy::plan(&view))?;
    best.offer(vec![Packing::new(); view.families.len()])?;
    let ideals = ideal::profiles(&view, &run.stop);
    run.raise_bound(view.unit * smith_cost(ideals.concat()));
    let mut effort = MOST_FIRST_EFFORT.min(FIRST_EFFORT * run.instance.job_count());
    best.anneal(&best.plan.clone(), effort / 10)?;
    let marks = Marks::new(&view, &best.plan);
    let mut pricing = Pricing::new(run, &view, &marks, &best.plan)?;
    let mut proof = Proof::new(&view, &marks, ideals);
    loop {
        if let Some(rounded) = pricing.improve(run, MAIN_SHARE * effort)? {
            let rounded = best.offer(rounded)?;
            best.anneal(&rounded, effort / 5)?;
        }
        // An LP's prices are poor until it nears its end.
        let is_spent =
            pricing.master.is_none() && proof.advance(&mut best, &pricing.prices, MAIN_SHARE * effort)?;
        if is_spent && pricing.ascent.is_none() && !local_search::applies(run, &view) {
            return Ok(());
        }
        best.anneal(&best.plan.clone(), effort)?;
        effort = MOST_EFFORT.min(4 * effort);
    }
}

/// Good prices for SPF's job rows, family after family.
pub(super) fn job_prices(run: &Run<'_>, view: &View, plan: &[Packing]) -> Result<Vec<f64>, Error> {
    let marks = Marks::new(view, plan);
    let mut pricing = Pricing::new(run, view, &marks, plan)?;
    pricing.improve(run, LENT_EFFORT)?;
    // SPF charges a batch for its end, and these prices for its middle.
    let price = |(family, kind): (usize, usize)| {
        let (time, weight) = (view.families[family].time, view.families[family].kinds[kind].weight);
        pricing.prices.jobs[family][kind] + weight as f64 * time as f64 / 2.0
    };
    Ok(view.all_kinds().into_iter().map(price).collect())
}

/// For each family whose search ends soon, packings of which a best schedule has one.
pub(super) fn shortlists(run: &Run<'_>, view: &View) -> Result<Vec<Option<Vec<Packing>>>, Error> {
    let mut best = Incumbent::new(run, view, successive_knapsack::plan(view, &run.stop, WARM_UP_WORK))?;
    let marks = Marks::new(view, &best.plan);
    let mut pricing = Pricing::new(run, view, &marks, &best.plan)?;
    pricing.improve(run, LENT_EFFORT)?;
    Proof::new(view, &marks, ideal::profiles(view, &run.stop)).into_shortlists(
        &mut best,
        &pricing.prices,
        LENT_EFFORT,
    )
}
