//! One thread's state: a live LP, the bounds of its present node, and its budgets.

use std::borrow::Cow;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::branching::Probes;
use super::clause_search::ClauseSearch;
use super::cutting::CutSchedule;
use super::fixing::RootCosts;
use super::node::OpenNode;
use super::path::Path;
use super::windows::SetPseudocosts;
use super::{Ending, History, Shared};
use crate::mip::cuts::{Pool, Separator};
use crate::mip::domain::{Domain, Inequalities};
use crate::mip::heuristics::Portfolio;
use crate::mip::lists::Accumulator;
use crate::mip::plugins::{Node, Prover};
use crate::mip::problem::Problem;
use crate::mip::relaxation::Relaxation;
use crate::mip::symmetry::Symmetry;
use crate::tolerance::INTEGRALITY;
use crate::{Constraint, Error, Kernel, LpLimits, LpStatus, Model};

/// Why the work on a node ends before it is split.
#[derive(Debug)]
pub(super) enum Exit {
    /// It holds no wanted point.
    Closed,
    /// Its LP could not be solved, so nothing is known.
    Unsolved,
    /// Its LP is unbounded, but lacks the implications.
    Unbounded,
    End(Ending),
}

impl From<Error> for Exit {
    fn from(error: Error) -> Self {
        Self::End(Ending::Failed(error))
    }
}

/// Work by purpose. Each part of the search keeps to a share of the whole.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::mip) struct Spent {
    pub(in crate::mip) branching: u64,
    pub(in crate::mip) clause_search: u64,
    pub(in crate::mip) conflicts: u64,
    pub(in crate::mip) heuristics: u64,
    pub(in crate::mip) separation: u64,
    /// Counted by neither the LP nor the domain.
    pub(in crate::mip) elsewhere: u64,
}

#[derive(Clone)]
pub(in crate::mip) struct Worker<'a> {
    pub(in crate::mip) shared: &'a Shared<'a>,
    pub(super) id: usize,
    /// These two are copied only when a pricer adds to them.
    pub(in crate::mip) problem: Cow<'a, Problem>,
    pub(super) given_model: Cow<'a, Model>,
    pub(in crate::mip) domain: Domain<'a>,
    pub(in crate::mip) lp: Relaxation,
    pub(in crate::mip) history: History,
    pub(in crate::mip) portfolio: Portfolio,
    pub(in crate::mip) random: Xoshiro256PlusPlus,
    pub(in crate::mip) spent: Spent,
    /// A node whose bound exceeds this is dropped.
    pub(in crate::mip) limit: f64,
    /// The integer columns that are fractional in the last solution, with their values.
    pub(in crate::mip) fractional: Vec<(usize, f64)>,
    /// Nodes solved by this worker.
    pub(in crate::mip) nodes: u64,
    pub(super) path: Path,
    pub(super) set_pseudocosts: SetPseudocosts,
    /// The open nodes of the present plunge, the next one last.
    pub(super) stack: Vec<OpenNode>,
    pub(super) pool: Pool,
    pub(super) clause_search: ClauseSearch,
    pub(super) cut_schedule: CutSchedule,
    pub(super) separator: Option<Separator>,
    /// Lazy rows that the LP has yet to see.
    pub(super) new_rows: Vec<Constraint>,
    pub(in crate::mip) probes: Probes,
    pub(super) root_costs: RootCosts,
    pub(super) proof: Accumulator,
    pub(super) symmetry: Option<Arc<Symmetry>>,
    /// The work at which the next search over patterns is due.
    pub(super) patterns_due: u64,

    /// How many of the shared gains it has read, once there are other workers.
    pub(super) gains_heard: Option<usize>,
    /// The work and the iterations that the record knows of.
    reported: (u64, u64),
}

impl<'a> Worker<'a> {
    pub(super) fn new(
        shared: &'a Shared<'a>,
        problem: &'a Problem,
        inequalities: &'a Inequalities,
        history: History,
    ) -> Result<Self, Error> {
        let options = shared.search.options;
        Ok(Self {
            shared,
            id: 0,
            problem: Cow::Borrowed(problem),
            given_model: Cow::Borrowed(shared.search.model),
            domain: Domain::new(&problem.model, inequalities),
            lp: Relaxation::new(problem, options)?,
            history,
            portfolio: Portfolio::default(),
            random: Xoshiro256PlusPlus::seed_from_u64(options.seed.wrapping_add(shared.restarts.into())),
            spent: Spent { elsewhere: 20 * problem.nonzeros as u64, ..Spent::default() },
            limit: f64::INFINITY,
            fractional: Vec::new(),
            nodes: 0,
            path: Path::default(),
            set_pseudocosts: SetPseudocosts::default(),
            stack: Vec::new(),
            pool: Pool::default(),
            clause_search: ClauseSearch::default(),
            cut_schedule: CutSchedule::default(),
            separator: None,
            new_rows: Vec::new(),
            probes: Probes::default(),
            root_costs: RootCosts::default(),
            proof: Accumulator::default(),
            symmetry: None,
            patterns_due: 0,

            gains_heard: None,
            reported: (0, 0),
        })
    }

    /// A copy for another thread.
    pub(super) fn helper(&mut self, id: usize) -> Self {
        self.report_effort();
        self.gains_heard = Some(0);
        let random = Xoshiro256PlusPlus::from_rng(&mut self.random);
        // A copy of the clause search would only repeat it.
        Self { id, random, clause_search: ClauseSearch::default(), ..self.clone() }
    }

    pub(in crate::mip) fn work(&self) -> u64 {
        self.lp.work() + self.domain.work + self.spent.elsewhere
    }

    /// The work that went into the nodes themselves.
    pub(in crate::mip) fn node_work(&self) -> u64 {
        let Spent { branching, clause_search, conflicts, heuristics, separation, .. } = self.spent;
        self.work().saturating_sub(branching + clause_search + conflicts + heuristics + separation)
    }

    pub(super) fn report_effort(&mut self) {
        let now = (self.work(), self.lp.iterations());
        self.shared.record.work.fetch_add(now.0 - self.reported.0, Relaxed);
        self.shared.record.iterations.fetch_add(now.1 - self.reported.1, Relaxed);
        self.reported = now;
    }

    /// Whether a limit other than that on nodes has been reached.
    pub(in crate::mip) fn must_stop(&self) -> bool {
        let Shared { search, record, .. } = self.shared;
        search.options.stop.is_due()
            || record.reached() < search.plan.good_enough
            || record.work.load(Relaxed) + self.work() - self.reported.0 > search.plan.work_limit
            || record.is_within_gap()
    }

    /// Runs a task, and charges its time and its work to a kernel.
    pub(in crate::mip) fn charge<T>(&mut self, kernel: Kernel, task: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.work();
        let result = self.shared.search.options.profiler.time(kernel, || task(self));
        let work = self.work() - before;
        match kernel {
            Kernel::Branching => self.spent.branching += work,
            Kernel::ConflictAnalysis => self.spent.conflicts += work,
            Kernel::ClauseSearch => self.spent.clause_search += work,
            Kernel::Heuristics => self.spent.heuristics += work,
            Kernel::Separation => self.spent.separation += work,
            _ => {}
        }
        result
    }

    /// Takes note of better points, wherever they were found.
    pub(in crate::mip) fn update_limit(&mut self) {
        let Shared { grid, record, .. } = self.shared;
        let limit = match self.prover() {
            Some(prover) => prover.cutoff().next_down(),
            None => grid.limit_for_value(record.reached()).min(grid.limit_for_cutoff(record.cutoff)),
        };
        if limit < self.limit {
            self.limit = limit;
            self.domain.limit_objective(limit - self.problem.model.offset);
        }
    }

    pub(in crate::mip) fn has_pricer(&self) -> bool {
        self.shared.search.plugins.pricer.is_some()
    }

    pub(super) fn prover(&self) -> Option<&'a dyn Prover> {
        self.shared.search.plugins.prover
    }

    pub(in crate::mip) fn cutoff(&self) -> Option<f64> {
        Some(self.limit).filter(|limit| limit.is_finite())
    }

    /// Solves the LP over the known columns within the present bounds.
    pub(in crate::mip) fn solve_lp(&mut self, limits: LpLimits) -> LpStatus {
        let plugins = self.shared.search.plugins;
        // For the sake of dives. If it fails, the LP is still a relaxation.
        _ = self.enforce_implications();
        let continuous_too =
            plugins.brancher.is_some() || plugins.pricer.is_some() || plugins.implications.is_some();
        self.lp.follow(&mut self.domain, continuous_too);
        let status = self.lp.solve(limits);
        self.fractional.clear();
        if status == LpStatus::Optimal {
            let values = self.lp.simplex.values();
            // A value that strays past a bound is no reason to branch.
            let is_fractional = |&(column, value): &(usize, f64)| {
                value != 0.0 && (value - value.round_ties_even()).abs() > INTEGRALITY && {
                    let (lower, upper) = self.domain.range(column);
                    lower < value && value < upper
                }
            };
            let integers = self.problem.integers.iter().map(|&column| (column, values[column]));
            self.fractional.extend(integers.filter(is_fractional));
            self.spent.elsewhere += self.problem.integers.len() as u64;
        }
        status
    }

    /// The optimal LP's bound. Where it will be rounded up to a step, it must not rest on a tolerance.
    pub(super) fn lp_bound(&self) -> f64 {
        let simplex = &self.lp.simplex;
        let proven =
            self.shared.grid.step().map(|_| simplex.proven_bound()).filter(|bound| bound.is_finite());
        proven.map_or(simplex.objective(), |proven| proven.min(simplex.objective()))
    }

    /// The present node, for a plug-in.
    pub(super) fn view(&self, depth: usize) -> Node<'_> {
        let sign = self.given_model.sense.sign();
        Node {
            model: &self.given_model,
            depth,
            lp: &self.lp.simplex,
            objective: sign * self.lp.simplex.objective(),
            cutoff: self.cutoff().map(|limit| sign * limit),
            domain: &self.domain,
            branched: &self.path.branched,
            decisions: &self.path.decisions,
        }
    }
}
