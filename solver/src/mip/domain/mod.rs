//! The bounds at a node, with the trail of changes that leads to them.

mod bound;
mod clauses;
mod conflict;
mod propagation;

use std::collections::VecDeque;

pub(super) use bound::{Bound, Side, Term};
use clauses::Clauses;
use propagation::Activity;
pub(super) use propagation::Inequalities;

use crate::tolerance::FEASIBILITY;
use crate::{Model, Variable};

/// Marks a bound that no change on the trail has touched.
const GLOBAL: u32 = u32::MAX;

/// Why a bound changed, or why a node is empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reason {
    /// A choice, which opens a new level.
    Branch,
    /// A deduction made outside the domain.
    Given,
    Inequality(u32),
    Clause(u32),
}

#[derive(Clone, Copy, Debug)]
struct Change {
    bound: Bound,
    old_value: f64,
    /// The place on the trail of the last change to the same side.
    earlier: u32,
    level: u32,
    reason: Reason,
}

#[derive(Clone, Debug)]
pub(super) struct Domain<'a> {
    inequalities: &'a Inequalities,
    activities: Vec<Activity>,
    /// Inequalities that may yield a bound.
    queue: VecDeque<u32>,
    clauses: Clauses,
    integer: Vec<bool>,
    /// By side.
    bounds: Vec<f64>,
    global: Vec<f64>,
    latest: Vec<u32>,
    trail: Vec<Change>,
    /// Columns whose bounds may have changed since the LP last heard of them.
    touched: Vec<u32>,
    is_touched: Vec<bool>,
    is_probing: bool,
    pub(super) work: u64,
}

impl<'a> Domain<'a> {
    pub(super) fn new(model: &Model, inequalities: &'a Inequalities) -> Self {
        let mut domain = Self {
            inequalities,
            activities: Vec::new(),
            queue: VecDeque::new(),
            clauses: Clauses::default(),
            integer: Vec::new(),
            bounds: Vec::new(),
            global: Vec::new(),
            latest: Vec::new(),
            trail: Vec::new(),
            touched: Vec::new(),
            is_touched: Vec::new(),
            is_probing: false,
            work: 0,
        };
        model.columns.iter().for_each(|variable| domain.push_column(variable));
        domain.start_activities();
        domain
    }

    pub(super) fn push_column(&mut self, variable: &Variable) {
        self.integer.push(variable.integer);
        self.bounds.extend([variable.lower, -variable.upper]);
        self.global.extend([variable.lower, -variable.upper]);
        self.latest.extend([GLOBAL; 2]);
        self.is_touched.push(false);
    }

    pub(super) fn is_integer(&self, column: usize) -> bool {
        self.integer[column]
    }

    /// The least value of a side.
    pub(super) fn least(&self, side: Side) -> f64 {
        self.bounds[side.index()]
    }

    /// The least value of a side in the whole tree.
    pub(super) fn global_least(&self, side: Side) -> f64 {
        self.global[side.index()]
    }

    pub(super) fn range(&self, column: usize) -> (f64, f64) {
        (self.least(Side::lower(column)), 0.0 - self.least(Side::upper(column)))
    }

    pub(super) fn global_range(&self, column: usize) -> (f64, f64) {
        (self.global_least(Side::lower(column)), 0.0 - self.global_least(Side::upper(column)))
    }

    pub(super) fn is_fixed(&self, column: usize) -> bool {
        let (lower, upper) = self.range(column);
        lower >= upper
    }

    /// Whether an integer column has just two values left in the whole tree.
    pub(super) fn is_binary(&self, column: usize) -> bool {
        let (lower, upper) = self.global_range(column);
        self.integer[column] && upper - lower == 1.0
    }

    pub(super) fn holds(&self, bound: Bound) -> bool {
        self.least(bound.side) >= bound.value
    }

    /// A place on the trail to come back to.
    pub(super) fn mark(&self) -> usize {
        self.trail.len()
    }

    /// The bounds set since a mark, in order.
    pub(super) fn since(&self, mark: usize) -> impl Iterator<Item = Bound> + '_ {
        self.trail[mark..].iter().map(|change| change.bound)
    }

    fn level(&self) -> u32 {
        self.trail.last().map_or(0, |change| change.level)
    }

    /// Sets a bound, without propagating it. Fails if the column has no such value.
    pub(super) fn impose(&mut self, bound: Bound, reason: Reason) -> Result<(), Reason> {
        let most = -self.least(bound.side.opposite());
        if bound.value > most + FEASIBILITY {
            return Err(Reason::Given);
        }
        let bound = Bound { value: bound.value.min(most), ..bound };
        if !self.holds(bound) {
            self.tighten(bound, reason);
        }
        Ok(())
    }

    /// Branches on a bound and propagates it.
    pub(super) fn assume(&mut self, bound: Bound) -> Result<(), Reason> {
        self.impose(bound, Reason::Branch)?;
        self.propagate()
    }

    /// Like [`assume`](Self::assume), but also finds small moves of wide ranges.
    pub(super) fn probe(&mut self, bound: Bound) -> Result<(), Reason> {
        self.is_probing = true;
        let result = self.assume(bound);
        self.is_probing = false;
        result
    }

    fn tighten(&mut self, bound: Bound, reason: Reason) {
        let side = bound.side.index();
        let (old_value, earlier) = (self.bounds[side], self.latest[side]);
        let level = self.level() + u32::from(reason == Reason::Branch);
        self.latest[side] = self.trail.len() as u32;
        self.trail.push(Change { bound, old_value, earlier, level, reason });
        self.bounds[side] = bound.value;
        self.shift_activities::<true>(bound.side, old_value, bound.value);
        self.touch(bound.side.column());
    }

    pub(super) fn backtrack(&mut self, mark: usize) {
        for place in (mark..self.trail.len()).rev() {
            let Change { bound, old_value, earlier, .. } = self.trail[place];
            self.bounds[bound.side.index()] = old_value;
            self.latest[bound.side.index()] = earlier;
            self.shift_activities::<false>(bound.side, bound.value, old_value);
            self.touch(bound.side.column());
        }
        self.trail.truncate(mark);
        self.clauses.rewind(mark);
        self.queue.drain(..).for_each(|index| self.activities[index as usize].queued = false);
    }

    /// Makes the present bounds those of the whole tree.
    pub(super) fn commit(&mut self) {
        for Change { bound, .. } in self.trail.drain(..) {
            self.global[bound.side.index()] = bound.value;
            self.latest[bound.side.index()] = GLOBAL;
        }
        self.clauses.rewind(0);
    }

    pub(super) fn touch(&mut self, column: usize) {
        if !std::mem::replace(&mut self.is_touched[column], true) {
            self.touched.push(column as u32);
        }
    }

    pub(super) fn touched(&self) -> impl Iterator<Item = usize> + '_ {
        self.touched.iter().map(|&column| column as usize)
    }

    /// Takes a column whose bounds may have changed.
    pub(super) fn pop_touched(&mut self) -> Option<usize> {
        let column = self.touched.pop()? as usize;
        self.is_touched[column] = false;
        Some(column)
    }
}
