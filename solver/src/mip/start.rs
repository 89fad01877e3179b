//! Making a feasible point of a guess.

use crate::{Model, Options, solve};

/// The search for the values that a guess leaves open ends after this many nodes.
const NODE_LIMIT: u64 = 200;

/// The guess if it is feasible, or else a point with the same integers, rounded. A NaN leaves its column open.
pub fn complete_start(model: &Model, guess: &[f64], options: &Options) -> Option<Vec<f64>> {
    if model.is_feasible(guess) {
        return Some(guess.to_vec());
    }
    let mut fixed = model.clone();
    let given =
        model.columns().zip(guess).filter(|&(column, value)| model.is_integer(column) && !value.is_nan());
    for (column, value) in given {
        let ((lower, upper), value) = (model.bounds(column), value.round());
        fixed.set_bounds(column, value.max(lower), value.min(upper));
    }
    let options = Options { cutoff: None, node_limit: Some(NODE_LIMIT), ..options.clone() };
    solve(&fixed, &options).ok()?.point.filter(|point| model.is_feasible(point))
}
