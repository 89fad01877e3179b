//! A workbook's sheet of settings: each row has the name of a flag and its value.

use std::error::Error;
use std::sync::{LazyLock, Mutex, PoisonError};

use clap::{Args, Command, FromArgMatches};
use rustc_hash::FxHashSet;

use super::flags::InstanceFlags;
use super::jobs::truth;
use super::limits;
use super::report::{Quoted, Report};
use super::table::{Row, Rows, Sheet};
use super::units::is_among;
use crate::failure::Failure;

const MOST_ROWS: usize = 1000;

fn command() -> Command {
    InstanceFlags::augment_args(Command::new("settings").no_binary_name(true))
}

/// Reads arguments such as `--capacity=10`, as the command line does.
pub(crate) fn parse_flags(arguments: Vec<String>) -> Result<InstanceFlags, clap::Error> {
    // Building the parser takes longer than reading a small table.
    static PARSER: LazyLock<Mutex<Command>> = LazyLock::new(|| Mutex::new(command()));
    let matches = PARSER.lock().unwrap_or_else(PoisonError::into_inner).try_get_matches_from_mut(arguments);
    InstanceFlags::from_arg_matches(&matches?)
}

pub(super) fn read(name: &str, mut sheet: Sheet, report: &mut Report) -> Result<InstanceFlags, Failure> {
    let file = report.add_file(format!("{name}, sheet {}", Quoted(&sheet.name)), "row");
    if let Some(cause) = sheet.take_fault() {
        return Err(report.fatal(file.whole(), cause));
    }
    let command = command();
    let (mut flags, mut row, mut seen) = (InstanceFlags::default(), Row::default(), FxHashSet::default());
    for count in 0.. {
        if !sheet.advance(&mut row).map_err(|bad| report.fatal(file.row(bad.number), bad.cause))? {
            break;
        }
        let spot = file.row(row.number);
        if count == MOST_ROWS {
            return Err(report.fatal(spot, limits::too_many("settings", MOST_ROWS)));
        }
        let Some(first) = row.cells.iter().position(|cell| !cell.is_blank()) else { continue };
        let (written, cell) = (row.cells.get(first).text(), row.cells.get(first + 1));
        let flag = written.trim_matches(['-', ':', ' ']).to_lowercase().replace([' ', '_'], "-");
        let value = if flag == "capacity" { cell.name() } else { cell.text() };
        let argument = command.get_arguments().find(|argument| argument.get_long() == Some(&flag));
        let Some(takes_value) = argument.map(|argument| argument.get_action().takes_values()) else {
            if !value.is_empty() && !is_among(&value.to_lowercase(), "value wert") {
                let text = "is not used; a sheet holds only the flags for the shop and for reading tables";
                report.warn(spot, format_args!("{} {text}", Quoted(written)));
            }
            continue;
        };
        if value.is_empty() || (!takes_value && truth(value) == Some(false)) {
            continue;
        }
        let argument = if takes_value || truth(value).is_none() {
            format!("--{flag}={value}")
        } else {
            format!("--{flag}")
        };
        match parse_flags(vec![argument]) {
            // A workbook from elsewhere must not make the program open other files.
            Ok(own) if own.tables().iter().any(Option::is_some) => {
                report.fault(
                    spot,
                    format_args!(
                        "{flag} cannot name a file here; add a sheet called {flag}, or give --{flag}"
                    ),
                );
            }
            Ok(_) if flag != "column" && !seen.insert(flag.clone()) => {
                report.fault(spot, format_args!("{flag} is given twice; keep one"))
            }
            Ok(own) => flags = flags.or(own),
            Err(error) => report
                .fault(spot, format_args!("{} is no value for {flag}: {}", Quoted(value), cause(&error))),
        }
    }
    report.check().map(|()| flags)
}

fn cause(error: &clap::Error) -> String {
    match (error.source(), error.get(clap::error::ContextKind::ValidValue)) {
        (Some(source), _) => source.to_string(),
        (None, Some(choices)) => format!("choose from {choices}"),
        (None, None) => "write yes or no".to_owned(),
    }
}
