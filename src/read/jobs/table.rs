//! Reads a table of jobs to its end.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::columns::JobColumns;
use super::fields::QUANTITY;
use super::routes;
use super::rows::RowReader;
use super::totals::Totals;
use super::words::is_finished;
use crate::Job;
use crate::clock::TimeUnit;
use crate::failure::Failure;
use crate::read::draft::{Draft, Part};
use crate::read::limits::MERGE_ABOVE;
use crate::read::notation::{Kind, Notation, NotationFlags};
use crate::read::own::OwnColumns;
use crate::read::report::{Quoted, Report, and_more, listing};
use crate::read::table::{Column, Mapping, Record, Records, Table};

const OTHER_NUMBERS: [(&str, Kind); 10] = [
    ("setup", Kind::Span),
    ("release", Kind::Moment),
    ("due", Kind::Due),
    ("max_time", Kind::Span),
    ("wait", Kind::Span),
    ("max_wait", Kind::Span),
    ("size", Kind::Size),
    ("weight", Kind::Number),
    ("count", Kind::Number),
    ("pieces", Kind::Number),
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

#[derive(Clone, Copy)]
pub(in crate::read) struct Options {
    pub(in crate::read) keep_totals: bool,
    pub(in crate::read) skip_hidden: bool,
    pub(in crate::read) skip_finished: bool,
    /// The unit of the times in a table of recipes.
    pub(in crate::read) recipes_unit: Option<TimeUnit>,
}

pub(in crate::read) fn read_table(
    mut table: Table,
    columns: &JobColumns<'_>,
    flags: &NotationFlags,
    options: Options,
    report: &mut Report,
) -> Result<Draft, Failure> {
    let (mapping, has_recipes) = (columns.map(&table, report), columns.has_recipes);
    let times = time_columns(&table, &mapping, has_recipes, report);
    report.check()?;
    let has = |fields: &[&str]| fields.iter().any(|field| mapping.get(field).is_some());
    let (has_routes, has_waits) = (has(&["operation", "sequence"]), has(&["wait", "max_wait"]));
    if (has_routes || has_waits) && times.len() > 1 {
        return Err(report.fatal(
            table.file.whole(),
            "operations and waits do not combine with stages; give each operation a row",
        ));
    }
    let may_merge = !has(&["job", "after"]) && !has_routes && !has_waits && times.len() <= 1;
    table.skips_hidden = options.skip_hidden;
    let records = Records::collect(&mut table, &mapping, may_merge.then_some(MERGE_ABOVE), report)?;

    let numeric: Vec<_> =
        times.iter().map(|&column| (column, Kind::Span)).chain(mapping.with_kinds(&OTHER_NUMBERS)).collect();
    let mut notation = Notation::of(&table, records.iter(), &numeric, flags, flags.clock()?);
    let lacks_unit = times.is_empty() || notation.own_unit(&numeric).is_none();
    notation.clock.unit = notation.clock.unit.or(options.recipes_unit.filter(|_| lacks_unit));
    notation.settle_unit(&numeric, report);
    mapping.get("size").into_iter().for_each(|column| notation.settle_size_unit(column, report));
    let mut rows: Vec<Record<'_>> = records.iter().collect();
    if !options.keep_totals {
        let totals =
            Totals { file: table.file, mapping: &mapping, has_times: !has_recipes, numeric: &numeric };
        rows = totals.jobs_among(rows, &mut notation, report);
    }
    heed_status(&mut rows, &mapping, &notation, options.skip_finished, report);

    let mut reader = RowReader { mapping: &mapping, times: &times, has_recipes, notation, report };
    let mut draft = Draft { jobs: Part::of_table(table.file, &mapping), ..Draft::default() };
    if records.carries_columns() {
        draft.own = OwnColumns::new(
            mapping.carried.iter().map(|&index| table.header.cells.get(index).text().to_owned()).collect(),
        );
    }
    if has_routes || has_waits {
        let steps = rows.iter().zip(1..).map(|(&record, number)| reader.step(record, number));
        let jobs = if has_routes { routes::by_job(steps) } else { steps.map(|step| vec![step]).collect() };
        warn_of_blanks(
            &Vec::from_iter(jobs.iter().map(|steps| steps[0].record)),
            &mapping,
            &reader.notation,
            reader.report,
        );
        for steps in jobs {
            let (job, records) = routes::join(steps, table.file, reader.report);
            draft.own.push(records.iter().map(|record| record.carried()));
            draft.jobs.push_routed(job, records.iter().map(|record| record.row).collect());
        }
    } else if records.is_merged() {
        warn_of_blanks(&rows, &mapping, &reader.notation, reader.report);
        merge(rows.iter().map(|&record| (reader.job(record, record.ordinal), record.row)), &mut draft.jobs);
        let (row_count, kinds) =
            (rows.iter().map(|record| record.copies).sum::<u64>(), draft.jobs.items.len());
        draft.remarks.push(format!(
            "{row_count} rows are merged into {kinds} kinds of job, each named by its first row"
        ));
    } else {
        warn_of_blanks(&rows, &mapping, &reader.notation, reader.report);
        for (&record, number) in rows.iter().zip(1..) {
            draft.jobs.push(reader.job(record, number), record.row);
            draft.own.push([record.carried()].into_iter());
        }
    }
    let (size, size_unit) = (mapping.get("size"), reader.notation.size_unit);
    let is_open = |field: &str| columns.choices.iter().all(|choice| choice.field != field);
    let weight = mapping
        .get("weight")
        .filter(|column| column.header.key == "weight" && is_open("weight") && is_open("size"));
    let is_size_doubtful = size.is_none_or(|size| QUANTITY.rank(&size.header.key).is_some());
    draft.bare_weight =
        weight.filter(|_| is_size_doubtful).map(|column| (column.heading.clone(), size.is_some()));
    draft.has_per_cent_cells = size_unit.as_deref() == Some("%")
        && size.is_some_and(|size| rows.iter().any(|record| record.cell(size).name().ends_with('%')));
    draft.may_assume_capacity = has(&["setup"]) && size.is_none();
    Ok(Draft { clock: reader.notation.clock, size_unit, ..draft })
}

/// The column of each stage in order. A lack or a gap is a fault.
fn time_columns<'a>(
    table: &Table,
    mapping: &'a Mapping,
    has_recipes: bool,
    report: &mut Report,
) -> Vec<&'a Column> {
    let stages: Vec<&Column> = (1..).map_while(|stage| mapping.get(&format!("time_{stage}"))).collect();
    let staged = mapping.columns.iter().filter(|column| column.field.starts_with("time_")).count();
    let cause = match mapping.get("time") {
        Some(only) if staged == 0 => return vec![only],
        None if staged > 0 && staged == stages.len() => return stages,
        None if staged == 0 && has_recipes => return Vec::new(),
        Some(only) => format!(
            "there are times for stages, and {} too; give --column time= to use the stages",
            only.label
        ),
        None if staged > 0 => {
            format!("there is no column `time_{}`; number the stages from 1 with no gap", stages.len() + 1)
        }
        None => format!(
            "there is no `time` column among {}; name it with --column time=HEADING, or give --recipes",
            listing(table.header.cells.filled())
        ),
    };
    report.fault(table.file.row(table.header.number), cause);
    Vec::new()
}

/// Says that rows are marked as finished, and drops them if asked to.
fn heed_status(
    rows: &mut Vec<Record<'_>>,
    mapping: &Mapping,
    notation: &Notation<'_>,
    skips: bool,
    report: &mut Report,
) {
    let Some(column) = mapping.get("status") else { return };
    let is_done = |record: &Record<'_>| is_finished(record.cell(column).text(), &column.header.key);
    let Some(first) = rows.iter().copied().find(is_done) else { return };
    let others = and_more(rows.iter().copied().filter(is_done).map(|record| record.copies).sum::<u64>() - 1);
    let outcome = if skips {
        "and it is skipped"
    } else {
        "but it is planned all the same; --skip-finished leaves such rows out"
    };
    let text =
        format_args!("{} marks this row as finished{others}, {outcome}", Quoted(first.cell(column).text()));
    report.warn(notation.spot(first, column), text);
    rows.retain(|record| !skips || !is_done(record));
}

fn warn_of_blanks(rows: &[Record<'_>], mapping: &Mapping, notation: &Notation<'_>, report: &mut Report) {
    for (column, meaning) in mapping.with_kinds(&BLANKS) {
        let mut blanks = rows.iter().filter(|record| record.cell(column).is_blank());
        if let Some(&first) = blanks.next() {
            let others = and_more(first.copies - 1 + blanks.map(|record| record.copies).sum::<u64>());
            report
                .warn(notation.spot(first, column), format_args!("this cell is empty{others}, so {meaning}"));
        }
    }
}

/// Joins the kinds that were only written differently, such as `3` and `3.0`.
fn merge(jobs: impl Iterator<Item = (Job, u64)>, kinds: &mut Part<Job>) {
    let mut known = FxHashMap::default();
    for (job, row) in jobs {
        let numbers =
            (job.times.first().copied(), job.max_time, job.size, job.weight, job.release, job.due, job.setup);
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
