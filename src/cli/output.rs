//! Where a command's result goes, and in which form.

use std::io::{self, IsTerminal};
use std::path::Path;

use super::flags::{Format, SharedFlags};
use super::terminal;
use crate::failure::Failure;
use crate::text::extension;
use crate::write::Destination;

impl Destination {
    /// Whether someone is looking at what is written.
    pub(crate) fn is_terminal(&self) -> bool {
        *self == Self::Stdout && io::stdout().is_terminal()
    }

    /// Whether what is written may be styled.
    pub(crate) fn has_colour(&self) -> bool {
        *self == Self::Stdout && terminal::has_colour(&io::stdout())
    }
}

/// The destination and the form of a result, from `--output` and `--format`.
pub(crate) struct Output {
    pub(crate) destination: Destination,
    pub(crate) format: Format,
}

impl Output {
    /// Call it before the work, so that a bad path costs no solve.
    pub(crate) fn check(flags: &SharedFlags, inputs: &[&Path]) -> Result<Self, Failure> {
        let path = flags.output.as_deref();
        let by_extension = match path.map(extension).as_deref() {
            Some("json") => Format::Json,
            Some("csv") => Format::Csv,
            Some("xlsx") => return Err(Failure::Input("only `solve` writes xlsx; use .csv or .json".into())),
            _ => Format::Table,
        };
        Ok(Self {
            destination: Destination::check(path, inputs)?,
            format: flags.format.unwrap_or(by_extension),
        })
    }
}
