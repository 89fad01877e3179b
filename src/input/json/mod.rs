//! An instance in JSON.

mod node;

pub(super) use node::{Document, Node};
use ovenbird::{Changeover, Flow, Job, Machine, Objective, Quantity};

use super::draft::{Draft, Part};
use super::limits::{self, MOST_MACHINES};
use super::report::Report;
use crate::failure::Failure;

/// A list at the top is taken for the jobs.
pub(super) fn read_instance(document: &Document, report: &mut Report) -> Result<Draft, Failure> {
    let root = document.root(report)?;
    let keys = ["jobs", "objective", "flow", "capacity", "machines", "changeovers", "version", "$schema"];
    let values = match root.is_list() {
        true => Some(std::array::from_fn(|index| (index == 0).then_some(root))),
        false => root.object(keys, report),
    };
    let Some([jobs, objective, flow, capacity, machines, changeovers, version, _]) = values else {
        return Err(report.failure());
    };
    version.map_or(Ok(()), |version| version.check_version(report))?;
    let objective = objective.and_then(|node| choice(node, Objective::ALL, Objective::name, report));
    Ok(Draft {
        objective,
        flow: flow.and_then(|node| choice(node, Flow::ALL, Flow::name, report)),
        // A capacity at fault must not be reported as missing too.
        capacity: capacity.map(|node| node.number(report).unwrap_or(Quantity::MAX)),
        machines: match machines {
            Some(count) if !count.is_list() => numbered_machines(document, count, report),
            listed => listed_machines(document, listed, report),
        },
        changeovers: part(document, changeovers, report, |node, _, report| changeover(node, report)),
        jobs: part(document, jobs, report, |node, index, report| Some(job(node, index, report))),
        ..Draft::default()
    })
}

fn choice<T: Copy>(node: Node<'_>, all: &[T], name: fn(T) -> &'static str, report: &mut Report) -> Option<T> {
    let given = node.name(report)?;
    let names = || all.iter().map(|&option| name(option)).collect::<Vec<_>>().join(", ");
    let found = all.iter().copied().find(|&option| name(option).eq_ignore_ascii_case(given.trim()));
    found.or_else(|| node.refuse(format_args!("is not known; choose from {}", names()), report))
}

fn part<T>(
    document: &Document,
    list: Option<Node<'_>>,
    report: &mut Report,
    read: impl Fn(Node<'_>, usize, &mut Report) -> Option<T>,
) -> Part<T> {
    let mut part = Part::new(document.file);
    for (index, node) in list.map(|list| list.list(report)).unwrap_or_default().into_iter().enumerate() {
        if let Some(item) = read(node, index, report) {
            part.push(item, node.line());
        }
    }
    part
}

fn numbered_machines(document: &Document, count: Node<'_>, report: &mut Report) -> Part<Machine> {
    let mut part = Part::new(document.file);
    match count.whole(report) {
        Some(number) if number <= MOST_MACHINES as u64 => {
            part.items.extend(Machine::numbered(number as usize))
        }
        Some(_) => report.fault(count.spot(), limits::too_many("machines", MOST_MACHINES)),
        None => {}
    }
    part
}

fn listed_machines(document: &Document, list: Option<Node<'_>>, report: &mut Report) -> Part<Machine> {
    let machines = part(document, list, report, |node, index, report| {
        let [name, capacity] = node.object(["machine", "capacity"], report)?;
        let name = name.and_then(|name| name.name(report)).unwrap_or_else(|| (index + 1).to_string());
        let mut machine = Machine::new(name);
        machine.capacity = capacity.map(|node| node.number(report).unwrap_or(Quantity::MAX));
        Some(machine)
    });
    match (list, machines.items.len()) {
        (Some(list), 0) => report.fault(list.spot(), "there are no machines; list one, or leave the key out"),
        (Some(list), count) if count > MOST_MACHINES => {
            report.fault(list.spot(), limits::too_many("machines", MOST_MACHINES));
        }
        _ => {}
    }
    machines
}

fn changeover(node: Node<'_>, report: &mut Report) -> Option<Changeover> {
    let [Some(from), Some(to), Some(time)] = node.object(["from", "to", "time"], report)? else {
        return node.refuse("must have the keys from, to and time", report);
    };
    let (from, to, time) = (from.name(report), to.name(report), time.number(report));
    Some(Changeover::new(from?, to?, time?))
}

/// A value at fault gives way to a harmless one, so that the rules can be checked in the same pass.
fn job(node: Node<'_>, index: usize, report: &mut Report) -> Job {
    let mut job = Job::new((index + 1).to_string(), 1);
    let keys =
        ["job", "family", "time", "times", "size", "weight", "release", "due", "setup", "count", "machines"];
    let Some([name, family, time, times, size, weight, release, due, setup, count, machines]) =
        node.object(keys, report)
    else {
        return job.due(0);
    };
    job.name = name.and_then(|name| name.name(report)).unwrap_or(job.name);
    job.family = family.and_then(|family| family.name(report));
    if time.is_some() && times.is_some() {
        report.fault(node.spot(), format_args!("job {} has both `time` and `times`; keep one", job.name));
    }
    let times = times.map_or(Vec::from_iter(time), |times| times.list(report));
    job.times = times.into_iter().map(|time| time.number(report).unwrap_or(Quantity::ONE)).collect();
    let mut number = |node: Option<Node<'_>>| node.map(|node| node.number(report).unwrap_or_default());
    job.size = number(size).unwrap_or(job.size);
    job.release = number(release).unwrap_or(job.release);
    (job.weight, job.due) = (number(weight), number(due));
    job.setup = setup.and_then(|setup| setup.number(report));
    job.count = count.and_then(|count| count.whole(report)).unwrap_or(1);
    job.machines = machines.map(|machines| {
        let names = if machines.is_list() { machines.list(report) } else { vec![machines] };
        names.into_iter().filter_map(|name| name.name(report)).collect()
    });
    job
}
