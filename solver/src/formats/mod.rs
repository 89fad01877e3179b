//! Models in files: fixed and free MPS and CPLEX LP, gzipped or not.
//!
//! ```
//! use ovenbird_solver::Stop;
//! use ovenbird_solver::formats::{self, Format};
//!
//! let text = "Maximize\n x + 2 y\nSubject To\n room: x + y <= 4\nEnd\n";
//! let model = formats::read(text.as_bytes(), None, &Stop::default())?.model;
//! let mut mps = Vec::new();
//! formats::write(&model, Format::Mps, &mut mps)?;
//! assert_eq!(formats::read(&mps[..], None, &Stop::default())?.model, model);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod dialect;
mod listing;
mod lp;
mod mps;
mod names;
mod number;
mod source;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::{Model, Stop};
use listing::Listing;

/// A way to write a model down.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// MPS, in fixed columns or free.
    Mps,
    /// CPLEX LP.
    Lp,
}

impl Format {
    /// The format that a name ending in `.mps` or `.lp` stands for, with or without `.gz`.
    pub fn of_path(path: &Path) -> Option<Self> {
        let path = if has_extension(path, "gz") { Path::new(path.file_stem()?) } else { path };
        let formats = [("mps", Self::Mps), ("lp", Self::Lp)];
        formats.into_iter().find(|(extension, _)| has_extension(path, extension)).map(|(_, format)| format)
    }
}

fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

/// What a file held.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reading {
    /// The model.
    pub model: Model,
    /// What was passed over or can be read in two ways, each with its line.
    pub warnings: Vec<String>,
}

/// Why a file gave no model.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// The bytes could not be had, or are more than 1 GB.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The text is malformed, or uses a feature that the engine lacks.
    #[error("line {line}: {cause}")]
    #[non_exhaustive]
    Parse {
        /// Counted from 1.
        line: usize,
        /// What is wrong there.
        cause: String,
    },
    /// The deadline passed, or the reading was interrupted.
    #[error("stopped before the end of the file")]
    Stopped,
}

/// Reads a model. Gzip is recognised from the content, and so is the format if none is given.
pub fn read(input: impl Read, format: Option<Format>, stop: &Stop) -> Result<Reading, ReadError> {
    let text = source::load(input, stop)?;
    match format.unwrap_or_else(|| source::guess_format(&text)) {
        Format::Mps => mps::read(&text, stop),
        Format::Lp => lp::read(&text, stop),
    }
}

/// Reads a model in the format that the file's name, or else its content, shows.
pub fn read_file(path: impl AsRef<Path>, stop: &Stop) -> Result<Reading, ReadError> {
    let path = path.as_ref();
    let file = File::open(path)?;
    source::check_length(file.metadata()?.len())?;
    read(file, Format::of_path(path), stop)
}

/// Writes a model, without its priorities. Names that repeat, or that the format forbids, are altered.
pub fn write(model: &Model, format: Format, output: impl Write) -> io::Result<()> {
    model.validate().map_err(|error| io::Error::new(io::ErrorKind::InvalidInput, error))?;
    let mut output = BufWriter::with_capacity(1 << 16, output);
    let listing = Listing::of(model);
    match format {
        Format::Mps => mps::write(&listing, &mut output)?,
        Format::Lp => lp::write(&listing, &mut output)?,
    }
    output.flush()
}

/// Writes a model in the format that the file's name shows, gzipped if that ends in `.gz`.
pub fn write_file(model: &Model, path: impl AsRef<Path>) -> io::Result<()> {
    let path = path.as_ref();
    let format = Format::of_path(path).ok_or_else(|| {
        io::Error::new(io::ErrorKind::InvalidInput, "the name must end in .mps, .lp, .mps.gz or .lp.gz")
    })?;
    let file = File::create(path)?;
    if !has_extension(path, "gz") {
        return write(model, format, file);
    }
    let mut encoder = GzEncoder::new(file, Compression::fast());
    write(model, format, &mut encoder)?;
    encoder.try_finish()
}
