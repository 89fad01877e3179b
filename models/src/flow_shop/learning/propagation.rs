//! What each kind of constraint implies, and why.

use super::Solver;
use super::trail::{Atom, Conflict, Reason, Term};

/// Where `guard` holds, `to ≥ from + length`. Each is kept with its mirror, which serves the upper bounds.
#[derive(Clone, Copy)]
pub(super) struct Lag {
    pub(super) guard: Atom,
    pub(super) from: Term,
    pub(super) to: Term,
    pub(super) length: i64,
}

pub(super) struct Sum {
    pub(super) terms: Vec<(Term, i64)>,
    pub(super) limit: i128,
}

/// What an event costs, beside the constraints that it visits.
const WORK_PER_EVENT: u64 = 16;

impl Solver {
    pub(super) fn propagate(&mut self) -> Result<(), Conflict> {
        while let Some(&event) = self.trail.events.get(self.propagated) {
            self.propagated += 1;
            self.work += WORK_PER_EVENT;
            self.clauses.propagate(&event, &mut self.trail, &mut self.work)?;
            let term = event.atom.term.index();
            if self.trail.lower(event.atom.term) > event.atom.least {
                continue;
            }
            self.work += self.lags_from[term].len() as u64;
            for index in 0..self.lags_under[term].len() {
                self.propagate_lag(self.lags_under[term][index])?;
            }
            for index in 0..self.lags_from[term].len() {
                self.propagate_lag(self.lags_from[term][index])?;
            }
            for index in 0..self.sums_with[term].len() {
                self.propagate_sum(self.sums_with[term][index])?;
            }
        }
        Ok(())
    }

    #[inline]
    pub(super) fn propagate_lag(&mut self, index: u32) -> Result<(), Conflict> {
        let Lag { guard, from, to, length } = self.lags[index as usize];
        let implied = to.at_least(self.trail.lower(from) + length);
        if self.trail.holds(guard) {
            self.trail.set(implied, Reason::Lag(index))
        } else if self.trail.holds(!implied) {
            self.trail.set(!guard, Reason::BrokenLag(index))
        } else {
            Ok(())
        }
    }

    pub(super) fn propagate_sum(&mut self, index: u32) -> Result<(), Conflict> {
        let Sum { terms, limit } = &self.sums[index as usize];
        self.work += 2 * terms.len() as u64;
        let least = |&(term, factor): &(Term, i64)| i128::from(factor) * i128::from(self.trail.lower(term));
        let slack = limit - terms.iter().map(least).sum::<i128>();
        for &(term, factor) in terms {
            let (lower, upper) = (self.trail.lower(term), -self.trail.lower(-term));
            if i128::from(upper - lower) * i128::from(factor) > slack {
                let rise = if slack < i128::from(factor) {
                    -i64::from(slack < 0)
                } else {
                    (slack / i128::from(factor)) as i64
                };
                self.trail.set(term.at_most(lower + rise), Reason::Sum(index))?;
            }
        }
        Ok(())
    }

    /// Appends atoms that held before the event at `moment`, and from which `reason` implies `atom`. They are
    /// as weak as will do, so that the learnt clause applies widely.
    pub(super) fn explain(&self, atom: Atom, reason: Reason, moment: usize, causes: &mut Vec<Atom>) {
        match reason {
            Reason::Decision => unreachable!("a decision has no explanation"),
            Reason::Clause(clause) => {
                causes.extend(
                    self.clauses
                        .atoms(clause)
                        .iter()
                        .filter(|other| other.term != atom.term)
                        .map(|&other| !other),
                );
            }
            Reason::Lag(index) => {
                let lag = &self.lags[index as usize];
                causes.extend([lag.guard, lag.from.at_least(atom.least - lag.length)]);
            }
            Reason::BrokenLag(index) => {
                let lag = &self.lags[index as usize];
                let latest = -self.trail.lower_before(-lag.to, moment);
                causes.extend([lag.to.at_most(latest), lag.from.at_least(latest - lag.length + 1)]);
            }
            Reason::Sum(index) => {
                let Sum { terms, limit } = &self.sums[index as usize];
                let assumed = |term: Term| {
                    if term == -atom.term { (!atom).least } else { self.trail.lower_before(term, moment) }
                };
                let total: i128 =
                    terms.iter().map(|&(term, factor)| i128::from(factor) * i128::from(assumed(term))).sum();
                let mut spare = total - limit - 1;
                for &(term, factor) in terms.iter().filter(|(term, _)| *term != -atom.term) {
                    let mut cause = term.at_least(assumed(term));
                    while let Some(event) = self.trail.cause(cause).map(|index| &self.trail.events[index])
                        && let given_up = i128::from(factor) * i128::from(cause.least - event.old)
                        && given_up <= spare
                    {
                        (spare, cause.least) = (spare - given_up, event.old);
                    }
                    causes.push(cause);
                }
            }
        }
    }
}
