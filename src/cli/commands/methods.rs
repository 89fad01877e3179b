//! `ovenbird methods`

use std::path::PathBuf;

use serde::Serialize;

use super::reading;
use crate::cli::flags::{Format, SharedFlags};
use crate::cli::output::Output;
use crate::cli::session::Session;
use crate::failure::Failure;
use crate::read::InstanceFlags;
use crate::write::{Grid, json};
use crate::{Method, Problem};

#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:\n  ovenbird methods\n  ovenbird methods examples/meters.csv --capacity 10")]
pub(crate) struct Methods {
    /// List only the methods that apply to these jobs
    file: Option<PathBuf>,
    #[command(flatten)]
    instance: InstanceFlags,
}

#[derive(Serialize)]
struct Row {
    problem: &'static str,
    method: &'static str,
    commands: Vec<&'static str>,
    summary: &'static str,
}

fn row(problem: Problem, method: &Method) -> Row {
    let commands =
        [("solve", method.can_solve()), ("bound", method.can_bound()), ("export", method.can_export())];
    Row {
        problem: problem.name(),
        method: method.name(),
        commands: commands
            .into_iter()
            .filter_map(|(command, takes_it)| takes_it.then_some(command))
            .collect(),
        summary: method.summary(),
    }
}

impl Methods {
    pub(crate) fn run(&self, flags: &SharedFlags) -> Result<(), Failure> {
        let inputs = self.instance.paths(&self.file)?;
        let output = Output::check(flags, &inputs)?;
        let rows: Vec<Row> = if let Some(file) = &self.file {
            let instance = Session::begin(flags, None)
                .reading(&inputs, || reading::load(&self.instance, file))?
                .instance;
            Method::applicable(&instance).into_iter().map(|method| row(instance.problem(), method)).collect()
        } else {
            let of = |&problem: &Problem| Method::of(problem).iter().map(move |method| row(problem, method));
            Problem::ALL.iter().flat_map(of).collect()
        };
        let mut grid = Grid::new(["problem", "method", "commands", "summary"]);
        for row in &rows {
            grid.push([row.problem, row.method, &row.commands.join(" "), row.summary]);
        }
        output.destination.write(|out| match output.format {
            Format::Json => json::write(out, &rows),
            Format::Csv => grid.write_csv(out),
            Format::Table => grid.write_aligned(out, output.destination.has_colour()),
        })
    }
}
