//! The sheets of an xlsx workbook.

use std::io::{self, Cursor, Read};
use std::panic::{self, AssertUnwindSafe};

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx, XlsxError};

use super::row::{BadRow, Cell, Cells, Row, Rows};
use super::{Heading, Vocabulary};
use crate::input::limits::{self, LARGEST_CONTENT, MOST_COLUMNS};
use crate::input::report::{Quoted, listing};

type Book<'a> = Xlsx<Cursor<&'a [u8]>>;

/// Stands for a formula that was saved without its result, and is refused as the errors are.
pub(in crate::input) const UNCALCULATED: &str = "#UNCALCULATED";
/// A cell formatted as a date, but with fewer days than this, holds a length of time.
const LONGEST_SPAN_IN_DAYS: f64 = 366.0;

/// The cells of a sheet that are not empty.
#[derive(Default)]
pub(super) struct Sheet {
    pub(super) name: String,
    /// The other sheets that have a heading of the kind sought.
    pub(super) others: Vec<String>,
    cells: Cells,
    /// Row, column and place in `cells`, sorted.
    positions: Vec<(u32, u32, usize)>,
    next: usize,
}

/// Reads the sheet asked for, or else the only one that holds the kind of table sought.
pub(super) fn open(bytes: &[u8], wanted: Option<&str>, vocabulary: &dyn Vocabulary) -> Result<Sheet, String> {
    // The workbook reader panics at some damage, such as a cell's address that overflows.
    let usual_hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| choose_sheet(bytes, wanted, vocabulary)));
    panic::set_hook(usual_hook);
    outcome.unwrap_or_else(|_| Err(damaged(XlsxError::Unexpected("it is damaged"))))
}

fn choose_sheet(bytes: &[u8], wanted: Option<&str>, vocabulary: &dyn Vocabulary) -> Result<Sheet, String> {
    check_unpacked_size(bytes).map_err(|error| format!("cannot read the workbook: {error}"))?;
    let mut book: Book<'_> = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let all: Vec<_> =
        book.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet).collect();
    let is_candidate = |sheet: &&&calamine::Sheet| match wanted {
        Some(name) => sheet.name.to_lowercase() == name.to_lowercase(),
        None => sheet.visible == SheetVisible::Visible,
    };
    let names: Vec<String> = all.iter().filter(is_candidate).map(|sheet| sheet.name.clone()).collect();
    let choices = listing(all.iter().map(|sheet| sheet.name.as_str()));
    let (mut suitable, mut others) = (Vec::new(), Vec::new());
    let mut best: Option<((bool, bool, usize), Sheet)> = None;
    for name in &names {
        let mut sheet = Sheet::read(&mut book, name)?;
        let heading = Heading::find(&mut sheet, vocabulary);
        let suits = vocabulary.suits(&heading.header.cells);
        suitable.extend(suits.then_some(name.as_str()));
        others.extend((heading.score > 0).then(|| name.clone()));
        let is_named = suits && name.trim().eq_ignore_ascii_case(vocabulary.subject());
        let rank = (is_named, suits, heading.merit().0 + usize::from(!sheet.positions.is_empty()));
        if best.as_ref().is_none_or(|(known, _)| rank > *known) {
            best = Some((rank, Sheet { next: 0, ..sheet }));
        }
    }
    match best {
        None => {
            Err(format!("there is no sheet {}; give --sheet one of {choices}", Quoted(wanted.unwrap_or(""))))
        }
        Some(((false, ..), _)) if suitable.len() > 1 => Err(format!(
            "the sheets {} could each hold the {}; {}",
            listing(suitable),
            vocabulary.subject(),
            vocabulary.sheet_remedy()
        )),
        Some((_, sheet)) => {
            Ok(Sheet { others: others.into_iter().filter(|name| *name != sheet.name).collect(), ..sheet })
        }
    }
}

fn damaged(error: XlsxError) -> String {
    format!("cannot read it as an xlsx workbook ({error}); save it again as .xlsx or CSV")
}

/// Unpacks everything once and keeps nothing, since the sizes that an archive declares can be false.
fn check_unpacked_size(bytes: &[u8]) -> io::Result<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes))?;
    let too_large = || io::Error::other(format!("unpacked, {}", limits::too_large()));
    if archive.decompressed_size().is_some_and(|declared| declared > LARGEST_CONTENT as u128) {
        return Err(too_large());
    }
    let mut room = LARGEST_CONTENT as u64;
    for index in 0..archive.len() {
        let (mut part, mut head) = (archive.by_index(index)?, Vec::new());
        let head_length = part.by_ref().take(4096).read_to_end(&mut head)? as u64;
        let length = head_length + io::copy(&mut part.take(room), &mut io::sink())?;
        room = room.checked_sub(length).ok_or_else(too_large)?;
        // The workbook reader sets memory aside for as many strings as a part claims to have.
        let head = String::from_utf8_lossy(&head);
        let claim = head.split_once("uniqueCount").and_then(|(_, rest)| rest.split(['"', '\'']).nth(1));
        if claim.and_then(|count| count.parse::<u64>().ok()).is_some_and(|count| count > length) {
            return Err(io::Error::other("its table of strings is damaged"));
        }
    }
    Ok(())
}

impl Sheet {
    fn read(book: &mut Book<'_>, name: &str) -> Result<Self, String> {
        let mut sheet = Self { name: name.to_owned(), ..Self::default() };
        let mut reader = book.worksheet_cells_reader(name).map_err(damaged)?;
        while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(damaged)? {
            let (text, is_number) = match cell.value {
                DataRef::Empty if cell.formula.is_some() => (UNCALCULATED.to_owned(), false),
                value => spell(value),
            };
            if !text.is_empty() {
                sheet.positions.push((cell.pos.0, cell.pos.1, sheet.cells.len()));
                sheet.cells.push(Cell { raw: &text, is_number });
                sheet.check_size(cell.pos.1)?;
            }
        }
        drop(reader);
        sheet.positions.sort_unstable();
        sheet.fill_merged(book)?;
        Ok(sheet)
    }

    fn check_size(&self, column: u32) -> Result<(), String> {
        if column as usize >= MOST_COLUMNS {
            Err(limits::too_many("columns", MOST_COLUMNS))
        } else if self.cells.bytes() + size_of_val(self.positions.as_slice()) > LARGEST_CONTENT {
            Err(limits::too_large())
        } else {
            Ok(())
        }
    }

    /// A cell that is merged downwards holds for each row that has anything else in it.
    fn fill_merged(&mut self, book: &mut Book<'_>) -> Result<(), String> {
        let given = self.positions.len();
        for region in book.merge_cells_by_sheet_name(&self.name).map_err(damaged)? {
            let first_from =
                |sheet: &Self, place| sheet.positions[..given].partition_point(|at| (at.0, at.1) < place);
            let corner = self.positions[..given].get(first_from(self, region.start)).copied();
            let Some((mut row, column, cell)) = corner.filter(|at| (at.0, at.1) == region.start) else {
                continue;
            };
            while let Some(&(below, ..)) = self.positions[..given].get(first_from(self, (row, u32::MAX)))
                && below <= region.end.0
            {
                row = below;
                self.positions.push((row, column, cell));
                self.check_size(column)?;
            }
        }
        self.positions.sort_unstable();
        self.positions.dedup_by_key(|at| (at.0, at.1));
        Ok(())
    }
}

/// A cell as text that the other readers know, and whether it is a number.
fn spell(value: DataRef<'_>) -> (String, bool) {
    let text = match value {
        DataRef::Int(number) => return (number.to_string(), true),
        DataRef::Float(number) => return (spell_number(number), true),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text,
        DataRef::SharedString(text) => text.to_owned(),
        DataRef::Bool(truth) => truth.to_string().to_uppercase(),
        DataRef::DateTime(serial) => spell_serial(&serial),
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    };
    (text, false)
}

/// A spreadsheet shows 15 digits. Any more are the noise of its arithmetic, unless all are whole.
fn spell_number(number: f64) -> String {
    let shown = format!("{number:.14e}").parse().unwrap_or(number);
    if number.fract() == 0.0 { number } else { shown }.to_string()
}

fn spell_serial(serial: &ExcelDateTime) -> String {
    let days = serial.as_f64();
    if serial.is_datetime() && days >= LONGEST_SPAN_IN_DAYS {
        let (year, month, day, hour, minute, second, millisecond) = serial.to_ymd_hms_milli();
        return format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}.{millisecond:03}")
            .trim_end_matches(".000")
            .trim_end_matches(" 00:00:00")
            .to_owned();
    }
    let milliseconds = (days.abs() * 86_400_000.0).round() as u64;
    let (sign, minutes) = (if days < 0.0 { "-" } else { "" }, milliseconds / 60_000);
    let (seconds, fraction) = (milliseconds / 1000 % 60, milliseconds % 1000);
    format!("{sign}{}:{:02}:{seconds:02}.{fraction:03}", minutes / 60, minutes % 60)
        .trim_end_matches(".000")
        .to_owned()
}

impl Rows for Sheet {
    fn advance(&mut self, row: &mut Row) -> Result<bool, BadRow> {
        let Some(&(index, ..)) = self.positions.get(self.next) else { return Ok(false) };
        row.number = u64::from(index) + 1;
        row.cells.clear();
        for &(_, column, cell) in self.positions[self.next..].iter().take_while(|at| at.0 == index) {
            (row.cells.len()..column as usize).for_each(|_| row.cells.push(Cell::default()));
            row.cells.push(self.cells.get(cell));
            if row.cells.bytes() > LARGEST_CONTENT {
                return Err(BadRow { number: row.number, cause: limits::too_large() });
            }
            self.next += 1;
        }
        Ok(true)
    }
}
