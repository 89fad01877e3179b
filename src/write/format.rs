//! The forms that a solve's result can take.

use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

use super::{Answer, gantt, load_list, plan, result, workbook};
use crate::failure::Failure;
use crate::text::extension;
use crate::{Instance, Job};

/// JSON names a job once for each copy in a batch. The names may take this many bytes.
const MOST_NAME_BYTES: f64 = 1e9;
const SECONDS_PER_NAME_BYTE: f64 = 2e-9;
/// Writing may run this far past the time limit. Any more comes out of the search's time.
const WRITING_GRACE: Duration = Duration::from_millis(300);

/// A form of a solve's result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// A summary in words and the list of batches, as the terminal shows them.
    Text,
    /// The result with all its figures.
    Json,
    /// The plan, with one row an operation.
    Csv,
    /// A workbook to edit: the plan, the late orders, a summary and the load lists.
    Xlsx,
    /// A page with the chart, which needs no other file.
    Html,
    /// The chart alone.
    Svg,
}

/// What the bytes go to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Medium {
    File,
    Stream,
    Terminal,
    ColourTerminal,
}

impl Medium {
    pub(super) fn is_terminal(self) -> bool {
        matches!(self, Self::Terminal | Self::ColourTerminal)
    }
}

impl Format {
    pub(crate) fn of_path(path: &Path) -> Option<Self> {
        match extension(path).as_str() {
            "txt" => Some(Self::Text),
            "json" => Some(Self::Json),
            "csv" => Some(Self::Csv),
            "xlsx" => Some(Self::Xlsx),
            "html" | "htm" => Some(Self::Html),
            "svg" => Some(Self::Svg),
            _ => None,
        }
    }

    /// About what a release build takes for each operation, with the check of the schedule.
    fn seconds_per_row(self) -> f64 {
        match self {
            Self::Text | Self::Json | Self::Csv => 4e-6,
            Self::Html | Self::Svg => 18e-6,
            // Each row is in the plan, in a load list, and perhaps among the late.
            Self::Xlsx => 45e-6,
        }
    }

    /// Refuses what no schedule of this instance would fit.
    pub(crate) fn check_room(self, instance: &Instance) -> Result<(), Failure> {
        let rows = rows(instance);
        if self == Self::Xlsx && rows > workbook::MOST_ROWS {
            return Err(Failure::Input(format!("a sheet cannot hold {rows} rows; write .csv or .json")));
        }
        Ok(())
    }

    /// Refuses a result that is too long for this form.
    pub(crate) fn check_length(self, answer: &Answer<'_>) -> Result<(), Failure> {
        let (solution, jobs) = (answer.solution, answer.instance().jobs());
        let listed = solution.schedule.batches.iter().flat_map(|batch| &batch.jobs);
        let names =
            listed.chain(&solution.unscheduled).map(|&(job, copies)| name_bytes(&jobs[job], copies as f64));
        if self == Self::Json && names.sum::<f64>() > MOST_NAME_BYTES {
            return Err(Failure::Input(format!(
                "JSON names each copy of a job, which would take more than the limit of {} MB; use CSV, which counts them",
                MOST_NAME_BYTES / 1e6
            )));
        }
        self.check_room(answer.instance())
    }

    /// Adds a warning for anything that the form cannot hold.
    pub(crate) fn write(
        self,
        out: &mut dyn Write,
        answer: &Answer<'_>,
        medium: Medium,
        warnings: &mut Vec<String>,
    ) -> io::Result<()> {
        match self {
            Self::Text => load_list::write(out, answer, medium),
            Self::Json => result::write_json(out, answer),
            Self::Csv => {
                // Without the mark, Excel takes UTF-8 for the local code page.
                if medium == Medium::File && !plan::is_ascii(answer) {
                    write!(out, "\u{feff}")?;
                }
                plan::write_csv(out, answer, medium.is_terminal())
            }
            Self::Xlsx => {
                let (bytes, own_warnings) = workbook::build(answer).map_err(io::Error::other)?;
                warnings.extend(own_warnings);
                out.write_all(&bytes)
            }
            Self::Html => gantt::write_page(out, answer),
            Self::Svg => gantt::write_chart(out, answer),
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

/// How long before the time limit the search should end, so that a long result is out in time.
pub(crate) fn lead_time(formats: impl Iterator<Item = Format>, instance: &Instance) -> Duration {
    let capacities = (0..instance.machines().len()).map(|machine| instance.capacity(machine));
    let capacity = capacities.max().unwrap_or_default().to_f64();
    let in_a_batch = |job: &Job| name_bytes(job, (job.count as f64).min(capacity / job.size.to_f64()));
    let names = || instance.jobs().iter().map(in_a_batch).sum::<f64>().min(MOST_NAME_BYTES);
    let seconds = |format: Format| {
        let listing = if format == Format::Json { names() * SECONDS_PER_NAME_BYTE } else { 0.0 };
        listing + format.seconds_per_row() * rows(instance) as f64
    };
    Duration::from_secs_f64(formats.map(seconds).sum()).saturating_sub(WRITING_GRACE)
}
