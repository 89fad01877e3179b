//! Learnt sets of integer bounds that cannot all hold, propagated by watching two of each.

use super::{Bound, Domain, Reason};

/// Past its capacity, the half of the store that has been idle longest is forgotten. The capacity shrinks while
/// watching takes more than a part of all work, and grows otherwise.
const LEAST_CAPACITY: usize = 100;
const MOST_SPARE_CAPACITY: usize = 4000;
const WATCHING_PART: u64 = 25;
/// Looking at a clause is seldom served from the cache.
const VISIT_WORK: u64 = 8;

#[derive(Clone, Debug)]
struct Clause {
    /// The first two are watched.
    bounds: Vec<Bound>,
    last_used: u64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Clauses {
    all: Vec<Clause>,
    /// By side: the clauses that watch it.
    watchers: Vec<Vec<u32>>,
    /// The trail has been shown to the watchers up to here.
    head: usize,
    /// Clauses from here on have not been looked at since they were learnt.
    fresh: usize,
    /// Bounds that hold in the whole tree, and wait for the next visit to the root.
    facts: Vec<Bound>,
    /// How often a clause has yielded a bound or a conflict.
    uses: u64,
    spare_capacity: usize,
    /// The work on watching since the store was last halved, and all work until then.
    watching_work: u64,
    halved_at: u64,
}

impl Clauses {
    pub(super) fn rewind(&mut self, mark: usize) {
        self.head = self.head.min(mark);
    }

    pub(super) fn bounds(&self, clause: u32) -> &[Bound] {
        &self.all[clause as usize].bounds
    }

    fn capacity(&self) -> usize {
        LEAST_CAPACITY + self.spare_capacity
    }

    fn watch(&mut self, clause: usize) {
        for bound in &self.all[clause].bounds[..2] {
            self.watchers[bound.side.index()].push(clause as u32);
        }
    }
}

impl Domain<'_> {
    /// Records that these bounds, the latest first and each on a side of its own, cannot all hold.
    pub(super) fn forbid(&mut self, bounds: Vec<Bound>) {
        let clauses = &mut self.clauses;
        match bounds[..] {
            [] => {}
            [only] => clauses.facts.push(only.negated()),
            _ => {
                clauses.watchers.resize(self.bounds.len(), Vec::new());
                clauses.all.push(Clause { bounds, last_used: self.work });
                clauses.watch(clauses.all.len() - 1);
            }
        }
    }

    pub(in crate::mip) fn clause_uses(&self) -> u64 {
        self.clauses.uses
    }

    /// Whether [`tidy`](Self::tidy) has something to do.
    pub(in crate::mip) fn is_untidy(&self) -> bool {
        !self.clauses.facts.is_empty() || self.clauses.all.len() > self.clauses.capacity()
    }

    /// With an empty trail: forgets idle clauses, and imposes what has been learnt about the whole tree.
    pub(in crate::mip) fn tidy(&mut self, all_work: u64) -> Result<(), Reason> {
        let clauses = &mut self.clauses;
        if clauses.all.len() > clauses.capacity() {
            let is_costly = WATCHING_PART * clauses.watching_work > all_work - clauses.halved_at;
            let spare = if is_costly { clauses.spare_capacity / 2 } else { clauses.capacity() * 3 / 2 };
            (clauses.spare_capacity, clauses.watching_work, clauses.halved_at) =
                (spare.min(MOST_SPARE_CAPACITY), 0, all_work);
            clauses.all.sort_by_key(|clause| std::cmp::Reverse(clause.last_used));
            clauses.all.truncate(clauses.capacity() / 2);
            clauses.watchers.iter_mut().for_each(Vec::clear);
            (0..clauses.all.len()).for_each(|clause| clauses.watch(clause));
            clauses.fresh = clauses.all.len();
        }
        std::mem::take(&mut clauses.facts).into_iter().try_for_each(|fact| self.impose(fact, Reason::Given))
    }

    pub(super) fn propagate_clauses(&mut self) -> Result<(), Reason> {
        if self.clauses.all.is_empty() {
            self.clauses.head = self.trail.len();
            return Ok(());
        }
        while self.clauses.fresh < self.clauses.all.len() {
            let clause = self.clauses.fresh;
            self.clauses.fresh += 1;
            if self.clauses.all[clause].bounds[1..].iter().all(|&bound| self.holds(bound)) {
                self.refute_first(clause)?;
            }
        }
        while let Some(change) = self.trail.get(self.clauses.head) {
            let side = change.bound.side;
            self.clauses.head += 1;
            let mut place = 0;
            while let Some(&clause) = self.clauses.watchers[side.index()].get(place) {
                self.work += VISIT_WORK;
                self.clauses.watching_work += VISIT_WORK;
                let bounds = &mut self.clauses.all[clause as usize].bounds;
                if bounds[0].side == side {
                    bounds.swap(0, 1);
                }
                let holds = |bound: Bound| self.bounds[bound.side.index()] >= bound.value;
                if !holds(bounds[1]) || holds(bounds[0].negated()) {
                    place += 1;
                } else if let Some(other) = (2..bounds.len()).find(|&other| !holds(bounds[other])) {
                    self.work += other as u64;
                    bounds.swap(1, other);
                    self.clauses.watchers[side.index()].swap_remove(place);
                    self.clauses.watchers[bounds[1].side.index()].push(clause);
                } else {
                    place += 1;
                    self.refute_first(clause as usize)?;
                }
            }
        }
        Ok(())
    }

    /// All bounds of a clause but the first hold, so the first must not.
    fn refute_first(&mut self, clause: usize) -> Result<(), Reason> {
        let (first, reason) = (self.clauses.all[clause].bounds[0], Reason::Clause(clause as u32));
        if self.holds(first.negated()) {
            return Ok(());
        }
        self.clauses.all[clause].last_used = self.work;
        self.clauses.uses += 1;
        if self.holds(first) {
            return Err(reason);
        }
        self.tighten(first.negated(), reason);
        Ok(())
    }
}
