//! From files and flags to a checked instance, or to a list of what is wrong with them.

mod changeovers;
mod choices;
mod draft;
mod jobs;
mod json;
mod limits;
mod machines;
mod names;
mod notation;
mod own;
mod report;
mod schedule;
mod source;
mod table;

use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use draft::{Draft, Part};
use limits::MOST_MACHINES;
use notation::NotationFlags;
use ovenbird::{Flow, Instance, Machine, Quantity, SetupRule};
use report::Report;
pub(crate) use schedule::Plan;
pub(crate) use source::read_whole;
use source::{Content, Source};

use crate::clock::Clock;
use crate::failure::Failure;

#[derive(Args, Debug, Default)]
#[command(next_help_heading = "The shop")]
pub(crate) struct InstanceFlags {
    /// How much a machine holds, in the unit of the jobs' sizes
    #[arg(long, value_name = "N", value_parser = capacity, allow_negative_numbers = true)]
    capacity: Option<Quantity>,
    /// What to minimise: one term, or a sum as in late-jobs=100,machine-time=1. The terms are makespan,
    /// weighted-completion, max-lateness, weighted-tardiness, late-jobs, machine-time, setup-time, setup-cost and
    /// batches [default: follows from the columns due and weight]
    #[arg(long, value_name = "TERMS", value_parser = choices::Terms::parse)]
    objective: Option<choices::Terms>,
    /// When a machine needs a setup [default: change]
    #[arg(long, value_name = "RULE", value_parser = one_of(SetupRule::ALL, SetupRule::name))]
    setup_rule: Option<SetupRule>,
    /// What may change between stages: nothing, the batches' order, or their contents too (the default)
    #[arg(long, value_name = "RULE", value_parser = one_of(Flow::ALL, Flow::name))]
    flow: Option<Flow>,
    /// So many equal machines, or a table with the columns machine and capacity
    #[arg(long, value_name = "N|FILE", allow_negative_numbers = true)]
    machines: Option<PathBuf>,
    /// A table with the columns from, to and time, or a matrix of families
    #[arg(long, value_name = "FILE")]
    changeovers: Option<PathBuf>,
    /// Say which column is which, as in size=Pallets; may be repeated
    #[arg(long, value_name = "FIELD=HEADING", value_parser = jobs::Choice::parse, help_heading = "Reading tables")]
    column: Vec<jobs::Choice>,
    /// The workbook's sheet that holds the jobs
    #[arg(long, value_name = "NAME", help_heading = "Reading tables")]
    sheet: Option<String>,
    /// Read every row as a job, even one that looks like a total
    #[arg(long, help_heading = "Reading tables")]
    keep_totals: bool,
    #[command(flatten, next_help_heading = "Reading tables")]
    notation: NotationFlags,
}

fn capacity(text: &str) -> Result<Quantity, String> {
    match Quantity::parse_rounding(text) {
        Ok((capacity, _)) if capacity <= Quantity::ZERO => Err("it must be positive".to_owned()),
        Ok((capacity, was_rounded)) => {
            if was_rounded {
                crate::terminal::warn(format_args!(
                    "--capacity is rounded to six decimal places, as {capacity}"
                ));
            }
            Ok(capacity)
        }
        Err(error) => Err(format!("it {error}; write one such as 10 or 2.5")),
    }
}

fn one_of<T: Copy + Send + Sync>(
    all: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().map(|&option| name(option))).try_map(move |given| {
        all.iter().copied().find(|&option| name(option) == given).ok_or("it is not known")
    })
}

pub(crate) fn check_one_standard_input(paths: &[&Path]) -> Result<(), Failure> {
    if paths.iter().filter(|&&path| path == "-").count() > 1 {
        return Err(Failure::Input("only one input can be `-`, standard input".into()));
    }
    Ok(())
}

/// An instance, and what its files said besides.
pub(crate) struct Input {
    pub(crate) instance: Instance,
    pub(crate) clock: Clock,
    /// Of sizes and capacities, if a table names one.
    pub(crate) size_unit: Option<String>,
    pub(crate) own: own::OwnColumns,
    /// What was assumed or merged, which the result repeats.
    pub(crate) remarks: Vec<String>,
}

impl InstanceFlags {
    /// Every file that the run reads, so that no output replaces one.
    pub(crate) fn paths<'a>(
        &'a self,
        others: impl IntoIterator<Item = &'a PathBuf>,
    ) -> Result<Vec<&'a Path>, Failure> {
        let machines = self.machines.iter().filter(|_| self.machine_count().is_none());
        let paths: Vec<&Path> =
            others.into_iter().chain(machines).chain(&self.changeovers).map(PathBuf::as_path).collect();
        check_one_standard_input(&paths).map(|()| paths)
    }

    fn machine_count(&self) -> Option<f64> {
        self.machines.as_ref()?.to_str()?.parse().ok()
    }

    fn open(&self, path: &Path) -> Result<Source, Failure> {
        Source::open(path, self.notation.encoding)
    }

    pub(crate) fn load(&self, path: &Path) -> Result<Input, Failure> {
        self.load_source(self.open(path)?)
    }

    fn load_source(&self, source: Source) -> Result<Input, Failure> {
        let report = &mut Report::default();
        let (is_table, is_workbook) =
            (!matches!(source.content, Content::Json(_)), matches!(source.content, Content::Workbook(_)));
        let mut document = None;
        let mut draft = match source.content {
            Content::Json(bytes) => {
                let draft = json::read_instance(
                    document.insert(json::Document::new(source.name, bytes, report)),
                    report,
                )?;
                Draft { clock: self.notation.clock()?, ..draft }
            }
            _ => jobs::read_table(source, self, report)?,
        };
        for (flag, is_idle) in [
            ("--column", !is_table && !self.column.is_empty()),
            ("--sheet", !is_workbook && self.sheet.is_some()),
        ] {
            if is_idle {
                report
                    .warn(draft.jobs.file.whole(), format_args!("{flag} has no effect on this kind of file"));
            }
        }
        self.apply(&mut draft, report)?;
        if is_table {
            jobs::split_machine_lists(&mut draft, report);
        }
        let instance = draft
            .build(&|offset, operation, key| document.as_ref()?.locate(offset, operation, key), report)?;
        if draft.clock.origin.is_some() && draft.clock.unit.is_none() {
            return Err(Failure::Input(
                "--origin needs --time-unit, which says what the number 1 means".into(),
            ));
        }
        Ok(Input {
            instance,
            clock: draft.clock,
            size_unit: draft.size_unit,
            own: draft.own,
            remarks: draft.remarks,
        })
    }

    /// Lets the flags override the file.
    fn apply(&self, draft: &mut Draft, report: &mut Report) -> Result<(), Failure> {
        draft.capacity = self.capacity.or(draft.capacity);
        draft.objective = self.objective.clone().map(|terms| terms.0).or(draft.objective.take());
        draft.setup_rule = self.setup_rule.or(draft.setup_rule);
        draft.flow = self.flow.or(draft.flow);
        match (self.machine_count(), &self.machines) {
            (Some(count), _) if count.fract() == 0.0 && (1.0..=MOST_MACHINES as f64).contains(&count) => {
                draft.machines = Part::default();
                draft.machines.items.extend(Machine::numbered(count as usize));
            }
            (Some(count), _) => {
                let rule = format!("a whole number from 1 to {MOST_MACHINES}, or a file");
                return Err(Failure::Input(format!("--machines is {count}, but must be {rule}")));
            }
            (None, Some(path)) => {
                draft.machines = machines::read_table(self.open(path)?, &self.notation, report)?
            }
            (None, None) => {}
        }
        if let Some(path) = &self.changeovers {
            draft.changeovers = changeovers::read_table(
                self.open(path)?,
                &draft.jobs.items,
                &self.notation,
                draft.clock,
                report,
            )?;
        }
        Ok(())
    }

    /// Reads a schedule for an instance that these flags have loaded.
    pub(crate) fn load_plan(&self, path: &Path, input: &Input) -> Result<Plan, Failure> {
        schedule::read(self.open(path)?, input, &self.notation)
    }
}
