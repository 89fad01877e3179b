//! Finds the rules that an instance uses, and refuses those that do not go together.

use crate::Quantity;
use crate::features::Features;
use crate::instance::checked::Instance;
use crate::instance::faults::{Findings, Place};
use crate::instance::job::{Flow, Job};
use crate::instance::machine::{Machine, SetupRule};

/// Under the rules of format version 2 each copy of a job is placed by itself, and so takes memory.
const MOST_SINGLE_COPIES: u64 = 1_000_000;

pub(super) fn of(instance: &Instance) -> Features {
    let (jobs, machines, setups) = (instance.jobs(), instance.machines(), &instance.setups);
    let counted =
        || instance.terms.iter().filter(|(_, factor)| *factor > Quantity::ZERO).map(|&(term, _)| term);
    let has_machine_times = |job: &Job| {
        !job.machine_times.is_empty() || job.operations.iter().any(|own| !own.machine_times.is_empty())
    };
    let mut changeovers = setups.changeovers.iter();
    let rules = [
        (Features::MACHINES, machines.len() > 1),
        (Features::STAGES, instance.stages > 1),
        (Features::FAMILIES, instance.family_count() > 1),
        (Features::COUNTS, jobs.iter().any(|job| job.count > 1)),
        (Features::RELEASES, jobs.iter().any(|job| job.release > Quantity::ZERO)),
        (Features::SETUPS, setups.by_family.iter().any(|&setup| setup > Quantity::ZERO)),
        (Features::CHANGEOVERS, changeovers.any(|(&(.., to), setup)| setup.time != setups.by_family[to])),
        (Features::FACTORS, !matches!(instance.terms[..], [(_, Quantity::ONE)])),
        (
            Features::MISSING_DUES,
            counted().any(|term| term.uses_due_dates()) && jobs.iter().any(|job| job.due.is_none()),
        ),
        (Features::CALENDARS, machines.iter().any(Machine::has_calendar)),
        (Features::INITIAL, setups.initial.iter().any(Option::is_some)),
        (Features::EVERY_BATCH, setups.rule == SetupRule::EveryBatch),
        (Features::BANS, setups.changeovers.values().any(|setup| setup.forbidden)),
        (Features::MACHINE_CHANGEOVERS, setups.changeovers.keys().any(|(machine, ..)| machine.is_some())),
        (Features::MACHINE_TIMES, jobs.iter().any(has_machine_times)),
        (Features::MAX_TIMES, instance.operations.iter().any(|operation| operation.max_time.is_some())),
        (Features::NOW, instance.now() > Quantity::ZERO),
        (Features::FIXED, !instance.fixed().is_empty()),
        (Features::OPERATIONS, jobs.iter().any(|job| !job.operations.is_empty())),
        (Features::ROUTES, instance.has_routes() || !instance.predecessors.is_empty()),
        (Features::MAX_WAITS, instance.operations.iter().any(|operation| operation.max_wait.is_some())),
        (Features::PARALLEL_STAGES, instance.stages > 1 && machines.len() > 1),
    ];
    let used = rules.into_iter().filter(|&(_, is_used)| is_used).map(|(rule, _)| rule);
    used.chain(counted().map(|term| term.feature())).collect()
}

pub(super) fn check_combinations(instance: &Instance, findings: &mut Findings) {
    if Features::VERSION_1.contains(instance.features) {
        return;
    }
    let extra_copies = instance.jobs().iter().fold(0, |total: u64, job| total.saturating_add(job.count - 1));
    if extra_copies > MOST_SINGLE_COPIES {
        let message = format!(
            "the counts add {extra_copies} copies, and under the rules of format version 2 the limit is \
             {MOST_SINGLE_COPIES}"
        );
        findings.fault(Place::Instance, "count", message);
    }
    if instance.stages > 1
        && instance.flow() != Flow::Inconsistent
        && instance.features.intersects(Features::BEYOND_STRICT_FLOW)
    {
        let message = format!(
            "`{}` flow does not combine with several machines a stage, with `after` or with fixed batches",
            instance.flow().name()
        );
        findings.fault(Place::Instance, "flow", message);
    }
}
