//! A schedule as `solve` wrote it, perhaps edited by hand since.

mod assembly;
mod fixing;
mod json;
mod plan;
mod table;

pub(crate) use fixing::Pins;
pub(crate) use plan::Plan;
