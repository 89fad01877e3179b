//! Reads a schedule in any of its forms.

use super::assembly::{Assembly, Origin, Vacated};
use super::{json, table};
use crate::Schedule;
use crate::failure::Failure;
use crate::read::json::Document;
use crate::read::load::Input;
use crate::read::report::{FileId, Report};
use crate::read::source::{Content, Source};

/// A schedule in the instance's terms, and what in the file did not fit them.
pub(crate) struct Plan {
    pub(crate) schedule: Schedule,
    /// Each mention of a job, a machine or a stage that the instance lacks, with its place.
    pub(crate) strangers: Vec<String>,
    /// The value that the file states, if it does.
    pub(crate) stated_value: Option<String>,
    pub(super) origins: Vec<Origin>,
    pub(super) vacated: Vec<Vacated>,
    pub(super) file: FileId,
}

impl Plan {
    /// The report has the notes and warnings, whether this fails or not. It also knows the file for later messages.
    pub(crate) fn read(source: &Source, input: &Input, report: &mut Report) -> Result<Self, Failure> {
        let (source, mut assembly) = (source.open(input.notation.encoding)?, Assembly::new(input));
        let (file, stated_value) = match source.content {
            Content::Json(bytes) => {
                let document = Document::new(source.name, bytes, report);
                (document.file, json::read(&document, input, &mut assembly, report)?)
            }
            _ => (table::read(source, input, &mut assembly, report)?, None),
        };
        report.check()?;
        let Assembly { batches, origins, strangers, vacated, .. } = assembly;
        Ok(Self { schedule: Schedule::new(batches), strangers, stated_value, origins, vacated, file })
    }

    /// A message about a batch or about the whole schedule, with its place in the file.
    pub(crate) fn describe(&self, batch: Option<usize>, message: &str, report: &Report) -> String {
        report.describe(
            batch.map_or(self.file.whole(), |batch| self.file.row(self.origins[batch].row)),
            message,
        )
    }
}
