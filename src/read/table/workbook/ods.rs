//! An OpenDocument workbook.
//!
//! Calamine would build the whole rectangle of a sheet, which a few bytes can make enormous, and it gives neither
//! hidden rows nor what a cell shows. So the XML is read here.

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime};
use quick_xml::events::{BytesStart, Event};
use rustc_hash::FxHashSet;

use super::archive::{Archive, Xml, attribute, local, number};
use super::format::{LONGEST_SPAN_IN_DAYS, Spelt};
use super::sheet::{self, Sheet};
use crate::read::limits::{self, LONGEST_ROW, MOST_COLUMNS, MOST_RECORDS};

const SECONDS_A_DAY: f64 = 86_400.0;
/// Equal neighbours are written once, with their number. Only longer runs than this count towards the limit.
const FREE_REPEATS: usize = 16;
/// The date whose number is 0.
const EPOCH: Date = jiff::civil::date(1899, 12, 30);

fn damaged(cause: &str) -> String {
    sheet::damaged("an ods", cause)
}

pub(super) fn read(archive: &mut Archive<'_>) -> Result<Vec<Sheet>, String> {
    let mut xml =
        archive.xml("content.xml").ok_or_else(|| damaged("it has no content, or has a password"))?;
    let (mut sheets, mut hidden_styles, mut style, mut is_spreadsheet) =
        (Vec::new(), FxHashSet::default(), None, false);
    let mut room = MOST_RECORDS;
    while let Some(event) = xml.next()? {
        let Event::Start(tag) = event else { continue };
        let text = |name| attribute(&tag, name).map(String::from);
        match local(tag.name().0) {
            "spreadsheet" => is_spreadsheet = true,
            "style" => style = text("name"),
            "table-properties" if text("display").is_some_and(|shown| shown == "false") => {
                hidden_styles.extend(style.take())
            }
            "table" if is_spreadsheet => {
                let is_hidden = text("style-name").is_some_and(|style| hidden_styles.contains(&style));
                let name = text("name").unwrap_or_default();
                Sheet::append(&mut sheets, &name, is_hidden, |sheet| read_table(&mut xml, sheet, &mut room));
            }
            _ => {}
        }
    }
    if is_spreadsheet { Ok(sheets) } else { Err(damaged("it is no spreadsheet")) }
}

fn read_table(xml: &mut Xml<'_>, sheet: &mut Sheet, room: &mut usize) -> Result<(), String> {
    let (mut rows, mut column) = (0..0_u32, 0_u32);
    loop {
        let tag = match xml.next()?.ok_or_else(|| damaged("it is cut short"))? {
            Event::Start(tag) => tag.into_owned(),
            Event::End(tag) if local(tag.name().0) == "table" => return Ok(()),
            _ => continue,
        };
        let count = |name| number::<u32>(&tag, name).unwrap_or(1).max(1);
        match local(tag.name().0) {
            "table-row" => {
                (rows, column) = (rows.end..rows.end.saturating_add(count("number-rows-repeated")), 0);
                if attribute(&tag, "visibility").is_some_and(|state| state != "visible") {
                    sheet.hidden_rows.push(rows.clone());
                }
            }
            name @ ("table-cell" | "covered-table-cell") => {
                let columns = column..column.saturating_add(count("number-columns-repeated"));
                let value = value(&tag, read_text(xml)?);
                column = columns.end;
                if value.raw.is_empty() || name != "table-cell" {
                    continue;
                }
                let repeats = rows.len().saturating_mul(columns.len());
                *room = room.saturating_sub(repeats.saturating_sub(FREE_REPEATS));
                if *room == 0 {
                    return Err(limits::too_many("repeats of filled cells", MOST_RECORDS));
                } else if columns.end as usize > MOST_COLUMNS {
                    return Err(limits::too_many("columns", MOST_COLUMNS));
                }
                let last = |first: u32, name| first.saturating_add(count(name) - 1);
                let (first, last) = (
                    (rows.start, columns.start),
                    (last(rows.start, "number-rows-spanned"), last(columns.start, "number-columns-spanned")),
                );
                sheet.merged.extend((first != last).then_some((first, last)));
                let is_formula = attribute(&tag, "formula").is_some();
                for row in rows.clone() {
                    columns.clone().try_for_each(|column| sheet.put((row, column), &value, is_formula))?;
                }
            }
            _ => {}
        }
    }
}

/// Reads to the end of a cell, and returns its paragraphs. Those of a comment or a drawing lie deeper.
fn read_text(xml: &mut Xml<'_>) -> Result<String, String> {
    let (mut text, mut depth, mut is_in_paragraph, mut paragraphs) = (String::new(), 0_usize, false, 0);
    while text.len() <= LONGEST_ROW {
        match xml.next()?.ok_or_else(|| damaged("it is cut short"))? {
            Event::End(_) if depth == 0 => return Ok(text),
            Event::End(_) => {
                depth -= 1;
                is_in_paragraph &= depth > 0;
            }
            Event::Start(tag) => {
                depth += 1;
                match local(tag.name().0) {
                    "p" if depth == 1 => {
                        text.extend((paragraphs > 0).then_some('\n'));
                        (is_in_paragraph, paragraphs) = (true, 1);
                    }
                    "s" if is_in_paragraph => {
                        text += &" ".repeat(number(&tag, "c").unwrap_or(1).min(LONGEST_ROW))
                    }
                    "tab" if is_in_paragraph => text.push('\t'),
                    "line-break" if is_in_paragraph => text.push('\n'),
                    _ => {}
                }
            }
            Event::Text(part) if is_in_paragraph => text += &part.xml10_content(),
            Event::GeneralRef(name) if is_in_paragraph => {
                let entity = format!("&{};", name.xml10_content());
                text +=
                    &quick_xml::escape::unescape(&entity).map_err(|_| damaged("it has an unknown entity"))?;
            }
            _ => {}
        }
    }
    Err(limits::too_many("bytes in a cell", LONGEST_ROW))
}

fn value(tag: &BytesStart<'_>, shown: String) -> Spelt {
    let typed = match attribute(tag, "value-type").as_deref() {
        // A formula at fault has the type and the value of a number.
        _ if shown.starts_with('#') || shown.starts_with("Err:") => None,
        Some("float" | "percentage" | "currency") => number(tag, "value").map(|value| {
            let is_padded = shown.starts_with('0') && shown[1..].starts_with(|c: char| c.is_ascii_digit());
            let has_words = shown.contains(|c: char| c == '%' || (c.is_alphabetic() && c != 'E'));
            Spelt {
                shown: if is_padded || has_words { shown.clone() } else { String::new() },
                ..Spelt::number(value)
            }
        }),
        Some("date") => number::<DateTime>(tag, "date-value").map(|moment| {
            match moment.duration_since(EPOCH.into()).as_secs_f64() / SECONDS_A_DAY {
                days if days < LONGEST_SPAN_IN_DAYS => Spelt::span(days, true),
                _ => Spelt::moment(&moment.strftime("%F %T%.3f").to_string(), shown.contains(':')),
            }
        }),
        Some("time") => number::<SignedDuration>(tag, "time-value")
            .map(|span| Spelt::span(span.as_secs_f64() / SECONDS_A_DAY, false)),
        Some("boolean") => attribute(tag, "boolean-value").map(|truth| Spelt::text(truth.to_uppercase())),
        _ => None,
    };
    typed.unwrap_or_else(|| Spelt::text(shown))
}
