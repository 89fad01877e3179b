//! A schedule as `solve` wrote it, perhaps edited by hand since.

mod json;
mod table;

use ovenbird::{Batch, Instance, Quantity, Schedule};
use rustc_hash::FxHashMap;

use super::Input;
use super::json::Document;
use super::notation::NotationFlags;
use super::report::{FileId, Quoted, Report};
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
    let strangers = strangers.into_iter().map(|(row, cause)| report.describe(file.row(row), cause)).collect();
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
    job_numbers: FxHashMap<&'a str, usize>,
    machine_numbers: FxHashMap<&'a str, usize>,
    batches: Vec<Batch>,
    rows: Vec<u64>,
    strangers: Vec<(u64, String)>,
}

impl<'a> Assembly<'a> {
    fn new(instance: &'a Instance) -> Self {
        Self {
            instance,
            job_numbers: instance.jobs().iter().map(|job| job.name.as_str()).zip(0..).collect(),
            machine_numbers: instance
                .machines()
                .iter()
                .map(|machine| machine.name.as_str())
                .zip(0..)
                .collect(),
            batches: Vec::new(),
            rows: Vec::new(),
            strangers: Vec::new(),
        }
    }

    /// The job that the first known spelling names. The last spelling is the one to report.
    fn job(&mut self, spellings: &[&str], row: u64) -> Option<usize> {
        let number = spellings.iter().find_map(|&name| self.job_numbers.get(name).copied());
        self.or_stranger(number, "job", spellings.last()?, row)
    }

    /// A stage or a machine may be left out where there is only one. A lack is an error.
    fn lane(&mut self, stage: Option<u64>, machine: &[&str], row: u64) -> Result<Option<Lane>, &'static str> {
        let stages = self.instance.stages() as u64;
        let stage = stage.or((stages == 1).then_some(1)).ok_or("the stage is missing; fill it in")?;
        let machine = match machine.last().filter(|name| !name.is_empty()) {
            None if self.instance.machines().len() > 1 => return Err("the machine is missing; fill it in"),
            None => Some(0),
            Some(name) => {
                let number = machine.iter().find_map(|&name| self.machine_numbers.get(name).copied());
                self.or_stranger(number, "machine", name, row)
            }
        };
        let known = (stage <= stages).then(|| stage as usize - 1);
        Ok(self.or_stranger(known, "stage", &stage.to_string(), row).zip(machine))
    }

    fn or_stranger(&mut self, number: Option<usize>, kind: &str, name: &str, row: u64) -> Option<usize> {
        if number.is_none() {
            let stranger = (row, format!("the {kind} {} is unknown", Quoted(name)));
            if self.strangers.last() != Some(&stranger) {
                self.strangers.push(stranger);
            }
        }
        number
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
