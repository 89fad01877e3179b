//! Makes a schedule for today's instance out of an earlier one.

use super::dispatch::{self, Rule};
use super::local_search;
use super::lots::{self, Lot};
use super::plan::Plan;
use super::shop::Shop;
use crate::run::Run;
use crate::{Batch, Error, Flow, Instance, Quantity, Schedule, verify};

/// Offers the run the schedule of [`Settings::start`](crate::Settings::start), repaired and completed.
pub(crate) fn replan(run: &Run<'_>) -> Result<(), Error> {
    let (instance, Some(earlier)) = (run.instance, &run.settings.start) else { return Ok(()) };
    if let Some(violation) =
        verify(instance, earlier).violations.iter().find(|violation| violation.batch.is_some())
    {
        run.warn(format!("the earlier schedule was repaired, since {}", violation.message));
    }
    offer_repaired(run, earlier)
}

/// Keeps what holds of any schedule, inserts the jobs that it then lacks, and offers the result.
pub(super) fn offer_repaired(run: &Run<'_>, earlier: &Schedule) -> Result<(), Error> {
    let instance = run.instance;
    let mut kept = salvage(instance, earlier);
    let missing =
        if instance.stages() > 1 { align_stages(instance, &mut kept) } else { kept[0].missing.clone() };
    let mut lots: Vec<Lot> = kept[0].batches.iter().flat_map(|(_, lots)| lots).copied().collect();
    let old = lots.len();
    lots.extend(lots::divide(instance, &missing));
    let shop = Shop::with_lots(instance, &lots);

    let mut item_of = vec![0; instance.jobs().len()];
    lots.iter().enumerate().for_each(|(item, lot)| item_of[lot.job] = item);
    let (mut plan, mut in_order) = (Plan::empty(&shop), 0..old);
    for (stage, kept) in kept.iter().enumerate() {
        for (machine, lots) in &kept.batches {
            let items = lots.iter().map(|lot| in_order.next().unwrap_or(item_of[lot.job]));
            plan.lanes[stage + machine].push(items.collect());
        }
    }
    let mut plan = dispatch::extend(&shop, Rule::all(&shop)[0], plan, (old..lots.len()).collect());
    if old < lots.len() {
        run.offer(plan.schedule(&shop))?;
        local_search::insert(run, &shop, &mut plan, old..lots.len());
    }
    run.offer(plan.schedule(&shop)).map(drop)
}

/// What still holds of one stage of the earlier schedule.
#[derive(Clone)]
struct Kept {
    /// Machines and contents, in the order of starting.
    batches: Vec<(usize, Vec<Lot>)>,
    /// By job, the copies in none of the batches.
    missing: Vec<u64>,
}

fn salvage(instance: &Instance, earlier: &Schedule) -> Vec<Kept> {
    let missing = instance.jobs().iter().map(|job| job.count).collect();
    let mut stages = vec![Kept { batches: Vec::new(), missing }; instance.stages()];
    let is_placed =
        |batch: &&Batch| batch.stage < instance.stages() && batch.machine < instance.machines().len();
    let mut batches: Vec<&Batch> = earlier.batches.iter().filter(is_placed).collect();
    batches.sort_by_key(|batch| batch.start);
    for batch in batches {
        let (kept, mut runs) = (&mut stages[batch.stage], batch.repeat);
        // Where a count has fallen, the later runs go on without that job.
        while runs > 0 {
            let mut lots = contents(instance, batch, &kept.missing);
            let Some(most) = lots.iter().map(|lot| kept.missing[lot.job] / lot.copies).min() else { break };
            for lot in &mut lots {
                lot.repeat = runs.min(most);
                kept.missing[lot.job] -= lot.copies * lot.repeat;
            }
            runs -= runs.min(most);
            kept.batches.push((batch.machine, lots));
        }
    }
    stages
}

/// As much of a batch as is still wanted and keeps the rules, with each job once.
fn contents(instance: &Instance, batch: &Batch, missing: &[u64]) -> Vec<Lot> {
    let mut listed: Vec<_> = batch.jobs.iter().filter(|&&(job, _)| job < missing.len()).collect();
    listed.sort_unstable();
    let (mut lots, mut room) = (Vec::<Lot>::new(), instance.capacity(batch.machine));
    for entries in listed.chunk_by(|one, other| one.0 == other.0) {
        let (job, wanted) =
            (entries[0].0, entries.iter().fold(0_u64, |total, entry| total.saturating_add(entry.1)));
        let size: Quantity = instance.jobs()[job].size;
        let fitting = room.millionths().checked_div(size.millionths()).map_or(u64::MAX, i64::unsigned_abs);
        let copies = wanted.min(fitting).min(missing[job]);
        let is_kin =
            lots.first().is_none_or(|first| instance.family_of(first.job) == instance.family_of(job));
        if copies > 0 && is_kin && instance.allows(job, batch.machine) {
            lots.push(Lot { job, copies, repeat: 1 });
            room = room - size * copies as i64;
        }
    }
    lots
}

/// Keeps the jobs that every stage has, and the first stage's batches wherever the flow rule is broken.
/// Returns the counts of the jobs left out.
fn align_stages(instance: &Instance, stages: &mut [Kept]) -> Vec<u64> {
    let lacks = |job: usize| stages.iter().map(|kept| kept.missing[job]).max().unwrap_or(0);
    let missing: Vec<u64> = (0..instance.jobs().len()).map(lacks).collect();
    for kept in stages.iter_mut() {
        kept.batches.iter_mut().for_each(|(_, lots)| lots.retain(|lot| missing[lot.job] == 0));
        kept.batches.retain(|(_, lots)| !lots.is_empty());
    }
    let fixed_by_rule = |kept: &Kept| {
        let mut batches = kept.batches.clone();
        match instance.flow() {
            Flow::Permutation => {}
            Flow::Consistent => batches.sort_by_key(|(_, lots)| lots[0].job),
            Flow::Inconsistent => batches.clear(),
        }
        batches
    };
    let first = stages[0].clone();
    let fixed = fixed_by_rule(&first);
    stages.iter_mut().filter(|kept| fixed_by_rule(kept) != fixed).for_each(|kept| kept.clone_from(&first));
    missing
}
