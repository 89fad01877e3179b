//! JSON with exact numbers, laid out with one record a line.

use std::fmt::Display;
use std::io::{self, Write};

use serde::{Serialize, Serializer};
use serde_json::ser::Formatter;
use serde_json::value::RawValue;

use crate::text::is_unprintable;

/// Between items on one line.
const SEPARATOR: &[u8] = b", ";

/// A decimal that is written digit for digit.
pub(crate) struct Exact<T>(pub(crate) T);

impl<T: Display> Serialize for Exact<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let text = self.0.to_string();
        // Only JSON takes raw digits, so they are kept for numbers that a float would change or give an exponent.
        let is_plain = |float: f64| text.len() <= f64::DIGITS as usize && float.abs() >= 1e-4;
        match (text.parse(), text.parse()) {
            (Ok(whole), _) => serializer.serialize_i64(whole),
            (_, Ok(float)) if is_plain(float) => serializer.serialize_f64(float),
            _ => RawValue::from_string(text).map_err(serde::ser::Error::custom)?.serialize(serializer),
        }
    }
}

/// A list that is made while it is written, and so takes no memory.
pub(crate) struct Streamed<I>(pub(crate) I);

impl<I: Iterator<Item: Serialize> + Clone> Serialize for Streamed<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.clone())
    }
}

/// So many equal items of a list that stands on one line. They go out in one piece, as there may be millions.
pub(crate) struct Repeated<'a>(&'a str, usize);

impl<'a> Repeated<'a> {
    const PIECE_BYTES: usize = 1 << 16;

    pub(crate) fn pieces(text: &'a str, copies: u64) -> impl Iterator<Item = Self> + Clone {
        let most = Self::PIECE_BYTES.div_ceil(text.len() + 1);
        (0..copies).step_by(most).map(move |done| Self(text, (copies - done).min(most as u64) as usize))
    }
}

impl Serialize for Repeated<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let &Self(text, copies @ 2..) = self else { return serializer.serialize_str(self.0) };
        let mut item = SEPARATOR.to_vec();
        text.serialize(&mut serde_json::Serializer::with_formatter(&mut item, Layout::default()))
            .map_err(serde::ser::Error::custom)?;
        serializer.serialize_bytes(&item.repeat(copies)[SEPARATOR.len()..])
    }
}

/// Writes a document and ends the line.
pub(crate) fn write(out: &mut dyn Write, document: &impl Serialize) -> io::Result<()> {
    document.serialize(&mut serde_json::Serializer::with_formatter(&mut *out, Layout::default()))?;
    writeln!(out)
}

/// Breaks lines in the two outer levels, and nowhere deeper.
#[derive(Default)]
struct Layout {
    depth: usize,
    has_items: bool,
}

impl Layout {
    const BROKEN_LEVELS: usize = 2;

    fn open<W: Write + ?Sized>(&mut self, out: &mut W, bracket: &[u8]) -> io::Result<()> {
        (self.depth, self.has_items) = (self.depth + 1, false);
        out.write_all(bracket)
    }

    fn item<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.has_items = true;
        if self.depth <= Self::BROKEN_LEVELS {
            write!(out, "{}\n{}", if first { "" } else { "," }, "  ".repeat(self.depth))
        } else {
            out.write_all(if first { b"" } else { SEPARATOR })
        }
    }

    fn close<W: Write + ?Sized>(&mut self, out: &mut W, bracket: &[u8]) -> io::Result<()> {
        self.depth -= 1;
        if self.has_items && self.depth < Self::BROKEN_LEVELS {
            write!(out, "\n{}", "  ".repeat(self.depth))?;
        }
        self.has_items = true;
        out.write_all(bracket)
    }
}

impl Formatter for Layout {
    /// JSON allows some control characters as they are, but a terminal would act on them.
    fn write_string_fragment<W: Write + ?Sized>(&mut self, out: &mut W, mut text: &str) -> io::Result<()> {
        while let Some((at, character)) = text.char_indices().find(|&(_, c)| is_unprintable(c)) {
            write!(out, "{}\\u{:04x}", &text[..at], u32::from(character))?;
            text = &text[at + character.len_utf8()..];
        }
        out.write_all(text.as_bytes())
    }

    /// Bytes come only from [`Repeated`], and are JSON already.
    fn write_byte_array<W: Write + ?Sized>(&mut self, out: &mut W, items: &[u8]) -> io::Result<()> {
        out.write_all(items)
    }

    fn begin_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.open(out, b"[")
    }

    fn begin_array_value<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.item(out, first)
    }

    fn end_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.close(out, b"]")
    }

    fn begin_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.open(out, b"{")
    }

    fn begin_object_key<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.item(out, first)
    }

    fn begin_object_value<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(b": ")
    }

    fn end_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.close(out, b"}")
    }
}
