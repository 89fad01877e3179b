//! Conflict analysis: from an empty node to a few bounds that empty it (Achterberg 2007).

use std::collections::BTreeSet;

use super::{Bound, Domain, GLOBAL, Reason, Side, Term};
use crate::mip::problem::ROUNDOFF;
use crate::tolerance::FEASIBILITY;

/// A clause longer than this, plus this share of the columns, would seldom yield anything.
const BASE_LENGTH: usize = 12;
const LENGTH_PER_COLUMN: f64 = 0.05;
const LONGEST: usize = 150;
/// The analysis is dropped once it holds this many times the longest clause.
const GROWTH: usize = 4;

/// Places on the trail whose bounds cannot all hold.
type ConflictSet = BTreeSet<u32>;

impl Domain<'_> {
    /// Learns from a failed propagation, and returns the bounds to blame.
    pub(in crate::mip) fn learn_from_reason(&mut self, reason: Reason) -> Vec<Bound> {
        let mut conflict_set = ConflictSet::new();
        let explained = self.explain(reason, None, self.trail.len() as u32, &mut conflict_set);
        explained.and_then(|()| self.learn(conflict_set)).unwrap_or_default()
    }

    /// Learns from `Σ terms ≤ limit`, which holds in the whole tree but not within the present bounds.
    pub(in crate::mip) fn learn_from_proof(&mut self, terms: &[Term], limit: f64) -> Vec<Bound> {
        let mut conflict_set = ConflictSet::new();
        let explained = self.explain_sum(terms, limit, None, self.trail.len() as u32, &mut conflict_set);
        explained.and_then(|()| self.learn(conflict_set)).unwrap_or_default()
    }

    /// Replaces bounds by their reasons until the deepest level has one left, and none is continuous.
    fn learn(&mut self, mut conflict_set: ConflictSet) -> Option<Vec<Bound>> {
        let longest = (BASE_LENGTH + (LENGTH_PER_COLUMN * self.integer.len() as f64) as usize).min(LONGEST);
        let mut clause: Vec<Bound> = Vec::new();
        let mut past_unique_point = false;
        while let Some(place) = conflict_set.pop_last() {
            if clause.len() > longest || conflict_set.len() > GROWTH * longest {
                return None;
            }
            let change = self.trail[place as usize];
            let integer = self.integer[change.bound.side.column()];
            past_unique_point |=
                conflict_set.last().is_none_or(|&next| self.trail[next as usize].level < change.level);
            let has_reason = !matches!(change.reason, Reason::Branch | Reason::Given);
            if has_reason && !(integer && past_unique_point) {
                self.explain(change.reason, Some(change.bound), place, &mut conflict_set)?;
            } else if !integer {
                return None;
            } else if clause.iter().all(|later| later.side != change.bound.side) {
                clause.push(change.bound);
            }
        }
        self.forbid(clause.clone());
        Some(clause)
    }

    /// Adds the changes before `end` from which `reason` yields `deduced`, or else a contradiction.
    fn explain(
        &mut self,
        reason: Reason,
        deduced: Option<Bound>,
        end: u32,
        into: &mut ConflictSet,
    ) -> Option<()> {
        match reason {
            Reason::Branch | Reason::Given => None,
            Reason::Inequality(index) => {
                let terms = &self.inequalities.terms[index as usize];
                self.explain_sum(terms, self.activities[index as usize].limit, deduced, end, into)
            }
            Reason::Clause(clause) => {
                for &bound in self.clauses.bounds(clause) {
                    if deduced != Some(bound.negated()) {
                        let place = self.place_before(bound.side, end);
                        into.extend(self.weakest(place, bound.value));
                    }
                }
                Some(())
            }
        }
    }

    fn explain_sum(
        &mut self,
        terms: &[Term],
        limit: f64,
        deduced: Option<Bound>,
        end: u32,
        into: &mut ConflictSet,
    ) -> Option<()> {
        self.work += 20 + 3 * terms.len() as u64;
        // Each suspect is what its local bound adds to the sum, its place, and its weight.
        let mut suspects = Vec::new();
        let (mut least, mut size, mut is_exact) = (0.0, 0.0, false);
        for &Term { side, weight } in terms {
            let value = match deduced.filter(|deduced| deduced.side == side.opposite()) {
                Some(deduced) => {
                    // A continuous bound has no next value to refute, so it needs every one of its causes.
                    is_exact = !self.integer[side.column()];
                    deduced.negated().value
                }
                None => match self.place_before(side, end) {
                    GLOBAL => self.global_least(side),
                    place => {
                        let value = self.trail[place as usize].bound.value;
                        suspects.push((weight * (value - self.global_least(side)), place, weight));
                        value
                    }
                },
            };
            least += weight * value;
            size += (weight * value).abs();
        }
        let excess = least - limit - ROUNDOFF * size;
        if excess.is_nan() || (excess <= 0.0 && !is_exact) {
            return None;
        }
        let mut spare = if is_exact { 0.0 } else { (excess - FEASIBILITY).max(0.0) };
        self.work += 10 * suspects.len() as u64;
        suspects.retain(|suspect| !into.contains(&suspect.1));
        suspects.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1)));
        for (_, place, weight) in suspects {
            let Bound { side, value } = self.trail[place as usize].bound;
            let kept = self.weakest(place, value - spare / weight);
            let weaker = kept.map_or(self.global_least(side), |kept| self.trail[kept as usize].bound.value);
            spare = (spare - weight * (value - weaker)).max(0.0);
            into.extend(kept);
        }
        Some(())
    }

    /// The last change to a side before `end`.
    fn place_before(&self, side: Side, end: u32) -> u32 {
        let mut place = self.latest[side.index()];
        while place != GLOBAL && place >= end {
            place = self.trail[place as usize].earlier;
        }
        place
    }

    /// Goes back from a change to the first that reaches `needed`, or to none if the global bound does.
    fn weakest(&self, mut place: u32, needed: f64) -> Option<u32> {
        while place != GLOBAL && self.trail[place as usize].old_value >= needed {
            place = self.trail[place as usize].earlier;
        }
        (place != GLOBAL).then_some(place)
    }
}
