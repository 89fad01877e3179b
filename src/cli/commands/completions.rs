//! `ovenbird completions`

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use crate::cli::Cli;
use crate::cli::flags::SharedFlags;
use crate::failure::Failure;
use crate::write::Destination;

#[derive(Args, Debug)]
#[command(after_help = "Example:\n  ovenbird completions bash --output ovenbird.bash")]
pub(crate) struct Completions {
    /// Whose script
    shell: Shell,
}

impl Completions {
    pub(crate) fn run(&self, flags: &SharedFlags) -> Result<(), Failure> {
        // The generator panics if it cannot write, so it is given memory to write to.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "ovenbird", &mut script);
        Destination::check(flags.output.as_deref(), &[])?.write(|out| out.write_all(&script))
    }
}
