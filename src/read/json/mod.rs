//! An instance in JSON.

mod jobs;
mod node;
mod plant;

pub(super) use node::{Document, Node};

use super::draft::{Draft, Part};
use super::limits::{self, MOST_MACHINES};
use super::report::Report;
use crate::failure::Failure;
use crate::{Flow, Machine, Objective, Quantity, SetupRule};

const KEYS: [&str; 11] = [
    "jobs",
    "objective",
    "flow",
    "capacity",
    "machines",
    "changeovers",
    "setup_rule",
    "now",
    "fixed",
    "version",
    "$schema",
];

/// A list at the top is taken for the jobs.
pub(super) fn read_instance(document: &Document, report: &mut Report) -> Result<Draft, Failure> {
    let root = document.root(report)?;
    let values = match root.is_list() {
        true => Some(std::array::from_fn(|index| (index == 0).then_some(root))),
        false => root.object(KEYS, report),
    };
    let Some([jobs, objective, flow, capacity, machines, changeovers, setup_rule, now, fixed, version, _]) =
        values
    else {
        return Err(report.failure());
    };
    version.map_or(Ok(()), |version| version.check_version(report))?;
    Ok(Draft {
        objective: objective.and_then(|node| terms(node, report)),
        flow: flow.and_then(|node| node.choice(Flow::ALL, Flow::name, report)),
        setup_rule: setup_rule.and_then(|node| node.choice(SetupRule::ALL, SetupRule::name, report)),
        now: now.and_then(|node| node.number(report)),
        // A capacity at fault must not be reported as missing too.
        capacity: capacity.map(|node| node.number(report).unwrap_or(Quantity::MAX)),
        machines: match machines {
            Some(count) if !count.is_list() => numbered_machines(document, count, report),
            listed => listed_machines(document, listed, report),
        },
        changeovers: part(document, changeovers, report, |node, _, report| plant::changeover(node, report)),
        jobs: part(document, jobs, report, |node, index, report| Some(jobs::job(node, index, report))),
        fixed: part(document, fixed, report, |node, _, report| plant::fixed_batch(node, report)),
        ..Draft::default()
    })
}

/// One term, or an object of terms with their factors.
pub(super) fn terms(node: Node<'_>, report: &mut Report) -> Option<Vec<(Objective, Quantity)>> {
    if !node.is_object() {
        return Some(vec![(node.choice(Objective::ALL, Objective::name, report)?, Quantity::ONE)]);
    }
    let mut term = |(name, factor): (String, Node<'_>)| {
        let term = super::choices::term(&name);
        let term = term.map_err(|cause| report.fault(factor.spot().field("key \"objective\""), cause));
        term.ok().zip(factor.number(report))
    };
    let terms: Vec<_> = node.entries().unwrap_or_default().into_iter().map(&mut term).collect();
    terms.into_iter().collect()
}

fn part<T>(
    document: &Document,
    list: Option<Node<'_>>,
    report: &mut Report,
    read: impl Fn(Node<'_>, usize, &mut Report) -> Option<T>,
) -> Part<T> {
    let mut part = Part::new(document.file);
    for (index, node) in list.map(|list| list.list(report)).unwrap_or_default().into_iter().enumerate() {
        if let Some(item) = read(node, index, report) {
            part.push(item, node.line());
            part.offsets.push(node.offset());
        }
    }
    part
}

fn numbered_machines(document: &Document, count: Node<'_>, report: &mut Report) -> Part<Machine> {
    let mut part = Part::new(document.file);
    match count.whole(report) {
        Some(number) if number <= MOST_MACHINES as u64 => {
            part.items.extend(Machine::numbered(number as usize))
        }
        Some(_) => report.fault(count.spot(), limits::too_many("machines", MOST_MACHINES)),
        None => {}
    }
    part
}

fn listed_machines(document: &Document, list: Option<Node<'_>>, report: &mut Report) -> Part<Machine> {
    let machines = part(document, list, report, plant::machine);
    match (list, machines.items.len()) {
        (Some(list), 0) => report.fault(list.spot(), "there are no machines; list one, or leave the key out"),
        (Some(list), count) if count > MOST_MACHINES => {
            report.fault(list.spot(), limits::too_many("machines", MOST_MACHINES));
        }
        _ => {}
    }
    machines
}
