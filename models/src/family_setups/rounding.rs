//! Random rounding of an LP solution, one family at a time (appendix A).

use ovenbird_solver::{Status, solve_relaxation};
use rand::Rng;

use super::local_search::offer_anything;
use super::ordered_batch::{OrderedBatches, Variant};
use super::shop::{Shop, Span};
use crate::Error;
use crate::formulation::whole_bound;
use crate::run::{Random, Run};

/// A share below this is the LP's noise.
const NEGLIGIBLE_SHARE: f64 = 1e-9;

/// For each family, ways to cut it into spans, each with its probability.
pub(super) struct Cover(pub(super) Vec<Vec<(Vec<Span>, f64)>>);

impl Cover {
    /// Algorithm A.1, for every family.
    pub(super) fn new(shop: &Shop, spans: &[Span], shares: &[f64]) -> Self {
        let mut supports = vec![Vec::new(); shop.families.len()];
        for (span, &share) in spans.iter().zip(shares).filter(|&(_, &share)| share > NEGLIGIBLE_SHARE) {
            supports[span.family].push((*span, share));
        }
        let decompose = |mut support: Vec<(Span, f64)>| {
            let mut ways = Vec::new();
            while let Some(&(seed, least)) = support.iter().min_by(|a, b| a.1.total_cmp(&b.1)) {
                // Only noise can leave a span that does not extend to a whole family.
                let way = extend(shop, seed, &support);
                let spent = way.as_deref().unwrap_or(std::slice::from_ref(&seed));
                support
                    .iter_mut()
                    .filter(|(span, _)| spent.contains(span))
                    .for_each(|(_, share)| *share -= least);
                support.retain(|&(_, share)| share > NEGLIGIBLE_SHARE);
                ways.extend(way.map(|way| (way, least)));
            }
            ways
        };
        Self(supports.into_iter().map(decompose).collect())
    }

    /// Algorithm A.3: one way for each family, drawn independently.
    pub(super) fn draw(&self, shop: &Shop, random: &mut Random) -> Vec<Span> {
        let mut spans = Vec::new();
        for ways in &self.0 {
            let mut left = random.random::<f64>();
            let drawn = ways.iter().find(|(_, probability)| {
                left -= probability;
                left < 0.0
            });
            spans.extend(drawn.or(ways.last()).into_iter().flat_map(|(way, _)| way));
        }
        shop.plan_like(spans)
    }
}

/// Algorithm A.2: adds spans of the support after and before `seed` until they hold its whole family.
fn extend(shop: &Shop, seed: Span, support: &[(Span, f64)]) -> Option<Vec<Span>> {
    let tasks = &shop.families[seed.family].tasks;
    let (mut way, mut first, mut end) = (vec![seed], seed.first, seed.end);
    while (first..end) != *tasks {
        let &(next, _) = support.iter().find(|(span, _)| span.first == end || span.end == first)?;
        (first, end) = (first.min(next.first), end.max(next.end));
        way.push(next);
    }
    Some(way)
}

/// The LP's optimum in steps, and the cover of its solution.
pub(super) fn relax(run: &Run<'_>, shop: &Shop, variant: Variant) -> Result<(f64, Cover), Error> {
    let (batches, model) = OrderedBatches::build(run, shop.clone(), variant)?;
    let outcome = solve_relaxation(&model, &run.engine_options())?;
    match (outcome.status, outcome.value, outcome.point) {
        (Status::Optimal, Some(value), Some(point)) => Ok((value, Cover::new(shop, &batches.spans, &point))),
        (Status::Unknown | Status::Feasible, ..) => Err(Error::Stopped),
        (status, ..) => Err(Error::Internal(format!("the engine calls the ordered-batch LP {status:?}"))),
    }
}

pub(super) fn random_rounding(run: &Run<'_>) -> Result<(), Error> {
    let shop = Shop::new(run.instance);
    offer_anything(run, &shop)?;
    let (value, cover) = relax(run, &shop, Variant::Original)?;
    run.raise_bound(whole_bound(value, shop.unit()));
    shop.offer(run, &cover.draw(&shop, &mut run.random(0)))
}

/// Algorithm A.5, with the length of a piece rounded up so that no task is lost.
pub(super) fn split_families(shop: &Shop) -> Shop {
    let most = (shop.tasks.len() as f64).cbrt();
    shop.split(|tasks| tasks.div_ceil((tasks as f64 / most).ceil() as usize))
}

/// Algorithm A.4. The split instance has more setups, so its LP is no bound.
pub(super) fn split_rounding(run: &Run<'_>) -> Result<(), Error> {
    let shop = Shop::new(run.instance);
    offer_anything(run, &shop)?;
    let split = split_families(&shop);
    let (_, cover) = relax(run, &split, Variant::Simplified)?;
    shop.offer(run, &shop.plan_like(cover.draw(&split, &mut run.random(0))))
}
