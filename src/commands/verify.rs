//! `ovenbird verify`

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use ovenbird::{Objective, Value, Violation};
use serde::Serialize;

use super::reading;
use crate::failure::Failure;
use crate::flags::{Format, SharedFlags};
use crate::input::{Input, InstanceFlags, Pins};
use crate::output::json::{self, Exact};
use crate::output::objective::{ObjectiveRecord, TermsRecord};
use crate::output::{Grid, Output, summary};
use crate::session::Session;
use crate::terminal::{self, Style};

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

#[derive(Serialize)]
struct Document<'a> {
    valid: bool,
    objective: ObjectiveRecord<'a>,
    value: Exact<Value>,
    terms: TermsRecord<'a>,
    violations: Vec<String>,
    /// The rules broken by what has already happened.
    warnings: Vec<String>,
}

impl Verify {
    pub(crate) fn run(&self, flags: &SharedFlags) -> Result<ExitCode, Failure> {
        let session = Session::begin(flags, None);
        let inputs = self.instance.paths([&self.file, &self.schedule])?;
        let output = Output::check(flags, &inputs)?;
        let (input, (plan, report)) = session.reading(&inputs, || {
            let mut input = reading::load(&self.instance, &self.file)?;
            reading::load_plan(&self.schedule, &mut input, Pins::IfSound).map(|plan| (input, plan))
        })?;
        let verdict =
            session.all_or_nothing("verifying", || Ok(ovenbird::verify(&input.instance, &plan.schedule)))?;
        let describe = |violation: &Violation| plan.describe(violation.batch, &violation.message, &report);
        let (broken, warnings) =
            (verdict.violations.iter().map(describe), Vec::from_iter(verdict.warnings.iter().map(describe)));
        warnings
            .iter()
            .for_each(|warning| terminal::warn(format_args!("{warning}; it has begun, so it stands")));
        let violations: Vec<String> = plan.strangers.iter().cloned().chain(broken).collect();
        let is_stale =
            |stated: &&String| stated.parse::<f64>().ok() != verdict.value.to_string().parse().ok();
        if let Some(stated) = plan.stated_value.as_ref().filter(is_stale) {
            let text = format!("it states the value {stated}, but its batches give {}", verdict.value);
            terminal::warn(plan.describe(None, &text, &report));
        }
        let (valid, objective) = (violations.is_empty(), ObjectiveRecord(input.instance.objective_terms()));
        let document = Document {
            valid,
            objective,
            value: Exact(verdict.value),
            terms: TermsRecord(&verdict.terms),
            violations,
            warnings,
        };
        output.destination.write(|out| match output.format {
            Format::Json => json::write(out, &document),
            Format::Csv => document.grid().write_csv(out),
            Format::Table => document.write_words(out, &input, output.destination.has_colour()),
        })?;
        Ok(if valid { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    }
}

impl Document<'_> {
    /// One row a broken rule, or one for a valid schedule.
    fn grid(&self) -> Grid {
        let mut grid = Grid::new(["valid", "objective", "value", "violation"]);
        for violation in self.violations.iter().map(String::as_str).chain(self.valid.then_some("")) {
            grid.push([
                &self.valid.to_string(),
                &self.objective.to_string(),
                &self.value.0.to_string(),
                violation,
            ]);
        }
        grid
    }

    fn write_words(&self, out: &mut dyn Write, input: &Input, in_colour: bool) -> io::Result<()> {
        let value = summary::objective_and_value(input, self.value.0);
        if self.valid {
            writeln!(out, "{} {value}.", Style::GREEN.paint("The schedule is valid.", in_colour))?;
            let terms =
                Objective::ALL.iter().map(|&term| format!("{} {}", term.name(), self.terms.0.get(term)));
            return writeln!(out, "Terms: {}.", Vec::from_iter(terms).join(", "));
        }
        let heading =
            format!("The schedule breaks {}:", summary::counted(self.violations.len() as u64, "rule"));
        writeln!(out, "{}", Style::RED.paint(&heading, in_colour))?;
        self.violations.iter().try_for_each(|violation| writeln!(out, "  {violation}"))?;
        writeln!(out, "{value}, as it stands.")
    }
}
