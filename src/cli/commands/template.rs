//! `ovenbird template`

use std::io;
use std::path::PathBuf;

use clap::Args;
use rust_xlsxwriter::{ExcelDateTime, Format, Note, Workbook, XlsxError};

use crate::cli::flags::SharedFlags;
use crate::cli::terminal;
use crate::failure::Failure;
use crate::text::extension;
use crate::write::Destination;

/// A sheet's name, its headings with their notes, and its rows with `|` between the cells.
type Sheet = (&'static str, &'static [(&'static str, &'static str)], &'static [&'static str]);

const SHEETS: [Sheet; 6] = [
    (
        "jobs",
        &[
            ("job", "The order's name. Rows with one name are the operations of its route."),
            ("operation", "Numbers order the rows of a job. Leave it empty where a job has one row."),
            ("family", "The recipe. Only operations of one family share a batch."),
            ("time (h)", "How long it takes. Leave it empty to take the recipe's time."),
            (
                "size (kg)",
                "How much of a machine's capacity it takes. It may stand in the job's first row alone.",
            ),
            ("priority", "How much its lateness counts: a number, or low, normal, high, urgent or critical."),
            ("release", "The earliest start. Empty means at once."),
            ("due", "The due date. A job with none is never late."),
            (
                "machines",
                "The machines or groups that it may use, with ; between them. Empty means the recipe's.",
            ),
            ("wait (h)", "The least time since the operation before."),
            ("max_wait (h)", "The most time since the operation before."),
            ("after", "The jobs that must end before this one starts, with ; between them."),
            (
                "customer",
                "Add any columns of your own. They are not used for planning, and the plan repeats them.",
            ),
        ],
        &[
            "axles|10|harden||400|high|2026-03-02 06:00|2026-03-03 14:00|||||Acme",
            "axles|20|temper|||||||0.5|4||Acme",
            "shafts|10|harden||450|normal|2026-03-02 08:00|2026-03-03 18:00|||||Borel",
            "shafts|20|temper|||||||0.5|4||Borel",
            "bolts||temper|2|120|low|2026-03-02 06:00||muffle|||axles|Acme",
            "plates||anneal||800|urgent|2026-03-02 06:00|2026-03-03 08:00|||||Corvin",
        ],
    ),
    (
        "machines",
        &[
            ("machine", "The machine's name."),
            ("capacity (kg)", "How much one batch may hold."),
            ("group", "A name by which jobs and recipes may call several machines."),
            ("hours", "The shifts, as in Mon-Fri 06:00-22:00; Sat 06:00-12:00. Empty means always."),
            (
                "overrun",
                "At a shift's end: never (the batch must have ended), unattended (it runs on) or pause.",
            ),
            ("initial", "The family that it is set up for at the start."),
            ("available from", "When it becomes free. Empty means at once."),
        ],
        &[
            "bell|900|furnaces|Mon-Fri 06:00-22:00; Sat 06:00-12:00|unattended|harden|",
            "muffle|500|furnaces|Mon-Fri 06:00-22:00|never||2026-03-02 10:00",
        ],
    ),
    (
        "recipes",
        &[
            ("family", "The recipe's name. It may have a row for each machine."),
            ("machines", "The machines or groups that this row is for. Empty means all."),
            ("time (h)", "How long a batch takes."),
            ("max_time (h)", "The longest that a job may stay in a batch."),
            ("setup (h)", "The time to set a machine up for it, where no changeover says otherwise."),
        ],
        &["harden|bell|5|6|1", "harden|muffle|4|6|1", "temper|furnaces|3||0.5", "anneal|bell|10||1"],
    ),
    (
        "changeovers",
        &[
            ("from", "The family before, or * for any."),
            ("to", "The family after, or * for any. The more exact row wins."),
            ("time (h)", "The time between them, in place of the setup. Write no to forbid the change."),
            ("machine", "The machine that this row is for. Empty means all."),
        ],
        &["harden|temper|2|", "anneal|*|1.5|", "temper|harden|no|muffle"],
    ),
    (
        "down",
        &[
            ("machine", "The machine or group. Empty means all, as for a holiday."),
            ("from", "When it stops."),
            ("to", "When it works again. A date with no time includes that day."),
            ("reason", "For your own use."),
        ],
        &["bell|2026-03-04 06:00|2026-03-04 14:00|new lining", "|2026-04-03 00:00|2026-04-07 00:00|Easter"],
    ),
    (
        "settings",
        &[
            (
                "setting",
                "The name of a flag for the shop or for reading tables; `ovenbird solve --help` lists them.",
            ),
            ("value", "Its value. An empty one is left out, and the command line overrides any."),
        ],
        &[
            "origin|2026-03-02 06:00",
            "objective|weighted-tardiness",
            "due-time|17:00",
            "time-zone|",
            "setup-rule|change",
            "now|",
        ],
    ),
];

#[derive(Args, Debug)]
#[command(after_help = "Example:\n  ovenbird template plant.xlsx")]
pub(crate) struct Template {
    /// The workbook to write, which must not exist yet [default: --output, or else plant.xlsx]
    file: Option<PathBuf>,
}

impl Template {
    pub(crate) fn run(&self, flags: &SharedFlags) -> Result<(), Failure> {
        let path = self.file.clone().or_else(|| flags.output.clone()).unwrap_or_else(|| "plant.xlsx".into());
        if extension(&path) != "xlsx" {
            return Err(Failure::in_file(
                path.display(),
                "a template is a workbook; end its name with .xlsx",
            ));
        } else if path.exists() {
            // It may hold a planner's own orders by now.
            return Err(Failure::in_file(path.display(), "it exists already; choose another name"));
        }
        Destination::check(Some(&path), &[])?
            .write(|out| out.write_all(&workbook().map_err(io::Error::other)?))?;
        terminal::note(format_args!("fill it in, and then run `ovenbird solve {}`", path.display()));
        Ok(())
    }
}

fn workbook() -> Result<Vec<u8>, XlsxError> {
    let (mut book, bold) = (Workbook::new(), Format::new().set_bold().set_background_color("#DDE6F0"));
    let dated = Format::new().set_num_format("yyyy-mm-dd hh:mm");
    for (name, headings, rows) in SHEETS {
        let sheet = book.add_worksheet().set_name(name)?.set_freeze_panes(1, 0)?;
        for (&(heading, note), column) in headings.iter().zip(0..) {
            let cells = rows.iter().map(|row| row.split('|').nth(column.into()).unwrap_or_default());
            sheet.set_column_width(
                column,
                cells.clone().chain([heading]).map(str::len).max().unwrap_or(0) as f64 + 3.0,
            )?;
            sheet.write_with_format(0, column, heading, &bold)?;
            sheet.insert_note(
                0,
                column,
                &Note::new(note).add_author_prefix(false).set_width(260).set_height(90),
            )?;
            for (text, row) in cells.zip(1..).filter(|(text, _)| !text.is_empty()) {
                match text.parse::<f64>() {
                    Ok(number) => sheet.write_number(row, column, number)?,
                    _ if text.starts_with("2026-") => sheet.write_datetime_with_format(
                        row,
                        column,
                        ExcelDateTime::parse_from_str(text)?,
                        &dated,
                    )?,
                    _ => sheet.write_string(row, column, text)?,
                };
            }
        }
    }
    book.save_to_buffer()
}
