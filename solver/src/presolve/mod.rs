//! Making a model smaller before it is solved, and carrying the answer back.
//!
//! The reductions follow Andersen and Andersen (1995) for LPs, and Achterberg, Bixby, Gu, Rothberg and
//! Weninger (2020) for MIPs. Each has a file, which also holds its undo.

mod activity;
mod budget;
mod integer;
mod known_values;
mod linear;
mod lines;
mod matrix;
mod numerics;
mod postsolve;
mod problem;
mod queue;
mod schedule;
mod selection;
#[cfg(test)]
mod tests;
mod transfer;

pub(crate) use postsolve::{Postsolve, Solution};

use crate::{Kernel, Model, Options};
use problem::Problem;
use schedule::Schedule;
use selection::Reductions;

/// What has to survive presolve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    /// Integrality is dropped. Values, duals and the basis can be restored.
    Lp,
    /// At least one optimal point survives. Only values can be restored.
    Mip,
}

/// What presolve made of a model.
#[derive(Debug)]
#[expect(
    clippy::large_enum_variant,
    reason = "there is one for each presolve, and it is taken apart at once"
)]
pub(crate) enum Presolved {
    /// A model with the same sense and optimum, perhaps with no rows or columns. What is left keeps its
    /// order and its priorities, but no names.
    Reduced(Model, Postsolve),
    /// There was nothing worth doing, or no time to do it.
    Unchanged,
    /// No point is feasible. The rows marked are likely to show that alone.
    Infeasible(Vec<bool>),
    /// If any point is feasible, the objective has no limit.
    UnboundedOrInfeasible,
}

/// A finding that ends presolve.
#[derive(Clone, Copy, Debug)]
enum Verdict {
    Infeasible,
    /// Infeasible, since this row cannot be met.
    InfeasibleRow(usize),
    UnboundedOrInfeasible,
}

/// How a reduction ends.
type Step = Result<(), Verdict>;

/// An LP that keeps more than this share of its rows, columns and nonzeros is not worth the way back.
const WORTHWHILE_SHARE: f64 = 0.98;

/// Reduces a valid model.
pub(crate) fn presolve(model: &Model, scope: Scope, options: &Options) -> Presolved {
    options.profiler.time(Kernel::Presolve, || match Reductions::suited_to(model, scope) {
        Some(reductions) => presolve_with(model, scope, options, reductions),
        None => Presolved::Unchanged,
    })
}

fn presolve_with(model: &Model, scope: Scope, options: &Options, reductions: Reductions) -> Presolved {
    if options.stop.is_due() {
        return Presolved::Unchanged;
    }
    let mut problem = Problem::load(model, scope, &options.stop);
    let before = problem.size();
    let end = Schedule::new(&mut problem, reductions).run();
    // What presolve has deduced follows mostly from the rows that it has removed.
    let suspects = |broken: Option<usize>| {
        (0..model.rows.len()).map(|row| !problem.rows[row].present || broken == Some(row)).collect()
    };
    match end {
        Err(Verdict::Infeasible) => return Presolved::Infeasible(suspects(None)),
        Err(Verdict::InfeasibleRow(row)) => return Presolved::Infeasible(suspects(Some(row))),
        Err(Verdict::UnboundedOrInfeasible) => return Presolved::UnboundedOrInfeasible,
        Ok(()) => {}
    }
    let is_worthwhile = match scope {
        Scope::Lp => problem.size().is_below(WORTHWHILE_SHARE, before),
        Scope::Mip => problem.changes > 0,
    };
    if !is_worthwhile || options.stop.is_due() {
        return Presolved::Unchanged;
    }
    let (reduced, postsolve) = problem.unload(model);
    Presolved::Reduced(reduced, postsolve)
}
