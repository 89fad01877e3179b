//! Reads the rows of a list or the cells of a matrix.

use rustc_hash::FxHashSet;

use super::wildcards::{self, ANY};
use crate::failure::Failure;
use crate::read::draft::{Draft, Part};
use crate::read::jobs::skips_as_total;
use crate::read::limits::{self, MOST_RECORDS};
use crate::read::lists::{Fleet, Lookup};
use crate::read::machines::MACHINE;
use crate::read::names::Names;
use crate::read::notation::{Kind, Notation, NotationFlags};
use crate::read::report::{Quoted, Report, listing};
use crate::read::table::{
    Cells, Column, Field, Header, Mapping, Record, Records, Table, Vocabulary, recognised,
};
use crate::read::units::is_among;
use crate::{Changeover, Quantity};

const FIELDS: &[Field] = &[
    Field::new("from", "fromfamily fromrecipe previous before von"),
    Field::new("to", "tofamily torecipe next after nach"),
    Field::new("time", "duration changeover changeovertime setup setuptime dauer")
        .or("minutes hours seconds")
        .or_first_of("rüstzeit min hrs"),
    Field::new("cost", "changeovercost setupcost costs kosten"),
    MACHINE.or(""),
];
/// What stands in place of a time where a changeover may not happen.
const FORBIDDEN: &str = "x no forbidden nein verboten";

/// What planners put in a matrix where there is nothing to say.
const DASHES: [&str; 3] = ["-", "–", "—"];

/// The families that changeovers can lead from.
pub(in crate::read) struct Families<'a>(pub(in crate::read) Names<'a>);

/// The columns of two headings that differ only in `from` and `to`, such as `From SKU` and `To SKU`.
fn pair_of_headings(header: &Cells) -> Option<[usize; 2]> {
    const WORDS: [(&str, &str); 5] =
        [("from", "to"), ("previous", "next"), ("prev", "next"), ("old", "new"), ("von", "nach")];
    let keys: Vec<String> = header.iter().map(|cell| Header::parse(cell.text()).key).collect();
    let partner = |key: &String, (from, to): (&str, &str)| {
        let other = key
            .strip_prefix(from)
            .map(|rest| format!("{to}{rest}"))
            .or_else(|| Some(format!("{}{to}", key.strip_suffix(from)?)))?;
        keys.iter().position(|key| *key == other)
    };
    keys.iter()
        .enumerate()
        .find_map(|(index, key)| Some([index, WORDS.into_iter().find_map(|words| partner(key, words))?]))
}

fn is_list(header: &Cells) -> bool {
    recognised(&FIELDS[..2], header) == 2 || pair_of_headings(header).is_some()
}

fn map_list(table: &Table, report: &mut Report) -> Mapping {
    let mut mapping = Mapping::default();
    if let Some([from, to]) =
        pair_of_headings(&table.header.cells).filter(|_| recognised(&FIELDS[..2], &table.header.cells) < 2)
    {
        mapping.assign(table, "from", from);
        mapping.assign(table, "to", to);
    }
    mapping.completed(table, FIELDS, report)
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

pub(in crate::read) fn read_table(
    mut table: Table,
    families: &Families<'_>,
    draft: &Draft,
    flags: &NotationFlags,
    report: &mut Report,
) -> Result<Part<Changeover>, Failure> {
    let (is_list, families) = (is_list(&table.header.cells), &families.0);
    let mapping = if is_list { map_list(&table, report) } else { map_matrix(&table, families, report)? };
    if mapping.require(&table, "time", report).is_none() {
        return Err(report.failure());
    }
    let records = Records::collect(&mut table, &mapping, None, report)?;
    let timed = mapping.columns.iter().filter(|column| column.field == "time");
    let times: Vec<_> = timed.map(|column| (column, Kind::Span)).collect();
    let numeric = [times.clone(), mapping.with_kinds(&[("cost", Kind::Number)])].concat();
    let (notation, fleet) =
        (Notation::of(&table, records.iter(), &numeric, flags, draft.clock), Fleet::of(draft));
    notation.remark_on_unit(times[0].0, report);
    let mut reader =
        Reader { mapping: &mapping, families, machines: fleet.lookup(), notation, report, rows: Vec::new() };
    for record in records.iter() {
        if reader.rows.len().max(records.iter().len() * times.len()) > MOST_RECORDS {
            return Err(report.fatal(table.file.whole(), limits::too_many("changeovers", MOST_RECORDS)));
        } else if families.find(record.lead()).is_none() && skips_as_total(record, table.file, reader.report)
        {
            continue;
        }
        match &mapping.columns[..] {
            [from, to, ..] if is_list => reader.pair(record, [from, to], times[0].0),
            columns => reader.matrix_row(record, &columns[0], &columns[1..]),
        }
    }
    let (rows, mut changeovers) = (reader.rows, Part::new(table.file));
    let (before, of_jobs) = (
        Vec::from_iter((0..families.len()).map(|number| families.get(number))),
        FxHashSet::from_iter(draft.families()),
    );
    let after: Vec<&str> = before.iter().copied().filter(|family| of_jobs.contains(family)).collect();
    wildcards::spell_out(rows, [&before, &after], draft.sets_up_every_batch(), &mut changeovers, report);
    if changeovers.items.is_empty() {
        report.warn(table.file.whole(), "there are no changeovers in it");
    } else if is_list {
        warn_of_one_way(&changeovers, &of_jobs, draft, report);
    }
    Ok(changeovers)
}

/// A list often gives each pair once and means both directions. Where the way back takes no time, that shows.
fn warn_of_one_way(
    changeovers: &Part<Changeover>,
    families: &FxHashSet<&str>,
    draft: &Draft,
    report: &mut Report,
) {
    let pairs: FxHashSet<(&str, &str)> =
        changeovers.items.iter().map(|own| (own.from.as_str(), own.to.as_str())).collect();
    let mut setups = FxHashSet::default();
    for job in &draft.jobs.items {
        let of_operations =
            job.operations.iter().map(|own| (own.family.as_ref().or(job.family.as_ref()), own.setup));
        let given = of_operations
            .chain([(job.family.as_ref(), job.setup)])
            .filter(|own| own.1 > Some(Quantity::ZERO));
        setups.extend(given.filter_map(|own| own.0.map(String::as_str)));
    }
    let is_one_way = |own: &Changeover| {
        let (from, to) = (own.from.as_str(), own.to.as_str());
        own.time > Quantity::ZERO
            && families.contains(from)
            && families.contains(to)
            && !setups.contains(from)
            && !pairs.contains(&(to, from))
    };
    if let Some(index) = changeovers.items.iter().position(is_one_way) {
        let (from, to) = (Quoted(&changeovers.items[index].from), Quoted(&changeovers.items[index].to));
        let text = format_args!(
            "no row leads back from {to} to {from}, so that takes no time; each row holds in one direction"
        );
        report.warn(changeovers.spot(index, ""), text);
    }
}

struct Reader<'a> {
    mapping: &'a Mapping,
    families: &'a Names<'a>,
    machines: Lookup<'a>,
    notation: Notation<'a>,
    report: &'a mut Report,
    /// With their numbers in the file, and with any `*` still in them.
    rows: Vec<(Changeover, u64)>,
}

impl<'a> Reader<'a> {
    fn family(&mut self, record: Record<'a>, column: &Column) -> &'a str {
        let spot = self.notation.spot(record, column);
        let Some(name) = self.notation.name(record, column, self.report) else {
            self.report.fault(spot, "the family is missing; fill it in, or write * for any");
            return "";
        };
        let is_any = self.families.find(name).is_none() && is_among(&name.to_lowercase(), "any all");
        if is_any { ANY } else { self.families.respell(name, spot, self.report) }
    }

    fn pair(&mut self, record: Record<'a>, families: [&Column; 2], time: &Column) {
        let families = families.map(|column| self.family(record, column));
        if record.cell(time).is_blank() {
            self.notation.needed(record, time, Kind::Span, self.report);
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

    /// A matrix's diagonal may hold any mark, since a family needs no change to itself.
    fn add(&mut self, record: Record<'a>, [from, to]: [&str; 2], column: &Column) {
        let is_forbidden = is_among(&record.cell(column).text().to_lowercase(), FORBIDDEN);
        let is_mark = from == to && from != ANY && self.notation.peek(record, column, Kind::Span).is_none();
        if is_mark && !(is_forbidden && self.mapping.get("to").is_some()) {
            return;
        }
        let time = if is_forbidden {
            Some(Quantity::ZERO)
        } else {
            self.notation.value(record, column, Kind::Span, self.report)
        };
        let Some(mut changeover) = time.map(|time| Changeover::new(from, to, time)) else { return };
        changeover.forbidden = is_forbidden;
        let cost = self
            .mapping
            .get("cost")
            .and_then(|column| self.notation.value(record, column, Kind::Number, self.report));
        changeover.cost = cost.unwrap_or_default();
        let cell =
            self.mapping.get("machine").and_then(|column| self.notation.name(record, column, self.report));
        match cell.filter(|cell| !self.machines.is_all(cell)) {
            None => self.rows.push((changeover, record.row)),
            Some(cell) => {
                let machines = self.machines.expand(cell, self.notation.spot(record, column), self.report);
                self.rows.extend(
                    machines.into_iter().map(|machine| (changeover.clone().machine(machine), record.row)),
                );
            }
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
        column.header =
            Header { unit: corner.unit.clone(), has_seconds: corner.has_seconds, ..Header::default() };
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
