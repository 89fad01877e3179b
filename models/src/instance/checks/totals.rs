//! Makes sure that even the schedule with one operation a batch can be counted exactly.

use super::jobs::MOST_JOBS;
use crate::Quantity;
use crate::calendar::Calendar;
use crate::instance::checked::Instance;
use crate::instance::faults::{Findings, Place};
use crate::instance::job::Job;
use crate::instance::objective::Objective;
use crate::instance::resolved::ResolvedOperation;

/// Keeps weighted sums within the 1.7e26 that a `Value` holds.
const LARGEST_VALUE: f64 = 1e25;
/// The horizon is a sum of floats, and this covers their rounding for up to 10^9 terms.
const ROUNDING_FACTOR: f64 = 1.000_001;

/// Returns the instance's horizon. The calendars count in millionths.
pub(super) fn check(
    instance: &Instance,
    calendars: &[Option<Calendar>],
    findings: &mut Findings,
) -> Quantity {
    let jobs = instance.jobs();
    let total = |of: &dyn Fn(&Job) -> f64| jobs.iter().map(|job| job.count as f64 * of(job)).sum::<f64>();
    let batches: f64 = instance.operations.iter().map(|operation| jobs[operation.job].count as f64).sum();
    let horizon = horizon(instance, calendars, batches);
    let span = horizon + largest(jobs.iter().filter_map(|job| job.due.map(|due| -due)));
    let weight = total(&|job| job.weight.map_or(1.0, Quantity::to_f64));
    let most = |term: Objective| match term {
        Objective::WeightedCompletion | Objective::WeightedTardiness => span * weight,
        Objective::Makespan | Objective::MaxLateness | Objective::MachineTime | Objective::SetupTime => {
            span + largest(jobs.iter().filter_map(|job| job.due))
        }
        Objective::LateJobs => weight,
        Objective::SetupCost => {
            batches * largest(instance.changeovers().iter().map(|changeover| changeover.cost))
        }
        Objective::Batches => batches,
    };
    let cause = if total(&|_| 1.0) > MOST_JOBS as f64 {
        "there are more than 10^12 jobs"
    } else if horizon > Quantity::MAX.to_f64() {
        "the times add up to more than 10^12; use a larger unit of time"
    } else if instance.terms.iter().any(|&(term, _)| most(term) > LARGEST_VALUE) {
        "the total weight times the total time exceeds 10^25; use larger units"
    } else if instance.terms.iter().map(|&(term, factor)| factor.to_f64() * most(term)).sum::<f64>()
        > LARGEST_VALUE
    {
        "the objective could exceed 10^25; use smaller factors or larger units"
    } else {
        if most(Objective::WeightedCompletion) > LARGEST_VALUE {
            findings
                .warnings
                .push("the weighted terms may pass 10^26, and are then reported as 1.7 × 10^26".to_owned());
        }
        return Quantity::from(horizon * ROUNDING_FACTOR) + Quantity::from_millionths(1);
    };
    findings.fault(Place::Instance, "jobs", cause.to_owned());
    Quantity::MAX
}

/// The largest of some numbers and 0.
fn largest(numbers: impl Iterator<Item = Quantity>) -> f64 {
    numbers.fold(Quantity::ZERO, Quantity::max).to_f64()
}

/// When all is done if the operations run one at a time, each with the longest setup and on its slowest machine,
/// from the last moment at which anything is released, fixed or down.
fn horizon(instance: &Instance, calendars: &[Option<Calendar>], batches: f64) -> f64 {
    let (jobs, setups) = (instance.jobs(), &instance.setups);
    let setup =
        largest(setups.by_family.iter().copied().chain(instance.changeovers().iter().map(|own| own.time)));
    let takes = |operation: &ResolvedOperation| {
        let slowest =
            largest(operation.options.iter().flatten().map(|option| option.1).chain([operation.time]));
        jobs[operation.job].count as f64 * (slowest + setup + operation.wait.to_f64())
    };
    let work: f64 = instance.operations.iter().map(takes).sum();
    let fixed = instance.fixed().iter().map(|batch| batch.end.unwrap_or(batch.start));
    let from = largest(jobs.iter().map(|job| job.release).chain(fixed).chain([instance.now()]));
    let on_machine = |calendar: &Calendar, from: f64, batches: f64, work: f64| {
        calendar.horizon(from * 1e6, batches, work * 1e6) / 1e6
    };
    let latest = |from: f64, batches: f64, work: f64| {
        let ends = calendars.iter().flatten().map(|calendar| on_machine(calendar, from, batches, work));
        ends.fold(from + work, f64::max)
    };
    if instance.operations.len() == jobs.len() && instance.predecessors.is_empty() {
        return latest(from, batches, work);
    }
    // A chain of operations may change machines at every step, and so meet each one's closed hours anew.
    let from = latest(from, 0.0, 0.0);
    latest(from, 0.0, work) + batches * (latest(from, 1.0, 0.0) - from)
}
