//! Tables of any kind: finds the header, and hands out the rows below it.

mod columns;
mod companions;
mod delimited;
mod header;
mod heading;
mod listing;
mod opened;
mod records;
mod row;
mod workbook;

pub(super) use columns::{Column, Field, Mapping, recognised};
pub(super) use companions::is_time_of_day;
pub(super) use header::Header;
pub(super) use heading::Vocabulary;
pub(super) use listing::Listing;
pub(super) use opened::Table;
pub(super) use records::{Record, Records};
pub(super) use row::{Cell, Cells, Row, Rows};
pub(super) use workbook::{Book, NO_DATE, Sheet, UNCALCULATED};
pub use workbook::{Datum, Frame};
