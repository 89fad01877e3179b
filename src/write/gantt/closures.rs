//! Shades the times in which a machine is closed or down.
//!
//! The work is bounded by what is drawn. Where a lane has more spans than it has room for, it is cut into equal
//! cells, and each is shaded by the share of it in which the machine does not work.

use std::fmt::Write as _;
use std::io::{self, Write};

use super::layout::{Layout, Place};
use crate::{Quantity, WorkingHours};

/// The lanes share these, but each has at least `FEWEST_SPANS` and at most `MOST_SPANS`.
const SPANS_IN_ALL: usize = 60_000;
const FEWEST_SPANS: usize = 100;
const MOST_SPANS: usize = 2000;
/// Closed hours are one path a lane, on a scale of this width.
const PATH_WIDTH: f64 = 1e6;
const SHADES: f64 = 10.0;

type Span = (Quantity, Quantity);

/// `class` is added to that of the closed hours.
pub(super) fn write(
    out: &mut dyn Write,
    layout: &Layout,
    lane: usize,
    hours: &WorkingHours,
    class: &str,
) -> io::Result<()> {
    let (most, begin) = ((SPANS_IN_ALL / layout.lanes).clamp(FEWEST_SPANS, MOST_SPANS), layout.begin);
    let all_of = |spans: &mut dyn Iterator<Item = Span>| {
        Some(spans.take(most + 1).collect::<Vec<_>>()).filter(|spans| spans.len() <= most)
    };
    let (windows, down) =
        (all_of(&mut hours.windows(begin, layout.end)), all_of(&mut hours.down(begin, layout.end)));
    let paths = match windows.filter(|_| down.is_some()) {
        Some(windows) => exact(layout, &windows),
        None => blurred(layout, hours, most),
    };
    let (top, width, height) = (layout.lane_top(lane), layout.length(layout.span()), layout.lane_height());
    if !paths.is_empty() {
        write!(
            out,
            r#"<svg class="closed{class}" y="{top}" width="{width}" height="{height}" viewBox="0 0 {PATH_WIDTH} 1" preserveAspectRatio="none">{paths}</svg>"#
        )?;
    }
    for (from, to) in down.unwrap_or_default() {
        layout.rectangle(
            out,
            Place { from: from.to_f64(), to: to.to_f64(), top },
            height,
            r#"class="down""#,
        )?;
    }
    writeln!(out)
}

/// Whether a machine is ever closed in the plot, and whether it is ever down.
pub(super) fn kinds(layout: &Layout, hours: &WorkingHours) -> (bool, bool) {
    let mut open_until = layout.begin;
    // Windows may touch for ever, so only some are looked at.
    let windows = hours.windows(layout.begin, layout.end).take(MOST_SPANS);
    windows.for_each(|(opens, closes)| open_until = if opens == open_until { closes } else { open_until });
    let is_closed =
        open_until < layout.end && hours.working_time(layout.begin, layout.end) < layout.end - layout.begin;
    (is_closed, hours.down(layout.begin, layout.end).next().is_some())
}

/// The gaps between the windows.
fn exact(layout: &Layout, windows: &[Span]) -> String {
    let x = |time: Quantity| (time - layout.begin).to_f64() / layout.span() * PATH_WIDTH;
    let closings = [layout.begin].into_iter().chain(windows.iter().map(|window| window.1));
    let openings = windows.iter().map(|window| window.0).chain([layout.end]);
    let mut path = String::new();
    for (from, to) in closings.zip(openings).filter(|(from, to)| from < to) {
        let _ = write!(path, "M{:.0} 0V1H{:.0}V0z", x(from), x(to));
    }
    if path.is_empty() { path } else { format!(r#"<path d="{path}"/>"#) }
}

fn blurred(layout: &Layout, hours: &WorkingHours, cells: usize) -> String {
    let span = i128::from((layout.end - layout.begin).millionths());
    let edge =
        |cell: usize| layout.begin + Quantity::from_millionths((span * cell as i128 / cells as i128) as i64);
    let shade = |cell: usize| {
        let (from, to) = (edge(cell), edge(cell + 1));
        let open = if from < to { hours.working_time(from, to).to_f64() / (to - from).to_f64() } else { 1.0 };
        (cell, ((1.0 - open) * SHADES).round())
    };
    let (shades, mut paths) = ((0..cells).map(shade).collect::<Vec<_>>(), String::new());
    for run in shades.chunk_by(|one, other| one.1 == other.1).filter(|run| run[0].1 > 0.0) {
        let [from, to] = [run[0].0, run[0].0 + run.len()].map(|cell| cell as f64 / cells as f64 * PATH_WIDTH);
        let _ = write!(paths, r#"<path d="M{from:.0} 0V1H{to:.0}V0z" opacity="{}"/>"#, run[0].1 / SHADES);
    }
    paths
}
