//! Checks of the fixed batches.
//!
//! One that starts before `now` is a fact, and `verify` only warns of the rules that it breaks. A later one is a
//! wish, and is refused if no schedule could grant it.

use rustc_hash::FxHashMap;

use crate::Quantity;
use crate::calendar::{Calendar, Overrun};
use crate::instance::checked::Instance;
use crate::instance::faults::{Findings, Place};
use crate::instance::given::Given;
use crate::instance::machine::FixedBatch;
use crate::instance::resolved::ResolvedBatch;

fn fault(findings: &mut Findings, index: usize, batch: &FixedBatch, field: &'static str, cause: &str) {
    let message =
        format!("the fixed batch that starts at {} on machine {} {cause}", batch.start, batch.machine);
    findings.fault(Place::Fixed(index), field, message);
}

/// The batches in numbers, without their ends and lengths.
pub(super) fn look_up(
    given: &Given,
    job_numbers: &FxHashMap<&str, usize>,
    machine_numbers: &FxHashMap<&str, usize>,
    first_operations: &[usize],
    findings: &mut Findings,
) -> Vec<ResolvedBatch> {
    let (mut copies, has_stages) = (FxHashMap::<usize, u64>::default(), given.stages() > 1);
    let look_up = |(index, batch): (usize, &FixedBatch)| {
        for (field, time) in [("start", batch.start), ("end", batch.end.unwrap_or_default())] {
            findings.check_range(Place::Fixed(index), &"a fixed batch", field, time, -Quantity::MAX);
        }
        let mut fault = |field, cause: &str| fault(findings, index, batch, field, cause);
        let machine = machine_numbers.get(batch.machine.as_str()).copied();
        let position = |place: usize| batch.operations.get(place).copied().unwrap_or(0);
        if machine.is_none() {
            fault("machine", "names an unknown machine");
        } else if batch.jobs.is_empty() {
            fault("jobs", "is empty");
        } else if !batch.operations.is_empty() && batch.operations.len() != batch.jobs.len() {
            fault("operations", "does not have one operation for each job");
        } else if has_stages && (0..batch.jobs.len()).any(|place| position(place) != position(0)) {
            fault("operations", "mixes stages");
        } else if batch.end.is_some_and(|end| end <= batch.start) {
            fault("end", "does not end after it starts");
        }
        let mut operations = Vec::new();
        for (place, name) in batch.jobs.iter().enumerate() {
            let Some(&job) = job_numbers.get(name.as_str()) else {
                fault("jobs", &format!("holds the unknown job {name}"));
                continue;
            };
            let Some(operation) = (first_operations[job]..first_operations[job + 1]).nth(position(place))
            else {
                let number = position(place).saturating_add(1);
                fault(
                    "operations",
                    &format!("holds operation {number} of job {name}, which has no such operation"),
                );
                continue;
            };
            let held = copies.entry(operation).or_default();
            *held += 1;
            if *held - 1 == given.jobs[job].count {
                fault("jobs", &format!("holds job {name}, which is already fixed"));
            }
            operations.push(operation);
        }
        operations.sort_unstable();
        let (stage, machine, start) =
            (if has_stages { position(0) } else { 0 }, machine.unwrap_or(0), batch.start);
        ResolvedBatch { stage, machine, start, end: start, length: Quantity::ZERO, operations }
    };
    given.fixed.iter().enumerate().map(look_up).collect()
}

/// Times the batches, checks those that are still to come, and sorts them by start. The calendars count in millionths.
pub(super) fn resolve(
    instance: &Instance,
    batches: Vec<ResolvedBatch>,
    calendars: &[Option<Calendar>],
    findings: &mut Findings,
) -> Vec<ResolvedBatch> {
    let mut batches: Vec<_> = batches.into_iter().enumerate().collect();
    batches.sort_by_key(|(_, batch)| batch.start);
    let (mut free, mut ends) = (FxHashMap::default(), FxHashMap::default());
    for (index, batch) in &mut batches {
        let (given, calendar) = (&instance.fixed()[*index], calendars[batch.machine].as_ref());
        let times = batch.operations.iter().map(|&number| &instance.operations[number]);
        batch.length =
            times.map(|own| own.time_on(batch.machine).unwrap_or(own.time)).max().unwrap_or_default();
        let (start, length) = (batch.start.millionths(), batch.length.millionths());
        let timing = calendar.map(|calendar| calendar.place(start, 0, start, length));
        let paused = timing.flatten().filter(|_| calendar.is_some_and(|own| own.overrun() == Overrun::Pause));
        let due_end =
            paused.map_or(batch.start + batch.length, |timing| Quantity::from_millionths(timing.end));
        batch.end = given.end.unwrap_or(due_end);
        let busy_until = free.entry((batch.stage, batch.machine)).or_insert(batch.start);
        let cause = if batch.start < instance.now() {
            None
        } else if timing.is_some_and(|timing| timing.is_none_or(|timing| timing.start != start)) {
            Some(("start", "lies outside the machine's hours, or in its down time".to_owned()))
        } else if batch.end != due_end {
            Some(("end", format!("ends at {}, but its contents end at {due_end}", batch.end)))
        } else if batch.start < *busy_until {
            Some(("start", format!("overlaps another, which ends at {busy_until}")))
        } else {
            broken_rule(instance, batch, &ends).map(|cause| ("jobs", cause))
        };
        if let Some((field, cause)) = cause {
            fault(findings, *index, given, field, &cause);
        }
        *busy_until = batch.end.max(*busy_until);
        ends.extend(batch.operations.iter().map(|&operation| (operation, batch.end)));
    }
    // Facts may start together. This order decides what their machine is left set up for, and `verify` uses it too.
    batches.sort_by_key(|(_, batch)| (batch.start, batch.end, batch.operations[0]));
    batches.into_iter().map(|(_, batch)| batch).collect()
}

/// The first rule that a batch's contents break. `ends` has the ends of the operations in earlier fixed batches.
fn broken_rule(
    instance: &Instance,
    batch: &ResolvedBatch,
    ends: &FxHashMap<usize, Quantity>,
) -> Option<String> {
    let held = || batch.operations.iter().map(|&number| (number, &instance.operations[number]));
    let (load, capacity) =
        (held().map(|(_, own)| own.size).sum::<Quantity>(), instance.capacity(batch.machine));
    if load > capacity {
        return Some(format!("holds {load}, which is over the capacity of {capacity}"));
    }
    let family = instance.operations[batch.operations[0]].family;
    held().find_map(|(number, own)| {
        let job = &instance.jobs()[own.job];
        let end_before =
            (number > instance.first_operations[own.job]).then(|| ends.get(&(number - 1))).flatten();
        let waited = end_before.map(|&end| batch.start - end);
        // A limit that ran out before now cannot be kept by any schedule.
        let max_wait =
            own.max_wait.filter(|&most| end_before.is_some_and(|&end| end + most >= instance.now()));
        let cause = if own.family != family {
            "is of another family".to_owned()
        } else if own.time_on(batch.machine).is_none() {
            "does not allow that machine".to_owned()
        } else if own.max_time.is_some_and(|max_time| batch.length > max_time) {
            format!("may not stay for {}", batch.length)
        } else if batch.start < job.release && number == instance.first_operations[own.job] {
            format!("is released at {}", job.release)
        } else {
            let waited =
                waited.filter(|&waited| waited < own.wait || max_wait.is_some_and(|most| waited > most))?;
            format!("may not wait {waited} after its operation before")
        };
        Some(format!("holds job {}, which {cause}", job.name))
    })
}
