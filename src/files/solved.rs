//! Solves an input, and keeps all that the result's forms show.

use std::io::{BufWriter, Write};
use std::iter;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;
use serde::ser::{Error as _, Serialize, Serializer};

use super::error::Error;
use crate::failure::Failure;
use crate::read::Input;
use crate::watch::{SEARCH_GRACE, watch};
use crate::write::{Answer, Destination, Format, KernelRecord, Medium, ResultRecord};
use crate::{Progress, Settings, Solution, Solving};

/// The chart of progress has no room for more points than this.
const MOST_POINTS: usize = 2000;

/// A solution with its input, ready to be written. It serialises as its [`record`](Self::record).
#[derive(Clone, Debug)]
pub struct Solved {
    input: Input,
    solution: Solution,
    method: String,
    seconds: f64,
    pub(crate) ending: Option<&'static str>,
    history: Vec<Progress>,
    pub(crate) profile: Option<Vec<KernelRecord>>,
}

impl Input {
    /// Does what [`solve`](crate::solve) does, for a result that can be written.
    pub fn solve(&self, settings: &Settings) -> Result<Solved, Error> {
        let recording = Recording::start(self, settings, Duration::ZERO);
        recording.finish(crate::solve(&self.instance, &recording.settings))
    }

    /// The same after `elapsed` has been spent on reading. If the method is slow to heed the stop, another thread
    /// gives `early` the best result so far.
    #[doc(hidden)]
    pub fn solve_promptly(
        &self,
        settings: &Settings,
        elapsed: Duration,
        early: impl FnOnce(Result<Solved, Error>) + Send,
    ) -> Result<Solved, Error> {
        let recording = Recording::start(self, settings, elapsed);
        let solving = Solving::new(&self.instance, &recording.settings);
        let conclude = || early(recording.finish(solving.best_so_far()));
        let (solution, warning) = watch(&recording.settings.stop, SEARCH_GRACE, || solving.run(), conclude);
        let mut solved = recording.finish(solution)?;
        solved.solution.warnings.extend(warning);
        Ok(solved)
    }
}

/// A run whose improvements are kept for the chart.
struct Recording<'a> {
    input: &'a Input,
    settings: Settings,
    history: Arc<Mutex<Vec<Progress>>>,
    began: Instant,
    reading_time: Duration,
}

impl<'a> Recording<'a> {
    fn start(input: &'a Input, settings: &Settings, reading_time: Duration) -> Self {
        let (mut settings, history) = (settings.clone(), Arc::new(Mutex::new(Vec::new())));
        if let Some(limit) = settings.time_limit.take() {
            settings.stop = settings.stop.within(limit);
        }
        let (observer, recorded) = (settings.on_progress.take(), history.clone());
        settings.on_progress = Some(Arc::new(move |now| {
            let mut point = *now;
            point.elapsed += reading_time;
            record(&mut recorded.lock().unwrap_or_else(PoisonError::into_inner), point);
            observer.iter().for_each(|observe| observe(&point));
        }));
        Self { input, settings, history, began: Instant::now(), reading_time }
    }

    /// A method knows no clock, so its warnings quote broken rules with plain numbers.
    fn put_on_the_clock(&self, solution: &mut Solution) {
        if self.input.clock.origin.is_none() || solution.warnings.is_empty() {
            return;
        }
        for schedule in iter::once(&solution.schedule).chain(&self.settings.start) {
            let (plain, timed) =
                (crate::verify(&self.input.instance, schedule), self.input.verdict(schedule));
            // Of the rules that a start breaks, only the first is quoted.
            let first = iter::zip(plain.violations, timed.violations).find(|(rule, _)| rule.batch.is_some());
            let quotes: FxHashMap<_, _> = iter::zip(plain.warnings, timed.warnings)
                .map(|(plain, timed)| (plain.message, timed.message))
                .collect();
            for warning in &mut solution.warnings {
                if let Some((quote, rest)) = warning.rsplit_once("; ")
                    && let Some(timed) = quotes.get(quote)
                {
                    *warning = format!("{timed}; {rest}");
                } else if let Some((plain, timed)) = &first {
                    *warning = warning.replace(&plain.message, &timed.message);
                }
            }
        }
    }

    fn finish(&self, solution: Result<Solution, crate::Error>) -> Result<Solved, Error> {
        let Settings { stop, method, profiler, .. } = &self.settings;
        let mut solution = solution?;
        self.put_on_the_clock(&mut solution);
        Ok(Solved {
            input: self.input.clone(),
            solution,
            method: method.clone(),
            seconds: (self.reading_time + self.began.elapsed()).as_secs_f64(),
            ending: match (stop.is_interrupted(), stop.is_due()) {
                (true, _) => Some("an interrupt stopped the search"),
                (_, true) => Some("the time limit stopped the search"),
                _ => None,
            },
            history: self.history.lock().unwrap_or_else(PoisonError::into_inner).clone(),
            profile: Some(KernelRecord::all(profiler)).filter(|kernels| !kernels.is_empty()),
        })
    }
}

/// Adds a point, after dropping every other one if there are too many.
fn record(history: &mut Vec<Progress>, point: Progress) {
    if history.len() == MOST_POINTS {
        *history = history.iter().copied().step_by(2).collect();
    }
    history.push(point);
}

impl Solved {
    /// The schedule, its value and bound, and the search's warnings.
    pub fn solution(&self) -> &Solution {
        &self.solution
    }

    /// The result with names in place of numbers. It fails if there are too many copies of jobs to list.
    pub fn record(&self) -> Result<ResultRecord, Error> {
        let (answer, jobs) = (self.answer(), self.input.instance.jobs());
        Format::Json.check_length(&answer)?;
        let copies = |&(job, copies): &(usize, u64)| iter::repeat_n(jobs[job].name.clone(), copies as usize);
        Ok(ResultRecord::new(&answer, |listed| listed.iter().flat_map(copies).collect()))
    }

    /// Writes the result, and returns warnings of anything that the format could not hold.
    pub fn write(&self, format: Format, out: impl Write) -> Result<Vec<String>, Error> {
        let (answer, mut out, mut warnings) = (self.answer(), BufWriter::new(out), Vec::new());
        format.check_length(&answer)?;
        let written =
            format.write(&mut out, &answer, Medium::Stream, &mut warnings).and_then(|()| out.flush());
        written.map_err(|error| Failure::Output(format!("cannot write: {error}")))?;
        Ok(warnings)
    }

    /// Writes a file in the format that its extension names, and returns warnings as [`write`](Self::write) does.
    ///
    /// A file that is there is replaced in one step, unless the jobs or the shop were read from it.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Vec<String>, Error> {
        let (path, answer, mut warnings) = (path.as_ref(), self.answer(), Vec::new());
        let refuse = || {
            Failure::in_file(path.display(), "the name must end in .csv, .xlsx, .json, .txt, .html or .svg")
        };
        let format = Format::of_path(path).ok_or_else(refuse)?;
        format.check_length(&answer)?;
        let inputs = Vec::from_iter(self.input.paths.iter().map(AsRef::as_ref));
        Destination::check(Some(path), &inputs)?
            .write(|out| format.write(out, &answer, Medium::File, &mut warnings))?;
        Ok(warnings)
    }

    pub(crate) fn answer(&self) -> Answer<'_> {
        Answer {
            input: &self.input,
            solution: &self.solution,
            method: &self.method,
            seconds: self.seconds,
            ending: self.ending,
            history: &self.history,
            profile: self.profile.as_deref(),
        }
    }
}

impl Serialize for Solved {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.record().map_err(S::Error::custom)?.serialize(serializer)
    }
}
