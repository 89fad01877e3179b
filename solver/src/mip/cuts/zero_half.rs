//! {0, ½} cuts, by Gaussian elimination modulo 2 (Koster, Zymolka and Kutschka 2009).

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::knapsack::Rounder;
use super::view::View;
use crate::tolerance::FEASIBILITY;

/// A sum of rows yields a cut if its slacks and the distances of its odd columns add up to less than 1.
const LARGEST_LOSS: f64 = 0.9;
const MOST_ROWS: usize = 2000;
const MOST_CUTS: usize = 100;

/// A sum of whole rows, modulo 2, with every variable measured from its nearer bound.
#[derive(Clone)]
struct Parity {
    /// By place among the columns that are off their bounds.
    odd_columns: FixedBitSet,
    /// By place among the usable rows.
    members: FixedBitSet,
    is_odd: bool,
    slack: f64,
}

fn is_odd(whole: f64) -> bool {
    whole as i64 & 1 == 1
}

fn nearer_bound(view: &View<'_>, variable: usize) -> f64 {
    let placement = &view.placements[variable];
    placement.variable_bounds[usize::from(placement.distances[1] < placement.distances[0])].constant
}

pub(super) fn separate(rounder: &mut Rounder<'_>) {
    let (view, began) = (rounder.view, rounder.work);
    let distance = |column: usize| view.placements[column].distance();
    let is_loose = |column: &usize| view.placements[*column].is_integer && distance(*column) > FEASIBILITY;
    let mut columns: Vec<usize> = (0..view.column_count()).filter(is_loose).collect();
    columns.sort_by(|&a, &b| distance(b).total_cmp(&distance(a)));
    let is_usable = |row: &usize| {
        let placement = view.row_placement(*row);
        placement.is_integer
            && placement.distance() < LARGEST_LOSS
            && view.terms(*row).iter().any(|term| is_loose(&term.0.index()))
    };
    let rows: Vec<usize> = (0..view.row_count()).filter(is_usable).take(MOST_ROWS).collect();
    rounder.work += rows.iter().map(|&row| 4 * view.terms(row).len() as u64).sum::<u64>();
    let mut sums = parities(view, &rows, &columns);
    let mut is_pivot = vec![false; sums.len()];
    for place in 0..columns.len() {
        let holders = (0..sums.len()).filter(|&sum| !is_pivot[sum] && sums[sum].odd_columns.contains(place));
        let Some(pivot) = holders.min_by(|&a, &b| sums[a].slack.total_cmp(&sums[b].slack)) else { continue };
        is_pivot[pivot] = true;
        let added = sums[pivot].clone();
        rounder.work += 2 * sums.len() as u64;
        if added.slack >= distance(columns[place]) {
            continue;
        }
        for (_, sum) in sums
            .iter_mut()
            .enumerate()
            .filter(|(index, sum)| *index != pivot && sum.odd_columns.contains(place))
        {
            sum.odd_columns.symmetric_difference_with(&added.odd_columns);
            sum.members.symmetric_difference_with(&added.members);
            sum.is_odd ^= added.is_odd;
            sum.slack += added.slack;
            rounder.work += 4 + (columns.len() + rows.len()) as u64 / 64;
        }
        if !rounder.has_budget(began) {
            break;
        }
    }
    let loss = |sum: &Parity| {
        let slack: f64 = sum.members.ones().map(|place| view.row_placement(rows[place]).distance()).sum();
        slack + sum.odd_columns.ones().map(|place| distance(columns[place])).sum::<f64>()
    };
    let mut promising: Vec<&Parity> =
        sums.iter().filter(|sum| sum.is_odd && loss(sum) < LARGEST_LOSS).collect();
    promising.sort_by_cached_key(|sum| sum.members.count_ones(..));
    let (mut seen, began) = (FxHashSet::default(), rounder.work);
    for sum in promising.into_iter().filter(|sum| seen.insert(&sum.members)).take(MOST_CUTS) {
        if !rounder.has_budget(began) {
            break;
        }
        rounder.clear();
        for row in sum.members.ones().map(|place| rows[place]) {
            let [below, above] = view.row_placement(row).distances;
            rounder.add_row(row, if above <= below { 0.5 } else { -0.5 });
        }
        rounder.round();
    }
}

fn parities(view: &View<'_>, rows: &[usize], columns: &[usize]) -> Vec<Parity> {
    let mut places = vec![None; view.column_count()];
    columns.iter().enumerate().for_each(|(place, &column)| places[column] = Some(place));
    let parity = |(member, &row): (usize, &usize)| {
        let mut sum = Parity {
            odd_columns: FixedBitSet::with_capacity(columns.len()),
            members: FixedBitSet::with_capacity(rows.len()),
            is_odd: is_odd(nearer_bound(view, view.column_count() + row)),
            slack: view.row_placement(row).distance(),
        };
        sum.members.insert(member);
        for &(column, _) in view.terms(row).iter().filter(|term| is_odd(term.1)) {
            sum.is_odd ^= is_odd(nearer_bound(view, column.index()));
            sum.odd_columns.extend(places[column.index()]);
        }
        sum
    };
    rows.iter().enumerate().map(parity).collect()
}
