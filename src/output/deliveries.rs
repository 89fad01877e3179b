//! The files and streams that one solve writes.

use std::io;
use std::path::Path;

use ovenbird::Instance;

use super::{Answer, Destination, extension, plan, result, summary, workbook};
use crate::failure::Failure;
use crate::flags::{Format, SharedFlags};
use crate::{gantt, terminal};

/// JSON names a job once for each copy in a batch, and this many names make a file of gigabytes.
const MOST_NAMES_IN_JSON: u64 = 200_000_000;

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Text(Format),
    Workbook,
    Page,
    Chart,
}

pub(crate) struct Deliveries(Vec<(Destination, Form)>);

impl Deliveries {
    /// The extension of `--output` decides that file's form. A `--format` that differs is for standard output.
    pub(crate) fn check(
        flags: &SharedFlags,
        gantt: Option<&Path>,
        inputs: &[&Path],
    ) -> Result<Self, Failure> {
        let path = flags.output.as_deref();
        let by_extension = match path.map(extension).as_deref() {
            Some("json") => Some(Form::Text(Format::Json)),
            Some("csv") => Some(Form::Text(Format::Csv)),
            Some("xlsx") => Some(Form::Workbook),
            Some("" | "txt") | None => None,
            Some(_) if flags.format.is_some() => None,
            Some(other) => {
                let chart = if matches!(other, "html" | "svg") { "; a chart comes from --gantt" } else { "" };
                let cause =
                    format!("--output must end in .csv, .xlsx, .json or .txt, or come with --format{chart}");
                return Err(Failure::Input(cause));
            }
        };
        let asked = flags.format.map(Form::Text);
        let form = by_extension.or(asked).unwrap_or(Form::Text(Format::Table));
        let mut deliveries = vec![(Destination::check(path, inputs)?, form)];
        deliveries.extend(asked.filter(|&asked| asked != form).map(|asked| (Destination::Stdout, asked)));
        if let Some(path) = gantt {
            let form = match extension(path).as_str() {
                "html" | "htm" => Form::Page,
                "svg" => Form::Chart,
                _ => return Err(Failure::in_file(path.display(), "--gantt must end in .html or .svg")),
            };
            let destination = Destination::check(Some(path), inputs)?;
            if destination == deliveries[0].0 {
                return Err(Failure::in_file(path.display(), "--output and --gantt must be different files"));
            }
            deliveries.push((destination, form));
        }
        Ok(Self(deliveries))
    }

    /// Refuses before the solve what would not fit after it.
    pub(crate) fn check_room(&self, instance: &Instance) -> Result<(), Failure> {
        let rows = instance.jobs().len() * instance.stages();
        if rows > workbook::MOST_ROWS && self.0.iter().any(|(_, form)| *form == Form::Workbook) {
            return Err(Failure::Input(format!("a sheet cannot hold {rows} rows; write .csv or .json")));
        }
        Ok(())
    }

    /// Writes every one, even if another fails.
    pub(crate) fn write(&self, answer: &Answer<'_>) -> Result<(), Failure> {
        let says_value = |(destination, form): &(Destination, Form)| {
            *destination == Destination::Stdout && *form != Form::Text(Format::Csv)
        };
        if !self.0.iter().any(says_value) {
            let value = summary::objective_and_value(answer.input, answer.solution.value);
            terminal::note(format_args!("{value}. {}", summary::proof(answer)));
        }
        let outcomes: Vec<_> =
            self.0.iter().map(|(destination, form)| deliver(answer, destination, *form)).collect();
        let mut failures = outcomes.into_iter().filter_map(Result::err);
        let last = failures.next_back();
        failures.for_each(|failure| terminal::error(failure.message()));
        last.map_or(Ok(()), Err)
    }
}

fn deliver(answer: &Answer<'_>, destination: &Destination, form: Form) -> Result<(), Failure> {
    let names = || answer.loads().flat_map(|load| load.jobs()).map(|(_, copies)| copies).sum::<u64>();
    if form == Form::Text(Format::Json) && names() > MOST_NAMES_IN_JSON {
        let cause = format!("JSON would name {} jobs one by one; use CSV, which counts the copies", names());
        return Err(Failure::Input(cause));
    }
    destination.write(|out| match form {
        Form::Text(Format::Table) => summary::write_table(out, answer, destination),
        Form::Text(Format::Json) => result::write_json(out, answer),
        Form::Text(Format::Csv) => {
            // Without the mark, Excel takes UTF-8 for the local code page.
            let needs_mark = answer.loads().any(|load| {
                !(load.machine().is_ascii()
                    && load.family_name().is_ascii()
                    && load.jobs().all(|(job, _)| job.name.is_ascii()))
            });
            if needs_mark && matches!(destination, Destination::File(_)) {
                write!(out, "\u{feff}")?;
            }
            plan::write_csv(out, answer, destination.is_terminal())
        }
        Form::Workbook => out.write_all(&workbook::build(answer).map_err(io::Error::other)?),
        Form::Page => gantt::write_page(out, answer),
        Form::Chart => gantt::write_chart(out, answer),
    })?;
    if let Destination::File(path) = destination {
        terminal::note(format_args!("wrote {}", path.display()));
    }
    Ok(())
}
