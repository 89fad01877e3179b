//! From bytes to text, and what both readers need to report on it.

use std::io::{self, Read};

use flate2::read::MultiGzDecoder;

use super::{Format, ReadError};
use crate::Stop;

const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];
/// Bytes read between two looks at the clock.
const CHUNK: u64 = 1 << 22;
/// Lines or terms parsed between two looks at the clock.
pub(super) const STOP_INTERVAL: usize = 1 << 14;
/// A generated file repeats its oddity on thousands of lines.
const MOST_WARNINGS: usize = 10;

/// The whole input, unzipped, as UTF-16 if it is marked so, and else as UTF-8 or Latin-1.
pub(super) fn load(input: impl Read, stop: &Stop) -> Result<String, ReadError> {
    let mut bytes = read_all(input, stop)?;
    if bytes.starts_with(&GZIP_MAGIC) {
        bytes = read_all(MultiGzDecoder::new(&bytes[..]), stop).map_err(|error| match error {
            ReadError::Io(error) => {
                io::Error::new(error.kind(), format!("damaged gzip data: {error}")).into()
            }
            other => other,
        })?;
    }
    let wide = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&Vec::from_iter(bytes.as_chunks().0.iter().map(|&pair| unit(pair))))
    };
    let mut text = match bytes[..] {
        [0xff, 0xfe, ..] => wide(u16::from_le_bytes),
        [0xfe, 0xff, ..] => wide(u16::from_be_bytes),
        _ => String::from_utf8(bytes)
            .unwrap_or_else(|error| error.as_bytes().iter().map(|&byte| char::from(byte)).collect()),
    };
    if !text.contains('\n') {
        text = text.replace('\r', "\n");
    }
    if text.starts_with('\u{feff}') {
        text.remove(0);
    }
    Ok(text)
}

fn read_all(mut input: impl Read, stop: &Stop) -> Result<Vec<u8>, ReadError> {
    let mut bytes = Vec::with_capacity(1 << 16);
    while input.by_ref().take(CHUNK).read_to_end(&mut bytes)? as u64 == CHUNK {
        heed(stop)?;
    }
    Ok(bytes)
}

pub(super) fn heed(stop: &Stop) -> Result<(), ReadError> {
    if stop.is_due() { Err(ReadError::Stopped) } else { Ok(()) }
}

/// Goes by the first word: an LP file opens with a comment or the objective's sense.
pub(super) fn guess_format(text: &str) -> Format {
    let start: String = text.trim_start().chars().take(3).collect::<String>().to_ascii_lowercase();
    if start.starts_with('\\') || start == "min" || start == "max" { Format::Lp } else { Format::Mps }
}

/// Text from the file, fit for a message: quoted, short, and free of control characters.
pub(super) fn quoted(text: &str) -> String {
    const MOST_CHARACTERS: usize = 60;
    let visible = |character: char| if character.is_control() { '?' } else { character };
    let shown: String = text.chars().take(MOST_CHARACTERS).map(visible).collect();
    format!("`{shown}{}`", if text.chars().nth(MOST_CHARACTERS).is_some() { "..." } else { "" })
}

/// The cause given for a feature that the engine lacks.
pub(super) fn unsupported(feature: &str) -> String {
    format!("{feature} are not supported")
}

#[derive(Default)]
pub(super) struct Warnings {
    shown: Vec<String>,
    further: usize,
}

impl Warnings {
    pub(super) fn add(&mut self, line: usize, text: impl AsRef<str>) {
        if self.shown.len() < MOST_WARNINGS {
            self.shown.push(format!("line {line}: {}", text.as_ref()));
        } else {
            self.further += 1;
        }
    }

    pub(super) fn into_lines(mut self) -> Vec<String> {
        if self.further > 0 {
            self.shown.push(format!("{} more warnings", self.further));
        }
        self.shown
    }
}
