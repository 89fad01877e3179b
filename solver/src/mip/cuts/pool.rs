//! The cuts and lazy rows that are not in the LP, and the choice of those that enter it.

use std::sync::Arc;

use super::Cut;
use super::cut::LEAST_EFFICACY;
use crate::Constraint;
use crate::mip::problem::Problem;

/// A cut is forgotten after it has been passed over this often.
const OLDEST: u32 = 6;
/// Cuts whose normals have a larger cosine than this do much the same.
const MOST_PARALLEL: f64 = 0.7;
/// A cut scores its efficacy, divided by its length to this power.
const LENGTH_EXPONENT: f64 = 0.25;
/// A cut must score this share of the best one's score.
const LEAST_SCORE_SHARE: f64 = 0.02;
/// A round adds at most this many cuts, with this many terms and this share of the model's nonzeros.
const MOST_CUTS: usize = 300;
const BASE_NONZEROS: usize = 1000;
const NONZERO_SHARE: f64 = 0.3;
/// A round in the tree adds this many times fewer terms.
const TREE_DIVISOR: usize = 4;

#[derive(Clone, Debug, Default)]
pub(in crate::mip) struct Pool {
    /// Each with its age.
    cuts: Vec<(Arc<Cut>, u32)>,
    lazy_rows: Vec<Arc<Cut>>,
    pub(in crate::mip) work: u64,
}

impl Pool {
    pub(in crate::mip) fn extend(&mut self, cuts: Vec<Arc<Cut>>) {
        for cut in cuts {
            if cut.is_lazy { self.lazy_rows.push(cut) } else { self.cuts.push((cut, 0)) }
        }
    }

    /// Takes out the lazy rows that are needed again.
    pub(in crate::mip) fn take_lazy(&mut self, is_needed: impl Fn(&Constraint) -> bool) -> Vec<Constraint> {
        let mut needed: Vec<_> = self.lazy_rows.extract_if(.., |cut| is_needed(&cut.row)).collect();
        // A row that came back with a node's basis has been retired more than once.
        needed.sort_by(|a, b| a.row.terms.partial_cmp(&b.row.terms).unwrap_or(std::cmp::Ordering::Equal));
        needed.dedup_by(|a, b| {
            (&a.row.terms, a.row.lower, a.row.upper) == (&b.row.terms, b.row.lower, b.row.upper)
        });
        needed.into_iter().map(|cut| cut.row.clone()).collect()
    }

    /// Takes out deep, sparse cuts that point in different directions, and ages the rest.
    pub(in crate::mip) fn select(
        &mut self,
        point: &[f64],
        problem: &Problem,
        is_root: bool,
    ) -> Vec<Arc<Cut>> {
        let mut ranked = Vec::new();
        for (index, (cut, age)) in self.cuts.iter_mut().enumerate() {
            *age += 1;
            self.work += cut.row.terms.len() as u64;
            let efficacy = cut.efficacy(point);
            if efficacy > LEAST_EFFICACY {
                ranked.push((efficacy / (cut.row.terms.len() as f64).powf(LENGTH_EXPONENT), index));
            }
        }
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let least_score = ranked.first().map_or(0.0, |best| LEAST_SCORE_SHARE * best.0);
        let mut room = BASE_NONZEROS + (NONZERO_SHARE * problem.nonzeros as f64) as usize;
        room /= if is_root { 1 } else { TREE_DIVISOR };
        // By column: the chosen cuts that hold it, with its part in their unit normals.
        let mut holders = vec![Vec::new(); if ranked.is_empty() { 0 } else { point.len() }];
        let (mut chosen, mut cosines) = (Vec::new(), Vec::<f64>::new());
        for (_, index) in ranked.into_iter().take_while(|entry| entry.0 >= least_score) {
            let (cut, age) = &mut self.cuts[index];
            if cut.row.terms.len() > room || chosen.len() == MOST_CUTS {
                continue;
            }
            cosines.fill(0.0);
            for &(column, value) in &cut.row.terms {
                let others: &[(usize, f64)] = &holders[column.index()];
                others.iter().for_each(|&(other, part)| cosines[other] += part * value);
                self.work += 1 + others.len() as u64;
            }
            if cosines.iter().all(|&product| product <= MOST_PARALLEL * cut.norm) {
                cut.row.terms.iter().for_each(|&(column, value)| {
                    holders[column.index()].push((chosen.len(), value / cut.norm))
                });
                room -= cut.row.terms.len();
                chosen.push(Arc::clone(cut));
                cosines.push(0.0);
                *age = OLDEST;
            }
        }
        self.cuts.retain(|entry| entry.1 < OLDEST);
        chosen
    }
}
