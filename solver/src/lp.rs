//! One LP from start to end: presolve, simplex, postsolve and the final check.

use crate::certificate::{proves_infeasible, proves_optimum, proves_unbounded};
use crate::model::RowData;
use crate::presolve::{Presolved, Scope, Solution, presolve};
use crate::tolerance::FEASIBILITY;
use crate::{
    Basis, Error, Expression, Kernel, LpLimits, LpStatus, Model, Options, Outcome, Row, Simplex, Status,
    Variable,
};

/// Attempts, each with its own seed. Only the first uses presolve and the kernels for special structure.
const ATTEMPTS: u64 = 3;

/// Solves the LP of a model's rows and bounds, and checks the answer on them.
///
/// Integrality, special ordered sets and indicators are dropped, and a semi-continuous column may lie anywhere
/// between 0 and its bounds.
pub fn solve_relaxation(model: &Model, options: &Options) -> Result<Outcome, Error> {
    model.validate()?;
    if options.cutoff.is_some_and(f64::is_nan) {
        return Err(Error::InvalidOption("the cutoff is NaN".to_owned()));
    }
    let (mut options, mut iterations) = (options.clone(), 0);
    for _ in 0..ATTEMPTS {
        let reduced = if options.presolve { solve_reduced(model, &options) } else { Reduced::default() };
        iterations += reduced.iterations;
        if let Some(ray) = reduced.ray {
            return Ok(Outcome { iterations, dual_ray: Some(ray), ..Outcome::new(Status::Infeasible) });
        }
        if reduced.basis.is_none() && options.stop.is_due() {
            return Ok(Outcome { iterations, bound: reduced.bound, ..Outcome::new(Status::Unknown) });
        }
        let mut simplex = Simplex::new(model, &options)?;
        if let Some(basis) = &reduced.basis {
            simplex.set_basis(basis);
        }
        let status = simplex.solve_once(LpLimits { cutoff: options.cutoff, ..limits(&options, iterations) });
        iterations += simplex.iterations();
        if let Some(outcome) = checked_outcome(model, &options, &simplex, status) {
            return Ok(Outcome { iterations, ..outcome });
        }
        (options.presolve, options.intervals, options.sifting) = (false, false, false);
        options.seed = options.seed.wrapping_add(1);
    }
    Err(Error::Numerical("the simplex method found no answer that passes the final check".to_owned()))
}

fn limits(options: &Options, iterations_spent: u64) -> LpLimits {
    LpLimits {
        cutoff: None,
        iterations: options.iteration_limit.map(|limit| limit.saturating_sub(iterations_spent)),
    }
}

/// What the reduced model says about the model as given.
#[derive(Default)]
struct Reduced {
    basis: Option<Basis>,
    /// A checked proof of infeasibility.
    ray: Option<Vec<f64>>,
    bound: Option<f64>,
    iterations: u64,
}

/// Seeks the optimal basis by way of presolve. No verdict of infeasibility or unboundedness counts without a ray
/// for the model as given.
fn solve_reduced(model: &Model, options: &Options) -> Reduced {
    let (reduced, postsolve) = match presolve(model, Scope::Lp, options) {
        Presolved::Reduced(reduced, postsolve) => (reduced, postsolve),
        Presolved::Infeasible(suspects) => return seek_ray(model, &suspects, options),
        Presolved::Unchanged | Presolved::UnboundedOrInfeasible => return Reduced::default(),
    };
    let Ok(mut simplex) = Simplex::new(&reduced, options) else { return Reduced::default() };
    let basis = (simplex.solve_once(limits(options, 0)) == LpStatus::Optimal).then(|| {
        let solution = Solution {
            values: simplex.values().to_vec(),
            duals: simplex.duals().to_vec(),
            basis: simplex.basis(),
        };
        options.profiler.time(Kernel::Presolve, || postsolve.restore_solution(&reduced, &solution).basis)
    });
    let bound = Some(simplex.proven_bound()).filter(|bound| bound.is_finite());
    Reduced { basis, ray: None, bound, iterations: simplex.iterations() }
}

/// Looks for a ray with the suspect rows alone, and without costs.
fn seek_ray(model: &Model, suspects: &[bool], options: &Options) -> Reduced {
    let mut part = Model::new();
    let copy_row = |(&is_suspect, row): (&bool, &RowData)| {
        is_suspect.then(|| part.add_row(Expression::default().between(row.lower, row.upper)))
    };
    let places: Vec<Option<Row>> = suspects.iter().zip(&model.rows).map(copy_row).collect();
    for column in &model.columns {
        let entries = column.entries.iter().filter_map(|&(row, value)| Some((places[row.index()]?, value)));
        let variable = Variable::continuous(column.lower, column.upper).in_rows(entries);
        if !variable.entries.is_empty() {
            part.add_column(variable);
        }
    }
    let Ok(mut simplex) = Simplex::new(&part, options) else { return Reduced::default() };
    let status = simplex.solve_once(limits(options, 0));
    let widen = |ray: &[f64]| places.iter().map(|place| place.map_or(0.0, |row| ray[row.index()])).collect();
    let ray: Option<Vec<f64>> = simplex.dual_ray().filter(|_| status == LpStatus::Infeasible).map(widen);
    let ray = ray.filter(|ray| proves_infeasible(model, ray));
    Reduced { ray, iterations: simplex.iterations(), ..Reduced::default() }
}

/// The outcome, unless the model as given contradicts it.
fn checked_outcome(model: &Model, options: &Options, simplex: &Simplex, status: LpStatus) -> Option<Outcome> {
    let point = simplex.values();
    let is_feasible = || model.relaxed_violation(point) <= FEASIBILITY;
    let (value, bound) =
        (model.objective_at(point), Some(simplex.proven_bound()).filter(|bound| bound.is_finite()));
    let is_cut_off = options.cutoff.is_some_and(|cutoff| model.sense.sign() * (value - cutoff) >= 0.0);
    let with_point =
        |status| Outcome { value: Some(value), point: Some(point.to_vec()), ..Outcome::new(status) };
    match status {
        LpStatus::Optimal if !is_feasible() || !proves_optimum(model, point, simplex.duals()) => None,
        LpStatus::Optimal if is_cut_off => {
            Some(Outcome { bound: Some(value), ..Outcome::new(Status::NothingBetter) })
        }
        LpStatus::Optimal => Some(Outcome {
            bound: Some(value),
            duals: Some(simplex.duals().to_vec()),
            reduced_costs: Some(simplex.reduced_costs().to_vec()),
            basis: Some(simplex.basis()),
            ..with_point(Status::Optimal)
        }),
        LpStatus::Cutoff => Some(Outcome { bound: options.cutoff, ..Outcome::new(Status::NothingBetter) }),
        LpStatus::Infeasible if !proves_infeasible(model, simplex.dual_ray()?) => None,
        LpStatus::Unbounded if !is_feasible() || !proves_unbounded(model, simplex.primal_ray()?) => None,
        LpStatus::Infeasible => Some(Outcome {
            dual_ray: simplex.dual_ray().map(<[f64]>::to_vec),
            ..Outcome::new(Status::Infeasible)
        }),
        LpStatus::Unbounded => Some(Outcome {
            primal_ray: simplex.primal_ray().map(<[f64]>::to_vec),
            ..Outcome::new(Status::Unbounded)
        }),
        LpStatus::Stopped | LpStatus::IterationLimit if is_feasible() && !is_cut_off => {
            Some(Outcome { bound, ..with_point(Status::Feasible) })
        }
        LpStatus::Stopped | LpStatus::IterationLimit => {
            Some(Outcome { bound, ..Outcome::new(Status::Unknown) })
        }
        LpStatus::Failed => None,
    }
}
