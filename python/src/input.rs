//! Reads, solves and verifies.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Instant;

use ovenbird::files::{self, ErrorKind, Message, Options};
use ovenbird::solver::Stop;
use ovenbird::{Schedule, Value};
use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use crate::run::{Interrupted, interruptibly};
use crate::solved::{Solved, to_json};
use crate::source::Source;

/// The notes, and the warnings.
type Messages = (Vec<String>, Vec<String>);

fn sorted(messages: &[Message]) -> Messages {
    let (notes, warnings): (Vec<_>, _) =
        messages.iter().partition(|message| matches!(message, Message::Note(_)));
    [notes, warnings].map(|messages| messages.into_iter().map(Message::to_string).collect()).into()
}

/// The warnings that came before an error become the exception's notes, which a traceback shows.
pub(crate) fn raised(py: Python<'_>, error: &files::Error) -> PyErr {
    let exception = match error.kind() {
        ErrorKind::Input => PyValueError::new_err(error.to_string()),
        ErrorKind::Output => PyOSError::new_err(error.to_string()),
        _ => PyRuntimeError::new_err(error.to_string()),
    };
    let notes = Vec::from_iter(sorted(error.messages()).1.iter().map(|text| format!("warning: {text}")));
    exception.value(py).setattr("__notes__", notes).err().unwrap_or(exception)
}

/// Runs work that cannot stop, and of which a part is worth nothing.
fn all_or_nothing<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce() -> Result<T, files::Error> + Send + 'static,
) -> PyResult<T> {
    match interruptibly(py, &Stop::default(), None, |_| work())? {
        (_, true) => Err(Interrupted::new_err(())),
        (outcome, false) => outcome.map_err(|error| raised(py, &error)),
    }
}

/// The settings of one solve. Its clock runs from their making.
#[pyclass(frozen, module = "ovenbird._native")]
pub(crate) struct Settings(ovenbird::Settings, Instant);

#[pymethods]
impl Settings {
    #[new]
    fn new(py: Python<'_>, method: &str, polish: bool, arguments: Vec<String>) -> PyResult<Self> {
        let mut settings =
            ovenbird::cli::solve_settings(method, arguments).map_err(|error| raised(py, &error))?;
        settings.polish = polish;
        Ok(Self(settings, Instant::now()))
    }
}

#[pyclass(frozen, module = "ovenbird._native")]
pub(crate) struct Input {
    input: files::Input,
    start: Option<Schedule>,
}

#[pymethods]
impl Input {
    /// `tables` has the jobs, and any other table by the name of its flag. `arguments` has the other flags.
    #[new]
    fn new(
        py: Python<'_>,
        tables: HashMap<String, Bound<'_, Source>>,
        arguments: Vec<String>,
    ) -> PyResult<Self> {
        let table = |name: &str| tables.get(name).map(|source| source.get().0.clone());
        let mut options = Options::default();
        (options.machines, options.down) = (table("machines"), table("down"));
        (options.recipes, options.changeovers) = (table("recipes"), table("changeovers"));
        let (jobs, start) = (table("jobs").ok_or_else(|| PyValueError::new_err("no jobs"))?, table("start"));
        all_or_nothing(py, move || {
            let mut input = files::Input::with_arguments(&jobs, &options, arguments)?;
            let start = start.map(|schedule| input.read_start(schedule)).transpose()?;
            Ok(Self { input, start })
        })
    }

    fn messages(&self) -> Messages {
        sorted(self.input.messages())
    }

    /// Also returns whether Ctrl-C came.
    fn solve(
        &self,
        py: Python<'_>,
        settings: &Settings,
        on_progress: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<(Solved, bool)> {
        let (input, began, mut settings) = (self.input.clone(), settings.1, settings.0.clone());
        settings.start.clone_from(&self.start);
        let (solved, was_interrupted) =
            interruptibly(py, &settings.stop.clone(), on_progress, move |link| {
                let observer = link.clone();
                settings.on_progress = Some(Arc::new(move |now| {
                    let [value, bound] = [now.value, now.bound].map(|figure| figure.map(Value::to_f64));
                    observer.report((now.elapsed.as_secs_f64(), value, bound));
                }));
                input.solve_promptly(&settings, began.elapsed(), |early| link.conclude(early))
            })?;
        match solved {
            Ok(solved) => Ok((Solved(solved), was_interrupted)),
            Err(_) if was_interrupted => Err(Interrupted::new_err(())),
            Err(error) => Err(raised(py, &error)),
        }
    }

    /// Returns the findings as JSON.
    fn verify(&self, py: Python<'_>, schedule: &Source) -> PyResult<(String, Messages)> {
        let (input, schedule) = (self.input.clone(), schedule.0.clone());
        let found = all_or_nothing(py, move || input.verify(schedule))?;
        Ok((to_json(serde_json::to_string(&found))?, sorted(&found.messages)))
    }
}
