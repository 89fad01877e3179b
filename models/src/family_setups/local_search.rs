//! Schedules without an LP: a quick start, and annealing over where the setups fall.

use rand::Rng;

use super::prices::Prices;
use super::shop::{Shop, Span, lateness};
use crate::Error;
use crate::run::{Random, Run};
use crate::search::annealing::{Cooling, Cycle, Neighbourhood};

/// The share of the plan's price in the energy. It steers where the maximum lateness is flat.
const PRICE_SHARE: f64 = 0.5;
/// The first temperature, as a share of a mean task with its setup.
const FIRST_TEMPERATURE: f64 = 0.1;
/// What a move costs, beside passing over the spans.
const WORK_PER_MOVE: u64 = 16;

/// Offers the plan with one setup a family, and the ordered-job bound.
pub(super) fn offer_fallback(run: &Run<'_>, shop: &Shop) -> Result<(), Error> {
    shop.offer(run, &shop.plan(|_, _| false))?;
    shop.raise_bound(run, shop.ordered_job_bound());
    Ok(())
}

/// Offers the best of the plans that set a family up again once a span would work too far ahead.
pub(super) fn offer_start(run: &Run<'_>, shop: &Shop) -> Result<(), Error> {
    offer_fallback(run, shop)?;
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
    plan: Vec<Span>,
    budget: u64,
    random: &mut Random,
) -> Result<(), Error> {
    let hot = FIRST_TEMPERATURE * shop.horizon() as f64 / shop.tasks.len() as f64;
    let lateness = lateness(&plan);
    let mut state = Annealing {
        shop,
        prices,
        best: (lateness, plan.clone()),
        plan,
        lateness,
        trial: Vec::new(),
        work: 0,
    };
    Cycle { cooling: Cooling::Linear { hot }, work: budget, meets_deadline: false }
        .run(&mut state, &run.stop, random)?;
    shop.offer(run, &state.best.1)
}

struct Annealing<'a> {
    shop: &'a Shop,
    prices: &'a Prices,
    plan: Vec<Span>,
    lateness: i64,
    trial: Vec<Span>,
    best: (i64, Vec<Span>),
    work: u64,
}

impl Neighbourhood for Annealing<'_> {
    fn step(&mut self, random: &mut Random, slack: f64) {
        self.work += self.plan.len() as u64 + WORK_PER_MOVE;
        let Some(Change { old, new }) = Change::draw(self.shop, &self.plan, random) else { return };
        let (trial, mut rise) = (&mut self.trial, 0.0);
        trial.clone_from(&self.plan);
        for span in old.iter().flatten() {
            trial.remove(trial.partition_point(|other| other < span));
            rise -= PRICE_SHARE * self.prices.of(span);
        }
        for span in new.iter().flatten() {
            trial.insert(trial.partition_point(|other| other < span), *span);
            rise += PRICE_SHARE * self.prices.of(span);
        }
        let value = lateness(trial);
        if value < self.best.0 {
            self.best = (value, trial.clone());
        }
        if rise + (1.0 - PRICE_SHARE) * (value - self.lateness) as f64 <= slack {
            std::mem::swap(&mut self.plan, trial);
            self.lateness = value;
        }
    }

    fn work(&self) -> u64 {
        self.work
    }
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
        let before = match splits || shop.is_first(span.first) {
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
