//! Finding rows, or columns, that are multiples of each other.

use crate::presolve::lines::hash;
use crate::presolve::matrix::Term;
use crate::presolve::numerics::is_same;

/// Lines further apart in scale than this stay apart, since a tolerance means something else to each.
const LARGEST_RATIO: f64 = 1e6;

/// Groups of two or more lines, each with its ratio to the first of its group.
///
/// `terms` gives a line's terms, whose indices lie below `crossing`.
pub(super) fn groups<Terms: Iterator<Item = Term> + Clone>(
    lines: impl Iterator<Item = usize>,
    crossing: usize,
    terms: impl Fn(usize) -> Terms,
) -> Vec<Vec<Term>> {
    let fingerprint = |line: usize| {
        let terms = terms(line);
        let lead = terms.clone().min_by_key(|term| term.0)?.1;
        // Single precision hides the round-off in the ratios.
        let hash = |(index, value): Term| {
            hash(hash((index as u64) << 32 | u64::from(((value / lead) as f32).to_bits())))
        };
        Some((terms.map(hash).fold(0, u64::wrapping_add), line, lead))
    };
    let mut prints: Vec<(u64, usize, f64)> = lines.filter_map(fingerprint).collect();
    prints.sort_unstable_by_key(|&(hash, line, _)| (hash, line));
    let mut spread = vec![0.0; crossing];
    let confirm = |alike: &[(u64, usize, f64)]| {
        let (_, first, first_lead) = alike[0];
        let length = terms(first).inspect(|&(index, value)| spread[index] = value).count();
        let is_multiple = |&(line, ratio): &Term| {
            (1.0 / LARGEST_RATIO..=LARGEST_RATIO).contains(&ratio.abs())
                && terms(line).count() == length
                && terms(line).all(|(index, value)| is_same(value, ratio * spread[index]))
        };
        let ratios = alike.iter().map(|&(_, line, lead)| (line, lead / first_lead));
        let group: Vec<Term> = ratios.filter(is_multiple).collect();
        terms(first).for_each(|(index, _)| spread[index] = 0.0);
        (group.len() > 1).then_some(group)
    };
    prints
        .chunk_by(|first, second| first.0 == second.0)
        .filter(|alike| alike.len() > 1)
        .filter_map(confirm)
        .collect()
}
