//! `ovenbird schema`

use clap::{Args, ValueEnum};

use crate::cli::flags::SharedFlags;
use crate::failure::Failure;
use crate::write::Destination;

#[derive(Args, Debug)]
#[command(after_help = "Example:\n  ovenbird schema instance --output instance.schema.json")]
pub(crate) struct Schema {
    /// Which format
    #[arg(default_value = "instance")]
    of: Subject,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Subject {
    /// What `solve` reads
    Instance,
    /// What `solve` writes and `verify` reads
    Result,
}

impl Schema {
    pub(crate) fn run(&self, flags: &SharedFlags) -> Result<(), Failure> {
        let schema = match self.of {
            Subject::Instance => include_str!("../../../schema/instance.json"),
            Subject::Result => include_str!("../../../schema/result.json"),
        };
        Destination::check(flags.output.as_deref(), &[])?.write(|out| out.write_all(schema.as_bytes()))
    }
}
