//! The list of batches, for the terminal and the page.

use std::io::{self, Write};

use super::answer::Answer;
use super::format::Medium;
use super::grid::Grid;
use super::load::{Load, Member, entry};
use super::summary::{facts, objective_and_value, proof};
use super::words::duration;
use crate::Quantity;
use crate::text::{Style, printable};

/// A longer list would scroll the summary off the screen.
const MOST_ON_SCREEN: usize = 200;

/// A column of the load list.
pub(crate) struct Listed {
    pub(crate) heading: &'static str,
    pub(crate) cell: fn(&Load<'_>, &Answer<'_>) -> String,
}

/// The columns that say something of this schedule, up to its jobs.
pub(crate) fn columns(answer: &Answer<'_>) -> Vec<Listed> {
    let instance = answer.instance();
    let column = |heading, is_shown: bool, cell| is_shown.then_some(Listed { heading, cell });
    let columns = [
        column("batch", true, |load, _| load.number.to_string()),
        column("stage", instance.stages() > 1, |load, _| (load.batch.stage + 1).to_string()),
        column("machine", instance.machines().len() > 1, |load, _| load.machine().to_owned()),
        column("family", answer.has_families(), |load, _| load.family_name().to_owned()),
        column("setup", answer.loads().any(|load| load.setup > Quantity::ZERO), |load, answer| {
            if load.setup > Quantity::ZERO { duration(answer.clock(), load.setup) } else { String::new() }
        }),
        column("start", true, |load, answer| answer.clock().point(load.batch.start)),
        column("end", true, |load, answer| answer.clock().point(load.batch.last_end())),
        column("runs", answer.loads().any(|load| load.batch.repeat > 1), |load, _| {
            load.batch.repeat.to_string()
        }),
        column("fixed", !instance.fixed().is_empty(), |load, _| {
            if load.is_fixed { "yes" } else { "" }.to_owned()
        }),
        column("load", true, |load, answer| answer.size(load.size())),
        column("fill", true, |load, _| load.fill()),
    ];
    columns.into_iter().flatten().collect()
}

/// What a list says after a job's name: its operation where it has a route, and its lateness if it has any.
pub(crate) fn remark(member: &Member<'_>, answer: &Answer<'_>) -> String {
    let steps = if answer.instance().has_routes() { answer.instance().route(member.index).len() } else { 1 };
    let step = (steps > 1).then(|| format!("{}/{steps}", member.step + 1));
    let late = member.lateness.map(|lateness| format!("{} late", duration(answer.clock(), lateness)));
    let parts: Vec<_> = step.into_iter().chain(late).collect();
    if parts.is_empty() { String::new() } else { format!(" ({})", parts.join(", ")) }
}

pub(crate) fn job_entry(member: &Member<'_>, answer: &Answer<'_>) -> String {
    format!("{}{}", entry(member.job, member.copies), remark(member, answer))
}

/// The summary, and then the list.
pub(super) fn write(out: &mut dyn Write, answer: &Answer<'_>, medium: Medium) -> io::Result<()> {
    let (value, in_colour) =
        (objective_and_value(answer.input, answer.solution.value), medium == Medium::ColourTerminal);
    let style = match (answer.solution.is_complete(), answer.solution.is_optimal()) {
        (false, _) => Style::RED,
        (true, false) => Style::YELLOW,
        (true, true) => Style::GREEN,
    };
    writeln!(out, "{}", Style::BOLD.paint(&value, in_colour))?;
    writeln!(out, "{}", style.paint(&proof(answer), in_colour))?;
    facts(answer).iter().try_for_each(|fact| writeln!(out, "{}", printable(fact)))?;
    writeln!(out)?;
    let (columns, count) = (columns(answer), answer.solution.schedule.batches.len());
    let shown = if medium.is_terminal() { count.min(MOST_ON_SCREEN) } else { count };
    let mut grid = Grid::new(columns.iter().map(|column| column.heading).chain(["jobs"]));
    for load in answer.loads().take(shown) {
        let jobs: Vec<String> = load.members().map(|member| job_entry(&member, answer)).collect();
        grid.push(columns.iter().map(|column| (column.cell)(&load, answer)).chain([jobs.join(", ")]));
    }
    grid.write_aligned(out, in_colour)?;
    if shown < count {
        writeln!(out, "… and {} more; --output plan.csv, or a pipe, gives them all.\n", count - shown)?;
        writeln!(out, "{value}. {}", proof(answer))?;
    }
    Ok(())
}
