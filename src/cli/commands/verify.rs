//! `ovenbird verify`

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;

use super::reading::{self, explained};
use crate::Objective;
use crate::cli::flags::{Format, SharedFlags};
use crate::cli::output::Output;
use crate::cli::session::Session;
use crate::cli::terminal;
use crate::failure::Failure;
use crate::files::{Input, Verification};
use crate::read::{InstanceFlags, Pins};
use crate::text::Style;
use crate::write::objective::ObjectiveRecord;
use crate::write::{Grid, json, summary};

const EXAMPLES: &str = "\
Give the same flags for the shop as to `solve`. The exit status is 1 if a rule is broken. With --now, a
rule broken by a batch that began before then is only a warning.

Example:
  ovenbird verify examples/meters.csv plan.xlsx --capacity 10";

#[derive(Args, Debug)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Verify {
    /// The jobs: CSV, TSV, xlsx, ods, xls or JSON; - is standard input
    file: PathBuf,
    /// The schedule, as `solve --output` wrote it: CSV, xlsx or JSON
    schedule: PathBuf,
    #[command(flatten)]
    instance: InstanceFlags,
}

impl Verify {
    pub(crate) fn run(&self, flags: &SharedFlags) -> Result<u8, Failure> {
        let session = Session::begin(flags, None);
        let inputs = self.instance.paths([&self.file, &self.schedule])?;
        let output = Output::check(flags, &inputs)?;
        let (input, (plan, report)) = session.reading(&inputs, || {
            let mut input = reading::load(&self.instance, &self.file)?;
            let plan = input.read_plan(&self.schedule.as_path().into(), Pins::IfSound).map_err(explained)?;
            Ok((input, plan))
        })?;
        let mut found = session.all_or_nothing("verifying", || Ok(input.verify_plan(&plan, &report)))?;
        terminal::tell(found.messages.drain(..));
        output.destination.write(|out| match output.format {
            Format::Json => json::write(out, &found),
            Format::Csv => grid(&found).write_csv(out),
            Format::Table => write_words(out, &found, &input, output.destination.has_colour()),
        })?;
        Ok(u8::from(!found.violations.is_empty()))
    }
}

/// One row a broken rule, or one for a valid schedule.
fn grid(found: &Verification) -> Grid {
    let (is_valid, objective) = (found.violations.is_empty(), ObjectiveRecord(&found.objective).to_string());
    let mut grid = Grid::new(["valid", "objective", "value", "violation"]);
    for violation in found.violations.iter().map(String::as_str).chain(is_valid.then_some("")) {
        grid.push([&is_valid.to_string(), &objective, &found.value.to_string(), violation]);
    }
    grid
}

fn write_words(out: &mut dyn Write, found: &Verification, input: &Input, in_colour: bool) -> io::Result<()> {
    let value = summary::objective_and_value(input, found.value);
    if found.violations.is_empty() {
        writeln!(out, "{} {value}.", Style::GREEN.paint("The schedule is valid.", in_colour))?;
        let terms = Objective::ALL.iter().map(|&term| format!("{} {}", term.name(), found.terms.get(term)));
        return writeln!(out, "Terms: {}.", Vec::from_iter(terms).join(", "));
    }
    let heading = format!("The schedule breaks {}:", summary::counted(found.violations.len() as u64, "rule"));
    writeln!(out, "{}", Style::RED.paint(&heading, in_colour))?;
    found.violations.iter().try_for_each(|violation| writeln!(out, "  {violation}"))?;
    writeln!(out, "{value}, as it stands.")
}
