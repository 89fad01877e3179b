//! Knapsacks from single rows, and from paths of rows that cancel continuous columns (Marchand and Wolsey 2001).

use super::knapsack::Rounder;
use super::view::View;
use crate::tolerance::FEASIBILITY;

const LONGEST_PATH: usize = 6;
/// A row joins a path only with a multiplier between this and its inverse.
const LEAST_MULTIPLIER: f64 = 1e-4;

pub(super) fn separate(rounder: &mut Rounder<'_>) {
    let (view, began) = (rounder.view, rounder.work);
    let is_tight = |row: usize| view.row_placement(row).distance() <= FEASIBILITY;
    let rows = 0..view.problem.rows.len();
    let is_knapsack = |row: &usize| !view.structure.is_packing[*row] && view.terms(*row).len() > 1;
    let ordered = rows.clone().filter(|&row| is_tight(row)).chain(rows.filter(|&row| !is_tight(row)));
    let mut path = Vec::new();
    for first in ordered.filter(is_knapsack) {
        if !rounder.has_budget(began) {
            break;
        }
        let placement = view.row_placement(first);
        let sign = if placement.distances[1] <= placement.distances[0] { 1.0 } else { -1.0 };
        rounder.clear();
        path.clear();
        let mut next = Some((first, sign));
        while let Some((row, multiplier)) = next {
            rounder.add_row(row, multiplier);
            path.push(row);
            rounder.round_and_cover(1.0);
            if placement.is_fixed || path.len() > 1 {
                rounder.round_and_cover(-1.0);
            }
            if path.len() == LONGEST_PATH || !is_tight(first) {
                break;
            }
            next = next_row(view, rounder.sum.entries(), &path);
        }
    }
}

/// A tight row, with its multiplier, that cancels the continuous column farthest from its bounds.
fn next_row(
    view: &View<'_>,
    sum: impl Iterator<Item = (usize, f64)>,
    path: &[usize],
) -> Option<(usize, f64)> {
    let (mut best, mut farthest) = (None, FEASIBILITY);
    for (column, coefficient) in sum.filter(|entry| entry.0 < view.column_count()) {
        let placement = &view.placements[column];
        if placement.is_integer || placement.distance() <= farthest {
            continue;
        }
        let entries = view.problem.model.columns[column].entries.iter();
        let usable =
            entries.map(|&(row, value)| (row.index(), -coefficient / value)).filter(|(row, multiplier)| {
                view.row_placement(*row).distance() <= FEASIBILITY
                    && !path.contains(row)
                    && (LEAST_MULTIPLIER..1.0 / LEAST_MULTIPLIER).contains(&multiplier.abs())
            });
        if let Some(row) =
            usable.min_by_key(|&(row, _)| (!view.row_placement(row).is_fixed, view.terms(row).len()))
        {
            (best, farthest) = (Some(row), placement.distance());
        }
    }
    best
}
