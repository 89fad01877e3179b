//! Bounds and schedules from the special case that is left when releases, changeovers and machines are dropped.

use std::time::Duration;

use super::shop::{Cost, Shop};
use super::{bounds, replan};
use crate::run::Run;
use crate::{Error, Instance, Job, Objective, Problem, Quantity, Settings};

/// The special case gets this share of the time left, or this long if there is no deadline.
const TIME_SHARE: f64 = 0.15;
const TIME_WITHOUT_DEADLINE: Duration = Duration::from_secs(10);
/// Cutting times to their family's least must leave this share of their sum, or the bound is not worth its time.
const LEAST_SHARE_KEPT: f64 = 0.9;

pub(super) fn solve(run: &Run<'_>, shop: &Shop<'_>) -> Result<(), Error> {
    let Some(relaxed) = relax(shop).filter(|_| !run.is_done()) else { return Ok(()) };
    let limit = run.stop.remaining().map_or(TIME_WITHOUT_DEADLINE, |left| left.mul_f64(TIME_SHARE));
    let settings = Settings {
        method: "auto".to_owned(),
        stop: run.stop.within(limit),
        threads: 1,
        start: None,
        on_progress: None,
        ..run.settings.clone()
    };
    let solution = crate::solve(&relaxed, &settings)?;
    solution.warnings.into_iter().for_each(|warning| run.warn(warning));
    run.raise_bound(shop.value(restore(shop, &relaxed, shop.cost_of(solution.bound))));
    if shop.machines() == 1 { replan::offer_repaired(run, &solution.schedule) } else { Ok(()) }
}

/// The jobs on one machine of the largest capacity, if that is a special case.
fn relax(shop: &Shop<'_>) -> Option<Instance> {
    let (instance, objective, shortest) = (shop.instance, shop.instance.objective(), shop.shortest_times());
    let keeps_setups = objective == Objective::MaxLateness;
    let levels_times = objective == Objective::WeightedCompletion && shop.stages == 1;
    let kept: f64 = shop.jobs.iter().map(|job| shortest[job.family] as f64 / job.time as f64).sum();
    if (keeps_setups && shop.machines() > 1)
        || (levels_times && kept < LEAST_SHARE_KEPT * shop.jobs.len() as f64)
    {
        return None;
    }
    let jobs = instance.jobs().iter().zip(&shop.jobs).map(|(job, item)| Job {
        family: job.family.clone().filter(|_| shop.stages == 1),
        times: if levels_times {
            vec![shop.clock.quantity(shortest[item.family])]
        } else {
            job.times.clone()
        },
        release: Quantity::ZERO,
        setup: keeps_setups.then(|| shop.clock.quantity(shop.setups.least(item.family))),
        machines: None,
        ..job.clone()
    });
    let capacity = (0..shop.machines()).map(|machine| instance.capacity(machine)).max()?;
    let relaxed =
        Instance::builder().capacity(capacity).objective(objective).flow(instance.flow()).jobs(jobs).build();
    relaxed.ok().filter(|relaxed| relaxed.problem() != Problem::General)
}

/// A bound for the shop from one for its special case.
fn restore(shop: &Shop<'_>, relaxed: &Instance, bound: Cost) -> Cost {
    let machines = shop.machines() as Cost;
    let head = bounds::heads(shop).iter().map(|heads| Cost::from(heads[0])).min().unwrap_or(0);
    match relaxed.problem() {
        Problem::FamilySetups => bound,
        Problem::BurnIn => {
            let setups = || (0..shop.setups.idle()).map(|family| Cost::from(shop.setups.least(family)));
            bounds::last_end(head, bound, setups().sum(), setups().max().unwrap_or(0), machines)
        }
        _ if !shop.adds_costs => head + bound,
        _ => {
            // Eastman, Even and Isaacs: on m machines, at least 1/m of one machine's cost plus (m - 1)/2m of Σ w p.
            let weighted = |of: &dyn Fn(&Job) -> Cost| {
                shop.jobs
                    .iter()
                    .zip(relaxed.jobs())
                    .map(|(item, job)| item.weight * Cost::from(job.count) * of(job))
                    .sum::<Cost>()
            };
            let own_times = weighted(&|job| shop.clock.steps(job.times[0]).into());
            head * weighted(&|_| 1) + (own_times + (2 * bound - own_times).div_euclid(machines) + 1) / 2
        }
    }
}
