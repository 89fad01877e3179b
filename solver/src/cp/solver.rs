//! The interface for building a model, and the loop of the search.

use std::collections::BTreeMap;

use super::activity::Activity;
use super::analysis::{Analysis, Learnt};
use super::literal::{Boolean, Literal, Term};
use super::propagation::Propagator;
use super::trail::{Conflict, Reason};
use crate::Stop;

/// The conflicts between restarts are this times a term of Luby's series.
const RESTART_CONFLICTS: u64 = 128;
const WORK_BETWEEN_STOP_CHECKS: u64 = 1 << 16;
/// No sum may be able to pass this in size, so that twice as much still fits 128 bits.
const LARGEST_SUM: i128 = 1 << 125;

/// How a call of [`Solver::search`] ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(clippy::exhaustive_enums, reason = "only Ovenbird's own crates match on it")]
pub enum Answer {
    /// [`Solver::value`] gives a solution, until the solver is next changed.
    Satisfied,
    /// There is no solution.
    Infeasible,
    /// The budget is spent or the stop is due. The next search keeps what was learnt.
    Paused,
}

/// A sum whose limit can be lowered.
#[derive(Clone, Copy, Debug)]
pub struct SumId(u32);

/// A model and the state of its search. Variables and constraints may be added between searches too.
///
/// The search branches on Booleans. Once all are set, each other variable takes its lower bound, which is a
/// solution if no constraint offers a choice of which variable to raise. Only a model with such a choice, as in
/// `x + y ≥ 5` or `x ≥ 5 or y ≥ 5`, also has its other variables bisected.
///
/// State a difference of two variables as a lag, not as a sum. A cycle of lags is refuted at once, but one through
/// sums only as its bounds creep across the domains.
#[derive(Clone, Debug)]
pub struct Solver {
    state: Propagator,
    activity: Activity,
    analysis: Analysis,
    is_infeasible: bool,
    needs_bisection: bool,
    /// The two numbers of Knuth's recurrence for Luby's series. The second is the series' term.
    luby: (u64, u64),
}

impl Default for Solver {
    fn default() -> Self {
        let (state, activity, analysis) = Default::default();
        let mut solver =
            Self { state, activity, analysis, is_infeasible: false, needs_bisection: false, luby: (1, 1) };
        // The variable of `Literal::TRUE`.
        solver.add_variable(0, 0);
        solver
    }
}

impl Solver {
    /// No bound, in a variable or a literal, and no lag's length may be larger in size. Twice as much fits 64 bits.
    pub const LARGEST: i64 = (1 << 62) - 2;

    /// A whole number from `lower` to `upper`. Panics beyond [`LARGEST`](Self::LARGEST).
    pub fn add_variable(&mut self, lower: i64, upper: i64) -> Term {
        assert!(is_in_range(lower) && is_in_range(upper), "the domain {lower} to {upper} is too large");
        self.backtrack(0);
        self.is_infeasible |= lower > upper;
        self.activity.add_variable();
        self.state.add_variable(lower, upper)
    }

    /// It is first tried as false, unless [`prefer`](Self::prefer) says otherwise.
    pub fn add_boolean(&mut self) -> Boolean {
        let term = self.add_variable(0, 1);
        self.activity.make_decidable(term.variable());
        Boolean(term)
    }

    /// At least one of the literals holds. There may be any number, with repeats and constants among them.
    pub fn add_clause(&mut self, literals: &[Literal]) {
        self.backtrack(0);
        if literals.iter().any(|&literal| self.state.trail.holds(literal)) {
            return;
        }
        let mut open: Vec<Literal> =
            literals.iter().copied().filter(|&literal| !self.state.trail.holds(!literal)).collect();
        // Of several literals on one term, the weakest stands for all.
        open.sort_unstable_by_key(|literal| (literal.term.index(), literal.least));
        open.dedup_by_key(|literal| literal.term);
        self.note_raised(open.iter().map(|literal| literal.term));
        match open[..] {
            [] => self.is_infeasible = true,
            [literal] => self.require(literal),
            _ => _ = self.state.clauses.add(&open, 0),
        }
    }

    /// Makes a literal hold for good.
    pub fn require(&mut self, literal: Literal) {
        self.backtrack(0);
        self.is_infeasible |= self.state.trail.set(literal, Reason::Decision).is_err();
    }

    /// `to ≥ from + length`
    pub fn add_lag(&mut self, from: Term, to: Term, length: i64) {
        self.add_lag_if(Literal::TRUE, from, to, length);
    }

    /// Where `guard` holds, `to ≥ from + length`. The guard turns false once the bounds rule the lag out. For a
    /// lag under several conditions, guard it by a new Boolean, with a clause by which they imply that one.
    /// Panics beyond [`LARGEST`](Self::LARGEST).
    pub fn add_lag_if(&mut self, guard: Literal, from: Term, to: Term, length: i64) {
        assert!(is_in_range(length), "the lag {length} is too large");
        self.backtrack(0);
        self.note_raised([-guard.term, -from, to]);
        self.is_infeasible |= self.state.add_lag(guard, from, to, length).is_err();
    }

    /// The terms, times factors of either sign, add up to at most `limit`. Panics if the sum could pass 2¹²⁵ in
    /// size, or if one variable's factors add up to more than 64 bits hold.
    pub fn add_sum(&mut self, terms: impl IntoIterator<Item = (Term, i64)>, limit: i128) -> SumId {
        self.backtrack(0);
        let mut factors = BTreeMap::new();
        for (term, factor) in terms {
            let sign = if term.is_negative() { -1 } else { 1 };
            *factors.entry(term.variable()).or_insert(0) += sign * i128::from(factor);
        }
        let made_positive = |(variable, factor): (usize, i128)| {
            let term = if factor < 0 { -Term::of(variable) } else { Term::of(variable) };
            (term, i64::try_from(factor.abs()).expect("a sum's factor is too large"))
        };
        let terms: Vec<_> =
            factors.into_iter().filter(|&(_, factor)| factor != 0).map(made_positive).collect();
        let size = |&(term, factor): &(Term, i64)| {
            i128::from(factor) * i128::from(self.lower(term).abs().max(self.upper(term).abs()))
        };
        assert!(terms.iter().map(size).fold(0, i128::saturating_add) <= LARGEST_SUM, "a sum is too large");
        self.note_raised(terms.iter().map(|&(term, _)| -term));
        let sum = SumId(self.state.add_sum(terms));
        self.lower_limit(sum, limit);
        sum
    }

    /// Lowers a sum's limit for good. A higher limit changes nothing.
    pub fn lower_limit(&mut self, sum: SumId, limit: i128) {
        self.backtrack(0);
        let limit = limit.clamp(-LARGEST_SUM - 1, LARGEST_SUM);
        self.is_infeasible |= self.state.lower_limit(sum.0, limit).is_err();
    }

    /// Says that a literal on a Boolean is to hold when the Boolean is next decided. Others are ignored.
    pub fn prefer(&mut self, literal: Literal) {
        self.backtrack(0);
        self.activity.phases[literal.term.variable()] = !literal.term.is_negative();
    }

    /// A term's value in the solution just found.
    pub fn value(&self, term: Term) -> i64 {
        if term.is_negative() { self.upper(term) } else { self.lower(term) }
    }

    /// Whether a literal holds in the solution just found.
    pub fn is_true(&self, literal: Literal) -> bool {
        self.value(literal.term) >= literal.least
    }

    /// A term's lower bound. It holds for all solutions, unless the solver stands at one that it has just found.
    pub fn lower(&self, term: Term) -> i64 {
        self.state.trail.lower(term)
    }

    /// Likewise its upper bound.
    pub fn upper(&self, term: Term) -> i64 {
        -self.lower(-term)
    }

    /// The effort of all searches so far, in units of a few nanoseconds. Every run counts alike.
    pub fn work(&self) -> u64 {
        self.state.work
    }

    /// Searches for about `budget` more [`work`](Self::work).
    pub fn search(&mut self, budget: u64, stop: &Stop) -> Answer {
        let (until, mut conflicts, mut next_check) = (self.work().saturating_add(budget), 0, 0);
        while !self.is_infeasible {
            if let Err(conflict) = self.state.propagate() {
                conflicts += 1;
                self.backjump(conflict);
            } else if conflicts >= RESTART_CONFLICTS * self.luby.1 {
                let (count, term) = self.luby;
                self.luby =
                    if count & count.wrapping_neg() == term { (count + 1, 1) } else { (count, 2 * term) };
                conflicts = 0;
                self.backtrack(0);
            } else if self.work() >= next_check {
                if self.work() >= until || stop.is_due() {
                    self.backtrack(0);
                    return Answer::Paused;
                }
                next_check = self.work() + WORK_BETWEEN_STOP_CHECKS;
            } else if !self.state.is_at_fixed_point() {
                continue;
            } else if self.state.trail.level() == 0 && self.state.clauses.needs_reduction() {
                self.state.work += self.state.clauses.reduce(&self.state.trail);
            } else if let Some(literal) =
                self.activity.next_decision(&self.state.trail).or_else(|| self.bisection())
            {
                self.state.trail.decide(literal);
            } else {
                return Answer::Satisfied;
            }
        }
        Answer::Infeasible
    }

    /// Notes a constraint that a rise in any of these terms helps to meet.
    ///
    /// Suppose that the Booleans are set, and that at most one of the terms is an open variable, the others being
    /// negatives. At the lower bounds the negatives are as high as they can be, and propagation has raised that one
    /// variable as far as the constraint then needs. So the lower bounds meet the constraint.
    fn note_raised(&mut self, terms: impl IntoIterator<Item = Term>) {
        let is_open = |&term: &Term| {
            !term.is_negative()
                && !self.activity.is_boolean(term.variable())
                && self.lower(term) < self.upper(term)
        };
        self.needs_bisection |= terms.into_iter().filter(is_open).count() > 1;
    }

    /// The lower half of the first domain that has more than one value, if the model needs such decisions.
    fn bisection(&mut self) -> Option<Literal> {
        let variables = if self.needs_bisection { self.state.trail.terms() / 2 } else { 0 };
        let first = (0..variables).map(Term::of).find(|&term| self.lower(term) < self.upper(term));
        self.state.work += first.map_or(variables, Term::variable) as u64;
        let term = first?;
        Some(term.at_most(self.lower(term) + (self.upper(term) - self.lower(term)) / 2))
    }

    fn backtrack(&mut self, level: u32) {
        self.state.backtrack(level, |term| self.activity.release(term));
    }

    /// Learns a clause, jumps back to where it has one open literal, and sets that literal.
    fn backjump(&mut self, conflict: Conflict) {
        let Learnt { literals, levels } = self.analysis.learn(conflict, &mut self.state, &mut self.activity);
        self.backtrack(levels.get(1).copied().unwrap_or(0));
        let reason = match literals.len() {
            0 => return self.is_infeasible = true,
            1 => Reason::Decision,
            _ => Reason::Clause(self.state.clauses.add(&literals, levels.len() as u32)),
        };
        let set = self.state.trail.set(literals[0], reason);
        debug_assert!(set.is_ok(), "the jump undid the event that made this literal false");
    }
}

fn is_in_range(number: i64) -> bool {
    (-Solver::LARGEST..=Solver::LARGEST).contains(&number)
}
