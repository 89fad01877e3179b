//! The search's log on standard error: a line for each better point, and one now and then in between.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::result::{gap, rounded};
use crate::cli::terminal;
use crate::solver::{Outcome, Progress, Status};

/// Lines without news come at least this far apart, and further as the run grows long.
const SHORTEST_PAUSE: Duration = Duration::from_secs(1);
const PAUSES_PER_RUN: u32 = 10;

pub(super) struct Log {
    began: Instant,
    /// The time that had passed before the search.
    head_start: Duration,
    /// When the last line was written, and the open nodes as last reported.
    latest: Mutex<(Option<Duration>, u64)>,
}

impl Log {
    pub(super) fn new(head_start: Duration) -> Self {
        Self { began: Instant::now(), head_start, latest: Mutex::default() }
    }

    pub(super) fn update(&self, progress: &Progress<'_>) {
        let mark = if progress.new_point.is_some() { "*" } else { "" };
        self.line(
            mark,
            progress.nodes,
            Some(progress.open),
            progress.value,
            progress.bound,
            !mark.is_empty(),
        );
    }

    pub(super) fn finish(&self, outcome: &Outcome) {
        let is_cut_short = matches!(outcome.status, Status::Feasible | Status::Unknown);
        self.line("", outcome.nodes, (!is_cut_short).then_some(0), outcome.value, outcome.bound, true);
    }

    fn line(
        &self,
        mark: &str,
        nodes: u64,
        open: Option<u64>,
        value: Option<f64>,
        bound: Option<f64>,
        is_news: bool,
    ) {
        if terminal::is_quiet() {
            return;
        }
        let (written, last_open) = &mut *self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        *last_open = open.unwrap_or(*last_open);
        let now = self.head_start + self.began.elapsed();
        match *written {
            None => show_row(["", "nodes", "open", "incumbent", "bound", "gap", "time"]),
            Some(then) if !is_news && now - then < SHORTEST_PAUSE.max(now / PAUSES_PER_RUN) => return,
            Some(_) => {}
        }
        *written = Some(now);
        let figure =
            |number: Option<f64>| number.filter(|number| number.is_finite()).map_or("-".into(), rounded);
        let gap = gap(value, bound).map_or("-".into(), |gap| format!("{:.2}%", 100.0 * gap));
        let time = format!("{:.2}s", now.as_secs_f64());
        show_row([
            mark,
            &nodes.to_string(),
            &last_open.to_string(),
            &figure(value),
            &figure(bound),
            &gap,
            &time,
        ]);
    }
}

fn show_row([mark, nodes, open, value, bound, gap, time]: [&str; 7]) {
    terminal::show(&format!("{mark:1} {nodes:>9} {open:>8} {value:>17} {bound:>17} {gap:>8} {time:>9}\n"));
}
