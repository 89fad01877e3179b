//! A second search beside the tree, which solves no LP and learns a clause from each conflict. It finds points
//! and proofs where the rows are logical and the relaxation says little.
//!
//! It works on an [`Encoding`], of which every wanted point is a solution. A solution is thus only a candidate, but
//! if there is none, the tree has nothing left to find.

use super::worker::Exit;
use super::{Ending, Worker};
use crate::Kernel;
use crate::cp::Answer;
use crate::mip::Effort;
use crate::mip::encoding::Encoding;
use crate::mip::problem::Problem;

/// With a larger share of continuous columns, solutions seldom extend to points.
const MOST_CONTINUOUS_SHARE: f64 = 0.02;
/// A model is logical if it has this many rows for each column, and this share of them have unit coefficients.
const LOGICAL_ROWS_PER_COLUMN: f64 = 1.0;
const LOGICAL_ROW_SHARE: f64 = 0.8;
const FEW_COSTS_SHARE: f64 = 0.02;
/// The LP of a logical model with this many rows is slow, so the search gets a turn before it.
const MANY_ROWS: usize = 5000;
const FIRST_WORK_PER_NONZERO: u64 = 400;
/// Its share of the other work: on a promising model until that reaches `LONG_WORK`, without a point, and otherwise.
const LOGICAL_SHARE: f64 = 0.4;
const LONG_WORK: u64 = 2_000_000_000;
const SHARE_WITHOUT_POINT: f64 = 0.15;
const SHARE: f64 = 0.02;
/// A turn takes at least this much and what the encoding takes, and after the root's LP at most a multiple of that.
const LEAST_TURN: u64 = 10_000_000;
const LONGEST_TURN: u64 = 8;
/// Where solutions come easily, each is only a step better than the last, so a turn ends after this many.
const MOST_SOLUTIONS: u32 = 8;
const ENCODING_WORK_PER_NONZERO: u64 = 30;

#[derive(Clone, Debug, Default)]
pub(super) struct ClauseSearch {
    /// It suits the model, and has not met a solution that is no point.
    is_on: bool,
    /// The model is logical, and so few columns have a cost that propagation can reason about the objective.
    is_promising: bool,
    encoding: Option<Box<Encoding>>,
    /// The other work at the last look, and the work that it may spend.
    seen: u64,
    credit: u64,
    turns: usize,
}

fn is_logical(problem: &Problem) -> bool {
    let rows = problem.rows.len();
    let has_unit_terms = |row: &usize| problem.rows[*row].iter().all(|term| term.1.abs() == 1.0);
    rows as f64 >= LOGICAL_ROWS_PER_COLUMN * problem.column_count() as f64
        && (0..rows).filter(has_unit_terms).count() as f64 >= LOGICAL_ROW_SHARE * rows as f64
}

impl Worker<'_> {
    /// Takes a turn if one is due. `has_solution` says that the LP is solved.
    pub(super) fn search_by_clauses(&mut self, has_solution: bool) -> Result<(), Exit> {
        if !has_solution {
            self.prepare_clause_search();
        }
        if !self.clause_search.is_on {
            return Ok(());
        }
        let other_work = self.work() - self.spent.clause_search;
        let share = match self.limit.is_finite() {
            _ if self.clause_search.is_promising && other_work < LONG_WORK => LOGICAL_SHARE,
            false => SHARE_WITHOUT_POINT,
            true => SHARE,
        };
        let state = &mut self.clause_search;
        state.credit += (share * (other_work - std::mem::replace(&mut state.seen, other_work)) as f64) as u64;
        let least = LEAST_TURN + ENCODING_WORK_PER_NONZERO * self.problem.nonzeros as u64;
        if state.credit < least {
            return Ok(());
        }
        let budget = if has_solution { state.credit.min(LONGEST_TURN * least) } else { state.credit };
        state.credit = if self.limit.is_finite() && !state.is_promising { 0 } else { state.credit - budget };
        self.charge(Kernel::ClauseSearch, |worker| worker.take_turn(budget, has_solution))
    }

    fn prepare_clause_search(&mut self) {
        let (search, problem) = (self.shared.search, &self.problem);
        let continuous = problem.column_count() - problem.integers.len();
        if search.plugins.is_empty()
            && search.plan.heuristics == Effort::Normal
            && !search.plan.is_nested
            && continuous as f64 <= MOST_CONTINUOUS_SHARE * problem.column_count() as f64
        {
            let is_logical = is_logical(problem);
            let goes_first = is_logical && problem.rows.len() >= MANY_ROWS && self.shared.restarts == 0;
            let first_work = if goes_first { FIRST_WORK_PER_NONZERO * problem.nonzeros as u64 } else { 0 };
            let credit = search.plan.first_clause_work + first_work;
            let costly = problem.model.columns.iter().filter(|variable| variable.cost != 0.0).count();
            let is_promising = is_logical && costly as f64 <= FEW_COSTS_SHARE * problem.column_count() as f64;
            self.clause_search =
                ClauseSearch { is_on: true, is_promising, credit, ..ClauseSearch::default() };
        }
    }

    fn take_turn(&mut self, budget: u64, has_solution: bool) -> Result<(), Exit> {
        let work_limit = self.work() + budget;
        let mut encoding = self.clause_search.encoding.take().unwrap_or_else(|| {
            self.spent.elsewhere += ENCODING_WORK_PER_NONZERO * self.problem.nonzeros as u64;
            Box::new(Encoding::new(&self.problem, &self.domain))
        });
        // Turns start in rotation from the LP's solution, from where the last one stood, and from all zeros.
        let zeros = vec![0.0; self.problem.column_count()];
        let guesses = [Some(self.lp.simplex.values()), None, Some(&zeros[..]), None];
        encoding
            .follow(&self.domain, guesses[self.clause_search.turns % guesses.len()].filter(|_| has_solution));
        self.clause_search.turns += usize::from(has_solution);
        self.spent.elsewhere += 10 * self.problem.column_count() as u64;
        for _ in 0..MOST_SOLUTIONS {
            if self.work() >= work_limit || self.must_stop() {
                break;
            }
            let (limit, began) = (self.limit, encoding.solver.work());
            encoding.limit_objective(limit - self.problem.model.offset);
            let answer = encoding.solver.search(work_limit - self.work(), &self.shared.search.options.stop);
            self.spent.elsewhere += encoding.solver.work() - began;
            match answer {
                Answer::Infeasible => return Err(Exit::End(Ending::Exhausted)),
                Answer::Paused => break,
                Answer::Satisfied => {
                    if let Some(point) = self.complete_from(&encoding.point(), &encoding.columns()) {
                        self.try_point(point)?;
                    }
                    self.spent.elsewhere += 5 * self.problem.nonzeros as u64;
                    self.update_limit();
                    // It would find the same solution for ever.
                    if self.limit == limit {
                        self.clause_search.is_on = false;
                        return Ok(());
                    }
                }
            }
        }
        self.clause_search.encoding = Some(encoding);
        Ok(())
    }
}
