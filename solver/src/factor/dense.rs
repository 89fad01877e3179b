//! Elimination of the last, dense part of a basis, with partial pivoting.

use super::pivots::Pivots;
use super::{NOISE, SMALLEST_PIVOT};

/// Eliminates the open columns from left to right, each with all the pivots before it.
pub(super) fn eliminate(columns: &[Vec<(u32, f64)>], pivots: &mut Pivots) {
    let mut rows: Vec<usize> = pivots.open_rows().collect();
    let mut places: Vec<usize> = pivots.open_places().collect();
    places.sort_by_key(|&place| columns[place].len());
    let height = rows.len();
    let mut line_of_row = vec![0; pivots.slot_of_row.len()];
    rows.iter().enumerate().for_each(|(line, &row)| line_of_row[row] = line);
    let mut matrix: Vec<f64> = Vec::with_capacity(height * height);
    let (mut taken, mut column) = (Vec::new(), vec![0.0; height]);
    for place in places {
        column.fill(0.0);
        columns[place].iter().for_each(|&(row, value)| column[line_of_row[row as usize]] = value);
        pivots.work += forward_substitute(&matrix, &mut column) / 3;
        let step = taken.len();
        let Some(best) = (step..height).max_by(|&a, &b| column[a].abs().total_cmp(&column[b].abs())) else {
            break;
        };
        let pivot = column[best];
        if pivot.abs() <= SMALLEST_PIVOT {
            continue;
        }
        matrix.extend_from_slice(&column);
        matrix.chunks_exact_mut(height).for_each(|done| done.swap(step, best));
        matrix[step * height + step + 1..].iter_mut().for_each(|value| *value /= pivot);
        rows.swap(step, best);
        (line_of_row[rows[step]], line_of_row[rows[best]]) = (step, best);
        taken.push(place);
    }
    for (step, &place) in taken.iter().enumerate() {
        let column = &matrix[step * height..][..height];
        pivots.record(rows[step], place, column[step]);
        for line in (step + 1..height).filter(|&line| column[line].abs() > NOISE) {
            pivots.multipliers.push(rows[line], column[line]);
        }
        for later in (step + 1..taken.len()).filter(|later| matrix[later * height + step].abs() > NOISE) {
            pivots.pivot_rows.push(taken[later], matrix[later * height + step]);
        }
        pivots.multipliers.end_line();
        pivots.pivot_rows.end_line();
    }
}

/// Applies the multipliers below the diagonal of `matrix` to a column. Returns the number of products.
fn forward_substitute(matrix: &[f64], column: &mut [f64]) -> u64 {
    let mut products = 0;
    for (step, multipliers) in matrix.chunks_exact(column.len()).enumerate() {
        let factor = column[step];
        if factor.abs() > NOISE {
            let rest = &mut column[step + 1..];
            rest.iter_mut()
                .zip(&multipliers[step + 1..])
                .for_each(|(value, multiplier)| *value -= factor * multiplier);
            products += rest.len() as u64;
        }
    }
    products
}
