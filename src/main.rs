//! The command line.

mod clock;
mod commands;
mod failure;
mod flags;
mod gantt;
mod input;
mod output;
mod session;
mod terminal;

use std::panic;
use std::process::ExitCode;

use clap::Parser;

const EXAMPLES: &str = "\
Examples:
  ovenbird solve examples/meters.csv --capacity 10
  ovenbird solve examples/meters.csv --capacity 10 --gantt plan.html --output plan.xlsx
  ovenbird verify examples/meters.csv plan.xlsx --capacity 10

Exit status: 0 with a result, 1 for a broken rule or a failure, 2 for bad input or usage.";

/// Plans batches for ovens, furnaces and test benches, and proves how good the plan is.
#[derive(Parser, Debug)]
#[command(name = "ovenbird", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
    #[command(flatten)]
    flags: flags::SharedFlags,
}

fn main() -> ExitCode {
    let Cli { command, flags } = Cli::parse();
    terminal::set_quiet(flags.quiet);
    // A panic has printed its own message.
    let outcome = panic::catch_unwind(|| command.run(&flags)).unwrap_or(Ok(ExitCode::FAILURE));
    outcome.unwrap_or_else(|failure| failure.report().into())
}
