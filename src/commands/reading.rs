//! Reads the inputs of a command, and shows what the readers had to say.

use std::path::Path;

use crate::failure::Failure;
use crate::input::{Input, InstanceFlags, Message, Pins, Plan, Report};
use crate::terminal;

fn show(report: &mut Report) {
    for message in report.messages.drain(..) {
        match message {
            Message::Note(text) => terminal::note(text),
            Message::Warning(text) => terminal::warn(text),
        }
    }
}

pub(super) fn load(flags: &InstanceFlags, path: &Path) -> Result<Input, Failure> {
    let report = &mut Report::default();
    let input = flags.read(path, report);
    show(report);
    input
}

/// Reads a schedule, and fixes those of its batches that have begun or are pinned. The report can place messages.
pub(super) fn load_plan(path: &Path, input: &mut Input, pins: Pins) -> Result<(Plan, Report), Failure> {
    let mut report = Report::default();
    let plan = Plan::read(path, input, &mut report)
        .and_then(|plan| plan.fix(input, pins, &mut report).map(|()| plan));
    show(&mut report);
    Ok((plan?, report))
}
