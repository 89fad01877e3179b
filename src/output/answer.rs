//! A solve's result with all that its forms show: each batch's number, fill, setup and late jobs.

use std::borrow::Cow;

use ovenbird::{Batch, Instance, Job, Progress, Quantity, Solution};
use rustc_hash::FxHashSet;

use super::profile::KernelRow;
use crate::input::Input;

pub(crate) struct Answer<'a> {
    pub(crate) input: &'a Input,
    pub(crate) solution: &'a Solution,
    pub(crate) title: Cow<'a, str>,
    pub(crate) method: &'a str,
    pub(crate) seconds: f64,
    /// What stopped the search, if it did not end by itself.
    pub(crate) ending: Option<&'static str>,
    pub(crate) history: Vec<Progress>,
    pub(crate) profile: Option<Vec<KernelRow>>,
}

impl<'a> Answer<'a> {
    pub(crate) fn instance(&self) -> &'a Instance {
        &self.input.instance
    }

    pub(crate) fn status(&self) -> &'static str {
        match (self.solution.is_complete(), self.solution.is_optimal()) {
            (false, _) => "incomplete",
            (true, false) => "feasible",
            (true, true) => "optimal",
        }
    }

    /// Whether any job has this.
    pub(crate) fn has(&self, feature: fn(&Job) -> bool) -> bool {
        self.instance().jobs().iter().any(feature)
    }

    /// The batches by stage and then by start.
    pub(crate) fn loads(&self) -> impl Iterator<Item = Load<'a>> + use<'a> {
        let (instance, machines) = (self.instance(), self.instance().machines().len());
        let mut last_families: Vec<_> =
            (0..instance.stages() * machines).map(|lane| instance.initial_family(lane % machines)).collect();
        let fixed: FxHashSet<_> = instance
            .fixed()
            .iter()
            .map(|batch| {
                let stage = batch.operations.first().filter(|_| instance.stages() > 1);
                (stage.copied().unwrap_or(0), batch.machine.as_str(), batch.start)
            })
            .collect();
        self.solution.schedule.batches.iter().zip(1..).map(move |(batch, number)| {
            let lane = batch.stage * machines + batch.machine;
            let family = batch.members().next().map_or(0, |(job, step, _)| instance.route(job)[step].family);
            let setup = instance.setup_on(batch.machine, last_families[lane].replace(family), family).time;
            let is_fixed =
                fixed.contains(&(batch.stage, &instance.machines()[batch.machine].name, batch.start));
            Load { instance, batch, number, lane, family, setup, is_fixed }
        })
    }
}

/// A batch of a verified schedule.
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
    pub(crate) is_fixed: bool,
}

impl<'a> Load<'a> {
    pub(crate) fn machine(&self) -> &'a str {
        &self.instance.machines()[self.batch.machine].name
    }

    pub(crate) fn family_name(&self) -> &'a str {
        self.instance.family_name(self.family).unwrap_or_default()
    }

    /// Each job, with its copies in one run.
    pub(crate) fn jobs(&self) -> impl Iterator<Item = (&'a Job, u64)> + Clone + use<'a> {
        let jobs = self.instance.jobs();
        self.batch.jobs.iter().map(move |&(job, copies)| (&jobs[job], copies))
    }

    pub(crate) fn size(&self) -> Quantity {
        self.batch
            .members()
            .map(|(job, step, copies)| self.instance.route(job)[step].size * copies as i64)
            .sum()
    }

    pub(crate) fn capacity(&self) -> Quantity {
        self.instance.capacity(self.batch.machine)
    }

    /// The share of the capacity that a size takes.
    pub(crate) fn share(&self, size: Quantity) -> f64 {
        size.to_f64() / self.capacity().to_f64()
    }

    /// Rounded down, so that 100% means full.
    pub(crate) fn fill(&self) -> String {
        format!("{}%", 100 * i128::from(self.size().millionths()) / i128::from(self.capacity().millionths()))
    }

    /// How long after its due date a job leaves the shop in the last run, if it does.
    pub(crate) fn lateness(&self, job: &Job) -> Option<Quantity> {
        let due = job.due.filter(|_| self.batch.stage + 1 == self.instance.stages())?;
        Some(self.batch.last_end() - due).filter(|&lateness| lateness > Quantity::ZERO)
    }

    /// The jobs that end late, with every copy and run counted.
    pub(crate) fn late_count(&self) -> u64 {
        let length = (self.batch.end - self.batch.start).millionths().unsigned_abs();
        let late_runs =
            |lateness: Quantity| lateness.millionths().unsigned_abs().div_ceil(length).min(self.batch.repeat);
        self.jobs().map(|(job, copies)| copies * self.lateness(job).map_or(0, late_runs)).sum()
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
}
