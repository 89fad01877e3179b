//! Results as tables, JSON and charts. Nothing here prints unless it is sent to standard output.

mod answer;
mod destination;
mod draft;
mod format;
mod gantt;
mod grid;
pub(crate) mod json;
mod late;
mod load;
mod load_list;
pub(crate) mod objective;
pub(crate) mod plan;
mod profile;
mod result;
pub(crate) mod summary;
mod usage;
mod words;
mod workbook;

pub(crate) use answer::Answer;
pub(crate) use destination::Destination;
pub(crate) use draft::discard_draft;
pub use format::Format;
pub(crate) use format::{Medium, lead_time};
pub(crate) use grid::{Grid, needs_apostrophe};
pub(crate) use load::{Load, Member, entry};
pub use profile::KernelRecord;
pub use result::{BatchRecord, ResultRecord};
