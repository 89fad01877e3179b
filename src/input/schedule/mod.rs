//! A schedule as `solve` wrote it, perhaps edited by hand since.

mod json;
mod table;

use ovenbird::{Batch, Instance, Quantity, Schedule};

use super::Input;
use super::json::Document;
use super::limits::{self, MOST_RECORDS};
use super::names::Names;
use super::notation::NotationFlags;
use super::report::{FileId, Quoted, Report, Spot};
use super::source::{Content, Source};
use crate::failure::Failure;

/// A schedule in the instance's terms, and what in the file did not fit them.
pub(crate) struct Plan {
    pub(crate) schedule: Schedule,
    /// Each mention of a job, a machine or a stage that the instance lacks, with its place.
    pub(crate) strangers: Vec<String>,
    /// The value that the file states, if it does.
    pub(crate) stated_value: Option<String>,
    /// Each batch's first row.
    rows: Vec<u64>,
    file: FileId,
    report: Report,
}

impl Plan {
    /// A message about a batch or about the whole schedule, with its place in the file.
    pub(crate) fn describe(&self, batch: Option<usize>, message: &str) -> String {
        self.report
            .describe(batch.map_or(self.file.whole(), |batch| self.file.row(self.rows[batch])), message)
    }
}

pub(super) fn read(source: Source, input: &Input, flags: &NotationFlags) -> Result<Plan, Failure> {
    let (mut assembly, mut report) = (Assembly::new(&input.instance), Report::default());
    let (file, stated_value) = match source.content {
        Content::Json(bytes) => {
            let document = Document::new(source.name, bytes, &mut report);
            (document.file, json::read(&document, input, &mut assembly, &mut report)?)
        }
        _ => (table::read(source, input, flags, &mut assembly, &mut report)?, None),
    };
    report.check()?;
    let Assembly { batches, rows, strangers, .. } = assembly;

    Ok(Plan { schedule: Schedule::new(batches), strangers, stated_value, rows, file, report })
}

/// A batch as written, with its names already looked up.
struct Entry {
    row: u64,
    lane: Lane,
    start: Quantity,
    /// Follows from the jobs if the file leaves it out.
    end: Option<Quantity>,
    repeat: u64,
    jobs: Vec<(usize, u64)>,
}

/// A stage and a machine.
type Lane = (usize, usize);

/// Looks names up, and gathers batches.
struct Assembly<'a> {
    instance: &'a Instance,
    job_names: Names<'a>,
    machine_names: Names<'a>,
    batches: Vec<Batch>,
    rows: Vec<u64>,
    strangers: Vec<String>,
}

impl<'a> Assembly<'a> {
    fn new(instance: &'a Instance) -> Self {
        Self {
            instance,
            job_names: Names::new(instance.jobs().iter().map(|job| job.name.as_str())),
            machine_names: Names::new(instance.machines().iter().map(|machine| machine.name.as_str())),
            batches: Vec::new(),
            rows: Vec::new(),
            strangers: Vec::new(),
        }
    }

    fn job(&mut self, spellings: &[&str], spot: Spot<'_>, report: &mut Report) -> Option<usize> {
        look_up(&self.job_names, spellings, spot, report)
            .or_else(|| self.stranger("job", spellings.last()?, spot, report))
    }

    /// A stage or a machine may be left out where there is only one.
    fn lane(
        &mut self,
        stage: Option<u64>,
        machine: &[&str],
        spot: Spot<'_>,
        report: &mut Report,
    ) -> Option<Lane> {
        let mut only = |what: &str, count: usize| {
            if count > 1 {
                report.fault(spot, format_args!("the {what} is missing; fill it in"));
            }
            (count == 1).then_some(0)
        };
        let (stages, name) = (self.instance.stages(), machine.last().filter(|name| !name.is_empty()));
        let stage =
            stage.map(|number| number - 1).or_else(|| only("stage", stages).map(|index| index as u64))?;
        let machine = match name {
            None => only("machine", self.machine_names.len()),
            Some(name) => look_up(&self.machine_names, machine, spot, report)
                .or_else(|| self.stranger("machine", name, spot, report)),
        };
        let known = (stage < stages as u64).then_some(stage as usize);
        known.or_else(|| self.stranger("stage", &(stage + 1).to_string(), spot, report)).zip(machine)
    }

    /// Records a name that the instance lacks, and so gives no number.
    fn stranger(&mut self, kind: &str, name: &str, spot: Spot<'_>, report: &mut Report) -> Option<usize> {
        if self.strangers.len() == MOST_RECORDS {
            report.fault_once("strangers", spot, limits::too_many("unknown names", MOST_RECORDS));
            return None;
        }
        let stranger = report.describe(spot, format_args!("the {kind} {} is unknown", Quoted(name)));
        if self.strangers.last() != Some(&stranger) {
            self.strangers.push(stranger);
        }
        None
    }

    fn add(&mut self, Entry { row, lane: (stage, machine), start, end, repeat, mut jobs }: Entry) {
        jobs.sort_unstable();
        jobs.dedup_by(|later, kept| {
            kept.1 = kept.1.saturating_add(if later.0 == kept.0 { later.1 } else { 0 });
            later.0 == kept.0
        });
        let longest = jobs.iter().map(|&(job, _)| self.instance.jobs()[job].times[stage]).max();
        let mut batch =
            Batch::new(stage, machine, start, end.unwrap_or(start + longest.unwrap_or_default()), jobs);
        batch.repeat = repeat;
        self.batches.push(batch);
        self.rows.push(row);
    }
}

/// The first spelling that is a name exactly, or else what the last one is a retyping of.
fn look_up(names: &Names<'_>, spellings: &[&str], spot: Spot<'_>, report: &mut Report) -> Option<usize> {
    spellings
        .iter()
        .find_map(|name| names.exactly(name))
        .or_else(|| names.resolve(spellings.last()?, spot, report))
}
