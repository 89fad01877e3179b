//! What the Python package needs besides. Any release may change it.

pub use crate::read::{Datum, Frame};
