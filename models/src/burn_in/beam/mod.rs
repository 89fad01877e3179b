//! A beam search over batches, with one layer for each. The longest job left leads the next batch, and states with
//! the same jobs left are merged. A layer keeps its most promising states; if none has to go, the search is a proof.

mod completions;
mod layer;
mod residual;
mod search;
mod tables;
mod widening;

pub(super) use search::{BatchSearch, MOST_JOBS};
pub(super) use widening::WideningSearch;
