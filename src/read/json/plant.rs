//! Machines, changeovers and fixed batches in JSON.

use super::node::Node;
use crate::read::report::Report;
use crate::{Changeover, FixedBatch, Machine, Overrun, Quantity};

pub(super) fn machine(node: Node<'_>, index: usize, report: &mut Report) -> Option<Machine> {
    let keys = ["machine", "capacity", "hours", "period", "overrun", "down", "initial"];
    let [name, capacity, hours, period, overrun, down, initial] = node.object(keys, report)?;
    let name = name.and_then(|name| name.name(report)).unwrap_or_else(|| (index + 1).to_string());
    let mut machine = Machine::new(name);
    machine.capacity = capacity.map(|node| node.number(report).unwrap_or(Quantity::MAX));
    machine.hours = hours.and_then(|hours| spans(hours, report));
    machine.period = period.and_then(|period| period.number(report));
    machine.overrun =
        overrun.and_then(|rule| rule.choice(Overrun::ALL, Overrun::name, report)).unwrap_or_default();
    machine.down = down.and_then(|down| spans(down, report)).unwrap_or_default();
    machine.initial = initial.and_then(|family| family.name(report));
    Some(machine)
}

/// Gives none if any is at fault, since the others alone could make jobs seem not to fit.
fn spans(list: Node<'_>, report: &mut Report) -> Option<Vec<(Quantity, Quantity)>> {
    let pairs = list.list(report).into_iter();
    let span = |pair: Node<'_>| match pair.is_list().then(|| pair.list(report)).as_deref() {
        Some(&[from, to]) => from.number(report).zip(to.number(report)),
        _ => pair.refuse("must be a pair of times, as in [[6, 22]]", report),
    };
    pairs.map(span).collect::<Option<_>>().filter(|_| list.is_list())
}

pub(super) fn changeover(node: Node<'_>, report: &mut Report) -> Option<Changeover> {
    let keys = ["from", "to", "time", "cost", "forbidden", "machine"];
    let [from, to, time, cost, forbidden, machine] = node.object(keys, report)?;
    let forbidden = forbidden.map_or(Some(false), |node| node.truth(report))?;
    let (Some(from), Some(to), true) = (from, to, forbidden || time.is_some()) else {
        return node.refuse("must have the keys from, to and time", report);
    };
    let mut number = |node: Option<Node<'_>>| node.map_or(Some(Quantity::ZERO), |node| node.number(report));
    let (time, cost) = (number(time), number(cost));
    let (from, to) = (from.name(report), to.name(report));
    let mut changeover = Changeover::new(from?, to?, time?).cost(cost?);
    changeover.forbidden = forbidden;
    changeover.machine = machine.and_then(|machine| machine.name(report));
    Some(changeover)
}

pub(super) fn fixed_batch(node: Node<'_>, report: &mut Report) -> Option<FixedBatch> {
    let keys = ["machine", "start", "end", "jobs", "operations", "stage"];
    let [Some(machine), Some(start), end, Some(jobs), operations, stage] = node.object(keys, report)? else {
        return node.refuse("must have the keys machine, start and jobs", report);
    };
    let (machine, start) = (machine.name(report), start.number(report));
    let mut batch = FixedBatch::new(machine?, start?, jobs.names(report));
    batch.end = end.and_then(|end| end.number(report));
    let numbers = match (operations, stage) {
        (Some(operations), _) => operations.list(report),
        (None, Some(stage)) => vec![stage; batch.jobs.len()],
        (None, None) => Vec::new(),
    };
    let position = |number: Node<'_>| Some(usize::try_from(number.whole(report)? - 1).unwrap_or(usize::MAX));
    batch.operations = numbers.into_iter().map(position).collect::<Option<_>>()?;
    if let Some(stage) = stage.filter(|_| operations.is_some())
        && stage.whole(report)? > 1
    {
        return stage.refuse("does not go with `operations`; keep one", report);
    }
    Some(batch)
}
