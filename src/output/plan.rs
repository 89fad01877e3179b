//! A schedule as a table with one row a job and stage, which `verify` and `--start` read back.

use std::borrow::Cow;
use std::io::{self, Write};

use ovenbird::{Job, Quantity};

use super::grid::write_csv_row;
use super::{Answer, Load};
use crate::terminal::printable;

/// A cell, with enough of its type for a workbook.
pub(super) enum Entry<'a> {
    Blank,
    Text(&'a str),
    Count(u64),
    Number(Quantity),
    /// Shown as a clock time where there is an origin.
    Time(Quantity),
}

pub(super) struct PlanColumn {
    pub(super) heading: &'static str,
    pub(super) entry: for<'a> fn(&Load<'a>, &'a Job, u64) -> Entry<'a>,
}

pub(super) fn columns(answer: &Answer<'_>) -> Vec<PlanColumn> {
    let (has_counts, has_due) = (answer.has(|job| job.count > 1), answer.has(|job| job.due.is_some()));
    let column = |heading, is_shown: bool, entry| is_shown.then_some(PlanColumn { heading, entry });
    let columns = [
        column("job", true, |_, job, _| Entry::Text(&job.name)),
        column("batch", true, |load, _, _| Entry::Count(load.number as u64)),
        column("stage", true, |load, _, _| Entry::Count(load.batch.stage as u64 + 1)),
        column("machine", true, |load, _, _| Entry::Text(load.machine())),
        column("start", true, |load, _, _| Entry::Time(load.batch.start)),
        column("end", true, |load, _, _| Entry::Time(load.batch.end)),
        column("copies", has_counts, |_, _, copies| Entry::Count(copies)),
        column("repeat", has_counts, |load, _, _| Entry::Count(load.batch.repeat)),
        column("family", answer.has(|job| job.family.is_some()), |load, _, _| {
            Entry::Text(load.family_name())
        }),
        column("size", true, |_, job, _| Entry::Number(job.size)),
        column("due", has_due, |_, job, _| job.due.map_or(Entry::Blank, Entry::Time)),
        column("late", has_due, |load, job, _| load.lateness(job).map_or(Entry::Blank, Entry::Number)),
    ];
    columns.into_iter().flatten().collect()
}

pub(super) fn write_csv(out: &mut dyn Write, answer: &Answer<'_>, to_terminal: bool) -> io::Result<()> {
    let columns = columns(answer);
    write_csv_row(out, &columns.iter().map(|column| column.heading).collect::<Vec<_>>())?;
    for load in answer.loads() {
        for (job, copies) in load.jobs() {
            let text = |column: &PlanColumn| match (column.entry)(&load, job, copies) {
                Entry::Blank => Cow::from(""),
                Entry::Text(text) if to_terminal => printable(text),
                Entry::Text(text) => text.into(),
                Entry::Count(count) => count.to_string().into(),
                Entry::Number(number) => number.to_string().into(),
                Entry::Time(time) => answer.input.clock.exact(time).into(),
            };
            write_csv_row(out, &columns.iter().map(text).collect::<Vec<_>>())?;
        }
    }
    Ok(())
}
