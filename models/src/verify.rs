//! Checks a schedule against the rules. It shares no code with any method.

use crate::{Batch, Flow, Instance, Objective, Quantity, Schedule, Value};

/// One broken rule.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Violation {
    /// The place in the schedule of the batch at fault, if one is.
    pub batch: Option<usize>,
    /// The rule and how it is broken.
    pub message: String,
}

/// What [`verify`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verdict {
    /// The objective, over the batches that could be read.
    pub value: Value,
    /// Empty if the schedule is valid.
    pub violations: Vec<Violation>,
}

/// Lists every rule that a schedule breaks, and works out its value.
pub fn verify(instance: &Instance, schedule: &Schedule) -> Verdict {
    let mut audit = Audit { instance, violations: Vec::new() };
    let mut stages: Vec<Vec<Numbered<'_>>> = vec![Vec::new(); instance.stages()];
    for (index, batch) in schedule.batches.iter().enumerate() {
        if audit.check_references((index, batch)) {
            audit.check_contents((index, batch));
            stages[batch.stage].push((index, batch));
        }
    }
    let mut ready: Vec<Quantity> = instance.jobs().iter().map(|job| job.release).collect();
    for (stage, batches) in stages.iter_mut().enumerate() {
        batches.sort_by_key(|(_, batch)| (batch.start, batch.end));
        audit.check_timing(batches, &ready);
        audit.check_counts(stage, batches);
        for (_, batch) in batches {
            batch.jobs.iter().for_each(|&(job, _)| ready[job] = batch.end);
        }
    }
    audit.check_flow(&stages);
    Verdict { value: value_of(instance, &stages[instance.stages() - 1]), violations: audit.violations }
}

type Numbered<'a> = (usize, &'a Batch);

struct Audit<'a> {
    instance: &'a Instance,
    violations: Vec<Violation>,
}

impl Audit<'_> {
    fn report(&mut self, (index, batch): Numbered<'_>, cause: &str) {
        let machine = self.instance.machines().get(batch.machine).map_or("?", |machine| &machine.name);
        let lane = match self.instance.stages() {
            1 => format!("on machine {machine}"),
            _ => format!("at stage {}", batch.stage.saturating_add(1)),
        };
        let message = format!("the batch that starts at {} {lane} {cause}", batch.start);
        self.violations.push(Violation { batch: Some(index), message });
    }

    /// Whether the batch can be checked further.
    fn check_references(&mut self, numbered @ (_, batch): Numbered<'_>) -> bool {
        let cause = if batch.stage >= self.instance.stages() {
            "is at an unknown stage"
        } else if batch.machine >= self.instance.machines().len() {
            "is on an unknown machine"
        } else if batch.jobs.iter().any(|&(job, _)| job >= self.instance.jobs().len()) {
            "holds an unknown job"
        } else if batch.jobs.is_empty()
            || batch.repeat == 0
            || batch.jobs.iter().any(|&(_, copies)| copies == 0)
        {
            "is empty"
        } else if batch.last_end() > Quantity::MAX * 2 {
            "ends past the largest time that can be counted"
        } else {
            return true;
        };
        self.report(numbered, cause);
        false
    }

    fn check_contents(&mut self, numbered @ (_, batch): Numbered<'_>) {
        let (instance, jobs) = (self.instance, self.instance.jobs());
        let load: Quantity = batch.jobs.iter().map(|&(job, copies)| jobs[job].size * signed(copies)).sum();
        let capacity = instance.capacity(batch.machine);
        if load > capacity {
            self.report(numbered, &format!("holds {load}, which is over the capacity of {capacity}"));
        }
        let first = batch.jobs[0].0;
        if let Some(&(other, _)) =
            batch.jobs.iter().find(|&&(job, _)| instance.family_of(job) != instance.family_of(first))
        {
            self.report(
                numbered,
                &format!("mixes the families of jobs {} and {}", jobs[first].name, jobs[other].name),
            );
        }
        for &(job, _) in batch.jobs.iter().filter(|&&(job, _)| !instance.allows(job, batch.machine)) {
            self.report(
                numbered,
                &format!("holds job {}, which does not allow that machine", jobs[job].name),
            );
        }
        let longest =
            batch.jobs.iter().map(|&(job, _)| jobs[job].times[batch.stage]).max().unwrap_or_default();
        if batch.end - batch.start != longest {
            self.report(
                numbered,
                &format!("lasts {}, but its longest job takes {longest}", batch.end - batch.start),
            );
        }
    }

    fn check_timing(&mut self, batches: &[Numbered<'_>], ready: &[Quantity]) {
        let instance = self.instance;
        let mut machines = vec![(Quantity::ZERO, None); instance.machines().len()];
        for &numbered @ (_, batch) in batches {
            let (free, last_family) = machines[batch.machine];
            let family = instance.family_of(batch.jobs[0].0);
            let setup = instance.setup(last_family, family);
            if batch.start < free && last_family.is_some() {
                self.report(numbered, &format!("overlaps an earlier batch, which ends at {free}"));
            } else if batch.start >= free && batch.start < free + setup {
                self.report(
                    numbered,
                    &format!("leaves no room for its setup of {setup}, which can begin at {free}"),
                );
            }
            for &(job, _) in batch.jobs.iter().filter(|&&(job, _)| batch.start < ready[job]) {
                let event = if batch.stage == 0 { "is released" } else { "leaves the stage before" };
                self.report(
                    numbered,
                    &format!("holds job {}, which {event} at {}", instance.jobs()[job].name, ready[job]),
                );
            }
            machines[batch.machine] = (free.max(batch.last_end()), Some(family));
        }
    }

    fn check_counts(&mut self, stage: usize, batches: &[Numbered<'_>]) {
        let mut runs = vec![0_u64; self.instance.jobs().len()];
        for (_, batch) in batches {
            for &(job, copies) in &batch.jobs {
                runs[job] = runs[job].saturating_add(copies.saturating_mul(batch.repeat));
            }
        }
        let place =
            if self.instance.stages() == 1 { String::new() } else { format!(" at stage {}", stage + 1) };
        for (job, runs) in self.instance.jobs().iter().zip(runs).filter(|(job, runs)| job.count != *runs) {
            let message = match runs {
                0 => format!("job {} is missing{place}", job.name),
                _ => format!("job {} runs {runs} times{place}, not {}", job.name, job.count),
            };
            self.violations.push(Violation { batch: None, message });
        }
    }

    fn check_flow(&mut self, stages: &[Vec<Numbered<'_>>]) {
        let flow = self.instance.flow();
        if flow == Flow::Inconsistent {
            return;
        }
        let contents = |batches: &[Numbered<'_>]| {
            let mut contents: Vec<_> = batches.iter().map(|(_, batch)| batch.jobs.clone()).collect();
            contents.iter_mut().for_each(|jobs| jobs.sort_unstable());
            if flow == Flow::Consistent {
                contents.sort_unstable();
            }
            contents
        };
        let first = contents(&stages[0]);
        let what = if flow == Flow::Consistent { "batches" } else { "batches or their order" };
        for stage in (1..stages.len()).filter(|&stage| contents(&stages[stage]) != first) {
            let message = format!(
                "the {what} at stage {} differ from stage 1, which `{}` flow forbids",
                stage + 1,
                flow.name()
            );
            self.violations.push(Violation { batch: None, message });
        }
    }
}

fn signed(count: u64) -> i64 {
    i64::try_from(count).unwrap_or(i64::MAX)
}

fn value_of(instance: &Instance, last_stage: &[Numbered<'_>]) -> Value {
    let runs = last_stage
        .iter()
        .flat_map(|&(_, batch)| batch.jobs.iter().map(move |&(job, copies)| (batch, job, copies)));
    let due = |job: usize| instance.jobs()[job].due.unwrap_or_default();
    let weighted_time_past = |(batch, job, copies): (&Batch, usize, u64), mark: Quantity| {
        // The runs that end after the mark form an arithmetic series.
        let length = i128::from((batch.end - batch.start).millionths().max(1));
        let last = i128::from((batch.last_end() - mark).millionths()).max(0);
        let late_runs = ((last + length - 1) / length).min(i128::from(batch.repeat));
        let total = late_runs * last - length * late_runs * (late_runs - 1) / 2;
        Value::from_raw(total) * i128::from(instance.weight(job).millionths()) * i128::from(copies)
    };
    match instance.objective() {
        Objective::Makespan => runs.map(|(batch, ..)| batch.last_end()).max().unwrap_or_default().into(),
        Objective::MaxLateness => {
            runs.map(|(batch, job, _)| batch.last_end() - due(job)).max().unwrap_or_default().into()
        }
        Objective::WeightedCompletion => runs.map(|run| weighted_time_past(run, Quantity::ZERO)).sum(),
        Objective::WeightedTardiness => runs.map(|run| weighted_time_past(run, due(run.1))).sum(),
    }
}

#[cfg(test)]
mod tests;
