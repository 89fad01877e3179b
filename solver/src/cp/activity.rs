//! Chooses the next Boolean: the one most involved in recent conflicts, set as it last was (VSIDS with
//! phase saving).

use super::literal::{Literal, Term};
use super::trail::Trail;

/// A conflict counts this much of the next one.
const DECAY: f64 = 0.98;
const RESCALE_AT: f64 = 1e100;
const NOT_IN_HEAP: usize = usize::MAX;

#[derive(Clone, Debug, Default)]
pub(super) struct Activity {
    /// By variable.
    scores: Vec<f64>,
    is_boolean: Vec<bool>,
    pub(super) phases: Vec<bool>,
    places: Vec<usize>,
    /// Holds every Boolean that is not set, with the highest score on top.
    heap: Vec<usize>,
    /// What the next conflict adds to a score, less 1.
    extra: f64,
}

impl Activity {
    pub(super) fn add_variable(&mut self) {
        self.scores.push(0.0);
        self.is_boolean.push(false);
        self.phases.push(false);
        self.places.push(NOT_IN_HEAP);
    }

    pub(super) fn make_decidable(&mut self, variable: usize) {
        self.is_boolean[variable] = true;
        self.release(-Term::of(variable));
    }

    pub(super) fn is_boolean(&self, variable: usize) -> bool {
        self.is_boolean[variable]
    }

    /// Notes that the lower bound of `term` is no longer raised.
    pub(super) fn release(&mut self, term: Term) {
        let variable = term.variable();
        self.phases[variable] = !term.is_negative();
        if self.is_boolean[variable] && self.places[variable] == NOT_IN_HEAP {
            self.heap.push(variable);
            self.rise(variable, self.heap.len() - 1);
        }
    }

    pub(super) fn bump(&mut self, variable: usize) {
        self.scores[variable] += 1.0 + self.extra;
        if self.places[variable] != NOT_IN_HEAP {
            self.rise(variable, self.places[variable]);
        }
    }

    pub(super) fn decay(&mut self) {
        self.extra = (1.0 + self.extra) / DECAY - 1.0;
        if self.extra > RESCALE_AT {
            self.scores.iter_mut().for_each(|score| *score /= self.extra);
            self.extra = 0.0;
        }
    }

    pub(super) fn next_decision(&mut self, trail: &Trail) -> Option<Literal> {
        loop {
            let variable = self.pop()?;
            let on = Term::of(variable).at_least(1);
            if !trail.holds(on) && !trail.holds(!on) {
                return Some(if self.phases[variable] { on } else { !on });
            }
        }
    }

    fn put(&mut self, variable: usize, place: usize) {
        (self.heap[place], self.places[variable]) = (variable, place);
    }

    fn rise(&mut self, variable: usize, mut place: usize) {
        while place > 0 && self.scores[self.heap[(place - 1) / 2]] < self.scores[variable] {
            self.put(self.heap[(place - 1) / 2], place);
            place = (place - 1) / 2;
        }
        self.put(variable, place);
    }

    fn pop(&mut self) -> Option<usize> {
        let (top, last) = (*self.heap.first()?, self.heap.pop()?);
        if top != last {
            // The hole sinks to a leaf, from where the last entry seldom has far to rise.
            let mut hole = 0;
            while let Some(&left) = self.heap.get(2 * hole + 1) {
                let prefers_right =
                    self.heap.get(2 * hole + 2).is_some_and(|&right| self.scores[right] > self.scores[left]);
                let child = 2 * hole + 1 + usize::from(prefers_right);
                self.put(self.heap[child], hole);
                hole = child;
            }
            self.rise(last, hole);
        }
        self.places[top] = NOT_IN_HEAP;
        Some(top)
    }
}
