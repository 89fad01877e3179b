//! Joins the rows of one job into its route.

use rustc_hash::FxHashMap;

use crate::read::report::{FileId, Report};
use crate::read::table::Record;
use crate::{Job, Operation, Quantity};

/// One row, read as if it were a whole job.
pub(super) struct Step<'r> {
    pub(super) record: Record<'r>,
    pub(super) job: Job,
    /// Whether the row gives a name and a size.
    pub(super) has_name: bool,
    pub(super) has_size: bool,
    /// The number of its operation.
    pub(super) number: Option<Quantity>,
    pub(super) wait: Option<Quantity>,
    pub(super) max_wait: Option<Quantity>,
}

/// The steps of each job. A row with no name belongs to the job above it.
pub(super) fn by_job<'r>(steps: impl Iterator<Item = Step<'r>>) -> Vec<Vec<Step<'r>>> {
    let (mut jobs, mut places, mut last) = (Vec::<Vec<Step<'_>>>::new(), FxHashMap::default(), None);
    for step in steps {
        let place = last
            .filter(|_| !step.has_name)
            .unwrap_or_else(|| *places.entry(step.job.name.clone()).or_insert(jobs.len()));
        if place == jobs.len() {
            jobs.push(Vec::new());
        }
        jobs[place].push(step);
        last = Some(place);
    }
    jobs
}

/// The job, and the first row of each operation. The rows are in the file's order.
pub(super) fn join<'r>(
    mut steps: Vec<Step<'r>>,
    file: FileId,
    report: &mut Report,
) -> (Job, Vec<Record<'r>>) {
    if let [Step { wait: None, max_wait: None, record, .. }] = steps[..] {
        return (steps.remove(0).job, vec![record]);
    }
    let mut job = Job::routed(steps[0].job.name.clone(), []);
    job.size = steps.iter().find(|step| step.has_size).map_or(job.size, |step| step.job.size);
    // A family that only the first row gives is the job's.
    job.family =
        steps[0].job.family.clone().filter(|_| steps[1..].iter().all(|step| step.job.family.is_none()));
    if steps.iter().all(|step| step.number.is_some()) {
        steps.sort_by_key(|step| step.number);
    } else if steps.iter().any(|step| step.number.is_some()) {
        let text = format_args!(
            "only some operations of job {} have numbers, so its rows keep their order, as do those of any such job",
            job.name
        );
        report.warn_once("unnumbered", file.row(steps[0].record.row), text);
    }
    let all = || steps.iter().map(|step| &step.job);
    (job.due, job.weight) = (all().filter_map(|own| own.due).max(), all().filter_map(|own| own.weight).max());
    (job.release, job.count) = (steps[0].job.release, all().map(|own| own.count).max().unwrap_or(1));
    job.after = all().flat_map(|own| own.after.clone()).collect();
    for (field, rule, differs) in [
        ("due", "the latest counts", all().any(|own| own.due.is_some() && own.due != job.due)),
        ("weight", "the largest counts", all().any(|own| own.weight.is_some() && own.weight != job.weight)),
        ("release", "the first operation's counts", all().any(|own| own.release > job.release)),
        (
            "after",
            "the whole job waits",
            all().any(|own| !own.after.is_empty() && own.after != steps[0].job.after),
        ),
    ] {
        if differs {
            let text =
                format_args!("the rows of job {} differ in `{field}`; {rule}, as in any such job", job.name);
            report.warn_once(rule, file.row(steps[0].record.row), text);
        }
    }
    let mut records = Vec::new();
    for rows in steps.chunk_by(|one, next| one.number.is_some() && one.number == next.number) {
        job.operations.push(operation(rows, &job.name, file, report));
        records.push(rows[0].record);
    }
    (job, records)
}

/// Several rows of one number each give the time on other machines.
fn operation(rows: &[Step<'_>], name: &str, file: FileId, report: &mut Report) -> Operation {
    let (first, mut operation) = (&rows[0], Operation::default());
    (operation.family, operation.size) = (first.job.family.clone(), first.has_size.then_some(first.job.size));
    (operation.setup, operation.max_time) = (first.job.setup, first.job.max_time);
    (operation.wait, operation.max_wait) = (first.wait.unwrap_or_default(), first.max_wait);
    if let [only] = rows {
        (operation.time, operation.machines) = (only.job.times.first().copied(), only.job.machines.clone());
        return operation;
    }
    for (index, row) in rows.iter().enumerate() {
        let repeats = index > 0 && row.job.machines == rows[index - 1].job.machines;
        match (row.job.machines.as_deref(), row.job.times.first()) {
            (Some([machines]), Some(&time)) if !repeats => {
                operation.machine_times.push((machines.clone(), time))
            }
            _ => {
                let remedy = "number the rows apart, or give each its own machine and time";
                report.fault(
                    file.row(rows[index.max(1)].record.row),
                    format_args!("job {name} has this operation twice; {remedy}"),
                );
                return Operation::new(1);
            }
        }
    }
    let text = format_args!(
        "job {name} has this operation on several machines, and runs it on one of them, as does any such job"
    );
    report.warn_once("alternatives", file.row(first.record.row), text);
    operation
}
