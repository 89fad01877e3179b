//! A sparse ordered-batch model, whose lateness rows are written only where they bind.
//!
//! Its rows are those of [`prices`](super::prices), one for each checkpoint τ. They count the part of a span
//! that must lie before τ, where (8) counts a span only once it is due. Each family is a path through its
//! tasks, with a binary column for each setup, so only the spans that straddle τ enter its row.

use ovenbird_solver::{
    Column, Constraint, LazyRows, LpLimits, LpStatus, Model, Node, Progress, Search, Simplex, Status,
    Variable, sum, weighted_sum,
};

use super::shop::{Shop, Span};
use crate::Error;
use crate::formulation::LARGEST_MAGNITUDE;
use crate::run::Run;

/// A row that is violated by less than this, in the model's units, is left out.
const LEAST_VIOLATION: f64 = 1e-3;
/// A smaller entry is left out, since beside the large ones it upsets the simplex. Only a scaled model has any, and
/// that one only proposes weights.
const LEAST_ENTRY: f64 = 1e-3;
/// The due dates are cut into this many stretches, and a round adds the worst row of each.
const STRETCHES: usize = 16;
/// In the engine's tree, a checkpoint with this much weight gets a column that counts the setups before it.
const COUNTED_WEIGHT: f64 = 0.02;

/// The columns are the spans' shares, the setups that need their own, the lateness, and then any counts.
pub(super) struct Sparse<'a> {
    pub(super) shop: &'a Shop,
    spans: &'a [Span],
    /// The steps in a unit of the model. Above 1 it serves as an LP only.
    scale: f64,
    /// The model without its checkpoints.
    paths: Model,
    /// By task: whether a setup comes before it.
    pub(super) setups: Vec<Column>,
    pub(super) lateness: Column,
}

pub(super) struct Relaxation {
    pub(super) shares: Vec<f64>,
    /// Each checkpoint that has a row, with the row's weight in the bound.
    pub(super) weights: Vec<(i64, f64)>,
}

/// Each family as a path: one span begins at each setup, and one ends before each setup but the first.
fn paths(shop: &Shop, spans: &[Span]) -> (Model, Vec<Column>) {
    let mut sides = vec![[Vec::new(), Vec::new()]; shop.tasks.len() + 1];
    for (index, span) in spans.iter().enumerate() {
        sides[span.first][0].push(Column::at(index));
        sides[span.end][1].push(Column::at(index));
    }
    // Where one span alone begins or ends at a task, its column serves as the setup's, which saves a row.
    let sole = |task: usize| {
        sides[task].iter().find(|side| side.len() == 1 && !shop.is_first(task)).map(|side| side[0])
    };
    let (mut model, mut is_setup) = (Model::new(), vec![false; spans.len()]);
    (0..shop.tasks.len()).filter_map(sole).for_each(|column| is_setup[column.index()] = true);
    for is_setup in is_setup {
        model.add_column(if is_setup { Variable::binary() } else { Variable::continuous(0.0, 1.0) });
    }
    let setup = |task: usize| {
        let (leads, sides) = (shop.is_first(task), &sides[task]);
        let may_begin = leads || sides.iter().any(|side| !side.is_empty());
        let own = Variable::integer(f64::from(leads), f64::from(may_begin));
        let setup = sole(task).unwrap_or_else(|| model.add_column(own));
        for side in sides[..if leads { 1 } else { 2 }].iter().filter(|&side| may_begin && *side != [setup]) {
            model.add_row(sum(side).equals(setup));
        }
        setup
    };
    let setups = (0..shop.tasks.len()).map(setup).collect();
    (model, setups)
}

impl<'a> Sparse<'a> {
    pub(super) fn new(shop: &'a Shop, spans: &'a [Span]) -> Self {
        let is_large = shop.magnitude() > LARGEST_MAGNITUDE;
        let scale = if is_large { (shop.horizon() as f64 / 1e5).max(1.0) } else { 1.0 };
        let (mut paths, setups) = paths(shop, spans);
        let least = shop.ordered_job_bound() as f64 / scale;
        let lateness = paths.add_column(Variable::integer(least, f64::INFINITY).cost(1.0).priority(-1));
        Self { shop, spans, scale, paths, setups, lateness }
    }

    /// The work that must lie before `time` is at most `time` plus the lateness.
    fn checkpoint(&self, time: i64) -> Constraint {
        let (shop, mut terms, mut due_work) = (self.shop, vec![], 0);
        let mut due_ends = Vec::new();
        for family in &shop.families {
            let tasks = family.tasks.clone();
            let end = tasks.start + shop.tasks[tasks.clone()].partition_point(|task| task.due <= time);
            due_work += shop.work(tasks.start..end);
            let possible =
                self.setups[tasks.start..end].iter().filter(|&&setup| self.paths.bounds(setup).1 > 0.0);
            terms.extend(possible.map(|&setup| (setup, family.setup)));
            due_ends.push(end);
        }
        for (index, span) in
            self.spans.iter().enumerate().filter(|(_, span)| span.end > due_ends[span.family])
        {
            let due_end = due_ends[span.family];
            let counted = if span.first < due_end { shop.span(span.first, due_end).length } else { 0 };
            let ahead = (span.length - (span.due - time).max(0)).max(0) - counted;
            terms.extend((ahead != 0).then_some((Column::at(index), ahead)));
        }
        let scaled = terms.into_iter().map(|(column, steps)| (column, steps as f64 / self.scale));
        let work = weighted_sum(scaled.filter(|&(_, entry)| entry.abs() >= LEAST_ENTRY));
        (work - self.lateness).at_most((time - due_work) as f64 / self.scale)
    }

    /// The worst violated checkpoint of each stretch.
    fn violated_checkpoints(&self, point: &[f64]) -> Vec<i64> {
        let mut breakpoints = Vec::new();
        for (span, &share) in self.spans.iter().zip(point).filter(|&(_, &share)| share > 0.0) {
            breakpoints.extend([(span.due - span.length, share), (span.due, -share)]);
        }
        breakpoints.sort_by_key(|&(time, _)| time);
        let (mut work, mut slope, mut before) = (0.0, 0.0, breakpoints.first().map_or(0, |first| first.0));
        let mut violations = Vec::new();
        for (time, slope_change) in breakpoints {
            work += slope * (time - before) as f64;
            (slope, before) = (slope + slope_change, time);
            if slope_change < 0.0 {
                violations.push((time, (work - time as f64) / self.scale - point[self.lateness.index()]));
            }
        }
        let stretches = violations.chunks(violations.len().div_ceil(STRETCHES).max(1));
        let worst = stretches.filter_map(|stretch| stretch.iter().max_by(|a, b| a.1.total_cmp(&b.1)));
        worst.filter(|&&(_, violation)| violation > LEAST_VIOLATION).map(|&(time, _)| time).collect()
    }

    /// Solves the LP, adding rows until none is violated.
    pub(super) fn relax(&self, run: &Run<'_>) -> Result<Relaxation, Error> {
        let mut simplex = Simplex::new(&self.paths, &run.engine_options())?;
        let mut checkpoints = Vec::new();
        loop {
            match simplex.solve(LpLimits::default()) {
                LpStatus::Optimal => {}
                _ if run.is_done() => return Err(Error::Stopped),
                status => return Err(Error::Internal(format!("the sparse LP ended as {status:?}"))),
            }
            let rows = self.new_rows(simplex.values(), &mut checkpoints);
            if rows.is_empty() {
                let duals = simplex.duals()[self.paths.rows().len()..].iter().map(|dual| -dual);
                let weights = checkpoints.into_iter().zip(duals).collect();
                return Ok(Relaxation { shares: simplex.values()[..self.spans.len()].to_vec(), weights });
            }
            simplex.add_rows(&rows)?;
        }
    }

    /// The rows that a point violates, of checkpoints that are not yet among `written`. They are added to it.
    pub(super) fn new_rows(&self, point: &[f64], written: &mut Vec<i64>) -> Vec<Constraint> {
        let mut violated = self.violated_checkpoints(point);
        violated.retain(|time| !written.contains(time));
        violated.dedup();
        written.extend(&violated);
        violated.into_iter().map(|time| self.checkpoint(time)).collect()
    }

    fn tasks_due_by(&self, time: i64) -> impl Iterator<Item = usize> {
        (0..self.shop.tasks.len()).filter(move |&task| self.shop.tasks[task].due <= time)
    }

    /// The model with the rows of these checkpoints, and a count of the setups before each that has `counted_weight`.
    pub(super) fn with_checkpoints(&self, weights: &[(i64, f64)], counted_weight: f64) -> Model {
        let mut model = self.paths.clone();
        for &(time, weight) in weights {
            model.add_row(self.checkpoint(time));
            if weight >= counted_weight {
                let count = model.add_column(Variable::integer(0.0, self.shop.tasks.len() as f64));
                model.add_row(sum(self.tasks_due_by(time).map(|task| self.setups[task])).equals(count));
            }
        }
        model
    }

    /// The plan with a setup wherever its column's value rounds to 1.
    pub(super) fn plan(&self, value: impl Fn(Column) -> f64) -> Vec<Span> {
        self.shop.plan(|_, task| value(self.setups[task]) > 0.5)
    }

    /// Lets the engine's branch-and-cut seek plans that beat the run's cutoff, for at most `nodes` nodes. Returns
    /// the bound that it claims for them. That rests on floating point, so it only says what is worth proving.
    pub(super) fn seek_plans(&self, run: &Run<'_>, weights: &[(i64, f64)], nodes: u64) -> Result<i64, Error> {
        let (mut model, mut options) = (self.with_checkpoints(weights, COUNTED_WEIGHT), run.engine_options());
        options.node_limit = Some(nodes);
        let (shop, cutoff) = (self.shop, self.shop.cutoff(run));
        model.set_bounds(self.lateness, model.bounds(self.lateness).0, (cutoff - 1) as f64);
        let offer = |point: Option<&[f64]>| {
            if let Some(point) = point {
                run.survive("sparse model", shop.offer(run, &self.plan(|setup| point[setup.index()])));
            }
        };
        let search = Search::new(&model, &options).lazy_rows(self).objective_step(1.0);
        let outcome = search.on_progress(|now: &Progress<'_>| offer(now.new_point)).run()?;
        offer(outcome.point.as_deref());
        Ok(match outcome.bound {
            _ if outcome.status == Status::Infeasible => cutoff,
            Some(bound) => (bound - LEAST_VIOLATION).ceil() as i64,
            None => i64::MIN,
        })
    }
}

impl LazyRows for Sparse<'_> {
    fn check(&self, point: &[f64]) -> Vec<Constraint> {
        self.violated_checkpoints(point).into_iter().map(|time| self.checkpoint(time)).collect()
    }

    fn separate(&self, node: &Node<'_>) -> Vec<Constraint> {
        self.check(node.values())
    }
}
