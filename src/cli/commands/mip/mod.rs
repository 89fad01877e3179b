//! `ovenbird mip`

mod figures;
mod log;
mod result;
mod start;

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use clap::{Args, ValueEnum};

use crate::cli::flags::SharedFlags;
use crate::cli::model_file::ModelFile;
use crate::cli::output::Output;
use crate::cli::session::{Session, searching};
use crate::cli::terminal;
use crate::failure::Failure;
use crate::read::check_one_standard_input;
use crate::solver::formats::{self, ReadError};
use crate::solver::internal::MemoryEstimate;
use crate::solver::{Model, Options, Outcome, Progress, Search, solve_relaxation};
use figures::Figures;
use log::Log;
use result::Report;

#[derive(Args, Debug)]
pub(crate) struct Mip {
    /// The model, as MPS or CPLEX LP, gzipped or not; - reads standard input
    file: PathBuf,
    /// Drop integrality, special ordered sets and indicators, and solve the LP
    #[arg(long)]
    relax: bool,
    /// Look only for points that are better than this
    #[arg(long, value_name = "VALUE", value_parser = finite, allow_hyphen_values = true)]
    cutoff: Option<f64>,
    /// A first point: an earlier result as JSON or CSV, or lines of a name and a value
    #[arg(long, value_name = "FILE", conflicts_with = "relax")]
    start: Option<PathBuf>,
    /// How to search for integer points
    #[arg(long, value_name = "NAME", default_value = "branch-and-bound", conflicts_with = "relax")]
    method: Method,
    /// Stop after this many nodes
    #[arg(long, value_name = "N")]
    node_limit: Option<u64>,
    /// Solve the model as it stands, without reducing it first
    #[arg(long)]
    no_presolve: bool,
    /// Treat runs of consecutive rows like any other entries
    #[arg(long)]
    no_intervals: bool,
    /// Solve a wide LP with all its columns from the start
    #[arg(long)]
    no_sifting: bool,
    /// Do not solve, but write the model to this .mps, .lp, .mps.gz or .lp.gz file
    #[arg(long, value_name = "FILE", conflicts_with_all = ["relax", "cutoff", "start", "method"])]
    write: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Method {
    BranchAndBound,
    Proximity,
}

fn finite(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|value: &f64| value.is_finite()).ok_or("give a finite number")
}

impl Mip {
    pub(crate) fn run(&self, flags: &SharedFlags) -> Result<(), Failure> {
        let session = Session::begin(flags, None);
        if let Some(path) = &self.write {
            return self.convert(path, &session);
        }
        let inputs: Vec<&Path> = [&self.file].into_iter().chain(&self.start).map(PathBuf::as_path).collect();
        check_one_standard_input(&inputs)?;
        let output = Output::check(flags, &inputs)?;
        let read = || {
            let Some(model) = self.read(&session)? else { return Ok(None) };
            Ok(Some((self.start.as_deref().map(|path| start::read(path, &model)).transpose()?, model)))
        };
        let Some((given, model)) = session.reading(&inputs, read)? else {
            terminal::warn("the time ran out while the model was being read");
            return Report::new(&Model::new(), &Figures::default(), &session).write(&output);
        };
        if let Some(excess) = MemoryEstimate::of(&model).excess_over(session.settings("").memory_limit) {
            let cause =
                format!("the model is too large: a solve would take about {excess}; raise --memory-limit");
            return Err(Failure::in_file(self.name().display(), cause));
        }
        let reading_seconds = session.elapsed().as_secs_f64();
        let deliver = |figures: Figures| {
            let mut report = Report::new(&model, &figures, &session);
            report.reading_seconds = reading_seconds;
            report.write(&output)
        };
        let so_far = Mutex::new(Figures::default());
        let so_far = || so_far.lock().unwrap_or_else(PoisonError::into_inner);
        let solve = || self.solve(&model, given, &session, |progress| so_far().update(progress));
        deliver(searching(&session.stop, solve, || deliver(so_far().clone()))?.into())
    }

    fn name(&self) -> &Path {
        if self.file == Path::new("-") { Path::new("standard input") } else { &self.file }
    }

    /// None if the time ran out.
    fn read(&self, session: &Session<'_>) -> Result<Option<Model>, Failure> {
        let name = self.name();
        let reading = if self.file == Path::new("-") {
            formats::read(io::stdin().lock(), None, &session.stop)
        } else {
            formats::read_file(&self.file, &session.stop)
        };
        let reading = match reading {
            Err(ReadError::Stopped) => return Ok(None),
            other => other.map_err(|error| Failure::in_file(name.display(), error))?,
        };
        reading
            .warnings
            .iter()
            .for_each(|warning| terminal::warn(format_args!("{}: {warning}", name.display())));
        let model = reading.model;
        let (rows, columns, nonzeros) = (model.rows().len(), model.columns().len(), model.nonzeros());
        let integers = model.columns().filter(|&column| model.is_integer(column)).count();
        terminal::note(format_args!(
            "read {rows} rows, {columns} columns ({integers} integer), {nonzeros} nonzeros"
        ));
        Ok(Some(model))
    }

    fn convert(&self, path: &Path, session: &Session<'_>) -> Result<(), Failure> {
        let target = ModelFile::check(path, &[&self.file])?;
        let model = session.reading(&[&self.file], || self.read(session))?;
        let model =
            model.ok_or_else(|| Failure::Program("the time ran out while reading the model".into()))?;
        session.all_or_nothing("writing the model", || target.write(&model))
    }

    fn solve(
        &self,
        model: &Model,
        given: Option<Vec<f64>>,
        session: &Session<'_>,
        observe: impl Fn(&Progress<'_>) + Sync,
    ) -> Result<Outcome, Failure> {
        let settings = session.settings("");
        let mut options = Options::default();
        (options.stop, options.profiler) = (settings.stop, settings.profiler);
        (options.gap, options.threads, options.seed) = (settings.gap, settings.threads, settings.seed);
        (options.cutoff, options.node_limit) = (self.cutoff, self.node_limit);
        (options.presolve, options.intervals, options.sifting) =
            (!self.no_presolve, !self.no_intervals, !self.no_sifting);
        if self.relax || model.is_lp() {
            if given.is_some() {
                terminal::warn("the start is not used, since the model is an LP");
            }
            return Ok(solve_relaxation(model, &options)?);
        }
        let log = Log::new(session.elapsed());
        let mut search = Search::new(model, &options).on_progress(|progress| {
            observe(progress);
            log.update(progress);
        });
        if let Some(bytes) = session.flags.memory_limit {
            search = search.node_memory(usize::try_from(bytes).unwrap_or(usize::MAX));
        }
        if let Some(point) = given.and_then(|point| start::complete(model, point, &options)) {
            search = search.start(point);
        }
        let outcome = match self.method {
            Method::BranchAndBound => search.run(),
            Method::Proximity => search.run_proximity(),
        }?;
        log.finish(&outcome);
        Ok(outcome)
    }
}
