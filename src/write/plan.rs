//! A schedule as a table with one row an operation, which `verify` and `--start` read back.

use std::borrow::Cow;
use std::io::{self, Write};
use std::iter;

use super::answer::Answer;
use super::grid::write_csv_row;
use super::load::{Load, Member};
use crate::Quantity;
use crate::text::printable;

/// Every heading that a plan may have, which no column of the planner's own may take.
const HEADINGS: [&str; 15] = [
    "job",
    "operation",
    "batch",
    "stage",
    "machine",
    "start",
    "end",
    "copies",
    "repeat",
    "fixed",
    "family",
    "size",
    "setup",
    "due",
    "late",
];

/// A cell, with enough of its type for a workbook.
#[derive(Clone, Copy, Debug)]
#[expect(clippy::exhaustive_enums, reason = "it serves Ovenbird's own crates")]
pub enum Entry<'a> {
    /// Nothing.
    Blank,
    /// A name, or the planner's own text.
    Text(&'a str),
    /// A whole number.
    Count(u64),
    /// A size or a length of time.
    Number(Quantity),
    /// Shown as a clock time where there is an origin.
    Time(Quantity),
    /// Shown in per cent.
    Share(f64),
}

impl Entry<'_> {
    pub(super) fn unless_zero(number: Quantity) -> Self {
        if number == Quantity::ZERO { Self::Blank } else { Self::Number(number) }
    }
}

pub(super) struct PlanColumn {
    pub(super) heading: &'static str,
    pub(super) entry: for<'a> fn(&Load<'a>, &Member<'a>) -> Entry<'a>,
}

/// A table that is made to be edited always has the column `fixed`. It also shows the setups.
pub(super) fn columns(answer: &Answer<'_>, is_for_editing: bool) -> Vec<PlanColumn> {
    let (has_counts, has_due) = (answer.has(|job| job.count > 1), answer.has(|job| job.due.is_some()));
    let is_full = is_for_editing || answer.instance().format_version() > 1;
    let has_setups = is_full && answer.loads().any(|load| load.setup > Quantity::ZERO);
    let column = |heading, is_shown: bool, entry| is_shown.then_some(PlanColumn { heading, entry });
    let columns = [
        column("job", true, |_, member| Entry::Text(&member.job.name)),
        column("operation", answer.instance().has_routes(), |_, member| Entry::Count(member.step as u64 + 1)),
        column("batch", true, |load, _| Entry::Count(load.number as u64)),
        column("stage", true, |load, _| Entry::Count(load.batch.stage as u64 + 1)),
        column("machine", true, |load, _| Entry::Text(load.machine())),
        column("start", true, |load, _| Entry::Time(load.batch.start)),
        column("end", true, |load, _| Entry::Time(load.batch.end)),
        column("copies", has_counts, |_, member| Entry::Count(member.copies)),
        column("repeat", has_counts, |load, _| Entry::Count(load.batch.repeat)),
        column("fixed", is_full, |load, _| if load.is_fixed { Entry::Text("yes") } else { Entry::Blank }),
        column("family", answer.has_families(), |load, _| Entry::Text(load.family_name())),
        column("size", true, |_, member| Entry::Number(member.size)),
        column("setup", has_setups, |load, _| Entry::unless_zero(load.setup)),
        column("due", has_due, |_, member| member.job.due.map_or(Entry::Blank, Entry::Time)),
        column("late", has_due, |_, member| member.lateness.map_or(Entry::Blank, Entry::Number)),
    ];
    columns.into_iter().flatten().collect()
}

/// The headings of the planner's own columns. One that would be read back as ours becomes, say, `your Start`.
pub(super) fn own_headings(answer: &Answer<'_>) -> Vec<String> {
    let distinct = |heading: &String| {
        let words = heading.split(['(', '[']).next().unwrap_or_default().to_lowercase();
        let is_ours = HEADINGS.contains(&words.replace(|c: char| !c.is_alphanumeric(), "").as_str());
        if is_ours { format!("your {heading}") } else { heading.clone() }
    };
    answer.own_headings().iter().map(distinct).collect()
}

/// The table for editing, as each heading with its cells.
pub(crate) fn by_column<'a>(answer: &Answer<'a>) -> Vec<(String, Vec<Entry<'a>>)> {
    let columns = columns(answer, true);
    let headings = columns.iter().map(|column| column.heading.to_owned()).chain(own_headings(answer));
    let mut table = Vec::from_iter(headings.map(|heading| (heading, Vec::new())));
    for load in answer.loads() {
        for member in load.members() {
            iter::zip(&mut table, row(answer, &columns, &load, &member))
                .for_each(|((_, cells), entry)| cells.push(entry));
        }
    }
    table
}

fn row<'a>(
    answer: &Answer<'a>,
    columns: &[PlanColumn],
    load: &Load<'a>,
    member: &Member<'a>,
) -> impl Iterator<Item = Entry<'a>> {
    let ours = columns.iter().map(|column| (column.entry)(load, member));
    ours.chain(answer.own_cells(member).map(Entry::Text))
}

/// Whether all the text that the table takes from the input is ASCII.
pub(super) fn is_ascii(answer: &Answer<'_>) -> bool {
    let is_plain =
        |member: Member<'_>| member.job.name.is_ascii() && answer.own_cells(&member).all(str::is_ascii);
    answer.own_headings().iter().all(|heading| heading.is_ascii())
        && answer.loads().all(|load| {
            load.machine().is_ascii() && load.family_name().is_ascii() && load.members().all(is_plain)
        })
}

pub(super) fn write_csv(out: &mut dyn Write, answer: &Answer<'_>, to_terminal: bool) -> io::Result<()> {
    let (columns, own_headings) = (columns(answer, false), own_headings(answer));
    let headings = columns.iter().map(|column| column.heading).chain(own_headings.iter().map(String::as_str));
    write_row(out, headings.map(Entry::Text), answer, to_terminal)?;
    for load in answer.loads() {
        for member in load.members() {
            write_row(out, row(answer, &columns, &load, &member), answer, to_terminal)?;
        }
    }
    Ok(())
}

fn write_row<'a>(
    out: &mut dyn Write,
    entries: impl Iterator<Item = Entry<'a>>,
    answer: &Answer<'_>,
    to_terminal: bool,
) -> io::Result<()> {
    let text = |entry: Entry<'a>| match entry {
        Entry::Blank => Cow::from(""),
        Entry::Text(text) if to_terminal => printable(text),
        Entry::Text(text) => text.into(),
        Entry::Count(count) => count.to_string().into(),
        Entry::Number(number) => number.to_string().into(),
        Entry::Time(time) => answer.clock().exact(time).into(),
        Entry::Share(share) => share.to_string().into(),
    };
    write_csv_row(out, &entries.map(text).collect::<Vec<_>>())
}
