//! Looks up the names in a schedule, and gathers its batches.

use rustc_hash::FxHashMap;

use crate::read::limits::{self, MOST_RECORDS};
use crate::read::load::Input;
use crate::read::names::Names;
use crate::read::report::{Quoted, Report, Spot};
use crate::{Batch, Instance, Quantity};

/// What the file says of a batch besides its contents.
pub(super) struct Origin {
    /// Its first row.
    pub(super) row: u64,
    pub(super) is_pinned: bool,
    pub(super) has_end: bool,
}

/// A batch that began before `--now`, and whose jobs have all left the table.
pub(super) struct Vacated {
    pub(super) row: u64,
    pub(super) machine: usize,
    pub(super) start: Quantity,
    pub(super) end: Option<Quantity>,
    pub(super) family: Option<String>,
}

/// A batch as written, with its names already looked up.
pub(super) struct Entry {
    pub(super) row: u64,
    pub(super) lane: Lane,
    pub(super) start: Quantity,
    /// Follows from the jobs if the file leaves it out.
    pub(super) end: Option<Quantity>,
    pub(super) repeat: u64,
    /// Each job with its operation, and its copies.
    pub(super) jobs: Vec<((usize, usize), u64)>,
    /// Whether it names jobs that the instance lacks.
    pub(super) has_strangers: bool,
    pub(super) is_pinned: bool,
    pub(super) family: Option<String>,
}

/// A stage and a machine.
pub(super) type Lane = (usize, usize);

/// Names, with those under which a release that ignored number formats knew them.
pub(super) struct Known<'a> {
    pub(super) names: Names<'a>,
    bare: FxHashMap<&'a str, usize>,
}

impl<'a> Known<'a> {
    fn new(names: impl Iterator<Item = &'a str>, input: &'a Input) -> Self {
        let names = Names::new(names);
        let bare = input
            .formatted_names
            .iter()
            .filter_map(|(bare, shown)| Some((bare.as_str(), names.exactly(shown)?)));
        Self { bare: bare.collect(), names }
    }

    /// The first spelling that is a name exactly, or else what the last one is a retyping of.
    fn look_up(&self, spellings: &[&str], spot: Spot<'_>, report: &mut Report) -> Option<usize> {
        let exact = spellings.iter().find_map(|name| self.names.exactly(name));
        exact
            .or_else(|| spellings.iter().find_map(|name| self.bare.get(name).copied()))
            .or_else(|| self.names.resolve(spellings.last()?, spot, report))
    }
}

pub(super) struct Assembly<'a> {
    instance: &'a Instance,
    now: Option<Quantity>,
    pub(super) jobs: Known<'a>,
    machines: Known<'a>,
    /// Under `--now`, for each job, its last operation in the schedule and the last that has begun, from 1.
    progress: FxHashMap<usize, (u64, u64)>,
    pub(super) batches: Vec<Batch>,
    pub(super) origins: Vec<Origin>,
    pub(super) vacated: Vec<Vacated>,
    pub(super) strangers: Vec<String>,
}

impl<'a> Assembly<'a> {
    pub(super) fn new(input: &'a Input) -> Self {
        let instance = &input.instance;
        Self {
            instance,
            now: input.now,
            jobs: Known::new(instance.jobs().iter().map(|job| job.name.as_str()), input),
            machines: Known::new(instance.machines().iter().map(|machine| machine.name.as_str()), input),
            progress: FxHashMap::default(),
            batches: Vec::new(),
            origins: Vec::new(),
            vacated: Vec::new(),
            strangers: Vec::new(),
        }
    }

    fn has_begun(&self, start: Option<Quantity>) -> bool {
        start.zip(self.now).is_some_and(|(start, now)| start < now)
    }

    /// Notes an operation before any is looked up, to find the routes whose first operations have left the table.
    pub(super) fn foresee(&mut self, spellings: &[&str], operation: &str, start: Option<Quantity>) {
        let find = |name: &&str| self.jobs.names.exactly(name).or_else(|| self.jobs.bare.get(name).copied());
        let job = self.now.and_then(|_| {
            spellings.iter().find_map(find).or_else(|| self.jobs.names.find(spellings.last()?))
        });
        if let Some((job, number)) = job.zip(operation.parse::<u64>().ok()) {
            let begun = if self.has_begun(start) { number } else { 0 };
            let known = self.progress.entry(job).or_default();
            *known = (known.0.max(number), known.1.max(begun));
        }
    }

    /// How many operations a job's route has lost at its front. Only those that have begun can be lost so.
    fn lost_operations(&self, job: usize) -> u64 {
        let (last, begun) = self.progress.get(&job).copied().unwrap_or_default();
        Some(last.saturating_sub(self.instance.route(job).len() as u64))
            .filter(|&lost| lost <= begun)
            .unwrap_or(0)
    }

    /// A job and its operation, in a batch with this start. The operation may be left out where there is only one.
    pub(super) fn member(
        &mut self,
        spellings: &[&str],
        operation: Option<u64>,
        start: Option<Quantity>,
        spot: Spot<'_>,
        report: &mut Report,
    ) -> Option<(usize, usize)> {
        let name = spellings.last()?;
        let Some(job) = self.jobs.look_up(spellings, spot, report) else {
            if !self.has_begun(start) {
                self.stranger("job", name, spot, report);
            } else if !report.has_said("left", spot) {
                let text = format_args!(
                    "the job {} has begun and is no longer in the table; its batch stands, as does any other such",
                    Quoted(name)
                );
                report.warn_once("left", spot, text);
            }
            return None;
        };
        let count = if self.instance.stages() == 1 { self.instance.route(job).len() } else { 1 };
        let lost = self.lost_operations(job);
        match operation.filter(|_| self.instance.stages() == 1).map(|number| number.saturating_sub(lost)) {
            Some(0) => {
                let text = format_args!(
                    "job {} has fewer operations than it had, so its first are taken to have left the table, as for any such job",
                    Quoted(name)
                );
                report.warn_once("shorter", spot, text);
                None
            }
            Some(number) if number <= count as u64 => Some((job, number as usize - 1)),
            Some(number) => self
                .stranger("operation", &format!("{number} of {name}"), spot, report)
                .map(|none| (job, none)),
            None if count == 1 => Some((job, 0)),
            None => {
                report.fault(
                    spot,
                    format_args!("the operation of job {} is missing; give its number, from 1", Quoted(name)),
                );
                None
            }
        }
    }

    /// A stage or a machine may be left out where there is only one.
    pub(super) fn lane(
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
            None => only("machine", self.machines.names.len()),
            Some(name) => self
                .machines
                .look_up(machine, spot, report)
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

    /// A batch of strangers alone has been reported already, and counts only if it has begun.
    pub(super) fn add(&mut self, entry: Entry) {
        let Entry {
            row,
            lane: (stage, machine),
            start,
            end,
            repeat,
            mut jobs,
            has_strangers,
            is_pinned,
            family,
        } = entry;
        if jobs.is_empty() && has_strangers {
            let last_end = |end: Quantity| {
                (start + (end - start) * i64::try_from(repeat).unwrap_or(i64::MAX)).min(Quantity::MAX)
            };
            self.vacated.extend(self.has_begun(Some(start)).then(|| Vacated {
                row,
                machine,
                start,
                end: end.map(last_end),
                family,
            }));
            return;
        }
        jobs.sort_unstable();
        jobs.dedup_by(|later, kept| {
            kept.1 = kept.1.saturating_add(if later.0 == kept.0 { later.1 } else { 0 });
            later.0 == kept.0
        });
        let operations =
            jobs.iter().map(|&((job, operation), _)| &self.instance.route(job)[operation.max(stage)]);
        let longest =
            operations.map(|own| own.time_on(machine).unwrap_or(own.time)).max().unwrap_or_default();
        let members = jobs.iter().map(|&((job, _), copies)| (job, copies)).collect();
        let mut batch = Batch::new(stage, machine, start, end.unwrap_or(start + longest), members);
        batch.repeat = repeat;
        if self.instance.has_routes() {
            batch.operations = jobs.iter().map(|&((_, operation), _)| operation).collect();
        }
        self.batches.push(batch);
        self.origins.push(Origin { row, is_pinned, has_end: end.is_some() });
    }
}
