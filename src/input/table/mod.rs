//! Tables of any kind: finds the header, and hands out the rows below it.

mod columns;
mod delimited;
mod header;
mod heading;
mod records;
mod row;
mod workbook;

use std::collections::VecDeque;

pub(super) use columns::{Column, Field, Mapping, recognised};
pub(super) use header::Header;
use heading::Heading;
pub(super) use records::{Record, Records};
use row::{BadRow, Rows};
pub(super) use row::{Cell, Cells, Row};
pub(super) use workbook::UNCALCULATED;

use super::report::{FileId, Quoted, Report, listing};
use super::source::{Content, Source, warn_of_legacy_text};
use crate::failure::Failure;

/// What tells one kind of table from another.
pub(super) trait Vocabulary {
    /// What the table holds, which is also the natural name for its sheet.
    fn subject(&self) -> &'static str;

    /// How much a row looks like the header.
    fn score(&self, row: &Cells) -> usize;

    /// Whether a header has all that the table needs.
    fn suits(&self, header: &Cells) -> bool;

    fn sheet_remedy(&self) -> String {
        format!("name the right one \"{}\"", self.subject())
    }
}

pub(super) struct Table {
    pub(super) file: FileId,
    pub(super) header: Row,
    /// A workbook has none.
    pub(super) delimiter: Option<u8>,
    buffered: VecDeque<Row>,
    /// Comes up after the buffered rows.
    fault: Option<BadRow>,
    rows: Box<dyn Rows>,
    /// The columns whose heading is blank, until a value turns up in them.
    unheaded: Vec<usize>,
}

impl Table {
    pub(super) fn open(
        Source { name, content }: Source,
        sheet: Option<&str>,
        vocabulary: &dyn Vocabulary,
        report: &mut Report,
    ) -> Result<Self, Failure> {
        let (file, mut rows, delimiter): (_, Box<dyn Rows>, _) = match content {
            Content::Delimited { sample, rest } => {
                let (rows, delimiter) = delimited::open(sample, rest, vocabulary);
                (report.add_file(name, "row"), rows, Some(delimiter))
            }
            Content::Workbook(bytes) => {
                let sheet = workbook::open(&bytes, sheet, vocabulary)
                    .map_err(|cause| Failure::in_file(&name, cause))?;
                let file = report.add_file(format!("{name}, sheet {}", Quoted(&sheet.name)), "row");
                if !sheet.others.is_empty() {
                    let (subject, others) =
                        (vocabulary.subject(), listing(sheet.others.iter().map(String::as_str)));
                    let remedy = vocabulary.sheet_remedy();
                    report.note(
                        file.whole(),
                        format_args!("the {subject} are read here, not from {others}; else {remedy}"),
                    );
                }
                (file, Box::new(sheet), None)
            }
            Content::Json(_) => return Err(Failure::in_file(name, "this must be a table: CSV, TSV or xlsx")),
        };
        let Heading { above, header, below, fault, .. } = Heading::find(&mut *rows, vocabulary);
        match fault {
            Some(BadRow { number, cause }) if !vocabulary.suits(&header.cells) => {
                return Err(report.fatal(file.row(number), cause));
            }
            None if header.number == 0 => {
                return Err(report.fatal(
                    file.whole(),
                    format_args!("it is empty: there are no {}", vocabulary.subject()),
                ));
            }
            _ => {}
        }
        if let Some(first) = above.first() {
            let (title, row) = (Quoted(first.cells.filled().next().unwrap_or_default()), header.number);
            let text = format_args!("all from {title} down to the header in row {row} is skipped");
            if above.iter().any(|row| row.cells.filled().count() >= header.cells.filled().count().max(2)) {
                report.warn(file.row(first.number), text);
            } else {
                report.note(file.row(first.number), text);
            }
        }
        if header.is_legacy {
            warn_of_legacy_text(report, file.row(header.number));
        }
        let unheaded = (0..header.cells.len()).filter(|&index| header.cells.get(index).is_blank()).collect();
        Ok(Self { file, header, delimiter, buffered: below, fault, rows, unheaded })
    }

    /// The rows that were read in search of the header, and lie below it.
    pub(super) fn first_rows(&self) -> impl Iterator<Item = &Row> {
        self.buffered.iter()
    }

    /// Says that a column is read although it has no heading.
    pub(super) fn claim(&mut self, column: usize) {
        self.unheaded.retain(|&index| index != column);
    }

    /// Fills `row` with the next one that holds data, unless the table has ended.
    pub(super) fn advance(&mut self, row: &mut Row, report: &mut Report) -> Result<bool, Failure> {
        loop {
            let found = match self.buffered.pop_front() {
                Some(buffered) => {
                    *row = buffered;
                    Ok(true)
                }
                None => self.fault.take().map_or_else(|| self.rows.advance(row), Err),
            };
            if !found.map_err(|BadRow { number, cause }| report.fatal(self.file.row(number), cause))? {
                return Ok(false);
            }
            if self.holds_data(row, report) {
                self.check_strays(row, report);
                return Ok(true);
            }
        }
    }

    fn holds_data(&self, row: &Row, report: &mut Report) -> bool {
        let Some(first) = row.cells.filled().next() else { return false };
        // Most rows are settled by their first byte, which matters with a hundred million of them.
        if first.as_bytes()[0].is_ascii_digit() {
            return true;
        }
        let is_rule = |text: &str| text.bytes().all(|byte| b"-=_:+ ".contains(&byte));
        let kind = if row.cells.filled().eq(self.header.cells.filled()) {
            "a repeat of the header"
        } else if row.cells.filled().all(is_rule) {
            "a line of dashes"
        } else if first.starts_with("# ") && row.cells.len() == 1 {
            "a comment"
        } else {
            return true;
        };
        report.warn_once(kind, self.file.row(row.number), format_args!("{kind} is skipped, as is any other"));
        false
    }

    /// Reports values that stand under no heading, and text that was not UTF-8.
    fn check_strays(&mut self, row: &Row, report: &mut Report) {
        let spot = self.file.row(row.number);
        if row.is_legacy {
            warn_of_legacy_text(report, spot);
        }
        let beyond =
            (self.header.cells.len()..row.cells.len()).find(|&index| !row.cells.get(index).is_blank());
        if let Some(index) = beyond.filter(|_| self.delimiter.is_some()) {
            let (value, width) = (Quoted(row.cells.get(index).text()), self.header.cells.len());
            let remedy = "put quotes around any cell that holds the delimiter";
            report.fault(spot, format_args!("{value} stands past the header's {width} columns; {remedy}"));
            return;
        }
        let within = self.unheaded.iter().copied().find(|&index| !row.cells.get(index).is_blank());
        if let Some(index) = within.or(beyond) {
            let (value, label) = (Quoted(row.cells.get(index).text()), format!("column {}", index + 1));
            let text =
                format_args!("{value} is not used, nor is the rest of this column, which has no heading");
            report.warn_once(&label, spot.field(&label), text);
            self.claim(index);
        }
    }
}
