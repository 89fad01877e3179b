//! Batches fixed by the shortest-first rule, and ordered by the MIP (section 3).

use std::sync::OnceLock;

use ovenbird_solver::{Model, Progress, Search};

use super::bounds::Bounds;
use super::first_fit::shortest_first;
use super::shop::{Plan, Sequence, Shop};
use super::timing::Timing;
use crate::run::Run;
use crate::{Error, Flow};

/// A new batch begins whenever the next job does not fit the last.
pub(super) fn fixed_batches(shop: &Shop) -> Sequence {
    let (mut batches, mut room) = (Sequence::new(), -1);
    for job in shortest_first(shop) {
        match batches.last_mut().filter(|_| shop.sizes[job] <= room) {
            Some(batch) => batch.push(job),
            None => {
                batches.push(vec![job]);
                room = shop.capacity;
            }
        }
        room -= shop.sizes[job];
    }
    batches
}

/// The model's bound holds for these batches only, so the run gets the single-stage bound.
pub(super) fn solve(run: &Run<'_>) -> Result<(), Error> {
    let (shop, mut model) = (Shop::of(run), Model::new());
    let (batches, least) = (fixed_batches(&shop), Bounds::new(&shop).single_stage());
    shop.offer_sequence(run, &batches)?;
    run.raise_bound(shop.unit * least);
    let known = shop.cutoff(run);
    let mut timing = Timing::new(run, &shop, &mut model, batches.len(), known)?;
    for stage in 0..shop.stages {
        for (batch, jobs) in batches.iter().enumerate() {
            model.add_row(timing.length(stage, batch).at_least(shop.batch_time(jobs, stage) as f64));
        }
    }
    let flow = if run.instance.flow() == Flow::Permutation { Flow::Permutation } else { Flow::Consistent };
    timing.order_batches(run, &mut model, flow, false)?;
    if shop.weights.is_none() {
        timing.add_makespan(&mut model, least as f64);
    }
    for (&end, jobs) in timing.ends[shop.stages - 1].iter().zip(&batches) {
        model.set_cost(end, shop.weight(jobs) as f64);
    }
    let failure = OnceLock::new();
    let offer = |point: Option<&[f64]>| {
        let Some(point) = point else { return };
        let plan: Plan =
            (0..shop.stages).map(|stage| timing.in_order(stage, batches.clone(), point)).collect();
        if let Err(error) = run.offer(Shop::schedule(run.instance, &plan)) {
            failure.get_or_init(|| error);
        }
    };
    let mut options = run.engine_options();
    options.cutoff = Some(known as f64 - 0.5);
    let search = Search::new(&model, &options).objective_step(1.0);
    offer(search.on_progress(|now: &Progress<'_>| offer(now.new_point)).run()?.point.as_deref());
    failure.into_inner().map_or(Ok(()), Err)
}
