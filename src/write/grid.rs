//! Rows of text, aligned for the terminal or written as CSV.

use std::borrow::Cow;
use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use crate::text::{Style, printable};

/// One long cell must not push every other row's columns off the screen.
const WIDEST_PADDING: usize = 40;

/// A small table. Columns that hold only numbers are aligned to the right.
pub(crate) struct Grid {
    rows: Vec<Vec<String>>,
}

impl Grid {
    pub(crate) fn new(header: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { rows: vec![header.into_iter().map(Into::into).collect()] }
    }

    /// Adds a row with one cell for each heading.
    pub(crate) fn push(&mut self, row: impl IntoIterator<Item = impl Into<String>>) {
        self.rows.push(row.into_iter().map(Into::into).collect());
    }

    pub(crate) fn write_aligned(&self, out: &mut dyn Write, in_colour: bool) -> io::Result<()> {
        let layout = |column: usize| {
            let cells = || self.rows.iter().map(|row| &row[column]);
            let is_figure = |cell: &String| cell.is_empty() || is_number(cell.trim_end_matches('%'));
            let widest = cells().map(|cell| printable(cell).width()).max().unwrap_or(0);
            (widest.min(WIDEST_PADDING), cells().skip(1).all(is_figure))
        };
        let columns: Vec<_> = (0..self.rows[0].len()).map(layout).collect();
        for (index, row) in self.rows.iter().enumerate() {
            let mut line = String::new();
            for (cell, &(room, to_right)) in row.iter().zip(&columns) {
                let cell = printable(cell);
                let padding = " ".repeat(room.saturating_sub(cell.width()));
                line.extend(if to_right { [&*padding, &cell, "  "] } else { [&*cell, &padding, "  "] });
            }
            writeln!(out, "{}", Style::BOLD.paint(line.trim_end(), in_colour && index == 0))?;
        }
        Ok(())
    }

    pub(crate) fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        self.rows.iter().try_for_each(|row| write_csv_row(out, row))
    }
}

fn is_number(text: &str) -> bool {
    text.ends_with(|last: char| last.is_ascii_digit()) && text.parse::<f64>().is_ok()
}

/// Whether a spreadsheet would take the text for a formula, or would once its apostrophes are gone.
pub(crate) fn needs_apostrophe(text: &str) -> bool {
    let bare = text.trim_start_matches(['\'', ' ']);
    bare.starts_with(['=', '+', '-', '@', '\t', '\r']) && !(is_number(text) && text.starts_with('-'))
}

/// Writes one row, with an apostrophe before any text that a spreadsheet would run.
pub(crate) fn write_csv_row(out: &mut dyn Write, row: &[impl AsRef<str>]) -> io::Result<()> {
    for (index, cell) in row.iter().map(AsRef::as_ref).enumerate() {
        let cell: Cow<'_, str> = if needs_apostrophe(cell) { format!("'{cell}").into() } else { cell.into() };
        let comma = if index == 0 { "" } else { "," };
        // Spreadsheets in many countries split at semicolons, which would expose a formula after one.
        if cell.contains([',', '"', '\n', '\r', ';', '\t']) {
            write!(out, "{comma}\"{}\"", cell.replace('"', "\"\""))?;
        } else {
            write!(out, "{comma}{cell}")?;
        }
    }
    writeln!(out)
}
