//! First plans for a flow line: the batches that suit its busiest stage, at every stage.

use super::moves::Stages;
use crate::general::dispatch::{self, Rule};
use crate::general::local_search::insert;
use crate::general::partial_plan::PartialPlan;
use crate::general::plan::Plan;
use crate::general::plant::Plant;
use crate::general::salvage::Salvage;
use crate::run::Run;
use crate::{Error, Flow, Instance, Job, Quantity};

/// The jobs with their times at the busiest stage. Its plant's items are numbered as the jobs are.
fn bottleneck(instance: &Instance) -> Result<Instance, Error> {
    let work = |&stage: &usize| instance.jobs().iter().map(|job| job.times[stage]).sum::<Quantity>();
    let stage = (0..instance.stages()).max_by_key(work).unwrap_or(0);
    let jobs = instance.jobs().iter().map(|job| Job { times: vec![job.times[stage]], ..job.clone() });
    let builder =
        Instance::builder().capacity(instance.capacity(0)).objective(instance.objective()).jobs(jobs);
    let builder = builder.machines(instance.machines().to_vec()).changeovers(instance.changeovers().to_vec());
    builder
        .build()
        .map_err(|faults| Error::Internal(format!("one stage of a valid instance is invalid: {faults}")))
}

/// The plan with these batches of jobs at each stage.
fn plan_of<'a>(plant: &Plant<'_>, batches_at: impl Fn(usize) -> &'a [Vec<usize>]) -> Plan {
    let stages = plant.machines();
    let items = |stage: usize, jobs: &Vec<usize>| jobs.iter().map(|job| job * stages + stage).collect();
    let sequence = |stage: usize| batches_at(stage).iter().map(|jobs| items(stage, jobs)).collect();
    Plan { sequences: (0..stages).map(sequence).collect(), unscheduled: Vec::new() }
}

/// Offers a schedule by each dispatching rule while there is time, and returns the best plan.
pub(crate) fn offer_first(run: &Run<'_>, plant: &Plant<'_>) -> Result<Plan, Error> {
    let one_stage = bottleneck(plant.instance)?;
    let one_stage = Plant::new(&one_stage);
    let plan_by = |rule: Rule| {
        let own = rule.plan(&one_stage);
        plan_of(plant, |_| &own.sequences[0])
    };
    dispatch::offer_best(run, plant, &Rule::all(&one_stage), plan_by)
}

/// Keeps the jobs that every stage has, and the first stage's batches wherever the flow rule is broken. The other
/// jobs go where they add least.
pub(crate) fn offer_repaired(run: &Run<'_>, plant: &Plant<'_>, salvage: &Salvage) -> Result<(), Error> {
    let instance = plant.instance;
    let is_new = |job: usize| instance.operations_of(job).any(|operation| salvage.missing[operation] > 0);
    let mut kept = vec![Vec::new(); plant.machines()];
    for (stage, held) in &salvage.batches {
        let jobs: Vec<usize> = held.iter().map(|own| own.lot.job).filter(|&job| !is_new(job)).collect();
        kept[*stage].extend((!jobs.is_empty()).then_some(jobs));
    }
    let fixed_by_rule = |batches: &Vec<Vec<usize>>| {
        let mut batches = batches.clone();
        match instance.flow() {
            Flow::Permutation => {}
            Flow::Consistent => batches.sort_unstable(),
            Flow::Inconsistent => batches.clear(),
        }
        batches
    };
    let (first, fixed) = (kept[0].clone(), fixed_by_rule(&kept[0]));
    kept.iter_mut()
        .filter(|batches| fixed_by_rule(batches) != fixed)
        .for_each(|batches| batches.clone_from(&first));

    let (one_stage, new) = (bottleneck(instance)?, (0..instance.jobs().len()).filter(|&job| is_new(job)));
    let (one_stage, new) = (Plant::new(&one_stage), new.collect::<Vec<_>>());
    let added = Rule::all(&one_stage)[0].complete(&one_stage, PartialPlan::new(&one_stage), new.clone());
    kept.iter_mut().for_each(|batches| batches.extend_from_slice(&added.sequences[0]));
    let mut plan = plan_of(plant, |stage| &kept[stage]);
    if !new.is_empty() {
        plan.offer(run, plant)?;
        let items: Vec<usize> = new.iter().map(|job| job * plant.machines()).collect();
        insert(run, plant, Stages::new(plant, &plan), &items, &mut plan);
    }
    plan.offer(run, plant).map(drop)
}
