//! A workbook's values as text, and what their number formats add: leading zeros, a unit, a per cent sign.

use calamine::{Data, ExcelDateTime};

/// Stands for a formula that was saved without its result, and is refused as the errors are.
pub(in crate::read) const UNCALCULATED: &str = "#UNCALCULATED";
/// What a cell shows that has the format of a date, and 0 or little more as its value.
pub(in crate::read) const NO_DATE: &str = "1900-01-00";
/// A cell formatted as a date, but with fewer days than this, holds a length of time.
pub(super) const LONGEST_SPAN_IN_DAYS: f64 = 366.0;

/// The parts of a [`Cell`](crate::read::table::Cell).
#[derive(Default)]
pub(super) struct Spelt {
    pub(super) raw: String,
    pub(super) is_number: bool,
    pub(super) shown: String,
}

impl Spelt {
    pub(super) fn text(raw: impl Into<String>) -> Self {
        Self { raw: raw.into(), ..Self::default() }
    }

    /// A spreadsheet shows 15 digits. Any more are the noise of its arithmetic, unless all are whole.
    pub(super) fn number(number: f64) -> Self {
        let rounded = format!("{number:.14e}").parse().unwrap_or(number);
        Self {
            is_number: true,
            ..Self::text(if number.fract() == 0.0 { number } else { rounded }.to_string())
        }
    }

    pub(super) fn span(days: f64, is_shown_as_date: bool) -> Self {
        let milliseconds = (days.abs() * 86_400_000.0).round() as u64;
        let (sign, minutes) = (if days < 0.0 { "-" } else { "" }, milliseconds / 60_000);
        let (seconds, fraction) = (milliseconds / 1000 % 60, milliseconds % 1000);
        let text = format!("{sign}{}:{:02}:{seconds:02}.{fraction:03}", minutes / 60, minutes % 60);
        let shown = if is_shown_as_date { NO_DATE } else { "" };
        Self { shown: shown.to_owned(), ..Self::text(text.trim_end_matches(".000")) }
    }

    /// From text such as `2026-03-02 00:00:00`. Midnight stays only as what the cell shows.
    pub(super) fn moment(text: &str, shows_time: bool) -> Self {
        let text = text.trim_end_matches(".000");
        match text.strip_suffix(" 00:00:00") {
            Some(day) if shows_time => Self { shown: format!("{day} 00:00"), ..Self::text(day) },
            day => Self::text(day.unwrap_or(text)),
        }
    }

    /// A value of xlsx or xls, under its format's code.
    pub(super) fn of(value: &Data, code: &str) -> Self {
        let number =
            |number: f64| Self { shown: shown(number, code).unwrap_or_default(), ..Self::number(number) };
        match value {
            Data::Int(whole) => number(*whole as f64),
            Data::Float(float) => number(*float),
            Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => Self::text(text),
            Data::Bool(truth) => Self::text(truth.to_string().to_uppercase()),
            Data::DateTime(serial) => Self::serial(serial, code),
            Data::Error(error) => Self::text(error.to_string()),
            Data::Empty => Self::default(),
        }
    }

    fn serial(serial: &ExcelDateTime, code: &str) -> Self {
        let pieces = pieces(code);
        let has = |letter: char| {
            pieces.iter().any(|piece| matches!(piece, Piece::Code(c) if c.eq_ignore_ascii_case(&letter)))
        };
        if !serial.is_datetime() || serial.as_f64() < LONGEST_SPAN_IN_DAYS {
            return Self::span(serial.as_f64(), has('y') || (has('d') && has('m') && !has('h')));
        }
        let (year, month, day, hour, minute, second, milli) = serial.to_ymd_hms_milli();
        Self::moment(
            &format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}.{milli:03}"),
            has('h'),
        )
    }

    pub(super) fn is_zero(&self) -> bool {
        (self.is_number && self.raw == "0") || self.raw == "0:00:00"
    }
}

/// The codes of those built-in formats that say more than a number.
pub(super) fn built_in(id: u32) -> &'static str {
    match id {
        9 | 10 => "0%",
        14..=17 => "yyyy-mm-dd",
        22 => "yyyy-mm-dd hh:mm",
        _ => "",
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Piece {
    Literal(char),
    Code(char),
}

/// The first section of a format, without colours, conditions and padding.
fn pieces(code: &str) -> Vec<Piece> {
    // A spreadsheet allows no longer code.
    let code: String = code.chars().take(255).collect();
    let code = code.replace("General", "#").replace("GENERAL", "#");
    let (mut characters, mut pieces) = (code.chars(), Vec::new());
    while let Some(character) = characters.next().filter(|&c| c != ';') {
        match character {
            '"' => pieces.extend(characters.by_ref().take_while(|&c| c != '"').map(Piece::Literal)),
            '\\' => pieces.extend(characters.next().map(Piece::Literal)),
            '[' => _ = characters.find(|&c| c == ']'),
            '_' | '*' => _ = characters.next(),
            _ => pieces.push(Piece::Code(character)),
        }
    }
    pieces
}

/// The number with all its digits and what the format puts around them, if that is anything.
fn shown(number: f64, code: &str) -> Option<String> {
    if code.is_empty() {
        return None;
    }
    let pieces = pieces(code);
    let is_digit = |piece: &Piece| matches!(piece, Piece::Code('0' | '#' | '?'));
    let (first, last) = (pieces.iter().position(is_digit)?, pieces.iter().rposition(is_digit)?);
    let (digits, suffix) = (&pieces[first..=last], &pieces[last + 1..]);
    // Fractions, exponents and a comma that divides by a thousand show another number than the cell's.
    if digits.iter().any(|piece| matches!(piece, Piece::Code('/' | 'E' | 'e')))
        || suffix.first() == Some(&Piece::Code(','))
    {
        return None;
    }
    let letter = |&(Piece::Literal(c) | Piece::Code(c)): &Piece| c;
    let plain = Spelt::number(if pieces.contains(&Piece::Code('%')) { number * 100.0 } else { number }).raw;
    let is_pattern = plain.bytes().all(|byte| byte.is_ascii_digit())
        && !digits.iter().any(|piece| matches!(piece, Piece::Code('.' | ',')));
    let mut middle = plain.clone();
    if is_pattern {
        let mut filled: Vec<char> = Vec::new();
        for piece in digits.iter().rev() {
            match is_digit(piece) {
                true => filled.extend(middle.pop().or((*piece == Piece::Code('0')).then_some('0'))),
                false => filled.push(letter(piece)),
            }
        }
        middle.extend(filled.into_iter().rev());
    }
    let text: String =
        pieces[..first].iter().map(letter).chain(middle.chars()).chain(suffix.iter().map(letter)).collect();
    (text.trim() != plain).then(|| text.trim().to_owned())
}

#[cfg(test)]
mod tests {
    use super::shown;

    #[test]
    fn formats_add_zeros_and_words_and_never_round() {
        for (number, code, expected) in [
            (123.0, "000000", Some("000123")),
            (1234567.0, "0000", None),
            (45.0, "\"WO-\"0000", Some("WO-0045")),
            (12345.0, "000\\-000", Some("012-345")),
            (2.55, "0.0 \"h\"", Some("2.55 h")),
            (1200.0, "#,##0\\ \"kg\";[Red]-0", Some("1200 kg")),
            (3.0, "General\" min\"", Some("3 min")),
            (0.07, "0%", Some("7%")),
            (2400.0, "0.0,\"t\"", None),
            (1.5, "# ?/?", None),
            (5.0, "_(* #,##0.00_)", None),
            (5.0, "@", None),
        ] {
            assert_eq!(shown(number, code).as_deref(), expected, "{code}");
        }
    }
}
