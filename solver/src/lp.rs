//! One LP from start to end: presolve, simplex, postsolve and the final check.

use crate::certificate::{proves_infeasible, proves_optimum, proves_unbounded};
use crate::presolve::{Presolved, Scope, Solution, presolve};
use crate::tolerance::FEASIBILITY;
use crate::{Basis, Error, Kernel, LpLimits, LpStatus, Model, Options, Outcome, Simplex, Status};

/// Attempts, each with its own seed. Only the first uses presolve and the kernels for special structure.
const ATTEMPTS: u64 = 3;

/// Solves a model with its integrality dropped. The answer is checked on the model as given.
pub fn solve_relaxation(model: &Model, options: &Options) -> Result<Outcome, Error> {
    model.validate()?;
    if options.cutoff.is_some_and(f64::is_nan) {
        return Err(Error::InvalidOption("the cutoff is NaN".to_owned()));
    }
    let (mut options, mut iterations) = (options.clone(), 0);
    for _ in 0..ATTEMPTS {
        let reduced = if options.presolve { solve_reduced(model, &options) } else { Reduced::default() };
        iterations += reduced.iterations;
        if reduced.basis.is_none() && options.stop.is_due() {
            return Ok(Outcome { iterations, bound: reduced.bound, ..Outcome::new(Status::Unknown) });
        }
        let mut simplex = Simplex::new(model, &options)?;
        if let Some(basis) = &reduced.basis {
            simplex.set_basis(basis);
        }
        let status = simplex.solve(LpLimits { cutoff: options.cutoff, ..LpLimits::default() });
        iterations += simplex.iterations();
        if let Some(outcome) = checked_outcome(model, &options, &simplex, status) {
            return Ok(Outcome { iterations, ..outcome });
        }
        (options.presolve, options.intervals, options.sifting) = (false, false, false);
        options.seed = options.seed.wrapping_add(1);
    }
    Err(Error::Numerical("the simplex method found no answer that passes the final check".to_owned()))
}

/// What the reduced model says about the model as given.
#[derive(Default)]
struct Reduced {
    basis: Option<Basis>,
    bound: Option<f64>,
    iterations: u64,
}

/// Seeks the optimal basis by way of presolve. Infeasibility and unboundedness are left to the model as
/// given, since only there do they come with a ray.
fn solve_reduced(model: &Model, options: &Options) -> Reduced {
    let Presolved::Reduced(reduced, postsolve) = presolve(model, Scope::Lp, options) else {
        return Reduced::default();
    };
    let Ok(mut simplex) = Simplex::new(&reduced, options) else { return Reduced::default() };
    let basis = (simplex.solve(LpLimits::default()) == LpStatus::Optimal).then(|| {
        let solution = Solution {
            values: simplex.values().to_vec(),
            duals: simplex.duals().to_vec(),
            basis: simplex.basis(),
        };
        options.profiler.time(Kernel::Presolve, || postsolve.restore_solution(&reduced, &solution).basis)
    });
    let bound = Some(simplex.proven_bound()).filter(|bound| bound.is_finite());
    Reduced { basis, bound, iterations: simplex.iterations() }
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
