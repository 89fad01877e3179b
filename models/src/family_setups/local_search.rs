//! Schedules without an LP: a quick start, and annealing over where the setups fall.

use rand::Rng;

use super::prices::Prices;
use super::shop::{Shop, Span, lateness};
use crate::Error;
use crate::run::{Random, Run};

/// The share of the plan's price in the energy. It steers where the maximum lateness is flat.
const PRICE_SHARE: f64 = 0.5;
/// The first temperature, as a share of a mean task with its setup.
const HEAT: f64 = 0.1;
const WORK_BETWEEN_STOP_CHECKS: u64 = 1 << 18;

/// Offers the plan with one setup a family, and the ordered-job bound.
pub(super) fn offer_anything(run: &Run<'_>, shop: &Shop) -> Result<(), Error> {
    shop.offer(run, &shop.plan(|_, _| false))?;
    shop.raise_bound(run, shop.ordered_job_bound());
    Ok(())
}

/// Offers the best of the plans that set a family up again once a span would work too far ahead.
pub(super) fn offer_start(run: &Run<'_>, shop: &Shop) -> Result<(), Error> {
    offer_anything(run, shop)?;
    // As in the economic order quantity, the reach grows with the root of the setup.
    let plan_for = |reach: f64| {
        shop.plan(|first, task| {
            let span = shop.span(first, task + 1);
            (shop.tasks[task].due - span.due) as f64
                > reach * (shop.families[span.family].setup as f64).sqrt()
        })
    };
    let mean_task = shop.horizon() as f64 / shop.tasks.len() as f64;
    let reaches = (0..24).map(|power| mean_task.sqrt() * 1.5_f64.powi(power - 2));
    let plans = reaches.take_while(|_| !run.is_done()).map(plan_for);
    plans.min_by_key(|plan| lateness(plan)).map_or(Ok(()), |plan| shop.offer(run, &plan))
}

/// Cools from `plan` over about `budget` spans visited, and offers the best plan met.
pub(super) fn anneal(
    run: &Run<'_>,
    shop: &Shop,
    prices: &Prices,
    mut plan: Vec<Span>,
    budget: u64,
    random: &mut Random,
) -> Result<(), Error> {
    let heat = HEAT * shop.horizon() as f64 / shop.tasks.len() as f64;
    let mut current = lateness(&plan);
    let (mut best, mut trial) = ((current, plan.clone()), Vec::new());
    let (mut work, mut next_check) = (0, 0);
    while work < budget {
        if work >= next_check {
            if run.is_done() {
                break;
            }
            next_check = work + WORK_BETWEEN_STOP_CHECKS;
        }
        work += plan.len() as u64 + 16;
        let Some(Change { old, new }) = Change::draw(shop, &plan, random) else { continue };
        trial.clone_from(&plan);
        let mut rise = 0.0;
        for span in old.iter().flatten() {
            trial.remove(trial.partition_point(|other| other < span));
            rise -= PRICE_SHARE * prices.of(span);
        }
        for span in new.iter().flatten() {
            trial.insert(trial.partition_point(|other| other < span), *span);
            rise += PRICE_SHARE * prices.of(span);
        }
        let value = lateness(&trial);
        if value < best.0 {
            best = (value, trial.clone());
        }
        rise += (1.0 - PRICE_SHARE) * (value - current) as f64;
        let temperature = heat * (1.0 - work as f64 / budget as f64);
        if rise <= 0.0 || rise < -temperature * random.random::<f64>().ln() {
            std::mem::swap(&mut plan, &mut trial);
            current = value;
        }
    }
    shop.offer(run, &best.1)
}

/// A setup added, dropped or moved.
struct Change {
    old: [Option<Span>; 2],
    new: [Option<Span>; 2],
}

impl Change {
    fn draw(shop: &Shop, plan: &[Span], random: &mut Random) -> Option<Self> {
        let place = random.random_range(0..plan.len());
        let span = plan[place];
        let splits = random.random_ratio(1, 3);
        let before = match splits || shop.leads(span.first) {
            true => None,
            false => plan[..place].iter().rev().find(|other| other.end == span.first).copied(),
        };
        let (first, old) = (before.map_or(span.first, |before| before.first), [before, Some(span)]);
        let cut = random.random_range(first..span.end);
        if cut == span.first || cut == first {
            return before.map(|_| Self { old, new: [Some(shop.span(first, span.end)), None] });
        }
        Some(Self { old, new: [Some(shop.span(first, cut)), Some(shop.span(cut, span.end))] })
    }
}
