//! A search over bounds on whole numbers that learns a clause from each dead end.
//!
//! Every fact is an [`Atom`], a bound on one variable. A switch is a variable from 0 to 1. The constraints
//! are clauses of atoms, lags that hold when a switch is set, and upper limits on sums. Only switches are
//! decided: once all are set without conflict, the lower bounds satisfy every constraint.

mod activity;
mod analysis;
mod clauses;
mod propagation;
mod trail;

use activity::Activity;
use analysis::Analysis;
use clauses::Clauses;
use ovenbird_solver::Stop;
use propagation::{Lag, Sum};
pub(super) use trail::{Atom, Term};
use trail::{Reason, Trail};

/// The conflicts between restarts are this times a term of Luby's series.
const RESTART_CONFLICTS: u64 = 128;
const WORK_BETWEEN_STOP_CHECKS: u64 = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Answer {
    Satisfied,
    Impossible,
    Paused,
}

#[derive(Default)]
pub(super) struct Solver {
    trail: Trail,
    /// The events before this one have been propagated.
    propagated: usize,
    clauses: Clauses,
    lags: Vec<Lag>,
    sums: Vec<Sum>,
    /// By term: the lags that start from it, those that it switches on, and the sums that hold it.
    lags_from: Vec<Vec<u32>>,
    lags_under: Vec<Vec<u32>>,
    sums_with: Vec<Vec<u32>>,
    activity: Activity,
    analysis: Analysis,
    is_impossible: bool,
    /// The two numbers of Knuth's recurrence for Luby's series, less 1.
    luby: (u64, u64),
    pub(super) work: u64,
}

impl Solver {
    pub(super) fn add_variable(&mut self, lower: i64, upper: i64) -> Term {
        self.is_impossible |= lower > upper;
        let term = self.trail.add_variable(lower, upper);
        for lists in [&mut self.lags_from, &mut self.lags_under, &mut self.sums_with] {
            lists.resize(self.trail.terms(), Vec::new());
        }
        self.clauses.add_variable();
        self.activity.add_variable();
        term
    }

    /// The atom that says that the new switch is on.
    pub(super) fn add_switch(&mut self) -> Atom {
        let term = self.add_variable(0, 1);
        self.activity.make_decidable(term.variable());
        term.at_least(1)
    }

    /// At least one of the atoms holds. All constraints must be added before the first search.
    pub(super) fn add_clause(&mut self, atoms: &[Atom]) {
        self.clauses.add(atoms, 0);
    }

    /// Where `guard` holds, `to` is at least `from` plus `length`.
    pub(super) fn add_lag(&mut self, guard: Atom, from: Term, to: Term, length: i64) {
        for (from, to) in [(from, to), (-to, -from)] {
            self.lags_from[from.index()].push(self.lags.len() as u32);
            self.lags_under[guard.term.index()].push(self.lags.len() as u32);
            self.lags.push(Lag { guard, from, to, length });
        }
    }

    /// The terms, times their positive factors, add up to at most `limit`. Returns the sum's number.
    pub(super) fn add_sum(&mut self, terms: Vec<(Term, i64)>, limit: i128) -> usize {
        terms.iter().for_each(|(term, _)| self.sums_with[term.index()].push(self.sums.len() as u32));
        self.sums.push(Sum { terms, limit });
        self.sums.len() - 1
    }

    /// Lowers a sum's limit for good.
    pub(super) fn lower_limit(&mut self, sum: usize, limit: i128) {
        self.backtrack(0);
        self.sums[sum].limit = limit;
        let is_constant = self.sums[sum].terms.is_empty();
        self.is_impossible |= if is_constant { limit < 0 } else { self.propagate_sum(sum as u32).is_err() };
    }

    /// Makes an atom hold for good.
    pub(super) fn require(&mut self, atom: Atom) {
        self.backtrack(0);
        self.is_impossible |= self.trail.set(atom, Reason::Decision).is_err();
    }

    /// Says whether an atom on a switch is to hold when the switch is next decided.
    pub(super) fn prefer(&mut self, atom: Atom, holds: bool) {
        let variable = atom.term.variable();
        self.activity.phases[variable] = holds == (atom.term == Term::of(variable));
    }

    pub(super) fn lower(&self, term: Term) -> i64 {
        self.trail.lower(term)
    }

    /// Draws the consequences of all constraints for the bounds that the variables were given.
    pub(super) fn settle(&mut self) {
        self.is_impossible |= (0..self.lags.len() as u32).any(|lag| self.propagate_lag(lag).is_err())
            || (0..self.sums.len() as u32).any(|sum| self.propagate_sum(sum).is_err());
    }

    fn backtrack(&mut self, level: u32) {
        let activity = &mut self.activity;
        self.trail.backtrack(level, |term| activity.release(term));
        self.propagated = self.propagated.min(self.trail.len());
    }

    /// Searches until [`work`](Self::work) reaches `until`.
    pub(super) fn search(&mut self, until: u64, stop: &Stop) -> Answer {
        let (mut conflicts, mut next_check) = (0, 0);
        while !self.is_impossible {
            if let Err(conflict) = self.propagate() {
                conflicts += 1;
                self.learn(conflict);
            } else if conflicts >= RESTART_CONFLICTS * (self.luby.1 + 1) {
                let (count, length) = (self.luby.0 + 1, self.luby.1 + 1);
                self.luby = if count & count.wrapping_neg() == length {
                    (count, 0)
                } else {
                    (count - 1, 2 * length - 1)
                };
                conflicts = 0;
                self.backtrack(0);
            } else if self.trail.level() == 0 && self.clauses.is_overgrown() {
                self.work += self.clauses.thin_out(&self.trail);
            } else if self.work >= next_check {
                if self.work >= until || stop.is_due() {
                    self.backtrack(0);
                    return Answer::Paused;
                }
                next_check = self.work + WORK_BETWEEN_STOP_CHECKS;
            } else if let Some(atom) = self.activity.next_decision(&self.trail) {
                self.trail.decide(atom);
            } else {
                return Answer::Satisfied;
            }
        }
        Answer::Impossible
    }
}
