//! Random rounding of an LP solution, one family at a time (appendix A).

use ovenbird_solver::{Status, solve_relaxation};
use rand::Rng;

use super::dual_bound::DualBound;
use super::local_search::offer_fallback;
use super::ordered_batch::{OrderedBatches, Variant};
use super::shop::{Shop, Span};
use crate::Error;
use crate::run::{Random, Run};

/// A share below this is the LP's noise.
const NEGLIGIBLE_SHARE: f64 = 1e-9;

/// For each family, ways to cut it into spans, each with its probability.
pub(super) struct Decomposition(pub(super) Vec<Vec<(Vec<Span>, f64)>>);

impl Decomposition {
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

/// A solved ordered-batch LP.
pub(super) struct Relaxed {
    /// Its optimum in steps.
    pub(super) value: f64,
    /// The whole number of steps that its duals prove.
    bound: i64,
    pub(super) decomposition: Decomposition,
}

pub(super) fn relax(run: &Run<'_>, shop: &Shop, variant: Variant) -> Result<Relaxed, Error> {
    let (batches, mut model) = OrderedBatches::build(run, shop.clone(), variant)?;
    let outcome = solve_relaxation(&model, &run.engine_options())?;
    match (outcome.status, outcome.value, outcome.point, outcome.duals) {
        (Status::Optimal, Some(value), Some(point), Some(duals)) => {
            model.set_bounds(batches.lateness(), -shop.magnitude(), shop.magnitude());
            let bound = DualBound::new(&model, &duals).value().max(i64::MIN.into()) as i64;
            Ok(Relaxed { value, bound, decomposition: Decomposition::new(shop, &batches.spans, &point) })
        }
        (Status::Unknown | Status::Feasible, ..) => Err(Error::Stopped),
        (status, ..) => Err(Error::Internal(format!("the engine calls the ordered-batch LP {status:?}"))),
    }
}

pub(super) fn random_rounding(run: &Run<'_>) -> Result<(), Error> {
    let shop = Shop::of(run);
    offer_fallback(run, &shop)?;
    let Relaxed { bound, decomposition, .. } = relax(run, &shop, Variant::Original)?;
    shop.raise_bound(run, bound);
    shop.offer(run, &decomposition.draw(&shop, &mut run.random(0)))
}

/// Algorithm A.5, with the length of a piece rounded up so that no task is lost.
pub(super) fn split_families(shop: &Shop) -> Shop {
    let most = (shop.tasks.len() as f64).cbrt();
    shop.split(|tasks| tasks.div_ceil((tasks as f64 / most).ceil() as usize))
}

/// Algorithm A.4. The split instance has more setups, so its LP is no bound.
pub(super) fn split_rounding(run: &Run<'_>) -> Result<(), Error> {
    let shop = Shop::of(run);
    offer_fallback(run, &shop)?;
    let split = split_families(&shop);
    let Relaxed { decomposition, .. } = relax(run, &split, Variant::Simplified)?;
    shop.offer(run, &shop.plan_like(decomposition.draw(&split, &mut run.random(0))))
}
