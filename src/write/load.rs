//! The batches of a verified schedule, each with its number, fill, setup and late jobs.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use crate::{Batch, Instance, Job, Quantity, Schedule};

#[derive(Clone, Copy)]
pub(crate) struct Load<'a> {
    instance: &'a Instance,
    pub(crate) batch: &'a Batch,
    /// From 1, through the whole schedule.
    pub(crate) number: usize,
    /// The machine, counted through all stages.
    pub(crate) lane: usize,
    pub(crate) family: usize,
    /// The setup that comes before it.
    pub(crate) setup: Quantity,
    /// The number and the end of the machine's batch before it.
    pub(crate) before: Option<(usize, Quantity)>,
    pub(crate) is_fixed: bool,
}

/// A job in a batch.
#[derive(Clone, Copy)]
pub(crate) struct Member<'a> {
    pub(crate) job: &'a Job,
    /// The job's number.
    pub(crate) index: usize,
    /// Its operation or stage, from 0.
    pub(crate) step: usize,
    /// In one run.
    pub(crate) copies: u64,
    /// Of one copy.
    pub(crate) size: Quantity,
    /// How long after its due date it leaves the shop in the last run, if it does.
    pub(crate) lateness: Option<Quantity>,
}

/// The batches must come by start on each machine.
pub(super) fn all<'a>(instance: &'a Instance, schedule: &'a Schedule) -> impl Iterator<Item = Load<'a>> {
    let machines = instance.machines();
    let stage_of = |steps: &[usize]| steps.first().copied().filter(|_| instance.stages() > 1).unwrap_or(0);
    let fixed: FxHashSet<_> = instance
        .fixed()
        .iter()
        .map(|batch| (stage_of(&batch.operations), batch.machine.as_str(), batch.start))
        .collect();
    let mut lanes: Vec<_> = (0..instance.stages() * machines.len())
        .map(|lane| (instance.initial_family(lane % machines.len()), None))
        .collect();
    schedule.batches.iter().zip(1..).map(move |(batch, number)| {
        let lane = batch.stage * machines.len() + batch.machine;
        let family = batch.members().next().map_or(0, |(job, step, _)| instance.route(job)[step].family);
        let (last_family, before) =
            std::mem::replace(&mut lanes[lane], (Some(family), Some((number, batch.last_end()))));
        let setup = instance.setup_on(batch.machine, last_family, family).time;
        let is_fixed = fixed.contains(&(batch.stage, machines[batch.machine].name.as_str(), batch.start));
        Load { instance, batch, number, lane, family, setup, before, is_fixed }
    })
}

impl<'a> Load<'a> {
    pub(crate) fn machine(&self) -> &'a str {
        &self.instance.machines()[self.batch.machine].name
    }

    pub(crate) fn family_name(&self) -> &'a str {
        self.instance.family_name(self.family).unwrap_or_default()
    }

    pub(crate) fn members(&self) -> impl Iterator<Item = Member<'a>> + Clone + use<'a> {
        let (instance, batch, end) = (self.instance, self.batch, self.batch.last_end());
        batch.members().map(move |(index, step, copies)| {
            let (job, route) = (&instance.jobs()[index], instance.route(index));
            let lateness = job.due.filter(|&due| step + 1 == route.len() && end > due).map(|due| end - due);
            Member { job, index, step, copies, size: route[step].size, lateness }
        })
    }

    /// How long one run works: the time of its longest operation.
    pub(crate) fn length(&self) -> Quantity {
        self.members().map(|member| self.time_of(&member)).max().unwrap_or_default()
    }

    /// The time that a member would take by itself. Only a fact can be on a machine that it does not allow.
    pub(crate) fn time_of(&self, member: &Member<'_>) -> Quantity {
        let operation = &self.instance.route(member.index)[member.step];
        operation.time_on(self.batch.machine).unwrap_or(operation.time)
    }

    pub(crate) fn size(&self) -> Quantity {
        self.members().map(|member| member.size * member.copies as i64).sum()
    }

    pub(crate) fn capacity(&self) -> Quantity {
        self.instance.capacity(self.batch.machine)
    }

    /// The share of the capacity that a size takes.
    pub(crate) fn share(&self, size: Quantity) -> f64 {
        size.to_f64() / self.capacity().to_f64()
    }

    /// Rounded down, so that 100% means full.
    pub(crate) fn percent(&self) -> i128 {
        100 * i128::from(self.size().millionths()) / i128::from(self.capacity().millionths())
    }

    pub(crate) fn fill(&self) -> String {
        format!("{}%", self.percent())
    }

    /// A member's copies that end late, in all runs.
    pub(crate) fn late_copies(&self, member: &Member<'_>) -> u64 {
        let length = (self.batch.end - self.batch.start).millionths().unsigned_abs();
        let late_runs =
            |lateness: Quantity| lateness.millionths().unsigned_abs().div_ceil(length).min(self.batch.repeat);
        member.copies * member.lateness.map_or(0, late_runs)
    }

    /// The jobs that end late, with every copy and run counted.
    pub(crate) fn late_count(&self) -> u64 {
        self.members().map(|member| self.late_copies(&member)).sum()
    }
}

/// A job as lists show it, such as `2 × J7`.
pub(crate) fn entry(job: &Job, copies: u64) -> Cow<'_, str> {
    match (copies, job.name.parse::<u64>()) {
        (1, _) => job.name.as_str().into(),
        // `3 × 2` would read as a product.
        (_, Ok(_)) => format!("{copies} × job {}", job.name).into(),
        _ => format!("{copies} × {}", job.name).into(),
    }
}
