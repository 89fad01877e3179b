//! Runs Rust without the GIL, so that Ctrl-C gets through and no panic does.
//!
//! Python handles signals only on its main thread, and only when asked. So a solve has a thread of its own, which
//! never touches Python, while the caller's thread looks for signals and calls the callback.

use std::any::Any;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use ovenbird::solver::Stop;
use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError, PyStopIteration};
use pyo3::prelude::*;

pyo3::import_exception!(ovenbird._errors, Interrupted);

const LOOK_EVERY: Duration = Duration::from_millis(20);
/// Work that has given no result so long after an exception is left to end by itself.
const LAST_GRACE: Duration = Duration::from_millis(800);
/// What a main thread usually has, and so what the command line runs on.
const STACK_BYTES: usize = 8 << 20;

/// The seconds so far, the best value and the bound.
pub(crate) type Figures = (f64, Option<f64>, Option<f64>);

struct Mail<T> {
    /// The newest that the caller has not seen.
    figures: Option<Figures>,
    result: Option<thread::Result<T>>,
}

/// The work's way to its caller. Any thread may use it, and none has to wait.
pub(crate) struct Link<T> {
    mail: Mutex<Mail<T>>,
    arrived: Condvar,
    wants_figures: bool,
}

impl<T> Link<T> {
    /// Passes progress on to the callback, if there is one.
    pub(crate) fn report(&self, figures: Figures) {
        if self.wants_figures {
            self.mail().figures = Some(figures);
            self.arrived.notify_one();
        }
    }

    /// Lets the caller go on with this result, though the work has not ended.
    pub(crate) fn conclude(&self, result: T) {
        self.post(Ok(result));
    }

    fn post(&self, result: thread::Result<T>) {
        self.mail().result.get_or_insert(result);
        self.arrived.notify_one();
    }

    fn mail(&self) -> MutexGuard<'_, Mail<T>> {
        self.mail.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn collect(&self) -> Mail<T> {
        let is_empty = |mail: &mut Mail<T>| mail.figures.is_none() && mail.result.is_none();
        let waited = self.arrived.wait_timeout_while(self.mail(), LOOK_EVERY, is_empty);
        let (mut mail, _) = waited.unwrap_or_else(PoisonError::into_inner);
        Mail { figures: mail.figures.take(), result: mail.result.take() }
    }
}

/// Runs `work`, which must heed `stop`, and returns its result and whether Ctrl-C came.
///
/// `on_progress` is called with the three [`Figures`]. If it raises `StopIteration`, the work is stopped and its result
/// returned. Any other exception, from there or from a signal handler, stops the work and is raised.
pub(crate) fn interruptibly<T: Send + 'static>(
    py: Python<'_>,
    stop: &Stop,
    mut on_progress: Option<&Bound<'_, PyAny>>,
    work: impl FnOnce(&Arc<Link<T>>) -> T + Send + 'static,
) -> PyResult<(T, bool)> {
    let mail = Mutex::new(Mail { figures: None, result: None });
    let link = Arc::new(Link { mail, arrived: Condvar::new(), wants_figures: on_progress.is_some() });
    let theirs = link.clone();
    let worker = move || theirs.post(panic::catch_unwind(AssertUnwindSafe(|| work(&theirs))));
    thread::Builder::new().name("ovenbird".to_owned()).stack_size(STACK_BYTES).spawn(worker)?;
    let mut raised: Option<(PyErr, Instant)> = None;
    loop {
        let Mail { figures, result } = py.detach(|| link.collect());
        let called = on_progress.zip(figures).map_or(Ok(()), |(callback, now)| callback.call1(now).map(drop));
        if let Err(error) = called.and_then(|()| py.check_signals()) {
            stop.interrupt();
            on_progress = None;
            if !error.is_instance_of::<PyStopIteration>(py) {
                raised.get_or_insert((error, Instant::now()));
            }
        }
        if result.is_none() && raised.as_ref().is_none_or(|(_, since)| since.elapsed() < LAST_GRACE) {
            continue;
        }
        return match (result, raised) {
            (_, Some((error, _))) if !error.is_instance_of::<PyKeyboardInterrupt>(py) => Err(error),
            (Some(result), raised) => Ok((result.map_err(fault)?, raised.is_some())),
            (None, _) => Err(Interrupted::new_err(())),
        };
    }
}

/// Runs short work on the caller's thread.
pub(crate) fn detached<T: Send>(py: Python<'_>, work: impl FnOnce() -> T + Send) -> PyResult<T> {
    py.detach(|| panic::catch_unwind(AssertUnwindSafe(work))).map_err(fault)
}

/// PyO3's own exception for a panic would pass `except Exception`.
fn fault(panic: Box<dyn Any + Send>) -> PyErr {
    let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    PyRuntimeError::new_err(format!("internal fault: {}", text.unwrap_or("a panic")))
}

/// Lets the tests see what a panic does, in a solve or in short work.
#[cfg(debug_assertions)]
#[pyfunction]
pub(crate) fn _panic(py: Python<'_>, in_solve: bool) -> PyResult<()> {
    let work = || panic!("on purpose");
    if in_solve {
        interruptibly(py, &Stop::default(), None, move |_| work()).map(drop)
    } else {
        detached(py, work)
    }
}
