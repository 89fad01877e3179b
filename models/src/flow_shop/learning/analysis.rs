//! From a conflict to a clause with one atom from the last decision level.

use std::collections::BinaryHeap;

use super::Solver;
use super::trail::{Atom, Conflict, Reason};

/// How far back the causes of an atom are followed to see whether the rest of the clause implies it.
const REDUNDANCY_DEPTH: u32 = 4;
const WORK_PER_CAUSE: u64 = 8;

#[derive(Default)]
pub(super) struct Analysis {
    /// The events that together cause the conflict.
    events: BinaryHeap<usize>,
    /// By event: the bound that is needed of it, if it is among them.
    needed: Vec<Option<i64>>,
    /// By term: its event and its bound in the clause being learnt.
    in_clause: Vec<Option<(usize, i64)>>,
    causes: Vec<Atom>,
}

impl Solver {
    /// Learns a clause, jumps back to where it has one open atom, and sets that atom.
    pub(super) fn learn(&mut self, conflict: Conflict) {
        let mut analysis = std::mem::take(&mut self.analysis);
        analysis.needed.resize(analysis.needed.len().max(self.trail.len()), None);
        analysis.in_clause.resize(self.trail.terms(), None);
        let culprits = self.resolve(conflict, &mut analysis);
        let is_needed = |&&(event, atom): &&(usize, Atom)| {
            event == culprits[0].0 || !self.is_implied(atom, event, REDUNDANCY_DEPTH, &mut analysis)
        };
        let kept: Vec<&(usize, Atom)> = culprits.iter().filter(is_needed).collect();
        culprits.iter().for_each(|(_, atom)| analysis.in_clause[atom.term.index()] = None);
        self.work += 4 * WORK_PER_CAUSE * culprits.len() as u64;
        self.analysis = analysis;
        self.activity.decay();

        let clause: Vec<Atom> = kept.iter().map(|&&(_, atom)| !atom).collect();
        let mut levels: Vec<u32> = kept.iter().map(|&&(event, _)| self.trail.events[event].level).collect();
        levels.dedup();
        self.backtrack(levels.get(1).copied().unwrap_or(0));
        let reason = match clause.len() {
            0 => return self.is_impossible = true,
            1 => Reason::Decision,
            _ => Reason::Clause(self.clauses.add(&clause, levels.len() as u32)),
        };
        let set = self.trail.set(clause[0], reason);
        debug_assert!(set.is_ok(), "the jump undid the event that made this atom false");
    }

    /// Replaces the latest cause by its own causes until it is alone in its level. Returns the causes, the
    /// latest first and one for a term.
    fn resolve(&mut self, Conflict(atom, reason): Conflict, analysis: &mut Analysis) -> Vec<(usize, Atom)> {
        let opposite = (-atom.term).at_least(self.trail.lower(-atom.term));
        // A clause gives its atom and no other, so there it is the opposite bound that can be weakened.
        let opposite = if matches!(reason, Reason::Lag(_)) { opposite } else { !atom };
        analysis.causes.push(opposite);
        self.take_up(!opposite, reason, self.trail.len(), analysis);
        let mut culprits = Vec::new();
        while let Some(index) = analysis.events.pop() {
            let event = self.trail.events[index];
            let atom = event.atom.term.at_least(analysis.needed[index].take().unwrap_or(event.atom.least));
            let shares_level =
                analysis.events.peek().is_some_and(|&next| self.trail.events[next].level == event.level);
            if culprits.is_empty() && shares_level {
                self.take_up(atom, event.reason, index, analysis);
            } else if analysis.in_clause[atom.term.index()].is_none() {
                analysis.in_clause[atom.term.index()] = Some((index, atom.least));
                culprits.push((index, atom));
            }
        }
        culprits
    }

    fn take_up(&mut self, atom: Atom, reason: Reason, moment: usize, analysis: &mut Analysis) {
        self.explain(atom, reason, moment, &mut analysis.causes);
        if let Reason::Clause(clause) = reason {
            self.clauses.note_use(clause);
        }
        self.work += WORK_PER_CAUSE * analysis.causes.len() as u64;
        for cause in analysis.causes.drain(..) {
            let Some(event) = self.trail.cause(cause) else { continue };
            if analysis.needed[event].is_none() {
                analysis.events.push(event);
                self.activity.bump(cause.term.variable());
            }
            analysis.needed[event] = analysis.needed[event].max(Some(cause.least));
        }
    }

    /// Whether the atom of `event` follows from atoms of the clause that held before it.
    fn is_implied(&self, atom: Atom, event: usize, depth: u32, analysis: &mut Analysis) -> bool {
        let reason = self.trail.events[event].reason;
        if depth == 0 || matches!(reason, Reason::Decision) {
            return false;
        }
        let first = analysis.causes.len();
        self.explain(atom, reason, event, &mut analysis.causes);
        let is_implied = (first..analysis.causes.len()).all(|index| {
            let cause = analysis.causes[index];
            analysis.in_clause[cause.term.index()]
                .is_some_and(|(held, least)| held < event && least >= cause.least)
                || self
                    .trail
                    .cause(cause)
                    .is_none_or(|earlier| self.is_implied(cause, earlier, depth - 1, analysis))
        });
        analysis.causes.truncate(first);
        is_implied
    }
}
