//! The result of a solve as JSON.

use std::io::{self, Write};

use ovenbird::{Quantity, Value};
use serde::Serialize;

use super::json::{self, Exact, Repeated, Streamed};
use super::objective::{ObjectiveRecord, TermsRecord};
use super::profile::KernelRow;
use super::{Answer, Load};
use crate::clock::{TimeUnit, spell};

#[derive(Serialize)]
struct Document<'a, Names, Batches> {
    version: u32,
    status: &'static str,
    problem: &'static str,
    method: &'a str,
    objective: ObjectiveRecord<'a>,
    value: Exact<Value>,
    bound: Exact<Value>,
    gap: Option<Exact<f64>>,
    seconds: f64,
    terms: TermsRecord<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    unscheduled: Option<Names>,
    #[serde(skip_serializing_if = "Option::is_none")]
    proven_incomplete: Option<bool>,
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
    operations: Option<Vec<usize>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    repeat: Option<u64>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    fixed: bool,
}

pub(super) fn write_json<'a>(out: &mut dyn Write, answer: &Answer<'a>) -> io::Result<()> {
    let (instance, solution, clock) = (answer.instance(), answer.solution, answer.input.clock);
    let names = |jobs: &'a [(usize, u64)]| {
        Streamed(jobs.iter().flat_map(|&(job, copies)| Repeated::pieces(&instance.jobs()[job].name, copies)))
    };
    let (loads, is_complete) = (answer.loads().collect::<Vec<_>>(), solution.is_complete());
    let batches = loads.iter().map(|&Load { batch, is_fixed, .. }| BatchRecord {
        stage: batch.stage + 1,
        machine: &instance.machines()[batch.machine].name,
        start: Exact(batch.start),
        end: Exact(batch.end),
        start_time: clock.moment(batch.start).map(|_| clock.exact(batch.start)),
        end_time: clock.moment(batch.end).map(|_| clock.exact(batch.end)),
        jobs: names(&batch.jobs),
        operations: instance.has_routes().then(|| batch.members().map(|(_, step, _)| step + 1).collect()),
        repeat: (batch.repeat > 1).then_some(batch.repeat),
        fixed: is_fixed,
    });
    let document = Document {
        version: instance.format_version(),
        status: answer.status(),
        problem: instance.problem().name(),
        method: answer.method,
        objective: ObjectiveRecord(instance.objective_terms()),
        value: Exact(solution.value),
        bound: Exact(solution.bound),
        gap: is_complete.then(|| Exact(solution.gap())),
        seconds: answer.seconds,
        terms: TermsRecord(&solution.terms),
        unscheduled: (!is_complete).then(|| names(&solution.unscheduled)),
        proven_incomplete: (!is_complete).then_some(solution.is_proven_incomplete),
        origin: clock.origin.map(spell),
        time_unit: clock.origin.and(clock.unit).map(TimeUnit::name),
        notes: &answer.input.remarks,
        warnings: &solution.warnings,
        profile: answer.profile.as_deref(),
        batches: Streamed(batches),
    };
    json::write(out, &document)
}
