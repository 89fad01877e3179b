//! MPS, fixed and free.

mod bounds;
mod fields;
mod reader;
mod section;
mod writer;

pub(super) use writer::write;

use super::{ReadError, Reading};
use crate::Stop;
use fields::Layout;

/// Reads the text as free MPS, and in fixed columns if that fails.
///
/// What only fixed MPS allows, a blank name or one with a space, breaks the count of fields in free MPS.
pub(super) fn read(text: &str, stop: &Stop) -> Result<Reading, ReadError> {
    let free = reader::read(text, Layout::Free, stop);
    let Err(ReadError::Parse { line: free_line, .. }) = free else { return free };
    match reader::read(text, Layout::Fixed, stop) {
        // The layout that came further is the one that the file means.
        Err(ReadError::Parse { line, .. }) if line <= free_line => free,
        fixed => fixed,
    }
}
