//! An instance as JSON, with nothing that is at its default.

use std::io::{self, Write};

use ovenbird::{Changeover, FixedBatch, Instance, Job, Machine, Operation, Overrun, Quantity, SetupRule};
use serde::ser::{Serialize, SerializeMap, Serializer};

use super::json::{self, Exact, Streamed};
use super::objective::ObjectiveRecord;

pub(crate) fn write_json(out: &mut dyn Write, instance: &Instance) -> io::Result<()> {
    json::write(out, &Record(instance))
}

/// An instance or a part of one, as its file has it.
struct Record<T>(T);

/// Writes an object with those keys whose values are not `None`.
macro_rules! object {
    ($serializer:expr, $($key:literal: $value:expr,)*) => {{
        let mut map = $serializer.serialize_map(None)?;
        $(if let Some(value) = $value {
            map.serialize_entry($key, &value)?;
        })*
        map.end()
    }};
}

fn unless_zero(number: Quantity) -> Option<Exact<Quantity>> {
    (number != Quantity::ZERO).then_some(Exact(number))
}

fn unless_empty<T>(items: &[T]) -> Option<&[T]> {
    (!items.is_empty()).then_some(items)
}

fn records<'a, T>(items: &'a [T]) -> Option<impl Serialize + 'a>
where
    Record<&'a T>: Serialize,
{
    unless_empty(items).map(|items| Streamed(items.iter().map(Record)))
}

fn spans(spans: &[(Quantity, Quantity)]) -> impl Serialize {
    Streamed(spans.iter().map(|&(from, to)| [Exact(from), Exact(to)]))
}

enum Time<'a> {
    Anywhere(Quantity),
    ByMachine(&'a [(String, Quantity)]),
}

impl<'a> Time<'a> {
    fn of(time: Option<Quantity>, by_machine: &'a [(String, Quantity)]) -> Option<Self> {
        unless_empty(by_machine).map(Self::ByMachine).or(time.map(Self::Anywhere))
    }
}

impl Serialize for Time<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match *self {
            Self::Anywhere(time) => Exact(time).serialize(serializer),
            Self::ByMachine(times) => {
                serializer.collect_map(times.iter().map(|(name, time)| (name, Exact(*time))))
            }
        }
    }
}

impl Serialize for Record<&Instance> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let instance = self.0;
        let is_plain = |machine: &Machine| {
            let mut plain = Machine::new("1");
            plain.capacity = machine.capacity;
            *machine == plain
        };
        let has_default_machine = matches!(instance.machines(), [only] if is_plain(only));
        let machines = instance.machines().iter().enumerate();
        let machines = machines.map(|(index, machine)| Record((machine, instance.capacity(index))));
        object!(serializer,
            "version": Some(instance.format_version()),
            "objective": Some(ObjectiveRecord(instance.objective_terms())),
            "flow": (instance.stages() > 1).then(|| instance.flow().name()),
            "setup_rule": (instance.setup_rule() != SetupRule::default()).then(|| instance.setup_rule().name()),
            "now": unless_zero(instance.now()),
            "capacity": has_default_machine.then(|| Exact(instance.capacity(0))),
            "machines": (!has_default_machine).then_some(Streamed(machines)),
            "changeovers": records(instance.changeovers()),
            "fixed": records(instance.fixed()),
            "jobs": Some(Streamed(instance.jobs().iter().map(Record))),
        )
    }
}

/// With its capacity.
impl Serialize for Record<(&Machine, Quantity)> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (machine, capacity) = self.0;
        object!(serializer,
            "machine": Some(&machine.name),
            "capacity": Some(Exact(capacity)),
            "initial": &machine.initial,
            "hours": machine.hours.as_deref().map(spans),
            "period": machine.period.map(Exact),
            "overrun": (machine.overrun != Overrun::default()).then(|| machine.overrun.name()),
            "down": unless_empty(&machine.down).map(spans),
        )
    }
}

impl Serialize for Record<&Changeover> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let changeover = self.0;
        object!(serializer,
            "machine": &changeover.machine,
            "from": Some(&changeover.from),
            "to": Some(&changeover.to),
            "time": (!changeover.forbidden).then_some(Exact(changeover.time)),
            "cost": unless_zero(changeover.cost),
            "forbidden": changeover.forbidden.then_some(true),
        )
    }
}

impl Serialize for Record<&FixedBatch> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let batch = self.0;
        object!(serializer,
            "machine": Some(&batch.machine),
            "start": Some(Exact(batch.start)),
            "end": batch.end.map(Exact),
            "jobs": Some(&batch.jobs),
            "operations": unless_empty(&batch.operations).map(|steps| Streamed(steps.iter().map(|step| step + 1))),
        )
    }
}

impl Serialize for Record<&Job> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (job, has_stages) = (self.0, self.0.times.len() > 1);
        object!(serializer,
            "job": Some(&job.name),
            "family": &job.family,
            "time": Time::of(job.times.first().copied().filter(|_| !has_stages), &job.machine_times),
            "times": has_stages.then(|| Streamed(job.times.iter().map(Exact))),
            "max_time": job.max_time.map(Exact),
            "size": Some(Exact(job.size)),
            "weight": job.weight.map(Exact),
            "release": unless_zero(job.release),
            "due": job.due.map(Exact),
            "setup": job.setup.map(Exact),
            "count": (job.count != 1).then_some(job.count),
            "machines": &job.machines,
            "after": unless_empty(&job.after),
            "operations": records(&job.operations),
        )
    }
}

impl Serialize for Record<&Operation> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let operation = self.0;
        object!(serializer,
            "family": &operation.family,
            "time": Time::of(operation.time, &operation.machine_times),
            "max_time": operation.max_time.map(Exact),
            "size": operation.size.map(Exact),
            "setup": operation.setup.map(Exact),
            "wait": unless_zero(operation.wait),
            "max_wait": operation.max_wait.map(Exact),
            "machines": &operation.machines,
        )
    }
}

#[test]
fn every_rule_of_a_plant_is_written() {
    let pit = Machine::new("pit")
        .initial("a")
        .hours([(6, 22)])
        .period(24)
        .overrun(Overrun::Unattended)
        .down([(48, 60)]);
    let route = [
        Operation::by_machine([("pit", 5), ("box", 4)]).family("a").max_time(6),
        Operation::new(3).family("b").size(2).setup(1).machines(["pit"]).wait(1).max_wait(4),
    ];
    let instance = Instance::builder()
        .capacity(9)
        .objective_terms([(ovenbird::Objective::LateJobs, 100.0), (ovenbird::Objective::MachineTime, 0.5)])
        .setup_rule(SetupRule::EveryBatch)
        .now(4)
        .machines([pit, Machine::new("box")])
        .changeovers([Changeover::new("a", "b", 2).cost(30), Changeover::forbidden("b", "a").machine("box")])
        .fixed([FixedBatch::new("box", 1, ["J"]).end(5).operations([0])])
        .jobs([Job::routed("J", route).due(30), Job::by_machine("K", [("box", 2)]).max_time(3).after(["J"])]);
    let mut written = Vec::new();
    write_json(&mut written, &instance.build().unwrap()).unwrap();
    let expected = serde_json::json!({
        "version": 2, "objective": {"late-jobs": 100, "machine-time": 0.5}, "setup_rule": "every-batch", "now": 4,
        "machines": [
            {"machine": "pit", "capacity": 9, "initial": "a", "hours": [[6, 22]], "period": 24,
             "overrun": "unattended", "down": [[48, 60]]},
            {"machine": "box", "capacity": 9}],
        "changeovers": [
            {"from": "a", "to": "b", "time": 2, "cost": 30},
            {"machine": "box", "from": "b", "to": "a", "forbidden": true}],
        "fixed": [{"machine": "box", "start": 1, "end": 5, "jobs": ["J"], "operations": [1]}],
        "jobs": [
            {"job": "J", "size": 1, "due": 30, "operations": [
                {"family": "a", "time": {"pit": 5, "box": 4}, "max_time": 6},
                {"family": "b", "time": 3, "size": 2, "setup": 1, "machines": ["pit"], "wait": 1, "max_wait": 4}]},
            {"job": "K", "time": {"box": 2}, "max_time": 3, "size": 1, "after": ["J"]}]});
    assert_eq!(serde_json::from_slice::<serde_json::Value>(&written).unwrap(), expected);
}
