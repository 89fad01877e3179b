//! An Excel 97 to 2003 workbook. Calamine gives the values, once a pass over the records has checked their extent
//! and noted the formats and the hidden rows. The record types are those of [MS-XLS], section 2.3.

use std::io::{Cursor, Read};
use std::ops::Range;

use calamine::{Reader, SheetType, SheetVisible, Xls};
use rustc_hash::{FxHashMap, FxHashSet};

use super::format::{self, Spelt};
use super::sheet::{self, Address, Sheet};
use crate::read::limits::{self, LARGEST_CONTENT, MOST_XLS_CELLS};

const FORMULA: u16 = 0x0006;
const END_OF_SHEET: u16 = 0x000a;
const SHEET: u16 = 0x0085;
const RK_NUMBERS: u16 = 0x00bd;
const STYLE: u16 = 0x00e0;
const DIMENSIONS: u16 = 0x0200;
const ROW: u16 = 0x0208;
const FORMAT: u16 = 0x041e;
/// Rich text, shared text, a number, text, a truth value and a short number.
const OTHER_CELLS: [u16; 6] = [0x00d6, 0x00fd, 0x0203, 0x0204, 0x0205, 0x027e];
const HIDDEN_ROW: u32 = 0x20;

fn damaged(cause: impl std::fmt::Display) -> String {
    sheet::damaged("an xls", cause)
}

pub(super) fn read(bytes: &[u8]) -> Result<Vec<Sheet>, String> {
    let stream = workbook_stream(bytes)?;
    let (mut own, mut styles, mut layouts, mut room) =
        (FxHashMap::default(), Vec::new(), Vec::new(), MOST_XLS_CELLS);
    let mut offsets = FxHashSet::default();
    for (kind, data) in records(&stream) {
        match kind {
            FORMAT => own.extend(format_code(data).map(|code| (word(data, 0), code))),
            STYLE => styles.push(word(data, 2)),
            SHEET if !offsets.insert(long(data, 0)) => return Err(damaged("it lists a sheet twice")),
            SHEET => {
                let layout = Layout::read(stream.get(long(data, 0) as usize..).unwrap_or_default());
                room = room
                    .checked_sub(layout.extent)
                    .ok_or_else(|| limits::too_many("cells in the ranges of its sheets", MOST_XLS_CELLS))?;
                layouts.push(layout);
            }
            _ => {}
        }
    }
    let code = |style: u32| {
        styles.get(style as usize).map_or("", |&id| own.get(&id).map_or(format::built_in(id), String::as_str))
    };
    let mut book: Xls<_> = Xls::new(Cursor::new(bytes)).map_err(damaged)?;
    let (listed, mut sheets) = (book.sheets_metadata().to_vec(), Vec::new());
    for (listed, layout) in
        listed.iter().zip(layouts).filter(|(listed, _)| listed.typ == SheetType::WorkSheet)
    {
        Sheet::append(&mut sheets, &listed.name, listed.visible != SheetVisible::Visible, |sheet| {
            let range = book.worksheet_range(&listed.name).map_err(damaged)?;
            let (top, left) = range.start().unwrap_or_default();
            for (row, column, value) in range.used_cells() {
                let address = (top + row as u32, left + column as u32);
                let (style, is_formula) = layout.cells.get(&address).copied().unwrap_or_default();
                sheet.put(address, &Spelt::of(value, code(style)), is_formula)?;
            }
            let merged = book.merge_cells_by_sheet_name(&listed.name).map_err(damaged)?;
            sheet.merged = merged.iter().map(|region| (region.start, region.end)).collect();
            sheet.hidden_rows = layout.hidden_rows;
            Ok(())
        });
    }
    Ok(sheets)
}

fn workbook_stream(bytes: &[u8]) -> Result<Vec<u8>, String> {
    let mut file = cfb::CompoundFile::open(Cursor::new(bytes)).map_err(damaged)?;
    let name = ["Workbook", "Book"].into_iter().find(|name| file.is_stream(name));
    let name = name.ok_or_else(|| damaged("it has a password, or is another kind of document"))?;
    let mut stream = Vec::new();
    file.open_stream(name)
        .and_then(|part| part.take(LARGEST_CONTENT as u64).read_to_end(&mut stream))
        .map_err(damaged)?;
    Ok(stream)
}

/// Two bytes as a number, or 0 past the end.
fn word(data: &[u8], at: usize) -> u32 {
    data.get(at..at + 2).map_or(0, |pair| u32::from(u16::from_le_bytes([pair[0], pair[1]])))
}

fn long(data: &[u8], at: usize) -> u32 {
    word(data, at) | word(data, at + 2) << 16
}

/// Each record's type and data, up to the end of a sheet or of the workbook's own part.
fn records(mut stream: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    std::iter::from_fn(move || {
        let (kind, (data, rest)) =
            (word(stream, 0) as u16, stream.get(4..)?.split_at_checked(word(stream, 2) as usize)?);
        stream = rest;
        (kind != END_OF_SHEET).then_some((kind, data))
    })
}

/// After the format's number come a length, whether a character has two bytes, and the characters.
fn format_code(data: &[u8]) -> Option<String> {
    let (length, text) = (word(data, 2) as usize, data.get(5..)?);
    Some(match data[4] & 1 {
        0 => text.get(..length)?.iter().map(|&byte| char::from(byte)).collect(),
        _ => String::from_utf16_lossy(&Vec::from_iter(
            (0..length.min(text.len() / 2)).map(|at| word(text, 2 * at) as u16),
        )),
    })
}

#[derive(Default)]
struct Layout {
    /// Each cell's style, and whether it has a formula.
    cells: FxHashMap<Address, (u32, bool)>,
    hidden_rows: Vec<Range<u32>>,
    /// The cells that calamine would set memory aside for.
    extent: usize,
}

impl Layout {
    fn read(stream: &[u8]) -> Self {
        let (mut layout, mut declared, mut count) = (Self::default(), 0_usize, 0);
        for (kind, data) in records(stream) {
            let (row, column) = (word(data, 0), word(data, 2));
            count += 1;
            match kind {
                ROW if word(data, 12) & HIDDEN_ROW != 0 => layout.hidden_rows.push(row..row + 1),
                DIMENSIONS => {
                    let (rows, columns) = if data.len() < 14 {
                        (column, word(data, 6))
                    } else {
                        (long(data, 4), word(data, 10))
                    };
                    declared = declared.saturating_add((rows as usize).saturating_mul(columns as usize));
                }
                // Each number has six bytes, of which the first two are its style.
                RK_NUMBERS => layout.cells.extend(
                    (0..data.len().saturating_sub(6) / 6)
                        .map(|at| ((row, column + at as u32), (word(data, 4 + 6 * at), false))),
                ),
                _ if kind == FORMULA || OTHER_CELLS.contains(&kind) => {
                    layout.cells.insert((row, column), (word(data, 4), kind == FORMULA));
                }
                _ => {}
            }
        }
        let most = |side: fn(&Address) -> u32| {
            layout.cells.keys().map(side).max().map_or(0, |last| last as usize + 1)
        };
        layout.extent = most(|at| at.0).saturating_mul(most(|at| at.1)).max(declared).max(count);
        layout
    }
}
