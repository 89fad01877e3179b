//! What `--profile` shows: the engine's time by kernel.

use std::cmp::Reverse;

use serde::Serialize;

use super::Grid;
use crate::session::Session;
use crate::terminal;

/// One kernel's cost, as the JSON result has it.
#[derive(Serialize)]
pub(crate) struct KernelRow {
    kernel: &'static str,
    calls: u64,
    seconds: f64,
    /// Of the time of all kernels.
    share: f64,
    density: Option<f64>,
}

/// Under `--profile`, shows the table on standard error and returns its rows, the dearest first.
pub(crate) fn report(session: &Session<'_>) -> Option<Vec<KernelRow>> {
    if !session.flags.profile {
        return None;
    }
    let mut costs = session.profiler.costs();
    costs.sort_by_key(|(_, cost)| Reverse(cost.time()));
    let total = costs.iter().fold(0.0, |total, (_, cost)| total + cost.time().as_secs_f64());
    let rows: Vec<KernelRow> = costs
        .iter()
        .map(|(kernel, cost)| KernelRow {
            kernel,
            calls: cost.calls(),
            seconds: cost.time().as_secs_f64(),
            share: cost.time().as_secs_f64() / total.max(f64::MIN_POSITIVE),
            density: cost.density(),
        })
        .collect();
    let percent = |share: f64| format!("{:.1}%", 100.0 * share);
    let mut grid = Grid::new(["kernel", "calls", "seconds", "share", "density"]);
    for row in &rows {
        let (calls, seconds) = (row.calls.to_string(), format!("{:.4}", row.seconds));
        let density = row.density.map(percent).unwrap_or_default();
        grid.push([row.kernel.to_owned(), calls, seconds, percent(row.share), density]);
    }
    if rows.is_empty() {
        terminal::show("profile: no kernel ran, since this result needed no LP\n");
    } else if grid.write_aligned(&mut std::io::stderr().lock(), false).is_ok() {
        let elapsed = session.elapsed().as_secs_f64();
        terminal::show(&format!(
            "The kernels took {total:.4} s over all threads, in a run of {elapsed:.4} s.\n"
        ));
    }
    Some(rows)
}
