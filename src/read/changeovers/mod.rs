//! Changeovers, as a list of pairs or as a matrix.

mod table;
mod wildcards;

pub(super) use table::{Families, read_table};
