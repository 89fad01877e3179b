//! What can go wrong. Infeasible and unbounded models are results, not errors.

/// A reason why a model could not be solved.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The model holds something that has no meaning, such as a NaN.
    #[error("invalid model: {0}")]
    InvalidModel(String),
    /// An option is out of its range, or does not fit the model.
    #[error("invalid option: {0}")]
    InvalidOption(String),
    /// No attempt gave an answer that passes the final check.
    #[error("numerical failure: {0}")]
    Numerical(String),
}
