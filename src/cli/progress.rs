//! One line on the terminal that shows how a long run is going.

use std::io;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crate::cli::terminal;

const REDRAW_EVERY: Duration = Duration::from_millis(250);
const CLEAR_LINE: &str = "\r\x1b[K";

/// The best value and the bound.
type Figures = Arc<Mutex<(Option<f64>, Option<f64>)>>;

/// Redraws itself until it is ended or dropped, and then leaves no trace. In a pipe it does nothing.
pub(crate) struct ProgressLine {
    figures: Figures,
    painter: Mutex<Option<(Sender<()>, JoinHandle<()>)>>,
}

impl ProgressLine {
    /// Starts the line for a run that has already taken `elapsed`.
    pub(crate) fn start(elapsed: Duration) -> Self {
        let figures = Figures::default();
        let painter = (terminal::is_interactive(&io::stderr()) && !terminal::is_quiet()).then(|| {
            let ((running, ended), figures, began) = (mpsc::channel(), figures.clone(), Instant::now());
            let paint = move || {
                let mut last_word = "";
                while ended.recv_timeout(REDRAW_EVERY) == Err(RecvTimeoutError::Timeout) {
                    let (value, bound) = *figures.lock().unwrap_or_else(PoisonError::into_inner);
                    terminal::show(&format!("{CLEAR_LINE}{}", line(value, bound, elapsed + began.elapsed())));
                    last_word = CLEAR_LINE;
                }
                terminal::show(last_word);
            };
            (running, thread::spawn(paint))
        });
        Self { figures, painter: Mutex::new(painter) }
    }

    /// A function that takes the latest value and bound, from any thread.
    pub(crate) fn updater(&self) -> impl Fn(Option<f64>, Option<f64>) + Send + Sync + use<> {
        let figures = self.figures.clone();
        move |value, bound| *figures.lock().unwrap_or_else(PoisonError::into_inner) = (value, bound)
    }

    pub(crate) fn end(&self) {
        if let Some((running, painter)) = self.painter.lock().unwrap_or_else(PoisonError::into_inner).take() {
            drop(running);
            // The line is decoration, so its failure must not cost the result.
            let _ = painter.join();
        }
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        self.end();
    }
}

fn line(value: Option<f64>, bound: Option<f64>, elapsed: Duration) -> String {
    let bound = bound.filter(|bound| bound.is_finite());
    let figure = |number: Option<f64>| match number {
        None => "-".to_owned(),
        Some(number) if number.abs() >= 1e10 => format!("{number:.6e}"),
        Some(number) => ((number * 1e3).round() / 1e3).to_string(),
    };
    let gap = value.zip(bound).map_or("-".to_owned(), |(value, bound)| {
        format!("{:.2}%", 100.0 * (value - bound).abs() / value.abs().max(bound.abs()).max(f64::MIN_POSITIVE))
    });
    let seconds = elapsed.as_secs_f64();
    format!("best {}  bound {}  gap {gap}  {seconds:.0} s  (Ctrl-C stops)", figure(value), figure(bound))
}
