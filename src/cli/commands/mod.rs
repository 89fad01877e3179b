//! The subcommands, one a file.

mod bound;
mod completions;
mod export;
mod generate;
mod methods;
mod mip;
mod reading;
mod schema;
mod solve;
mod template;
mod verify;

use clap::Subcommand;

use crate::cli::flags::SharedFlags;
use crate::failure::Failure;

// Only the chosen command's flags are built, which shortens every start.
#[derive(Subcommand, Debug)]
#[command(defer = true)]
pub(crate) enum Command {
    /// Find a schedule, and a bound on how good any schedule can be
    Solve(solve::Solve),
    /// Check a schedule against the rules, and print its value
    Verify(verify::Verify),
    /// Print a method's lower bound
    Bound(bound::Bound),
    /// Write a method's model as MPS or LP
    Export(export::Export),
    /// Solve any LP or MIP from an MPS or LP file
    Mip(mip::Mip),
    /// Write instances of the papers' classes
    Generate(generate::Generate),
    /// Write a workbook to fill in: a small plant, with a note on each heading
    Template(template::Template),
    /// List the methods, or those that apply to a file
    Methods(methods::Methods),
    /// Print the JSON Schema of instances or of results
    Schema(schema::Schema),
    /// Print a shell's completion script
    Completions(completions::Completions),
}

impl Command {
    /// Returns the exit status.
    pub(crate) fn run(&self, flags: &SharedFlags) -> Result<u8, Failure> {
        match self {
            Self::Solve(command) => command.run(flags)?,
            Self::Verify(command) => return command.run(flags),
            Self::Schema(command) => command.run(flags)?,
            Self::Completions(command) => command.run(flags)?,
            Self::Bound(command) => command.run(flags)?,
            Self::Export(command) => command.run(flags)?,
            Self::Mip(command) => command.run(flags)?,
            Self::Generate(command) => command.run(flags)?,
            Self::Template(command) => command.run(flags)?,
            Self::Methods(command) => command.run(flags)?,
        }
        Ok(0)
    }
}
