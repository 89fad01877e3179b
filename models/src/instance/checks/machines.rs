//! Checks of the machines and their calendars.

use rustc_hash::FxHashMap;

use crate::Quantity;
use crate::calendar::Overrun;
use crate::instance::faults::{Findings, LEAST_POSITIVE, Place};
use crate::instance::given::Given;
use crate::instance::machine::Machine;

/// Each machine's number by its name.
pub(super) fn numbers<'a>(given: &'a Given, findings: &mut Findings) -> FxHashMap<&'a str, usize> {
    let mut numbers = FxHashMap::default();
    for (index, Machine { name, .. }) in given.machines.iter().enumerate() {
        if numbers.insert(name.as_str(), index).is_some() {
            findings.fault(Place::Machine(index), "machine", format!("duplicate machine name {name}"));
        }
    }
    numbers
}

pub(super) fn capacities(given: &Given, findings: &mut Findings) -> Vec<Quantity> {
    if let Some(capacity) = given.capacity {
        findings.check_range(Place::Instance, &"the instance", "capacity", capacity, LEAST_POSITIVE);
    } else if given.machines.iter().all(|machine| machine.capacity.is_none()) {
        findings.fault(Place::Instance, "capacity", "no capacity is given".to_owned());
        return vec![Quantity::MAX; given.machines.len()];
    }
    let capacity_of = |(index, machine): (usize, &Machine)| {
        let (place, name) = (Place::Machine(index), &machine.name);
        match machine.capacity {
            Some(own) => {
                findings.check_range(place, &format_args!("machine {name}"), "capacity", own, LEAST_POSITIVE)
            }
            None if given.capacity.is_none() => {
                findings.fault(place, "capacity", format!("machine {name} has no capacity"))
            }
            None => {}
        }
        // A capacity at fault must not make every job a fault too.
        machine
            .capacity
            .or(given.capacity)
            .filter(|&capacity| capacity > Quantity::ZERO)
            .unwrap_or(Quantity::MAX)
    };
    given.machines.iter().enumerate().map(capacity_of).collect()
}

pub(super) fn check_calendars(given: &Given, findings: &mut Findings) {
    for (index, machine) in given.machines.iter().enumerate() {
        let (place, owner, faults) =
            (Place::Machine(index), format!("machine {}", machine.name), findings.faults.len());
        let hours = machine.hours.as_deref().unwrap_or_default();
        for (field, what, spans) in [("hours", "window", hours), ("down", "down time", &machine.down)] {
            for &(from, to) in spans {
                findings.check_range(place, &owner, field, from, -Quantity::MAX);
                findings.check_range(place, &owner, field, to, -Quantity::MAX);
                if to <= from {
                    let message =
                        format!("{owner} has the {what} from {from} to {to}, which must end after it begins");
                    findings.fault(place, field, message);
                }
            }
        }
        if let Some(period) = machine.period {
            findings.check_range(place, &owner, "period", period, LEAST_POSITIVE);
            if machine.hours.is_none() {
                findings.warnings.push(format!("the `period` of {owner} has no effect without `hours`"));
            }
        }
        if machine.overrun != Overrun::default() && !machine.has_calendar() {
            findings
                .warnings
                .push(format!("the `overrun` of {owner} has no effect without `hours` or `down`"));
        }
        if let Some(overlap) =
            first_overlap(hours, machine.period).filter(|_| findings.faults.len() == faults)
        {
            findings.fault(place, "hours", format!("{owner} has windows that overlap: {overlap}"));
        }
    }
}

/// Two windows that overlap, in words.
fn first_overlap(hours: &[(Quantity, Quantity)], period: Option<Quantity>) -> Option<String> {
    let mut windows = hours.to_vec();
    windows.sort_unstable();
    let words = |(from, to): (Quantity, Quantity)| format!("{from} to {to}");
    if let Some(pair) = windows.windows(2).find(|pair| pair[1].0 < pair[0].1) {
        return Some(format!("{}, and {}", words(pair[0]), words(pair[1])));
    }
    let (&first, &last, period) = (windows.first()?, windows.last()?, period?);
    (first.0 + period < last.1)
        .then(|| format!("{}, and {} one period of {period} later", words(last), words(first)))
}
