//! A schedule in the form of `solve`'s JSON result.

use ovenbird::Quantity;

use super::{Assembly, Entry};
use crate::clock::{self, Clock};
use crate::failure::Failure;
use crate::input::Input;
use crate::input::json::{Document, Node};
use crate::input::notation::Written;
use crate::input::report::Report;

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
    let own = input.instance.objective().name();
    let other = objective.filter(|node| node.digits() != own);
    if let Some(node) = other {
        let text = format_args!(
            "this was planned for {}, but is judged by {own}; --objective changes that",
            node.digits()
        );
        report.warn(node.spot(), text);
    }
    let Clock { origin: own_origin, unit: own_unit, .. } = input.clock;
    let stated = (origin.map(|node| node.digits().to_owned()), unit.map(Node::digits));
    let times = match (own_origin.map(clock::spell), own_unit.map(|unit| unit.name())) {
        (None, _) => Times::Numbers,
        own if stated.0.is_some() && own != stated => Times::Clock(input.clock),
        _ => Times::Both(input.clock),
    };
    for node in batches.list(report) {
        if let Some(entry) = batch(node, times, assembly, report) {
            assembly.add(entry);
        }
    }
    Ok(value.filter(|_| other.is_none()).map(|node| node.digits().to_owned()))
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

fn batch(node: Node<'_>, times: Times, assembly: &mut Assembly<'_>, report: &mut Report) -> Option<Entry> {
    let keys = ["stage", "machine", "start", "end", "jobs", "repeat", "start_time", "end_time"];
    let [stage, machine, start, end, names, repeat, start_time, end_time] = node.object(keys, report)?;
    let has_start = start.is_some() || (start_time.is_some() && !matches!(times, Times::Numbers));
    let (Some(names), true) = (names, has_start) else {
        return node.refuse("must have the keys start and jobs", report);
    };
    let (row, spot, mut jobs, mut is_empty) = (node.line(), node.spot(), Vec::<(usize, u64)>::new(), true);
    names.each(report, |name, report| {
        is_empty = false;
        match (name.name(report).and_then(|name| assembly.job(&[&name], spot, report)), jobs.last_mut()) {
            (Some(job), Some((last, copies))) if *last == job => *copies += 1,
            (job, _) => jobs.extend(job.map(|job| (job, 1))),
        }
    });
    let (start, end) = (times.read(start, start_time, report), times.read(end, end_time, report));
    let repeat = repeat.and_then(|node| node.whole(report)).unwrap_or(1);
    let stage = stage.map(|node| node.whole(report).unwrap_or(1));
    let machine = machine.and_then(|node| node.name(report));
    let lane = assembly.lane(stage, machine.as_deref().as_slice(), spot, report)?;

    // A batch of strangers alone has been reported already.
    (is_empty || !jobs.is_empty()).then_some(Entry { row, lane, start: start?, end, repeat, jobs })
}
