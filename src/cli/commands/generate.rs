//! `ovenbird generate`

use std::fs;
use std::path::Path;

use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser};

use crate::cli::flags::{Format, SharedFlags};
use crate::cli::session::Session;
use crate::cli::terminal;
use crate::failure::Failure;
use crate::text::extension;
use crate::write::summary::counted;
use crate::write::{Destination, json};
use crate::{Instance, InstanceSet};

const EXAMPLES: &str = "\
Each class gives one JSON file, in the folder that --output names, or else in one named after the set.

Examples:
  ovenbird generate h2017 --seed 7 --output cases
  ovenbird generate k2008 --jobs 20
  ovenbird generate plant --jobs 300 --machines 6 --routes --output shop.json";

#[derive(Args, Debug)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Generate {
    /// The set of classes
    #[arg(value_parser = sets(), ignore_case = true)]
    set: String,
    /// This many jobs in each instance, in place of the paper's sizes
    #[arg(long, value_name = "N")]
    jobs: Option<usize>,
    /// For `plant`: this many machines [default: one for each 100 operations]
    #[arg(long, value_name = "N")]
    machines: Option<usize>,
    /// For `plant`: each job is washed, hardened and tempered
    #[arg(long)]
    routes: bool,
    /// Keep only the instances whose names hold this text
    #[arg(long, value_name = "TEXT")]
    only: Option<String>,
}

fn sets() -> PossibleValuesParser {
    InstanceSet::ALL.iter().map(|set| PossibleValue::new(set.name()).help(set.summary())).into()
}

impl Generate {
    pub(crate) fn run(&self, flags: &SharedFlags) -> Result<(), Failure> {
        Session::begin(flags, None).all_or_nothing("generating", || self.write(flags))
    }

    fn write(&self, flags: &SharedFlags) -> Result<(), Failure> {
        if flags.format.is_some_and(|format| format != Format::Json) {
            return Err(Failure::Input("instances are written as JSON; leave out --format".into()));
        }
        let instances = self.draw(flags.seed)?;
        let path = flags.output.as_deref().unwrap_or(Path::new(&self.set));
        if path == "-" || extension(path) == "json" {
            let [(_, only)] = &instances[..] else {
                return Err(Failure::Input(format!(
                    "a file holds one instance, but there are {}; give --output a folder, or pick one as in --only {}.json",
                    instances.len(),
                    instances[0].0
                )));
            };
            return Destination::check(Some(path), &[])?.write(|out| json::write(out, only));
        }
        fs::create_dir_all(path).map_err(|error| {
            Failure::in_file(path.display(), format_args!("cannot make the folder: {error}"))
        })?;
        for (name, drawn) in &instances {
            let file = path.join(format!("{name}.json"));
            Destination::check(Some(&file), &[])?.write(|out| json::write(out, drawn))?;
        }
        terminal::note(format_args!(
            "wrote {} to {}",
            counted(instances.len() as u64, "instance"),
            path.display()
        ));
        Ok(())
    }

    /// At least one instance.
    fn draw(&self, seed: u64) -> Result<Vec<(String, Instance)>, Failure> {
        let set =
            InstanceSet::named(&self.set).ok_or_else(|| Failure::Input(format!("no set {}", self.set)))?;
        let mut instances = match (set.name(), self.machines.is_some() || self.routes) {
            (_, false) => set.generate(seed, self.jobs)?,
            ("plant", true) => vec![InstanceSet::plant(seed, self.jobs, self.machines, self.routes)?],
            (name, true) => {
                return Err(Failure::Input(format!(
                    "--machines and --routes are for `plant`, not for `{name}`"
                )));
            }
        };
        let example = instances.first().map(|(name, _)| name.clone()).unwrap_or_default();
        let only = self.only.as_deref().unwrap_or_default();
        instances.retain(|(name, _)| format!("{name}.json").contains(only));
        if instances.is_empty() {
            return Err(Failure::Input(format!("no name holds `{only}`; they look like {example}.json")));
        }
        Ok(instances)
    }
}
