//! Reads an instance from JSON.

use std::path::{Path, PathBuf};

use clap::Args;
use ovenbird::{Changeover, Flow, Instance, Job, Machine, Objective, Quantity};
use serde::Deserialize;
use serde_json::value::RawValue;

use crate::failure::Failure;
use crate::terminal;

#[derive(Args, Debug)]
pub(crate) struct InstanceFlags {
    /// The jobs, as JSON; - is standard input
    file: PathBuf,
}

#[derive(Deserialize)]
#[serde(try_from = "Box<RawValue>")]
struct Number(Quantity);

impl TryFrom<Box<RawValue>> for Number {
    type Error = String;
    fn try_from(raw: Box<RawValue>) -> Result<Self, String> {
        raw.get().parse().map(Self).map_err(|error| format!("{raw} {error}"))
    }
}

#[derive(Deserialize)]
struct Document {
    objective: Option<String>,
    flow: Option<String>,
    capacity: Option<Number>,
    machines: Option<Box<RawValue>>,
    #[serde(default)]
    changeovers: Vec<ChangeoverRecord>,
    jobs: Vec<JobRecord>,
}

#[derive(Deserialize)]
struct MachineRecord {
    machine: String,
    capacity: Option<Number>,
}

#[derive(Deserialize)]
struct ChangeoverRecord {
    from: String,
    to: String,
    time: Number,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct JobRecord {
    job: Option<String>,
    family: Option<String>,
    time: Option<Number>,
    #[serde(default)]
    times: Vec<Number>,
    size: Option<Number>,
    weight: Option<Number>,
    release: Option<Number>,
    due: Option<Number>,
    setup: Option<Number>,
    count: Option<u64>,
    machines: Option<Vec<String>>,
}

impl InstanceFlags {
    pub(crate) fn paths(&self) -> Vec<&Path> {
        vec![&self.file]
    }

    pub(crate) fn load(&self) -> Result<Instance, Failure> {
        let instance = self.parse().map_err(|error| Failure::in_file(self.file.display(), error))?;
        instance.warnings().iter().for_each(terminal::warn);
        Ok(instance)
    }

    fn parse(&self) -> Result<Instance, Box<dyn std::error::Error>> {
        let text = if self.file == Path::new("-") {
            std::io::read_to_string(std::io::stdin())?
        } else {
            std::fs::read_to_string(&self.file)?
        };
        let document: Document = serde_json::from_str(&text)?;
        let mut builder = Instance::builder();
        if let Some(Number(capacity)) = document.capacity {
            builder = builder.capacity(capacity);
        }
        if let Some(name) = document.objective {
            builder = builder
                .objective(*Objective::ALL.iter().find(|o| o.name() == name).ok_or("unknown objective")?);
        }
        if let Some(name) = document.flow {
            builder = builder.flow(*Flow::ALL.iter().find(|o| o.name() == name).ok_or("unknown flow")?);
        }
        if let Some(machines) = document.machines {
            builder = match machines.get().parse::<u16>() {
                Ok(count) => builder.machines(Machine::numbered(count.into())),
                Err(_) => builder.machines(
                    serde_json::from_str::<Vec<MachineRecord>>(machines.get())?.into_iter().map(|record| {
                        let mut machine = Machine::new(record.machine);
                        machine.capacity = record.capacity.map(|number| number.0);
                        machine
                    }),
                ),
            };
        }
        let jobs = document.jobs.into_iter().enumerate().map(|(index, record)| {
            let name = record.job.unwrap_or_else(|| (index + 1).to_string());
            let mut job =
                Job::staged(name, record.time.into_iter().chain(record.times).map(|number| number.0));
            (job.family, job.machines, job.count) =
                (record.family, record.machines, record.count.unwrap_or(1));
            job.size = record.size.map_or(job.size, |number| number.0);
            job.release = record.release.map_or(job.release, |number| number.0);
            [job.weight, job.due, job.setup] =
                [record.weight, record.due, record.setup].map(|given| given.map(|number| number.0));
            job
        });
        let changeovers = document.changeovers.into_iter().map(|c| Changeover::new(c.from, c.to, c.time.0));
        Ok(builder.jobs(jobs).changeovers(changeovers).build()?)
    }
}
