//! Changeover times, as a list of pairs or as a matrix.

use ovenbird::{Changeover, Job};
use rustc_hash::FxHashSet;

use super::draft::Part;
use super::jobs::skips_as_total;
use super::limits::{self, MOST_RECORDS};
use super::names::Names;
use super::notation::{Kind, Notation, NotationFlags};
use super::report::{Report, listing};
use super::source::Source;
use super::table::{Cells, Column, Field, Header, Mapping, Record, Records, Table, Vocabulary, recognised};
use crate::clock::Clock;
use crate::failure::Failure;

const FIELDS: &[Field] = &[
    Field {
        name: "from",
        synonyms: &["fromfamily", "fromrecipe", "previous", "before", "von"],
        fallbacks: &[],
    },
    Field { name: "to", synonyms: &["tofamily", "torecipe", "next", "after", "nach"], fallbacks: &[] },
    Field {
        name: "time",
        synonyms: &["duration", "changeover", "changeovertime", "setup", "setuptime", "dauer"],
        fallbacks: &["minutes", "hours", "seconds"],
    },
];

/// What planners put in a matrix where there is nothing to say.
const DASHES: [&str; 3] = ["-", "–", "—"];

struct Families<'a>(Names<'a>);

fn is_list(header: &Cells) -> bool {
    recognised(&FIELDS[..2], header) == 2
}

impl Vocabulary for Families<'_> {
    fn subject(&self) -> &'static str {
        "changeovers"
    }

    fn score(&self, row: &Cells) -> usize {
        if is_list(row) {
            return self.0.len() + recognised(FIELDS, row);
        }
        row.filled().filter_map(|text| self.0.find(text)).collect::<FxHashSet<_>>().len()
    }

    fn suits(&self, header: &Cells) -> bool {
        self.score(header) >= self.0.len().clamp(1, 2)
    }
}

pub(super) fn read_table(
    source: Source,
    jobs: &[Job],
    flags: &NotationFlags,
    clock: Clock,
    report: &mut Report,
) -> Result<Part<Changeover>, Failure> {
    let families = Families(Names::new(jobs.iter().filter_map(|job| job.family.as_deref())));
    let mut table = Table::open(source, None, &families, report)?;
    let is_list = is_list(&table.header.cells);
    let mapping =
        if is_list { Mapping::of(&table, FIELDS, report) } else { map_matrix(&table, &families.0, report)? };
    if mapping.require(&table, "time", report).is_none() {
        return Err(report.failure());
    }
    let records = Records::collect(&mut table, &mapping, None, report)?;
    let timed = mapping.columns.iter().filter(|column| column.field == "time");
    let times: Vec<_> = timed.map(|column| (column, Kind::Span)).collect();
    if records.iter().len() * times.len() > MOST_RECORDS {
        return Err(report.fatal(table.file.whole(), limits::too_many("changeovers", MOST_RECORDS)));
    }
    let notation = Notation::of(&table, records.iter(), &times, flags, clock);
    notation.remark_on_unit(times[0].0, report);
    let mut reader = Reader { families: &families.0, notation, report, changeovers: Part::new(table.file) };
    for record in records.iter() {
        let is_stranger = families.0.find(record.lead()).is_none();
        if is_stranger && skips_as_total(record, table.file, reader.report) {
            continue;
        }
        match &mapping.columns[..] {
            [from, to, time] if is_list => reader.pair(record, [from, to], time),
            columns => reader.matrix_row(record, &columns[0], &columns[1..]),
        }
    }
    let changeovers = reader.changeovers;
    if changeovers.items.is_empty() {
        report.warn(table.file.whole(), "there are no changeovers in it");
    }
    Ok(changeovers)
}

struct Reader<'a> {
    families: &'a Names<'a>,
    notation: Notation<'a>,
    report: &'a mut Report,
    changeovers: Part<Changeover>,
}

impl<'a> Reader<'a> {
    fn family(&mut self, record: Record<'a>, column: &Column) -> &'a str {
        let spot = self.notation.spot(record, column);
        let Some(name) = self.notation.name(record, column, self.report) else {
            self.report.fault(spot, "the family is missing; fill it in, or delete the row");
            return "";
        };
        self.families.respell(name, spot, self.report)
    }

    fn pair(&mut self, record: Record<'a>, families: [&Column; 2], time: &Column) {
        let families = families.map(|column| self.family(record, column));
        if record.cell(time).is_blank() {
            self.report.fault(
                self.notation.spot(record, time),
                "the time is missing; fill it in, or delete the row",
            );
        }
        self.add(record, families, time);
    }

    fn matrix_row(&mut self, record: Record<'a>, edge: &Column, times: &'a [Column]) {
        let own = self.family(record, edge);
        for column in times {
            let (text, spot) = (record.cell(column).text(), self.notation.spot(record, column));
            let other = self.families.respell(&column.heading, spot, self.report);
            if own != other && (text.is_empty() || DASHES.contains(&text)) {
                let text = "there is no time here, so the family's setup applies, as in any other such cell";
                self.report.warn_once("no time", spot, text);
            } else {
                self.add(
                    record,
                    if is_transposed(&edge.header) { [other, own] } else { [own, other] },
                    column,
                );
            }
        }
    }

    /// The diagonal may hold any mark, since a family needs no change to itself.
    fn add(&mut self, record: Record<'_>, [from, to]: [&str; 2], column: &Column) {
        if (from != to || self.notation.peek(record, column, Kind::Span).is_some())
            && let Some(time) = self.notation.value(record, column, Kind::Span, self.report)
        {
            self.changeovers.push(Changeover::new(from, to, time), record.row);
        }
    }
}

/// Whether the corner reads as in `to \ from`.
fn is_transposed(corner: &Header) -> bool {
    corner.key == "tofrom" || corner.key == "to"
}

/// The column that lists the families comes first. Each other one is a family's, in the corner's unit.
fn map_matrix(table: &Table, families: &Names<'_>, report: &mut Report) -> Result<Mapping, Failure> {
    let header = &table.header.cells;
    let holds_family = |cells: &Cells, index: usize| families.find(cells.get(index).text()).is_some();
    let (timed, others): (Vec<_>, Vec<_>) = (0..header.len()).partition(|&index| holds_family(header, index));
    let listed = |index: usize| table.first_rows().filter(|row| holds_family(&row.cells, index)).count();
    let edge = others.into_iter().rev().max_by_key(|&index| listed(index));
    let Some(edge) = edge.filter(|&edge| listed(edge) > 0 && !timed.is_empty()) else {
        let found = listing(header.filled());
        let remedy =
            "write the columns from, to and time, or a matrix with the jobs' families along two edges";
        return Err(
            report.fatal(table.file.row(table.header.number), format_args!("{found} is no header; {remedy}"))
        );
    };
    let mut mapping = Mapping::default();
    mapping.assign(table, "from", edge);
    timed.into_iter().for_each(|index| mapping.assign(table, "time", index));
    let corner = Header::parse(header.get(edge).text());
    for column in &mut mapping.columns[1..] {
        column.header = Header { key: String::new(), unit: corner.unit.clone() };
    }
    mapping.warn_of_unused(table, "; no job has such a family", report);
    let text = match is_transposed(&corner) {
        true => "each column is the family before, and each row the family after",
        false => {
            "each row is the family before, and each column the one after; to\\from in the corner turns that round"
        }
    };
    report.note(table.file.whole(), text);
    Ok(mapping)
}
