//! Clauses, each watched at its first two literals.

use std::ops::Range;

use super::literal::Literal;
use super::trail::{Conflict, Event, Reason, Trail};

/// The learnt clauses are reduced after this many new ones, and each time after so many more.
const FIRST_REDUCTION: usize = 2000;
const REDUCTION_GROWTH: usize = 200;
/// A clause whose literals came from no more decision levels than this is kept for good.
const GLUE_LEVELS: u32 = 3;

#[derive(Clone, Debug)]
struct Clause {
    literals: Range<u32>,
    /// The decision levels among its literals when it was learnt, or 0 if it was given.
    levels: u32,
    /// The number of clauses when it last took part in a conflict.
    used: u32,
}

#[derive(Clone, Copy, Debug)]
struct Watch {
    clause: u32,
    /// The watched literal is false once the lower bound of the list's term reaches this.
    threshold: i64,
    /// Another literal of the clause. While it holds, the clause needs no visit.
    blocker: Literal,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Clauses {
    literals: Vec<Literal>,
    clauses: Vec<Clause>,
    /// By term.
    watches: Vec<Vec<Watch>>,
    learnt_lately: usize,
    reductions: usize,
}

impl Clauses {
    pub(super) fn add_variable(&mut self) {
        self.watches.extend([Vec::new(), Vec::new()]);
    }

    /// There must be two literals or more, and the first two must be the last to have become false.
    pub(super) fn add(&mut self, literals: &[Literal], levels: u32) -> u32 {
        let (clause, start) = (self.clauses.len() as u32, self.literals.len() as u32);
        self.literals.extend(literals);
        self.clauses.push(Clause { literals: start..self.literals.len() as u32, levels, used: clause });
        self.watch(clause, literals[0], literals[1]);
        self.watch(clause, literals[1], literals[0]);
        self.learnt_lately += usize::from(levels > 0);
        clause
    }

    fn watch(&mut self, clause: u32, literal: Literal, blocker: Literal) {
        let Literal { term, least: threshold } = !literal;
        self.watches[term.index()].push(Watch { clause, threshold, blocker });
    }

    fn range(&self, clause: u32) -> Range<usize> {
        let literals = &self.clauses[clause as usize].literals;
        literals.start as usize..literals.end as usize
    }

    pub(super) fn literals(&self, clause: u32) -> &[Literal] {
        &self.literals[self.range(clause)]
    }

    pub(super) fn note_use(&mut self, clause: u32) {
        self.clauses[clause as usize].used = self.clauses.len() as u32;
    }

    /// Visits the clauses with a watched literal that the event made false. No clause has two literals on a term.
    pub(super) fn propagate(
        &mut self,
        event: &Event,
        trail: &mut Trail,
        work: &mut u64,
    ) -> Result<(), Conflict> {
        let term = event.literal.term;
        let mut watches = std::mem::take(&mut self.watches[term.index()]);
        let (mut index, mut result) = (0, Ok(()));
        *work += watches.len() as u64;
        while let Some(watch) = watches.get_mut(index) {
            index += 1;
            if watch.threshold > event.literal.least
                || watch.threshold <= event.old
                || trail.holds(watch.blocker)
            {
                continue;
            }
            *work += 8;
            let range = self.range(watch.clause);
            let literals = &mut self.literals[range];
            if literals[0].term == -term {
                literals.swap(0, 1);
            }
            watch.blocker = literals[0];
            if trail.holds(literals[0]) {
                continue;
            }
            if let Some(open) = literals[2..].iter().position(|&literal| !trail.holds(!literal)) {
                literals.swap(1, open + 2);
                let (literal, blocker) = (literals[1], literals[0]);
                index -= 1;
                self.watch(watches.swap_remove(index).clause, literal, blocker);
            } else {
                result = trail.set(literals[0], Reason::Clause(watch.clause));
                if result.is_err() {
                    break;
                }
            }
        }
        self.watches[term.index()] = watches;
        result
    }

    pub(super) fn needs_reduction(&self) -> bool {
        self.learnt_lately > FIRST_REDUCTION + REDUCTION_GROWTH * self.reductions
    }

    /// Drops the satisfied clauses, the false literals, and of the clauses not kept for good the half that
    /// was used least lately. No decision may be in force, and propagation must be complete. Returns the work done.
    pub(super) fn reduce(&mut self, trail: &Trail) -> u64 {
        let (literals, clauses) = (std::mem::take(&mut self.literals), std::mem::take(&mut self.clauses));
        let mut uses: Vec<u32> = clauses.iter().filter(|c| c.levels > GLUE_LEVELS).map(|c| c.used).collect();
        uses.sort_unstable();
        let median = uses.get(uses.len() / 2).copied().unwrap_or(0);
        self.watches.iter_mut().for_each(Vec::clear);
        let mut open = Vec::new();
        for clause in clauses.iter().filter(|clause| clause.levels <= GLUE_LEVELS || clause.used >= median) {
            let own = &literals[clause.literals.start as usize..clause.literals.end as usize];
            if !own.iter().any(|&literal| trail.holds(literal)) {
                open.clear();
                open.extend(own.iter().filter(|&&literal| !trail.holds(!literal)));
                self.add(&open, clause.levels);
            }
        }
        (self.learnt_lately, self.reductions) = (0, self.reductions + 1);
        literals.len() as u64
    }
}
