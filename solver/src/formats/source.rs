//! From bytes to text, and what both readers need to report on it.

use std::io::{self, ErrorKind, Read};
use std::ops::RangeInclusive;

use flate2::read::MultiGzDecoder;

use super::{Format, ReadError};
use crate::Stop;

const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];
/// The most bytes of a file, packed or unpacked. docs/limits.md states it.
const LARGEST_FILE: usize = 1_000_000_000;
/// Bytes read between two looks at the clock. The buffer grows by as many, since doubling it could take
/// twice the limit.
const PIECES: RangeInclusive<usize> = 1 << 16..=1 << 24;
/// Lines or terms parsed between two looks at the clock.
pub(super) const STOP_INTERVAL: usize = 1 << 14;
/// A generated file repeats its oddity on thousands of lines.
const MOST_WARNINGS: usize = 10;

/// The whole input, unzipped, as UTF-16 if it is marked so, and else as UTF-8 or Latin-1.
pub(super) fn load(input: impl Read, stop: &Stop) -> Result<String, ReadError> {
    let mut bytes = read_all(input, stop)?;
    if bytes.starts_with(&GZIP_MAGIC) {
        bytes = read_all(MultiGzDecoder::new(&bytes[..]), stop).map_err(|error| match error {
            ReadError::Io(error) if error.kind() != ErrorKind::OutOfMemory => {
                let what =
                    if error.kind() == ErrorKind::FileTooLarge { "unpacked," } else { "damaged gzip data:" };
                io::Error::new(error.kind(), format!("{what} {error}")).into()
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
    // Text from a web page has these, which would pass for part of a name.
    if text.contains('\u{a0}') {
        text = text.replace('\u{a0}', " ");
    }
    if text.starts_with('\u{feff}') {
        text.remove(0);
    }
    Ok(text)
}

fn read_all(mut input: impl Read, stop: &Stop) -> Result<Vec<u8>, ReadError> {
    let mut bytes = Vec::new();
    loop {
        let piece = bytes.len().clamp(*PIECES.start(), *PIECES.end());
        bytes.try_reserve_exact(piece).map_err(io::Error::from)?;
        let has_ended = input.by_ref().take(piece as u64).read_to_end(&mut bytes)? < piece;
        check_length(bytes.len() as u64)?;
        if has_ended {
            return Ok(bytes);
        } else if piece == *PIECES.end() {
            heed(stop)?;
        }
    }
}

pub(super) fn check_length(bytes: u64) -> io::Result<()> {
    if bytes <= LARGEST_FILE as u64 {
        return Ok(());
    }
    let cause = format!("it holds more than {} MB, which is the limit", LARGEST_FILE / 1_000_000);
    Err(io::Error::new(ErrorKind::FileTooLarge, cause))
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
