//! Cells that list machines or jobs, which can be split only once all names are known.

use rustc_hash::{FxHashMap, FxHashSet};

use super::draft::Draft;
use super::limits::{self, MOST_MACHINES};
use super::names::{Names, folded};
use super::report::{Report, Spot};
use super::units::is_among;
use crate::failure::Failure;
use crate::{Machine, Quantity};

/// What stands for every machine.
const ALL: &str = "* all any alle";

/// The names of the machines and of their groups.
pub(super) struct Fleet {
    pub(super) machines: Vec<String>,
    groups: Vec<(String, Vec<String>)>,
}

/// Looks up the names of a [`Fleet`].
pub(super) struct Lookup<'a> {
    fleet: &'a Fleet,
    /// Machines first. A group that has a machine's name is left out.
    names: Names<'a>,
    members: FxHashMap<&'a str, &'a [String]>,
}

impl Fleet {
    pub(super) fn of(draft: &Draft) -> Self {
        let machines = draft.machines.items.iter().map(|machine| machine.name.clone()).collect();
        Self { machines, groups: draft.groups.clone().into_iter().collect() }
    }

    pub(super) fn lookup(&self) -> Lookup<'_> {
        let machines = || self.machines.iter().map(String::as_str);
        let mut members: FxHashMap<_, _> =
            self.groups.iter().map(|(name, members)| (name.as_str(), members.as_slice())).collect();
        machines().for_each(|name| _ = members.remove(name));
        Lookup {
            fleet: self,
            names: Names::new(machines().chain(self.groups.iter().map(|group| group.0.as_str()))),
            members,
        }
    }
}

impl Lookup<'_> {
    /// The machines that a cell lists, alone or by their groups. An unknown name stays as it is.
    pub(super) fn expand(&self, cell: &str, spot: Spot<'_>, report: &mut Report) -> Vec<String> {
        if self.is_all(cell) {
            return self.fleet.machines.clone();
        }
        let mut machines = Vec::new();
        for piece in self.names.split(cell) {
            let name = self.names.respell(piece, spot, report);
            match self.members.get(name) {
                Some(members) => machines.extend_from_slice(members),
                None => machines.push(name.to_owned()),
            }
        }
        machines
    }

    pub(super) fn is_all(&self, cell: &str) -> bool {
        cell.len() <= 4 && is_among(&cell.to_lowercase(), ALL) && self.names.find(cell).is_none()
    }
}

/// A job's or an operation's lists of machines.
type Lists<'a> = (&'a mut Option<Vec<String>>, &'a mut Vec<(String, Quantity)>);

fn each_list(draft: &mut Draft, mut visit: impl FnMut(Lists<'_>)) {
    for job in &mut draft.jobs.items {
        visit((&mut job.machines, &mut job.machine_times));
        job.operations.iter_mut().for_each(|own| visit((&mut own.machines, &mut own.machine_times)));
    }
}

/// Without a table of machines, the names that the jobs and these other cells list are the machines.
pub(super) fn name_machines<'a>(
    draft: &mut Draft,
    others: impl Iterator<Item = &'a str>,
    report: &mut Report,
) -> Result<(), Failure> {
    let (none, mut seen, mut machines) = (Names::new([].into_iter()), FxHashSet::default(), Vec::new());
    let mut add = |cell: &str| {
        let names = none.split(cell).into_iter().filter(|name| !is_among(&name.to_lowercase(), ALL));
        machines.extend(names.filter(|name| seen.insert(folded(name))).map(Machine::new));
    };
    each_list(draft, |(listed, timed)| {
        listed.iter().flatten().chain(timed.iter().map(|entry| &entry.0)).for_each(|cell| add(cell))
    });
    others.for_each(add);
    let whole = draft.jobs.file.whole();
    if machines.len() > MOST_MACHINES {
        return Err(report.fatal(whole, limits::too_many("machines", MOST_MACHINES)));
    } else if !machines.is_empty() {
        let names = super::report::listing(machines.iter().map(|machine| machine.name.as_str()));
        report.note(whole, format_args!("the machines are {names}; --machines FILE says more of them"));
    }
    draft.machines.items = machines;
    Ok(())
}

/// Splits the cells of a table of jobs.
pub(super) fn split(draft: &mut Draft, report: &mut Report) -> Result<(), Failure> {
    let (fleet, spot) = (Fleet::of(draft), draft.jobs.file.whole());
    let (lookup, mut room) = (fleet.lookup(), limits::MOST_ALLOWANCES);
    each_list(draft, |(listed, timed)| {
        let mut expand = |cell: &str| {
            let machines = if room > 0 { lookup.expand(cell, spot, report) } else { Vec::new() };
            room = room.saturating_sub(machines.len());
            machines
        };
        *listed = listed
            .take()
            .filter(|cells| !cells.iter().any(|cell| lookup.is_all(cell)))
            .map(|cells| cells.iter().flat_map(|cell| expand(cell)).collect());
        *timed = timed
            .iter()
            .flat_map(|(cell, time)| expand(cell).into_iter().map(|name| (name, *time)))
            .collect();
    });
    if room == 0 {
        return Err(
            report.fatal(spot, limits::too_many("machines in all jobs' lists", limits::MOST_ALLOWANCES))
        );
    }
    if draft.jobs.items.iter().any(|job| !job.after.is_empty()) {
        let all: Vec<String> = draft.jobs.items.iter().map(|job| job.name.clone()).collect();
        let names = Names::new(all.iter().map(String::as_str));
        for job in &mut draft.jobs.items {
            let pieces = job.after.iter().flat_map(|cell| names.split(cell));
            job.after = pieces.map(|piece| names.respell(piece, spot, report).to_owned()).collect();
        }
    }
    Ok(())
}
