//! The bounds of the variables, and the events that raised them.

use std::ops::{Neg, Not};

/// A variable or its negative. An upper bound is kept as the lower bound of the negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Term(u32);

impl Term {
    pub(super) fn of(variable: usize) -> Self {
        Self(2 * variable as u32)
    }

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }

    pub(super) fn variable(self) -> usize {
        self.index() / 2
    }

    pub(crate) fn at_least(self, least: i64) -> Atom {
        Atom { term: self, least }
    }

    pub(crate) fn at_most(self, most: i64) -> Atom {
        (-self).at_least(-most)
    }
}

impl Neg for Term {
    type Output = Self;
    fn neg(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// `term ≥ least`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Atom {
    pub(crate) term: Term,
    pub(super) least: i64,
}

impl Not for Atom {
    type Output = Self;
    fn not(self) -> Self {
        self.term.at_most(self.least - 1)
    }
}

/// The constraint that raised a bound, by its number.
#[derive(Clone, Copy, Debug)]
pub(super) enum Reason {
    Decision,
    Clause(u32),
    Lag(u32),
    /// The lag cannot hold, so its guard is off.
    BrokenLag(u32),
    Sum(u32),
}

/// An atom that a constraint demands, and that is false.
#[derive(Clone, Copy, Debug)]
pub(super) struct Conflict(pub(super) Atom, pub(super) Reason);

#[derive(Clone, Copy, Debug)]
pub(super) struct Event {
    pub(super) atom: Atom,
    pub(super) old: i64,
    pub(super) level: u32,
    pub(super) reason: Reason,
    /// The event before this one on the same term.
    previous: u32,
}

const NO_EVENT: u32 = u32::MAX;

#[derive(Default)]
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

    pub(super) fn holds(&self, atom: Atom) -> bool {
        self.lower(atom.term) >= atom.least
    }

    #[inline]
    pub(super) fn set(&mut self, atom: Atom, reason: Reason) -> Result<(), Conflict> {
        if self.holds(!atom) {
            return Err(Conflict(atom, reason));
        }
        if !self.holds(atom) {
            self.record(atom, reason);
        }
        Ok(())
    }

    /// The atom must be neither true nor false.
    pub(super) fn decide(&mut self, atom: Atom) {
        self.level += 1;
        self.record(atom, Reason::Decision);
    }

    #[inline]
    fn record(&mut self, atom: Atom, reason: Reason) {
        let old = std::mem::replace(&mut self.lower[atom.term.index()], atom.least);
        let previous = std::mem::replace(&mut self.latest[atom.term.index()], self.events.len() as u32);
        self.events.push(Event { atom, old, level: self.level, reason, previous });
    }

    pub(super) fn backtrack(&mut self, level: u32, mut undone: impl FnMut(Term)) {
        while let Some(Event { atom, old, previous, .. }) = self.events.pop_if(|event| event.level > level) {
            (self.lower[atom.term.index()], self.latest[atom.term.index()]) = (old, previous);
            undone(atom.term);
        }
        self.level = level;
    }

    /// The event that made a true atom true, unless it is true without any decision.
    pub(super) fn cause(&self, atom: Atom) -> Option<usize> {
        let mut index = self.latest[atom.term.index()] as usize;
        loop {
            let event = self.events.get(index).filter(|event| event.level > 0)?;
            if event.old < atom.least {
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
