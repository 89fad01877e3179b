//! First plans for a flow line: the batches that suit its busiest stage, at every stage.

use super::moves::Stages;
use crate::features::Features;
use crate::general::dispatch::{self, Rule};
use crate::general::local_search::insert;
use crate::general::partial_plan::PartialPlan;
use crate::general::plan::Plan;
use crate::general::plant::{Load, MachineState, Plant};
use crate::general::salvage::Salvage;
use crate::general::timing;
use crate::run::Run;
use crate::{Error, Flow, Instance, Job, Objective, Quantity};

/// The jobs with their times at the busiest stage, under the rules of format version 1 alone. Its plant's items
/// are numbered as the jobs are.
fn bottleneck(instance: &Instance) -> Result<Instance, Error> {
    let work = |&stage: &usize| instance.jobs().iter().map(|job| job.times[stage]).sum::<Quantity>();
    let stage = (0..instance.stages()).max_by_key(work).unwrap_or(0);
    let last_due = instance.jobs().iter().filter_map(|job| job.due).max();
    let job = |job: &Job| Job {
        times: vec![job.times[stage]],
        due: job.due.or(last_due),
        machines: None,
        max_time: None,
        ..job.clone()
    };
    let changeovers = instance.changeovers().iter().filter(|own| own.machine.is_none() && !own.forbidden);
    let objective = match instance.objective() {
        term if Features::VERSION_1.contains(term.feature())
            && (last_due.is_some() || !term.uses_due_dates()) =>
        {
            term
        }
        Objective::LateJobs if last_due.is_some() => Objective::WeightedTardiness,
        _ => Objective::Makespan,
    };
    let builder = Instance::builder().capacity(instance.capacity(0)).objective(objective);
    let built = builder.jobs(instance.jobs().iter().map(job)).changeovers(changeovers.cloned()).build();
    built.map_err(|faults| Error::Internal(format!("one stage of a valid instance is invalid: {faults}")))
}

/// The plan with these batches of jobs at each stage, if it keeps the rules, and otherwise as much as does.
fn plan_of<'a>(plant: &Plant<'_>, batches_at: impl Fn(usize) -> &'a [Vec<usize>]) -> Plan {
    let sequence = |stage: usize| batches_at(stage).iter().map(|jobs| items(plant, stage, jobs)).collect();
    let plan = Plan { sequences: (0..plant.machines()).map(sequence).collect(), unscheduled: Vec::new() };
    if plant.keeps_to(Features::VERSION_1) || timing::earliest(plant, &plan).is_some() {
        return plan;
    }
    let (mut plan, mut states, mut waiting) = (Plan::empty(plant), plant.first_states.clone(), Vec::new());
    let mut append = |jobs: &[usize]| {
        let Some(after) = run_through(plant, &states, jobs) else { return false };
        plan.sequences.iter_mut().enumerate().for_each(|(stage, own)| own.push(items(plant, stage, jobs)));
        states = after;
        true
    };
    for jobs in batches_at(0) {
        if !append(jobs) {
            waiting.extend(jobs.iter().filter(|&&job| !append(&[job])));
        }
    }
    // A job that could not follow one family may follow another.
    while let Some(place) = waiting.iter().position(|&job| append(&[job])) {
        waiting.remove(place);
    }
    plan.unscheduled = (0..plant.machines()).flat_map(|stage| items(plant, stage, &waiting)).collect();
    plan
}

fn items(plant: &Plant<'_>, stage: usize, jobs: &[usize]) -> Vec<usize> {
    jobs.iter().map(|job| job * plant.machines() + stage).collect()
}

/// The machines after one more batch has run at every stage, if it can.
fn run_through(plant: &Plant<'_>, states: &[MachineState], jobs: &[usize]) -> Option<Vec<MachineState>> {
    let mut arrival = 0;
    let run = |(stage, &state): (usize, &MachineState)| {
        let load = plant.load(stage, &items(plant, stage, jobs))?;
        let after = plant.place(stage, state, &Load { release: load.release.max(arrival), ..load })?.after;
        arrival = after.free;
        Some(after)
    };
    states.iter().enumerate().map(run).collect()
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
        let items: Vec<usize> =
            plan.sequences[0].concat().into_iter().filter(|item| is_new(item / plant.machines())).collect();
        insert(run, plant, Stages::new(plant, &plan), &items, &mut plan);
    }
    plan.offer(run, plant).map(drop)
}
