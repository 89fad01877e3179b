//! `ovenbird solve`

use std::sync::Arc;
use std::time::Duration;

use clap::Args;
use ovenbird::Value;

use crate::failure::Failure;
use crate::flags::{Format, SharedFlags};
use crate::input::InstanceFlags;
use crate::output::{Output, ProgressLine, profile, result};
use crate::session::Session;
use crate::terminal;

#[derive(Args, Debug)]
pub(crate) struct Solve {
    /// How to solve; `ovenbird methods FILE` lists the choices
    #[arg(long, value_name = "NAME", default_value = "auto")]
    method: String,
    #[command(flatten)]
    instance: InstanceFlags,
}

impl Solve {
    pub(crate) fn run(&self, flags: &SharedFlags) -> Result<(), Failure> {
        let session = Session::begin(flags, Some(Duration::from_secs(60)));
        let output = Output::check(flags, &self.instance.paths())?;
        let instance = session.reading(|| self.instance.load())?;
        let mut settings = session.settings(&self.method);
        let line = ProgressLine::start(session.elapsed());
        let update = line.updater();
        settings.on_progress =
            Some(Arc::new(move |now| update(now.value.map(Value::to_f64), now.bound.map(Value::to_f64))));
        let solution = ovenbird::solve(&instance, &settings)?;
        drop(line);
        solution.warnings.iter().for_each(terminal::warn);
        let (seconds, profile) = (session.elapsed().as_secs_f64(), profile::report(&session));
        output.destination.write(|out| match output.format {
            Format::Json => result::write_json(out, &instance, &solution, &self.method, seconds, profile),
            _ => writeln!(out, "value {}, bound {}, {seconds:.3} s", solution.value, solution.bound),
        })
    }
}
