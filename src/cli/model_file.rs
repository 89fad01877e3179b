//! A model on its way to an MPS or LP file.

use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::failure::Failure;
use crate::solver::Model;
use crate::solver::formats::{self, Format};
use crate::text::extension;
use crate::write::Destination;

pub(crate) struct ModelFile {
    destination: Destination,
    format: Format,
    is_gzipped: bool,
}

impl ModelFile {
    /// The name gives the format. Standard output and devices take MPS.
    pub(crate) fn check(path: &Path, inputs: &[&Path]) -> Result<Self, Failure> {
        let destination = Destination::check(Some(path), inputs)?;
        let unnamed = (!matches!(destination, Destination::File(_))).then_some(Format::Mps);
        let refuse = || Failure::in_file(path.display(), "the name must end in .mps, .lp, .mps.gz or .lp.gz");
        let format = Format::of_path(path).or(unnamed).ok_or_else(refuse)?;
        Ok(Self { destination, format, is_gzipped: extension(path) == "gz" })
    }

    pub(crate) fn write(&self, model: &Model) -> Result<(), Failure> {
        self.destination.write(|out| {
            if !self.is_gzipped {
                return formats::write(model, self.format, out);
            }
            let mut packed = GzEncoder::new(out, Compression::fast());
            formats::write(model, self.format, &mut packed)?;
            packed.try_finish()
        })
    }
}
