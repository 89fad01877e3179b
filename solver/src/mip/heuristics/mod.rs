//! The tree's own ways to find points, and the budget that they share.

mod diving;
mod ejection;
mod jump;
mod neighbourhood;
mod rounding;

use diving::Rule;

use super::Effort;
use super::tree::Worker;
use crate::Error;

/// Heuristics get this much work, and a share of all other work: a larger one at the root and until there is a point.
const ALLOWANCE: u64 = 1_000_000;
const ROOT_SHARE: f64 = 0.3;
const TREE_SHARE: f64 = 0.05;
const SHARE_WITHOUT_POINT: f64 = 0.3;
/// The share in a round of `run_proximity`, whose tree proves nothing.
const SHARE_IN_ROUND: f64 = 4.0;
/// The share grows by this much if every call finds a better point.
const SHARE_FOR_SUCCESS: f64 = 1.0;
/// The share that strong branching has no use for fades once a success takes more calls than this.
const PATIENT_CALLS: u64 = 6;
/// One call may spend this much, and this share of all work so far.
const CALL_ALLOWANCE: u64 = 20_000_000;
const CALL_SHARE: f64 = 0.1;
/// A model is wide if it has this many integer columns for each row.
const WIDE: usize = 15;
/// Ejection and proximity search only slow a short search down, so they wait until it has done this much.
const LONG_SEARCH: u64 = 1_000_000_000;
/// About what a search of a part takes.
const NESTING_WORK: u64 = 10_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Method {
    Rounding,
    Jump,
    Dive(Rule),
    Rens,
    Rins,
    Ejection,
    Proximity,
}

impl Method {
    /// The work that it counts as having had before its first call. That orders the first calls: where LPs are
    /// cheap a dive leads, and else RENS does. The searches around a point wait until a dive has sought a good one.
    fn handicap(self, root_work: u64) -> u64 {
        match self {
            Self::Rens => NESTING_WORK,
            Self::Dive(Rule::Locks) | Self::Jump | Self::Rounding => root_work / 4,
            Self::Rins => NESTING_WORK.min(root_work / 4) + root_work / 4,
            Self::Dive(_) => root_work,
            Self::Ejection | Self::Proximity => root_work + NESTING_WORK,
        }
    }
}

/// The methods, each with its claim on the budget.
const METHODS: [(Method, f64); 11] = [
    (Method::Dive(Rule::Locks), 1.0),
    (Method::Jump, 0.5),
    (Method::Rens, 1.5),
    (Method::Rins, 5.0),
    (Method::Ejection, 1.0),
    (Method::Dive(Rule::VectorLength), 1.0),
    (Method::Dive(Rule::Pseudocost), 1.0),
    (Method::Dive(Rule::Guided), 1.0),
    (Method::Dive(Rule::Nearest), 1.0),
    (Method::Rounding, 0.2),
    (Method::Proximity, 0.3),
];

#[derive(Clone, Copy, Debug, Default)]
struct Tally {
    calls: u64,
    successes: u64,
    work: u64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Portfolio {
    tallies: [Tally; METHODS.len()],
    /// The work outside heuristics at the root.
    pub(super) root_work: u64,
    rens: Option<neighbourhood::Size>,
    rins: Option<neighbourhood::Size>,
    ejection: ejection::PartSizes,
}

impl Worker<'_> {
    fn has_point(&self) -> bool {
        self.shared.record.reached().is_finite()
    }

    fn may_nest(&self) -> bool {
        !self.shared.search.plan.is_nested && self.shared.search.plugins.has_all_constraints()
    }

    /// What is cheap enough to try before any cut.
    pub(super) fn run_first_heuristics(&mut self, bound: f64) -> Result<(), Error> {
        if self.shared.search.plan.heuristics != Effort::Off
            && (self.shared.restarts == 0 || !self.has_point())
        {
            self.round_freely()?;
            self.round_and_propagate()?;
        }
        // A good point lets most columns of a wide model be fixed, which makes all that follows cheaper.
        if self.problem.integers.len() > WIDE * self.problem.rows.len() && self.shared.restarts == 0 {
            self.run_heuristics(0, bound)?;
        }
        Ok(())
    }

    /// At a node with a fractional solution: runs as many methods at the root as the budget allows, else at most one.
    pub(super) fn run_heuristics(&mut self, depth: usize, bound: f64) -> Result<(), Error> {
        if self.shared.search.plan.heuristics == Effort::Off {
            return Ok(());
        }
        let began = self.work();
        let other_work = began.saturating_sub(self.spent.heuristics + self.spent.clause_search);
        if depth == 0 {
            self.portfolio.root_work = other_work;
        }
        self.round_freely()?;
        let mut is_spent = [false; METHODS.len()];
        while bound <= self.limit
            && self.spent.heuristics + self.work() - began < self.heuristic_budget(other_work)
        {
            let Some(index) = self.next_method(&is_spent).filter(|_| !self.must_stop()) else { break };
            let (work, limit) = (self.work(), self.limit);
            self.run_method(METHODS[index].0)?;
            let (work, is_success) = (self.work() - work, self.shared.record.reached() < limit);
            let tally = &mut self.portfolio.tallies[index];
            *tally = Tally {
                calls: tally.calls + 1,
                successes: tally.successes + u64::from(is_success),
                work: tally.work + work + 1000,
            };
            is_spent[index] = !(is_success && METHODS[index].0 == Method::Rins);
            if depth > 0 {
                break;
            }
        }
        Ok(())
    }

    fn heuristic_budget(&self, other_work: u64) -> u64 {
        let Portfolio { tallies, root_work, .. } = &self.portfolio;
        let (calls, successes) =
            tallies.iter().fold((0, 0), |sum, tally| (sum.0 + tally.calls, sum.1 + tally.successes));
        let plan = self.shared.search.plan;
        // Where branching cannot move the bound, a better point may be all that is missing, until many calls fail.
        let promise = ((PATIENT_CALLS * (successes + 1)) as f64 / (calls + PATIENT_CALLS) as f64).min(1.0);
        let base = match self.limit.is_finite() {
            _ if plan.is_proximity_round => SHARE_IN_ROUND,
            true => TREE_SHARE + self.probes.spare_share() * promise,
            false => SHARE_WITHOUT_POINT,
        };
        let share = base + SHARE_FOR_SUCCESS * successes as f64 / (calls + 4) as f64;
        let allowance = if plan.is_nested { ALLOWANCE / 10 } else { ALLOWANCE };
        plan.heuristics.of(allowance + (ROOT_SHARE * *root_work as f64 + share * other_work as f64) as u64)
    }

    /// The method that has had least for its claim and its successes.
    fn next_method(&self, is_spent: &[bool]) -> Option<usize> {
        let search = self.shared.search;
        let may_nest = self.may_nest();
        let (is_round, is_long) = (search.plan.is_proximity_round, self.work() > LONG_SEARCH);
        let may_eject = may_nest && (is_round || is_long) && !self.has_pricer() && self.suits_ejection();
        // The cutoff row of a round is dense, which makes LPs of the whole model slow and ejection the best buy.
        if may_eject && is_round {
            return METHODS.iter().position(|method| method.0 == Method::Ejection);
        }
        let applies = |&index: &usize| {
            !is_spent[index]
                && match METHODS[index].0 {
                    Method::Jump => self.limit.is_infinite() && search.plugins.model_is_complete(),
                    Method::Rens => may_nest,
                    Method::Rins => may_nest && self.has_point(),
                    Method::Ejection => may_eject,
                    Method::Proximity => may_nest && self.has_point() && is_long && !is_round,
                    Method::Dive(Rule::Guided) => self.has_point(),
                    Method::Rounding => !self.has_pricer(),
                    Method::Dive(_) => true,
                }
        };
        let burden = |&index: &usize| {
            let Tally { successes, work, .. } = self.portfolio.tallies[index];
            METHODS[index].0.handicap(self.portfolio.root_work) as f64
                + work as f64 / (METHODS[index].1 * (1 + successes) as f64)
        };
        (0..METHODS.len()).filter(applies).min_by(|a, b| burden(a).total_cmp(&burden(b)))
    }

    fn run_method(&mut self, method: Method) -> Result<(), Error> {
        let budget = CALL_ALLOWANCE + self.portfolio.root_work + (CALL_SHARE * self.work() as f64) as u64;
        let budget = self.shared.search.plan.heuristics.of(budget);
        match method {
            Method::Rounding => self.round_and_propagate(),
            Method::Jump => self.jump(budget / 8),
            Method::Dive(rule) => self.dive(rule, budget),
            Method::Rens => self.search_around_solution(budget),
            Method::Rins => self.search_between_points(budget),
            Method::Ejection => self.search_by_ejection(budget),
            Method::Proximity => self.search_near_point(budget),
        }
    }

    /// Runs a task that may change the bounds and the LP, and puts both back.
    fn aside<T>(&mut self, task: impl FnOnce(&mut Self) -> T) -> T {
        let (simplex, fractional, mark) =
            (self.lp.simplex.clone(), self.fractional.clone(), self.domain.mark());
        let unseen: Vec<usize> = self.domain.touched().collect();
        self.spent.elsewhere +=
            (self.problem.nonzeros + 20 * (simplex.row_count() + simplex.column_count())) as u64;
        let result = task(self);
        self.domain.backtrack(mark);
        unseen.into_iter().for_each(|column| self.domain.touch(column));
        self.lp.revert(simplex);
        self.fractional = fractional;
        result
    }
}
