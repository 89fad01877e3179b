//! The result of a solve, as JSON has it.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{self, Write};

use serde::{Deserialize, Serialize, Serializer};

use super::json::{self, Exact, Repeated, Streamed};
use super::objective::ObjectiveRecord;
use super::{Answer, KernelRecord, Load};
use crate::clock::spell;
use crate::{Objective, Quantity, Value};

/// A result as plain data for serde, with the keys of `ovenbird solve --format json`.
///
/// Unlike a [`Solution`](crate::Solution), it names jobs and machines, and counts from 1.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ResultRecord<Names = Vec<String>> {
    /// The version of the format.
    pub version: u32,
    /// `optimal`, `feasible` or `incomplete`.
    pub status: String,
    /// The special case, or `general`.
    pub problem: String,
    /// The method that was asked for.
    pub method: String,
    /// The objective's terms, with their factors.
    #[serde(serialize_with = "objective", deserialize_with = "ovenbird_models::objective_terms")]
    pub objective: Vec<(Objective, Quantity)>,
    /// The schedule's objective.
    #[serde(serialize_with = "exact")]
    pub value: Value,
    /// No complete schedule is better than this.
    #[serde(serialize_with = "exact")]
    pub bound: Value,
    /// The distance from value to bound as a share, unless jobs are left out.
    #[serde(serialize_with = "gap")]
    pub gap: Option<f64>,
    /// How long the run took.
    pub seconds: f64,
    /// The value of every term, by its name.
    #[serde(default, serialize_with = "terms")]
    pub terms: BTreeMap<String, Value>,
    /// The jobs that are left out, if there are any.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unscheduled: Option<Names>,
    /// If jobs are left out, whether it is proven that no schedule holds them all.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub proven_incomplete: Option<bool>,
    /// The moment of time 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub origin: Option<String>,
    /// What the number 1 means, if there is an origin.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time_unit: Option<String>,
    /// What the reader assumed or merged.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    /// What went less than well in the search.
    #[serde(default)]
    pub warnings: Vec<String>,
    /// The engine's time by kernel, if it was measured.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub profile: Option<Vec<KernelRecord>>,
    /// By stage and then by start.
    pub batches: Vec<BatchRecord<Names>>,
}

/// A batch of a [`ResultRecord`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BatchRecord<Names = Vec<String>> {
    /// The stage, from 1.
    pub stage: usize,
    /// The machine's name.
    pub machine: String,
    /// When processing begins, after any setup.
    #[serde(serialize_with = "exact")]
    pub start: Quantity,
    /// When the first run ends.
    #[serde(serialize_with = "exact")]
    pub end: Quantity,
    /// The start on the clock, if there is an origin.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start_time: Option<String>,
    /// The end on the clock, if there is an origin.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub end_time: Option<String>,
    /// A name for each job, and for each copy of one.
    pub jobs: Names,
    /// Where jobs have routes, the operation of each name, from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub operations: Option<Vec<usize>>,
    /// How many times it runs back to back, if more than once.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub repeat: Option<u64>,
    /// Whether it had begun or was pinned.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub fixed: bool,
}

fn exact<S: Serializer>(number: &impl Display, serializer: S) -> Result<S::Ok, S::Error> {
    Exact(number).serialize(serializer)
}

fn gap<S: Serializer>(gap: &Option<f64>, serializer: S) -> Result<S::Ok, S::Error> {
    gap.map(Exact).serialize(serializer)
}

fn objective<S: Serializer>(terms: &[(Objective, Quantity)], serializer: S) -> Result<S::Ok, S::Error> {
    ObjectiveRecord(terms).serialize(serializer)
}

/// In the manual's order.
fn terms<S: Serializer>(terms: &BTreeMap<String, Value>, serializer: S) -> Result<S::Ok, S::Error> {
    let mut terms = Vec::from_iter(terms.iter().map(|(name, value)| (name, Exact(value))));
    terms.sort_by_key(|(name, _)| Objective::ALL.iter().position(|term| term.name() == *name));
    serializer.collect_map(terms)
}

impl<Names> ResultRecord<Names> {
    /// `names` lists jobs, which are given by their numbers and copies.
    pub(crate) fn new<'a>(answer: &Answer<'a>, names: impl Fn(&'a [(usize, u64)]) -> Names) -> Self {
        let (instance, solution, clock) = (answer.instance(), answer.solution, answer.clock());
        let batches = answer.loads().map(|Load { batch, is_fixed, .. }| BatchRecord {
            stage: batch.stage + 1,
            machine: instance.machines()[batch.machine].name.clone(),
            start: batch.start,
            end: batch.end,
            start_time: clock.moment(batch.start).map(|_| clock.exact(batch.start)),
            end_time: clock.moment(batch.end).map(|_| clock.exact(batch.end)),
            jobs: names(&batch.jobs),
            operations: instance.has_routes().then(|| batch.members().map(|(_, step, _)| step + 1).collect()),
            repeat: (batch.repeat > 1).then_some(batch.repeat),
            fixed: is_fixed,
        });
        let terms = Objective::ALL.iter().map(|&term| (term.name().to_owned(), solution.terms.get(term)));
        let is_complete = solution.is_complete();
        Self {
            version: instance.format_version(),
            status: answer.status().to_owned(),
            problem: instance.problem().name().to_owned(),
            method: answer.method.to_owned(),
            objective: instance.objective_terms().to_vec(),
            value: solution.value,
            bound: solution.bound,
            gap: is_complete.then(|| solution.gap()),
            seconds: answer.seconds,
            terms: terms.collect(),
            unscheduled: (!is_complete).then(|| names(&solution.unscheduled)),
            proven_incomplete: (!is_complete).then_some(solution.is_proven_incomplete),
            origin: clock.origin.map(spell),
            time_unit: clock.origin.and(clock.unit).map(|unit| unit.name().to_owned()),
            notes: answer.input.remarks.clone(),
            warnings: solution.warnings.clone(),
            profile: answer.profile.map(<[_]>::to_vec),
            batches: batches.collect(),
        }
    }
}

/// The names are made while they are written, as there may be millions of copies.
pub(super) fn write_json<'a>(out: &mut dyn Write, answer: &Answer<'a>) -> io::Result<()> {
    let jobs = answer.instance().jobs();
    let names = |listed: &'a [(usize, u64)]| {
        Streamed(listed.iter().flat_map(move |&(job, copies)| Repeated::pieces(&jobs[job].name, copies)))
    };
    json::write(out, &ResultRecord::new(answer, names))
}
