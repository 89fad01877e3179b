//! Acts for work that is slow to heed its stop.
//!
//! Some steps cannot look at the clock, such as copying or freeing a model of gigabytes, or waiting on a pipe.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use crate::solver::Stop;

/// How long after the stop a method may take to end, before its best result is given without it.
pub(crate) const SEARCH_GRACE: Duration = Duration::from_millis(300);
const LOOK_EVERY: Duration = Duration::from_millis(20);

/// Runs `work`. If that outlasts the stop by `grace`, another thread calls `conclude`, and this returns only after it.
///
/// With the result comes a warning if no thread could watch.
pub(crate) fn watch<T>(
    stop: &Stop,
    grace: Duration,
    work: impl FnOnce() -> T,
    conclude: impl FnOnce() + Send,
) -> (T, Option<String>) {
    thread::scope(|scope| {
        let (_working, finished) = mpsc::channel::<()>();
        let watcher = move || {
            let outlasts = |time| finished.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
            while !stop.is_due() && outlasts(LOOK_EVERY) {}
            if outlasts(grace) {
                conclude();
            }
        };
        let refusal = thread::Builder::new().spawn_scoped(scope, watcher).err();
        (work(), refusal.map(|error| format!("the run may have been slow to stop: {error}")))
    })
}
