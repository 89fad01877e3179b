//! `ovenbird export`

use std::path::{Path, PathBuf};

use clap::Args;

use super::reading;
use crate::cli::flags::SharedFlags;
use crate::cli::model_file::ModelFile;
use crate::cli::session::Session;
use crate::cli::terminal;
use crate::failure::Failure;
use crate::read::InstanceFlags;

#[derive(Args, Debug)]
#[command(
    after_help = "Example:\n  ovenbird export examples/meters.csv --capacity 10 --method spf --output meters.mps"
)]
pub(crate) struct Export {
    /// The jobs: CSV, TSV, xlsx, ods, xls or JSON; - is standard input
    file: PathBuf,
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
        let inputs = self.instance.paths([&self.file])?;
        let target = ModelFile::check(path, &inputs)?;
        let instance = session.reading(&inputs, || reading::load(&self.instance, &self.file))?.instance;
        let settings = session.settings(&self.method);
        let model =
            session.all_or_nothing("building the model", || Ok(crate::export(&instance, &settings)?))?;
        session.all_or_nothing("writing the model", || target.write(&model))?;
        let (rows, columns, nonzeros) = (model.rows().len(), model.columns().len(), model.nonzeros());
        terminal::note(format_args!("the model has {rows} rows, {columns} columns and {nonzeros} nonzeros"));
        Ok(())
    }
}
