//! Why a call or a command gives no result.

use std::fmt::{self, Display};

use crate::solver;

/// A message may have several lines, each about one fault.
#[derive(Debug)]
pub(crate) enum Failure {
    /// Bad input or usage, which the user can mend.
    Input(String),
    /// A file could not be written.
    Output(String),
    /// The program or the system failed.
    Program(String),
    /// Ctrl-C came before there was a result, or came twice.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the commands catch signals"))]
    Interrupted,
}

impl Failure {
    /// Bad input in a named file.
    pub(crate) fn in_file(file: impl Display, cause: impl Display) -> Self {
        Self::Input(format!("{file}: {cause}"))
    }
}

impl Display for Failure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Input(message) | Self::Output(message) | Self::Program(message) => message,
            Self::Interrupted => "interrupted before there was a result",
        })
    }
}

impl From<crate::Error> for Failure {
    fn from(error: crate::Error) -> Self {
        use crate::Error::{InvalidSetting, NotApplicable, TooLarge};
        match error {
            InvalidSetting(_) | NotApplicable(_) | TooLarge(_) => Self::Input(error.to_string()),
            other => Self::Program(other.to_string()),
        }
    }
}

impl From<solver::Error> for Failure {
    fn from(error: solver::Error) -> Self {
        use solver::Error::{InvalidModel, InvalidOption};
        match error {
            InvalidModel(_) | InvalidOption(_) => Self::Input(error.to_string()),
            other => Self::Program(other.to_string()),
        }
    }
}
