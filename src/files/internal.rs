//! What the Python package needs besides. Any release may change it.

use super::{ResultRecord, Solved};
use crate::Quantity;
pub use crate::read::{Datum, Frame};
use crate::write::plan;
pub use crate::write::plan::Entry;

impl Solved {
    /// The record without its batches and its names, of which there may be too many to list.
    #[doc(hidden)]
    pub fn outline(&self) -> ResultRecord<()> {
        let mut record = ResultRecord::new(&self.answer(), |_| ());
        record.batches = Vec::new();
        record
    }

    /// Each batch's start and end, in the record's order.
    #[doc(hidden)]
    pub fn batch_times(&self) -> Vec<[Quantity; 2]> {
        self.answer().loads().map(|load| [load.batch.start, load.batch.end]).collect()
    }

    /// The headings and the cells of each column of the plan that is made to be edited.
    #[doc(hidden)]
    pub fn plan_columns(&self) -> Vec<(String, Vec<Entry<'_>>)> {
        plan::by_column(&self.answer())
    }

    /// The name of the clock's time zone, and its offset from UTC in seconds, as far as they are known.
    #[doc(hidden)]
    pub fn zone(&self) -> (Option<&'static str>, Option<i32>) {
        let clock = self.answer().clock();
        (clock.zone.and_then(|zone| zone.iana_name()), clock.utc_offset)
    }

    /// A time in microseconds since 1970, if there is an origin. A clock with no zone or offset counts as UTC.
    #[doc(hidden)]
    pub fn unix_microseconds(&self, time: Quantity) -> Option<i64> {
        self.answer().clock().unix_microseconds(time)
    }
}
