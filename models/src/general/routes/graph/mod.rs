//! A plan as a precedence graph of batches, which can be edited, timed from the changes on, and restored.

mod batches;
mod queue;
mod times;

pub(super) use self::batches::{Batches, NONE};
pub(super) use self::times::Times;
