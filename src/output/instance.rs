//! An instance as JSON, with nothing that is at its default.

use std::io::{self, Write};

use ovenbird::{Instance, Job, Quantity};
use serde::Serialize;

use super::json::{self, Exact, Streamed};

#[derive(Serialize)]
struct Document<'a, Jobs> {
    version: u32,
    objective: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    flow: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    capacity: Option<Exact<Quantity>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    machines: Vec<MachineRecord<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    changeovers: Vec<ChangeoverRecord<'a>>,
    jobs: Jobs,
}

#[derive(Serialize)]
struct MachineRecord<'a> {
    machine: &'a str,
    capacity: Exact<Quantity>,
}

#[derive(Serialize)]
struct ChangeoverRecord<'a> {
    from: &'a str,
    to: &'a str,
    time: Exact<Quantity>,
}

#[derive(Serialize)]
struct JobRecord<'a> {
    job: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    family: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    time: Option<Exact<Quantity>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    times: Option<Vec<Exact<Quantity>>>,
    size: Exact<Quantity>,
    #[serde(skip_serializing_if = "Option::is_none")]
    weight: Option<Exact<Quantity>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    release: Option<Exact<Quantity>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    due: Option<Exact<Quantity>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    setup: Option<Exact<Quantity>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    count: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    machines: Option<&'a [String]>,
}

fn job_record(job: &Job) -> JobRecord<'_> {
    let staged = job.times.len() > 1;
    JobRecord {
        job: &job.name,
        family: job.family.as_deref(),
        time: (!staged).then(|| Exact(job.times[0])),
        times: staged.then(|| job.times.iter().copied().map(Exact).collect()),
        size: Exact(job.size),
        weight: job.weight.map(Exact),
        release: (job.release != Quantity::ZERO).then_some(Exact(job.release)),
        due: job.due.map(Exact),
        setup: job.setup.map(Exact),
        count: (job.count != 1).then_some(job.count),
        machines: job.machines.as_deref(),
    }
}

pub(crate) fn write_json(out: &mut dyn Write, instance: &Instance) -> io::Result<()> {
    let has_default_machine = matches!(instance.machines(), [only] if only.name == "1");
    let machines = instance.machines().iter().enumerate().filter(|_| !has_default_machine);
    let changeovers = instance.changeovers().iter();
    let document = Document {
        version: json::VERSION,
        objective: instance.objective().name(),
        flow: (instance.stages() > 1).then(|| instance.flow().name()),
        capacity: has_default_machine.then(|| Exact(instance.capacity(0))),
        machines: machines
            .map(|(index, machine)| MachineRecord {
                machine: &machine.name,
                capacity: Exact(instance.capacity(index)),
            })
            .collect(),
        changeovers: changeovers
            .map(|change| ChangeoverRecord { from: &change.from, to: &change.to, time: Exact(change.time) })
            .collect(),
        jobs: Streamed(instance.jobs().iter().map(job_record)),
    };
    json::write(out, &document)
}
