//! The stated limits on input. docs/input.md lists them.

/// Named jobs, kinds of merged job, changeovers, or rows of a schedule.
pub(super) const MOST_RECORDS: usize = 2_000_000;
pub(super) const MOST_MACHINES: usize = 100_000;
pub(super) const MOST_COLUMNS: usize = 4096;
/// One row of a text table.
pub(super) const LONGEST_ROW: usize = 1_000_000;
/// What is held in memory of one file: JSON, a workbook packed or unpacked, or a table's used cells.
pub(super) const LARGEST_CONTENT: usize = 500_000_000;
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
