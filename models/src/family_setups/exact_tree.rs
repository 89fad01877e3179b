//! Branch-and-bound on the sparse model, in which no node is dropped on the word of floating point.
//!
//! The engine's own tree drops nodes by tolerances, and by cuts that are rounded. Here the simplex only proposes
//! multipliers, and a node goes once they pass the check of [`dual_bound`](super::dual_bound). Any other node is
//! split, down to a single plan if need be, so a failure of the LP costs time and nothing else.

use ovenbird_solver::{Column, LpLimits, LpStatus, Model, Simplex};

use super::dual_bound::DualBound;
use super::pseudocosts::Pseudocosts;
use super::rules::{COLUMN_FIXING, DUAL_BOUND};
use super::shop::{Span, lateness};
use super::sparse::Sparse;
use crate::Error;
use crate::run::Run;

/// The simplex goes on until its bound is this far past what is needed, so that the check seldom falls short.
const OVERSHOOT: f64 = 0.01;
/// A value this near a whole number is not worth a branch.
const NEARLY_WHOLE: f64 = 1e-6;
/// The iterations for trying one side of a branch.
const TRIAL_ITERATIONS: u64 = 40;

/// A column with a lower and an upper bound.
type Domain = (Column, f64, f64);

#[derive(Clone, Copy)]
struct Branch {
    domain: Domain,
    /// The column's value and the objective in the parent's LP, if they are what the branch was chosen by.
    parent: Option<(f64, f64)>,
}

struct Tree<'a> {
    run: &'a Run<'a>,
    sparse: &'a Sparse<'a>,
    /// The LP's rows and bounds. Only here is the lateness held below the cutoff.
    model: Model,
    lp: Simplex,
    /// Those whose rows were added to the sparse model.
    checkpoints: Vec<i64>,
    /// The domains that the path to the present node has replaced.
    trail: Vec<Domain>,
    pseudocosts: Pseudocosts,
    cutoff: i64,
}

/// Seeks plans that beat `cutoff` for about `most_work`, and returns the work done. If it comes to its end, the run has
/// the best such plan or the proof that there is none. The spans must hold every such plan.
pub(super) fn search(run: &Run<'_>, sparse: &Sparse<'_>, cutoff: i64, most_work: u64) -> Result<u64, Error> {
    let model = sparse.model.clone();
    let mut tree = Tree {
        run,
        sparse,
        lp: Simplex::new(&model, &run.engine_options())?,
        checkpoints: Vec::new(),
        trail: Vec::new(),
        pseudocosts: Pseudocosts::new(model.columns().len()),
        model,
        // Every plan beats the second, so a higher cutoff says no more.
        cutoff: cutoff.min(sparse.shop.magnitude() as i64 + 1),
    };
    // Each open node has its parent's length of trail, and its own branch.
    let mut open: Vec<(usize, Option<Branch>)> = vec![(0, None)];
    let entries: usize = tree.model.columns().map(|column| tree.model.entries(column).count() + 1).sum();
    let mut nodes = 0;
    let work = |tree: &Tree<'_>, nodes: u64| tree.lp.work() + nodes * entries as u64;
    while let Some((inherited, branch)) = open.pop() {
        nodes += 1;
        if work(&tree, nodes) >= most_work || run.is_done() {
            return Ok(work(&tree, nodes));
        }
        while tree.trail.len() > inherited {
            tree.trail.pop().into_iter().for_each(|domain| tree.set(domain));
        }
        branch.into_iter().for_each(|branch| tree.restrict(branch.domain));
        let children = tree.process(branch)?;
        open.extend(children.into_iter().flatten().map(|child| (tree.trail.len(), Some(child))));
    }
    sparse.shop.rule_out_below(run, tree.cutoff);
    Ok(work(&tree, nodes))
}

impl Tree<'_> {
    fn set(&mut self, (column, lower, upper): Domain) {
        self.model.set_bounds(column, lower, upper);
        self.lp.set_bounds(column, lower, upper);
    }

    fn restrict(&mut self, domain: Domain) {
        let (lower, upper) = self.model.bounds(domain.0);
        self.trail.push((domain.0, lower, upper));
        self.set(domain);
    }

    fn limits(&self, iterations: Option<u64>) -> LpLimits {
        let mut limits = LpLimits::default();
        (limits.cutoff, limits.iterations) = (Some((self.cutoff - 1) as f64 + OVERSHOOT), iterations);
        limits
    }

    /// Returns the node's children, unless it holds no plan that beats the cutoff and has not been offered.
    fn process(&mut self, mut branch: Option<Branch>) -> Result<Option<[Branch; 2]>, Error> {
        let (sparse, mut limits) = (self.sparse, self.limits(None));
        let status = loop {
            let status = self.lp.solve(limits);
            if status == LpStatus::Optimal && self.add_violated_rows()? {
                continue;
            }
            if let Some(Branch { domain: (column, lower, _), parent: Some((value, objective)) }) =
                branch.take()
            {
                self.pseudocosts.record(column, value, lower > value, self.gain(status, objective));
            }
            if self.is_refuted(status) {
                return Ok(None);
            }
            if status != LpStatus::Cutoff || limits.cutoff.take().is_none() {
                break status;
            }
        };
        if status == LpStatus::Optimal {
            let (point, objective) = (self.lp.values().to_vec(), self.lp.objective());
            if let Some(column) = self.choose_branch(&point) {
                return Ok(Some(self.split(column, point[column.index()], Some(objective))));
            }
            if self.offer(&sparse.plan(|setup| point[setup.index()]))? {
                return self.process(None);
            }
        }
        let is_open = |setup: &&Column| self.model.bounds(**setup) == (0.0, 1.0);
        if let Some(&setup) = sparse.setups.iter().find(is_open) {
            return Ok(Some(self.split(setup, 0.5, None)));
        }
        self.offer(&sparse.plan(|setup| self.model.bounds(setup).0)).map(|_| None)
    }

    /// Says whether the plan beats the cutoff.
    fn offer(&mut self, plan: &[Span]) -> Result<bool, Error> {
        let is_better = lateness(plan) < self.cutoff;
        if is_better {
            self.cutoff = lateness(plan);
            self.sparse.shop.offer(self.run, plan)?;
        }
        Ok(is_better)
    }

    fn add_violated_rows(&mut self) -> Result<bool, Error> {
        let rows = self.sparse.new_rows(self.lp.values(), &mut self.checkpoints);
        let is_any = !rows.is_empty();
        if is_any {
            self.lp.add_rows(&rows)?;
            rows.into_iter().for_each(|row| _ = self.model.add_row(row));
        }
        Ok(is_any)
    }

    /// Checks the LP's multipliers. If they leave the node open, they may still fix some of its columns.
    fn is_refuted(&mut self, status: LpStatus) -> bool {
        let (pruning, column) = (self.sparse.shop.pruning, self.sparse.lateness);
        let (least, most) = (self.model.bounds(column).0, self.cutoff - 1);
        if least > most as f64 {
            return true;
        }
        self.model.set_bounds(column, least, most as f64);
        if status == LpStatus::Infeasible {
            return self.lp.dual_ray().is_some_and(|ray| DualBound::proves_infeasible(&self.model, ray));
        }
        if !matches!(status, LpStatus::Optimal | LpStatus::Cutoff) || !pruning.applies(DUAL_BOUND) {
            return false;
        }
        let bound = DualBound::new(&self.model, self.lp.duals());
        if bound.value() + i128::from(pruning.overdoes(DUAL_BOUND)) > most.into() {
            return true;
        }
        if pruning.applies(COLUMN_FIXING) {
            let fixings = bound.fixings(&self.model, most - i64::from(pruning.overdoes(COLUMN_FIXING)));
            for (fixed, value) in fixings.into_iter().filter(|&(fixed, _)| fixed != column) {
                self.restrict((fixed, value, value));
            }
        }
        false
    }

    /// The two sides of a value that lies strictly within the column's domain. The nearer comes last.
    fn split(&self, column: Column, value: f64, objective: Option<f64>) -> [Branch; 2] {
        let (lower, upper) = self.model.bounds(column);
        let (down, up) = ((column, lower, value.floor()), (column, value.floor() + 1.0, upper));
        let sides = if value - value.floor() < 0.5 { [up, down] } else { [down, up] };
        sides.map(|domain| Branch { domain, parent: objective.map(|objective| (value, objective)) })
    }

    /// What the LP has gained on its parent's objective. One that is closed has gained the whole gap.
    fn gain(&self, status: LpStatus, objective: f64) -> f64 {
        match status {
            LpStatus::Cutoff | LpStatus::Infeasible => (self.cutoff - 1) as f64 + OVERSHOOT - objective,
            _ => self.lp.objective() - objective,
        }
    }

    /// The fractional setup or count whose two sides promise to raise the bound most (reliability branching).
    fn choose_branch(&mut self, point: &[f64]) -> Option<Column> {
        let is_candidate = |&column: &Column| {
            let (value, (lower, upper)) = (point[column.index()], self.model.bounds(column));
            (value - value.round()).abs() > NEARLY_WHOLE
                && (lower < value && value < upper)
                && self.model.is_integer(column)
                && column != self.sparse.lateness
        };
        let candidates: Vec<Column> = self.model.columns().filter(is_candidate).collect();
        let (objective, basis) = (self.lp.objective(), self.lp.basis());
        let gap = (self.cutoff - 1) as f64 + OVERSHOOT - objective;
        let mut best = None;
        for column in candidates {
            let value = point[column.index()];
            let gains = self.pseudocosts.estimate(column, value).unwrap_or_else(|| {
                let (lower, upper) = self.model.bounds(column);
                [(lower, value.floor()), (value.ceil(), upper)].map(|side| {
                    self.lp.set_bounds(column, side.0, side.1);
                    let status = self.lp.solve(self.limits(Some(TRIAL_ITERATIONS)));
                    let gain = self.gain(status, objective);
                    self.pseudocosts.record(column, value, side.0 > value, gain);
                    self.lp.set_bounds(column, lower, upper);
                    self.lp.set_basis(&basis);
                    gain
                })
            });
            let score: f64 = gains.iter().map(|gain| gain.min(gap).max(NEARLY_WHOLE)).product();
            if best.is_none_or(|(known, _)| score > known) {
                best = Some((score, column));
            }
        }
        best.map(|(_, column)| column)
    }
}
