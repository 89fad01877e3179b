//! Clauses, each watched at its first two atoms.

use std::ops::Range;

use super::trail::{Atom, Conflict, Event, Reason, Trail};

/// The learnt clauses are thinned out after this many new ones, and each time after so many more.
const FIRST_THINNING: usize = 2000;
const THINNING_GROWTH: usize = 200;
/// A clause whose atoms came from no more decision levels than this is kept for good.
const LASTING_LEVELS: u32 = 3;

struct Clause {
    atoms: Range<u32>,
    /// The decision levels among its atoms when it was learnt, or 0 if it was given.
    levels: u32,
    /// The number of clauses when it last took part in a conflict.
    used: u32,
}

#[derive(Clone, Copy)]
struct Watch {
    clause: u32,
    /// The watched atom is false once the lower bound of the list's term reaches this.
    threshold: i64,
    /// Another atom of the clause. While it holds, the clause needs no visit.
    blocker: Atom,
}

#[derive(Default)]
pub(super) struct Clauses {
    atoms: Vec<Atom>,
    clauses: Vec<Clause>,
    /// By term.
    watches: Vec<Vec<Watch>>,
    learnt_lately: usize,
    thinnings: usize,
}

impl Clauses {
    pub(super) fn add_variable(&mut self) {
        self.watches.extend([Vec::new(), Vec::new()]);
    }

    /// There must be two atoms or more, and the first two must be the last to have become false.
    pub(super) fn add(&mut self, atoms: &[Atom], levels: u32) -> u32 {
        let (clause, start) = (self.clauses.len() as u32, self.atoms.len() as u32);
        self.atoms.extend(atoms);
        self.clauses.push(Clause { atoms: start..self.atoms.len() as u32, levels, used: clause });
        self.watch(clause, atoms[0], atoms[1]);
        self.watch(clause, atoms[1], atoms[0]);
        self.learnt_lately += usize::from(levels > 0);
        clause
    }

    fn watch(&mut self, clause: u32, atom: Atom, blocker: Atom) {
        let Atom { term, least: threshold } = !atom;
        self.watches[term.index()].push(Watch { clause, threshold, blocker });
    }

    fn range(&self, clause: u32) -> Range<usize> {
        let atoms = &self.clauses[clause as usize].atoms;
        atoms.start as usize..atoms.end as usize
    }

    pub(super) fn atoms(&self, clause: u32) -> &[Atom] {
        &self.atoms[self.range(clause)]
    }

    pub(super) fn note_use(&mut self, clause: u32) {
        self.clauses[clause as usize].used = self.clauses.len() as u32;
    }

    /// Visits the clauses with a watched atom that the event made false. No clause has two atoms on a term.
    pub(super) fn propagate(
        &mut self,
        event: &Event,
        trail: &mut Trail,
        work: &mut u64,
    ) -> Result<(), Conflict> {
        let term = event.atom.term;
        let mut watches = std::mem::take(&mut self.watches[term.index()]);
        let (mut index, mut result) = (0, Ok(()));
        *work += watches.len() as u64;
        while let Some(watch) = watches.get_mut(index) {
            index += 1;
            if watch.threshold > event.atom.least
                || watch.threshold <= event.old
                || trail.holds(watch.blocker)
            {
                continue;
            }
            *work += 8;
            let range = self.range(watch.clause);
            let atoms = &mut self.atoms[range];
            if atoms[0].term == -term {
                atoms.swap(0, 1);
            }
            watch.blocker = atoms[0];
            if trail.holds(atoms[0]) {
                continue;
            }
            if let Some(open) = atoms[2..].iter().position(|&atom| !trail.holds(!atom)) {
                atoms.swap(1, open + 2);
                let (atom, blocker) = (atoms[1], atoms[0]);
                index -= 1;
                self.watch(watches.swap_remove(index).clause, atom, blocker);
            } else {
                result = trail.set(atoms[0], Reason::Clause(watch.clause));
                if result.is_err() {
                    break;
                }
            }
        }
        self.watches[term.index()] = watches;
        result
    }

    pub(super) fn is_overgrown(&self) -> bool {
        self.learnt_lately > FIRST_THINNING + THINNING_GROWTH * self.thinnings
    }

    /// Drops the satisfied clauses, the false atoms, and the half of the passing clauses that has lain idle
    /// longest. No decision may be in force, and propagation must be complete. Returns the work done.
    pub(super) fn thin_out(&mut self, trail: &Trail) -> u64 {
        let (atoms, clauses) = (std::mem::take(&mut self.atoms), std::mem::take(&mut self.clauses));
        let mut uses: Vec<u32> =
            clauses.iter().filter(|c| c.levels > LASTING_LEVELS).map(|c| c.used).collect();
        uses.sort_unstable();
        let median = uses.get(uses.len() / 2).copied().unwrap_or(0);
        self.watches.iter_mut().for_each(Vec::clear);
        let mut open = Vec::new();
        for clause in clauses.iter().filter(|clause| clause.levels <= LASTING_LEVELS || clause.used >= median)
        {
            let own = &atoms[clause.atoms.start as usize..clause.atoms.end as usize];
            if !own.iter().any(|&atom| trail.holds(atom)) {
                open.clear();
                open.extend(own.iter().filter(|&&atom| !trail.holds(!atom)));
                self.add(&open, clause.levels);
            }
        }
        (self.learnt_lately, self.thinnings) = (0, self.thinnings + 1);
        atoms.len() as u64
    }
}
