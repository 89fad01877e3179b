//! Splitting a node: by a plug-in, or by reliability branching (Achterberg, Koch and Martin 2005).

use std::sync::Arc;

use super::Worker;
use super::node::{OpenNode, Origin, Step};
use super::points::Verdict;
use super::windows::SetBranching;
use super::worker::Exit;
use crate::mip::domain::{Bound, Side};
use crate::mip::plugins::{Child, Decision};
use crate::mip::record::lock;
use crate::tolerance::INTEGRALITY;
use crate::{Column, Error, LpLimits, LpStatus};

/// A column's pseudocosts are trusted after this many gains on each side.
const RELIABLE_SAMPLES: u32 = 4;
/// Strong branching ends after this many columns in a row that beat none before them.
const LOOKAHEAD: u32 = 8;
const PROBE_ITERATIONS: u64 = 40;
/// Strong branching gets this much work, and this multiple of the work on the nodes themselves.
const ALLOWANCE: u64 = 8_000_000;
const WORK_SHARE: f64 = 0.5;

/// In a degenerate LP most probes move nothing. The share then shrinks, but not below this part of it.
const LEAST_PART: f64 = 0.1;

/// How many columns strong branching has tried, and how many of them moved the objective or tightened the node.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::mip) struct Probes {
    tried: u32,
    telling: u32,
}

impl Probes {
    fn note(&mut self, is_telling: bool) {
        (self.tried, self.telling) = (self.tried + 1, self.telling + u32::from(is_telling));
    }

    /// The share of the work that strong branching has given up.
    pub(in crate::mip) fn spare_share(self) -> f64 {
        WORK_SHARE - self.work_share()
    }

    fn work_share(self) -> f64 {
        WORK_SHARE * (2.0 * f64::from(self.telling + 1) / f64::from(self.tried + 1)).clamp(LEAST_PART, 1.0)
    }
}

/// A child to be.
#[derive(Default)]
struct Part {
    bounds: Vec<Bound>,
    decisions: Vec<Decision>,
    origin: Option<Origin>,
    /// What it adds to its parent's estimate.
    extra_estimate: f64,
    postponed: Option<f64>,
}

impl From<Bound> for Part {
    fn from(bound: Bound) -> Self {
        Self {
            bounds: vec![bound],
            decisions: Vec::new(),
            origin: None,
            extra_estimate: 0.0,
            postponed: None,
        }
    }
}

impl Worker<'_> {
    /// Puts the children of a fractional node on the stack, or tightens the node and returns false.
    pub(super) fn split(&mut self, node: &OpenNode) -> Result<bool, Exit> {
        let brancher = self.shared.search.plugins.brancher;
        if let Some(children) = brancher.and_then(|brancher| brancher.branch(&self.view(node.depth))) {
            let parts = children.into_iter().map(|child| self.part_for(child)).collect::<Result<_, _>>()?;
            self.push_children(node, parts);
            return Ok(true);
        }
        match self.choose_sets()? {
            SetBranching::Unsuited => {}
            SetBranching::Tightened => return Ok(false),
            SetBranching::Children(children) => {
                let least = children[0].1;
                let part = |(bounds, gain): (_, f64)| Part {
                    bounds,
                    extra_estimate: gain - least,
                    ..Part::default()
                };
                self.push_children(node, children.map(part).into());
                return Ok(true);
            }
        }
        let Some((column, value, [down, up])) = self.choose_column()? else { return Ok(false) };
        let parent_objective = self.lp.simplex.objective();
        let part = |is_up: bool, gain: f64| {
            let bound = Bound::rounding(column, value, is_up);
            let distance = bound.value - bound.side.sign() * value;
            let origin = Some(Origin { bound, distance, parent_objective });
            Part { origin, extra_estimate: gain - down.min(up), ..bound.into() }
        };
        let mut parts = vec![part(true, up), part(false, down)];
        // Setting a binary decides more than clearing it, so that child goes first.
        if !self.domain.is_binary(column) && down < up {
            parts.reverse();
        }
        self.push_children(node, parts);
        Ok(true)
    }

    fn part_for(&self, child: Child) -> Result<Part, Error> {
        let mut bounds = Vec::new();
        for (column, mut lower, mut upper) in child.bounds {
            let column = column.index();
            if column >= self.problem.column_count() || lower.is_nan() || upper.is_nan() {
                let count = self.problem.column_count();
                let cause =
                    format!("a child has the bounds {lower} and {upper} on column {column} of {count}");
                return Err(Error::InvalidModel(cause));
            }
            if self.domain.is_integer(column) {
                (lower, upper) = ((lower - INTEGRALITY).ceil(), (upper + INTEGRALITY).floor());
            }
            bounds.extend([Bound::at_least(column, lower), Bound::at_most(column, upper)]);
        }
        bounds.retain(|&bound| !self.domain.holds(bound));
        Ok(Part {
            bounds,
            decisions: child.decisions,
            origin: None,
            extra_estimate: 0.0,
            postponed: child.postponed,
        })
    }

    fn push_children(&mut self, node: &OpenNode, parts: Vec<Part>) {
        let parent = self.seal_path();
        let choice = self.choice_for(parts.iter().flat_map(|part| part.bounds.iter().copied()));
        // A prover drops columns, after which an old basis would name the wrong ones.
        let basis = self.prover().is_none().then(|| Arc::new(self.lp.snapshot()));
        self.spent.elsewhere += 500 + self.problem.column_count() as u64;
        let estimate = self.estimate(node.bound);
        for Part { bounds, decisions, origin, extra_estimate, postponed } in parts.into_iter().rev() {
            let mut step = Step::after(parent.clone(), bounds, true);
            (step.decisions, step.choice) = (decisions, choice.clone());
            let bound = postponed.map_or(node.bound, |bound| bound.max(node.bound));
            let estimate = if postponed.is_some() { self.estimate(bound) } else { estimate };
            self.stack.push(OpenNode {
                last_step: Some(Arc::new(step)),
                depth: node.depth + 1,
                bound,
                estimate: estimate + extra_estimate,
                postponements: postponed.map_or(0, |_| node.postponements + 1),
                origin,
                basis: basis.clone(),
            });
        }
    }

    /// A guess at the best objective below the present node.
    fn estimate(&self, bound: f64) -> f64 {
        if self.prover().is_some() {
            // Its bounds are rounded up to the step already, so the LP's objective tells equal ones apart.
            return self.lp.simplex.objective().max(bound - 0.5 * self.shared.grid.step().unwrap_or(0.0));
        }
        let cheaper = |&(column, value): &(usize, f64)| {
            let [down, up] = self.history.gains(column, value);
            down.min(up)
        };
        bound + self.fractional.iter().map(cheaper).sum::<f64>()
    }

    /// Notes what a branching gained. Other workers hear of it as long as that spares them probes.
    pub(super) fn record_gain(&mut self, side: Side, gain: f64, distance: f64) {
        let unit_gain = gain.max(0.0) / distance;
        if self.history.record_gain(side, unit_gain) <= RELIABLE_SAMPLES && self.gains_heard.is_some() {
            lock(&self.shared.early_gains).push((self.id, side, unit_gain));
        }
    }

    fn hear_gains(&mut self) {
        let Some(heard) = &mut self.gains_heard else { return };
        let gains = lock(&self.shared.early_gains);
        for &(_, side, unit_gain) in gains[*heard..].iter().filter(|gain| gain.0 != self.id) {
            self.history.record_gain(side, unit_gain);
        }
        *heard = gains.len();
    }

    /// The work that strong branching may still take, once the nodes themselves have had `node_work`.
    pub(super) fn probing_budget(&self, node_work: u64) -> u64 {
        let allowance = if self.shared.search.plan.is_nested { ALLOWANCE / 20 } else { ALLOWANCE };
        (allowance + (self.probes.work_share() * node_work as f64) as u64)
            .saturating_sub(self.spent.branching)
    }

    /// The best column with its value and gains, or none if a probe has tightened the node.
    fn choose_column(&mut self) -> Result<Option<(usize, f64, [f64; 2])>, Exit> {
        self.hear_gains();
        let priority = |column: usize| self.problem.model.columns[column].priority;
        let highest = self.fractional.iter().map(|entry| priority(entry.0)).max();
        let mut candidates: Vec<_> = (self.fractional.iter())
            .filter(|entry| Some(priority(entry.0)) == highest)
            .map(|&(column, value)| {
                (self.history.score(column, self.history.gains(column, value)), column, value)
            })
            .collect();
        candidates.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        self.spent.elsewhere += 20 * candidates.len() as u64;
        let (node_work, began, has_choice) = (self.node_work(), self.work(), candidates.len() > 1);
        let may_probe =
            |worker: &Self| has_choice && worker.work() - began < worker.probing_budget(node_work);
        let (mut best, mut best_score, mut misses) = (None, f64::NEG_INFINITY, 0);
        for (_, column, value) in candidates {
            let mut gains = self.history.gains(column, value);
            if self.history.samples(column) < RELIABLE_SAMPLES && may_probe(self) {
                let Some(probed) = self.probe(column, value)? else {
                    self.probes.note(true);
                    return Ok(None);
                };
                let is_telling = probed[0].max(probed[1]) > self.shared.grid.tie(self.lp.simplex.objective());
                self.probes.note(is_telling);
                gains = probed;
            }
            let score = self.history.score(column, gains);
            if score > best_score || best.is_none() {
                (best, best_score, misses) = (Some((column, value, gains)), score, 0);
            } else if misses == LOOKAHEAD {
                break;
            } else {
                misses += 1;
            }
        }
        Ok(best)
    }

    /// The gains of rounding a column down and up, or none if one of the two is ruled out.
    fn probe(&mut self, column: usize, value: f64) -> Result<Option<[f64; 2]>, Exit> {
        let (objective, (lower, upper)) = (self.lp.simplex.objective(), self.domain.range(column));
        let limits = LpLimits { cutoff: self.cutoff(), iterations: Some(PROBE_ITERATIONS) };
        let mut gains = self.history.gains(column, value);
        for (is_up, lower, upper) in [(true, value.ceil(), upper), (false, lower, value.floor())] {
            let bound = Bound::rounding(column, value, is_up);
            let probe = self.lp.simplex.probe(Column::at(column), lower, upper, limits);
            let has_gain =
                matches!(probe.status, LpStatus::Optimal | LpStatus::IterationLimit | LpStatus::Cutoff);
            if has_gain && probe.objective.is_finite() {
                gains[usize::from(is_up)] = (probe.objective - objective).max(0.0);
                self.record_gain(
                    bound.side,
                    probe.objective - objective,
                    bound.value - bound.side.sign() * value,
                );
            }
            // Columns that are yet to be priced could mend the child.
            if matches!(probe.status, LpStatus::Infeasible | LpStatus::Cutoff) && !self.has_pricer() {
                self.history.record_outcome(bound.side, true);
                self.deduce(bound.negated())?;
                return Ok(None);
            }
        }
        Ok(Some(gains))
    }

    /// Splits a node into the part where a bound on an integer column holds, which goes first, and the rest.
    pub(super) fn split_at(&mut self, node: &OpenNode, bound: Bound) {
        self.fractional.clear();
        self.push_children(node, vec![bound.into(), bound.negated().into()]);
    }

    /// Splits a solved node on a binary that is whole, and learns from the children as if it were one half.
    pub(super) fn split_on_condition(&mut self, node: &OpenNode, condition: Bound) {
        let parent_objective = self.lp.simplex.objective();
        let part =
            |bound| Part { origin: Some(Origin { bound, distance: 0.5, parent_objective }), ..bound.into() };
        self.push_children(node, vec![part(condition), part(condition.negated())]);
    }

    /// Splits a node that has no fraction to go by: its LP failed, or its solution is whole only within the
    /// tolerance. `is_attained` says that the solution, once rounded, was feasible.
    pub(super) fn split_blindly(&mut self, node: &OpenNode, is_attained: bool) -> Result<(), Exit> {
        let values = self.lp.simplex.values();
        let value_of = |column: usize| {
            let (lower, upper) = self.domain.range(column);
            values.get(column).copied().filter(|value| value.is_finite()).unwrap_or(0.0).max(lower).min(upper)
        };
        let stray = |column: usize| values.get(column).map_or(0.0, |value| (value - value.round()).abs());
        let open = self.problem.integers.iter().copied().filter(|&column| !self.domain.is_fixed(column));
        if let Some(column) = open.max_by(|&a, &b| stray(a).total_cmp(&stray(b))) {
            let down =
                Bound::at_most(column, value_of(column).floor().min(self.domain.range(column).1 - 1.0));
            self.split_at(node, down.negated());
            return Ok(());
        }
        if !self.has_pricer() && !self.problem.has_continuous() {
            let verdict = self.try_point((0..self.problem.column_count()).map(value_of).collect())?;
            return Err(if verdict == Verdict::Unsound { Exit::Unsolved } else { Exit::Closed });
        }
        Err(if is_attained { Exit::Closed } else { Exit::Unsolved })
    }
}
