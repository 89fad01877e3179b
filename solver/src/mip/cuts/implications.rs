//! What follows from each value of a binary, found by probing, and the implied-bound cuts that it gives.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Cut;
use super::cut::LEAST_EFFICACY;
use super::view::{VariableBound, View};
use crate::mip::domain::{Bound, Domain, Reason, Side};
use crate::{Column, Stop};

/// Probing ends once this many implications are stored.
const MOST_STORED: usize = 2_000_000;

/// The bound that fixes a binary at the far end of a side. The side less its least value is then 1, else 0.
pub(super) fn literal(domain: &Domain<'_>, side: Side) -> Bound {
    Bound { side, value: domain.global_least(side) + 1.0 }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Implications {
    /// By literal: the bounds on binaries, and those on other columns.
    known: BTreeMap<Side, Arc<[Vec<Bound>; 2]>>,
    stored: usize,
}

impl Implications {
    /// Says whether a value was ruled out, or a bound follows from both.
    pub(super) fn probe(
        &mut self,
        domain: &mut Domain<'_>,
        fractional: &[(usize, f64)],
        budget: u64,
        stop: &Stop,
    ) -> Result<bool, Reason> {
        let (work_limit, mut is_tighter) = (domain.work + budget, false);
        for side in fractional.iter().flat_map(|&(column, _)| [Side::lower(column), Side::upper(column)]) {
            if !domain.is_binary(side.column()) || self.known.contains_key(&side) {
                continue;
            }
            if domain.work > work_limit || self.stored > MOST_STORED || stop.is_due() {
                break;
            }
            let (assumed, mark) = (literal(domain, side), domain.mark());
            let is_possible = domain.probe(assumed).is_ok();
            let lasting = domain.since(mark).skip(1).filter(|bound| domain.least(bound.side) == bound.value);
            let (on_binaries, on_others): (Vec<_>, Vec<_>) =
                lasting.partition(|bound| domain.is_binary(bound.side.column()));
            let facts = match self.known.get(&side.opposite()) {
                _ if !is_possible => vec![assumed.negated()],
                Some(other) => other[0].iter().copied().filter(|&bound| domain.holds(bound)).collect(),
                None => Vec::new(),
            };
            domain.backtrack(mark);
            if is_possible {
                self.stored += on_binaries.len() + on_others.len();
                self.known.insert(side, Arc::new([on_binaries, on_others]));
            }
            facts.into_iter().try_for_each(|fact| domain.impose(fact, Reason::Given))?;
            domain.propagate()?;
            is_tighter |= domain.mark() > mark;
            domain.commit();
        }
        Ok(is_tighter)
    }

    /// The literals that cannot hold together with this one.
    pub(super) fn conflicts(&self, side: Side) -> impl Iterator<Item = Side> + '_ {
        self.known.get(&side).into_iter().flat_map(|bounds| &bounds[0]).map(|bound| bound.side.opposite())
    }

    /// The variable bounds on other columns than binaries that follow from a literal.
    fn variable_bounds_from<'a>(
        &'a self,
        domain: &'a Domain<'_>,
        cause: Side,
    ) -> impl Iterator<Item = (Side, VariableBound)> + 'a {
        let bounds = self.known.get(&cause).filter(|_| domain.is_binary(cause.column()));
        bounds.into_iter().flat_map(|bounds| &bounds[1]).filter_map(move |bound| {
            let least = domain.global_least(bound.side);
            let rise = bound.value - least;
            let link = Some((cause.column(), rise * cause.sign()));
            let variable_bound = VariableBound { constant: least - rise * domain.global_least(cause), link };
            (rise > 0.0 && rise.is_finite()).then_some((bound.side, variable_bound))
        })
    }

    /// The variable bounds on continuous columns.
    pub(super) fn variable_bounds<'a>(
        &'a self,
        domain: &'a Domain<'_>,
    ) -> impl Iterator<Item = (Side, VariableBound)> + 'a {
        let all = self.known.keys().flat_map(|&cause| self.variable_bounds_from(domain, cause));
        all.filter(|(side, _)| !domain.is_integer(side.column()))
    }

    /// The variable bounds that the LP's solution breaks.
    pub(super) fn cuts(&self, view: &View<'_>, fractional: &[(usize, f64)]) -> Vec<Cut> {
        let causes = fractional.iter().flat_map(|&(column, _)| [Side::lower(column), Side::upper(column)]);
        let cut = |(side, variable_bound): (Side, VariableBound)| {
            let (column, slope) = variable_bound.link?;
            let excess = variable_bound.constant + slope * view.values[column] - side.at(view.values);
            let terms = [(Column::at(column), slope), (Column::at(side.column()), -side.sign())];
            (excess > LEAST_EFFICACY)
                .then(|| Cut::new(view, terms.to_vec(), -variable_bound.constant, terms.len()))?
        };
        causes.flat_map(|cause| self.variable_bounds_from(view.domain, cause)).filter_map(cut).collect()
    }
}
