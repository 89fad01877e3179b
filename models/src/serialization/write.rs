//! Writes an instance, with nothing that is at its default.

use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::{
    Changeover, FixedBatch, Instance, Job, Machine, Objective, Operation, Overrun, Quantity, SetupRule,
};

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

fn unless_zero(number: Quantity) -> Option<Quantity> {
    (number != Quantity::ZERO).then_some(number)
}

fn unless_empty<T>(items: &[T]) -> Option<&[T]> {
    (!items.is_empty()).then_some(items)
}

fn records<'a, T>(items: &'a [T]) -> Option<impl Serialize + 'a>
where
    Record<&'a T>: Serialize,
{
    unless_empty(items).map(|items| Vec::from_iter(items.iter().map(Record)))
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
            Self::Anywhere(time) => time.serialize(serializer),
            Self::ByMachine(times) => serializer.collect_map(times.iter().map(|(name, time)| (name, time))),
        }
    }
}

/// As a JSON file has it.
impl Serialize for Instance {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let instance = self;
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
            "objective": Some(Record(instance.objective_terms())),
            "flow": (instance.stages() > 1).then(|| instance.flow().name()),
            "setup_rule": (instance.setup_rule() != SetupRule::default()).then(|| instance.setup_rule().name()),
            "now": unless_zero(instance.now()),
            "capacity": has_default_machine.then(|| instance.capacity(0)),
            "machines": (!has_default_machine).then_some(Vec::from_iter(machines)),
            "changeovers": records(instance.changeovers()),
            "fixed": records(instance.fixed()),
            "jobs": Some(Vec::from_iter(instance.jobs().iter().map(Record))),
        )
    }
}

/// A term's name, or an object of terms with their factors.
impl Serialize for Record<&[(Objective, Quantity)]> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            [(term, Quantity::ONE)] => serializer.serialize_str(term.name()),
            terms => serializer.collect_map(terms.iter().map(|(term, factor)| (term.name(), factor))),
        }
    }
}

/// With its capacity.
impl Serialize for Record<(&Machine, Quantity)> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (machine, capacity) = self.0;
        object!(serializer,
            "machine": Some(&machine.name),
            "capacity": Some(capacity),
            "initial": &machine.initial,
            "hours": machine.hours.as_deref(),
            "period": machine.period,
            "overrun": (machine.overrun != Overrun::default()).then(|| machine.overrun.name()),
            "down": unless_empty(&machine.down),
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
            "time": (!changeover.forbidden).then_some(changeover.time),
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
            "start": Some(batch.start),
            "end": batch.end,
            "jobs": Some(&batch.jobs),
            "operations": unless_empty(&batch.operations).map(|steps| Vec::from_iter(steps.iter().map(|step| step + 1))),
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
            "times": has_stages.then_some(&job.times),
            "max_time": job.max_time,
            "size": Some(job.size),
            "weight": job.weight,
            "release": unless_zero(job.release),
            "due": job.due,
            "setup": job.setup,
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
            "max_time": operation.max_time,
            "size": operation.size,
            "setup": operation.setup,
            "wait": unless_zero(operation.wait),
            "max_wait": operation.max_wait,
            "machines": &operation.machines,
        )
    }
}
