//! A table whose header has been found, and which hands out the rows below it.

use std::collections::VecDeque;

use super::delimited;
use super::heading::{Heading, Vocabulary};
use super::row::{BadRow, Cell, Row, Rows};
use super::workbook::{Book, Sheet};
use crate::failure::Failure;
use crate::read::report::{self, FileId, Quoted, Report, listing};
use crate::read::source::{Content, Opened, warn_of_legacy_text};

pub(in crate::read) struct Table {
    pub(in crate::read) file: FileId,
    pub(in crate::read) header: Row,
    /// A workbook has none.
    pub(in crate::read) delimiter: Option<u8>,
    buffered: VecDeque<Row>,
    /// Comes up after the buffered rows.
    fault: Option<BadRow>,
    pub(super) rows: Box<dyn Rows>,
    /// The columns whose heading is blank, until a value turns up in them.
    unheaded: Vec<usize>,
    pub(in crate::read) skips_hidden: bool,
    hidden_rows: Vec<u64>,
}

impl Table {
    pub(in crate::read) fn open(
        Opened { name, content }: Opened,
        sheet: Option<&str>,
        vocabulary: &dyn Vocabulary,
        report: &mut Report,
    ) -> Result<Self, Failure> {
        match content {
            Content::Delimited { sample, rest } => {
                let (rows, delimiter) = delimited::open(sample, rest, vocabulary);
                Self::of_rows(report.add_file(name, "row"), rows, Some(delimiter), vocabulary, report)
            }
            Content::Workbook(bytes) => {
                let book = Book::read(&bytes).map_err(|cause| Failure::in_file(&name, cause))?;
                Self::of_book(&name, book, sheet, vocabulary, report)
            }
            Content::Frame(mut sheet) => {
                let file = report.add_file(name, "row");
                match sheet.take_fault() {
                    Some(cause) => Err(report.fatal(file.whole(), cause)),
                    None => Self::of_rows(file, sheet, None, vocabulary, report),
                }
            }
            Content::Json(_) => Err(Failure::in_file(name, "this must be a table: CSV, TSV or a workbook")),
        }
    }

    pub(in crate::read) fn of_book(
        name: &str,
        book: Book,
        wanted: Option<&str>,
        vocabulary: &dyn Vocabulary,
        report: &mut Report,
    ) -> Result<Self, Failure> {
        let (sheet, others) =
            book.choose(wanted, vocabulary).map_err(|cause| Failure::in_file(name, cause))?;
        let table = Self::of_sheet(name, sheet, vocabulary, report)?;
        if !others.is_empty() {
            let (subject, others) = (vocabulary.subject(), listing(others.iter().map(String::as_str)));
            let remedy = vocabulary.sheet_remedy();
            report.note(
                table.file.whole(),
                format_args!("the {subject} are read here, not from {others}; else {remedy}"),
            );
        }
        Ok(table)
    }

    pub(in crate::read) fn of_sheet(
        name: &str,
        mut sheet: Sheet,
        vocabulary: &dyn Vocabulary,
        report: &mut Report,
    ) -> Result<Self, Failure> {
        let file = report.add_file(format!("{name}, sheet {}", Quoted(&sheet.name)), "row");
        if let Some(cause) = sheet.take_fault() {
            return Err(report.fatal(file.whole(), cause));
        } else if sheet.has_only_zero_formulas {
            let text = "every formula here gives 0; if they were never calculated, recalculate the workbook and save it";
            report.warn(file.whole(), text);
        }
        Self::of_rows(file, Box::new(sheet), None, vocabulary, report)
    }

    fn of_rows(
        file: FileId,
        mut rows: Box<dyn Rows>,
        delimiter: Option<u8>,
        vocabulary: &dyn Vocabulary,
        report: &mut Report,
    ) -> Result<Self, Failure> {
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
        Ok(Self {
            file,
            header,
            delimiter,
            buffered: below,
            fault,
            rows,
            unheaded,
            skips_hidden: false,
            hidden_rows: Vec::new(),
        })
    }

    /// The rows that were read in search of the header, and lie below it.
    pub(in crate::read) fn first_rows(&self) -> impl Iterator<Item = &Row> {
        self.buffered.iter()
    }

    /// The cells of a column that are not blank, in the first rows of data.
    pub(in crate::read) fn sample(&self, column: usize) -> impl Iterator<Item = Cell<'_>> {
        let heading = self.header.cells.get(column).text();
        let cells = self.buffered.iter().map(move |row| row.cells.get(column));
        cells.filter(move |cell| {
            cell.text() != heading && cell.text().contains(|c: char| !"-=_+ ".contains(c))
        })
    }

    /// Says that a column is read although it has no heading.
    pub(in crate::read) fn claim(&mut self, column: usize) {
        self.unheaded.retain(|&index| index != column);
    }

    /// Fills `row` with the next one that holds data, unless the table has ended.
    pub(in crate::read) fn advance(&mut self, row: &mut Row, report: &mut Report) -> Result<bool, Failure> {
        loop {
            let found = match self.buffered.pop_front() {
                Some(buffered) => {
                    *row = buffered;
                    Ok(true)
                }
                None => self.fault.take().map_or_else(|| self.rows.advance(row), Err),
            };
            if !found.map_err(|BadRow { number, cause }| report.fatal(self.file.row(number), cause))? {
                self.warn_of_hidden_rows(report);
                return Ok(false);
            }
            if self.holds_data(row, report) {
                if row.is_hidden {
                    self.hidden_rows.push(row.number);
                    if self.skips_hidden {
                        continue;
                    }
                }
                self.check_strays(row, report);
                return Ok(true);
            }
        }
    }

    fn warn_of_hidden_rows(&self, report: &mut Report) {
        let Some(&first) = self.hidden_rows.first() else { return };
        let others = report::and_more(self.hidden_rows.len() as u64 - 1);
        let outcome = match self.skips_hidden {
            true => "and is skipped",
            false => "but counts; --skip-hidden leaves out such rows of the jobs",
        };
        report.warn(self.file.row(first), format_args!("this row is hidden{others}, {outcome}"));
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
