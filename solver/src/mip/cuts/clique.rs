//! Clique cuts: of literals that exclude each other in pairs, at most one holds.

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Cut;
use super::implications::Implications;
use super::view::View;
use crate::Column;
use crate::mip::domain::Side;

/// A clique's values must add up to this.
const LEAST_WEIGHT: f64 = 1.02;
const MOST_LITERALS: usize = 2000;

/// Grows a clique greedily from each fractional literal. Returns the work.
pub(super) fn separate(
    view: &View<'_>,
    implications: &Implications,
    fractional: &[(usize, f64)],
    budget: u64,
    cuts: &mut Vec<Cut>,
) -> u64 {
    let binaries = fractional.iter().map(|entry| entry.0).filter(|&column| view.domain.is_binary(column));
    let mut literals: Vec<Side> =
        binaries.flat_map(|column| [Side::lower(column), Side::upper(column)]).collect();
    literals.sort_by(|&a, &b| view.height(b).total_cmp(&view.height(a)));
    literals.truncate(MOST_LITERALS);
    let mut places = vec![None; 2 * view.column_count()];
    literals.iter().enumerate().for_each(|(place, side)| places[side.index()] = Some(place));
    let mut neighbours = vec![FixedBitSet::with_capacity(literals.len()); literals.len()];
    let mut work = 0;
    for (place, &side) in literals.iter().enumerate() {
        for other in
            implications.conflicts(side).inspect(|_| work += 1).filter_map(|other| places[other.index()])
        {
            neighbours[place].insert(other);
            neighbours[other].insert(place);
        }
    }
    let (mut seen, mut votes) = (FxHashSet::default(), vec![0; places.len()]);
    let work_limit = work + budget;
    for seed in 0..literals.len() {
        let (mut clique, mut common) = (vec![literals[seed]], neighbours[seed].clone());
        while let Some(heaviest) = common.minimum() {
            clique.push(literals[heaviest]);
            common.intersect_with(&neighbours[heaviest]);
        }
        clique.sort_unstable();
        let weight: f64 = clique.iter().map(|&side| view.height(side)).sum();
        if weight >= LEAST_WEIGHT && work < work_limit && seen.insert(clique.clone()) {
            work += extend(view, implications, &mut clique, &mut votes);
            let limit = 1.0 + clique.iter().map(|&side| view.domain.global_least(side)).sum::<f64>();
            let terms = clique.iter().map(|side| (Column::at(side.column()), side.sign())).collect();
            cuts.extend(Cut::new(view, terms, limit, usize::MAX));
        }
    }
    work
}

/// Adds literals that conflict with every member, and with each other because they share a packing row.
fn extend(view: &View<'_>, implications: &Implications, clique: &mut Vec<Side>, votes: &mut [usize]) -> u64 {
    let (mut common, mut work) = (Vec::new(), 0);
    for other in clique.iter().flat_map(|&member| implications.conflicts(member)) {
        votes[other.index()] += 1;
        work += 2;
        if votes[other.index()] == clique.len() && view.domain.is_binary(other.column()) {
            common.push(other);
        }
    }
    clique
        .iter()
        .flat_map(|&member| implications.conflicts(member))
        .for_each(|other| votes[other.index()] = 0);
    let packing_rows = |side: Side| {
        let entries = view.problem.model.columns[side.column()].entries.iter().map(|entry| entry.0.index());
        entries.filter(move |&row| side.sign() > 0.0 && view.structure.is_packing[row])
    };
    let mut counts = FxHashMap::default();
    common.iter().flat_map(|&side| packing_rows(side)).for_each(|row| *counts.entry(row).or_insert(0) += 1);
    match counts.into_iter().max_by_key(|&(row, count)| (count, row)) {
        Some((best, _)) => {
            clique.extend(common.iter().filter(|&&side| packing_rows(side).any(|row| row == best)))
        }
        None => clique.extend(common.first()),
    }
    work
}
