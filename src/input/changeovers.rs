//! Changeover times, as a list of pairs or as a matrix.

use ovenbird::{Changeover, Job};
use rustc_hash::FxHashSet;

use super::draft::Part;
use super::limits::{self, MOST_RECORDS};
use super::notation::{Kind, Notation, NotationFlags};
use super::report::{Quoted, Report, listing};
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

struct Families<'a>(FxHashSet<&'a str>);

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
        row.iter()
            .skip(1)
            .map(|cell| cell.text())
            .filter(|text| self.0.contains(text))
            .collect::<FxHashSet<_>>()
            .len()
    }

    fn suits(&self, header: &Cells) -> bool {
        self.score(header) >= 2.min(self.0.len()).max(1)
    }
}

pub(super) fn read_table(
    source: Source,
    jobs: &[Job],
    flags: &NotationFlags,
    clock: Clock,
    report: &mut Report,
) -> Result<Part<Changeover>, Failure> {
    let families = Families(jobs.iter().filter_map(|job| job.family.as_deref()).collect());
    let mut table = Table::open(source, None, &families, report)?;
    let is_list = is_list(&table.header.cells);
    if families.score(&table.header.cells) == 0 {
        let found = listing(table.header.cells.filled());
        let remedy =
            "write the columns from, to and time, or a matrix with the jobs' families along both edges";
        return Err(
            report.fatal(table.file.row(table.header.number), format_args!("{found} is no header; {remedy}"))
        );
    }
    let mapping = if is_list { Mapping::of(&table, FIELDS, report) } else { map_matrix(&table, report) };
    if is_list && mapping.require(&table, "time", report).is_none() {
        return Err(report.failure());
    }
    let records = Records::collect(&mut table, &mapping, None, report)?;
    let times: Vec<_> = mapping
        .columns
        .iter()
        .filter(|column| column.field == "time")
        .map(|column| (column, Kind::Span))
        .collect();
    if records.iter().len() * times.len() > MOST_RECORDS {
        return Err(report.fatal(table.file.whole(), limits::too_many("changeovers", MOST_RECORDS)));
    }
    let mut notation = Notation::of(&table, records.iter(), &times, flags, clock);
    times.iter().take(1).for_each(|(column, _)| notation.remark_on_unit(column, report));
    let mut changeovers = Part::new(table.file);
    let is_transposed = !is_list && corner_says_transposed(&mapping.columns[0].header);
    for record in records.iter() {
        let from = family(&notation, record, &mapping.columns[0], report);
        for &(column, _) in &times {
            let to = if is_list {
                family(&notation, record, &mapping.columns[1], report)
            } else {
                &column.heading
            };
            let text = record.cell(column).text();
            if is_list && text.is_empty() {
                report.fault(
                    notation.spot(record, column),
                    "the time is missing; fill it in, or delete the row",
                );
            } else if from != to && !is_list && (text.is_empty() || DASHES.contains(&text)) {
                let text = "there is no time here, so the family's setup applies, as in any other such cell";
                report.warn_once("no time", notation.spot(record, column), text);
            } else if (from != to || notation.peek(record, column, Kind::Span).is_some())
                && let Some(time) = notation.value(record, column, Kind::Span, report)
            {
                let (from, to) = if is_transposed { (to, from) } else { (from, to) };
                changeovers.push(Changeover::new(from, to, time), record.row);
            }
        }
    }
    Ok(changeovers)
}

fn family<'r>(notation: &Notation<'_>, record: Record<'r>, column: &Column, report: &mut Report) -> &'r str {
    notation.name(record, column, report).unwrap_or_else(|| {
        report.fault(notation.spot(record, column), "the family is missing; fill it in, or delete the row");
        ""
    })
}

/// Whether the corner reads as in `to \ from`.
fn corner_says_transposed(corner: &Header) -> bool {
    corner.key == "tofrom" || corner.key == "to"
}

/// The first column holds families. Each other one is headed by a family, and has the corner's unit.
fn map_matrix(table: &Table, report: &mut Report) -> Mapping {
    let header = &table.header.cells;
    let mut headed = (0..header.len()).filter(|&index| !header.get(index).is_blank());
    // The corner is blank, or else it is the first heading.
    let first = headed.next().unwrap_or(0);
    let corner = if first > 0 && !is_corner_text(header.get(first).text()) { first - 1 } else { first };
    let mut mapping = Mapping::default();
    mapping.assign(table, "from", corner);
    for index in (corner + 1..header.len()).filter(|&index| !header.get(index).is_blank()) {
        mapping.assign(table, "time", index);
    }
    let unit = mapping.columns[0].header.unit.clone();
    mapping.columns[1..]
        .iter_mut()
        .for_each(|column| column.header = Header { key: String::new(), unit: unit.clone() });
    let [rows, columns] = if corner_says_transposed(&mapping.columns[0].header) {
        ["after", "before"]
    } else {
        ["before", "after"]
    };
    let turned = Quoted(if rows == "after" { "from\\to" } else { "to\\from" });
    let text = format_args!(
        "each row is the family {rows}, each column the one {columns}; {turned} in the corner turns that round"
    );
    report.note(table.file.whole(), text);
    mapping
}

fn is_corner_text(text: &str) -> bool {
    ["fromto", "tofrom", "from", "to", "family", "recipe"].contains(&Header::parse(text).key.as_str())
}
