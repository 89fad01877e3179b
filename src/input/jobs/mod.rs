//! A table with one job a row.

mod columns;
mod eligibility;
mod fields;
mod totals;

use std::collections::hash_map::Entry;

pub(super) use columns::{Choice, JobColumns};
pub(super) use eligibility::split_machine_lists;
use ovenbird::{Job, Quantity};
use rustc_hash::FxHashMap;
use totals::Totals;
pub(super) use totals::skips_as_total;

use super::InstanceFlags;
use super::draft::{Draft, Part};
use super::limits::MERGE_ABOVE;
use super::notation::{Kind, Notation};
use super::own::OwnColumns;
use super::report::{Report, listing};
use super::source::Source;
use super::table::{Column, Mapping, Record, Records, Table};
use crate::failure::Failure;

const OTHER_NUMBERS: [(&str, Kind); 6] = [
    ("setup", Kind::Span),
    ("release", Kind::Moment),
    ("due", Kind::Moment),
    ("size", Kind::Number),
    ("weight", Kind::Number),
    ("count", Kind::Number),
];

/// What an empty cell stands for, in the columns where that may be an oversight.
const BLANKS: [(&str, &str); 6] = [
    ("job", "the job is named by its number"),
    ("family", "all jobs with none form one family"),
    ("size", "it counts as 1"),
    ("weight", "it counts as 1"),
    ("count", "it counts as 1"),
    ("release", "the job is ready at time 0"),
];

pub(super) fn read_table(
    source: Source,
    flags: &InstanceFlags,
    report: &mut Report,
) -> Result<Draft, Failure> {
    let vocabulary = JobColumns(&flags.column);
    let mut table = Table::open(source, flags.sheet.as_deref(), &vocabulary, report)?;
    let mapping = vocabulary.map(&table, report);
    let times = time_columns(&table, &mapping, report);
    report.check()?;
    let may_merge = mapping.get("job").is_none() && times.len() == 1;
    let records = Records::collect(&mut table, &mapping, may_merge.then_some(MERGE_ABOVE), report)?;

    let others = OTHER_NUMBERS.iter().filter_map(|&(field, kind)| Some((mapping.get(field)?, kind)));
    let numeric: Vec<_> = times.iter().map(|&column| (column, Kind::Span)).chain(others).collect();
    let mut notation =
        Notation::of(&table, records.iter(), &numeric, &flags.notation, flags.notation.clock()?);
    notation.settle_unit(&numeric, report);
    let mut rows: Vec<Record<'_>> = records.iter().collect();
    if !flags.keep_totals {
        rows = Totals { file: table.file, mapping: &mapping, numeric: &numeric }.jobs_among(
            rows,
            &mut notation,
            report,
        );
    }
    warn_of_blanks(&rows, &mapping, &notation, report);

    let mut reader = JobReader { mapping: &mapping, times: &times, notation, report };
    let mut draft = Draft { jobs: Part::of_table(table.file, &mapping), ..Draft::default() };
    if records.is_merged() {
        merge(rows.iter().map(|&record| (reader.job(record, record.ordinal), record.row)), &mut draft.jobs);
        let (row_count, kinds) =
            (rows.iter().map(|record| record.copies).sum::<u64>(), draft.jobs.items.len());
        let remark =
            format!("{row_count} rows are merged into {kinds} kinds of job, each named by its first row");
        draft.remarks.push(remark);
    } else {
        rows.iter()
            .zip(1..)
            .for_each(|(&record, number)| draft.jobs.push(reader.job(record, number), record.row));
    }
    if records.carries_columns() {
        let heading = |&index: &usize| table.header.cells.get(index).text().to_owned();
        draft.own = OwnColumns::new(mapping.carried.iter().map(heading).collect());
        rows.iter().for_each(|record| draft.own.push([record.carried()].into_iter()));
    }
    draft.size_unit =
        mapping.get("size").map(|column| column.header.unit.clone()).filter(|unit| !unit.is_empty());
    draft.may_assume_capacity = mapping.get("setup").is_some() && mapping.get("size").is_none();
    Ok(Draft { clock: reader.notation.clock, ..draft })
}

/// The column of each stage in order. A lack or a gap is a fault.
fn time_columns<'a>(table: &Table, mapping: &'a Mapping, report: &mut Report) -> Vec<&'a Column> {
    let stages: Vec<&Column> = (1..).map_while(|stage| mapping.get(&format!("time_{stage}"))).collect();
    let staged = mapping.columns.iter().filter(|column| column.field.starts_with("time_")).count();
    let cause = match mapping.get("time") {
        Some(only) if staged == 0 => return vec![only],
        None if staged > 0 && staged == stages.len() => return stages,
        Some(only) => format!(
            "there are times for stages, and {} too; give --column time= to use the stages",
            only.label
        ),
        None if staged > 0 => {
            format!("there is no column `time_{}`; number the stages from 1 with no gap", stages.len() + 1)
        }
        None => format!(
            "there is no `time` column among {}; name it with --column time=HEADING",
            listing(table.header.cells.filled())
        ),
    };
    report.fault(table.file.row(table.header.number), cause);
    Vec::new()
}

fn warn_of_blanks(rows: &[Record<'_>], mapping: &Mapping, notation: &Notation<'_>, report: &mut Report) {
    for (column, meaning) in
        BLANKS.iter().filter_map(|&(field, meaning)| Some((mapping.get(field)?, meaning)))
    {
        let mut blanks = rows.iter().filter(|record| record.cell(column).is_blank());
        if let Some(&first) = blanks.next() {
            let others = match first.copies - 1 + blanks.map(|record| record.copies).sum::<u64>() {
                0 => String::new(),
                more => format!(", like {more} more below it"),
            };
            report
                .warn(notation.spot(first, column), format_args!("this cell is empty{others}, so {meaning}"));
        }
    }
}

struct JobReader<'a> {
    mapping: &'a Mapping,
    times: &'a [&'a Column],
    notation: Notation<'a>,
    report: &'a mut Report,
}

impl JobReader<'_> {
    /// A value at fault gives way to a harmless one, so that the rules can be checked in the same pass.
    fn job(&mut self, record: Record<'_>, number: u64) -> Job {
        let name = self.name(record, "job").map_or_else(|| number.to_string(), str::to_owned);
        let mut job = Job::staged(name, self.times.iter().map(|column| self.time(record, column)));
        job.family = self.name(record, "family").map(str::to_owned);
        job.size = self.number(record, "size", Kind::Number).unwrap_or(job.size);
        job.weight = self.number(record, "weight", Kind::Number);
        job.due = self.number(record, "due", Kind::Moment);
        job.release = self.release(record);
        job.setup = self
            .mapping
            .get("setup")
            .and_then(|column| self.notation.value(record, column, Kind::Span, self.report));
        let count =
            self.mapping.get("count").and_then(|column| self.notation.whole(record, column, self.report));
        job.count = count.unwrap_or(1).saturating_mul(record.copies);
        job.machines = self.name(record, "machines").map(|list| vec![list.to_owned()]);
        job
    }

    fn name<'r>(&mut self, record: Record<'r>, field: &str) -> Option<&'r str> {
        self.notation.name(record, self.mapping.get(field)?, self.report)
    }

    fn number(&mut self, record: Record<'_>, field: &str, kind: Kind) -> Option<Quantity> {
        let column = self.mapping.get(field).filter(|column| !record.cell(column).is_blank())?;
        Some(self.notation.value(record, column, kind, self.report).unwrap_or_default())
    }

    fn time(&mut self, record: Record<'_>, column: &Column) -> Quantity {
        if record.cell(column).is_blank() {
            self.report.fault(
                self.notation.spot(record, column),
                "the time is missing; fill it in, or delete the row",
            );
        }
        self.notation.value(record, column, Kind::Span, self.report).unwrap_or(Quantity::ONE)
    }

    /// What arrived before the origin is simply there at the start.
    fn release(&mut self, record: Record<'_>) -> Quantity {
        let release = self.number(record, "release", Kind::Moment).unwrap_or_default();
        match self
            .mapping
            .get("release")
            .filter(|_| release < Quantity::ZERO && self.notation.clock.origin.is_some())
        {
            None => release,
            Some(column) => {
                let text =
                    "this lies before --origin, so the job is ready at the start, as is any other such job";
                self.report.warn_once("early release", self.notation.spot(record, column), text);
                Quantity::ZERO
            }
        }
    }
}

/// Joins the kinds that were only written differently, such as `3` and `3.0`.
fn merge(jobs: impl Iterator<Item = (Job, u64)>, kinds: &mut Part<Job>) {
    let mut known = FxHashMap::default();
    for (job, row) in jobs {
        let numbers = (job.times[0], job.size, job.weight, job.release, job.due, job.setup);
        match known.entry((numbers, job.family.clone(), job.machines.clone())) {
            Entry::Occupied(entry) => {
                let kind: &mut Job = &mut kinds.items[*entry.get()];
                kind.count = kind.count.saturating_add(job.count);
            }
            Entry::Vacant(entry) => {
                entry.insert(kinds.items.len());
                kinds.push(job, row);
            }
        }
    }
}
