//! A table with one machine a row.

use rustc_hash::FxHashMap;

use super::choices;
use super::draft::{Draft, Part};
use super::jobs::fields::{FAMILY, TIME};
use super::jobs::skips_as_total;
use super::limits::{self, MOST_MACHINES, MOST_WINDOWS};
use super::notation::{Kind, Notation, NotationFlags, Shifts};
use super::report::{Quoted, Report};
use super::table::{Cells, Field, Header, Listing, Mapping, Record, Records, Table, recognised};
use crate::failure::Failure;
use crate::{Machine, Overrun, Quantity};

pub(super) const MACHINE: Field = Field::new("machine", "machines machineid machinename oven furnace kiln bench resource maschine")
    .or("name id")
    .or_first_of("workcenter workcentre workctr workstation workstationname arbeitsplatz equipment line lineid printer ofen");

const FIELDS: &[Field] = &[
    MACHINE,
    Field::new("capacity", "maxload kapazität")
        .or("size volume slots load")
        .or_first_of("maxweight maxcapacity productioncapacity jobcapacity"),
    Field::new("hours", "shifts shift workinghours openinghours calendar schichten arbeitszeit"),
    Field::new("overrun", ""),
    Field::new("initial", "initialfamily initialrecipe currentfamily currentrecipe setupfor"),
    Field::new("available_from", "availableat freefrom freeat busyuntil"),
    Field::new("group", "groups machinegroup").or_first_of("workstationtype gruppe"),
];

pub(super) const COLUMNS: Listing = Listing { subject: "machines", fields: FIELDS, suits };

fn suits(header: &Cells) -> bool {
    // A table of jobs may have `machines` and `size` too.
    let is_of_jobs = |key: String| {
        (key != "hours" && TIME.rank(&key).is_some())
            || key == "job"
            || key == "time1"
            || FAMILY.is_named(&key)
    };
    recognised(&FIELDS[..1], header) == 1
        && recognised(&FIELDS[1..3], header) > 0
        && !Header::keys(header).any(is_of_jobs)
}

/// Gives the draft its machines and their groups.
pub(super) fn read_table(
    mut table: Table,
    draft: &mut Draft,
    flags: &NotationFlags,
    report: &mut Report,
) -> Result<(), Failure> {
    let mapping = Mapping::of(&table, FIELDS, report);
    if mapping.columns.is_empty() {
        mapping.require(&table, "machine", report);
        return Err(report.failure());
    }
    let records = Records::collect(&mut table, &mapping, None, report)?;
    let numeric = mapping.with_kinds(&[("capacity", Kind::Size), ("available_from", Kind::Moment)]);
    let mut notation = Notation::of(&table, records.iter(), &numeric, flags, draft.clock);
    notation.size_unit = draft.size_unit.take();
    mapping.get("capacity").into_iter().for_each(|column| notation.settle_size_unit(column, report));
    mapping.get("available_from").into_iter().for_each(|column| notation.remark_on_unit(column, report));
    let mut reader = Reader { mapping: &mapping, notation, calendars: FxHashMap::default(), report };
    let (mut machines, mut windows) = (Part::of_table(table.file, &mapping), 0);
    for record in records.iter() {
        if skips_as_total(record, table.file, reader.report) {
            continue;
        }
        let machine = reader.machine(record);
        windows += machine.hours.as_ref().map_or(0, Vec::len);
        if windows > MOST_WINDOWS {
            return Err(report.fatal(table.file.whole(), limits::too_many("windows", MOST_WINDOWS)));
        }
        let groups = reader.text(record, "group").into_iter().flat_map(|list| list.split([';', '|', ',']));
        for group in groups.map(str::trim).filter(|group| !group.is_empty()) {
            draft.groups.entry(group.to_owned()).or_default().push(machine.name.clone());
        }
        if reader.text(record, "overrun").is_some() {
            draft.has_own_overrun.insert(machine.name.clone());
        }
        if reader.text(record, "hours").is_some() {
            draft.has_own_hours.insert(machine.name.clone());
        }
        machines.push(machine, record.row);
    }
    draft.size_unit = reader.notation.size_unit;
    draft.machines = machines;
    match draft.machines.items.len() {
        0 => Err(report.fatal(table.file.whole(), "there are no machines")),
        1..=MOST_MACHINES => Ok(()),
        _ => Err(report.fatal(table.file.whole(), limits::too_many("machines", MOST_MACHINES))),
    }
}

struct Reader<'a> {
    mapping: &'a Mapping,
    notation: Notation<'a>,
    /// For each text of hours so far, a machine that has them, or why there is none.
    calendars: FxHashMap<&'a str, Result<Machine, String>>,
    report: &'a mut Report,
}

impl<'a> Reader<'a> {
    fn text(&mut self, record: Record<'a>, field: &str) -> Option<&'a str> {
        self.notation.name(record, self.mapping.get(field)?, self.report)
    }

    /// Reads a cell's text, and reports the cause after it if it is at fault.
    fn parsed<T>(
        &mut self,
        record: Record<'a>,
        field: &str,
        parse: impl FnOnce(&mut Self, &'a str) -> Result<T, String>,
    ) -> Option<T> {
        let (text, column) = (self.text(record, field)?, self.mapping.get(field)?);
        let spot = self.notation.spot(record, column);
        parse(self, text)
            .map_err(|cause| self.report.fault(spot, format_args!("{} {cause}", Quoted(text))))
            .ok()
    }

    fn machine(&mut self, record: Record<'a>) -> Machine {
        let clock = self.notation.clock;
        let calendar = self.parsed(record, "hours", |reader, text| {
            reader.calendars.entry(text).or_insert_with(|| Shifts::parse(text)?.calendar(clock)).clone()
        });
        let mut machine = calendar.unwrap_or_else(|| Machine::new(""));
        let name = self.text(record, "machine");
        if let Some(column) = self.mapping.get("machine").filter(|_| name.is_none()) {
            self.report.fault(
                self.notation.spot(record, column),
                "the name is missing; fill it in, or delete the row",
            );
        }
        machine.name = name.map_or_else(|| record.ordinal.to_string(), str::to_owned);
        let capacity = self.mapping.get("capacity").filter(|column| !record.cell(column).is_blank());
        // A capacity at fault must not be reported as missing too.
        machine.capacity = capacity.map(|column| {
            self.notation.value(record, column, Kind::Size, self.report).unwrap_or(Quantity::MAX)
        });
        machine.overrun = self
            .parsed(record, "overrun", |_, text| choices::named(text, Overrun::ALL, Overrun::name))
            .unwrap_or_default();
        machine.initial = self.text(record, "initial").filter(|&family| family != "-").map(str::to_owned);
        let from = self
            .mapping
            .get("available_from")
            .and_then(|column| self.notation.value(record, column, Kind::Moment, self.report));
        machine.down.extend(from.filter(|&from| from > Quantity::ZERO).map(|from| (Quantity::ZERO, from)));
        machine
    }
}
