//! The files and streams that one solve writes.

use std::io;
use std::path::Path;
use std::time::Duration;

use ovenbird::{Instance, Job};

use super::{Answer, Destination, extension, load_list, plan, result, summary, workbook};
use crate::failure::Failure;
use crate::flags::{Format, SharedFlags};
use crate::{gantt, terminal};

/// JSON names a job once for each copy in a batch. The names may take this many bytes.
const MOST_NAME_BYTES: f64 = 1e9;
const SECONDS_PER_NAME_BYTE: f64 = 2e-9;
/// Writing may run this far past the time limit. Any more comes out of the search's time.
const WRITING_GRACE: Duration = Duration::from_millis(300);

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Text(Format),
    Workbook,
    Page,
    Chart,
}

impl Form {
    /// About what a release build takes for each operation, with the check of the schedule.
    fn seconds_per_row(self) -> f64 {
        match self {
            Self::Text(_) => 4e-6,
            Self::Page | Self::Chart => 18e-6,
            // Each row is in the plan, in a load list, and perhaps among the late.
            Self::Workbook => 45e-6,
        }
    }
}

fn name_bytes(job: &Job, copies: f64) -> f64 {
    copies * (job.name.len() + r#""", "#.len()) as f64
}

/// A table has one for each operation.
fn rows(instance: &Instance) -> usize {
    (0..instance.jobs().len()).map(|job| instance.route(job).len()).sum()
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
        let rows = rows(instance);
        if rows > workbook::MOST_ROWS && self.0.iter().any(|(_, form)| *form == Form::Workbook) {
            return Err(Failure::Input(format!("a sheet cannot hold {rows} rows; write .csv or .json")));
        }
        Ok(())
    }

    /// How long before the time limit the search should end, so that a long result is out in time.
    pub(crate) fn lead_time(&self, instance: &Instance) -> Duration {
        let capacities = (0..instance.machines().len()).map(|machine| instance.capacity(machine));
        let capacity = capacities.max().unwrap_or_default().to_f64();
        let in_a_batch = |job: &Job| name_bytes(job, (job.count as f64).min(capacity / job.size.to_f64()));
        let names = || instance.jobs().iter().map(in_a_batch).sum::<f64>().min(MOST_NAME_BYTES);
        let seconds = |&(_, form): &(Destination, Form)| {
            let listing =
                if form == Form::Text(Format::Json) { names() * SECONDS_PER_NAME_BYTE } else { 0.0 };
            listing + form.seconds_per_row() * rows(instance) as f64
        };
        Duration::from_secs_f64(self.0.iter().map(seconds).sum()).saturating_sub(WRITING_GRACE)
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
    let (solution, jobs) = (answer.solution, answer.instance().jobs());
    let listed = solution.schedule.batches.iter().flat_map(|batch| &batch.jobs).chain(&solution.unscheduled);
    let names = listed.map(|&(job, copies)| name_bytes(&jobs[job], copies as f64));
    if form == Form::Text(Format::Json) && names.sum::<f64>() > MOST_NAME_BYTES {
        return Err(Failure::Input(format!(
            "JSON names each copy of a job, which would take more than the limit of {} MB; use CSV, which counts them",
            MOST_NAME_BYTES / 1e6
        )));
    }
    destination.write(|out| match form {
        Form::Text(Format::Table) => load_list::write(out, answer, destination),
        Form::Text(Format::Json) => result::write_json(out, answer),
        Form::Text(Format::Csv) => {
            // Without the mark, Excel takes UTF-8 for the local code page.
            if matches!(destination, Destination::File(_)) && !plan::is_ascii(answer) {
                write!(out, "\u{feff}")?;
            }
            plan::write_csv(out, answer, destination.is_terminal())
        }
        Form::Workbook => {
            let (bytes, warnings) = workbook::build(answer).map_err(io::Error::other)?;
            warnings.iter().for_each(terminal::warn);
            out.write_all(&bytes)
        }
        Form::Page => gantt::write_page(out, answer),
        Form::Chart => gantt::write_chart(out, answer),
    })?;
    if let Destination::File(path) = destination {
        terminal::note(format_args!("wrote {}", path.display()));
    }
    Ok(())
}
