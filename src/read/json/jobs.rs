//! Jobs and their operations in JSON.
//!
//! A value at fault gives way to a harmless one, so that the rules can be checked in the same pass.

use super::node::Node;
use crate::read::report::Report;
use crate::{Job, Operation, Quantity};

const JOB_KEYS: [&str; 14] = [
    "job",
    "family",
    "time",
    "times",
    "size",
    "weight",
    "release",
    "due",
    "setup",
    "count",
    "machines",
    "max_time",
    "operations",
    "after",
];

pub(super) fn job(node: Node<'_>, index: usize, report: &mut Report) -> Job {
    let mut job = Job::new((index + 1).to_string(), 1);
    let Some(
        [
            name,
            family,
            time,
            times,
            size,
            weight,
            release,
            due,
            setup,
            count,
            machines,
            max_time,
            route,
            after,
        ],
    ) = node.object(JOB_KEYS, report)
    else {
        return job.due(0);
    };
    job.name = name.and_then(|name| name.name(report)).unwrap_or(job.name);
    job.family = family.and_then(|family| family.name(report));
    if time.is_some() && times.is_some() {
        report.fault(node.spot(), format_args!("job {} has both `time` and `times`; keep one", job.name));
    }
    if let Some(times) = times {
        job.times =
            times.list(report).into_iter().map(|time| time.number(report).unwrap_or(Quantity::ONE)).collect();
    } else {
        let (everywhere, by_machine) = time_or_times(time, report);
        (job.times, job.machine_times) = (Vec::from_iter(everywhere), by_machine);
    }
    let mut number = |node: Option<Node<'_>>| node.map(|node| node.number(report).unwrap_or_default());
    job.size = number(size).unwrap_or(job.size);
    job.release = number(release).unwrap_or(job.release);
    (job.weight, job.due) = (number(weight), number(due));
    job.setup = setup.and_then(|setup| setup.number(report));
    job.max_time = max_time.and_then(|max_time| max_time.number(report));
    job.count = count.and_then(|count| count.whole(report)).unwrap_or(1);
    job.machines = machines.map(|machines| machines.names(report));
    job.after = after.map(|after| after.names(report)).unwrap_or_default();
    if let Some(route) = route {
        job.operations = route.list(report).into_iter().map(|node| operation(node, report)).collect();
        if job.operations.is_empty() && route.is_list() {
            route.refuse::<()>("has no operation; list one, or leave the key out", report);
        }
    }
    job
}

fn operation(node: Node<'_>, report: &mut Report) -> Operation {
    let keys = ["family", "time", "size", "machines", "setup", "max_time", "wait", "max_wait"];
    let Some([family, time, size, machines, setup, max_time, wait, max_wait]) = node.object(keys, report)
    else {
        return Operation::new(1);
    };
    let mut operation = Operation::default();
    operation.family = family.and_then(|family| family.name(report));
    (operation.time, operation.machine_times) = time_or_times(time, report);
    operation.machines = machines.map(|machines| machines.names(report));
    let mut number = |node: Option<Node<'_>>| node?.number(report);
    (operation.size, operation.setup, operation.max_time) = (number(size), number(setup), number(max_time));
    (operation.wait, operation.max_wait) = (number(wait).unwrap_or_default(), number(max_wait));
    operation
}

/// One time for every machine, or a time for each machine that is allowed.
fn time_or_times(node: Option<Node<'_>>, report: &mut Report) -> (Option<Quantity>, Vec<(String, Quantity)>) {
    let Some(node) = node else { return (None, Vec::new()) };
    let mut time = |node: Node<'_>| node.number(report).unwrap_or(Quantity::ONE);
    match node.is_object().then(|| node.entries()).flatten() {
        None => (Some(time(node)), Vec::new()),
        Some(entries) if entries.is_empty() => {
            (node.refuse("names no machine", report).or(Some(Quantity::ONE)), Vec::new())
        }
        Some(entries) => (None, entries.into_iter().map(|(machine, node)| (machine, time(node))).collect()),
    }
}
