//! A schedule as an xlsx workbook: the plan, the late orders, a summary, and a load list for each machine.

mod sheet;

use rust_xlsxwriter::{Workbook, XlsxError};
use rustc_hash::FxHashSet;

use self::sheet::{Look, MOST_CHARACTERS, Sheet};
use super::answer::Answer;
use super::late::{Explainer, late_orders};
use super::load::{Load, entry};
use super::plan::{self, Entry};
use super::summary;
use super::usage::usages;
use super::words::{counted, duration};
use crate::{Objective, Quantity};

/// What a sheet holds below its heading lines.
pub(super) const MOST_ROWS: usize = 1_048_574;
/// Nobody pages through more sheets than this.
const MOST_LOAD_LISTS: usize = 250;
/// Of the 31 characters that a sheet's name may have, some are kept for a number that tells it from another.
const LONGEST_SHEET_NAME: usize = 25;
/// Excel keeps `history` for itself. The readers look for the last six.
const TAKEN_NAMES: [&str; 10] = [
    "batches",
    "late",
    "summary",
    "history",
    "jobs",
    "machines",
    "recipes",
    "changeovers",
    "down",
    "settings",
];

/// The file, and warnings of what it could not hold.
pub(super) fn build(answer: &Answer<'_>) -> Result<(Vec<u8>, Vec<String>), XlsxError> {
    let mut sheets = vec![batches(answer)?];
    if answer.has(|job| job.due.is_some()) || !answer.solution.is_complete() {
        sheets.push(late(answer)?);
    }
    sheets.push(overview(answer)?);
    let (mut lanes, mut warnings) = (answer.loads_by_lane(), Vec::new());
    lanes.retain(|loads| !loads.is_empty());
    if lanes.len() > MOST_LOAD_LISTS {
        warnings.push(format!("there are no load lists for more than {MOST_LOAD_LISTS} machines; filter the sheet `batches` by machine"));
        lanes.clear();
    }
    let (mut taken, columns) =
        (TAKEN_NAMES.map(String::from).into_iter().collect(), plan::columns(answer, true));
    for loads in &lanes {
        let name = sheet_name(&answer.lane_name(loads[0].lane), &mut taken);
        sheets.push(load_list(answer, &name, loads, &columns)?);
    }
    let mut workbook = Workbook::new();
    for (place, sheet) in sheets.into_iter().enumerate() {
        let (cells, cut_count) = sheet.finish()?;
        // The other sheets repeat the texts of the first.
        if place == 0 && cut_count > 0 {
            let cells = counted(cut_count as u64, "cell");
            warnings.push(format!(
                "the text in {cells} is cut to {MOST_CHARACTERS} characters; CSV keeps it all"
            ));
        }
        workbook.push_worksheet(cells);
    }
    Ok((workbook.save_to_buffer()?, warnings))
}

/// A name that a spreadsheet allows, and that no other sheet has in any case.
fn sheet_name(wanted: &str, taken: &mut FxHashSet<String>) -> String {
    let allowed = |c: char| {
        if c.is_control() || c.len_utf16() > 1 || "[]:*?/\\'\u{fffe}\u{ffff}".contains(c) { '_' } else { c }
    };
    let stem: String = wanted.chars().take(LONGEST_SHEET_NAME).map(allowed).collect();
    let names = (1..).map(|number| if number == 1 { stem.clone() } else { format!("{stem} ({number})") });
    names
        .filter(|name| !name.trim().is_empty())
        .find(|name| taken.insert(name.to_lowercase()))
        .unwrap_or_default()
}

/// A heading with the unit of its column, where the cells do not show it, and whether the column holds text.
fn with_unit(heading: &str, answer: &Answer<'_>) -> (String, bool) {
    let (clock, symbol) = (answer.clock(), answer.clock().unit.map(|unit| unit.symbol()));
    let unit = match heading {
        "start" | "end" | "due" | "done at" => symbol.filter(|_| clock.origin.is_none()),
        "setup" | "late" => symbol,
        "size" | "load" | "capacity" => answer.size_unit(),
        _ => None,
    };
    let is_text = ["job", "machine", "fixed", "family", "late by", "held by", "term"].contains(&heading);
    (unit.map_or_else(|| heading.to_owned(), |unit| format!("{heading} ({unit})")), is_text)
}

/// Our headings, and then the planner's.
fn headings<'a>(ours: impl IntoIterator<Item = &'a str>, answer: &Answer<'_>) -> Vec<(String, bool)> {
    let own = plan::own_headings(answer).into_iter().map(|heading| (heading, true));
    ours.into_iter().map(|heading| with_unit(heading, answer)).chain(own).collect()
}

/// The sheet that is read back.
fn batches<'a>(answer: &Answer<'a>) -> Result<Sheet<'a>, XlsxError> {
    let (mut sheet, columns) = (Sheet::new("batches", answer.clock())?, plan::columns(answer, true));
    sheet.header(headings(columns.iter().map(|column| column.heading), answer))?;
    for load in answer.loads() {
        for (place, member) in load.members().enumerate() {
            let ours = columns.iter().map(|column| (column.entry)(&load, &member));
            let look = Look { opens_batch: place == 0, is_late: member.lateness.is_some() };
            sheet.row(ours.chain(answer.own_cells(&member).map(Entry::Text)), look)?;
        }
    }
    sheet.make_list().map(|()| sheet)
}

/// The orders that are left out, and then those that are late, the latest first.
fn late<'a>(answer: &'a Answer<'a>) -> Result<Sheet<'a>, XlsxError> {
    let mut sheet = Sheet::new("late", answer.clock())?;
    sheet.header(headings(["job", "due", "done at", "late", "late by", "batch", "held by"], answer))?;
    for &(index, copies) in &answer.solution.unscheduled {
        let job = &answer.instance().jobs()[index];
        let (name, due) = (entry(job, copies), job.due.map_or(Entry::Blank, Entry::Time));
        let cause = Entry::Text("the plan has no room for it");
        let ours = [
            Entry::Text(&name),
            due,
            Entry::Blank,
            Entry::Blank,
            Entry::Text("left out"),
            Entry::Blank,
            cause,
        ];
        let own = answer.own_cells_of(index, 0).map(Entry::Text);
        sheet.row(ours.into_iter().chain(own), Look { opens_batch: false, is_late: true })?;
    }
    let explainer = Explainer::new(answer);
    for order in late_orders(answer) {
        let name = entry(order.member.job, order.load.late_copies(&order.member));
        let (late_by, causes) =
            (duration(answer.clock(), order.lateness), explainer.causes(&order).join("; "));
        let ours = [
            Entry::Text(&name),
            Entry::Time(order.due),
            Entry::Time(order.load.batch.last_end()),
            Entry::Number(order.lateness),
            Entry::Text(&late_by),
            Entry::Count(order.load.number as u64),
            Entry::Text(&causes),
        ];
        let own = answer.own_cells(&order.member).map(Entry::Text);
        sheet.row(ours.into_iter().chain(own), Look::default())?;
    }
    sheet.make_list().map(|()| sheet)
}

fn overview<'a>(answer: &Answer<'a>) -> Result<Sheet<'a>, XlsxError> {
    let mut sheet = Sheet::new("summary", answer.clock())?;
    sheet.line(&summary::objective_and_value(answer.input, answer.solution.value), true)?;
    let advice = "To change the plan, edit the first sheet. A “yes” under “fixed” pins a batch.".to_owned();
    for line in
        [summary::proof(answer)].into_iter().chain(summary::facts(answer)).chain([advice, String::new()])
    {
        sheet.line(&line, false)?;
    }
    let ours = ["machine", "capacity", "batches", "full", "busy", "setup", "done at"];
    sheet.header(ours.map(|heading| with_unit(heading, answer)))?;
    for (lane, usage) in usages(answer).into_iter().enumerate() {
        let (name, capacity) = (answer.lane_name(lane), answer.instance().capacity(answer.machine_of(lane)));
        let [fill, busy] = [usage.fill, usage.busy].map(|share| share.map_or(Entry::Blank, Entry::Share));
        let (setup, end) = (Entry::unless_zero(usage.setup), usage.end.map_or(Entry::Blank, Entry::Time));
        let row = [
            Entry::Text(&name),
            Entry::Number(capacity),
            Entry::Count(usage.batches),
            fill,
            busy,
            setup,
            end,
        ];
        sheet.row(row, Look::default())?;
    }
    sheet.line("", false)?;
    sheet.header(["term", "value"].map(|heading| with_unit(heading, answer)))?;
    for &term in Objective::ALL {
        let value = answer.solution.terms.get(term).to_string();
        let exact = value.parse::<Quantity>().ok().filter(|number| number.to_string() == value);
        sheet.row(
            [Entry::Text(term.name()), exact.map_or(Entry::Text(&value), Entry::Number)],
            Look::default(),
        )?;
    }
    Ok(sheet)
}

/// One machine's rows of the plan, to pin up at it. What holds for a whole batch stands in its first row.
fn load_list<'a>(
    answer: &Answer<'a>,
    name: &str,
    loads: &[Load<'a>],
    columns: &[plan::PlanColumn],
) -> Result<Sheet<'a>, XlsxError> {
    let pick = |wanted: &[&str]| -> Vec<&plan::PlanColumn> {
        wanted.iter().filter_map(|&heading| columns.iter().find(|column| column.heading == heading)).collect()
    };
    let of_batch = pick(&["batch", "family", "setup", "start", "end", "repeat"]);
    let of_job = pick(&["job", "operation", "copies", "size", "due", "late"]);
    let (mut sheet, lane) = (Sheet::new(name, answer.clock())?, loads[0].lane);
    sheet.line(&format!("{}, {}", answer.lane_name(lane), answer.lane_capacity(lane)), true)?;
    let ours = of_batch.iter().map(|column| column.heading).chain(["load", "fill"]);
    sheet.header(headings(ours.chain(of_job.iter().map(|column| column.heading)), answer))?;
    for load in loads {
        let totals = [Entry::Number(load.size()), Entry::Share(load.percent() as f64 / 100.0)];
        for (place, member) in load.members().enumerate() {
            let batch = of_batch.iter().map(|column| (column.entry)(load, &member)).chain(totals);
            // The number stands in every row, so that a filter or a page's end does not part a job from its batch.
            let batch = batch
                .enumerate()
                .map(|(column, entry)| if place == 0 || column == 0 { entry } else { Entry::Blank });
            let ours = batch.chain(of_job.iter().map(|column| (column.entry)(load, &member)));
            let look = Look { opens_batch: place == 0, is_late: member.lateness.is_some() };
            sheet.row(ours.chain(answer.own_cells(&member).map(Entry::Text)), look)?;
        }
    }
    sheet.make_list().map(|()| sheet)
}
