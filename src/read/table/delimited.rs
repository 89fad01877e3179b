//! CSV and TSV, read as a stream.

use std::io::{BufRead, BufReader, Cursor, Read};

use csv_core::{ReadRecordResult, ReaderBuilder};

use super::heading::{Heading, Vocabulary};
use super::row::{BadRow, Cell, Row, Rows};
use crate::read::limits::{self, LONGEST_ROW, MOST_COLUMNS};
use crate::read::source::legacy_text;

/// On equal evidence, the last is taken. A lone column may hold either decimal mark, as with tabs.
const DELIMITERS: [u8; 4] = [b'|', b',', b';', b'\t'];
const UNCLOSED_QUOTE: &str = "a quote opens here that does not close; a quote within a cell is written \"\"";

struct Delimited<R> {
    input: BufReader<R>,
    parser: csv_core::Reader,
    delimiter: u8,
    bytes: Vec<u8>,
    ends: Vec<usize>,
    rows_begun: u64,
    /// Whether the last byte was a carriage return, whose line feed begins no row.
    after_return: bool,
}

/// Finds the delimiter, from a `sep=` line or else as the one that gives the best header.
pub(super) fn open(
    mut sample: Vec<u8>,
    rest: Box<dyn Read>,
    vocabulary: &dyn Vocabulary,
) -> (Box<dyn Rows>, u8) {
    let delimiter = take_declaration(&mut sample).unwrap_or_else(|| {
        let merit =
            |&delimiter: &u8| Heading::find(&mut Delimited::new(&sample[..], delimiter), vocabulary).merit();
        DELIMITERS.into_iter().max_by_key(merit).unwrap_or(b',')
    });
    (Box::new(Delimited::new(Cursor::new(sample).chain(rest), delimiter)), delimiter)
}

/// Empties a first line such as `sep=;`, and returns what it declares.
fn take_declaration(sample: &mut Vec<u8>) -> Option<u8> {
    let line = sample.split(|byte| b"\r\n".contains(byte)).next()?;
    let (word, rest) = line.strip_prefix(b"\"").unwrap_or(line).split_at_checked("sep=".len())?;
    let delimiter = *rest.first().filter(|byte| word.eq_ignore_ascii_case(b"sep=") && byte.is_ascii())?;
    sample.drain(..line.len());
    Some(delimiter)
}

impl<R: Read> Delimited<R> {
    fn new(input: R, delimiter: u8) -> Self {
        Self {
            input: BufReader::with_capacity(1 << 16, input),
            parser: ReaderBuilder::new().delimiter(delimiter).build(),
            delimiter,
            bytes: vec![0; 1024],
            ends: vec![0; MOST_COLUMNS],
            rows_begun: 0,
            after_return: false,
        }
    }

    /// Passes over empty lines, which the parser would not count. Returns whether a row follows.
    fn skip_empty_lines(&mut self) -> Result<bool, String> {
        loop {
            let Some(&byte) = self.input.fill_buf().map_err(unreadable)?.first() else { return Ok(false) };
            match byte {
                b'\n' if self.after_return => {}
                b'\n' | b'\r' => self.rows_begun += 1,
                _ => return Ok(true),
            }
            self.after_return = byte == b'\r';
            self.input.consume(1);
        }
    }

    /// Fills `bytes`, `ends` and `line`, and returns the number of cells and of quotes in the row.
    fn split(&mut self, line: &mut Vec<u8>) -> Result<(usize, usize), String> {
        let (mut length, mut cells, mut quotes) = (0, 0, 0);
        line.clear();
        loop {
            let buffered = self.input.fill_buf().map_err(unreadable)?;
            let has_ended = buffered.is_empty();
            // A line end closes the last row, unless a quote is still open.
            let input = if has_ended { b"\n" } else { buffered };
            let (result, read, written, ended) =
                self.parser.read_record(input, &mut self.bytes[length..], &mut self.ends[cells..]);
            (length, cells) = (length + written, cells + ended);
            quotes += input[..read].iter().filter(|&&byte| byte == b'"').count();
            line.extend_from_slice(&input[..read]);
            self.after_return = input[..read].ends_with(b"\r");
            self.input.consume(if has_ended { 0 } else { read });
            match result {
                ReadRecordResult::Record | ReadRecordResult::End => return Ok((cells, quotes)),
                ReadRecordResult::InputEmpty if has_ended => return Err(UNCLOSED_QUOTE.to_owned()),
                ReadRecordResult::InputEmpty => {}
                ReadRecordResult::OutputEndsFull => return Err(limits::too_many("columns", MOST_COLUMNS)),
                ReadRecordResult::OutputFull if length < LONGEST_ROW => {
                    self.bytes.resize((2 * length).min(LONGEST_ROW), 0);
                }
                ReadRecordResult::OutputFull if quotes % 2 == 1 => return Err(UNCLOSED_QUOTE.to_owned()),
                ReadRecordResult::OutputFull => {
                    return Err(limits::too_many("bytes in this row", LONGEST_ROW));
                }
            }
        }
    }

    fn fill(&mut self, row: &mut Row) -> Result<(), String> {
        let (cells, quotes) = self.split(&mut row.line)?;
        row.line.pop();
        row.cells.clear();
        row.is_legacy = false;
        let mut start = 0;
        for &end in &self.ends[..cells] {
            let bytes = &self.bytes[start..end];
            if bytes.contains(&0) {
                return Err("it holds binary data; save the table as CSV or .xlsx".to_owned());
            }
            if quotes > 0 && bytes.iter().any(|byte| b"\r\n".contains(byte)) && self.hides_rows(bytes, quotes)
            {
                return Err(UNCLOSED_QUOTE.to_owned());
            }
            match std::str::from_utf8(bytes) {
                Ok(text) => row.cells.push(Cell::of_text(text)),
                Err(_) => {
                    row.cells.push(Cell::of_text(&legacy_text(bytes)));
                    row.is_legacy = true;
                }
            }
            start = end;
        }
        Ok(())
    }

    /// Whether a cell of several lines comes from a stray quote, which a later row's quote closed.
    fn hides_rows(&self, cell: &[u8], quotes_in_row: usize) -> bool {
        quotes_in_row % 2 == 1 && cell.contains(&self.delimiter)
    }
}

fn unreadable(error: std::io::Error) -> String {
    format!("cannot read: {error}")
}

impl<R: Read> Rows for Delimited<R> {
    fn advance(&mut self, row: &mut Row) -> Result<bool, BadRow> {
        let follows = self.skip_empty_lines();
        self.rows_begun += 1;
        row.number = self.rows_begun;
        match follows {
            Ok(true) => self.fill(row).map(|()| true),
            other => other,
        }
        .map_err(|cause| BadRow { number: row.number, cause })
    }

    fn skip_lines(&mut self, is_known: &mut dyn FnMut(&[u8]) -> bool) -> u64 {
        let (buffered, mut taken, mut count) = (self.input.buffer(), 0, 0);
        loop {
            let start = taken + usize::from(self.after_return && buffered.get(taken) == Some(&b'\n'));
            let rest = &buffered[start..];
            match rest.iter().position(|&byte| byte == b'\n' || byte == b'\r') {
                Some(length) if is_known(&rest[..length]) => {
                    (taken, count) = (start + length + 1, count + 1);
                    self.after_return = rest[length] == b'\r';
                }
                _ => break,
            }
        }
        self.input.consume(taken);
        self.rows_begun += count;
        count
    }
}
