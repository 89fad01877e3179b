//! Checks of the changeovers, and the table of setups.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::operations::Routes;
use crate::Quantity;
use crate::instance::faults::{Findings, Place};
use crate::instance::given::Given;
use crate::instance::machine::{Changeover, SetupRule};
use crate::instance::resolved::{Setup, SetupTable};

/// Numbers the families that only machines name, too.
pub(super) fn resolve<'a>(
    given: &'a Given,
    routes: &mut Routes<'a>,
    machine_numbers: &FxHashMap<&str, usize>,
    findings: &mut Findings,
) -> SetupTable {
    let by_family: Vec<Quantity> =
        routes.setups.iter().map(|given| given.map_or(Quantity::ZERO, |(setup, _)| setup)).collect();
    let initial =
        given.machines.iter().map(|machine| Some(routes.families.number(Some(machine.initial.as_deref()?))));
    let mut table =
        SetupTable { rule: given.setup_rule, by_family, initial: initial.collect(), ..SetupTable::default() };
    let mut unknown = BTreeSet::new();
    for (index, changeover @ Changeover { from, to, .. }) in given.changeovers.iter().enumerate() {
        let (place, owner) = (Place::Changeover(index), describe(changeover));
        findings.check_range(place, &owner, "time", changeover.time, Quantity::ZERO);
        findings.check_range(place, &owner, "cost", changeover.cost, Quantity::ZERO);
        let machine = changeover.machine.as_deref().map(|name| machine_numbers.get(name).copied());
        if machine == Some(None) {
            findings.fault(place, "machine", format!("{owner} names an unknown machine"));
            continue;
        }
        unknown.extend(
            [from, to].into_iter().map(String::as_str).filter(|name| routes.families.get(name).is_none()),
        );
        let (Some(before), Some(after)) = (routes.families.get(from), routes.families.get(to)) else {
            continue;
        };
        let setup = match changeover.forbidden {
            true => Setup { forbidden: true, ..Setup::default() },
            false => Setup { time: changeover.time, cost: changeover.cost, forbidden: false },
        };
        if before == after && given.setup_rule == SetupRule::Change {
            if setup != Setup::default() {
                findings.warnings.push(format!("{owner} has no effect, since the family does not change"));
            }
        } else if after < table.by_family.len()
            && let Some(earlier) = table.changeovers.insert((machine.flatten(), before, after), setup)
            && earlier != setup
        {
            let message =
                format!("{owner} is given twice, as {} and as {}", in_words(earlier), in_words(setup));
            findings.fault(place, "time", message);
        }
    }
    if !unknown.is_empty() {
        let names = Vec::from_iter(unknown).join(", ");
        findings.warnings.push(format!("changeovers name families that no job has: {names}"));
    }
    table
}

fn describe(Changeover { from, to, machine, .. }: &Changeover) -> String {
    let on = machine.as_ref().map(|machine| format!(" on machine {machine}")).unwrap_or_default();
    format!("the changeover from {from} to {to}{on}")
}

fn in_words(setup: Setup) -> String {
    match setup {
        Setup { forbidden: true, .. } => "forbidden".to_owned(),
        Setup { time, cost: Quantity::ZERO, .. } => time.to_string(),
        Setup { time, cost, .. } => format!("{time} at a cost of {cost}"),
    }
}
