//! Which reductions run, in what order, and for how long.

use super::Step;
use super::integer::{
    bound_tightening, clique_merging, clique_tightening, coefficient_tightening, congruences, divisibility,
    dominated_columns, implied_integers, lattice_reformulation, nested_rows, probing,
};
use super::linear::{
    aggregation, doubleton_equation, dual_bounds, dual_fixing, fixed_column, forcing_row, implied_rows,
    parallel_columns, parallel_rows, redundant_row, singleton_row, slack_column, tight_row,
};
use super::problem::Problem;
use super::selection::{Reduction, Reductions};

/// A reduction that looks at one row or column, whenever that has changed.
type Local = (Reduction, fn(&mut Problem, usize) -> Step);
/// A reduction that passes over the whole problem.
type Pass = (Reduction, fn(&mut Problem) -> Step);

const ON_ROWS: [Local; 7] = [
    (Reduction::RedundantRow, redundant_row::reduce),
    (Reduction::SingletonRow, singleton_row::reduce),
    (Reduction::ForcingRow, forcing_row::reduce),
    (Reduction::DoubletonEquation, doubleton_equation::reduce),
    (Reduction::BoundTightening, bound_tightening::reduce_integers),
    (Reduction::CoefficientTightening, coefficient_tightening::reduce),
    (Reduction::Divisibility, divisibility::reduce),
];

const ON_COLUMNS: [Local; 4] = [
    (Reduction::DualFixing, dual_fixing::reduce),
    (Reduction::Aggregation, aggregation::reduce_singleton),
    (Reduction::TightRow, tight_row::reduce),
    (Reduction::BoundTightening, bound_tightening::reduce_by_need),
];

/// These run until they find little more.
const EARLY_PASSES: [Pass; 4] = [
    (Reduction::ParallelRows, parallel_rows::reduce_all),
    (Reduction::ParallelColumns, parallel_columns::reduce_all),
    (Reduction::Aggregation, aggregation::reduce_all),
    (Reduction::DualBounds, dual_bounds::reduce_all),
];

/// These cost more, or remove what the early ones need: equations, free columns and continuous ones.
const LATE_PASSES: [Pass; 10] = [
    (Reduction::ImpliedRows, implied_rows::reduce_all),
    (Reduction::SlackColumn, slack_column::reduce_all),
    (Reduction::ImpliedIntegers, implied_integers::reduce_all),
    (Reduction::Congruences, congruences::reduce_all),
    (Reduction::Lattice, lattice_reformulation::reduce_all),
    (Reduction::NestedRows, nested_rows::reduce_all),
    (Reduction::DominatedColumns, dominated_columns::reduce_all),
    (Reduction::BoundTightening, bound_tightening::reduce_continuous),
    (Reduction::CliqueMerging, clique_merging::reduce_all),
    (Reduction::CliqueTightening, clique_tightening::reduce_all),
];

/// A round of passes is repeated if it leaves less than this share of the rows, columns or nonzeros.
const REPEAT_SHARE: f64 = 0.98;
const MOST_LATE_ROUNDS: usize = 8;

pub(super) struct Schedule<'a> {
    problem: &'a mut Problem,
    reductions: Reductions,
}

impl<'a> Schedule<'a> {
    pub(super) fn new(problem: &'a mut Problem, reductions: Reductions) -> Self {
        Self { problem, reductions }
    }

    pub(super) fn run(mut self) -> Step {
        // Crossed bounds must be found before any argument relies on them.
        (0..self.problem.columns.len()).try_for_each(|column| fixed_column::reduce(self.problem, column))?;
        (0..self.problem.rows.len()).try_for_each(|row| redundant_row::check(self.problem, row))?;
        self.run_local()?;
        self.run_early_passes()?;
        let mut history = probing::History::default();
        for _ in 0..MOST_LATE_ROUNDS {
            let (size, changes) = (self.problem.size(), self.problem.changes);
            self.run_passes(&LATE_PASSES)?;
            if self.reductions.contains(Reduction::Probing) && !self.problem.is_exhausted() {
                probing::reduce_all(self.problem, &mut history)?;
                self.run_local()?;
            }
            if self.problem.changes > changes {
                self.run_early_passes()?;
            }
            if !self.problem.size().is_below(REPEAT_SHARE, size) {
                break;
            }
        }
        Ok(())
    }

    fn run_early_passes(&mut self) -> Step {
        loop {
            let size = self.problem.size();
            self.run_passes(&EARLY_PASSES)?;
            if !self.problem.size().is_below(REPEAT_SHARE, size) {
                return Ok(());
            }
        }
    }

    fn run_passes(&mut self, passes: &[Pass]) -> Step {
        for &(reduction, reduce_all) in passes {
            if self.reductions.contains(reduction) && !self.problem.is_exhausted() {
                reduce_all(self.problem)?;
                self.run_local()?;
            }
        }
        Ok(())
    }

    /// Runs the local reductions until nothing changes. It takes the whole queue at a time, so that a long row is looked at once
    /// for many changes.
    fn run_local(&mut self) -> Step {
        let Self { problem, reductions } = self;
        while !(problem.changed_rows.is_empty() && problem.changed_columns.is_empty()) {
            for row in problem.changed_rows.take() {
                problem.changed_rows.release(row);
                if problem.is_exhausted() {
                    return Ok(());
                }
                if problem.rows[row].present {
                    redundant_row::check(problem, row)?;
                }
                for (reduction, reduce) in ON_ROWS {
                    if problem.rows[row].present && reductions.contains(reduction) {
                        reduce(problem, row)?;
                    }
                }
            }
            for column in problem.changed_columns.take() {
                problem.changed_columns.release(column);
                if problem.is_exhausted() {
                    return Ok(());
                }
                if problem.columns[column].present {
                    fixed_column::reduce(problem, column)?;
                }
                for (reduction, reduce) in ON_COLUMNS {
                    if problem.columns[column].present && reductions.contains(reduction) {
                        reduce(problem, column)?;
                    }
                }
            }
        }
        Ok(())
    }
}
