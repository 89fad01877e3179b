//! Opens a file and tells from its first bytes what it holds.

use std::ffi::OsStr;
use std::fmt;
use std::fs::File;
use std::io::{self, Cursor, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::limits::{self, LARGEST_CONTENT, Limited};
use super::report::{Report, Spot};
use super::table::{Frame, Sheet};
use crate::failure::Failure;
use crate::text::extension;

/// Enough to see the header and some rows of any usual table.
const SAMPLE_LENGTH: u64 = 1 << 16;

/// Signatures of files that people take for tables, and what to tell them.
const OTHER_KINDS: [(&[u8], &str); 4] = [
    (b"\x1f\x8b", "it is gzipped; unpack it, or pipe it in with `gzip -dc FILE | ovenbird solve -`"),
    (b"%PDF", "it is a PDF; export the table as CSV or .xlsx"),
    (b"\xff\xfe\0\0", "it is UTF-32; save it as UTF-8"),
    (b"\0\0\xfe\xff", "it is UTF-32; save it as UTF-8"),
];

/// How the files begin that some systems export under the name .xls.
const MARKUP: [&[u8]; 5] = [b"<html", b"<!doctype", b"<?xml", b"<table", b"mime-version:"];

/// A file's path, or its content. A path converts into one, and the path `-` is standard input.
#[derive(Clone)]
pub struct Source {
    path: PathBuf,
    held: Option<Held>,
}

#[derive(Clone)]
enum Held {
    Bytes(Arc<[u8]>),
    Frame(Arc<Frame>),
}

impl<P: Into<PathBuf>> From<P> for Source {
    fn from(path: P) -> Self {
        Self { path: path.into(), held: None }
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Source").field(&self.path).finish()
    }
}

pub(super) struct Opened {
    pub(super) name: String,
    pub(super) content: Content,
}

pub(super) enum Content {
    Json(Vec<u8>),
    Workbook(Vec<u8>),
    Frame(Box<Sheet>),
    /// UTF-8 or Windows-1252 without a byte-order mark. The rest follows the sample.
    Delimited {
        sample: Vec<u8>,
        rest: Box<dyn Read>,
    },
}

impl Source {
    /// What a file would hold, and the name that messages give it.
    pub fn bytes(name: &str, content: impl Into<Vec<u8>>) -> Self {
        Self { path: name.into(), held: Some(Held::Bytes(content.into().into())) }
    }

    #[doc(hidden)]
    pub fn frame(name: &str, frame: Frame) -> Self {
        Self { path: name.into(), held: Some(Held::Frame(Arc::new(frame))) }
    }

    /// The path, unless the content is in memory.
    pub(crate) fn path(&self) -> Option<&Path> {
        self.held.is_none().then_some(&self.path)
    }

    pub(super) fn file_name(&self) -> Option<&OsStr> {
        self.path.file_name().filter(|&name| name != "-" && !matches!(self.held, Some(Held::Frame(_))))
    }

    pub(super) fn open(&self, encoding: Option<&'static Encoding>) -> Result<Opened, Failure> {
        let is_piped = self.path() == Some(Path::new("-"));
        let name = if is_piped { "standard input".to_owned() } else { self.path.display().to_string() };
        let read = |reader| Content::read(reader, extension(&self.path) == "json", encoding);
        let content = match &self.held {
            None => open(&self.path).and_then(read),
            Some(Held::Bytes(bytes)) => read(Box::new(Cursor::new(bytes.clone()))),
            Some(Held::Frame(frame)) => Ok(Content::Frame(Box::new(frame.sheet()))),
        };
        match content {
            Ok(content) => Ok(Opened { name, content }),
            Err(error) if error.kind() == ErrorKind::NotFound => {
                Err(Failure::in_file(name, "there is no such file"))
            }
            Err(error) => Err(Failure::in_file(name, format_args!("cannot read: {error}"))),
        }
    }
}

fn open(path: &Path) -> io::Result<Box<dyn Read>> {
    if path == "-" {
        return Ok(Box::new(Limited::new(io::stdin(), 0)?));
    }
    let file = File::open(path)?;
    let length = file.metadata()?.len();
    Ok(Box::new(Limited::new(file, length)?))
}

/// The bytes of a file, or of standard input for `-`.
pub(crate) fn read_whole(path: &Path) -> io::Result<Vec<u8>> {
    read_all(Vec::new(), open(path)?)
}

impl Content {
    pub(super) fn read(
        mut rest: Box<dyn Read>,
        is_json: bool,
        encoding: Option<&'static Encoding>,
    ) -> io::Result<Self> {
        let mut sample = take_sample(&mut rest)?;
        if sample.starts_with(b"PK\x03\x04") || sample.starts_with(b"\xd0\xcf\x11\xe0") {
            return read_all(sample, rest).map(Self::Workbook);
        }
        if let Some((_, advice)) = OTHER_KINDS.iter().find(|(signature, _)| sample.starts_with(signature)) {
            return Err(io::Error::other(*advice));
        }
        let marked = Encoding::for_bom(&sample).map(|(encoding, _)| encoding);
        if let Some(encoding) =
            marked.or(encoding).or(unmarked_utf16(&sample)).filter(|&known| known != UTF_8)
        {
            let bytes = Cursor::new(sample).chain(rest);
            rest = Box::new(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(bytes));
            sample = take_sample(&mut rest)?;
        }
        while sample.starts_with("\u{feff}".as_bytes()) {
            sample.drain(.."\u{feff}".len());
        }
        let head = sample.trim_ascii_start().iter().take(16).map(u8::to_ascii_lowercase).collect::<Vec<_>>();
        if MARKUP.iter().any(|signature| head.starts_with(signature)) {
            return Err(io::Error::other(
                "it is HTML or XML, whatever its name; open it, and save it as .xlsx or CSV",
            ));
        }
        let mut marks = sample.iter().filter(|byte| !byte.is_ascii_whitespace());
        match (marks.next(), marks.next()) {
            (Some(b'{'), _) | (Some(b'['), Some(b'{' | b']')) => read_all(sample, rest).map(Self::Json),
            _ if is_json => read_all(sample, rest).map(Self::Json),
            _ => Ok(Self::Delimited { sample, rest }),
        }
    }
}

fn take_sample(reader: &mut dyn Read) -> io::Result<Vec<u8>> {
    let mut sample = Vec::new();
    reader.take(SAMPLE_LENGTH).read_to_end(&mut sample).map(|_| sample)
}

fn read_all(mut bytes: Vec<u8>, rest: Box<dyn Read>) -> io::Result<Vec<u8>> {
    let mut rest = rest.take((LARGEST_CONTENT + 1 - bytes.len()) as u64);
    // In pieces, since doubling the buffer would take up to twice the limit.
    loop {
        let piece = bytes.len().clamp(1, LARGEST_CONTENT / 16);
        bytes.try_reserve_exact(piece).map_err(io::Error::other)?;
        if rest.by_ref().take(piece as u64).read_to_end(&mut bytes)? < piece {
            break;
        }
    }
    if bytes.len() > LARGEST_CONTENT { Err(io::Error::other(limits::too_large())) } else { Ok(bytes) }
}

/// In UTF-16, every digit and delimiter has a zero byte, and always on the same side.
fn unmarked_utf16(sample: &[u8]) -> Option<&'static Encoding> {
    let zeros = |side: usize| sample.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count();
    let is_zero_side =
        |side: usize| zeros(side) > sample.len() / 4 && zeros(1 - side) < sample.len() / 16 + 1;
    [(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find(|&(side, _)| is_zero_side(side))
        .map(|(_, encoding)| encoding)
}

/// Keeps what is UTF-8, and reads the other bytes as Windows-1252.
pub(super) fn legacy_text(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
    }
    text
}

pub(super) fn warn_of_legacy_text(report: &mut Report, spot: Spot<'_>) {
    let text = "this is not UTF-8, so it is read as Windows-1252; if names look wrong, give --encoding";
    report.warn_once("encoding", spot, text);
}
