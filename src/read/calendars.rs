//! The hours that flags give to all machines, and the table of holidays and repairs.

use rustc_hash::FxHashMap;

use super::draft::Draft;
use super::limits::{self, MOST_WINDOWS};
use super::lists::Fleet;
use super::machines::MACHINE;
use super::notation::{Kind, Notation, NotationFlags, Shifts};
use super::report::{Quoted, Report};
use super::table::{Field, Listing, Mapping, Records, Table, recognised};
use crate::Overrun;
use crate::failure::Failure;

const FIELDS: &[Field] = &[
    Field::new("from", "start begin fromdate startdate fromtime starttime downfrom von beginn")
        .or("date day datum holidaydate"),
    Field::new("to", "end until till todate enddate totime endtime downto downuntil bis ende"),
    // A `Name` here is the holiday's.
    MACHINE.or(""),
    Field::new("reason", "").or_first_of("note notes remark remarks comment description name holiday grund"),
];

pub(super) const DOWN: Listing =
    Listing { subject: "down", fields: FIELDS, suits: |header| recognised(&FIELDS[..1], header) == 1 };

/// Gives the hours and the rule to each machine whose row in a table has none of its own.
pub(super) fn share(
    draft: &mut Draft,
    hours: Option<&Shifts>,
    overrun: Option<Overrun>,
    report: &mut Report,
) -> Result<(), Failure> {
    let (count, whole) = (draft.machines.items.len(), draft.jobs.file.whole());
    let calendar = hours.map(|shifts| shifts.calendar(draft.clock)).transpose();
    let calendar = calendar.map_err(|cause| Failure::Input(format!("--hours {cause}")))?;
    if calendar
        .as_ref()
        .and_then(|own| own.hours.as_ref())
        .is_some_and(|windows| windows.len() * count > MOST_WINDOWS)
    {
        return Err(report.fatal(whole, limits::too_many("windows", MOST_WINDOWS)));
    }
    for machine in &mut draft.machines.items {
        if let Some(calendar) = calendar.as_ref().filter(|_| !draft.has_own_hours.contains(&machine.name)) {
            (machine.hours, machine.period) = (calendar.hours.clone(), calendar.period);
        }
        machine.overrun =
            overrun.filter(|_| !draft.has_own_overrun.contains(&machine.name)).unwrap_or(machine.overrun);
    }
    for (flag, is_idle) in [
        ("--hours", hours.is_some() && draft.has_own_hours.len() == count),
        ("--overrun", overrun.is_some() && draft.has_own_overrun.len() == count),
    ] {
        if is_idle {
            report.warn(whole, format_args!("{flag} has no effect, since every machine has its own"));
        }
    }
    Ok(())
}

/// Adds each row to the down times of its machines. A row with one date and no end is that whole day.
pub(super) fn read_down(
    mut table: Table,
    draft: &mut Draft,
    flags: &NotationFlags,
    report: &mut Report,
) -> Result<(), Failure> {
    let mapping = Mapping::of(&table, FIELDS, report);
    let Some(first) = mapping.require(&table, "from", report) else { return Err(report.failure()) };
    let records = Records::collect(&mut table, &mapping, None, report)?;
    let numeric = mapping.with_kinds(&[("from", Kind::Start), ("to", Kind::End)]);
    let mut notation = Notation::of(&table, records.iter(), &numeric, flags, draft.clock);
    numeric.iter().for_each(|(column, _)| notation.remark_on_unit(column, report));
    let (fleet, mut room) = (Fleet::of(draft), MOST_WINDOWS);
    let (lookup, numbers): (_, FxHashMap<&String, usize>) =
        (fleet.lookup(), fleet.machines.iter().zip(0..).collect());
    for record in records.iter() {
        let (spot, last) =
            (table.file.row(record.row), mapping.get("to").filter(|column| !record.cell(column).is_blank()));
        let Some(from) = notation.needed(record, first, Kind::Start, report) else { continue };
        let to = match last {
            Some(last) => notation.needed(record, last, Kind::End, report),
            None => notation.end_of_day(record, first),
        };
        let Some(to) = to.filter(|&to| to > from) else {
            match last.filter(|_| to.is_some()) {
                Some(last) => report.fault(
                    notation.spot(record, last),
                    format_args!(
                        "{} must come after {}",
                        Quoted(record.cell(last).text()),
                        Quoted(record.cell(first).text())
                    ),
                ),
                None if last.is_none() => report
                    .fault(spot, "the end is missing; fill in `to`, or give a date alone for a whole day"),
                None => {}
            }
            continue;
        };
        let cell = mapping.get("machine").and_then(|column| notation.name(record, column, report));
        for name in cell.map_or_else(|| fleet.machines.clone(), |cell| lookup.expand(cell, spot, report)) {
            room = room
                .checked_sub(1)
                .ok_or_else(|| report.fatal(spot, limits::too_many("down times", MOST_WINDOWS)))?;
            match numbers.get(&name) {
                Some(&number) => draft.machines.items[number].down.push((from, to)),
                None => report.fault(
                    spot,
                    format_args!(
                        "the machine {} is unknown; leave the cell empty for all machines",
                        Quoted(&name)
                    ),
                ),
            }
        }
    }
    Ok(())
}
