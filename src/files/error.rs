//! Why a call gives no result.

use std::fmt;

use crate::failure::Failure;
use crate::read::Message;

/// It displays as the program's message, with a line for each fault.
#[derive(Debug)]
pub struct Error {
    pub(crate) failure: Failure,
    pub(crate) messages: Vec<Message>,
}

/// Who can mend an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Bad data, a bad option or a bad path, for which the program exits with status 2.
    Input,
    /// Writing failed on the way, as on a full disk.
    Output,
    /// A method or the engine failed.
    Solve,
}

impl Error {
    /// Who can mend it.
    pub fn kind(&self) -> ErrorKind {
        match self.failure {
            Failure::Input(_) => ErrorKind::Input,
            Failure::Output(_) => ErrorKind::Output,
            Failure::Program(_) | Failure::Interrupted => ErrorKind::Solve,
        }
    }

    /// The notes and warnings that came before it, which may explain it.
    pub fn messages(&self) -> &[Message] {
        &self.messages
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        Self { failure, messages: Vec::new() }
    }
}

impl From<crate::Error> for Error {
    fn from(error: crate::Error) -> Self {
        Failure::from(error).into()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.failure.fmt(out)
    }
}

impl std::error::Error for Error {}
