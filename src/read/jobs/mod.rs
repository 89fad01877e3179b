//! A table with one job a row, or one operation a row.

mod columns;
mod exports;
pub(super) mod fields;
mod likelihood;
mod routes;
mod rows;
mod table;
mod totals;
mod words;

pub(super) use columns::{Choice, JobColumns};
pub(super) use table::{Options, read_table};
pub(super) use totals::skips_as_total;
pub(super) use words::truth;
