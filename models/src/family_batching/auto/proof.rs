//! Keeps a shortlist of profiles for each family, and draws schedules and bounds from them.

use rayon::prelude::*;

use super::combine::{MOST_RIVALS, Weights, best_choice};
use super::diagram::{Allowance, Cut};
use super::lineup::Lineup;
use super::prices::{Marks, Prices, Tariff};
use super::profiles::{Profile, Shortlist};
use super::{Incumbent, ideal, raise_bound};
use crate::Error;
use crate::family_batching::heed_stop;
use crate::family_batching::plan::{Block, Packing, smith_cost};
use crate::family_batching::view::{Family, View};

/// A larger family is not searched: the work of a node grows with its jobs.
const MOST_FAMILY_JOBS: u64 = 5000;
/// All the diagrams that exist at once keep to this, or to half the memory limit.
const MOST_BYTES: u64 = 640 << 20;
const FIRST_WIDTH: usize = 8;
/// No wider layer would fit in memory.
const MOST_WIDTH: usize = 1 << 24;
/// A search goes so many times as far as is needed, since the need grows when better profiles are found.
const HEADROOM: f64 = 1.25;

pub(super) struct Proof<'a> {
    marks: &'a Marks,
    /// By family, a profile that the best schedule's does not beat.
    ideals: Vec<Vec<Block>>,
    /// By family.
    lists: Vec<Shortlist>,
    /// By family, the width of its next search, or 0 if none can be made.
    widths: Vec<usize>,
    /// The bound of the prices that the lists' excesses refer to.
    base: f64,
}

fn is_searchable(family: &Family) -> bool {
    family.job_count() <= MOST_FAMILY_JOBS && family.total_weight() <= i128::from(i64::MAX)
}

impl<'a> Proof<'a> {
    pub(super) fn new(view: &View, marks: &'a Marks, ideals: Vec<Vec<Block>>) -> Self {
        let widths =
            view.families.iter().map(|family| if is_searchable(family) { FIRST_WIDTH } else { 0 }).collect();
        Self { marks, ideals, lists: vec![Shortlist::default(); view.families.len()], widths, base: f64::NAN }
    }

    /// Searches ever wider for about `most_work`. Says whether more effort would be of no use.
    pub(super) fn advance(
        &mut self,
        best: &mut Incumbent<'_>,
        prices: &Prices,
        most_work: u64,
    ) -> Result<bool, Error> {
        let mut work = 0;
        while work < most_work {
            heed_stop(best.run)?;
            let searched = self.widen(best, prices, most_work - work);
            let is_cut_short = self.combine(best, prices, most_work)?;
            let Some(searched) = searched else { return Ok(!is_cut_short) };
            work += searched;
        }
        Ok(false)
    }

    /// Searches without combining, for about `most_work`, and gives the packings of each complete list.
    pub(super) fn into_shortlists(
        mut self,
        best: &mut Incumbent<'_>,
        prices: &Prices,
        most_work: u64,
    ) -> Result<Vec<Option<Vec<Packing>>>, Error> {
        let mut work = 0;
        while let Some(searched) =
            (work < most_work).then(|| self.widen(best, prices, most_work - work)).flatten()
        {
            heed_stop(best.run)?;
            let cheapest = |(list, present): (&Shortlist, &Packing)| {
                list.profiles.first().map_or(present, |profile| &profile.packing).clone()
            };
            best.offer(self.lists.iter().zip(&best.plan).map(cheapest).collect())?;
            work += searched;
        }
        self.trim(best, prices);
        let packings = |list: Shortlist| {
            list.is_complete().then(|| list.profiles.into_iter().map(|profile| profile.packing).collect())
        };
        Ok(self.lists.into_iter().map(packings).collect())
    }

    fn floor(&self, prices: &Prices) -> f64 {
        prices.bound + self.lists.iter().map(|list| list.least).sum::<f64>()
    }

    /// Searches each family whose list falls short. Returns the work, if there was any to do.
    fn widen(&mut self, best: &Incumbent<'_>, prices: &Prices, most_work: u64) -> Option<u64> {
        let (run, view) = (best.run, best.view);
        let mut known = Vec::new();
        for (number, family) in view.families.iter().enumerate() {
            let (list, tariff) = (&mut self.lists[number], Tariff::new(family, self.marks, prices, number));
            if prices.bound != self.base {
                list.reprice(
                    &tariff,
                    tariff.excess(self.ideals[number].iter().map(|block| (block.weight, block.repeat))),
                );
            }
            if !list.is_complete() && is_searchable(family) {
                list.accept_if_ideal(Profile::of(family, &best.plan[number]), &self.ideals[number], &tariff);
            }
            let loads = best.plan[number].iter().map(|load| load.block(family));
            let present = tariff.excess(loads.map(|block| (block.weight, block.repeat)));
            known.push(
                list.profiles.first().map_or(present, |profile| profile.excess.min(present)).max(list.least),
            );
        }
        self.base = prices.bound;
        self.trim(best, prices);
        // This much must be searched beyond each family's least known excess, if none turns out to have less.
        let needed =
            (best.cost as f64 - prices.bound - known.iter().sum::<f64>()).max(0.0) + 2.0 * prices.margin;
        let slack = best.cost as f64 + 2.0 * prices.margin - self.floor(prices);
        let open = self.lists.iter_mut().zip(&mut self.widths).enumerate();
        let open: Vec<_> = open
            .filter(|(number, (list, width))| **width > 0 && list.horizon < known[*number] + needed)
            .collect();
        let bytes = MOST_BYTES.min(run.settings.memory_limit / 2)
            / run.settings.threads.min(open.len()).max(1) as u64;
        let work = most_work / open.len().isqrt().max(1) as u64;
        let search = |(number, (list, width)): (usize, (&mut Shortlist, &mut usize))| {
            if run.is_done() {
                return 0;
            }
            let excess = (known[number] + HEADROOM * needed).min(list.least + slack);
            let family = &view.families[number];
            let lineup =
                Lineup::new(family, Tariff::new(family, self.marks, prices, number), 2.0 * excess, &run.stop);
            let outcome = list.search(&lineup, Allowance { excess, width: *width, work, bytes }, &run.stop);
            *width = match outcome {
                Ok(_) if *width < MOST_WIDTH => 4 * *width,
                Err(Cut::Time) => *width,
                Ok(_) | Err(Cut::Memory) => 0,
            };
            outcome.unwrap_or(most_work) + lineup.work
        };
        open.into_par_iter().map(search).reduce_with(|one, other| one + other)
    }

    /// Drops the profiles that the gap rules out, and raises the bound.
    fn trim(&mut self, best: &Incumbent<'_>, prices: &Prices) {
        let slack = best.cost as f64 + prices.margin - self.floor(prices);
        self.lists.iter_mut().for_each(|list| list.trim(list.least + slack));
        raise_bound(best.run, best.view, self.floor(prices));
    }

    /// Finds the best schedule that the lists allow, and the bound that follows. Says if it was cut short.
    fn combine(&mut self, best: &mut Incumbent<'_>, prices: &Prices, most_work: u64) -> Result<bool, Error> {
        let (run, view) = (best.run, best.view);
        self.trim(best, prices);
        self.sharpen_ideals(best);
        if !view.families.iter().all(is_searchable) {
            return Ok(false);
        }
        let present: Vec<Profile> = view
            .families
            .iter()
            .zip(&best.plan)
            .map(|(family, packing)| Profile::of(family, packing))
            .collect();
        let (options, reach) = self.options(&present);
        let weights: Vec<Vec<Weights<'_>>> = options
            .iter()
            .map(|options| options.iter().map(|profile| &profile.weights[..]).collect())
            .collect();
        let (choice, is_proven) = best_choice(view, &weights, most_work, &run.stop);
        best.offer(
            options.iter().zip(choice).map(|(options, place)| options[place].packing.clone()).collect(),
        )?;
        if is_proven {
            self.trim(best, prices);
            // A better schedule would have a profile that was not among the options.
            let unlisted = self.lists.iter().map(|list| list.horizon - list.least).fold(reach, f64::min);
            run.raise_bound(view.unit * best.cost.min((self.floor(prices) + unlisted).ceil() as i128));
        }
        Ok(!is_proven)
    }

    /// Each family's present profile, and those listed that the table of pairs has room for. The others have
    /// at least the returned excess beyond their family's least.
    fn options<'b>(&'b self, present: &'b [Profile]) -> (Vec<Vec<&'b Profile>>, f64) {
        let mut rivals = Vec::new();
        for (family, (list, present)) in self.lists.iter().zip(present).enumerate() {
            let others = list.profiles.iter().filter(|profile| profile.weights != present.weights);
            rivals.extend(others.map(|profile| (profile.excess - list.least, family, profile)));
        }
        rivals.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut options: Vec<Vec<&Profile>> = present.iter().map(|profile| vec![profile]).collect();
        rivals.iter().take(MOST_RIVALS).for_each(|&(_, family, profile)| options[family].push(profile));
        (options, rivals.get(MOST_RIVALS).map_or(f64::INFINITY, |rival| rival.0))
    }

    /// A complete list bounds its family better than any relaxation, and with no need of good prices.
    fn sharpen_ideals(&mut self, best: &Incumbent<'_>) {
        for ((ideal, list), family) in self.ideals.iter_mut().zip(&self.lists).zip(&best.view.families) {
            if list.is_complete() {
                *ideal = ideal::envelope(family, &list.profiles);
            }
        }
        best.run.raise_bound(best.view.unit * smith_cost(self.ideals.concat()));
    }
}
