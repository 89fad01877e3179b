//! Keeps a shortlist of profiles for each family, and draws schedules and bounds from them.

use rayon::prelude::*;

use super::combine::{MOST_CANDIDATES, Weights, best_choice};
use super::diagram::{Exceeded, Limits};
use super::envelope::LowerEnvelope;
use super::ideal;
use super::incumbent::Incumbent;
use super::prices::{Breakpoints, Prices, is_searchable, raise_bound, whole_steps};
use super::pricing_problem::PricingProblem;
use super::profiles::{Profile, Shortlist};
use crate::Error;
use crate::family_batching::common::heed_stop;
use crate::family_batching::plan::{Block, Packing, smith_cost};
use crate::family_batching::pruning_rules::{IDEAL_REACHED, REDUCED_COST, SHORTLIST_IDEAL};
use crate::family_batching::view::View;

/// All the diagrams that exist at once keep to this, or to half the memory limit.
const MOST_BYTES: u64 = 640 << 20;
const FIRST_WIDTH: usize = 8;
/// No wider layer would fit in memory.
const MOST_WIDTH: usize = 1 << 24;
/// A search goes so many times as far as is needed, since the need grows when better profiles are found.
const HEADROOM: f64 = 1.25;
/// A search may take so many times the work of its family's last, since one that is cut short is lost.
const MOST_GROWTH: u64 = 8;
/// For that, it may go on to so many times the work of its round.
const MOST_OVERRUN: u64 = 4;

pub(super) struct Proof<'a> {
    breakpoints: &'a Breakpoints,
    /// By family, a profile that dominates that of every best schedule.
    ideals: Vec<Vec<Block>>,
    /// By family.
    lists: Vec<Shortlist>,
    /// By family, the width of its next search, or 0 if none can be made.
    widths: Vec<usize>,
    /// By family, the work of its last search that came to its end.
    works: Vec<u64>,
    /// The bound of the prices that the lists' reduced costs refer to.
    base: f64,
}

impl<'a> Proof<'a> {
    pub(super) fn new(view: &View, breakpoints: &'a Breakpoints, ideals: Vec<Vec<Block>>) -> Self {
        let widths =
            view.families.iter().map(|family| if is_searchable(family) { FIRST_WIDTH } else { 0 }).collect();
        Self {
            breakpoints,
            ideals,
            lists: vec![Shortlist::default(); view.families.len()],
            widths,
            works: vec![0; view.families.len()],
            base: f64::NAN,
        }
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
            let searched = self.widen(best, prices, most_work - work, MOST_OVERRUN * most_work);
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
            (work < most_work).then(|| self.widen(best, prices, most_work - work, 0)).flatten()
        {
            heed_stop(best.run)?;
            let cheapest = |(list, present): (&Shortlist, &Packing)| {
                list.profiles.first().map_or(present, |profile| &profile.packing).clone()
            };
            if best.run.uses_heuristics() {
                best.offer(self.lists.iter().zip(&best.plan).map(cheapest).collect())?;
            }
            work += searched;
        }
        self.trim(best, prices);
        let packings = |list: Shortlist| {
            list.is_complete().then(|| list.profiles.into_iter().map(|profile| profile.packing).collect())
        };
        Ok(self.lists.into_iter().map(packings).collect())
    }

    /// The cost up to which profiles are kept. Those of every best schedule are, so the lists' bounds are plain ones.
    fn most_cost(&self, best: &Incumbent<'_>) -> f64 {
        match best.run.pruning {
            pruning if pruning.overdoes(REDUCED_COST) => (best.cutoff() - 2) as f64,
            pruning if pruning.applies(REDUCED_COST) => best.cutoff() as f64,
            _ => self.breakpoints.plan_cost,
        }
    }

    fn lower_bound(&self, prices: &Prices) -> f64 {
        prices.bound + self.lists.iter().map(|list| list.least).sum::<f64>()
    }

    /// Searches each family whose list may lack a profile that is needed. Returns the work, if there was any to do.
    /// A search that grows as expected may take up to `overrun` in place of its share of `most_work`.
    fn widen(&mut self, best: &Incumbent<'_>, prices: &Prices, most_work: u64, overrun: u64) -> Option<u64> {
        let (run, view) = (best.run, best.view);
        let mut known = Vec::new();
        for (number, family) in view.families.iter().enumerate() {
            let (list, envelope) =
                (&mut self.lists[number], LowerEnvelope::new(family, self.breakpoints, prices, number));
            if prices.bound != self.base {
                list.reprice(
                    &envelope,
                    envelope
                        .reduced_cost(self.ideals[number].iter().map(|block| (block.weight, block.repeat))),
                );
            }
            if !list.is_complete() && is_searchable(family) && run.pruning.applies(IDEAL_REACHED) {
                list.accept_if_ideal(
                    Profile::of(family, &best.plan[number]),
                    &self.ideals[number],
                    &envelope,
                    run.pruning,
                );
            }
            let loads = best.plan[number].iter().map(|load| load.block(family));
            let present = envelope.reduced_cost(loads.map(|block| (block.weight, block.repeat)));
            known.push(
                list.profiles
                    .first()
                    .map_or(present, |profile| profile.reduced_cost.min(present))
                    .max(list.least),
            );
        }
        self.base = prices.bound;
        self.trim(best, prices);
        // This much must be searched beyond each family's least known reduced cost, if none turns out to have less.
        let needed =
            (self.most_cost(best) - prices.bound - known.iter().sum::<f64>()).max(0.0) + 2.0 * prices.margin;
        // One margin more than `trim` allows, so that a search which reaches this far completes its list.
        let slack = self.most_cost(best) + 2.0 * prices.margin - self.lower_bound(prices);
        let open = self.lists.iter_mut().zip(self.widths.iter_mut().zip(&mut self.works)).enumerate();
        let open: Vec<_> = open
            .filter(|(number, (list, (width, _)))| {
                **width > 0 && list.unlisted_bound < known[*number] + needed
            })
            .collect();
        let bytes = MOST_BYTES.min(run.settings.memory_limit / 2)
            / run.settings.threads.min(open.len()).max(1) as u64;
        let work = most_work / open.len().isqrt().max(1) as u64;
        let search =
            |(number, (list, (width, last_work))): (usize, (&mut Shortlist, (&mut usize, &mut u64)))| {
                if run.is_done() {
                    return 0;
                }
                let reduced_cost = (known[number] + HEADROOM * needed).min(list.least + slack);
                let family = &view.families[number];
                let problem = PricingProblem::new(
                    family,
                    LowerEnvelope::new(family, self.breakpoints, prices, number),
                    2.0 * reduced_cost,
                    &run.stop,
                );
                let work = work.max(overrun.min(MOST_GROWTH * *last_work));
                let outcome =
                    list.search(&problem, Limits { reduced_cost, width: *width, work, bytes }, &run.stop);
                *last_work = outcome.unwrap_or(*last_work);
                *width = match outcome {
                    Ok(_) if *width < MOST_WIDTH => 4 * *width,
                    Err(Exceeded::Time) => *width,
                    Ok(_) | Err(Exceeded::Memory) => 0,
                };
                outcome.unwrap_or(most_work) + problem.work
            };
        open.into_par_iter().map(search).reduce_with(|one, other| one + other)
    }

    /// Drops the profiles that the gap rules out, and raises the bound.
    fn trim(&mut self, best: &Incumbent<'_>, prices: &Prices) {
        let slack = self.most_cost(best) + prices.margin - self.lower_bound(prices);
        self.lists.iter_mut().for_each(|list| list.trim(list.least + slack));
        raise_bound(best.run, best.view, self.lower_bound(prices));
    }

    /// Finds the best schedule that the lists allow, and the bound that follows. Says if it was cut short.
    fn combine(&mut self, best: &mut Incumbent<'_>, prices: &Prices, most_work: u64) -> Result<bool, Error> {
        let (run, view) = (best.run, best.view);
        self.trim(best, prices);
        self.tighten_ideals(best);
        if !view.families.iter().all(is_searchable) {
            return Ok(false);
        }
        let present: Vec<Profile> = view
            .families
            .iter()
            .zip(&best.plan)
            .map(|(family, packing)| Profile::of(family, packing))
            .collect();
        let (options, least_left_out) = self.options(&present);
        let weights: Vec<Vec<Weights<'_>>> = options
            .iter()
            .map(|options| options.iter().map(|profile| &profile.weights[..]).collect())
            .collect();
        let cutoff = best.cutoff();
        let (choice, is_proven) = best_choice(run, view, &weights, cutoff - best.cost, most_work);
        best.offer(
            options.iter().zip(choice).map(|(options, place)| options[place].packing.clone()).collect(),
        )?;
        if is_proven {
            self.trim(best, prices);
            // No choice among the options beats the cutoff or the choice made, so a schedule that does has a profile
            // that was not among them.
            let unlisted =
                self.lists.iter().map(|list| list.unlisted_bound - list.least).fold(least_left_out, f64::min);
            let cutoff = cutoff.min(best.cost);
            // Compared in steps, since the bound is infinite once all lists are complete.
            match whole_steps(self.lower_bound(prices) + unlisted) {
                bound if bound < cutoff => run.raise_bound(view.unit * bound),
                _ => run.rule_out_below(view.unit * cutoff),
            }
        }
        Ok(!is_proven)
    }

    /// Each family's present profile, and those listed that the table of pairs has room for. The others have
    /// at least the returned reduced cost beyond their family's least.
    fn options<'b>(&'b self, present: &'b [Profile]) -> (Vec<Vec<&'b Profile>>, f64) {
        let mut candidates = Vec::new();
        for (family, (list, present)) in self.lists.iter().zip(present).enumerate() {
            let others = list.profiles.iter().filter(|profile| profile.weights != present.weights);
            candidates.extend(others.map(|profile| (profile.reduced_cost - list.least, family, profile)));
        }
        candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut options: Vec<Vec<&Profile>> = present.iter().map(|profile| vec![profile]).collect();
        candidates
            .iter()
            .take(MOST_CANDIDATES)
            .for_each(|&(_, family, profile)| options[family].push(profile));
        (options, candidates.get(MOST_CANDIDATES).map_or(f64::INFINITY, |candidate| candidate.0))
    }

    /// A complete list bounds its family better than any relaxation, and with no need of good prices.
    fn tighten_ideals(&mut self, best: &Incumbent<'_>) {
        for ((ideal, list), family) in self.ideals.iter_mut().zip(&self.lists).zip(&best.view.families) {
            if list.is_complete() && family.pruning.applies(SHORTLIST_IDEAL) {
                let used = if family.pruning.overdoes(SHORTLIST_IDEAL) { 1 } else { list.profiles.len() };
                *ideal = ideal::of_shortlist(family, &list.profiles[..used]);
            }
        }
        best.run.raise_bound(best.view.unit * smith_cost(self.ideals.concat()));
    }
}
