//! The command line.

mod commands;
mod failure;
mod flags;
mod input;
mod output;
mod session;
mod terminal;

use std::process::ExitCode;

use clap::Parser;

/// Plans batches for ovens, furnaces and test benches, and proves how good the plan is.
#[derive(Parser, Debug)]
#[command(name = "ovenbird", version)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
    #[command(flatten)]
    flags: flags::SharedFlags,
}

fn main() -> ExitCode {
    let Cli { command, flags } = Cli::parse();
    terminal::set_quiet(flags.quiet);
    command.run(&flags).unwrap_or_else(|failure| {
        terminal::error(failure.message());
        failure.status().into()
    })
}
