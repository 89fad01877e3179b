//! The result of a solve as JSON.

use std::io::{self, Write};

use ovenbird::{Instance, Quantity, Solution, Value};
use serde::Serialize;

use super::json::{self, Exact, Streamed};
use super::profile::KernelRow;

#[derive(Serialize)]
struct Document<'a, Batches> {
    version: u32,
    status: &'static str,
    problem: &'static str,
    method: &'a str,
    objective: &'static str,
    value: Exact<Value>,
    bound: Exact<Value>,
    gap: Exact<f64>,
    seconds: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    profile: Option<Vec<KernelRow>>,
    batches: Batches,
}

#[derive(Serialize)]
struct BatchRecord<'a, Jobs> {
    stage: usize,
    machine: &'a str,
    start: Exact<Quantity>,
    end: Exact<Quantity>,
    jobs: Jobs,
    #[serde(skip_serializing_if = "Option::is_none")]
    repeat: Option<u64>,
}

pub(crate) fn write_json(
    out: &mut dyn Write,
    instance: &Instance,
    solution: &Solution,
    method: &str,
    seconds: f64,
    profile: Option<Vec<KernelRow>>,
) -> io::Result<()> {
    let batches = solution.schedule.batches.iter().map(|batch| BatchRecord {
        stage: batch.stage + 1,
        machine: &instance.machines()[batch.machine].name,
        start: Exact(batch.start),
        end: Exact(batch.end),
        jobs: Streamed(
            batch.jobs.iter().flat_map(|&(job, copies)| (0..copies).map(move |_| &instance.jobs()[job].name)),
        ),
        repeat: (batch.repeat > 1).then_some(batch.repeat),
    });
    let document = Document {
        version: json::VERSION,
        status: if solution.is_optimal() { "optimal" } else { "feasible" },
        problem: instance.problem().name(),
        method,
        objective: instance.objective().name(),
        value: Exact(solution.value),
        bound: Exact(solution.bound),
        gap: Exact(solution.gap()),
        seconds,
        profile,
        batches: Streamed(batches),
    };
    json::write(out, &document)
}
