//! Why a method gives no answer.

/// A reason why a method could not do what was asked.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The method does not exist, or does not suit the instance or the command.
    #[error("{0}")]
    NotApplicable(String),
    /// A setting is out of its range.
    #[error("invalid setting: {0}")]
    InvalidSetting(String),
    /// The method's model would not fit. The text gives its size.
    #[error("{0}")]
    TooLarge(String),
    /// The time ran out, or the run was interrupted, before there was anything to report.
    #[error("stopped before there was a result; allow more time")]
    Stopped,
    /// The LP and MIP engine failed.
    #[error(transparent)]
    Engine(#[from] ovenbird_solver::Error),
    /// A method contradicted itself, which is a fault in Ovenbird.
    #[error("internal fault: {0}")]
    Internal(String),
}
