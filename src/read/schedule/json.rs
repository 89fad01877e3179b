//! A schedule in the form of `solve`'s JSON result.

use super::assembly::{Assembly, Entry};
use crate::Quantity;
use crate::clock::{self, Clock};
use crate::failure::Failure;
use crate::read::choices::Terms;
use crate::read::json::{Document, Node};
use crate::read::load::Input;
use crate::read::notation::Written;
use crate::read::report::Report;

/// Those after the first six only describe the run.
const KEYS: [&str; 20] = [
    "batches",
    "version",
    "objective",
    "value",
    "origin",
    "time_unit",
    "status",
    "problem",
    "method",
    "bound",
    "gap",
    "seconds",
    "notes",
    "warnings",
    "profile",
    "$schema",
    "terms",
    "unscheduled",
    "proven_incomplete",
    "time_zone",
];

/// Returns the value that the file states.
pub(super) fn read(
    document: &Document,
    input: &Input,
    assembly: &mut Assembly<'_>,
    report: &mut Report,
) -> Result<Option<String>, Failure> {
    let root = document.root(report)?;
    let values = match root.is_list() {
        true => Some(std::array::from_fn(|index| (index == 0).then_some(root))),
        false => root.object(KEYS, report),
    };
    let Some([Some(batches), version, objective, value, origin, unit, ..]) = values else {
        return Err(
            report.fatal(root.spot(), "there is no key \"batches\"; this must be a result of `solve`")
        );
    };
    version.map_or(Ok(()), |version| version.check_version(report))?;
    let (own, planned) = (Terms(input.instance.objective_terms().to_vec()), objective.map(spell_objective));
    let other = objective
        .zip(planned)
        .filter(|(_, planned)| !Terms::parse(planned).is_ok_and(|terms| terms.is_like(&own)));
    if let Some((node, planned)) = &other {
        let text =
            format_args!("this was planned for {planned}, but is judged by {own}; --objective changes that");
        report.warn(node.spot(), text);
    }
    let Clock { origin: own_origin, unit: own_unit, .. } = input.clock;
    let stated = (origin.map(|node| node.digits().to_owned()), unit.map(Node::digits));
    let times = match (own_origin.map(clock::spell), own_unit.map(|unit| unit.name())) {
        (None, _) => Times::Numbers,
        own if stated.0.is_some() && own != stated => Times::Clock(input.clock),
        _ => Times::Both(input.clock),
    };
    let batches = batches.list(report);
    if input.now.is_some() {
        let mut unheard = report.for_same_files();
        batches.iter().for_each(|&node| foresee(node, times, assembly, &mut unheard));
    }
    for node in batches {
        if let Some(entry) = batch(node, times, assembly, report) {
            assembly.add(entry);
        }
    }
    Ok(value.filter(|_| other.is_none()).map(|node| node.digits().to_owned()))
}

/// As `--objective` takes it.
fn spell_objective(node: Node<'_>) -> String {
    let terms = node.entries().map(|terms| {
        Vec::from_iter(terms.iter().map(|(term, factor)| format!("{term}={}", factor.digits())))
    });
    terms.map_or_else(|| node.digits().to_owned(), |terms| terms.join(","))
}

/// Which of a batch's `start` and `start_time` counts.
#[derive(Clone, Copy)]
enum Times {
    Numbers,
    /// The file counts from another origin, or in another unit.
    Clock(Clock),
    /// They must agree, since either may have been edited.
    Both(Clock),
}

impl Times {
    fn read(
        self,
        number: Option<Node<'_>>,
        written: Option<Node<'_>>,
        report: &mut Report,
    ) -> Option<Quantity> {
        let number = number.and_then(|node| node.number(report));
        let (Self::Clock(clock) | Self::Both(clock), Some(written)) = (self, written) else { return number };
        let Some(time) = since_origin(written.digits(), clock) else {
            return written.refuse("is not a date such as \"2026-03-02 06:00\"", report);
        };
        match (self, number) {
            (Self::Both(_), Some(number)) if number != time => written.refuse(
                format_args!("is time {time}, but its number says {number}; mend one, or remove it"),
                report,
            ),
            _ => Some(time),
        }
    }
}

fn since_origin(text: &str, clock: Clock) -> Option<Quantity> {
    let written = Written::parse(text)?;
    clock.time_of(*written.readings(&[]).first()?, written.utc_offset)
}

/// Faults are left for the reading that follows.
fn foresee(node: Node<'_>, times: Times, assembly: &mut Assembly<'_>, report: &mut Report) {
    let Some([Some(names), Some(operations), start, start_time]) =
        node.object(["jobs", "operations", "start", "start_time"], report)
    else {
        return;
    };
    let start = times.read(start, start_time, report);
    for (name, operation) in names.names(report).iter().zip(operations.list(report)) {
        assembly.foresee(&[name], operation.digits(), start);
    }
}

fn batch(node: Node<'_>, times: Times, assembly: &mut Assembly<'_>, report: &mut Report) -> Option<Entry> {
    let keys = [
        "stage",
        "machine",
        "start",
        "end",
        "jobs",
        "repeat",
        "start_time",
        "end_time",
        "operations",
        "fixed",
    ];
    let [stage, machine, start, end, names, repeat, start_time, end_time, operations, fixed] =
        node.object(keys, report)?;
    let has_start = start.is_some() || (start_time.is_some() && !matches!(times, Times::Numbers));
    let (Some(names), true) = (names, has_start) else {
        return node.refuse("must have the keys start and jobs", report);
    };
    let (start, end) = (times.read(start, start_time, report), times.read(end, end_time, report));
    let numbers = operations.map(|list| {
        Vec::from_iter(list.list(report).into_iter().map(|node| node.whole(report).unwrap_or(1)))
    });
    let (row, spot, mut jobs) = (node.line(), node.spot(), Vec::<((usize, usize), u64)>::new());
    let (mut count, mut has_strangers) = (0, false);
    names.each(report, |name, report| {
        let operation = numbers.as_ref().map(|numbers| numbers.get(count).copied().unwrap_or(1));
        count += 1;
        match (
            name.name(report).and_then(|name| assembly.member(&[&name], operation, start, spot, report)),
            jobs.last_mut(),
        ) {
            (Some(member), Some((last, copies))) if *last == member => *copies += 1,
            (Some(member), _) => jobs.push((member, 1)),
            (None, _) => has_strangers = true,
        }
    });
    if let Some(operations) = operations.filter(|_| numbers.is_some_and(|numbers| numbers.len() != count)) {
        return operations.refuse("must have one number for each name in `jobs`", report);
    }
    let repeat = repeat.and_then(|node| node.whole(report)).unwrap_or(1);
    let stage = stage.map(|node| node.whole(report).unwrap_or(1));
    let machine = machine.and_then(|node| node.name(report));
    let lane = assembly.lane(stage, machine.as_deref().as_slice(), spot, report)?;
    let is_pinned = fixed.and_then(|node| node.truth(report)).unwrap_or(false);

    Some(Entry { row, lane, start: start?, end, repeat, jobs, has_strangers, is_pinned, family: None })
}
