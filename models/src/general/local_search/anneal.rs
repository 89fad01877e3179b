//! One cycle of simulated annealing.

use std::time::Instant;

use rand::Rng;

use super::Landscape;
use crate::Error;
use crate::general::plan::Plan;
use crate::general::shop::Shop;
use crate::run::{Random, Run};

/// The work between two looks at the clock, between two stocktakings for each item, and between two offers.
const BLOCK_WORK: u64 = 4_000;
const STOCK_WORK_AN_ITEM: u64 = 400;
const OFFER_WORK: u64 = 10_000_000;
/// In this last share of a cycle the temperature falls by this factor more, so that light jobs settle too.
const QUENCH_SHARE: f64 = 0.1;
const QUENCH_FACTOR: f64 = 0.01;
/// A cycle that would outlast the deadline cools by the clock, once this share of the time left has passed.
const CLOCK_SHARE: f64 = 0.2;

/// How long to anneal, and between which temperatures.
#[derive(Clone, Copy)]
pub(super) struct Cycle {
    pub(super) work: u64,
    pub(super) hot: f64,
    pub(super) cold: f64,
}

impl Cycle {
    fn temperature(&self, progress: f64) -> f64 {
        let quenching = (1.0 - (1.0 - progress) / QUENCH_SHARE).max(0.0);
        self.hot * (self.cold / self.hot).powf(progress) * QUENCH_FACTOR.powf(quenching)
    }
}

/// Anneals from the state, which `best` holds, and leaves there the best plan seen. The run is offered it too.
pub(super) fn anneal(
    run: &Run<'_>,
    shop: &Shop<'_>,
    mut state: impl Landscape,
    cycle: Cycle,
    random: &mut Random,
    best: &mut Plan,
) -> Result<(), Error> {
    let (began, time_left, first_work) = (Instant::now(), run.stop.remaining(), state.work());
    let (items, mean_time) = (shop.items.len() as u64, shop.mean_time());
    let (mut least, mut offered) = (state.value(), state.value());
    let (mut next_look, mut next_stock, mut next_offer) = (0, 0, OFFER_WORK);
    let (mut floor, mut progress) = (f64::MIN, 0.0);
    while progress < 1.0 && least > floor && !run.is_done() {
        if state.work() >= next_stock {
            let margin = (mean_time * random.random::<f64>().powi(4)).max(1.0);
            state.take_stock((!shop.adds_costs).then_some(least - margin));
            next_stock = state.work() + STOCK_WORK_AN_ITEM * items;
            floor =
                run.bound().filter(|_| shop.is_itemised()).map_or(floor, |bound| shop.cost_of(bound) as f64);
        }
        let (block_end, temperature) = (state.work() + BLOCK_WORK, cycle.temperature(progress));
        while state.work() < block_end {
            let slack = -temperature * f64::from((1.0 - random.random::<f32>()).ln());
            // Saving a large plan at every step of a long descent would take all the time.
            if state.step(random, slack) && state.work() >= next_look {
                next_look = state.work() + best.lanes.len() as u64;
                if state.value() < least {
                    (least, next_look) = (state.value(), next_look + 4 * items.saturating_sub(50));
                    state.save(best);
                }
            }
        }
        let by_clock = time_left.map_or(0.0, |left| began.elapsed().as_secs_f64() / left.as_secs_f64());
        let by_work = (state.work() - first_work) as f64 / cycle.work as f64;
        progress = by_work.max((by_clock - CLOCK_SHARE) / (1.0 - CLOCK_SHARE));
        if least < offered && state.work() >= next_offer {
            (offered, next_offer) = (least, state.work() + OFFER_WORK + STOCK_WORK_AN_ITEM * items);
            run.offer(best.schedule(shop))?;
        }
    }
    if state.value() < least {
        least = state.value();
        state.save(best);
    }
    if least < offered {
        run.offer(best.schedule(shop))?;
    }
    Ok(())
}
