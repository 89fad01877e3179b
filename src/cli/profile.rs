//! What `--profile` shows.

use super::session::Session;
use super::terminal;
use crate::write::{Grid, KernelRecord};

/// Under `--profile`, shows the table on standard error and returns its rows.
pub(crate) fn report(session: &Session<'_>) -> Option<Vec<KernelRecord>> {
    if !session.flags.profile {
        return None;
    }
    let rows = KernelRecord::all(&session.profiler);
    let total: f64 = rows.iter().map(|row| row.seconds).sum();
    let percent = |share: f64| format!("{:.1}%", 100.0 * share);
    let mut grid = Grid::new(["kernel", "calls", "seconds", "share", "density"]);
    for row in &rows {
        let (calls, seconds) = (row.calls.to_string(), format!("{:.4}", row.seconds));
        let density = row.density.map(percent).unwrap_or_default();
        grid.push([row.kernel.clone(), calls, seconds, percent(row.share), density]);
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
