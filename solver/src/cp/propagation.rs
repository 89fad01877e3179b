//! What each kind of constraint implies, and why.

use super::clauses::Clauses;
use super::cycles::find_cycle;
use super::literal::{Literal, Term};
use super::trail::{Conflict, Reason, Trail};

/// What an event costs, beside the constraints that it visits.
const WORK_PER_EVENT: u64 = 16;
/// After this many events in a row for each term, propagation looks for a cycle of lags, and pauses.
const EVENTS_PER_TERM: usize = 8;

/// Where `guard` holds, `to ≥ from + length`. Each is kept with its mirror, which serves the upper bounds.
#[derive(Clone, Copy, Debug)]
struct Lag {
    guard: Literal,
    from: Term,
    to: Term,
    length: i64,
}

/// The factors are positive, and no variable comes twice.
#[derive(Clone, Debug)]
struct Sum {
    /// Those that could rise the most when the sum was added come first.
    terms: Vec<(Term, i64)>,
    /// By term: how much that was.
    reaches: Vec<i128>,
    limit: i128,
    /// The sum of the lower bounds, as of the events that have been propagated.
    least: i128,
}

/// The bounds, and the constraints on them. Constraints are added while no decision is in force.
#[derive(Clone, Debug, Default)]
pub(super) struct Propagator {
    pub(super) trail: Trail,
    /// The events before this one have been propagated.
    propagated: usize,
    pub(super) clauses: Clauses,
    lags: Vec<Lag>,
    sums: Vec<Sum>,
    /// By term: the lags that start from it, those that it guards, and the sums that hold it, with its factor.
    lags_from: Vec<Vec<u32>>,
    lags_under: Vec<Vec<u32>>,
    sums_with: Vec<Vec<(u32, i64)>>,
    pub(super) work: u64,
}

impl Propagator {
    pub(super) fn add_variable(&mut self, lower: i64, upper: i64) -> Term {
        let term = self.trail.add_variable(lower, upper);
        for lists in [&mut self.lags_from, &mut self.lags_under] {
            lists.resize(self.trail.terms(), Vec::new());
        }
        self.sums_with.resize(self.trail.terms(), Vec::new());
        self.clauses.add_variable();
        term
    }

    pub(super) fn add_lag(
        &mut self,
        guard: Literal,
        from: Term,
        to: Term,
        length: i64,
    ) -> Result<(), Conflict> {
        for (from, to) in [(from, to), (-to, -from)] {
            let index = self.lags.len() as u32;
            self.lags_from[from.index()].push(index);
            self.lags_under[guard.term.index()].push(index);
            self.lags.push(Lag { guard, from, to, length });
            self.propagate_lag(index)?;
        }
        Ok(())
    }

    /// Adds a sum without a limit, and returns its number.
    pub(super) fn add_sum(&mut self, mut terms: Vec<(Term, i64)>) -> u32 {
        let (index, trail) = (self.sums.len() as u32, &self.trail);
        terms.iter().for_each(|&(term, factor)| self.sums_with[term.index()].push((index, factor)));
        let reach = |&(term, factor): &(Term, i64)| {
            i128::from(factor) * i128::from(-trail.lower(-term) - trail.lower(term))
        };
        terms.sort_by_key(|term| -reach(term));
        let least = |&(term, factor): &(Term, i64)| {
            i128::from(factor) * i128::from(trail.lower_before(term, self.propagated))
        };
        let (reaches, least) = (terms.iter().map(reach).collect(), terms.iter().map(least).sum());
        self.sums.push(Sum { terms, reaches, limit: i128::MAX, least });
        index
    }

    pub(super) fn lower_limit(&mut self, index: u32, limit: i128) -> Result<(), Conflict> {
        let sum = &mut self.sums[index as usize];
        sum.limit = sum.limit.min(limit);
        if sum.terms.is_empty() && limit < 0 {
            return Err(Conflict::Bound(Literal::FALSE, Reason::Sum(index)));
        }
        self.propagate_sum(index)
    }

    pub(super) fn backtrack(&mut self, level: u32, undone: impl FnMut(Term)) {
        while let Some(&event) =
            self.trail.events[..self.propagated].last().filter(|event| event.level > level)
        {
            self.propagated -= 1;
            self.shift_sums(event.literal.term, event.old - event.literal.least);
        }
        self.trail.backtrack(level, undone);
    }

    fn shift_sums(&mut self, term: Term, rise: i64) {
        self.work += self.sums_with[term.index()].len() as u64;
        for &(index, factor) in &self.sums_with[term.index()] {
            self.sums[index as usize].least += i128::from(factor) * i128::from(rise);
        }
    }

    pub(super) fn is_at_fixed_point(&self) -> bool {
        self.propagated == self.trail.len()
    }

    /// Draws the consequences of the new events. A very long series of them takes several calls.
    pub(super) fn propagate(&mut self) -> Result<(), Conflict> {
        let pause = self.propagated + EVENTS_PER_TERM * self.trail.terms();
        while let Some(&event) = self.trail.events.get(self.propagated) {
            if self.propagated == pause {
                let cycle = find_cycle(self.trail.terms(), |term| Some(self.latest_lag(term)?.from));
                return cycle.map_or(Ok(()), |term| Err(Conflict::Cycle(term)));
            }
            self.propagated += 1;
            self.work += WORK_PER_EVENT;
            self.shift_sums(event.literal.term, event.literal.least - event.old);
            self.clauses.propagate(&event, &mut self.trail, &mut self.work)?;
            let term = event.literal.term.index();
            // A later event on the same term will visit the same lags and sums.
            if self.trail.lower(event.literal.term) > event.literal.least {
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
                self.propagate_sum(self.sums_with[term][index].0)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn propagate_lag(&mut self, index: u32) -> Result<(), Conflict> {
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

    /// The slack may lack events that are yet to be propagated. Those only lower it, and will come here again.
    fn propagate_sum(&mut self, index: u32) -> Result<(), Conflict> {
        let Sum { terms, reaches, limit, least } = &self.sums[index as usize];
        let slack = limit - least;
        self.work += 1;
        for (&(term, factor), _) in terms.iter().zip(reaches).take_while(|entry| *entry.1 > slack) {
            self.work += 2;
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

    fn latest_lag(&self, term: Term) -> Option<&Lag> {
        match self.trail.latest_reason(term)? {
            Reason::Lag(index) => Some(&self.lags[index as usize]),
            _ => None,
        }
    }

    /// Appends literals that hold, and that the constraints do not allow together.
    pub(super) fn explain_conflict(&self, conflict: Conflict, causes: &mut Vec<Literal>) {
        match conflict {
            Conflict::Bound(literal, reason) => {
                // A lag need only push its term one past the opposite bound. A clause or a sum gives its literal
                // and no other, so there it is the opposite bound that can be weakened.
                let opposite = match reason {
                    Reason::Lag(_) => (-literal.term).at_least(self.trail.lower(-literal.term)),
                    _ => !literal,
                };
                causes.push(opposite);
                self.explain(!opposite, reason, self.trail.len(), causes);
            }
            Conflict::Cycle(start) => {
                let next = |lag: &&Lag| self.latest_lag(lag.from).filter(|_| lag.from != start);
                causes.extend(std::iter::successors(self.latest_lag(start), next).map(|lag| lag.guard));
            }
        }
    }

    /// Appends literals that held before the event at `moment`, and from which `reason` implies `literal`. They are
    /// as weak as will do, so that the learnt clause applies widely.
    pub(super) fn explain(&self, literal: Literal, reason: Reason, moment: usize, causes: &mut Vec<Literal>) {
        match reason {
            Reason::Decision => unreachable!("a decision has no explanation"),
            Reason::Clause(clause) => {
                causes.extend(
                    self.clauses
                        .literals(clause)
                        .iter()
                        .filter(|other| other.term != literal.term)
                        .map(|&other| !other),
                );
            }
            Reason::Lag(index) => {
                let lag = &self.lags[index as usize];
                causes.extend([lag.guard, lag.from.at_least(literal.least - lag.length)]);
            }
            Reason::BrokenLag(index) => {
                let lag = &self.lags[index as usize];
                let latest = -self.trail.lower_before(-lag.to, moment);
                causes.extend([lag.to.at_most(latest), lag.from.at_least(latest - lag.length + 1)]);
            }
            Reason::Sum(index) => {
                let Sum { terms, limit, .. } = &self.sums[index as usize];
                let assumed = |term: Term| {
                    if term == -literal.term {
                        (!literal).least
                    } else {
                        self.trail.lower_before(term, moment)
                    }
                };
                let total: i128 =
                    terms.iter().map(|&(term, factor)| i128::from(factor) * i128::from(assumed(term))).sum();
                let mut spare = total - limit - 1;
                for &(term, factor) in terms.iter().filter(|(term, _)| *term != -literal.term) {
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
