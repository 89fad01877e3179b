//! `ovenbird export`

use std::path::Path;

use clap::Args;
use flate2::Compression;
use flate2::write::GzEncoder;
use ovenbird::solver::formats::{self, Format};

use crate::failure::Failure;
use crate::flags::SharedFlags;
use crate::input::InstanceFlags;
use crate::output::{Destination, extension};
use crate::session::Session;
use crate::terminal;

#[derive(Args, Debug)]
pub(crate) struct Export {
    /// Whose model; `ovenbird methods FILE` lists the choices
    #[arg(long, value_name = "NAME")]
    method: String,
    #[command(flatten)]
    instance: InstanceFlags,
}

impl Export {
    pub(crate) fn run(&self, flags: &SharedFlags) -> Result<(), Failure> {
        let session = Session::begin(flags, None);
        let path = flags.output.as_deref().unwrap_or(Path::new("-"));
        let destination = Destination::check(Some(path), &self.instance.paths())?;
        let format = match (Format::of_path(path), &destination) {
            (Some(format), _) => format,
            (None, Destination::Stdout | Destination::Stream(_)) => Format::Mps,
            (None, Destination::File(_)) => {
                return Err(Failure::in_file(
                    path.display(),
                    "the name must end in .mps, .lp, .mps.gz or .lp.gz",
                ));
            }
        };
        let instance = session.reading(|| self.instance.load())?;
        let model = ovenbird::export(&instance, &session.settings(&self.method))?;
        destination.write(|out| {
            if extension(path) != "gz" {
                return formats::write(&model, format, out);
            }
            let mut packed = GzEncoder::new(out, Compression::fast());
            formats::write(&model, format, &mut packed)?;
            packed.try_finish()
        })?;
        let (rows, columns, nonzeros) = (model.rows().len(), model.columns().len(), model.nonzeros());
        terminal::note(format_args!("the model has {rows} rows, {columns} columns and {nonzeros} nonzeros"));
        Ok(())
    }
}
