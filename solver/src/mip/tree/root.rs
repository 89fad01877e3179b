//! Strengthening the LP with cuts, and starting afresh once much of the model is fixed.

use super::node::OpenNode;
use super::worker::Exit;
use super::{Ending, History, Worker};
use crate::mip::Effort;
use crate::mip::cuts::Separator;
use crate::{Kernel, Model};

const MOST_ROUNDS: u32 = 60;
/// A round stalls if it gains less than this share of what the rounds before it gained.
const STALL_SHARE: f64 = 0.01;
const MOST_STALLS: u32 = 3;
/// The rounds at the root get this much work, and this multiple of what came before them.
const ROOT_ALLOWANCE: u64 = 200_000_000;
const ROOT_WORK_MULTIPLE: u64 = 3;
/// A slack cut leaves the LP after this many rounds at the root, or this many jumps in the tree.
const ROOT_AGE: u32 = 2;
const TREE_AGE: u32 = 10;
/// The search restarts once this share of the integer columns is fixed, unless most of the tree is done.
const RESTART_SHARE: f64 = 0.2;
const MOST_CLOSED_SHARE: f64 = 0.5;
const MOST_RESTARTS: u32 = 8;

impl Worker<'_> {
    /// Adds cuts, and says whether the LP has changed.
    pub(super) fn strengthen(&mut self, node: &mut OpenNode) -> Result<bool, Exit> {
        let plan = self.shared.search.plan;
        if plan.cuts == Effort::Off || self.has_pricer() || node.depth > 0 {
            return Ok(false);
        }
        self.charge(Kernel::Heuristics, Self::run_first_heuristics)?;
        self.close_if_beaten(node)?;
        let work_limit = self.work() + plan.cuts.of(ROOT_ALLOWANCE + ROOT_WORK_MULTIPLE * self.work());
        let first = self.lp.simplex.objective();
        let (mut last, mut stalls) = (first, 0);
        for _ in 0..MOST_ROUNDS {
            self.fix_by_reduced_costs(node)?;
            self.domain.commit();
            if !self.charge(Kernel::Separation, Self::add_root_cuts)? {
                break;
            }
            self.solve_node(node)?;
            self.lp.age_cuts();
            self.retire_cuts(ROOT_AGE, 1);
            self.solve_node(node)?;
            let objective = self.lp.simplex.objective();
            let is_stall = objective - last <= STALL_SHARE * (last - first) + self.shared.grid.tie(objective);
            stalls = if is_stall { stalls + 1 } else { 0 };
            last = objective;
            let most_stalls = if plan.cuts == Effort::Low { 1 } else { MOST_STALLS };
            if stalls >= most_stalls || self.fractional.is_empty() || self.work() > work_limit {
                break;
            }
        }
        self.retire_cuts(0, 1);
        self.consider_restart(node)?;
        Ok(true)
    }

    /// One round of probing and separation. Says whether it found anything.
    fn add_root_cuts(&mut self) -> Result<bool, Exit> {
        let search = self.shared.search;
        let separator = self.separator.get_or_insert_with(|| Separator::new(&self.problem, search));
        let is_tighter =
            separator.probe(&mut self.domain, &self.fractional, &search.options.stop).ok_or(Exit::Closed)?;
        let found = separator.separate(
            &self.problem,
            &mut self.lp,
            &self.domain,
            &self.fractional,
            &search.options.stop,
        );
        self.pool.extend(found);
        let cuts = self.pool.select(self.lp.simplex.values(), &self.problem);
        self.spent.elsewhere += std::mem::take(&mut separator.work) + std::mem::take(&mut self.pool.work);
        let has_cuts = !cuts.is_empty();
        self.lp.add_cuts(cuts)?;
        Ok(has_cuts || is_tighter)
    }

    fn retire_cuts(&mut self, age: u32, fewest: usize) {
        // A pricer counts on the places of the lazy rows.
        if !self.has_pricer() {
            self.pool.extend(self.lp.retire_cuts(age, fewest));
        }
    }

    /// After a jump in the tree: drops the cuts that no recent jump has needed, once that is worth a rebuild.
    pub(super) fn retire_idle_cuts(&mut self) {
        self.lp.age_cuts();
        self.retire_cuts(TREE_AGE, self.lp.simplex.row_count() / 10);
    }

    /// With no step taken: ends the tree if a restart is due.
    pub(super) fn consider_restart(&self, node: &OpenNode) -> Result<(), Exit> {
        let search = self.shared.search;
        let may_restart = search.options.presolve && search.plugins.is_empty() && self.id == 0;
        if !may_restart || self.shared.restarts >= MOST_RESTARTS || self.closed_share > MOST_CLOSED_SHARE {
            return Ok(());
        }
        let columns = &self.problem.model.columns;
        let is_newly_fixed =
            |&&column: &&usize| columns[column].lower < columns[column].upper && self.domain.is_fixed(column);
        let fixed = self.problem.integers.iter().filter(is_newly_fixed).count();
        let is_due =
            fixed as f64 > RESTART_SHARE * self.problem.integers.len() as f64 && node.bound <= self.limit;
        if is_due { Err(Exit::End(Ending::Restart)) } else { Ok(()) }
    }

    /// The model within the bounds that hold in the whole tree, with the cuts in the LP as rows.
    pub(super) fn into_remainder(self) -> (Model, History) {
        let mut model = self.problem.model.clone();
        for &column in &self.problem.integers {
            (model.columns[column].lower, model.columns[column].upper) = self.domain.global_range(column);
        }
        self.lp.cuts().for_each(|cut| _ = model.add_row(cut.row.clone()));
        (model, self.history)
    }
}
