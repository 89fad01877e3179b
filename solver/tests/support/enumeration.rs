//! The answer to a small MIP, by trying every value of its integer columns.

use ovenbird_solver::{Column, Model, Options, solve_relaxation};

use super::checks::{Answer, TOLERANCE, sign};

/// An answer, with its point if it is optimal.
type Found = (Answer, Vec<f64>);

/// Where continuous columns remain, an LP without presolve decides.
pub(crate) fn enumerate(model: &Model) -> Found {
    // Presolve may call a continuous column integer. If it is, the LP finds it so.
    let is_narrow = |column| model.bounds(column).1 - model.bounds(column).0 < 50.0;
    let integers: Vec<Column> =
        model.columns().filter(|&column| model.is_integer(column) && is_narrow(column)).collect();
    let mut best = (Answer::Infeasible, Vec::new());
    descend(&mut model.clone(), &integers, &mut best);
    best
}

fn descend(model: &mut Model, integers: &[Column], best: &mut Found) {
    if best.0 == Answer::Unbounded || has_hopeless_row(model) {
        return;
    }
    let Some((&column, rest)) = integers.split_first() else {
        let found = solve_leaf(model);
        match (found.0, best.0) {
            (Answer::Optimal(new), Answer::Optimal(old)) if sign(model) * (new - old) >= 0.0 => {}
            (Answer::Infeasible, _) => {}
            _ => *best = found,
        }
        return;
    };
    let (lower, upper) = model.bounds(column);
    for value in lower.ceil() as i64..=upper.floor() as i64 {
        model.set_bounds(column, value as f64, value as f64);
        descend(model, rest, best);
    }
    model.set_bounds(column, lower, upper);
}

fn solve_leaf(model: &Model) -> Found {
    let point: Vec<f64> = model.columns().map(|column| model.bounds(column).0).collect();
    if model.columns().all(|column| model.bounds(column).1 == point[column.index()]) {
        return (Answer::Optimal(model.objective_at(&point)), point);
    }
    let mut options = Options::default();
    (options.presolve, options.sifting) = (false, false);
    let outcome = solve_relaxation(model, &options).expect("the LP is solved");
    (Answer::of(&outcome).expect("the LP has no limit"), outcome.point.unwrap_or_default())
}

fn has_hopeless_row(model: &Model) -> bool {
    let mut ranges = vec![(0.0, 0.0); model.rows().len()];
    for column in model.columns() {
        let (lower, upper) = model.bounds(column);
        for (row, value) in model.entries(column) {
            let (least, most) = &mut ranges[row.index()];
            *least += (value * lower).min(value * upper);
            *most += (value * lower).max(value * upper);
        }
    }
    let sides = model.rows().map(|row| model.row_bounds(row));
    sides
        .zip(ranges)
        .any(|((lower, upper), (least, most))| least > upper + TOLERANCE || most < lower - TOLERANCE)
}
