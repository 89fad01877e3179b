//! A few good plans that differ. Tabu search starts again and again from a point on the way between two of them.

use rand::Rng;

use super::sequences::{Listing, Sequences};
use super::shop::Shop;
use super::tabu::Tabu;
use crate::Error;
use crate::general::local_search::Choose;
use crate::general::plan::Plan;
use crate::general::plant::Plant;
use crate::general::timing;
use crate::run::{Random, Run};

/// The first population's size. Each that has run its course gives way to a larger one.
const FIRST_SIZE: usize = 6;
const LARGEST_SIZE: usize = 30;
/// The iterations without a better plan after which a tabu search ends, for each item and at most.
const PATIENCE_AN_ITEM: usize = 25;
const MOST_PATIENCE: usize = 12_000;
/// A population has run its course after so many children for each member that do not improve on its best.
const VAIN_CHILDREN: usize = 6;
/// Two plans are alike if they differ in less than one machine or pair of neighbours for so many items.
const ITEMS_A_DIFFERENCE: usize = 12;

struct Member {
    listing: Listing,
    /// By item.
    starts: Vec<i64>,
    length: i64,
}

pub(crate) struct Population<'a> {
    run: &'a Run<'a>,
    plant: &'a Plant<'a>,
    shop: &'a Shop,
    random: Random,
    members: Vec<Member>,
    size: usize,
    vain_children: usize,
    /// The populations in a row that have found nothing better than the run had.
    vain_populations: usize,
    has_begun: bool,
}

impl<'a> Population<'a> {
    pub(crate) fn new(run: &'a Run<'a>, plant: &'a Plant<'a>, shop: &'a Shop, stream: u64) -> Self {
        Self {
            run,
            plant,
            shop,
            random: run.random(stream),
            members: Vec::new(),
            size: FIRST_SIZE,
            vain_children: 0,
            vain_populations: 0,
            has_begun: false,
        }
    }

    pub(crate) fn is_stuck(&self) -> bool {
        self.vain_populations >= 3
    }

    /// Runs one tabu search, and returns the work that it took.
    pub(crate) fn breed(&mut self) -> Result<u64, Error> {
        let (shop, (cutoff, bound)) = (self.shop, self.plant.cutoff_and_bound(self.run));
        let is_full = self.members.len() >= self.size;
        // The run's best starts the first search, and joins a population before that is given up.
        let is_ending = self.vain_children == VAIN_CHILDREN * self.size / 2;
        let is_behind = self.members.iter().all(|member| shop.cost(member.length) > cutoff);
        let adopts = !std::mem::replace(&mut self.has_begun, true) || (is_ending && is_behind);
        let start = match adopts.then(|| self.best_of_run()).flatten() {
            Some(listing) => listing,
            None if is_full => self.child(),
            None => self.random_listing(),
        };
        let patience = (PATIENCE_AN_ITEM * shop.none()).min(MOST_PATIENCE);
        let floor = (bound - shop.cost(0)).max(0) as i64;
        let (listing, length, work) =
            Tabu::new(Sequences::new(shop, start), &mut self.random).run(patience, floor, &self.run.stop);
        if shop.cost(length) < self.plant.cutoff_and_bound(self.run).0 {
            listing.plan(shop).offer(self.run, self.plant)?;
            self.vain_populations = 0;
        }
        let is_best = self.members.iter().all(|member| length < member.length);
        self.vain_children = if is_best || !is_full { 0 } else { self.vain_children + 1 };
        self.admit(listing);
        if self.vain_children > VAIN_CHILDREN * self.size {
            self.members.clear();
            self.size = (self.size * 3 / 2).min(LARGEST_SIZE);
            self.vain_populations += 1;
        }
        Ok(work)
    }

    fn best_of_run(&self) -> Option<Listing> {
        let plan = Plan::best(self.run, self.plant)?;
        let (mut starts, mut machines) = (vec![0; self.shop.none()], vec![0; self.shop.none()]);
        for (machine, placements) in timing::earliest(self.plant, &plan)?.iter().enumerate() {
            for (items, placement) in plan.sequences[machine].iter().zip(placements) {
                (starts[items[0]], machines[items[0]]) = (placement.start, machine);
            }
        }
        Some(listed(machines, |item| starts[item]))
    }

    /// The routes advance in a random order, and each item takes the machine on which it ends first.
    fn random_listing(&mut self) -> Listing {
        let (shop, none) = (self.shop, self.shop.none());
        let mut listing = Listing { order: Vec::new(), machines: vec![0; none] };
        let mut ready: Vec<usize> = (0..none).filter(|&item| shop.links[item].before == none).collect();
        let (mut free, mut ends) = (vec![0; shop.machines], vec![0; none + 1]);
        while !ready.is_empty() {
            let draws = [(); 2].map(|()| self.random.below(ready.len()));
            let item = ready.swap_remove(std::cmp::min_by_key(draws[0], draws[1], |&draw| {
                ends[shop.links[ready[draw]].before]
            }));
            let link = shop.links[item];
            let end_on = |&(machine, time): &(usize, i64)| {
                link.release.max(ends[link.before] + link.wait).max(free[machine]) + time
            };
            // A slow machine also holds up what follows on it.
            let best = shop.options[item].iter().min_by_key(|option| end_on(option) + 3 * option.1);
            let (machine, end) = best.map_or((0, 0), |option| (option.0, end_on(option)));
            (free[machine], ends[item], listing.machines[item]) = (end, end, machine);
            listing.order.push(item);
            ready.extend((link.after != none).then_some(link.after));
        }
        listing
    }

    /// Each item starts at a weighted mean of its starts in two members. That keeps every order on which they agree,
    /// and so those of the routes.
    fn child(&mut self) -> Listing {
        let (random, count) = (&mut self.random, self.members.len());
        let first = random.below(count);
        let (one, other) =
            (&self.members[first], &self.members[(first + 1 + random.below(count - 1)) % count]);
        let share: i64 = random.random_range(40..=88);
        let machine =
            |item: usize| if random.below(128) < share as usize { one } else { other }.listing.machines[item];
        let machines = (0..self.shop.none()).map(machine).collect();
        listed(machines, |item| share * one.starts[item] + (128 - share) * other.starts[item])
    }

    /// A plan takes the place of one that is like it, or else of the worst, if it is no worse than that.
    fn admit(&mut self, listing: Listing) {
        let (plan, none) = (Sequences::new(self.shop, listing), self.shop.none());
        let difference = |member: &Member| {
            let differs = |&item: &usize| {
                let (next, machines) = (plan.nodes[item].next, &member.listing.machines);
                machines[item] != plan.listing.machines[item]
                    || (next != none && member.starts[next] < member.starts[item])
            };
            (0..none).filter(differs).count()
        };
        let nearest = self.members.iter().map(difference).zip(0..).min();
        let worst = (0..self.members.len()).max_by_key(|&index| self.members[index].length);
        let starts = plan.nodes[..none].iter().map(|node| node.end - node.time).collect();
        let member = Member { starts, length: plan.length, listing: plan.listing };
        let rival = match nearest {
            _ if self.members.len() < self.size => return self.members.push(member),
            Some((difference, index)) if difference * ITEMS_A_DIFFERENCE < none => index,
            _ => worst.unwrap_or(0),
        };
        if member.length <= self.members[rival].length {
            self.members[rival] = member;
        }
    }
}

fn listed(machines: Vec<usize>, start: impl Fn(usize) -> i64) -> Listing {
    let mut order: Vec<usize> = (0..machines.len()).collect();
    order.sort_by_key(|&item| start(item));
    Listing { order, machines }
}
