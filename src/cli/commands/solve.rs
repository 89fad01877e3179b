//! `ovenbird solve`

use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;

use super::reading::{self, explained};
use crate::Value;
use crate::cli::deliveries::Deliveries;
use crate::cli::flags::{DEFAULT_TIME_LIMIT, SharedFlags};
use crate::cli::progress::ProgressLine;
use crate::cli::session::{Session, exit};
use crate::cli::{profile, terminal};
use crate::failure::Failure;
use crate::files::{Error, Solved};
use crate::read::InstanceFlags;

const EXAMPLES: &str = "\
A table has one job a row. It needs the column time, and may have job, family, size, weight, release, due,
setup, count, machines, operation, max_time, wait, max_wait and after. The usual synonyms are understood.
`ovenbird template` writes a workbook that needs no flags.

Examples:
  ovenbird solve examples/meters.csv --capacity 10
  ovenbird solve examples/meters.csv --capacity 10 --gantt plan.html --output plan.xlsx
  ovenbird solve examples/meters.csv --capacity 10 --origin \"2026-03-02 06:00\" --time-unit h
  ovenbird solve examples/meters.csv --capacity 10 --start plan.xlsx --time-limit 5 --format json";

#[derive(Args, Debug)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Solve {
    /// The jobs: CSV, TSV, xlsx, ods, xls or JSON; - is standard input
    file: PathBuf,
    /// How to solve; `ovenbird methods FILE` lists the choices
    #[arg(long, value_name = "NAME", default_value = "auto")]
    method: String,
    /// Draw the schedule, as a page (.html) or as the chart alone (.svg)
    #[arg(long, value_name = "FILE")]
    gantt: Option<PathBuf>,
    /// Replan from an earlier schedule, inserting the jobs that it lacks; see --now
    #[arg(long, value_name = "SCHEDULE")]
    start: Option<PathBuf>,
    /// Do not break ties by tardiness, late jobs and batches
    #[arg(long)]
    no_polish: bool,
    #[command(flatten)]
    instance: InstanceFlags,
}

impl Solve {
    pub(crate) fn run(&self, flags: &SharedFlags) -> Result<(), Failure> {
        let session = Session::begin(flags, Some(DEFAULT_TIME_LIMIT));
        let inputs = self.instance.paths([&self.file].into_iter().chain(&self.start))?;
        let deliveries = Deliveries::check(flags, self.gantt.as_deref(), &inputs)?;
        let (input, start) = session.reading(&inputs, || {
            let mut input = reading::load(&self.instance, &self.file)?;
            let start =
                self.start.as_ref().map(|path| input.read_start(path)).transpose().map_err(explained)?;
            terminal::tell(input.messages.drain(..));
            Ok((input, start))
        })?;
        deliveries.check_room(&input.instance)?;
        let mut settings = session.settings(&self.method);
        settings.start = start;
        settings.polish = !self.no_polish;
        if let Some(left) = session.stop.remaining() {
            settings.stop = session.stop.within(left - deliveries.lead_time(&input.instance).min(left / 2));
        }
        let line = ProgressLine::start(session.elapsed());
        let update = line.updater();
        settings.on_progress =
            Some(Arc::new(move |now| update(now.value.map(Value::to_f64), now.bound.map(Value::to_f64))));
        let deliver = |solved: Result<Solved, Error>| {
            line.end();
            let mut solved = solved.map_err(explained)?;
            solved.solution().warnings.iter().for_each(terminal::warn);
            if settings.stop.is_interrupted() {
                solved.ending = Some("Ctrl-C stopped the search");
            }
            solved.profile = profile::report(&session);
            deliveries.write(&solved.answer())
        };
        deliver(input.solve_promptly(&settings, session.elapsed(), |early| exit(deliver(early))))
    }
}
