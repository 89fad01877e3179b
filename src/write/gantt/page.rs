//! One HTML page that needs nothing else. It answers in the order in which a planner asks: what is late, how the
//! machines are used, what runs when, and last how the search went.

use std::io::{self, Write};

use super::layout::{AXIS_HEIGHT, Layout, Scale};
use super::text::{CHART_STYLE, Escaped};
use super::{axis, history, legend, plot, tables};
use crate::write::{Answer, summary};

const PAGE_STYLE: &str = include_str!("page.css");
const SCRIPT: &str = concat!(include_str!("page.js"), "\n", include_str!("way.js"));
/// The plot's width on a laptop and on paper. The script measures the real one.
const USUAL_WIDTH: f64 = 900.0;
/// What a landscape sheet leaves for the plot, beside its heading and legend.
const PAPER_HEIGHT: f64 = 560.0;
/// On the first sheet, about what the headings take, and each row of the tables above the plot.
const HEADINGS_HEIGHT: f64 = 140.0;
const ROW_HEIGHT: f64 = 25.0;
const LEAST_ZOOM_BELOW_TABLES: f64 = 0.6;
/// Smaller type could not be read, so a taller plot goes on over several sheets.
const LEAST_PRINT_ZOOM: f64 = 0.55;

pub(crate) fn write_page(out: &mut dyn Write, answer: &Answer<'_>) -> io::Result<()> {
    let (title, status) = (Escaped(&answer.input.title), answer.status());
    let (value, proof) =
        (summary::objective_and_value(answer.input, answer.solution.value), summary::proof(answer));
    let facts = summary::facts(answer);
    let further = facts[1..].join(" ");
    let (size, further) = (Escaped(&facts[0]), Escaped(&further));
    writeln!(
        out,
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{title} · Ovenbird</title>
<style>{CHART_STYLE}{PAGE_STYLE}</style>
</head>
<body>
<header>
<h1>{title}</h1>
<p class="value">{size}</p>
<p>{value}. <span class="{status}">{proof}</span></p>
<p class="facts">{further}</p>
</header>"#
    )?;
    tables::write_late_orders(out, answer)?;
    tables::write_machines(out, answer)?;
    write_timeline(out, answer)?;
    tables::write_load_lists(out, answer)?;
    // The value of a schedule that leaves jobs out says nothing beside the bound for those that do not.
    if answer.solution.is_complete() {
        writeln!(out, "<section class=\"progress\">\n<h2>Progress of the search</h2>")?;
        history::write(out, answer)?;
        writeln!(out, "</section>")?;
    }
    writeln!(
        out,
        "<div id=\"details\" role=\"tooltip\" hidden></div>\n<div id=\"way\" hidden></div>\n<script>\n{SCRIPT}</script>\n</body>\n</html>"
    )
}

/// What the script needs to mark the axis with dates, if it has any.
fn clock_attributes(answer: &Answer<'_>, layout: &Layout) -> Option<String> {
    let (origin, unit) = answer.clock().origin.zip(answer.clock().unit)?;
    let offsets = axis::wall_offsets(layout.begin, layout.end, answer.clock());
    let pairs: Vec<_> = offsets.iter().map(|(since, offset)| format!("[{since},{offset}]")).collect();
    let (day, unit, steps, pairs) = (origin.date(), unit.seconds(), axis::clock_steps(), pairs.join(","));
    (!offsets.is_empty())
        .then(|| format!(r#" data-midnight="{day}T00:00Z" data-unit="{unit}" data-steps="{steps}" data-offsets="[{pairs}]""#))
}

/// The plot shrinks in print to fit below the tables, or else to fit a sheet of its own.
fn print_zoom(answer: &Answer<'_>, layout: &Layout) -> f64 {
    let late =
        answer.loads().flat_map(|load| load.members()).filter(|member| member.lateness.is_some()).count();
    let rows = late + answer.solution.unscheduled.len() + layout.lanes + 2;
    let below_tables = (PAPER_HEIGHT - HEADINGS_HEIGHT - ROW_HEIGHT * rows as f64) / layout.height();
    let zoom =
        if below_tables >= LEAST_ZOOM_BELOW_TABLES { below_tables } else { PAPER_HEIGHT / layout.height() };
    zoom.clamp(LEAST_PRINT_ZOOM, 1.0)
}

fn write_timeline(out: &mut dyn Write, answer: &Answer<'_>) -> io::Result<()> {
    let (layout, clock) = (Layout::new(answer, Scale::Elastic, USUAL_WIDTH), answer.clock());
    let unit = clock.unit.filter(|_| clock.origin.is_none()).map_or("", |unit| unit.name());
    let has_ways = answer.instance().has_routes() || answer.instance().stages() > 1;
    let (click, routes) =
        if has_ways { ("shows a job’s way", " data-routes") } else { ("finds the batch in the list", "") };
    let (height, print_zoom) = (layout.height(), print_zoom(answer, &layout));
    let class = if print_zoom > LEAST_PRINT_ZOOM { "schedule one-sheet" } else { "schedule" };
    writeln!(
        out,
        r#"<section class="{class}">
<div class="bar"><h2>Schedule</h2><span id="controls" hidden><span class="hint">Ctrl + wheel zooms, dragging moves, a click {click}</span>
<button id="zoom-out" aria-label="Zoom out">−</button><button id="zoom-in" aria-label="Zoom in">+</button><button id="zoom-fit">Fit</button><button id="print">Print</button></span></div>
<div class="timeline" style="--print-zoom:{print_zoom:.3}">
<div class="lanes"><div style="height:{AXIS_HEIGHT}px"><small>{unit}</small></div>"#
    )?;
    for lane in 0..layout.lanes {
        let (name, capacity, height) =
            (answer.lane_name(lane), answer.lane_capacity(lane), layout.lane_height());
        let (name, capacity) = (Escaped(&name), Escaped(&capacity));
        let below = if layout.is_roomy() { format!("<small>{capacity}</small>") } else { String::new() };
        writeln!(
            out,
            r#"<div style="height:{height}px" title="{name}, {capacity}"><b>{name}</b>{below}</div>"#
        )?;
    }
    let lengths = answer.loads().map(|load| (load.batch.last_end() - load.batch.start).to_f64());
    let (begin, span, shortest) = (layout.begin, layout.span(), lengths.fold(layout.span(), f64::min));
    writeln!(
        out,
        r#"</div>
<div id="viewport" tabindex="0"><div id="canvas"><svg id="plot" class="chart" height="{height}" role="img" aria-label="The batches of each machine over time" data-begin="{begin}" data-span="{span}" data-shortest="{shortest}" data-print-zoom="{print_zoom:.3}"{routes}{}>"#,
        clock_attributes(answer, &layout).unwrap_or_default()
    )?;
    plot::write(out, answer, &layout)?;
    writeln!(out, "<g id=\"way-lines\"></g></svg></div></div>\n</div>\n<ul class=\"legend\">")?;
    for key in legend::keys(answer, &layout) {
        writeln!(
            out,
            r#"<li><svg class="chart" width="14" height="14">{}</svg>{}</li>"#,
            key.swatch,
            Escaped(&key.text)
        )?;
    }
    writeln!(out, "</ul>\n</section>")
}
