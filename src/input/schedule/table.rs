//! A schedule with one row a job and stage. Rows with one stage, machine and start are one batch.

use ovenbird::Quantity;
use rustc_hash::FxHashMap;

use super::{Assembly, Entry, Lane};
use crate::failure::Failure;
use crate::input::Input;
use crate::input::jobs::skips_as_total;
use crate::input::notation::{Kind, Notation, NotationFlags};
use crate::input::report::{FileId, Quoted, Report};
use crate::input::source::Source;
use crate::input::table::{Cell, Cells, Field, Mapping, Record, Records, Table, Vocabulary, recognised};
use crate::output::needs_apostrophe;

const fn field(name: &'static str, synonyms: &'static [&'static str]) -> Field {
    Field { name, synonyms, fallbacks: &[] }
}

/// The first two are needed. Those from `family` on repeat the instance, for the reader's sake.
const FIELDS: &[Field] = &[
    field("job", &["order", "lot", "jobid", "jobname"]),
    field("start", &["starttime", "begin"]),
    field("end", &["endtime", "finish"]),
    field("stage", &[]),
    field("machine", &["oven", "furnace"]),
    field("batch", &["load"]),
    field("copies", &["count"]),
    field("repeat", &[]),
    field("family", &[]),
    field("size", &[]),
    field("due", &[]),
    field("late", &[]),
];

struct PlanColumns;

impl Vocabulary for PlanColumns {
    fn subject(&self) -> &'static str {
        "batches"
    }

    fn score(&self, row: &Cells) -> usize {
        recognised(FIELDS, row)
    }

    fn suits(&self, header: &Cells) -> bool {
        recognised(&FIELDS[..2], header) == 2
    }
}

pub(super) fn read(
    source: Source,
    input: &Input,
    flags: &NotationFlags,
    assembly: &mut Assembly<'_>,
    report: &mut Report,
) -> Result<FileId, Failure> {
    let mut table = Table::open(source, None, &PlanColumns, report)?;
    let mapping = Mapping::of(&table, FIELDS, report);
    let (instance, is_text) = (&input.instance, table.delimiter.is_some());
    let needs = [
        ("job", true),
        ("start", true),
        ("stage", instance.stages() > 1),
        ("machine", instance.machines().len() > 1),
    ];
    for (field, _) in needs.into_iter().filter(|&(_, is_needed)| is_needed) {
        mapping.require(&table, field, report);
    }
    report.check()?;
    let records = Records::collect(&mut table, &mapping, None, report)?;
    let kinds = [("start", Kind::Moment), ("end", Kind::Moment), ("size", Kind::Number)];
    let numeric: Vec<_> =
        kinds.into_iter().filter_map(|(field, kind)| Some((mapping.get(field)?, kind))).collect();
    let notation = Notation::of(&table, records.iter(), &numeric, flags, input.clock);
    let mut reader = RowReader { mapping: &mapping, notation, file: table.file, is_text };

    let mut entries: Vec<Entry> = Vec::new();
    let mut places: FxHashMap<(Lane, Quantity, u64), usize> = FxHashMap::default();
    let mut labels: FxHashMap<(usize, &str), (Lane, Quantity)> = FxHashMap::default();
    for record in records.iter() {
        if assembly.job_names.find(record.lead()).is_none() && skips_as_total(record, table.file, report) {
            continue;
        }
        let Some(entry) = reader.entry(record, assembly, report) else { continue };
        let (label, place) = (reader.cell(record, "batch").text(), (entry.lane, entry.start));
        if !label.is_empty() && *labels.entry((entry.lane.0, label)).or_insert(place) != place {
            let rule = "a job's machine and start say which batch it is in, not this number";
            let text = format_args!("batch {} has another machine or start above; {rule}", Quoted(label));
            report.warn_once("label", table.file.row(record.row), text);
        }
        let index = *places.entry((entry.lane, entry.start, entry.repeat)).or_insert(entries.len());
        // Rows that disagree on the end stay apart, so that each is checked as it is written.
        match entries
            .get_mut(index)
            .filter(|known| known.end.zip(entry.end).is_none_or(|(one, other)| one == other))
        {
            Some(known) => {
                known.end = known.end.or(entry.end);
                known.jobs.extend(entry.jobs);
            }
            None => entries.push(entry),
        }
    }
    entries.into_iter().for_each(|entry| assembly.add(entry));
    Ok(table.file)
}

struct RowReader<'a> {
    mapping: &'a Mapping,
    notation: Notation<'a>,
    file: FileId,
    is_text: bool,
}

impl RowReader<'_> {
    fn cell<'r>(&self, record: Record<'r>, field: &str) -> Cell<'r> {
        self.mapping.get(field).map(|column| record.cell(column)).unwrap_or_default()
    }

    /// The ways to read a name: without the apostrophe that CSV output adds, as it stands, and trimmed.
    fn spellings<'r>(&self, record: Record<'r>, field: &str) -> [&'r str; 3] {
        let cell = self.cell(record, field);
        let unguarded = cell.raw.strip_prefix('\'').filter(|name| self.is_text && needs_apostrophe(name));
        [unguarded.unwrap_or(cell.raw), cell.raw, cell.text()]
    }

    fn entry(
        &mut self,
        record: Record<'_>,
        assembly: &mut Assembly<'_>,
        report: &mut Report,
    ) -> Option<Entry> {
        let (row, spot) = (record.row, self.file.row(record.row));
        let mut time = |field| self.notation.value(record, self.mapping.get(field)?, Kind::Moment, report);
        let (start, end) = (time("start"), time("end"));
        let mut whole = |field| self.notation.whole(record, self.mapping.get(field)?, report);
        let (stage, copies, repeat) = (whole("stage"), whole("copies"), whole("repeat"));
        let blanks = [
            ("job", self.cell(record, "job").raw.is_empty()),
            ("start", self.cell(record, "start").is_blank()),
        ];
        for (field, _) in blanks.into_iter().filter(|&(_, is_blank)| is_blank) {
            report.fault(spot, format_args!("the {field} is missing; fill it in, or delete the row"));
        }
        let job = assembly.job(&self.spellings(record, "job"), spot, report);
        let lane = assembly.lane(stage, &self.spellings(record, "machine"), spot, report)?;

        Some(Entry {
            row,
            lane,
            start: start?,
            end,
            repeat: repeat.unwrap_or(1),
            jobs: vec![(job?, copies.unwrap_or(1))],
        })
    }
}
