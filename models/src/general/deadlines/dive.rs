//! A schedule from a node's LP: fix an early batch, solve again, and so on to the last.

use ovenbird_solver::Stop;

use super::master::{Master, ZERO};
use super::problem::{Batch, Problem};
use super::restrictions::Restrictions;
use crate::Error;

/// Of so many fractional batches with the earliest leaders, the one with the largest value is fixed.
const CHOICES: usize = 8;

pub(super) enum Progress {
    GoesOn,
    Failed,
    Found(Vec<Batch>),
}

pub(super) struct Dive {
    master: Master,
    restrictions: Restrictions,
    is_fixed: Vec<bool>,
    is_solved: bool,
}

impl Dive {
    /// From a solved LP.
    pub(super) fn new(master: Master, restrictions: Restrictions) -> Self {
        Self { is_fixed: vec![false; restrictions.leaders.len()], master, restrictions, is_solved: true }
    }

    pub(super) fn work(&self) -> u64 {
        self.master.work()
    }

    pub(super) fn step(&mut self, problem: &Problem, cutoff: i64, stop: &Stop) -> Result<Progress, Error> {
        if self.is_solved {
            let support = self.master.support();
            if let Some(batches) = problem.round(&support) {
                return Ok(Progress::Found(batches));
            }
            if !self.fix_more(problem, &support) {
                return Ok(Progress::Failed);
            }
            self.master.restrict(&self.restrictions)?;
        }
        let bound;
        (bound, self.is_solved) = self.master.solve(problem, &self.restrictions, cutoff, stop)?;
        Ok(if bound >= cutoff { Progress::Failed } else { Progress::GoesOn })
    }

    /// Closes the whole batches at the front, and ties the jobs of a fractional one to its leader, if there is one.
    fn fix_more(&mut self, problem: &Problem, support: &[(Batch, f64)]) -> bool {
        let is_fractional = |used: &(Batch, f64)| used.1 < 1.0 - ZERO;
        let Some(first) = support.iter().position(is_fractional) else { return false };
        support[..first].iter().for_each(|used| self.fix(&used.0));
        // The front is settled. Without its due dates, the LP leaves the rest as much slack as it can.
        let next = support[first].0.leader();
        self.master.lift_due_dates(problem, next);
        for (leaders, _) in
            self.restrictions.leaders.iter_mut().zip(&self.is_fixed).filter(|(_, is_fixed)| !**is_fixed)
        {
            leaders.start = leaders.start.max(next);
        }
        let open = support
            .iter()
            .filter(|used| is_fractional(used) && used.0.jobs.iter().any(|&job| !self.is_fixed[job]));
        let best = open.take(CHOICES).max_by(|one, other| one.1.total_cmp(&other.1));
        best.inspect(|used| self.fix(&used.0)).is_some()
    }

    fn fix(&mut self, batch: &Batch) {
        for &job in &batch.jobs {
            (self.restrictions.leaders[job], self.is_fixed[job]) = (batch.leader()..batch.leader() + 1, true);
        }
    }
}
