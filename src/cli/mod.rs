//! The command line. It is here so that the Python package can install it too.

mod commands;
mod deliveries;
mod flags;
mod model_file;
mod output;
mod profile;
mod progress;
mod session;
mod terminal;

use std::ffi::OsString;
use std::panic::{self, AssertUnwindSafe};

use clap::Parser;
pub use flags::solve_settings;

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

/// Runs the program, whose name is the first argument, and returns its exit status.
///
/// It takes over Ctrl-C and may end the process itself, so nothing else should run beside it.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let Cli { command, flags } = Cli::parse_from(arguments);
    terminal::set_quiet(flags.quiet);
    // A panic has printed its own message.
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| command.run(&flags))).unwrap_or(Ok(1));
    outcome.unwrap_or_else(|failure| session::report(&failure))
}
