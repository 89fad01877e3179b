//! A table that gives times, setups and machines by family, or by family and machine.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::draft::Draft;
use super::jobs::fields::{FAMILY, MACHINES, MAX_TIME, SETUP, TIME};
use super::limits::{self, MOST_ALLOWANCES, MOST_RECORDS};
use super::lists::Fleet;
use super::names::Names;
use super::notation::{Kind, Notation, NotationFlags};
use super::report::{Quoted, Report};
use super::table::{Column, Field, Listing, Mapping, Records, Table, recognised};
use super::units;
use crate::clock::{Clock, TimeUnit};
use crate::failure::Failure;
use crate::{Changeover, Operation, Quantity};

const FIELDS: &[Field] =
    &[FAMILY.or_first_of("operation process name product"), TIME, MAX_TIME, SETUP, MACHINES];
pub(super) const COLUMNS: Listing = Listing {
    subject: "recipes",
    fields: FIELDS,
    suits: |header| recognised(&FIELDS[..1], header) == 1 && recognised(&FIELDS[1..], header) > 0,
};
/// A time per piece is kept for this many pieces, so that rounding it does not grow with the quantity.
const PIECES: i32 = 3600;
/// The family that a machine with setups of its own starts from, if it has no other.
const NO_FAMILY: &str = "(none)";

pub(super) struct Recipes {
    table: Table,
    mapping: Mapping,
    records: Records,
}

/// What a row says. A time comes with whether it is for [`PIECES`] pieces.
#[derive(Clone, Copy)]
struct Values {
    time: Option<(Quantity, bool)>,
    max_time: Option<Quantity>,
    setup: Option<Quantity>,
}

/// The rows of one family.
#[derive(Default)]
struct Recipe {
    general: Option<Values>,
    by_machine: BTreeMap<String, Values>,
}

/// For a family, the machines whose setup is not the family's.
pub(super) type OwnSetups = Vec<(String, String, Quantity)>;

impl Recipes {
    pub(super) fn read(mut table: Table, report: &mut Report) -> Result<Self, Failure> {
        let mapping = Mapping::of(&table, FIELDS, report);
        if mapping.require(&table, "family", report).is_none() {
            return Err(report.failure());
        }
        let records = Records::collect(&mut table, &mapping, None, report)?;
        Ok(Self { table, mapping, records })
    }

    fn numeric(&self) -> Vec<(&Column, Kind)> {
        self.mapping.with_kinds(&[("time", Kind::Span), ("max_time", Kind::Span), ("setup", Kind::Span)])
    }

    fn notation<'a>(&self, flags: &'a NotationFlags, clock: Clock) -> Notation<'a> {
        Notation::of(&self.table, self.records.iter(), &self.numeric(), flags, clock)
    }

    /// The unit that its times are in, if they say.
    pub(super) fn unit(&self, flags: &NotationFlags) -> Option<TimeUnit> {
        self.notation(flags, Clock::default()).own_unit(&self.numeric())
    }

    /// The cells that name machines.
    pub(super) fn machine_cells(&self) -> impl Iterator<Item = &str> {
        self.mapping
            .get("machines")
            .into_iter()
            .flat_map(|column| self.records.iter().map(|record| record.cell(column).name()))
    }

    fn by_family(
        &self,
        draft: &Draft,
        flags: &NotationFlags,
        report: &mut Report,
    ) -> FxHashMap<String, Recipe> {
        let (mut notation, fleet) = (self.notation(flags, draft.clock), Fleet::of(draft));
        let (families, lookup, mut recipes) =
            (Names::new(draft.families()), fleet.lookup(), FxHashMap::<_, Recipe>::default());
        let known: FxHashSet<&String> = fleet.machines.iter().collect();
        self.numeric().iter().for_each(|(column, _)| notation.remark_on_unit(column, report));
        for record in self.records.iter() {
            let spot = self.table.file.row(record.row);
            let mut text = |field| notation.name(record, self.mapping.get(field)?, report);
            let (family, machines) = (text("family"), text("machines"));
            let Some(family) = family else {
                report.fault(spot, "the family is missing; fill it in, or delete the row");
                continue;
            };
            // Recipes that no job has today are ordinary.
            let Some(family) = families.resolve(family, spot, report).map(|number| families.get(number))
            else {
                continue;
            };
            let mut value = |field, pieces: Option<i32>| {
                notation.pieces = pieces.map(Quantity::from);
                notation.value(record, self.mapping.get(field)?, Kind::Span, report)
            };
            let (time, max_time, setup) =
                (value("time", Some(PIECES)), value("max_time", None), value("setup", None));
            notation.pieces = None;
            let is_per_piece = self
                .mapping
                .get("time")
                .is_some_and(|column| notation.peek(record, column, Kind::Span).is_none());
            let values = Values { time: time.map(|time| (time, is_per_piece)), max_time, setup };
            let recipe = recipes.entry(family.to_owned()).or_default();
            let mut is_repeat = machines.is_none() && recipe.general.replace(values).is_some();
            for machine in machines.map(|cell| lookup.expand(cell, spot, report)).unwrap_or_default() {
                if known.contains(&machine) {
                    is_repeat |= recipe.by_machine.insert(machine, values).is_some();
                } else {
                    report.fault(spot, format_args!("the machine {} is unknown", Quoted(&machine)));
                }
            }
            if is_repeat {
                report.fault(
                    spot,
                    format_args!(
                        "the recipe {} is given twice; keep one row for each machine",
                        Quoted(family)
                    ),
                );
            }
        }
        recipes
    }

    /// Fills in what the jobs and their operations leave open.
    pub(super) fn apply(
        &self,
        draft: &mut Draft,
        flags: &NotationFlags,
        report: &mut Report,
    ) -> Result<OwnSetups, Failure> {
        let (mut recipes, whole) = (self.by_family(draft, flags, report), self.table.file.whole());
        let mut own_setups = OwnSetups::new();
        for (family, recipe) in &mut recipes {
            recipe.spread(draft.machines.items.iter().map(|machine| &machine.name));
            let setups =
                recipe.by_machine.iter().filter_map(|(machine, values)| Some((machine, values.setup?)));
            own_setups.extend(
                setups
                    .filter(|&(_, setup)| Some(setup) != recipe.setup())
                    .map(|(machine, setup)| (family.clone(), machine.clone(), setup)),
            );
            let is_timed = recipe.rows().any(|values| values.time.is_some());
            for (machine, _) in
                recipe.by_machine.iter().filter(|(_, values)| is_timed && values.time.is_none())
            {
                let (family, machine) = (Quoted(family), Quoted(machine));
                report.warn(whole, format_args!("{family} has no time on {machine}, so jobs that take their time from it do not run there"));
            }
            if recipe.rows().any(|values| values.max_time != recipe.max_time()) {
                let text = format_args!(
                    "the max_time of {} differs by machine; the least holds on all",
                    Quoted(family)
                );
                report.warn(whole, text);
            }
        }
        own_setups.sort();
        let (counts_pieces, mut room) =
            (draft.size_unit.as_deref().is_none_or(units::is_piece), MOST_ALLOWANCES);
        for job in draft.jobs.items.iter_mut().filter(|job| job.times.len() <= 1) {
            let is_plain = job.operations.is_empty();
            let mut whole_job = [Operation::default()];
            let has_time = !job.times.is_empty() || !job.machine_times.is_empty();
            for operation in if is_plain { &mut whole_job[..] } else { &mut job.operations[..] } {
                let Some(recipe) =
                    operation.family.as_ref().or(job.family.as_ref()).and_then(|family| recipes.get(family))
                else {
                    continue;
                };
                room = room.checked_sub(recipe.by_machine.len()).ok_or_else(|| {
                    report.fatal(whole, limits::too_many("machines in all jobs' lists", MOST_ALLOWANCES))
                })?;
                if !has_time && operation.time.is_none() && operation.machine_times.is_empty() {
                    if !counts_pieces && recipe.rows().any(|values| values.time.is_some_and(|time| time.1)) {
                        report.fault_once(
                            "pieces",
                            whole,
                            "its times are per piece, but the jobs' sizes are not in pieces",
                        );
                    }
                    recipe.give_time(operation, operation.size.unwrap_or(job.size));
                }
                if operation.machines.is_none()
                    && job.machines.is_none()
                    && operation.machine_times.is_empty()
                    && recipe.general.is_none()
                {
                    operation.machines = Some(recipe.by_machine.keys().cloned().collect());
                }
                operation.setup = operation.setup.or(job.setup).or(recipe.setup());
                operation.max_time = operation.max_time.or(job.max_time).or(recipe.max_time());
            }
            let [own] = whole_job;
            job.times.extend(own.time);
            job.machine_times.extend(own.machine_times);
            (job.setup, job.max_time, job.machines) = (
                job.setup.or(own.setup),
                job.max_time.or(own.max_time),
                job.machines.take().or(own.machines),
            );
        }
        Ok(own_setups)
    }
}

impl Recipe {
    /// Where some machines have rows of their own, the row for all holds for the others and for what they leave open.
    fn spread<'a>(&mut self, machines: impl Iterator<Item = &'a String>) {
        let Some(general) = self.general.take_if(|_| !self.by_machine.is_empty()) else { return };
        for machine in machines {
            let own = self.by_machine.entry(machine.clone()).or_insert(general);
            *own = Values {
                time: own.time.or(general.time),
                max_time: own.max_time.or(general.max_time),
                setup: own.setup.or(general.setup),
            };
        }
    }

    fn rows(&self) -> impl Iterator<Item = &Values> {
        self.general.iter().chain(self.by_machine.values())
    }

    fn setup(&self) -> Option<Quantity> {
        self.rows().filter_map(|values| values.setup).max()
    }

    fn max_time(&self) -> Option<Quantity> {
        self.rows().filter_map(|values| values.max_time).min()
    }

    fn give_time(&self, operation: &mut Operation, pieces: Quantity) {
        let all = i128::from(Quantity::from(PIECES).millionths());
        let for_job = |(time, is_per_piece): (Quantity, bool)| match is_per_piece {
            true => {
                units::scaled(time, pieces.millionths().into(), all).map_or(Quantity::MAX, |scaled| scaled.0)
            }
            false => time,
        };
        let first = self.rows().next().and_then(|values| values.time);
        if self.rows().all(|values| values.time == first) {
            operation.time = first.map(for_job);
        } else {
            let timed = self
                .by_machine
                .iter()
                .filter_map(|(machine, values)| Some((machine.clone(), for_job(values.time?))));
            operation.machine_times = timed.collect();
        }
    }
}

/// A family has one setup, so those of single machines become changeovers, wherever none is given.
pub(super) fn add_own_setups(
    draft: &mut Draft,
    own_setups: &OwnSetups,
    report: &mut Report,
) -> Result<(), Failure> {
    let machines: FxHashSet<&String> = own_setups.iter().map(|entry| &entry.1).collect();
    for machine in draft.machines.items.iter_mut().filter(|machine| machines.contains(&machine.name)) {
        machine.initial.get_or_insert_with(|| NO_FAMILY.to_owned());
    }
    let (families, mut added) = (Names::new(draft.families().chain(draft.initial_families())), Vec::new());
    if families.len().saturating_mul(own_setups.len()) > MOST_RECORDS {
        return Err(report.fatal(draft.jobs.file.whole(), limits::too_many("changeovers", MOST_RECORDS)));
    }
    let given: FxHashSet<_> = draft
        .changeovers
        .items
        .iter()
        .map(|own| (own.machine.as_deref(), own.from.as_str(), own.to.as_str()))
        .collect();
    for (to, machine, setup) in own_setups {
        let is_open = |from: &&str| {
            [None, Some(machine.as_str())].iter().all(|&scope| !given.contains(&(scope, *from, to.as_str())))
        };
        let before = (0..families.len())
            .map(|number| families.get(number))
            .filter(|from| from != to || draft.sets_up_every_batch());
        added.extend(before.filter(is_open).map(|from| Changeover::new(from, to, *setup).machine(machine)));
    }
    draft.changeovers.items.extend(added);
    Ok(())
}
