//! Checks of the proofs that an LP is infeasible or unbounded.

use ovenbird::solver::Model;

use crate::support::checks::{activities, all_bounds, prices, sign};
use crate::support::{Check, require};

/// Entries below this share of a ray's largest are round-off.
const NOISE: f64 = 1e-9;

fn scaled(ray: Option<&[f64]>) -> Result<Vec<f64>, String> {
    let ray = ray.ok_or("there is no ray")?;
    let largest = ray.iter().fold(f64::MIN_POSITIVE, |largest, entry| largest.max(entry.abs()));
    Ok(ray.iter().map(|entry| entry / largest).collect())
}

/// The rows, combined by the ray, ask for more than the columns' bounds can give.
pub(crate) fn proves_infeasible(model: &Model, ray: Option<&[f64]>) -> Check {
    let ray = scaled(ray)?;
    let weights = prices(model, &ray).into_iter().map(|price| -price).chain(ray.iter().copied());
    let least =
        |(weight, (lower, upper)): (f64, (f64, f64))| weight * if weight > 0.0 { lower } else { upper };
    let shortfall: f64 = weights.zip(all_bounds(model)).filter(|pair| pair.0.abs() > NOISE).map(least).sum();
    require(shortfall > NOISE, || format!("the dual ray {ray:?} leaves a shortfall of {shortfall}"))
}

/// The ray improves the objective, and heads for no finite bound.
pub(crate) fn proves_unbounded(model: &Model, ray: Option<&[f64]>) -> Check {
    let ray = scaled(ray)?;
    let is_open = |(step, (lower, upper)): (f64, (f64, f64))| {
        step.abs() <= NOISE || if step > 0.0 { upper } else { lower }.is_infinite()
    };
    let is_feasible = ray.iter().copied().chain(activities(model, &ray)).zip(all_bounds(model)).all(is_open);
    let slope: f64 = model.columns().zip(&ray).map(|(column, step)| model.cost(column) * step).sum();
    require(is_feasible && sign(model) * slope < -NOISE, || format!("{ray:?} is no ray of improvement"))
}
