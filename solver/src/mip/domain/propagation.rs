//! Bounds that follow from the least activity of each row, and of the objective.

use super::{Bound, Domain, GLOBAL, Reason, Side, Term};
use crate::mip::lists::Lists;
use crate::mip::problem::{Problem, ROUNDOFF};
use crate::tolerance::FEASIBILITY;

/// A bound this far out would swamp a sum, so it counts as infinite.
const HUGE: f64 = 1e12;
/// A wide range must shrink by this share, or two rows could trade tiny gains without end.
const LEAST_SHRINKAGE: f64 = 0.5;
/// In probing, where a bound may become a cut, this share will do for its first move.
const LEAST_PROBED_SHRINKAGE: f64 = 1e-3;
/// An integer range up to this takes every gain.
const NARROW_RANGE: f64 = 30.0;
/// A continuous bound must move by this much to be worth a place on the trail.
const LEAST_MOVE: f64 = 1e-3;
/// One call scans each inequality about this often at most, since unbounded columns can climb for ever.
const SCANS_PER_INEQUALITY: usize = 20;
/// The index of `objective ≤ limit`.
const OBJECTIVE: usize = 0;

/// Each finite side of each row as `Σ terms ≤ limit`, after the objective.
#[derive(Debug)]
pub(in crate::mip) struct Inequalities {
    pub(super) terms: Lists<Term>,
    limits: Vec<f64>,
    /// By side: the inequalities that it is in, with its weight.
    uses: Lists<(u32, f64)>,
}

impl Inequalities {
    pub(in crate::mip) fn new(problem: &Problem) -> Self {
        let (mut terms, mut limits) = (Lists::new(), vec![f64::INFINITY]);
        let costs = problem.model.columns.iter().map(|variable| variable.cost).enumerate();
        terms.push(costs.filter(|entry| entry.1 != 0.0).map(|(column, cost)| Term::new(column, cost)));
        for (row, data) in problem.model.rows.iter().enumerate() {
            for (sign, limit) in [(1.0, data.upper), (-1.0, -data.lower)] {
                if limit.is_finite() {
                    terms.push(
                        problem.rows[row].iter().map(|entry| Term::new(entry.0.index(), sign * entry.1)),
                    );
                    limits.push(limit);
                }
            }
        }
        let all = (0..terms.len()).flat_map(|index| {
            terms[index].iter().map(move |term| (term.side.index(), (index as u32, term.weight)))
        });
        let uses = Lists::grouped(2 * problem.column_count(), all);
        Self { terms, limits, uses }
    }

    /// None at all, for a model whose rows may yet gain columns.
    pub(in crate::mip) fn none() -> Self {
        Self { terms: Lists::new(), limits: Vec::new(), uses: Lists::new() }
    }
}

/// A running sum that only says when to scan an inequality; the scan adds it up afresh.
#[derive(Clone, Copy, Debug)]
pub(super) struct Activity {
    least: f64,
    pub(super) limit: f64,
    /// With at least this much slack, no bound follows.
    reach: f64,
    infinite_terms: u32,
    pub(super) queued: bool,
}

impl Activity {
    fn may_yield(&self) -> bool {
        self.infinite_terms <= 1 && self.limit - self.least < self.reach
    }
}

/// A bound's finite part, and 1 if it is infinite.
fn split(value: f64) -> (f64, u32) {
    if value <= -HUGE { (0.0, 1) } else { (value, 0) }
}

impl Domain<'_> {
    pub(super) fn start_activities(&mut self) {
        for (index, &limit) in self.inequalities.limits.iter().enumerate() {
            let mut activity =
                Activity { least: 0.0, limit, reach: 0.0, infinite_terms: 0, queued: index != OBJECTIVE };
            for &term in &self.inequalities.terms[index] {
                let (finite, infinite) = split(self.least(term.side));
                activity.least += term.weight * finite;
                activity.infinite_terms += infinite;
                activity.reach = activity.reach.max(self.reach(term));
            }
            self.activities.push(activity);
        }
        self.queue.extend((1..self.activities.len()).map(|index| index as u32));
    }

    #[inline]
    fn reach(&self, term: Term) -> f64 {
        term.weight * -(self.least(term.side) + self.least(term.side.opposite()))
    }

    #[inline]
    pub(super) fn shift_activities<const TIGHTER: bool>(&mut self, side: Side, from: f64, to: f64) {
        let ((from, was_infinite), (to, is_infinite)) = (split(from), split(to));
        let uses = self.inequalities.uses.get(side.index());
        self.work += 4 + uses.len() as u64;
        for &(index, weight) in uses {
            let activity = &mut self.activities[index as usize];
            activity.least += weight * (to - from);
            activity.infinite_terms = activity.infinite_terms + is_infinite - was_infinite;
            if TIGHTER && !activity.queued && activity.may_yield() {
                activity.queued = true;
                self.queue.push_back(index);
            }
        }
    }

    /// Seeks only points whose objective, without its constant, is at most `limit`.
    pub(in crate::mip) fn limit_objective(&mut self, limit: f64) {
        if let Some(activity) = self.activities.get_mut(OBJECTIVE) {
            activity.limit = limit;
            if !activity.queued && activity.may_yield() {
                activity.queued = true;
                self.queue.push_back(OBJECTIVE as u32);
            }
        }
    }

    /// Draws the consequences of the bounds set so far, or names what they break.
    pub(in crate::mip) fn propagate(&mut self) -> Result<(), Reason> {
        for _ in 0..=SCANS_PER_INEQUALITY * self.activities.len() {
            self.propagate_clauses()?;
            let Some(index) = self.queue.pop_front() else { break };
            self.activities[index as usize].queued = false;
            self.scan(index)?;
        }
        Ok(())
    }

    fn scan(&mut self, index: u32) -> Result<(), Reason> {
        let terms = &self.inequalities.terms[index as usize];
        self.work += 4 + 2 * terms.len() as u64;
        let (mut least, mut size, mut reach, mut unbounded) = (0.0, 0.0, 0.0, None);
        for &term in terms {
            let value = self.least(term.side);
            if value <= -HUGE {
                unbounded = Some(term);
            } else {
                least += term.weight * value;
                size += (term.weight * value).abs();
            }
            let own_reach = self.reach(term);
            reach = if own_reach > reach { own_reach } else { reach };
        }
        let at_root = self.level() == 0;
        let activity = &mut self.activities[index as usize];
        activity.least = least;
        if at_root {
            activity.reach = reach;
        }
        let (slack, reason) = (activity.limit - least + ROUNDOFF * size, Reason::Inequality(index));
        match unbounded {
            Some(term) if activity.infinite_terms == 1 => self.cap(term, 0.0, slack, reason),
            Some(_) => {}
            None if slack < -FEASIBILITY => return Err(reason),
            None if slack >= reach => {}
            None => {
                for &term in terms {
                    if self.reach(term) > slack.max(0.0) {
                        self.cap(term, self.least(term.side), slack.max(0.0), reason);
                    }
                }
            }
        }
        Ok(())
    }

    /// Keeps a term from rising more than `slack` above its value at `base`.
    fn cap(&mut self, term: Term, base: f64, slack: f64, reason: Reason) {
        let integer = self.integer[term.side.column()];
        let rise = if integer { ((slack + FEASIBILITY) / term.weight).floor() } else { slack / term.weight };
        let (most, old_most) = (base + rise, -self.least(term.side.opposite()));
        let range = (old_most - self.least(term.side)).min(old_most.abs().max(NARROW_RANGE + 1.0));
        let needed = match integer {
            _ if old_most >= HUGE => 0.0,
            true if range <= NARROW_RANGE => 0.0,
            _ if self.is_probing && self.latest[term.side.opposite().index()] == GLOBAL => {
                (LEAST_PROBED_SHRINKAGE * range).max(LEAST_MOVE)
            }
            _ => (LEAST_SHRINKAGE * range).max(LEAST_MOVE),
        };
        if old_most - most > needed && most.abs() < HUGE {
            self.tighten(Bound { side: term.side.opposite(), value: -most }, reason);
        }
    }
}
