//! Parts of a model that share no row are searched apart, so that their trees add up instead of multiplying.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;

use super::grid::Grid;
use super::problem::{Fit, fit, snap};
use super::record::{Record, lock};
use super::tree::{Ending, Stage};
use super::{Plan, Progress, Search};
use crate::disjoint_sets::DisjointSets;
use crate::presolve::Postsolve;
use crate::{Error, Model, Options, Row, Variable};

/// A component's first search gets this much work, and this much for each nonzero. Each further one starts
/// afresh, with this many times the work of the last.
const FIRST_WORK: u64 = 5_000_000;
const FIRST_WORK_PER_NONZERO: u64 = 5000;
const GROWTH: u64 = 8;
/// A search reports on the whole model only if it has this much work for each nonzero of that.
const REPORTING_WORK_PER_NONZERO: u64 = 100;

/// Some columns, in ascending order, with all their rows.
struct Component {
    columns: Vec<usize>,
    model: Model,
}

/// What is known of a component.
struct Knowledge {
    point: Option<Vec<f64>>,
    bound: f64,
    is_solved: bool,
}

/// The model of some columns and their rows, without a constant.
fn submodel(whole: &Model, columns: &[usize]) -> Model {
    let variables = || columns.iter().map(|&column| &whole.columns[column]);
    let mut rows: Vec<Row> =
        variables().flat_map(|variable| &variable.entries).map(|entry| entry.0).collect();
    rows.sort_unstable();
    rows.dedup();
    let mut model = Model::new();
    model.rows.extend(rows.iter().map(|row| whole.rows[row.index()].clone()));
    let renumber = |&(row, value): &(Row, f64)| (Row::at(rows.partition_point(|&other| other < row)), value);
    for variable in variables() {
        model.add_column(Variable {
            entries: variable.entries.iter().map(renumber).collect(),
            name: None,
            ..*variable
        });
    }
    model
}

/// The columns of each component. Those without an integer column count as one, as do all that have no row.
pub(super) fn column_sets(model: &Model) -> Vec<Vec<usize>> {
    let spare = model.rows.len();
    let first_row = |variable: &Variable| variable.entries.first().map_or(spare, |entry| entry.0.index());
    let mut sets = DisjointSets::new(spare + 1);
    for variable in &model.columns {
        let mut last = first_row(variable);
        variable
            .entries
            .iter()
            .for_each(|entry| sets.join(std::mem::replace(&mut last, entry.0.index()), entry.0.index()));
    }
    let mut has_integer = vec![false; spare + 1];
    for variable in model.columns.iter().filter(|variable| variable.integer) {
        has_integer[sets.find(first_row(variable))] = true;
    }
    let owner = |row: usize| if has_integer[row] { row } else { spare };
    let owners: Vec<usize> =
        model.columns.iter().map(|variable| owner(sets.find(first_row(variable)))).collect();
    sets.group(owners.into_iter().zip(0..))
}

/// Searches a presolved model that minimises, from a start, and leaves what it finds in the record.
pub(super) type Explore = fn(&Search<'_>, &Record<'_>) -> Result<Ending, Error>;

/// Searches the components of a stage's model in turns, until one is left. Then it takes the others out of the
/// stage and returns none, so that a model with one hard component is searched as any other.
pub(super) fn solve(
    search: &Search<'_>,
    record: &Record<'_>,
    stage: &mut Stage,
    explore: Explore,
) -> Result<Option<Ending>, Error> {
    // The searches of heuristics are too short to gain.
    let sets = if search.plan.is_nested { Vec::new() } else { column_sets(&stage.model) };
    // A row without columns belongs to no component, so it must not be what makes the model infeasible.
    if sets.len() < 2 || has_broken_empty_row(&stage.model) {
        return Ok(None);
    }
    let components: Vec<_> = sets
        .into_iter()
        .map(|columns| Component { model: submodel(&stage.model, &columns), columns })
        .collect();
    let whole = Whole::new(search, record, stage, &components);
    let ending = whole.take_turns(explore)?;
    whole.publish(&lock(&whole.known), 0);
    let known = whole.known.into_inner().unwrap_or_else(std::sync::PoisonError::into_inner);
    if ending.is_none() {
        remove_solved(stage, &components, &known);
    }
    Ok(ending)
}

fn has_broken_empty_row(model: &Model) -> bool {
    let mut is_empty = vec![true; model.rows.len()];
    model
        .columns
        .iter()
        .flat_map(|variable| &variable.entries)
        .for_each(|entry| is_empty[entry.0.index()] = false);
    model.rows.iter().zip(is_empty).any(|(row, is_empty)| is_empty && (row.lower > 0.0 || row.upper < 0.0))
}

fn remove_solved(stage: &mut Stage, components: &[Component], known: &[Knowledge]) {
    let (mut values, mut offset) = (vec![None; stage.model.columns.len()], stage.model.offset);
    for (component, known) in components.iter().zip(known) {
        if let Some(point) = known.point.as_ref().filter(|_| known.is_solved) {
            offset += component.model.objective_at(point);
            component.columns.iter().zip(point).for_each(|(&column, &value)| values[column] = Some(value));
        }
    }
    let postsolve = Postsolve::of_known_values(values);
    let mut model = submodel(&stage.model, &postsolve.kept_columns().collect::<Vec<_>>());
    model.offset = offset;
    stage.reduce(model, postsolve);
}

/// The search that the components belong to.
struct Whole<'a> {
    search: &'a Search<'a>,
    record: &'a Record<'a>,
    stage: &'a Stage,
    grid: Grid,
    nonzeros: u64,
    /// A known point shows that every component has one, unless a restart has cut it off.
    is_known_feasible: bool,
    components: &'a [Component],
    known: Mutex<Vec<Knowledge>>,
}

impl<'a> Whole<'a> {
    fn new(
        search: &'a Search<'a>,
        record: &'a Record<'a>,
        stage: &'a Stage,
        components: &'a [Component],
    ) -> Self {
        let best = record.point().map(|point| stage.reduce_point(point));
        let know = |Component { columns, model }: &Component| {
            let mut point =
                best.as_ref().map(|best| columns.iter().map(|&column| best[column]).collect::<Vec<_>>());
            point.iter_mut().for_each(|point| snap(model, point));
            let least = |own: &Variable| {
                if own.cost == 0.0 { 0.0 } else { (own.cost * own.lower).min(own.cost * own.upper) }
            };
            let bound = model.columns.iter().map(least).sum();
            Knowledge {
                point: point.filter(|point| fit(model, point) != Fit::Broken),
                bound,
                is_solved: false,
            }
        };
        let grid = Grid::new(&stage.model, search.model, search.plan.objective_step, true);
        let (nonzeros, known) =
            (search.model.nonzeros() as u64, Mutex::new(components.iter().map(know).collect()));
        let is_known_feasible = best.is_some() && stage.restarts == 0;
        Self { search, record, stage, grid, nonzeros, is_known_feasible, components, known }
    }

    /// Searches the component with the least budget, until the whole search ends or one is left.
    fn take_turns(&self, explore: Explore) -> Result<Option<Ending>, Error> {
        let Self { search, record, .. } = self;
        let first_work = |own: &Component| FIRST_WORK + FIRST_WORK_PER_NONZERO * own.model.nonzeros() as u64;
        let mut queue: BinaryHeap<_> = self.components.iter().map(first_work).zip(0..).map(Reverse).collect();
        // Once the nodes have run out, each component that is left still gets its root, for a point and a bound.
        let mut is_out_of_nodes = false;
        while let Some(Reverse((budget, index))) = queue.pop() {
            let (work, ending) = (record.work.load(Relaxed), self.ending());
            if ending.is_some() || queue.is_empty() && !is_out_of_nodes {
                return Ok(ending);
            }
            match self.search(index, budget, explore)? {
                Ending::Limit if search.options.node_limit == Some(record.nodes.load(Relaxed) + 1) => {
                    is_out_of_nodes = true;
                }
                Ending::Limit => {
                    let spent = budget.max(record.work.load(Relaxed) - work);
                    queue.push(Reverse((spent.saturating_mul(GROWTH), index)));
                }
                Ending::Exhausted if lock(&self.known)[index].is_solved => {}
                Ending::Exhausted if !self.is_known_feasible => return Ok(Some(Ending::Exhausted)),
                Ending::Unbounded => return Ok(Some(Ending::Unbounded)),
                // One tree over all that is left has the last word.
                _ => return Ok(None),
            }
        }
        record.nodes.fetch_add(1, Relaxed);
        Ok(Some(Ending::Limit))
    }

    /// Why the whole search should end, if it should.
    fn ending(&self) -> Option<Ending> {
        let (Search { options, plan, .. }, record) = (self.search, self.record);
        if record.bound() > self.grid.limit_for_value(record.reached()) || record.bound() >= record.cutoff {
            return Some(Ending::Exhausted);
        }
        let is_at_limit = options.stop.is_due()
            || options.node_limit.is_some_and(|limit| record.nodes.load(Relaxed) >= limit)
            || record.work.load(Relaxed) > plan.work_limit
            || record.reached() < plan.good_enough
            || record.is_within_gap();
        is_at_limit.then_some(Ending::Limit)
    }

    /// Tells the record the sum of the bounds, and the point that the components' best ones make up.
    fn publish(&self, known: &[Knowledge], open: u64) {
        let (model, given) = (&self.stage.model, self.search.model);
        if known.iter().all(|own| own.point.is_some()) {
            let mut point = vec![0.0; model.columns.len()];
            for (component, own) in self.components.iter().zip(known) {
                component
                    .columns
                    .iter()
                    .zip(own.point.iter().flatten())
                    .for_each(|(&at, &value)| point[at] = value);
            }
            if self.record.wants(model.objective_at(&point) + self.grid.tie(0.0)) {
                let mut point =
                    self.stage.reductions.iter().rev().fold(point, |point, step| step.restore_point(&point));
                snap(given, &mut point);
                if fit(given, &point) != Fit::Broken {
                    let value = given.sense.sign() * given.objective_at(&point);
                    self.record.improve(point, value);
                }
            }
        }
        let bound = model.offset + known.iter().map(|own| own.bound).sum::<f64>();
        self.record.raise_bound(self.grid.round_up(bound), open as usize);
    }

    /// What a component must beat, if the others do as well as their bounds allow.
    fn cutoff(&self, index: usize) -> Option<f64> {
        let known = lock(&self.known);
        // A point of its own prunes as well, and does not depend on sums.
        if known[index].point.is_some() || self.is_known_feasible {
            return None;
        }
        let others = known.iter().enumerate().filter(|entry| entry.0 != index).map(|entry| entry.1.bound);
        let (sum, size) =
            others.fold((self.stage.model.offset, 0.0), |(sum, size), own| (sum + own, size + own.abs()));
        let ceiling = self.record.cutoff.min(self.record.reached());
        Some(ceiling - sum + self.grid.tie(size + ceiling.abs())).filter(|cutoff| cutoff.is_finite())
    }

    /// Searches one component for about `budget` work.
    fn search(&self, index: usize, budget: u64, explore: Explore) -> Result<Ending, Error> {
        let (model, outer) = (&self.components[index].model, self.search);
        let (nodes, is_reporting) =
            (self.record.nodes.load(Relaxed), budget >= REPORTING_WORK_PER_NONZERO * self.nonzeros);
        let options = Options {
            stop: outer.options.stop.child(),
            gap: 0.0,
            cutoff: is_reporting.then(|| self.cutoff(index)).flatten(),
            node_limit: outer.options.node_limit.map(|limit| limit - nodes),
            ..outer.options.clone()
        };
        let work_limit = budget.min(outer.plan.work_limit - self.record.work.load(Relaxed));
        let plan = Plan { objective_step: None, good_enough: f64::NEG_INFINITY, work_limit, ..outer.plan };
        let learn = |point: Option<&[f64]>, bound: Option<f64>, own_nodes: u64, open: u64| {
            let mut known = lock(&self.known);
            let own = &mut known[index];
            own.point = point.map(<[f64]>::to_vec).or(own.point.take());
            own.bound = own.bound.max(bound.unwrap_or(f64::NEG_INFINITY));
            // The roots of the components count as one node, which is the last tree's.
            self.record.nodes.store(nodes + own_nodes.saturating_sub(1), Relaxed);
            if is_reporting {
                self.publish(&known, open);
            }
        };
        let report = |now: &Progress<'_>| {
            learn(now.new_point, now.bound, now.nodes, now.open);
            if self.record.is_within_gap() || self.record.reached() < outer.plan.good_enough {
                options.stop.interrupt();
            }
        };
        let start = lock(&self.known)[index].point.clone();
        let search = Search { plan, start, ..Search::new(model, &options) }.on_progress(report);
        let record = search.record();
        let ending = explore(&search, &record)?;
        let outcome = record.outcome(ending == Ending::Exhausted);
        lock(&self.known)[index].is_solved = ending == Ending::Exhausted && outcome.point.is_some();
        learn(outcome.point.as_deref(), outcome.bound, outcome.nodes, 0);
        self.record.iterations.fetch_add(outcome.iterations, Relaxed);
        self.record.work.fetch_add(record.work.load(Relaxed), Relaxed);
        Ok(ending)
    }
}
