//! Settles the headings that can mean two things, by the other headings and by what the cells hold.

use super::fields::{MASS, QUANTITY, TIME};
use super::words::priority;
use crate::read::report::{Quoted, Report};
use crate::read::table::{Cell, Header, Mapping, Table, is_time_of_day};
use crate::read::units::{Measure, Pace, is_among, split_unit};

/// The units that a column's first cells carry, in themselves or in the next column.
fn cell_units(table: &Table, index: usize) -> impl Iterator<Item = &str> {
    let is_units = is_among(
        &Header::parse(table.header.cells.get(index + 1).text()).key,
        "unit uom unitofmeasure weightunit weightuom timeunit einheit",
    );
    let beside = table.sample(index + 1).map(Cell::text).filter(move |_| is_units);
    table.sample(index).map(|cell| split_unit(cell.name()).1).chain(beside).filter(|unit| !unit.is_empty())
}

/// A duration comes before a column `Time` that holds times of day or dates.
pub(super) fn choose_duration(table: &Table, mapping: &mut Mapping, remedy: &str, report: &mut Report) {
    let is_clock = |&(index, heading): &(usize, &str)| {
        let (header, mut cells) = (Header::parse(heading), table.sample(index).peekable());
        let is_moment =
            |cell: Cell<'_>| is_time_of_day(cell) || (cell.text().contains(':') && cell.text().len() > 14);
        is_among(&header.key, "time zeit")
            && header.time_unit().is_none()
            && cells.peek().is_some()
            && cells.all(is_moment)
    };
    let Some((index, heading)) = mapping.unused(table).into_iter().find(is_clock) else { return };
    let own = Header::parse(heading).key;
    mapping.choose(table, "time", |key| TIME.rank(key).filter(|_| key != own), remedy, report);
    let heading = Quoted(heading);
    if let Some(column) = mapping.get("time") {
        let text = format_args!(
            "this is read as the time, since {heading} looks like a time of day; else give --column time={heading}"
        );
        report.warn(table.file.whole().field(&column.label), text);
    } else if table.completes_date(index)
        && is_among(&Header::parse(table.header.cells.get(index - 1).text()).key, "date datum day")
    {
        let text = format_args!(
            "{heading} is read as how long a job takes; if it is a time of day, give --column time=HEADING"
        );
        report.warn(table.file.whole(), text);
    }
}

/// A weight in kilograms is no measure of importance, nor is one that stands beside a priority.
pub(super) fn settle_mass(
    table: &Table,
    mapping: &mut Mapping,
    is_open: &dyn Fn(&str) -> bool,
    report: &mut Report,
) {
    let lacks_size = is_open("size") && mapping.get("size").is_none();
    let is_priority =
        |heading: &str| is_among(&Header::parse(heading).key, "priority prio importance priorität");
    let rival = mapping.unused(table).into_iter().find(|(_, heading)| is_priority(heading));
    let weight =
        mapping.columns.iter_mut().find(|column| column.field == "weight" && column.header.key == "weight");
    let Some(column) = weight.filter(|_| is_open("weight")) else {
        if lacks_size {
            mapping.choose(
                table,
                "size",
                |key| MASS.rank(key),
                "pick one with --column size=HEADING",
                report,
            );
        }
        return;
    };
    let is_mass = column.header.has_mass_unit()
        || cell_units(table, column.index).any(|unit| Measure::named(unit).is_some_and(Measure::is_mass));
    let (heading, spot) = (Quoted(&column.heading), table.file.whole().field(&column.label));
    if lacks_size && (is_mass || rival.is_some()) {
        report.warn(
            spot,
            format_args!(
                "this is read as each job's size; if it is its importance, give --column weight={heading}"
            ),
        );
        column.field = "size".to_owned();
        rival.into_iter().for_each(|(index, _)| mapping.assign(table, "weight", index));
    } else if is_mass {
        let remedy = format!(
            "give --column size={heading} or --column weight={heading}, or --column weight= for neither"
        );
        report.fault(spot, format_args!("this can be a job's size or its importance; {remedy}"));
    } else if let Some((_, rival)) = rival {
        report.warn(
            spot,
            format_args!(
                "this is read as each job's importance; if it is a mass, give --column weight={}",
                Quoted(rival)
            ),
        );
    } else if lacks_size {
        mapping.choose(table, "size", |key| MASS.rank(key), "pick one with --column size=HEADING", report);
    }
}

/// A priority in numbers can run either way.
pub(super) fn warn_of_priority(table: &Table, mapping: &Mapping, report: &mut Report) {
    let numbered = mapping
        .get("weight")
        .filter(|column| table.sample(column.index).any(|cell| priority(cell.text()).is_none()));
    if let Some(column) = numbered.filter(|column| column.header.key.starts_with("prio")) {
        let remedy =
            "if 1 is the most urgent, turn the numbers round, or leave them out with --column weight=";
        report.warn(
            table.file.whole().field(&column.label),
            format_args!("this is read as `weight`, so a larger number counts for more; {remedy}"),
        );
    }
}

/// A quantity is the size, or beside a size the count. Times that are per piece are multiplied by it.
pub(super) fn settle_quantity(
    table: &Table,
    mapping: &mut Mapping,
    is_open: &dyn Fn(&str) -> bool,
    report: &mut Report,
) {
    let is_per_piece =
        mapping.columns.iter().filter(|column| column.field.starts_with("time")).any(|column| {
            column.header.pieces().is_some()
                || cell_units(table, column.index)
                    .any(|unit| Pace::named(unit).is_some_and(|pace| pace.pieces.is_some()))
        });
    let vacant = |field: &&str| is_open(field) && mapping.get(field).is_none();
    let field = ["size", if is_per_piece { "pieces" } else { "count" }].into_iter().find(vacant);
    let lacks_pieces = is_per_piece && vacant(&"pieces");
    if let Some(field) = field {
        // Beside a size, the quantity of an export is seldom a number of whole loads.
        let rank = |key: &str| {
            QUANTITY.rank(key).filter(|_| {
                field != "count" || is_among(key, "quantity qty orderquantity amount pieces units menge")
            })
        };
        mapping.choose(table, field, rank, &format!("pick one with --column {field}=HEADING"), report);
    }
    if let Some(column) = field.filter(|&field| field != "pieces").and_then(|field| mapping.get(field)) {
        let heading = Quoted(&column.heading);
        let text = match column.field.as_str() {
            "size" => format!(
                "this is read as each job's `size`; if it counts identical jobs, give --column count={heading}"
            ),
            _ => format!(
                "this is read as a `count` of identical jobs; if not, give --column size={heading} or --column count="
            ),
        };
        report.warn(table.file.whole().field(&column.label), text);
    }
    let counts_pieces =
        |header: &Header| QUANTITY.rank(&header.key).is_some() || crate::read::units::is_piece(&header.unit);
    if lacks_pieces
        && mapping.get("pieces").is_none()
        && let Some(index) =
            mapping.get("size").filter(|size| counts_pieces(&size.header)).map(|size| size.index)
    {
        mapping.assign(table, "pieces", index);
    }
}
