//! A schedule with one row a job and stage. Rows with one stage, machine and start are one batch.

use rustc_hash::FxHashMap;

use super::assembly::{Assembly, Entry, Lane};
use crate::Quantity;
use crate::failure::Failure;
use crate::read::jobs::{skips_as_total, truth};
use crate::read::load::Input;
use crate::read::notation::{Kind, Notation, is_no_date};
use crate::read::report::{FileId, Quoted, Report};
use crate::read::source::Opened;
use crate::read::table::{
    Cell, Cells, Field, Header, Mapping, Record, Records, Table, Vocabulary, recognised,
};
use crate::write::needs_apostrophe;

/// The first two are needed. Those from `size` on repeat the instance, for the reader's sake.
const FIELDS: &[Field] = &[
    Field::new("job", "order lot jobid jobname"),
    Field::new("start", "starttime begin"),
    Field::new("end", "endtime finish"),
    Field::new("machine", "oven furnace"),
    Field::new("stage", ""),
    Field::new("operation", "").or("op"),
    Field::new("batch", "load"),
    Field::new("copies", "count"),
    Field::new("repeat", ""),
    Field::new("fixed", "pinned pin locked"),
    Field::new("family", ""),
    Field::new("size", ""),
    Field::new("setup", ""),
    Field::new("due", ""),
    Field::new("late", ""),
];

/// The columns of a plan that has the headings which `solve` writes. Any others are the planner's own.
fn own_mapping(table: &Table) -> Option<Mapping> {
    let keys: Vec<String> = table.header.cells.iter().map(|cell| Header::parse(cell.text()).key).collect();
    let mut mapping = Mapping::default();
    for field in FIELDS {
        let place = keys.iter().position(|key| field.is_named(key));
        let pinned = || keys.iter().position(|key| field.name == "fixed" && key == "pinned");
        place.or_else(pinned).into_iter().for_each(|index| mapping.assign(table, field.name, index));
    }
    ["job", "batch", "machine", "start", "end"]
        .iter()
        .all(|field| mapping.get(field).is_some())
        .then_some(mapping)
}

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
    source: Opened,
    input: &Input,
    assembly: &mut Assembly<'_>,
    report: &mut Report,
) -> Result<FileId, Failure> {
    let mut table = Table::open(source, None, &PlanColumns, report)?;
    let own = own_mapping(&table);
    let has_operations = own.is_some() || input.instance.has_routes();
    let mapping = own.unwrap_or_else(|| Mapping::of(&table, FIELDS, report));
    let (instance, is_text) = (&input.instance, table.delimiter.is_some());
    let needs = [
        ("job", true),
        ("start", true),
        ("stage", instance.stages() > 1),
        ("operation", instance.has_routes()),
        ("machine", instance.machines().len() > 1),
    ];
    for (field, _) in needs.into_iter().filter(|&(_, is_needed)| is_needed) {
        mapping.require(&table, field, report);
    }
    report.check()?;
    let records = Records::collect(&mut table, &mapping, None, report)?;
    let kinds = [("start", Kind::Start), ("end", Kind::Start), ("size", Kind::Number)];
    let numeric = mapping.with_kinds(&kinds);
    let notation = Notation::of(&table, records.iter(), &numeric, &input.notation, input.clock);
    let mut reader = RowReader { mapping: &mapping, notation, file: table.file, is_text, has_operations };

    if let Some((column, start)) =
        mapping.get("operation").zip(mapping.get("start")).filter(|_| has_operations)
    {
        for record in records.iter() {
            let start = reader.notation.peek(record, start, Kind::Start);
            assembly.foresee(&reader.spellings(record, "job"), record.cell(column).text(), start);
        }
    }
    let mut entries: Vec<Entry> = Vec::new();
    let mut places: FxHashMap<(Lane, Quantity, u64), usize> = FxHashMap::default();
    let mut labels: FxHashMap<(usize, &str), (Lane, Quantity)> = FxHashMap::default();
    for record in records.iter() {
        if assembly.jobs.names.find(record.lead()).is_none() && skips_as_total(record, table.file, report) {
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
                known.is_pinned |= entry.is_pinned;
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
    has_operations: bool,
}

impl RowReader<'_> {
    fn cell<'r>(&self, record: Record<'r>, field: &str) -> Cell<'r> {
        self.mapping.get(field).map(|column| record.cell(column)).unwrap_or_default()
    }

    /// The ways to read a name: without the apostrophe that CSV output adds, as it stands, trimmed, and as a workbook shows it.
    fn spellings<'r>(&self, record: Record<'r>, field: &str) -> [&'r str; 4] {
        let cell = self.cell(record, field);
        let unguarded = cell.raw.strip_prefix('\'').filter(|name| self.is_text && needs_apostrophe(name));
        [unguarded.unwrap_or(cell.raw), cell.raw, cell.text(), cell.name()]
    }

    fn entry(
        &mut self,
        record: Record<'_>,
        assembly: &mut Assembly<'_>,
        report: &mut Report,
    ) -> Option<Entry> {
        let (row, spot) = (record.row, self.file.row(record.row));
        let mut time = |field| self.notation.value(record, self.mapping.get(field)?, Kind::Start, report);
        let (start, end) = (time("start"), time("end"));
        let mut whole = |field| self.notation.whole(record, self.mapping.get(field)?, report);
        let (stage, copies, repeat) = (whole("stage"), whole("copies"), whole("repeat"));
        let operation = self.has_operations.then(|| whole("operation")).flatten();
        let mark = self.cell(record, "fixed").text();
        let is_pinned = truth(mark).unwrap_or_else(|| {
            report.fault(
                spot,
                format_args!(
                    "{} says neither yes nor no; to pin the batch, write yes under `fixed`",
                    Quoted(mark)
                ),
            );
            false
        });
        let blanks = [
            ("job", self.cell(record, "job").raw.is_empty()),
            ("start", is_no_date(self.cell(record, "start")) || self.cell(record, "start").is_blank()),
        ];
        for (field, _) in blanks.into_iter().filter(|&(_, is_blank)| is_blank) {
            report.fault(spot, format_args!("the {field} is missing; fill it in, or delete the row"));
        }
        let member = assembly.member(&self.spellings(record, "job"), operation, start, spot, report);
        let lane = assembly.lane(stage, &self.spellings(record, "machine"), spot, report)?;

        Some(Entry {
            row,
            lane,
            start: start?,
            end,
            repeat: repeat.unwrap_or(1),
            jobs: Vec::from_iter(member.map(|member| (member, copies.unwrap_or(1)))),
            has_strangers: member.is_none(),
            is_pinned,
            family: Some(self.spellings(record, "family")[0])
                .filter(|family| member.is_none() && !family.is_empty())
                .map(str::to_owned),
        })
    }
}
