//! `ovenbird methods`

use ovenbird::{Method, Problem};
use serde::Serialize;

use crate::failure::Failure;
use crate::flags::{Format, SharedFlags};
use crate::output::{Grid, Output, json};

#[derive(clap::Args, Debug)]
pub(crate) struct Methods {}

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
        let output = Output::check(flags, &[])?;
        let of = |&problem: &Problem| Method::of(problem).iter().map(move |method| row(problem, method));
        let rows: Vec<Row> = Problem::ALL.iter().flat_map(of).collect();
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
