//! One row of a table, whatever the kind of file.

use std::ops::RangeInclusive;

/// A cell's text.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(in crate::read) struct Cell<'a> {
    /// As it stands in the file, with any padding.
    pub(in crate::read) raw: &'a str,
    /// Whether a workbook holds it as a number, so that a point in it is a decimal point for sure.
    pub(in crate::read) is_number: bool,
    /// What a workbook shows, where the format adds to the value: `000123`, `2.5 h` or `40%`. Else it is empty.
    pub(in crate::read) shown: &'a str,
}

impl<'a> Cell<'a> {
    pub(in crate::read) fn of_text(raw: &'a str) -> Self {
        Self { raw, is_number: false, shown: "" }
    }

    /// Without padding, or quotes that padding hid from the CSV reader.
    pub(in crate::read) fn text(self) -> &'a str {
        let is_padding = |c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}' | '\u{1a}');
        let text = self.raw.trim_matches(is_padding);
        let unquoted = text.strip_prefix('"').and_then(|inner| inner.strip_suffix('"'));
        unquoted.filter(|_| self.raw.starts_with(' ')).map_or(text, str::trim)
    }

    /// The text as its reader sees it.
    pub(in crate::read) fn name(self) -> &'a str {
        if self.shown.is_empty() { self.text() } else { self.shown }
    }

    pub(in crate::read) fn is_blank(self) -> bool {
        self.text().is_empty()
    }
}

/// Cells that share one buffer.
#[derive(Clone, Debug, Default)]
pub(in crate::read) struct Cells {
    text: String,
    /// Where each cell ends, the length of what it shows, and whether it is a number. The limits keep `text` far below 4 GB.
    ends: Vec<(u32, u16, bool)>,
}

impl Cells {
    pub(in crate::read) fn clear(&mut self) {
        self.text.clear();
        self.ends.clear();
    }

    pub(in crate::read) fn push(&mut self, cell: Cell<'_>) {
        self.text.push_str(cell.raw);
        let shown = u16::try_from(cell.shown.len()).unwrap_or(0);
        self.text.push_str(&cell.shown[..shown.into()]);
        self.ends.push((self.text.len() as u32, shown, cell.is_number));
    }

    pub(in crate::read) fn len(&self) -> usize {
        self.ends.len()
    }

    /// The memory that the cells take.
    pub(in crate::read) fn bytes(&self) -> usize {
        self.text.len() + size_of_val(self.ends.as_slice())
    }

    /// A cell past the end is blank.
    pub(in crate::read) fn get(&self, index: usize) -> Cell<'_> {
        let Some(&(end, shown, is_number)) = self.ends.get(index) else { return Cell::default() };
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before].0);
        let (raw, shown) =
            self.text[start as usize..end as usize].split_at((end - start) as usize - usize::from(shown));
        Cell { raw, is_number, shown }
    }

    pub(in crate::read) fn iter(&self) -> impl Iterator<Item = Cell<'_>> {
        (0..self.len()).map(|index| self.get(index))
    }

    /// The texts of the cells that are not blank.
    pub(in crate::read) fn filled(&self) -> impl Iterator<Item = &str> {
        self.iter().map(Cell::text).filter(|text| !text.is_empty())
    }
}

#[derive(Clone, Debug, Default)]
pub(in crate::read) struct Row {
    /// From 1, as a spreadsheet shows it.
    pub(in crate::read) number: u64,
    pub(in crate::read) cells: Cells,
    /// Its bytes in a text file, without the line end.
    pub(super) line: Vec<u8>,
    /// Whether its text was not UTF-8.
    pub(super) is_legacy: bool,
    pub(super) is_hidden: bool,
    /// In a workbook, the columns of each merged cell that begins in it.
    pub(super) merged: Option<Vec<RangeInclusive<usize>>>,
}

/// Why a row, and so the rest of its file, cannot be read.
#[derive(Debug)]
pub(in crate::read) struct BadRow {
    pub(in crate::read) number: u64,
    pub(in crate::read) cause: String,
}

/// A file's rows in order. Empty ones may be left out.
pub(in crate::read) trait Rows {
    /// Fills `row`, unless the file has ended.
    fn advance(&mut self, row: &mut Row) -> Result<bool, BadRow>;

    /// Passes over lines, unparsed, for as long as `is_known` takes them. Returns how many.
    fn skip_lines(&mut self, _is_known: &mut dyn FnMut(&[u8]) -> bool) -> u64 {
        0
    }
}
