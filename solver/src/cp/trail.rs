//! The bounds of the variables, and the events that raised them.

use super::literal::{Literal, Term};

/// The constraint that raised a bound, by its number.
#[derive(Clone, Copy, Debug)]
pub(super) enum Reason {
    /// A decision, or a fact that holds without any.
    Decision,
    Clause(u32),
    Lag(u32),
    /// The lag cannot hold, so its guard is off.
    BrokenLag(u32),
    Sum(u32),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Conflict {
    /// A constraint demands a literal that is false.
    Bound(Literal, Reason),
    /// The lags that last raised this term, its source and so on form a cycle of positive length.
    Cycle(Term),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Event {
    pub(super) literal: Literal,
    pub(super) old: i64,
    pub(super) level: u32,
    pub(super) reason: Reason,
    /// The event before this one on the same term.
    previous: u32,
}

const NO_EVENT: u32 = u32::MAX;

#[derive(Clone, Debug, Default)]
pub(super) struct Trail {
    /// By term.
    lower: Vec<i64>,
    latest: Vec<u32>,
    pub(super) events: Vec<Event>,
    level: u32,
}

impl Trail {
    pub(super) fn add_variable(&mut self, lower: i64, upper: i64) -> Term {
        self.lower.extend([lower, -upper]);
        self.latest.extend([NO_EVENT; 2]);
        Term::of(self.terms() / 2 - 1)
    }

    pub(super) fn terms(&self) -> usize {
        self.lower.len()
    }

    pub(super) fn len(&self) -> usize {
        self.events.len()
    }

    /// The number of decisions in force.
    pub(super) fn level(&self) -> u32 {
        self.level
    }

    pub(super) fn lower(&self, term: Term) -> i64 {
        self.lower[term.index()]
    }

    pub(super) fn holds(&self, literal: Literal) -> bool {
        self.lower(literal.term) >= literal.least
    }

    #[inline]
    pub(super) fn set(&mut self, literal: Literal, reason: Reason) -> Result<(), Conflict> {
        if self.holds(!literal) {
            return Err(Conflict::Bound(literal, reason));
        }
        if !self.holds(literal) {
            self.record(literal, reason);
        }
        Ok(())
    }

    /// The literal must be neither true nor false.
    pub(super) fn decide(&mut self, literal: Literal) {
        self.level += 1;
        self.record(literal, Reason::Decision);
    }

    #[inline]
    fn record(&mut self, literal: Literal, reason: Reason) {
        let old = std::mem::replace(&mut self.lower[literal.term.index()], literal.least);
        let previous = std::mem::replace(&mut self.latest[literal.term.index()], self.events.len() as u32);
        self.events.push(Event { literal, old, level: self.level, reason, previous });
    }

    pub(super) fn backtrack(&mut self, level: u32, mut undone: impl FnMut(Term)) {
        while let Some(Event { literal, old, previous, .. }) = self.events.pop_if(|event| event.level > level)
        {
            (self.lower[literal.term.index()], self.latest[literal.term.index()]) = (old, previous);
            undone(literal.term);
        }
        self.level = level;
    }

    /// What last raised a term's lower bound.
    pub(super) fn latest_reason(&self, term: Term) -> Option<Reason> {
        self.events.get(self.latest[term.index()] as usize).map(|event| event.reason)
    }

    /// The event that made a true literal true, unless it is true without any decision.
    pub(super) fn cause(&self, literal: Literal) -> Option<usize> {
        let mut index = self.latest[literal.term.index()] as usize;
        loop {
            let event = self.events.get(index).filter(|event| event.level > 0)?;
            if event.old < literal.least {
                return Some(index);
            }
            index = event.previous as usize;
        }
    }

    /// A term's lower bound just before the event at `moment`.
    pub(super) fn lower_before(&self, term: Term, moment: usize) -> i64 {
        let (mut index, mut lower) = (self.latest[term.index()] as usize, self.lower(term));
        while let Some(event) = self.events.get(index).filter(|_| index >= moment) {
            (index, lower) = (event.previous as usize, event.old);
        }
        lower
    }
}
