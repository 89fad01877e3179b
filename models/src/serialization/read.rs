//! Reads an instance. There is no way to warn here, so an unknown key is an error.

use std::fmt;

use serde::de::value::SeqAccessDeserializer;
use serde::de::{Error, IgnoredAny, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::values::{Keyed, Text};
use crate::{Changeover, FixedBatch, Flow, Instance, Job, Machine, Operation, Overrun, Quantity, SetupRule};

const LATEST_VERSION: u32 = 2;
/// As many as a file may ask for.
const MOST_MACHINES: u64 = 100_000;

/// From the form that a JSON file has, and through the checks of [`build`](crate::InstanceBuilder::build).
impl<'de> Deserialize<'de> for Instance {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        InstanceRecord::deserialize(deserializer)?.build()
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an instance")]
struct InstanceRecord {
    #[serde(rename = "$schema")]
    _schema: Option<IgnoredAny>,
    version: Option<u32>,
    objective: Option<Keyed<Quantity>>,
    flow: Option<Text>,
    setup_rule: Option<Text>,
    now: Option<Quantity>,
    capacity: Option<Quantity>,
    machines: Option<Machines>,
    changeovers: Option<Vec<ChangeoverRecord>>,
    fixed: Option<Vec<FixedRecord>>,
    jobs: Vec<JobRecord>,
}

impl InstanceRecord {
    fn build<E: Error>(self) -> Result<Instance, E> {
        if let Some(version) = self.version.filter(|version| !(1..=LATEST_VERSION).contains(version)) {
            return Err(E::custom(format_args!("version {version} is not from 1 to {LATEST_VERSION}")));
        }
        let mut builder = Instance::builder()
            .now(self.now.unwrap_or_default())
            .machines(self.machines.into_iter().flat_map(|machines| machines.0))
            .changeovers(each(self.changeovers, |changeover, _| changeover.build())?)
            .fixed(each(self.fixed, |batch, _| batch.build())?)
            .jobs(each(Some(self.jobs), JobRecord::build)?);
        if let Some(capacity) = self.capacity {
            builder = builder.capacity(capacity);
        }
        if let Some(objective) = self.objective {
            builder = builder.objective_terms(objective.terms()?);
        }
        if let Some(flow) = self.flow {
            builder = builder.flow(flow.choice(Flow::ALL, Flow::name)?);
        }
        if let Some(rule) = self.setup_rule {
            builder = builder.setup_rule(rule.choice(SetupRule::ALL, SetupRule::name)?);
        }
        builder.build().map_err(E::custom)
    }
}

/// Builds each record of a list. It is given its number from 1, which is its name unless it has another.
fn each<R, T, E>(records: Option<Vec<R>>, build: impl Fn(R, usize) -> Result<T, E>) -> Result<Vec<T>, E> {
    records.into_iter().flatten().zip(1..).map(|(record, number)| build(record, number)).collect()
}

fn name(text: Option<Text>) -> Option<String> {
    text.map(|text| text.0)
}

fn names(texts: Vec<Text>) -> Vec<String> {
    texts.into_iter().map(|text| text.0).collect()
}

/// From a number or a list.
struct Machines(Vec<Machine>);

impl<'de> Deserialize<'de> for Machines {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Machines {
    type Value = Self;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "a list of machines, or their number from 1 to {MOST_MACHINES}")
    }

    fn visit_u64<E: Error>(self, count: u64) -> Result<Self, E> {
        if !(1..=MOST_MACHINES).contains(&count) {
            return Err(E::invalid_value(serde::de::Unexpected::Unsigned(count), &self));
        }
        Ok(Self(Machine::numbered(count as usize).collect()))
    }

    fn visit_i64<E: Error>(self, count: i64) -> Result<Self, E> {
        self.visit_u64(count.try_into().unwrap_or(0))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Self, A::Error> {
        let records: Vec<MachineRecord> = Vec::deserialize(SeqAccessDeserializer::new(list))?;
        if records.is_empty() {
            return Err(A::Error::invalid_length(0, &self));
        }
        each(Some(records), MachineRecord::build).map(Self)
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a machine")]
struct MachineRecord {
    machine: Option<Text>,
    capacity: Option<Quantity>,
    initial: Option<Text>,
    hours: Option<Vec<(Quantity, Quantity)>>,
    period: Option<Quantity>,
    overrun: Option<Text>,
    down: Option<Vec<(Quantity, Quantity)>>,
}

impl MachineRecord {
    fn build<E: Error>(self, number: usize) -> Result<Machine, E> {
        let overrun = self.overrun.map(|rule| rule.choice(Overrun::ALL, Overrun::name)).transpose()?;
        Ok(Machine {
            name: name(self.machine).unwrap_or_else(|| number.to_string()),
            capacity: self.capacity,
            hours: self.hours,
            period: self.period,
            overrun: overrun.unwrap_or_default(),
            down: self.down.unwrap_or_default(),
            initial: name(self.initial),
        })
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a changeover")]
struct ChangeoverRecord {
    machine: Option<Text>,
    from: Text,
    to: Text,
    time: Option<Quantity>,
    cost: Option<Quantity>,
    forbidden: Option<bool>,
}

impl ChangeoverRecord {
    fn build<E: Error>(self) -> Result<Changeover, E> {
        let forbidden = self.forbidden == Some(true);
        let time =
            self.time.or(forbidden.then_some(Quantity::ZERO)).ok_or_else(|| E::missing_field("time"))?;
        let (cost, machine) = (self.cost.unwrap_or_default(), name(self.machine));
        Ok(Changeover { from: self.from.0, to: self.to.0, time, cost, forbidden, machine })
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a fixed batch")]
struct FixedRecord {
    machine: Text,
    start: Quantity,
    end: Option<Quantity>,
    jobs: Vec<Text>,
    operations: Option<Vec<usize>>,
    stage: Option<usize>,
}

impl FixedRecord {
    fn build<E: Error>(self) -> Result<FixedBatch, E> {
        let numbers = match (self.operations, self.stage) {
            (Some(operations), None | Some(1)) => operations,
            (Some(_), Some(_)) => return Err(E::custom("`stage` does not go with `operations`; keep one")),
            (None, stage) => stage.map(|stage| vec![stage; self.jobs.len()]).unwrap_or_default(),
        };
        let position =
            |number: usize| number.checked_sub(1).ok_or_else(|| E::custom("operations count from 1"));
        let operations = numbers.into_iter().map(position).collect::<Result<_, _>>()?;
        let (machine, jobs) = (self.machine.0, names(self.jobs));
        Ok(FixedBatch { machine, start: self.start, end: self.end, jobs, operations })
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a job")]
struct JobRecord {
    job: Option<Text>,
    family: Option<Text>,
    time: Option<Keyed<Quantity>>,
    times: Option<Vec<Quantity>>,
    max_time: Option<Quantity>,
    size: Option<Quantity>,
    weight: Option<Quantity>,
    release: Option<Quantity>,
    due: Option<Quantity>,
    setup: Option<Quantity>,
    count: Option<u64>,
    machines: Option<Vec<Text>>,
    after: Option<Vec<Text>>,
    operations: Option<Vec<OperationRecord>>,
}

impl JobRecord {
    fn build<E: Error>(self, number: usize) -> Result<Job, E> {
        let job = name(self.job).unwrap_or_else(|| number.to_string());
        if self.time.is_some() && self.times.is_some() {
            return Err(E::custom(format_args!("job {job} has both `time` and `times`; keep one")));
        } else if self.operations.as_ref().is_some_and(Vec::is_empty) {
            return Err(E::custom(format_args!(
                "job {job} has no operation; list one, or leave the key out"
            )));
        }
        let (time, machine_times) = Keyed::times(self.time)?;
        Ok(Job {
            name: job,
            family: name(self.family),
            times: self.times.unwrap_or_else(|| Vec::from_iter(time)),
            size: self.size.unwrap_or(Quantity::ONE),
            weight: self.weight,
            release: self.release.unwrap_or_default(),
            due: self.due,
            setup: self.setup,
            count: self.count.unwrap_or(1),
            machines: self.machines.map(names),
            machine_times,
            max_time: self.max_time,
            operations: each(self.operations, |operation, _| operation.build())?,
            after: self.after.map(names).unwrap_or_default(),
        })
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an operation")]
struct OperationRecord {
    family: Option<Text>,
    time: Option<Keyed<Quantity>>,
    max_time: Option<Quantity>,
    size: Option<Quantity>,
    setup: Option<Quantity>,
    wait: Option<Quantity>,
    max_wait: Option<Quantity>,
    machines: Option<Vec<Text>>,
}

impl OperationRecord {
    fn build<E: Error>(self) -> Result<Operation, E> {
        let (time, machine_times) = Keyed::times(self.time)?;
        Ok(Operation {
            family: name(self.family),
            time,
            machine_times,
            size: self.size,
            machines: self.machines.map(names),
            setup: self.setup,
            max_time: self.max_time,
            wait: self.wait.unwrap_or_default(),
            max_wait: self.max_wait,
        })
    }
}
