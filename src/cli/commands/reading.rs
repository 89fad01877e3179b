//! Reads the inputs of a command, and shows what the readers had to say.

use std::path::Path;

use crate::cli::terminal;
use crate::failure::Failure;
use crate::files::{Error, Input};
use crate::read::InstanceFlags;

/// Shows the messages that came before an error.
pub(super) fn explained(error: Error) -> Failure {
    terminal::tell(error.messages);
    error.failure
}

pub(super) fn load(flags: &InstanceFlags, path: &Path) -> Result<Input, Failure> {
    let mut input = Input::load(&path.into(), flags).map_err(explained)?;
    terminal::tell(input.messages.drain(..));
    Ok(input)
}
