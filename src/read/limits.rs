//! The stated limits on input. docs/limits.md lists them.

use std::io::{self, Read};

/// Named jobs, kinds of merged job, changeovers, or rows of a schedule.
pub(super) const MOST_RECORDS: usize = 2_000_000;
pub(super) const MOST_MACHINES: usize = 100_000;
pub(super) const MOST_COLUMNS: usize = 4096;
pub(super) const MOST_STAGES: usize = 4096;
/// The characters in the name of a job, a family or a machine.
pub(super) const LONGEST_NAME: usize = 1000;
/// A text table is read as a stream, so it may be far larger than what is kept of it.
const LARGEST_FILE: u64 = 20_000_000_000;
/// One row of a text table.
pub(super) const LONGEST_ROW: usize = 1_000_000;
/// What is held in memory of one file: JSON, a workbook packed or unpacked, or a table's used cells.
pub(super) const LARGEST_CONTENT: usize = 500_000_000;
/// How far shifts reach under a time zone, where they do not simply repeat.
pub(super) const YEARS_OF_SHIFTS: i64 = 5;
/// The windows and down times of all machines together.
pub(super) const MOST_WINDOWS: usize = 10_000_000;
/// The rectangles around the cells of an xls workbook's sheets, which are held whole.
pub(super) const MOST_XLS_CELLS: usize = 8_000_000;
/// The machines in the lists of all operations together, once groups are spelt out.
pub(super) const MOST_ALLOWANCES: usize = 20_000_000;
/// A table with more rows than this, and no job names, is merged into kinds of job.
pub(super) const MERGE_ABOVE: usize = 100_000;
/// The header is sought among this many rows that are not empty.
pub(super) const HEADER_WITHIN: usize = 100;

pub(super) fn too_large() -> String {
    format!("it holds more than {} MB, which is the limit", LARGEST_CONTENT / 1_000_000)
}

pub(super) fn too_many(what: &str, limit: usize) -> String {
    format!("there are more than {limit} {what}, which is the limit")
}

/// A reader that fails past the limit on a file's size.
pub(super) struct Limited<R>(io::Take<R>);

impl<R: Read> Limited<R> {
    /// Fails at once if the length is known to be too great.
    pub(super) fn new(reader: R, known_length: u64) -> io::Result<Self> {
        if known_length > LARGEST_FILE { Err(too_long()) } else { Ok(Self(reader.take(LARGEST_FILE + 1))) }
    }
}

impl<R: Read> Read for Limited<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.0.limit() == 0 { Err(too_long()) } else { self.0.read(buffer) }
    }
}

fn too_long() -> io::Error {
    io::Error::other(format!("it holds more than {} GB, which is the limit", LARGEST_FILE / 1_000_000_000))
}
