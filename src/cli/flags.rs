//! The flags that every command takes.

use std::path::PathBuf;
use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::Duration;

use clap::{Args, Command, FromArgMatches, ValueEnum};

use crate::Settings;
use crate::files::Error;
use crate::files::options::refusal;
use crate::solver::{Profiler, Stop};

/// The time limit of a solve that is given none.
pub(crate) const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(60);
/// More threads than this is a slip of the finger, and starting them would take seconds.
const MOST_THREADS: i64 = 1024;

#[derive(Args, Debug)]
#[command(next_help_heading = "Shared options")]
pub(crate) struct SharedFlags {
    /// Stop after this long, reading included [default: 60 for solve, else none]
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub(crate) time_limit: Option<Duration>,
    /// Stop once the result is proven within this share of the best, such as 0.01
    #[arg(long, global = true, value_name = "FRACTION", default_value_t = 0.0)]
    #[arg(value_parser = fraction, allow_negative_numbers = true)]
    pub(crate) gap: f64,
    /// The most threads to use [default: one a core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=MOST_THREADS))]
    pub(crate) threads: Option<u16>,
    /// Seeds every random choice
    #[arg(long, global = true, value_name = "N", default_value_t = 0)]
    pub(crate) seed: u64,
    /// Build no model that needs more than this, such as 500MB or 8GB; a bare number is MB [default: 4GB]
    #[arg(long, global = true, value_name = "SIZE", value_parser = bytes)]
    pub(crate) memory_limit: Option<u64>,
    /// The form of the result [default: by the extension of --output, else table]
    #[arg(long, global = true)]
    pub(crate) format: Option<Format>,
    /// Write the result to this file, not to standard output
    #[arg(long, short, global = true, value_name = "FILE")]
    pub(crate) output: Option<PathBuf>,
    /// Report the engine's time by kernel
    #[arg(long, global = true)]
    pub(crate) profile: bool,
    /// Show no progress and no notes; warnings and errors remain
    #[arg(long, short, global = true)]
    pub(crate) quiet: bool,
}

impl SharedFlags {
    /// Starts the clock for the time limit, and the profiler if it is asked for.
    pub(crate) fn start(&self, default_limit: Option<Duration>) -> (Stop, Profiler) {
        let stop = self.time_limit.or(default_limit).map_or_else(Stop::default, Stop::after);
        (stop, if self.profile { Profiler::on() } else { Profiler::default() })
    }

    pub(crate) fn settings(&self, method: &str, stop: Stop, profiler: Profiler) -> Settings {
        let mut settings = Settings::default();
        settings.method = method.to_owned();
        (settings.stop, settings.time_limit) = (stop, None);
        settings.gap = self.gap;
        settings.threads = self.threads.map_or(settings.threads, usize::from);
        settings.seed = self.seed;
        settings.memory_limit = self.memory_limit.unwrap_or(settings.memory_limit);
        settings.profiler = profiler;
        settings
    }
}

/// The settings of a solve that begins now, from shared flags such as `--gap=0.01`.
pub fn solve_settings(method: &str, arguments: Vec<String>) -> Result<Settings, Error> {
    static PARSER: LazyLock<Mutex<Command>> =
        LazyLock::new(|| Mutex::new(SharedFlags::augment_args(Command::new("solve").no_binary_name(true))));
    let matches = PARSER.lock().unwrap_or_else(PoisonError::into_inner).try_get_matches_from_mut(arguments);
    let flags = matches.and_then(|matches| SharedFlags::from_arg_matches(&matches));
    let flags = flags.map_err(|error| refusal(&error))?;
    let (stop, profiler) = flags.start(Some(DEFAULT_TIME_LIMIT));
    Ok(flags.settings(method, stop, profiler))
}

/// The form of a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Format {
    Table,
    Json,
    Csv,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    match text.parse::<f64>() {
        Ok(seconds) if seconds >= 0.0 => Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
        _ => Err("give a number of seconds, 0 or more"),
    }
}

fn fraction(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|share| (0.0..=1.0).contains(share))
        .ok_or("give a number from 0 to 1; 1% is 0.01")
}

fn bytes(text: &str) -> Result<u64, &'static str> {
    let digits = text.trim_end_matches(char::is_alphabetic);
    let unit = match text[digits.len()..].to_ascii_lowercase().as_str() {
        "b" => Some(1.0),
        "k" | "kb" => Some(1e3),
        "" | "m" | "mb" => Some(1e6),
        "g" | "gb" => Some(1e9),
        "t" | "tb" => Some(1e12),
        "kib" => Some(1024_f64),
        "mib" => Some(1024_f64.powi(2)),
        "gib" => Some(1024_f64.powi(3)),
        _ => None,
    };
    let number = digits.trim().parse::<f64>().ok().filter(|&number| number > 0.0);
    number.zip(unit).map(|(number, unit)| (number * unit) as u64).ok_or("give a size such as 500MB or 8GB")
}
