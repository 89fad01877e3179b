//! The files and streams that one solve writes.

use std::path::Path;
use std::time::Duration;

use super::flags::{self, SharedFlags};
use super::terminal;
use crate::Instance;
use crate::failure::Failure;
use crate::text::extension;
use crate::write::{self, Answer, Destination, Format, Medium, summary};

pub(crate) struct Deliveries(Vec<(Destination, Format)>);

impl Deliveries {
    /// The extension of `--output` decides that file's form. A `--format` that differs is for standard output.
    pub(crate) fn check(
        flags: &SharedFlags,
        gantt: Option<&Path>,
        inputs: &[&Path],
    ) -> Result<Self, Failure> {
        let path = flags.output.as_deref();
        let by_extension = match path.filter(|path| !extension(path).is_empty()).map(Format::of_path) {
            Some(known @ Some(Format::Json | Format::Csv | Format::Xlsx)) => known,
            Some(Some(Format::Text)) | None => None,
            Some(_) if flags.format.is_some() => None,
            Some(other) => {
                let chart = if other.is_some() { "; a chart comes from --gantt" } else { "" };
                let cause =
                    format!("--output must end in .csv, .xlsx, .json or .txt, or come with --format{chart}");
                return Err(Failure::Input(cause));
            }
        };
        let asked = flags.format.map(|format| match format {
            flags::Format::Table => Format::Text,
            flags::Format::Json => Format::Json,
            flags::Format::Csv => Format::Csv,
        });
        let format = by_extension.or(asked).unwrap_or(Format::Text);
        let mut deliveries = vec![(Destination::check(path, inputs)?, format)];
        deliveries.extend(asked.filter(|&asked| asked != format).map(|asked| (Destination::Stdout, asked)));
        if let Some(path) = gantt {
            let Some(format @ (Format::Html | Format::Svg)) = Format::of_path(path) else {
                return Err(Failure::in_file(path.display(), "--gantt must end in .html or .svg"));
            };
            let destination = Destination::check(Some(path), inputs)?;
            if destination == deliveries[0].0 {
                return Err(Failure::in_file(path.display(), "--output and --gantt must be different files"));
            }
            deliveries.push((destination, format));
        }
        Ok(Self(deliveries))
    }

    /// Refuses before the solve what would not fit after it.
    pub(crate) fn check_room(&self, instance: &Instance) -> Result<(), Failure> {
        self.0.iter().try_for_each(|(_, format)| format.check_room(instance))
    }

    /// How long before the time limit the search should end, so that a long result is out in time.
    pub(crate) fn lead_time(&self, instance: &Instance) -> Duration {
        write::lead_time(self.0.iter().map(|&(_, format)| format), instance)
    }

    /// Writes every one, even if another fails.
    pub(crate) fn write(&self, answer: &Answer<'_>) -> Result<(), Failure> {
        let says_value = |(destination, format): &(Destination, Format)| {
            *destination == Destination::Stdout && *format != Format::Csv
        };
        if !self.0.iter().any(says_value) {
            let value = summary::objective_and_value(answer.input, answer.solution.value);
            terminal::note(format_args!("{value}. {}", summary::proof(answer)));
        }
        let outcomes: Vec<_> =
            self.0.iter().map(|(destination, format)| deliver(answer, destination, *format)).collect();
        let mut failures = outcomes.into_iter().filter_map(Result::err);
        let last = failures.next_back();
        failures.for_each(|failure| terminal::error(&failure.to_string()));
        last.map_or(Ok(()), Err)
    }
}

fn deliver(answer: &Answer<'_>, destination: &Destination, format: Format) -> Result<(), Failure> {
    format.check_length(answer)?;
    let medium = match destination {
        Destination::File(_) => Medium::File,
        _ if destination.has_colour() => Medium::ColourTerminal,
        _ if destination.is_terminal() => Medium::Terminal,
        _ => Medium::Stream,
    };
    let mut warnings = Vec::new();
    let written = destination.write(|out| format.write(out, answer, medium, &mut warnings));
    warnings.iter().for_each(terminal::warn);
    written?;
    if let Destination::File(path) = destination {
        terminal::note(format_args!("wrote {}", path.display()));
    }
    Ok(())
}
