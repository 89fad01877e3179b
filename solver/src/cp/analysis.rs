//! From a conflict to a clause with one literal from the last decision level (the first unique implication point).

use std::collections::BinaryHeap;

use super::activity::Activity;
use super::literal::Literal;
use super::propagation::Propagator;
use super::trail::{Conflict, Reason};

/// How far back the causes of a literal are followed to see whether the rest of the clause implies it.
const REDUNDANCY_DEPTH: u32 = 4;
const WORK_PER_CAUSE: u64 = 8;

/// A clause that the constraints imply, and whose literals are all false.
pub(super) struct Learnt {
    /// The last to have become false comes first, and is alone in its level.
    pub(super) literals: Vec<Literal>,
    /// Their decision levels, each once and in falling order.
    pub(super) levels: Vec<u32>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Analysis {
    /// The events that together cause the conflict.
    events: BinaryHeap<usize>,
    /// By event: the bound that is needed of it, if it is among them.
    needed: Vec<Option<i64>>,
    /// By term: its event and its bound in the clause being learnt.
    in_clause: Vec<Option<(usize, i64)>>,
    causes: Vec<Literal>,
    /// How many the search for redundant literals has listed. A long sum makes that costly.
    causes_followed: u64,
}

impl Analysis {
    pub(super) fn learn(
        &mut self,
        conflict: Conflict,
        state: &mut Propagator,
        activity: &mut Activity,
    ) -> Learnt {
        self.needed.resize(self.needed.len().max(state.trail.len()), None);
        self.in_clause.resize(state.trail.terms(), None);
        let nogood = self.resolve(conflict, state, activity);
        let is_needed = |&&(event, literal): &&(usize, Literal)| {
            event == nogood[0].0 || !self.is_implied(literal, event, REDUNDANCY_DEPTH, state)
        };
        let kept: Vec<&(usize, Literal)> = nogood.iter().filter(is_needed).collect();
        nogood.iter().for_each(|(_, literal)| self.in_clause[literal.term.index()] = None);
        state.work += 4 * WORK_PER_CAUSE * nogood.len() as u64 + std::mem::take(&mut self.causes_followed);
        activity.decay();
        let mut levels: Vec<u32> = kept.iter().map(|&&(event, _)| state.trail.events[event].level).collect();
        levels.dedup();
        Learnt { literals: kept.iter().map(|&&(_, literal)| !literal).collect(), levels }
    }

    /// Replaces the latest cause by its own causes until it is alone in its level. Returns the causes with their
    /// events, the latest first and one for a term.
    fn resolve(
        &mut self,
        conflict: Conflict,
        state: &mut Propagator,
        activity: &mut Activity,
    ) -> Vec<(usize, Literal)> {
        state.explain_conflict(conflict, &mut self.causes);
        if let Conflict::Bound(_, Reason::Clause(clause)) = conflict {
            state.clauses.note_use(clause);
        }
        self.queue_causes(state, activity);
        let mut nogood = Vec::new();
        while let Some(index) = self.events.pop() {
            let event = state.trail.events[index];
            let literal =
                event.literal.term.at_least(self.needed[index].take().unwrap_or(event.literal.least));
            let shares_level =
                self.events.peek().is_some_and(|&next| state.trail.events[next].level == event.level);
            if nogood.is_empty() && shares_level {
                state.explain(literal, event.reason, index, &mut self.causes);
                if let Reason::Clause(clause) = event.reason {
                    state.clauses.note_use(clause);
                }
                self.queue_causes(state, activity);
            } else if self.in_clause[literal.term.index()].is_none() {
                self.in_clause[literal.term.index()] = Some((index, literal.least));
                nogood.push((index, literal));
            }
        }
        nogood
    }

    fn queue_causes(&mut self, state: &mut Propagator, activity: &mut Activity) {
        state.work += WORK_PER_CAUSE * self.causes.len() as u64;
        for cause in self.causes.drain(..) {
            let Some(event) = state.trail.cause(cause) else { continue };
            if self.needed[event].is_none() {
                self.events.push(event);
                activity.bump(cause.term.variable());
            }
            self.needed[event] = self.needed[event].max(Some(cause.least));
        }
    }

    /// Whether the literal of `event` follows from literals of the clause that held before it.
    fn is_implied(&mut self, literal: Literal, event: usize, depth: u32, state: &Propagator) -> bool {
        let reason = state.trail.events[event].reason;
        if depth == 0 || matches!(reason, Reason::Decision) {
            return false;
        }
        let first = self.causes.len();
        state.explain(literal, reason, event, &mut self.causes);
        self.causes_followed += (self.causes.len() - first) as u64;
        let is_implied = (first..self.causes.len()).all(|index| {
            let cause = self.causes[index];
            self.in_clause[cause.term.index()]
                .is_some_and(|(held, least)| held < event && least >= cause.least)
                || state
                    .trail
                    .cause(cause)
                    .is_none_or(|earlier| self.is_implied(cause, earlier, depth - 1, state))
        });
        self.causes.truncate(first);
        is_implied
    }
}
