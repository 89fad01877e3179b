//! The profiles of a family that no other dominates, from the paths of its diagram.

use std::ops::Range;

use ovenbird_solver::Stop;

use super::diagram::{Diagram, Exceeded, Limits};
use super::envelope::LowerEnvelope;
use super::pricing_problem::PricingProblem;
use crate::family_batching::plan::{Block, Load, Packing};
use crate::family_batching::pruning_rules::{IDEAL_REACHED, PROFILE_DOMINANCE};
use crate::family_batching::view::Family;
use crate::pruning::Pruning;

/// A family's shortlist holds no more, since each has a packing.
const MOST_PROFILES: usize = 1000;

#[derive(Clone)]
pub(super) struct Profile {
    pub(super) weights: Vec<i64>,
    pub(super) reduced_cost: f64,
    /// It may lack the jobs of weight 0.
    pub(super) packing: Packing,
}

/// What is known of a family's part in the best schedule.
#[derive(Clone, Default)]
pub(super) struct Shortlist {
    /// By rising reduced cost.
    pub(super) profiles: Vec<Profile>,
    /// The best schedule has one of these profiles, or one with at least this reduced cost.
    pub(super) unlisted_bound: f64,
    /// Its profile has at least this reduced cost.
    pub(super) least: f64,
}

/// A path from a node to the sink.
#[derive(Clone, Copy)]
struct Tail {
    /// Of its first batch.
    weight: i64,
    reduced_cost: f64,
    arc: u32,
    rest: u32,
}

/// The tail at the sink, which is its own rest.
const EMPTY: Tail = Tail { weight: 0, reduced_cost: 0.0, arc: 0, rest: 0 };

impl Profile {
    /// The profile of a packing, with no reduced cost worked out.
    pub(super) fn of(family: &Family, packing: &Packing) -> Self {
        let runs = |load: &Load| std::iter::repeat_n(load.block(family).weight as i64, load.repeat as usize);
        let mut weights: Vec<i64> = packing.iter().flat_map(runs).filter(|&weight| weight > 0).collect();
        weights.sort_unstable_by(|a, b| b.cmp(a));
        Self { weights, reduced_cost: 0.0, packing: packing.clone() }
    }

    fn price(&mut self, envelope: &LowerEnvelope<'_>) {
        self.reduced_cost = envelope.reduced_cost(self.weights.iter().map(|&weight| (weight.into(), 1)));
    }
}

impl Shortlist {
    pub(super) fn is_complete(&self) -> bool {
        self.unlisted_bound == f64::INFINITY
    }

    /// Replaces the list by that of a new search, and returns its work.
    pub(super) fn search(
        &mut self,
        problem: &PricingProblem,
        limits: Limits,
        stop: &Stop,
    ) -> Result<u64, Exceeded> {
        let mut diagram = Diagram::new(problem, limits, stop)?;
        let (tails, firsts) = undominated_tails(&mut diagram, limits, problem.pruning, stop)?;
        let profile = |first: u32| {
            let numbers = std::iter::successors(Some(first), |&tail| Some(tails[tail as usize].rest));
            let path = numbers.take_while(|&tail| tail != 0).map(|tail| tails[tail as usize]);
            let kinds = |tail: Tail| {
                diagram.jobs_of(tail.arc as usize).iter().map(|&job| problem.jobs[job as usize].kind)
            };
            let (weights, packing) = path.map(|tail| (tail.weight, Load::of(kinds(tail)))).unzip();
            Profile { weights, reduced_cost: tails[first as usize].reduced_cost, packing }
        };
        self.unlisted_bound =
            diagram.beam.least_dropped().map_or(limits.reduced_cost, |least| least.min(limits.reduced_cost));
        self.profiles = firsts.map(profile).collect();
        self.raise_least();
        Ok(diagram.work)
    }

    /// A profile that equals the ideal one dominates all others.
    pub(super) fn accept_if_ideal(
        &mut self,
        mut profile: Profile,
        ideal: &[Block],
        envelope: &LowerEnvelope<'_>,
        pruning: Pruning,
    ) {
        let ideal = ideal.iter().flat_map(|block| std::iter::repeat_n(block.weight, block.repeat as usize));
        let compared = if pruning.overdoes(IDEAL_REACHED) { 2 } else { usize::MAX };
        let weights = profile.weights.iter().map(|&weight| i128::from(weight));
        if ideal.filter(|&weight| weight > 0).take(compared).eq(weights.take(compared)) {
            profile.price(envelope);
            (self.profiles, self.unlisted_bound) = (vec![profile], f64::INFINITY);
            self.raise_least();
        }
    }

    fn raise_least(&mut self) {
        let least = self
            .profiles
            .first()
            .map_or(self.unlisted_bound, |profile| profile.reduced_cost.min(self.unlisted_bound));
        // A complete list is never empty, but a fault there must not become a proof.
        debug_assert!(least.is_finite(), "the best schedule has no profile");
        (self.least, self.unlisted_bound) =
            if least.is_finite() { (self.least.max(least), self.unlisted_bound) } else { (0.0, 0.0) };
        self.unlisted_bound = self.unlisted_bound.max(self.least);
    }

    /// Drops the profiles whose reduced cost exceeds `most`, which the best schedule's does not.
    pub(super) fn trim(&mut self, most: f64) {
        self.profiles.retain(|profile| profile.reduced_cost <= most);
        if self.unlisted_bound > most {
            self.unlisted_bound = f64::INFINITY;
        }
        self.raise_least();
    }

    /// Prices the profiles afresh. An incomplete list's bound held only for the old prices, and starts again.
    pub(super) fn reprice(&mut self, envelope: &LowerEnvelope<'_>, least: f64) {
        self.profiles.iter_mut().for_each(|profile| profile.price(envelope));
        self.profiles.sort_by(|a, b| a.reduced_cost.total_cmp(&b.reduced_cost));
        (self.least, self.unlisted_bound) =
            (least.max(0.0), if self.is_complete() { f64::INFINITY } else { 0.0 });
        self.raise_least();
    }
}

/// From the sink backwards, each node's tails that no other dominates. Returns them all, and the source's.
fn undominated_tails(
    diagram: &mut Diagram,
    limits: Limits,
    pruning: Pruning,
    stop: &Stop,
) -> Result<(Vec<Tail>, Range<u32>), Exceeded> {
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
                let reduced_cost = arc.reduced_cost + tails[rest as usize].reduced_cost;
                if node.reduced_cost + reduced_cost > limits.reduced_cost {
                    break;
                }
                if tails[rest as usize].weight <= arc.weight {
                    found.push(Tail { weight: arc.weight, reduced_cost, arc: index, rest });
                }
            }
        }
        // A tail can be dominated only by one whose reduced cost is no higher.
        found.sort_by(|a, b| a.reduced_cost.total_cmp(&b.reduced_cost));
        let first = tails.len();
        for &tail in &found {
            diagram.work += 10 + 4 * (tails.len() - first) as u64;
            if tails[first..].iter().any(|&kept| is_as_good(&tails, kept, tail, pruning)) {
                continue;
            }
            if tails.len() - first == limits.width.min(MOST_PROFILES) {
                diagram.beam.note_dropped(node.reduced_cost + tail.reduced_cost);
                break;
            }
            tails.push(tail);
        }
        fronts[number as usize] = first as u32..tails.len() as u32;
        if !found.is_empty() {
            limits.check(diagram.work / 2, fixed_bytes + size_of_val(&tails[..]), stop)?;
        }
    }
    Ok((tails, fronts.swap_remove(0)))
}

/// Whether `one` never falls behind `other` in weight done. They hold the same jobs.
fn is_as_good(tails: &[Tail], mut one: Tail, mut other: Tail, pruning: Pruning) -> bool {
    let mut lead = i64::from(pruning.overdoes(PROFILE_DOMINANCE));
    loop {
        lead += one.weight - other.weight;
        if lead > 0 && !pruning.applies(PROFILE_DOMINANCE) {
            return false;
        }
        if lead < 0 || one.rest == other.rest || one.rest == 0 {
            return lead >= 0;
        }
        (one, other) = (tails[one.rest as usize], tails[other.rest as usize]);
    }
}
