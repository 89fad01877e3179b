//! Why a command gives no result, and the exit status that goes with it.

use std::fmt::Display;

/// A message for standard error. It may have several lines, each about one fault.
#[derive(Debug)]
pub(crate) enum Failure {
    /// Bad input or usage, which the user can mend.
    Input(String),
    /// The program or the system failed.
    Program(String),
    /// Ctrl-C came before there was a result, or came twice.
    Interrupted,
}

impl Failure {
    /// Bad input in a named file.
    pub(crate) fn in_file(file: impl Display, cause: impl Display) -> Self {
        Self::Input(format!("{file}: {cause}"))
    }

    pub(crate) fn status(&self) -> u8 {
        match self {
            Self::Input(_) => 2,
            Self::Program(_) => 1,
            // What shells report for a program that Ctrl-C ended.
            Self::Interrupted => 130,
        }
    }

    pub(crate) fn message(&self) -> &str {
        match self {
            Self::Input(message) | Self::Program(message) => message,
            Self::Interrupted => "interrupted before there was a result",
        }
    }

    /// Shows the message, and returns the exit status.
    pub(crate) fn report(&self) -> u8 {
        crate::terminal::error(self.message());
        self.status()
    }
}

impl From<ovenbird::Error> for Failure {
    fn from(error: ovenbird::Error) -> Self {
        match error {
            ovenbird::Error::NotApplicable(message) | ovenbird::Error::TooLarge(message) => {
                Self::Input(message)
            }
            other => Self::Program(other.to_string()),
        }
    }
}

impl From<ovenbird::solver::Error> for Failure {
    fn from(error: ovenbird::solver::Error) -> Self {
        use ovenbird::solver::Error::{InvalidModel, InvalidOption};
        match error {
            InvalidModel(_) | InvalidOption(_) => Self::Input(error.to_string()),
            other => Self::Program(other.to_string()),
        }
    }
}
