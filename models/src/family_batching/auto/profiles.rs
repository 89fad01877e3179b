//! The weight profiles of a family that no other beats, from the paths of its diagram.
//!
//! A profile is the falling list of a family's batch weights. It beats another if its first k batches weigh
//! at least as much for every k: it then costs less, whatever the other families do.

use std::ops::Range;

use ovenbird_solver::Stop;

use super::diagram::{Allowance, Cut, Diagram};
use super::lineup::Lineup;
use super::prices::Tariff;
use crate::family_batching::plan::{Block, Load, Packing};
use crate::family_batching::view::Family;

/// A family's shortlist holds no more, since each has a packing.
const MOST_PROFILES: usize = 1000;

#[derive(Clone)]
pub(super) struct Profile {
    pub(super) weights: Vec<i64>,
    pub(super) excess: f64,
    /// It may lack the jobs of weight 0.
    pub(super) packing: Packing,
}

/// What is known of a family's part in the best schedule.
#[derive(Clone, Default)]
pub(super) struct Shortlist {
    /// By rising excess.
    pub(super) profiles: Vec<Profile>,
    /// The best schedule has one of these profiles, or one with at least this excess.
    pub(super) horizon: f64,
    /// Its profile has at least this excess.
    pub(super) least: f64,
}

/// A path from a node to the sink.
#[derive(Clone, Copy)]
struct Tail {
    /// Of its first batch.
    weight: i64,
    excess: f64,
    arc: u32,
    rest: u32,
}

/// The tail at the sink, which is its own rest.
const EMPTY: Tail = Tail { weight: 0, excess: 0.0, arc: 0, rest: 0 };

impl Profile {
    /// The profile of a packing, with no excess worked out.
    pub(super) fn of(family: &Family, packing: &Packing) -> Self {
        let runs = |load: &Load| std::iter::repeat_n(load.block(family).weight as i64, load.repeat as usize);
        let mut weights: Vec<i64> = packing.iter().flat_map(runs).filter(|&weight| weight > 0).collect();
        weights.sort_unstable_by(|a, b| b.cmp(a));
        Self { weights, excess: 0.0, packing: packing.clone() }
    }

    fn price(&mut self, tariff: &Tariff<'_>) {
        self.excess = tariff.excess(self.weights.iter().map(|&weight| (weight.into(), 1)));
    }
}

impl Shortlist {
    pub(super) fn is_complete(&self) -> bool {
        self.horizon == f64::INFINITY
    }

    /// Replaces the list by that of a new search, and returns its work.
    pub(super) fn search(&mut self, lineup: &Lineup, allowance: Allowance, stop: &Stop) -> Result<u64, Cut> {
        let mut diagram = Diagram::new(lineup, allowance, stop)?;
        let (tails, firsts) = unbeaten_tails(&mut diagram, allowance, stop)?;
        let profile = |first: u32| {
            let numbers = std::iter::successors(Some(first), |&tail| Some(tails[tail as usize].rest));
            let path = numbers.take_while(|&tail| tail != 0).map(|tail| tails[tail as usize]);
            let kinds = |tail: Tail| {
                diagram.jobs_of(tail.arc as usize).iter().map(|&job| lineup.jobs[job as usize].kind)
            };
            let (weights, packing) = path.map(|tail| (tail.weight, Load::of(kinds(tail)))).unzip();
            Profile { weights, excess: tails[first as usize].excess, packing }
        };
        self.horizon = diagram.horizon.min(allowance.excess);
        self.profiles = firsts.map(profile).collect();
        self.raise_least();
        Ok(diagram.work)
    }

    /// A profile that equals the ideal one beats all others.
    pub(super) fn accept_if_ideal(&mut self, mut profile: Profile, ideal: &[Block], tariff: &Tariff<'_>) {
        let ideal = ideal.iter().flat_map(|block| std::iter::repeat_n(block.weight, block.repeat as usize));
        if ideal.filter(|&weight| weight > 0).eq(profile.weights.iter().map(|&weight| i128::from(weight))) {
            profile.price(tariff);
            (self.profiles, self.horizon) = (vec![profile], f64::INFINITY);
            self.raise_least();
        }
    }

    fn raise_least(&mut self) {
        let least = self.profiles.first().map_or(self.horizon, |profile| profile.excess.min(self.horizon));
        // A complete list is never empty, but a fault there must not become a proof.
        debug_assert!(least.is_finite(), "the best schedule has no profile");
        (self.least, self.horizon) =
            if least.is_finite() { (self.least.max(least), self.horizon) } else { (0.0, 0.0) };
        self.horizon = self.horizon.max(self.least);
    }

    /// Uses that the best schedule's profile has no more excess than `most`.
    pub(super) fn trim(&mut self, most: f64) {
        self.profiles.retain(|profile| profile.excess <= most);
        if self.horizon > most {
            self.horizon = f64::INFINITY;
        }
        self.raise_least();
    }

    /// Turns to new prices. Only a complete list proves anything about them.
    pub(super) fn reprice(&mut self, tariff: &Tariff<'_>, least: f64) {
        self.profiles.iter_mut().for_each(|profile| profile.price(tariff));
        self.profiles.sort_by(|a, b| a.excess.total_cmp(&b.excess));
        (self.least, self.horizon) = (least.max(0.0), if self.is_complete() { f64::INFINITY } else { 0.0 });
        self.raise_least();
    }
}

/// From the sink backwards, each node's tails that no other beats. Returns them all, and the source's.
fn unbeaten_tails(
    diagram: &mut Diagram,
    allowance: Allowance,
    stop: &Stop,
) -> Result<(Vec<Tail>, Range<u32>), Cut> {
    let (mut tails, mut fronts) = (vec![EMPTY], vec![0..0_u32; diagram.nodes.len()]);
    if let Some(sink) = diagram.sink {
        fronts[sink as usize] = 0..1;
    }
    let (mut found, fixed_bytes) = (Vec::new(), diagram.bytes() + size_of_val(&fronts[..]));
    for &number in diagram.order.iter().rev() {
        let node = &diagram.nodes[number as usize];
        found.clear();
        for index in node.arcs.clone() {
            let arc = &diagram.arcs[index as usize];
            for rest in fronts[arc.head as usize].clone() {
                let excess = arc.excess + tails[rest as usize].excess;
                if node.excess + excess > allowance.excess {
                    break;
                }
                if tails[rest as usize].weight <= arc.weight {
                    found.push(Tail { weight: arc.weight, excess, arc: index, rest });
                }
            }
        }
        // A tail can be beaten only by one with no more excess.
        found.sort_by(|a, b| a.excess.total_cmp(&b.excess));
        let first = tails.len();
        for &tail in &found {
            diagram.work += 10 + 4 * (tails.len() - first) as u64;
            if tails[first..].iter().any(|&kept| is_as_good(&tails, kept, tail)) {
                continue;
            }
            if tails.len() - first == allowance.width.min(MOST_PROFILES) {
                diagram.horizon = diagram.horizon.min(node.excess + tail.excess);
                break;
            }
            tails.push(tail);
        }
        fronts[number as usize] = first as u32..tails.len() as u32;
        if !found.is_empty() {
            allowance.check(diagram.work / 2, fixed_bytes + size_of_val(&tails[..]), stop)?;
        }
    }
    Ok((tails, fronts.swap_remove(0)))
}

/// Whether `one` never falls behind `other` in weight done. They hold the same jobs.
fn is_as_good(tails: &[Tail], mut one: Tail, mut other: Tail) -> bool {
    let mut lead = 0;
    loop {
        lead += one.weight - other.weight;
        if lead < 0 || one.rest == other.rest || one.rest == 0 {
            return lead >= 0;
        }
        (one, other) = (tails[one.rest as usize], tails[other.rest as usize]);
    }
}
