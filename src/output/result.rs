//! The result of a solve as JSON.

use std::io::{self, Write};

use ovenbird::{Quantity, Value};
use serde::Serialize;

use super::Answer;
use super::json::{self, Exact, Repeated, Streamed};
use super::profile::KernelRow;
use crate::clock::{TimeUnit, spell};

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
    origin: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    time_unit: Option<&'static str>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    notes: &'a [String],
    warnings: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    profile: Option<&'a [KernelRow]>,
    batches: Batches,
}

#[derive(Serialize)]
struct BatchRecord<'a, Jobs> {
    stage: usize,
    machine: &'a str,
    start: Exact<Quantity>,
    end: Exact<Quantity>,
    #[serde(skip_serializing_if = "Option::is_none")]
    start_time: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    end_time: Option<String>,
    jobs: Jobs,
    #[serde(skip_serializing_if = "Option::is_none")]
    repeat: Option<u64>,
}

pub(super) fn write_json(out: &mut dyn Write, answer: &Answer<'_>) -> io::Result<()> {
    let (instance, solution, clock) = (answer.instance(), answer.solution, answer.input.clock);
    let batches = solution.schedule.batches.iter().map(|batch| BatchRecord {
        stage: batch.stage + 1,
        machine: &instance.machines()[batch.machine].name,
        start: Exact(batch.start),
        end: Exact(batch.end),
        start_time: clock.moment(batch.start).map(spell),
        end_time: clock.moment(batch.end).map(spell),
        jobs: Streamed(
            batch.jobs.iter().flat_map(|&(job, copies)| Repeated::pieces(&instance.jobs()[job].name, copies)),
        ),
        repeat: (batch.repeat > 1).then_some(batch.repeat),
    });
    let document = Document {
        version: json::VERSION,
        status: answer.status(),
        problem: instance.problem().name(),
        method: answer.method,
        objective: instance.objective().name(),
        value: Exact(solution.value),
        bound: Exact(solution.bound),
        gap: Exact(solution.gap()),
        seconds: answer.seconds,
        origin: clock.origin.map(spell),
        time_unit: clock.origin.and(clock.unit).map(TimeUnit::name),
        notes: &answer.input.remarks,
        warnings: &solution.warnings,
        profile: answer.profile.as_deref(),
        batches: Streamed(batches),
    };
    json::write(out, &document)
}
