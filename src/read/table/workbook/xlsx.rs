//! An xlsx workbook. Calamine gives the values, and a second pass the formats and the hidden rows.

use std::io::Cursor;

use calamine::{Data, DataRef, Reader, SheetType, SheetVisible, Xlsx};
use quick_xml::events::BytesStart;
use rustc_hash::FxHashMap;

use super::archive::{Archive, attribute, number};
use super::format::{self, Spelt, UNCALCULATED};
use super::sheet::{self, Address, Sheet};

fn damaged(cause: impl std::fmt::Display) -> String {
    sheet::damaged("an xlsx", cause)
}

pub(super) fn read(bytes: &[u8], archive: &mut Archive<'_>) -> Result<Vec<Sheet>, String> {
    let mut book: Xlsx<_> = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let (outline, codes) = (Outline::read(archive)?, format_codes(archive)?);
    let mut sheets = Vec::new();
    let listed = book.sheets_metadata().to_vec();
    for listed in listed.iter().filter(|listed| listed.typ == SheetType::WorkSheet) {
        Sheet::append(&mut sheets, &listed.name, listed.visible != SheetVisible::Visible, |sheet| {
            let path = outline.paths.get(&listed.name).map_or("", String::as_str);
            let styles = styles_and_hidden_rows(archive, path, &codes, sheet)?;
            let mut reader = book.worksheet_cells_reader(&listed.name).map_err(damaged)?;
            while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(damaged)? {
                let style = styles.binary_search_by_key(&cell.pos, |entry| entry.0).ok();
                let value = match cell.value {
                    DataRef::Empty if cell.formula.is_some() => Spelt::text(UNCALCULATED),
                    value => Spelt::of(&Data::from(value), style.map_or("", |at| &codes[styles[at].1])),
                };
                sheet.put(cell.pos, &value, cell.formula.is_some())?;
            }
            drop(reader);
            if outline.asks_for_calculation {
                sheet.distrust_zero_formulas();
            }
            let merged = book.merge_cells_by_sheet_name(&listed.name).map_err(damaged)?;
            sheet.merged = merged.iter().map(|region| (region.start, region.end)).collect();
            Ok(())
        });
    }
    Ok(sheets)
}

fn is_set(tag: &BytesStart<'_>, name: &str) -> bool {
    attribute(tag, name).is_some_and(|value| value == "1" || value == "true")
}

#[derive(Default)]
struct Outline {
    /// Each sheet's part in the archive, by the sheet's name.
    paths: FxHashMap<String, String>,
    /// Programs that write formulas and cannot work them out ask for this.
    asks_for_calculation: bool,
}

impl Outline {
    fn read(archive: &mut Archive<'_>) -> Result<Self, String> {
        let (mut outline, mut targets) = (Self::default(), FxHashMap::default());
        archive.each_tag("xl/_rels/workbook.xml.rels", |_, tag| {
            if let Some((id, target)) = attribute(tag, "Id").zip(attribute(tag, "Target")) {
                let path = target.strip_prefix('/').map_or_else(|| format!("xl/{target}"), str::to_owned);
                targets.insert(id.into_owned(), path);
            }
        })?;
        archive.each_tag("xl/workbook.xml", |name, tag| match name {
            "sheet" => {
                let path = attribute(tag, "id").and_then(|id| targets.remove(&*id));
                outline.paths.extend(attribute(tag, "name").map(String::from).zip(path));
            }
            "calcPr" => outline.asks_for_calculation = is_set(tag, "fullCalcOnLoad"),
            _ => {}
        })?;
        Ok(outline)
    }
}

/// The code of each style's number format. It is empty for plain numbers.
fn format_codes(archive: &mut Archive<'_>) -> Result<Vec<String>, String> {
    /// As many as a spreadsheet allows.
    const MOST_STYLES: usize = 65_536;
    let (mut own, mut codes, mut is_of_cells) = (FxHashMap::<u32, String>::default(), Vec::new(), false);
    archive.each_tag("xl/styles.xml", |name, tag| match name {
        "numFmt" => {
            let code = attribute(tag, "formatCode").map(|code| code.chars().take(255).collect());
            own.extend(number::<u32>(tag, "numFmtId").zip(code));
        }
        "cellXfs" | "cellStyleXfs" => is_of_cells = name == "cellXfs",
        "xf" if is_of_cells && codes.len() < MOST_STYLES => {
            let id = number(tag, "numFmtId").unwrap_or(0);
            let code = own.get(&id).map_or(format::built_in(id), String::as_str);
            codes.push(if code == "General" { String::new() } else { code.to_owned() });
        }
        _ => {}
    })?;
    Ok(codes)
}

/// Returns the cells that have a number format, in order and with their styles.
fn styles_and_hidden_rows(
    archive: &mut Archive<'_>,
    path: &str,
    codes: &[String],
    sheet: &mut Sheet,
) -> Result<Vec<(Address, usize)>, String> {
    // Both count from 1 here. A row or a cell without an address follows the one before.
    let (mut styles, mut row, mut column, mut style) = (Vec::new(), 0_u32, 0_u32, None);
    archive.each_tag(path, |name, tag| match name {
        "row" => {
            (row, column) = (number(tag, "r").unwrap_or(row.saturating_add(1)), 0);
            if is_set(tag, "hidden") {
                sheet.hidden_rows.push(row.saturating_sub(1)..row);
            }
        }
        "c" => {
            let next =
                |column: u32, letter: u8| column.saturating_mul(26).saturating_add(u32::from(letter & 31));
            let given = attribute(tag, "r")
                .map(|text| text.bytes().take_while(u8::is_ascii_alphabetic).fold(0, next));
            column = given.unwrap_or(column.saturating_add(1));
            style = number::<usize>(tag, "s")
                .filter(|&style| codes.get(style).is_some_and(|code| !code.is_empty()));
        }
        "v" => styles
            .extend(style.take().map(|style| ((row.saturating_sub(1), column.saturating_sub(1)), style))),
        _ => {}
    })?;
    styles.sort_unstable();
    Ok(styles)
}
