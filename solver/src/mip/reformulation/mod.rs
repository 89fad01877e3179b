//! A model's logical constraints, restated with binary columns.
//!
//! Each becomes inequalities that hold if a binary has a certain value. Where the model's bounds limit by how much
//! such an inequality can be broken, and that is not far, it becomes a row with exactly that amount as its big M.
//! Otherwise it becomes an [`Implication`], which the tree enforces by branching.

mod builder;
#[cfg(test)]
mod tests;

use builder::Builder;

use super::domain::Bound;
use super::plugins::Plugins;
use super::problem::activity;
use super::{Progress, Report, Search};
use crate::logical::OrderedSet;
use crate::tolerance::FEASIBILITY;
use crate::{Column, Error, Model, Outcome};

/// Wherever `condition`, a bound on a binary column, holds, so does `consequence`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Implication {
    pub(super) condition: Bound,
    pub(super) consequence: Bound,
}

impl Implication {
    /// By how much a point breaks it, if the point's binaries are whole.
    pub(super) fn breach(&self, point: &[f64]) -> f64 {
        let Self { condition, consequence } = self;
        let applies = condition.side.at(point) > condition.value - 0.5;
        if applies { (consequence.value - consequence.side.at(point)).max(0.0) } else { 0.0 }
    }
}

/// Added columns, and how their values follow from those of the given ones.
#[derive(Debug)]
enum Auxiliary {
    /// A binary that is 1 if a semi-continuous column is not 0.
    Switch { column: Column, threshold: f64 },
    /// A binary for each member at which the run of nonzeros could start, but the last. It is 1 if the run starts
    /// later, so branching on it splits the set in two, as Beale and Tomlin do.
    Steps(OrderedSet),
    /// The amount by which `Σ terms ≤ limit` is broken.
    Excess { terms: Vec<(Column, f64)>, limit: f64 },
}

#[derive(Debug)]
pub(super) struct Reformulation {
    /// The given columns and rows, then the added ones. It has no logical constraints.
    model: Model,
    given_columns: usize,
    /// In the order of their columns.
    auxiliaries: Vec<Auxiliary>,
    pub(super) implications: Vec<Implication>,
}

impl Reformulation {
    /// Gives the added columns the values that suit a point's given ones. If those are feasible, so is the whole.
    pub(super) fn extend(&self, point: &mut Vec<f64>) {
        point.truncate(self.given_columns);
        for auxiliary in &self.auxiliaries {
            match auxiliary {
                Auxiliary::Switch { column, threshold } => {
                    point.push(f64::from(point[column.index()] / threshold > 0.5));
                }
                Auxiliary::Steps(OrderedSet { width, members }) => {
                    let size =
                        |run: &[Column]| run.iter().map(|member| point[member.index()].abs()).sum::<f64>();
                    let runs = members.windows(*width).map(size).enumerate();
                    let start = runs.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |run| run.0);
                    point.extend((0..members.len() - width).map(|step| f64::from(start > step)));
                }
                Auxiliary::Excess { terms, limit } => point.push((activity(terms, point) - limit).max(0.0)),
            }
        }
    }

    /// Moves a point with whole binaries to one that keeps to the implications, though perhaps not to the rows.
    /// Says whether that has worked.
    pub(super) fn project(&self, point: &mut Vec<f64>) -> bool {
        if self.implications.iter().any(|implication| implication.breach(point) > FEASIBILITY) {
            self.extend(point);
        }
        for implication in &self.implications {
            let Bound { side, value } = implication.consequence;
            if implication.breach(point) > 0.0 {
                point[side.column()] = side.sign() * value + 0.0;
            }
        }
        // One move may undo another, or set off an implication that was passed.
        self.implications.iter().all(|implication| implication.breach(point) == 0.0)
    }
}

/// Runs a search of a model with logical constraints by `method`, which sees only the reformulation.
pub(super) fn solve(
    search: &Search<'_>,
    method: impl FnOnce(Search<'_>) -> Result<Outcome, Error>,
) -> Result<Outcome, Error> {
    let reformulation = Builder::reformulate(search.model);
    let given_columns = reformulation.given_columns;
    let mut start = search.start.clone().filter(|point| search.model.is_feasible(point));
    start.iter_mut().for_each(|point| reformulation.extend(point));
    let report = search.report.as_deref().map(|report| -> Box<Report<'_>> {
        Box::new(move |progress: &Progress<'_>| {
            report(&Progress {
                new_point: progress.new_point.map(|point| &point[..given_columns]),
                ..*progress
            });
        })
    });
    let implications = Some(&reformulation).filter(|reformulation| !reformulation.implications.is_empty());
    let plugins = Plugins { implications, ..Plugins::default() };
    let inner = Search::new(&reformulation.model, search.options);
    let mut outcome = method(Search { start, report, plugins, plan: search.plan, ..inner })?;
    outcome.point.iter_mut().for_each(|point| point.truncate(given_columns));
    Ok(outcome)
}
