//! A sparse ordered-batch model, whose lateness rows are written only where they bind.
//!
//! Its rows are those of [`prices`](super::prices), one for each checkpoint τ. They count the part of a span
//! that must lie before τ, where (8) counts a span only once it is due. Each family is a path through its
//! tasks, with a binary column for each setup. Some checkpoints have a column for their row's slack, and a later
//! row goes on from that, so it holds only the spans that lie between the two.

use ovenbird_solver::{
    Column, Constraint, Expression, LpLimits, LpStatus, Model, Simplex, Variable, sum, weighted_sum,
};

use super::shop::{Shop, Span};
use crate::Error;
use crate::run::Run;

/// A row that is violated by less than this is left out.
const LEAST_VIOLATION: f64 = 1e-3;
/// The due dates are cut into this many stretches, and a round adds the worst row of each.
const STRETCHES: usize = 16;
/// A checkpoint with this much weight gets a column that counts the setups before it, for the tree to branch on.
const COUNTED_WEIGHT: f64 = 1e-9;

/// The columns are the spans' shares, the setups that need their own, the lateness, and then slacks and counts. The
/// shop's magnitude must be at most [`LARGEST_MAGNITUDE`](crate::formulation::LARGEST_MAGNITUDE).
pub(super) struct Sparse<'a> {
    pub(super) shop: &'a Shop,
    spans: &'a [Span],
    pub(super) model: Model,
    /// The model's checkpoints in rising order, each with its slack.
    slacks: Vec<(i64, Column)>,
    /// By task: whether a setup comes before it.
    pub(super) setups: Vec<Column>,
    pub(super) lateness: Column,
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
    /// The model with the rows of these checkpoints.
    pub(super) fn new(shop: &'a Shop, spans: &'a [Span], weights: &[(i64, f64)]) -> Self {
        let (mut model, setups) = paths(shop, spans);
        let least = shop.ordered_job_bound() as f64;
        let lateness = model.add_column(Variable::integer(least, f64::INFINITY).cost(1.0));
        let mut sparse = Self { shop, spans, model, slacks: Vec::new(), setups, lateness };
        let mut weights = weights.to_vec();
        weights.sort_by_key(|&(time, _)| time);
        weights.dedup_by_key(|&mut (time, _)| time);
        let (mut counted, mut last_count) = (i64::MIN, None);
        for (time, weight) in weights {
            // A slack is at most a time plus a lateness.
            let slack = sparse.model.add_column(Variable::continuous(0.0, 2.0 * shop.magnitude()));
            let (work, room) = sparse.checkpoint(time);
            sparse.model.add_row((work + slack).equals(room));
            sparse.slacks.push((time, slack));
            if weight >= COUNTED_WEIGHT {
                let count = sparse.model.add_column(Variable::integer(0.0, shop.tasks.len() as f64));
                let tasks = shop.tasks.iter().zip(&sparse.setups);
                let added = tasks.filter(|(task, _)| counted < task.due && task.due <= time);
                sparse.model.add_row(sum(added.map(|(_, &setup)| setup).chain(last_count)).equals(count));
                (counted, last_count) = (time, Some(count));
            }
        }
        sparse
    }

    /// The two sides of a row: the work since an earlier checkpoint, less that one's slack, is at most the time
    /// between them. With none earlier, the work that must lie before `time`, less the lateness, is at most `time`.
    fn checkpoint(&self, time: i64) -> (Expression, f64) {
        let earlier = self.slacks[..self.slacks.partition_point(|&(other, _)| other < time)].last();
        let (since, slack) = earlier.copied().unwrap_or((i64::MIN, self.lateness));
        let within = |(index, span): (usize, &Span)| {
            let (start, end) = (since.max(span.due - span.length), time.min(span.due));
            (start < end).then(|| (Column::at(index), (end - start) as f64))
        };
        let room = time - earlier.map_or(0, |&(since, _)| since);
        (weighted_sum(self.spans.iter().enumerate().filter_map(within)) - slack, room as f64)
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
                violations.push((time, work - time as f64 - point[self.lateness.index()]));
            }
        }
        let stretches = violations.chunks(violations.len().div_ceil(STRETCHES).max(1));
        let worst = stretches.filter_map(|stretch| stretch.iter().max_by(|a, b| a.1.total_cmp(&b.1)));
        worst.filter(|&&(_, violation)| violation > LEAST_VIOLATION).map(|&(time, _)| time).collect()
    }

    /// Solves the LP, adding rows until none is violated. Returns each checkpoint that has a row, with the row's
    /// weight in the bound.
    pub(super) fn relax(run: &Run<'_>, shop: &'a Shop, spans: &'a [Span]) -> Result<Vec<(i64, f64)>, Error> {
        let stretches = spans.chunks(spans.len().div_ceil(STRETCHES).max(1));
        let ends: Vec<_> = stretches.filter_map(|stretch| Some((stretch.last()?.due, 0.0))).collect();
        let sparse = Self::new(shop, spans, &ends);
        let (mut simplex, mut added) = (Simplex::new(&sparse.model, &run.engine_options())?, Vec::new());
        loop {
            match simplex.solve(LpLimits::default()) {
                LpStatus::Optimal => {}
                _ if run.is_done() => return Err(Error::Stopped),
                status => return Err(Error::Internal(format!("the sparse LP ended as {status:?}"))),
            }
            let rows = sparse.new_rows(simplex.values(), &mut added);
            if rows.is_empty() {
                let costs = simplex.reduced_costs();
                let first = sparse.slacks.iter().map(|&(time, slack)| (time, costs[slack.index()]));
                let duals = simplex.duals()[sparse.model.rows().len()..].iter().map(|dual| -dual);
                return Ok(first.chain(added.into_iter().zip(duals)).collect());
            }
            simplex.add_rows(&rows)?;
        }
    }

    /// The rows that a point violates, of checkpoints that are neither in the model nor among `added`. They join it.
    pub(super) fn new_rows(&self, point: &[f64], added: &mut Vec<i64>) -> Vec<Constraint> {
        let mut violated = self.violated_checkpoints(point);
        violated.retain(|time| !added.contains(time) && self.slacks.iter().all(|(other, _)| other != time));
        violated.dedup();
        added.extend(&violated);
        violated
            .into_iter()
            .map(|time| self.checkpoint(time))
            .map(|(work, room)| work.at_most(room))
            .collect()
    }

    /// The plan with a setup wherever its column's value rounds to 1.
    pub(super) fn plan(&self, value: impl Fn(Column) -> f64) -> Vec<Span> {
        self.shop.plan(|_, task| value(self.setups[task]) > 0.5)
    }
}
