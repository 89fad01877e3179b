//! `ovenbird bound`

use std::path::PathBuf;

use clap::Args;
use serde::Serialize;

use super::reading;
use crate::cli::flags::{Format, SharedFlags};
use crate::cli::output::Output;
use crate::cli::profile;
use crate::cli::session::Session;
use crate::failure::Failure;
use crate::read::InstanceFlags;
use crate::write::objective::ObjectiveRecord;
use crate::write::{Grid, KernelRecord, json};

#[derive(Args, Debug)]
#[command(after_help = "Example:\n  ovenbird bound examples/meters.csv --capacity 10 --method spf")]
pub(crate) struct Bound {
    /// The jobs: CSV, TSV, xlsx, ods, xls or JSON; - is standard input
    file: PathBuf,
    /// Whose bound; for a MIP method it is the LP relaxation
    #[arg(long, value_name = "NAME")]
    method: String,
    #[command(flatten)]
    instance: InstanceFlags,
}

#[derive(Serialize)]
struct Document<'a> {
    method: &'a str,
    objective: ObjectiveRecord<'a>,
    bound: f64,
    seconds: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    profile: Option<Vec<KernelRecord>>,
}

impl Bound {
    pub(crate) fn run(&self, flags: &SharedFlags) -> Result<(), Failure> {
        let session = Session::begin(flags, None);
        let inputs = self.instance.paths([&self.file])?;
        let output = Output::check(flags, &inputs)?;
        let instance = session.reading(&inputs, || reading::load(&self.instance, &self.file))?.instance;
        let (method, objective) = (self.method.as_str(), ObjectiveRecord(instance.objective_terms()));
        let bound = session.all_or_nothing("working out the bound", || {
            Ok(crate::bound(&instance, &session.settings(method))?)
        })?;
        let (seconds, profile) = (session.elapsed().as_secs_f64(), profile::report(&session));
        output.destination.write(|out| match output.format {
            Format::Json => json::write(out, &Document { method, objective, bound, seconds, profile }),
            Format::Csv => {
                let mut grid = Grid::new(["method", "objective", "bound"]);
                grid.push([method, &objective.to_string(), &bound.to_string()]);
                grid.write_csv(out)
            }
            Format::Table => writeln!(out, "No schedule has {objective} below {bound} (method {method})."),
        })
    }
}
