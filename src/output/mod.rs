//! Results on their way out.

mod destination;
mod grid;
pub(crate) mod instance;
pub(crate) mod json;
mod model;
pub(crate) mod profile;
mod progress;
pub(crate) mod result;

pub(crate) use destination::{Destination, Output, extension};
pub(crate) use grid::Grid;
pub(crate) use model::ModelFile;
pub(crate) use progress::ProgressLine;
