//! The rules on what a batch holds.

use super::report::{Entry, Report, signed};
use crate::{Batch, Quantity};

/// The batch, if it can be checked further.
pub(super) fn read<'a>(report: &mut Report<'_>, index: usize, batch: &'a Batch) -> Option<Entry<'a>> {
    let instance = report.instance;
    let is_unknown = |(job, position, _): (usize, usize, u64)| {
        position >= instance.route(job).len() || (instance.stages() > 1 && position != batch.stage)
    };
    let cause = if batch.stage >= instance.stages() {
        "is at an unknown stage"
    } else if batch.machine >= instance.machines().len() {
        "is on an unknown machine"
    } else if batch.jobs.iter().any(|&(job, _)| job >= instance.jobs().len()) {
        "holds an unknown job"
    } else if batch.jobs.is_empty() || batch.repeat == 0 || batch.jobs.iter().any(|&(_, copies)| copies == 0)
    {
        "is empty"
    } else if !batch.operations.is_empty() && batch.operations.len() != batch.jobs.len() {
        "does not have one operation for each job"
    } else if batch.members().any(is_unknown) {
        "holds an unknown operation"
    } else if batch.last_end() > Quantity::MAX * 2 || batch.start.min(batch.end) < -Quantity::MAX * 2 {
        "ends past the largest time that can be counted"
    } else {
        let held = || batch.members().map(|(job, position, _)| &instance.route(job)[position]);
        let length = held().map(|own| own.time_on(batch.machine).unwrap_or(own.time)).max()?;
        let first =
            batch.members().map(|(job, position, _)| instance.operations_of(job).start + position).min()?;
        let (start, end, repeat, family) =
            (batch.start, batch.end, batch.repeat, instance.operations()[first].family);
        return Some(Entry { index, batch, start, end, repeat, first, family, length, is_fixed: false });
    };
    report.violations.push(report.describe(index, batch, batch.start, cause));
    None
}

pub(super) fn check(report: &mut Report<'_>, entry: &Entry<'_>) {
    let (instance, machine) = (report.instance, entry.batch.machine);
    let load: Quantity = entry.held(instance).map(|(_, own, copies)| own.size * signed(copies)).sum();
    let capacity = instance.capacity(machine);
    if load > capacity {
        report.add(entry, &format!("holds {load}, which is over the capacity of {capacity}"));
    }
    let family = entry.held(instance).next().map(|(_, own, _)| own.family);
    if let Some((_, other, _)) = entry.held(instance).find(|(_, own, _)| Some(own.family) != family) {
        let [first, other] = [entry.batch.jobs[0].0, other.job].map(|job| &instance.jobs()[job].name);
        report.add(entry, &format!("mixes the families of jobs {first} and {other}"));
    }
    for (number, own, _) in entry.held(instance) {
        if own.time_on(machine).is_none() {
            report.add(entry, &format!("holds {}, which does not allow that machine", report.name(number)));
        }
        if let Some(max_time) = own.max_time.filter(|&max_time| entry.length > max_time) {
            let (length, name) = (entry.length, report.name(number));
            report.add(entry, &format!("lasts {length}, but {name} has a max_time of {max_time}"));
        }
    }
}
