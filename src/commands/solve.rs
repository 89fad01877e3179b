//! `ovenbird solve`

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use clap::Args;
use ovenbird::{Progress, Schedule, Settings, Solution, Solving, Value};

use super::reading;
use crate::failure::Failure;
use crate::flags::SharedFlags;
use crate::input::{Input, InstanceFlags, Pins};
use crate::output::{Answer, Deliveries, ProgressLine, profile};
use crate::session::{Session, searching};
use crate::terminal;

const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(60);
/// The chart of progress has no room for more points than this.
const MOST_POINTS: usize = 2000;
const STRANGERS_LISTED: usize = 10;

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
            let start = self.start.as_deref().map(|path| Self::load_start(path, &mut input)).transpose()?;
            Ok((input, start))
        })?;
        deliveries.check_room(&input.instance)?;
        let mut settings = session.settings(&self.method);
        settings.start = start;
        settings.polish = !self.no_polish;
        if let Some(left) = session.stop.remaining() {
            settings.stop = session.stop.within(left - deliveries.lead_time(&input.instance).min(left / 2));
        }
        let (line, history) = follow(&mut settings, session.elapsed());
        let deliver = |solution: Solution| {
            line.end();
            solution.warnings.iter().for_each(terminal::warn);
            let history = std::mem::take(&mut *history.lock().unwrap_or_else(PoisonError::into_inner));
            let name = self.file.file_name().filter(|&name| name != "-");
            deliveries.write(&Answer {
                input: &input,
                solution: &solution,
                title: name.unwrap_or("Schedule".as_ref()).to_string_lossy(),
                method: &self.method,
                seconds: session.elapsed().as_secs_f64(),
                ending: match (settings.stop.is_interrupted(), settings.stop.is_due()) {
                    (true, _) => Some("Ctrl-C stopped the search"),
                    (_, true) => Some("the time limit stopped the search"),
                    _ => None,
                },
                history,
                profile: profile::report(&session),
            })
        };
        let solving = Solving::new(&input.instance, &settings);
        deliver(searching(&settings.stop, || solving.run(), || deliver(solving.best_so_far()?))?)
    }

    /// Jobs that are done, and machines that are gone, drop out of the earlier schedule.
    fn load_start(path: &Path, input: &mut Input) -> Result<Schedule, Failure> {
        let (plan, report) = reading::load_plan(path, input, Pins::Binding)?;
        for stranger in plan.strangers.iter().take(STRANGERS_LISTED) {
            terminal::warn(format_args!("{stranger}, and is left out"));
        }
        if let Some(more @ 1..) = plan.strangers.len().checked_sub(STRANGERS_LISTED) {
            terminal::warn(plan.describe(None, &format!("{more} more unknown names are left out"), &report));
        }
        Ok(plan.schedule)
    }
}

/// Has each improvement shown on the terminal, and kept for the chart.
fn follow(settings: &mut Settings, reading_time: Duration) -> (ProgressLine, Arc<Mutex<Vec<Progress>>>) {
    let (line, history) = (ProgressLine::start(reading_time), Arc::new(Mutex::new(Vec::new())));
    let (update, recorded) = (line.updater(), history.clone());
    settings.on_progress = Some(Arc::new(move |now| {
        update(now.value.map(Value::to_f64), now.bound.map(Value::to_f64));
        let mut point = *now;
        point.elapsed += reading_time;
        record(&mut recorded.lock().unwrap_or_else(PoisonError::into_inner), point);
    }));
    (line, history)
}

/// Adds a point, after dropping every other one if there are too many.
fn record(history: &mut Vec<Progress>, point: Progress) {
    if history.len() == MOST_POINTS {
        *history = history.iter().copied().step_by(2).collect();
    }
    history.push(point);
}
