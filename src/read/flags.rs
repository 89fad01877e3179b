//! The flags that describe the shop and its tables.

use std::path::{Path, PathBuf};

use clap::Args;
use clap::ValueHint::AnyPath;
use clap::builder::{PathBufValueParser, PossibleValuesParser, TypedValueParser};

use super::capacity::Capacity;
use super::choices::Terms;
use super::jobs::Choice;
use super::notation::{NotationFlags, Shifts};
use super::source::Source;
use crate::failure::Failure;
use crate::{Flow, Overrun, SetupRule};

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "The shop")]
pub(crate) struct InstanceFlags {
    /// How much a machine holds, in the unit of the jobs' sizes or with its own, as in 1000kg
    #[arg(long, value_name = "N", value_parser = Capacity::parse, allow_negative_numbers = true)]
    pub(super) capacity: Option<Capacity>,
    /// What to minimise: one term, or a sum as in late-jobs=100,machine-time=1. The terms are makespan,
    /// weighted-completion, max-lateness, weighted-tardiness, late-jobs, machine-time, setup-time, setup-cost and
    /// batches [default: follows from the columns due and weight]
    #[arg(long, value_name = "TERMS", value_parser = Terms::parse)]
    pub(super) objective: Option<Terms>,
    /// What may change between stages: nothing, the batches' order, or their contents too (the default)
    #[arg(long, value_name = "RULE", value_parser = one_of(Flow::ALL, Flow::name))]
    pub(super) flow: Option<Flow>,
    /// So many equal machines, or a table with machine, capacity, hours, overrun, initial, available from and group
    #[arg(long, value_name = "N|FILE", allow_negative_numbers = true)]
    #[arg(value_parser = file(), value_hint = AnyPath)]
    pub(crate) machines: Option<Source>,
    /// The shifts of machines that have none of their own, as in "Mon-Fri 06:00-22:00; Sat 06:00-12:00"
    #[arg(long, value_name = "TEXT", value_parser = |text: &str| Shifts::parse(text).map_err(|cause| format!("it {cause}")))]
    pub(super) hours: Option<Shifts>,
    /// What a batch may do at the end of a shift [default: never]
    #[arg(long, value_name = "RULE", value_parser = one_of(Overrun::ALL, Overrun::name))]
    pub(super) overrun: Option<Overrun>,
    /// A table of holidays and repairs, with machine (empty for all), from and to
    #[arg(long, value_name = "FILE", value_parser = file(), value_hint = AnyPath)]
    pub(crate) down: Option<Source>,
    /// A table with time, max_time, setup and machines for each family
    #[arg(long, value_name = "FILE", value_parser = file(), value_hint = AnyPath)]
    pub(crate) recipes: Option<Source>,
    /// A table with the columns from, to, time, cost and machine, or a matrix of families
    #[arg(long, value_name = "FILE", value_parser = file(), value_hint = AnyPath)]
    pub(crate) changeovers: Option<Source>,
    /// When a machine needs a setup [default: change]
    #[arg(long, value_name = "RULE", value_parser = one_of(SetupRule::ALL, SetupRule::name))]
    pub(super) setup_rule: Option<SetupRule>,
    /// Nothing new starts before this time or date, and the batches of a schedule that began before it stay
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    pub(super) now: Option<String>,
    /// Say which column is which, as in size=Pallets; may be repeated
    #[arg(long, value_name = "FIELD=HEADING", value_parser = Choice::parse, help_heading = "Reading tables")]
    pub(super) column: Vec<Choice>,
    /// The workbook's sheet that holds the jobs
    #[arg(long, value_name = "NAME", help_heading = "Reading tables")]
    pub(super) sheet: Option<String>,
    /// Read every row as a job, even one that looks like a total
    #[arg(long, help_heading = "Reading tables")]
    pub(super) keep_totals: bool,
    /// Leave out the rows of jobs that a workbook hides or filters out
    #[arg(long, help_heading = "Reading tables")]
    pub(super) skip_hidden: bool,
    /// Leave out the rows of jobs whose status is finished or cancelled
    #[arg(long, help_heading = "Reading tables")]
    pub(super) skip_finished: bool,
    #[command(flatten, next_help_heading = "Reading tables")]
    pub(super) notation: NotationFlags,
}

fn file() -> impl TypedValueParser<Value = Source> {
    PathBufValueParser::new().map(Source::from)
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

impl InstanceFlags {
    /// Every file that the run reads, so that no output replaces one.
    pub(crate) fn paths<'a>(
        &'a self,
        others: impl IntoIterator<Item = &'a PathBuf>,
    ) -> Result<Vec<&'a Path>, Failure> {
        let own = self.tables().into_iter().flatten().filter_map(Source::path);
        let paths: Vec<&Path> = others.into_iter().map(PathBuf::as_path).chain(own).collect();
        check_one_standard_input(&paths).map(|()| paths)
    }

    /// The files of machines, recipes, changeovers and down times.
    pub(super) fn tables(&self) -> [Option<&Source>; 4] {
        let machines = self.machines.as_ref().filter(|_| self.machine_count().is_none());
        [machines, self.recipes.as_ref(), self.changeovers.as_ref(), self.down.as_ref()]
    }

    pub(super) fn machine_count(&self) -> Option<f64> {
        self.machines.as_ref()?.path()?.to_str()?.parse().ok()
    }

    /// These flags, with others for those that are not given.
    pub(super) fn or(mut self, others: Self) -> Self {
        let is_open = |choice: &Choice| self.column.iter().all(|own| own.field != choice.field);
        let columns: Vec<Choice> = others.column.into_iter().filter(is_open).collect();
        self.column.extend(columns);
        Self {
            capacity: self.capacity.or(others.capacity),
            objective: self.objective.or(others.objective),
            flow: self.flow.or(others.flow),
            machines: self.machines.or(others.machines),
            hours: self.hours.or(others.hours),
            overrun: self.overrun.or(others.overrun),
            setup_rule: self.setup_rule.or(others.setup_rule),
            now: self.now.or(others.now),
            sheet: self.sheet.or(others.sheet),
            keep_totals: self.keep_totals || others.keep_totals,
            skip_hidden: self.skip_hidden || others.skip_hidden,
            skip_finished: self.skip_finished || others.skip_finished,
            notation: self.notation.or(others.notation),
            ..self
        }
    }
}
