//! The rules on which batches there are: every operation once, the fixed batches, and the flow between stages.

use rustc_hash::FxHashMap;

use super::report::{Entry, Report, Violation};
use crate::features::Features;
use crate::{Flow, Instance, Quantity};

/// Under the rules of format version 2, one run of a batch may break a rule that another keeps, so each is checked.
/// A batch that repeats more often than there are jobs stays whole, and fails on its counts.
pub(super) fn single_runs<'a>(instance: &Instance, entries: Vec<Entry<'a>>) -> Vec<Entry<'a>> {
    if Features::VERSION_1.contains(instance.features()) {
        return entries;
    }
    let (mut runs, mut allowance) = (Vec::with_capacity(entries.len()), instance.job_count());
    for entry in entries {
        let Some(left) = allowance.checked_sub(entry.repeat - 1) else {
            runs.push(entry);
            continue;
        };
        allowance = left;
        let shifts = (0..entry.repeat as i64).map(|run| (entry.end - entry.start) * run);
        runs.extend(shifts.map(|shift| Entry {
            start: entry.start + shift,
            end: entry.end + shift,
            repeat: 1,
            ..entry
        }));
    }
    runs
}

/// Finds each fixed batch among the entries.
pub(super) fn mark_fixed(report: &mut Report<'_>, entries: &mut [Entry<'_>]) {
    let (instance, fixed) = (report.instance, report.instance.fixed_batches());
    if fixed.is_empty() {
        return;
    }
    let mut by_start: FxHashMap<(usize, usize, Quantity), Vec<usize>> = FxHashMap::default();
    for (place, entry) in entries.iter().enumerate() {
        by_start.entry((entry.batch.stage, entry.batch.machine, entry.start)).or_default().push(place);
    }
    for batch in fixed {
        let is_same = |&&place: &&usize| {
            let entry = &entries[place];
            let held = entry.held(instance).flat_map(|(number, _, copies)| (0..copies).map(move |_| number));
            let mut held: Vec<usize> = held.take(batch.operations.len() + 1).collect();
            held.sort_unstable();
            !entry.is_fixed && entry.end == batch.end && held == batch.operations
        };
        match by_start
            .get(&(batch.stage, batch.machine, batch.start))
            .and_then(|own| own.iter().find(is_same))
        {
            Some(&place) => entries[place].is_fixed = true,
            None => {
                let (start, place) = (batch.start, report.place(batch.stage, batch.machine));
                let message = format!(
                    "the fixed batch that starts at {} {place} is missing or has changed",
                    report.moment(start)
                );
                report.violations.push(Violation { batch: None, message });
            }
        }
    }
}

/// Returns the jobs that are left out with their copies, unless an operation runs too often, or runs though
/// something that it must wait for does not.
pub(super) fn check_counts(report: &mut Report<'_>, entries: &[Entry<'_>]) -> Option<Vec<(usize, u64)>> {
    let instance = report.instance;
    let (mut runs, mut is_free) =
        (vec![0_u64; instance.operations().len()], vec![false; instance.operations().len()]);
    for entry in entries {
        for (number, _, copies) in entry.held(instance) {
            runs[number] = runs[number].saturating_add(copies.saturating_mul(entry.repeat));
            is_free[number] |= !entry.is_fixed;
        }
    }
    let lacks = |job: usize| {
        instance
            .operations_of(job)
            .map(|number| instance.jobs()[job].count.saturating_sub(runs[number]))
            .max()
    };
    let (mut unscheduled, mut is_sound) = (Vec::new(), true);
    for (index, job) in instance.jobs().iter().enumerate() {
        let mut waits_in_vain = instance.predecessors(index).iter().any(|&other| lacks(other) > Some(0));
        for (stage, number) in instance.operations_of(index).enumerate() {
            is_sound &= runs[number] <= job.count && !(waits_in_vain && is_free[number]);
            waits_in_vain |= runs[number] == 0;
            if runs[number] == job.count {
                continue;
            }
            let place =
                if instance.stages() == 1 { String::new() } else { format!(" at stage {}", stage + 1) };
            let message = match runs[number] {
                0 => format!("{} is missing{place}", report.name(number)),
                runs => format!("{} runs {runs} times{place}, not {}", report.name(number), job.count),
            };
            report.violations.push(Violation { batch: None, message });
        }
        unscheduled.extend(lacks(index).filter(|&copies| copies > 0).map(|copies| (index, copies)));
    }
    is_sound.then_some(unscheduled)
}

/// The entries come by stage and start.
pub(super) fn flow_violations(instance: &Instance, entries: &[Entry<'_>]) -> Vec<Violation> {
    let (flow, stages) = (instance.flow(), instance.stages());
    if flow == Flow::Inconsistent || stages == 1 {
        return Vec::new();
    }
    let mut contents = vec![Vec::new(); stages];
    for entry in entries {
        let mut jobs = entry.batch.jobs.clone();
        jobs.sort_unstable();
        contents[entry.batch.stage].push(jobs);
    }
    if flow == Flow::Consistent {
        contents.iter_mut().for_each(|batches| batches.sort_unstable());
    }
    let what = if flow == Flow::Consistent { "batches" } else { "batches or their order" };
    let violation = |stage: usize| {
        let (number, rule) = (stage + 1, flow.name());
        let message =
            format!("the {what} at stage {number} differ from stage 1, which `{rule}` flow forbids");
        Violation { batch: None, message }
    };
    (1..stages).filter(|&stage| contents[stage] != contents[0]).map(violation).collect()
}
