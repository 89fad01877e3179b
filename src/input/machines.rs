//! A table with one machine a row.

use ovenbird::{Machine, Quantity};

use super::draft::Part;
use super::jobs::{JobColumns, skips_as_total};
use super::limits::{self, MOST_MACHINES};
use super::notation::{Kind, Notation, NotationFlags};
use super::report::Report;
use super::source::Source;
use super::table::{Cells, Field, Mapping, Records, Table, Vocabulary, recognised};
use crate::clock::Clock;
use crate::failure::Failure;

const FIELDS: &[Field] = &[
    Field {
        name: "machine",
        synonyms: &[
            "machines",
            "machineid",
            "machinename",
            "oven",
            "furnace",
            "kiln",
            "bench",
            "resource",
            "maschine",
        ],
        fallbacks: &["name", "id"],
    },
    Field {
        name: "capacity",
        synonyms: &["maxload", "kapazität"],
        fallbacks: &["size", "volume", "slots", "load"],
    },
];

struct MachineColumns;

impl Vocabulary for MachineColumns {
    fn subject(&self) -> &'static str {
        "machines"
    }

    fn score(&self, row: &Cells) -> usize {
        // A row such as `Oven, 10` must not pass for the header.
        recognised(FIELDS, row) * usize::from(row.filled().all(|text| text.parse::<f64>().is_err()))
    }

    fn suits(&self, header: &Cells) -> bool {
        // A table of jobs may have `machines` and `size` too.
        self.score(header) == FIELDS.len() && !JobColumns(&[]).suits(header)
    }
}

pub(super) fn read_table(
    source: Source,
    flags: &NotationFlags,
    report: &mut Report,
) -> Result<Part<Machine>, Failure> {
    let mut table = Table::open(source, None, &MachineColumns, report)?;
    let mapping = Mapping::of(&table, FIELDS, report);
    if mapping.columns.is_empty() {
        mapping.require(&table, "machine", report);
        return Err(report.failure());
    }
    let records = Records::collect(&mut table, &mapping, None, report)?;
    let numeric = Vec::from_iter(mapping.get("capacity").map(|column| (column, Kind::Number)));
    let mut notation = Notation::of(&table, records.iter(), &numeric, flags, Clock::default());
    let mut machines = Part::of_table(table.file, &mapping);
    for record in records.iter() {
        if skips_as_total(record, table.file, report) {
            continue;
        }
        let name = mapping.get("machine").and_then(|column| {
            let name = notation.name(record, column, report);
            if name.is_none() {
                report.fault(
                    notation.spot(record, column),
                    "the name is missing; fill it in, or delete the row",
                );
            }
            name.map(str::to_owned)
        });
        let mut machine = Machine::new(name.unwrap_or_else(|| record.ordinal.to_string()));
        let capacity = mapping.get("capacity").filter(|column| !record.cell(column).is_blank());
        // A capacity at fault must not be reported as missing too.
        machine.capacity = capacity
            .map(|column| notation.value(record, column, Kind::Number, report).unwrap_or(Quantity::MAX));
        machines.push(machine, record.row);
    }
    match machines.items.len() {
        0 => Err(report.fatal(table.file.whole(), "there are no machines")),
        1..=MOST_MACHINES => Ok(machines),
        _ => Err(report.fatal(table.file.whole(), limits::too_many("machines", MOST_MACHINES))),
    }
}
