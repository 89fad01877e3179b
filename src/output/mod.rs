//! Results on their way out.

mod answer;
mod deliveries;
mod destination;
mod draft;
mod extension;
mod grid;
pub(crate) mod instance;
pub(crate) mod json;
pub(crate) mod late;
mod load;
pub(crate) mod load_list;
mod model;
pub(crate) mod objective;
mod plan;
pub(crate) mod profile;
mod progress;
mod result;
pub(crate) mod summary;
pub(crate) mod usage;
pub(crate) mod words;
mod workbook;

pub(crate) use answer::Answer;
pub(crate) use deliveries::Deliveries;
pub(crate) use destination::{Destination, Output};
pub(crate) use draft::discard_draft;
pub(crate) use extension::extension;
pub(crate) use grid::{Grid, needs_apostrophe};
pub(crate) use load::{Load, Member, entry};
pub(crate) use model::ModelFile;
pub(crate) use progress::ProgressLine;
