//! Equal blocks that meet only in sums are replaced by a count of how many take each pattern of values. This is
//! the Dantzig–Wolfe reformulation with every column listed. It has no symmetry, and a far better relaxation.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::orbitope::Orbitope;
use crate::mip::lists::Accumulator;
use crate::mip::problem::{Problem, ROUNDOFF};
use crate::model::RowData;
use crate::tolerance::FEASIBILITY;
use crate::{Model, Row, Stop, Variable};

/// A block's columns need bounds within this, so that sums of their terms stay accurate.
const LARGEST_BOUND: f64 = 1e4;
/// The patterns of one orbitope may have this many nonzeros.
const MOST_NONZEROS: usize = 500_000;
/// What a nonzero of a pattern costs by the time that it is in an LP.
const WORK_PER_NONZERO: u64 = 100;
const STEPS_BETWEEN_STOP_CHECKS: u64 = 1 << 14;

/// The rows of an orbitope whose value is not 0, each with it.
type Pattern = Vec<(usize, f64)>;

/// A model with the same optimum as a problem: first the columns that stay, then the counts.
pub(in crate::mip) struct PatternModel<'a> {
    pub(in crate::mip) model: Model,
    is_replaced: Vec<bool>,
    replaced: Vec<(&'a Orbitope, Vec<Pattern>)>,
}

/// Whether an orbitope has rows within each block, and all its other rows treat the blocks alike.
pub(super) fn has_separate_blocks(problem: &Problem, orbitope: &Orbitope) -> bool {
    let (own_rows, columns) = (own_rows(problem, &orbitope.blocks[0]), &problem.model.columns);
    // By symmetry, what holds of the first block's rows holds of every block's.
    let is_shared_alike = |(place, &column): (usize, &u32)| {
        let variable = &columns[column as usize];
        let mut shared = variable.entries.iter().filter(|entry| !own_rows.contains_key(&entry.0));
        let is_in_all = |&(row, value): &(Row, f64)| {
            orbitope.blocks.iter().all(|block| {
                let entries = &columns[block[place] as usize].entries;
                entries.binary_search_by_key(&row, |entry| entry.0).is_ok_and(|at| entries[at].1 == value)
            })
        };
        variable.lower.abs().max(variable.upper.abs()) <= LARGEST_BOUND && shared.all(is_in_all)
    };
    !own_rows.is_empty() && orbitope.blocks[0].iter().enumerate().all(is_shared_alike)
}

/// The rows that lie within a block, numbered from 0.
fn own_rows(problem: &Problem, block: &[u32]) -> FxHashMap<Row, usize> {
    let mut counts = BTreeMap::new();
    for entry in block.iter().flat_map(|&column| &problem.model.columns[column as usize].entries) {
        *counts.entry(entry.0).or_insert(0) += 1;
    }
    let own = counts.into_iter().filter(|(row, count)| problem.rows[row.index()].len() == *count);
    own.map(|entry| entry.0).zip(0..).collect()
}

/// Every whole point of a block's own rows, unless that takes more than is left of `budget`.
fn enumerate(problem: &Problem, block: &[u32], budget: &mut u64, stop: &Stop) -> Option<Vec<Pattern>> {
    let (rows, model) = (own_rows(problem, block), &problem.model);
    let variables: Vec<&Variable> = block.iter().map(|&column| &model.columns[column as usize]).collect();
    // By row: the sides, less the terms of all columns at their lower bounds.
    let mut sides = vec![(0.0, 0.0); rows.len()];
    rows.iter().for_each(|(&row, &index)| sides[index] = model.row_bounds(row));
    // By column: its row, its coefficient, and the least and the most that the later columns can add there.
    let (mut terms, mut later) = (vec![Vec::new(); block.len()], vec![(0.0, 0.0); rows.len()]);
    for (variable, terms) in variables.iter().zip(&mut terms).rev() {
        for (row, value) in variable.entries.iter().filter_map(|entry| Some((*rows.get(&entry.0)?, entry.1)))
        {
            terms.push((row, value, later[row]));
            let (base, span) = (value * variable.lower, value * (variable.upper - variable.lower));
            later[row] = (later[row].0 + span.min(0.0), later[row].1 + span.max(0.0));
            let error = 2.0 * ROUNDOFF * (base.abs() + span.abs());
            sides[row] = (sides[row].0 - base - error, sides[row].1 - base + error);
        }
    }
    // Each level keeps the sums from before it, so that no error builds up.
    let (mut sums, mut saved) = (vec![0.0; rows.len()], vec![Vec::new(); block.len()]);
    let (mut values, mut patterns, mut nonzeros) = (vec![variables[0].lower], Vec::new(), 0);
    saved[0].resize(terms[0].len(), 0.0);
    let mut steps = 0_u64;
    while let Some(&value) = values.last() {
        steps += 1;
        if steps.is_multiple_of(STEPS_BETWEEN_STOP_CHECKS) && stop.is_due() {
            return None;
        }
        let level = values.len() - 1;
        *budget = budget.checked_sub(4 + 2 * terms[level].len() as u64)?;
        let is_past = value > variables[level].upper;
        let (rise, mut fits) = (if is_past { 0.0 } else { value - variables[level].lower }, !is_past);
        for (&(row, coefficient, (least, most)), before) in terms[level].iter().zip(&saved[level]) {
            sums[row] = before + coefficient * rise;
            fits &= sums[row] + least <= sides[row].1 + FEASIBILITY
                && sums[row] + most >= sides[row].0 - FEASIBILITY;
        }
        if fits && level + 1 < block.len() {
            saved[level + 1].clear();
            saved[level + 1].extend(terms[level + 1].iter().map(|term| sums[term.0]));
            values.push(variables[level + 1].lower);
            continue;
        }
        if fits {
            let pattern: Pattern =
                values.iter().copied().enumerate().filter(|entry| entry.1 != 0.0).collect();
            nonzeros += 1 + pattern.len();
            *budget = budget.checked_sub(WORK_PER_NONZERO * (1 + pattern.len() as u64))?;
            (nonzeros <= MOST_NONZEROS).then(|| patterns.push(pattern))?;
        }
        values.truncate(values.len() - usize::from(is_past));
        values.last_mut().into_iter().for_each(|value| *value += 1.0);
    }
    Some(patterns)
}

impl<'a> PatternModel<'a> {
    /// Replaces orbitopes with separate blocks, unless listing their patterns takes more than is left of `budget`.
    pub(super) fn new(
        problem: &Problem,
        orbitopes: impl Iterator<Item = &'a Orbitope>,
        budget: &mut u64,
        stop: &Stop,
    ) -> Option<Self> {
        let listed =
            |orbitope: &'a Orbitope| Some((orbitope, enumerate(problem, &orbitope.blocks[0], budget, stop)?));
        let replaced: Vec<_> = orbitopes.map(listed).collect::<Option<_>>()?;
        let (whole, mut model) = (&problem.model, Model::new());
        (model.rows, model.offset) = (whole.rows.clone(), whole.offset);
        let mut is_replaced = vec![false; whole.columns.len()];
        for block in replaced.iter().flat_map(|entry| &entry.0.blocks) {
            block.iter().for_each(|&column| is_replaced[column as usize] = true);
            for row in own_rows(problem, block).into_keys() {
                model.set_row_bounds(row, f64::NEG_INFINITY, f64::INFINITY);
            }
        }
        let staying = whole.columns.iter().zip(&is_replaced).filter(|entry| !entry.1);
        model.columns.extend(staying.map(|entry| entry.0.clone()));
        for (orbitope, patterns) in &replaced {
            let (count, total) = (orbitope.blocks.len() as f64, Row::at(model.rows.len()));
            model.rows.push(RowData { lower: count, upper: count, name: None });
            let own_rows = own_rows(problem, &orbitope.blocks[0]);
            let mut sums = Accumulator::default();
            for pattern in patterns {
                // Terms that cancel must leave no rounding error, which presolve would take for a coefficient.
                // The cost is summed in the place of the row `total`.
                sums.reset(total.index() + 1);
                for &(place, value) in pattern {
                    let variable = &whole.columns[orbitope.blocks[0][place] as usize];
                    let shared = variable.entries.iter().filter(|entry| !own_rows.contains_key(&entry.0));
                    shared.for_each(|&(row, coefficient)| sums.add(row.index(), coefficient * value));
                    sums.add(total.index(), variable.cost * value);
                }
                let entries = sums.entries().map(|(row, sum)| (Row::at(row), sum));
                let (cost, shared): (Vec<_>, Vec<_>) = entries.partition(|entry| entry.0 == total);
                let count = Variable::integer(0.0, count).cost(cost.first().map_or(0.0, |entry| entry.1));
                model.add_column(count.in_rows(shared.into_iter().chain([(total, 1.0)])));
            }
        }
        Some(Self { model, is_replaced, replaced })
    }

    /// The problem's point for one of this model: the patterns are dealt out to the blocks.
    pub(in crate::mip) fn restore_point(&self, point: &[f64]) -> Vec<f64> {
        let mut values = point.iter().copied();
        let staying = |&is_replaced: &bool| if is_replaced { 0.0 } else { values.next().unwrap_or(0.0) };
        let mut whole: Vec<f64> = self.is_replaced.iter().map(staying).collect();
        for (orbitope, patterns) in &self.replaced {
            let mut blocks = orbitope.blocks.iter();
            for (pattern, count) in patterns.iter().zip(&mut values) {
                for block in blocks.by_ref().take(count.round() as usize) {
                    pattern.iter().for_each(|&(place, value)| whole[block[place] as usize] = value);
                }
            }
        }
        whole
    }
}
