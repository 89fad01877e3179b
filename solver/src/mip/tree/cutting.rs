//! When to look for cuts, and when to drop them.

use super::Worker;
use super::node::OpenNode;
use super::worker::Exit;
use crate::Kernel;
use crate::mip::Effort;
use crate::mip::cuts::Separator;

/// How long the rounds at the root go on.
#[derive(Clone, Copy, Debug)]
struct Patience {
    rounds: u32,
    /// A round stalls if it gains less than this share of what the rounds before it gained.
    stall_share: f64,
    /// They end after this many stalls in a row.
    stalls: u32,
    /// They get this much work, and a multiple of what came before them.
    allowance: u64,
    /// The multiple of its usual work that each separator gets.
    separation: u64,
}

const USUAL: Patience =
    Patience { rounds: 60, stall_share: 0.02, stalls: 3, allowance: 200_000_000, separation: 1 };
/// For a model whose tree has grown large. Rounds may cut off many equal solutions before the bound moves.
const THOROUGH: Patience =
    Patience { rounds: 300, stall_share: 0.002, stalls: 20, allowance: 400_000_000, separation: 3 };
const ROOT_WORK_MULTIPLE: u64 = 3;
/// While each round adds this share to the gain, they may take this many times as much.
const STRONG_SHARE: f64 = 0.04;
const STRONG_MULTIPLE: u64 = 4;
/// Nor does a round stall if it closes this share of the gap.
const GAP_SHARE: f64 = 0.01;
/// Cuts that close less than this share of the gap cost the nodes more than they save.
const LEAST_ROOT_GAIN: f64 = 0.02;
/// A round in the tree is worth repeating if it closes this share of the root's gap.
const LEAST_NODE_GAIN: f64 = 0.05;
/// The first pause between such rounds, in nodes, if those at the root were futile.
const FUTILE_PAUSE: u64 = 1000;
/// Rounds in the tree get at most this share of the work on the nodes themselves.
const TREE_SHARE: f64 = 0.15;
/// A slack cut leaves the LP after this many rounds at the root, or this many jumps in the tree.
const ROOT_AGE: u32 = 2;
const TREE_AGE: u32 = 10;

/// When the next round in the tree is due. The pause doubles after a poor round, and halves after a good one.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct CutSchedule {
    next_node: u64,
    pause: u64,
    work: u64,
    /// What the rounds at the root added to its objective.
    root_gain: f64,
    root_objective: f64,
}

impl Worker<'_> {
    /// Adds cuts, and says whether the LP may have changed.
    pub(super) fn strengthen(&mut self, node: &mut OpenNode, is_near: bool) -> Result<bool, Exit> {
        if self.shared.search.plan.cuts == Effort::Off || self.has_pricer() {
            return Ok(false);
        }
        if node.depth == 0 {
            self.cut_root(node)?;
            return Ok(true);
        }
        let is_due = self.shared.search.plan.cuts == Effort::Normal
            && !is_near
            && self.limit.is_finite()
            && self.nodes >= self.cut_schedule.next_node
            && (self.cut_schedule.work as f64) < TREE_SHARE * self.node_work() as f64;
        if is_due {
            self.cut_node(node)?;
        }
        Ok(is_due)
    }

    fn patience(&self) -> Patience {
        if self.shared.is_hard { THOROUGH } else { USUAL }
    }

    fn cut_root(&mut self, node: &mut OpenNode) -> Result<(), Exit> {
        self.fix_by_reduced_costs(node)?;
        self.domain.commit();
        self.consider_early_restart(node)?;
        self.charge(Kernel::Heuristics, |worker| worker.run_first_heuristics(node.bound))?;
        self.close_if_beaten(node)?;
        let (effort, patience) = (self.shared.search.plan.cuts, self.patience());
        let (began, budget) = (self.work(), effort.of(patience.allowance + ROOT_WORK_MULTIPLE * self.work()));
        let first = self.lp.simplex.objective();
        let (mut last, mut stalls, tie) = (first, 0, self.shared.grid.tie(first));
        for _ in 0..patience.rounds {
            self.fix_by_reduced_costs(node)?;
            self.domain.commit();
            self.consider_early_restart(node)?;
            if !self.charge(Kernel::Separation, |worker| worker.add_cuts(true))? {
                break;
            }
            self.solve_node(node)?;
            self.lp.age_cuts();
            self.retire_slack_cuts(ROOT_AGE, 1);
            self.solve_node(node)?;
            let objective = self.lp.simplex.objective();
            let is_stall = objective - last
                <= (patience.stall_share * (last - first)).min(GAP_SHARE * (self.limit - last)) + tie;
            stalls = if is_stall { stalls + 1 } else { 0 };
            let is_strong = objective - last > STRONG_SHARE * (last - first) + tie;
            let is_spent = self.work() - began > if is_strong { STRONG_MULTIPLE * budget } else { budget };
            last = objective;
            let most_stalls =
                if effort == Effort::Low { 1 } else { patience.stalls - u32::from(last - first <= tie) };
            if stalls >= most_stalls || self.fractional.is_empty() || is_spent {
                break;
            }
        }
        self.retire_slack_cuts(0, 1);
        (self.cut_schedule.root_gain, self.cut_schedule.root_objective) = (last - first, last);
        self.consider_restart(node)
    }

    /// Before the root is split: drops all cuts if they have achieved next to nothing. Says whether it has.
    pub(super) fn drop_futile_cuts(&mut self) -> bool {
        let objective = self.lp.simplex.objective();
        let gap = if self.limit.is_finite() { self.limit - objective } else { 0.0 };
        let is_futile =
            self.cut_schedule.root_gain <= LEAST_ROOT_GAIN * gap + self.shared.grid.tie(objective);
        if is_futile {
            (self.cut_schedule.pause, self.cut_schedule.next_node) = (FUTILE_PAUSE, FUTILE_PAUSE);
        }
        is_futile && self.lp.drop_cuts()
    }

    fn cut_node(&mut self, node: &mut OpenNode) -> Result<(), Exit> {
        let (before, began) = (self.lp.simplex.objective(), self.work());
        self.charge(Kernel::Separation, |worker| worker.add_cuts(false))?;
        let result = self.solve_node(node);
        let after = if result.is_ok() { self.lp.simplex.objective() } else { self.limit };
        let is_good = after - before > LEAST_NODE_GAIN * (self.limit - self.cut_schedule.root_objective);
        let pause = if is_good { self.cut_schedule.pause / 2 } else { 2 * self.cut_schedule.pause + 1 };
        (self.cut_schedule.pause, self.cut_schedule.next_node) = (pause, self.nodes + pause);
        self.cut_schedule.work += self.work() - began;
        result
    }

    /// One round of separation, after probing if at the root. Says whether it found anything.
    fn add_cuts(&mut self, is_root: bool) -> Result<bool, Exit> {
        let (search, stop) = (self.shared.search, &self.shared.search.options.stop);
        let multiple = self.patience().separation;
        let separator = self
            .separator
            .get_or_insert_with(|| Separator::new(&self.problem, search, self.lp.work(), multiple));
        let is_tighter =
            is_root && separator.probe(&mut self.domain, &self.fractional, stop).ok_or(Exit::Closed)?;
        self.pool.extend(separator.separate(
            &self.problem,
            &mut self.lp,
            &self.domain,
            &self.fractional,
            stop,
        ));
        let cuts = self.pool.select(self.lp.simplex.values(), &self.problem, is_root);
        self.spent.elsewhere += std::mem::take(&mut separator.work) + std::mem::take(&mut self.pool.work);
        separator.note_choice(&cuts);
        let has_cuts = !cuts.is_empty();
        self.lp.add_cuts(cuts)?;
        Ok(has_cuts || is_tighter)
    }

    fn retire_slack_cuts(&mut self, age: u32, fewest: usize) {
        // A pricer counts on the places of the lazy rows.
        if !self.has_pricer() {
            self.pool.extend(self.lp.retire_cuts(age, fewest));
        }
    }

    /// After a jump in the tree: drops the cuts that no recent jump has needed, once that is worth a rebuild.
    pub(super) fn retire_idle_cuts(&mut self) {
        self.lp.age_cuts();
        self.retire_slack_cuts(TREE_AGE, self.lp.simplex.row_count() / 10);
    }
}
