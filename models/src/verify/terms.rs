//! The terms that follow from the jobs' ends.

use super::report::Entry;
use crate::{Instance, Objective, Quantity, Terms, Value};

/// What decides between schedules of one value, in this order. Weights do not count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct TieBreakers {
    pub(crate) tardiness: Value,
    pub(crate) late_jobs: i128,
    pub(crate) batches: Value,
}

/// How many runs of a batch end after `mark`, and by how many millionths in all. They form an arithmetic series.
fn runs_past(entry: &Entry<'_>, mark: Quantity) -> (i128, i128) {
    let length = i128::from((entry.end - entry.start).millionths().max(1));
    let last = i128::from((entry.last_end() - mark).millionths()).max(0);
    let runs = ((last + length - 1) / length).min(i128::from(entry.repeat));
    (runs, runs * last - length * runs * (runs - 1) / 2)
}

/// `terms` already has those of the batches and setups.
pub(super) fn add_up(instance: &Instance, entries: &[Entry<'_>], terms: &mut Terms) -> TieBreakers {
    let mut ties = TieBreakers { batches: terms.get(Objective::Batches), ..TieBreakers::default() };
    let (mut makespan, mut lateness) = (None, None);
    for entry in entries {
        for (number, own, copies) in entry.held(instance) {
            if number + 1 < instance.operations_of(own.job).end {
                continue;
            }
            let (weight, copies) = (instance.weight(own.job), i128::from(copies));
            let weighted = |millionths: i128, weight: Quantity| {
                Value::from_raw(millionths) * i128::from(weight.millionths()) * copies
            };
            // Only a fact can end before time 0, and it runs once.
            let ends = runs_past(entry, Quantity::ZERO).1 + i128::from(entry.last_end().millionths().min(0));
            *terms.get_mut(Objective::WeightedCompletion) += weighted(ends, weight);
            makespan = makespan.max(Some(entry.last_end()));
            let Some(due) = instance.jobs()[own.job].due else { continue };
            let (late_runs, tardiness) = runs_past(entry, due);
            *terms.get_mut(Objective::WeightedTardiness) += weighted(tardiness, weight);
            *terms.get_mut(Objective::LateJobs) += Value::from(weight) * late_runs * copies;
            lateness = lateness.max(Some(entry.last_end() - due));
            ties.tardiness += weighted(tardiness, Quantity::ONE);
            ties.late_jobs = ties.late_jobs.saturating_add(late_runs.saturating_mul(copies));
        }
    }
    *terms.get_mut(Objective::Makespan) = makespan.unwrap_or_default().into();
    *terms.get_mut(Objective::MaxLateness) = lateness.unwrap_or_default().into();
    ties
}
