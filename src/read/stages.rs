//! Stages that some jobs skip. The stages then become routes, on a copy of the machines for each stage.

use super::draft::Draft;
use super::limits::{self, MOST_ALLOWANCES, MOST_MACHINES, MOST_RECORDS, MOST_WINDOWS};
use super::report::Report;
use crate::failure::Failure;
use crate::{Changeover, Flow, Machine, Operation, Quantity};

/// A skipped stage has the time 0.
pub(super) fn route_around_skips(draft: &mut Draft, report: &mut Report) -> Result<(), Failure> {
    let jobs = &draft.jobs.items;
    let Some(first) = jobs.iter().position(|job| job.times.len() > 1 && job.times.contains(&Quantity::ZERO))
    else {
        return Ok(());
    };
    let (stages, names) = (
        jobs[first].times.len(),
        Vec::from_iter(draft.machines.items.iter().map(|machine| machine.name.clone())),
    );
    let spot = draft.jobs.spot(first, "job");
    let windows: usize =
        draft.machines.items.iter().map(|own| own.hours.as_ref().map_or(0, Vec::len) + own.down.len()).sum();
    for (what, count, limit) in [
        ("machines", names.len(), MOST_MACHINES),
        ("windows", windows, MOST_WINDOWS),
        ("changeovers", draft.changeovers.items.len(), MOST_RECORDS),
        ("machines in all jobs' lists", names.len() * jobs.len(), MOST_ALLOWANCES),
    ] {
        if count * stages > limit {
            return Err(report.fatal(spot, limits::too_many(&format!("{what} at all stages"), limit)));
        }
    }
    if let Some(flow) = draft.flow.take().filter(|&flow| flow != Flow::Inconsistent) {
        report.fault(
            spot,
            format_args!("this job skips a stage, which does not combine with --flow {}", flow.name()),
        );
    }
    report.note(spot, "this job skips a stage, so the stages are planned as routes");
    let at = |name: &str, stage: usize| match names.len() {
        1 if name == names[0] => format!("stage {}", stage + 1),
        _ => format!("{name} (stage {})", stage + 1),
    };
    for job in &mut draft.jobs.items {
        let allowed = job.machines.take().unwrap_or_else(|| names.clone());
        let visited = std::mem::take(&mut job.times)
            .into_iter()
            .enumerate()
            .filter(|&(_, time)| time != Quantity::ZERO);
        job.operations = visited
            .map(|(stage, time)| Operation::new(time).machines(allowed.iter().map(|name| at(name, stage))))
            .collect();
    }
    draft.machines.repeat(stages, |machine: &Machine, stage| {
        let mut copy = machine.clone();
        copy.name = at(&machine.name, stage);
        Some(copy)
    });
    draft.changeovers.repeat(stages, |changeover: &Changeover, stage| match &changeover.machine {
        Some(name) => Some(changeover.clone().machine(at(name, stage))),
        None => (stage == 0).then(|| changeover.clone()),
    });
    Ok(())
}
