//! One HTML page that needs nothing else: the chart with hover and zoom, the load list, and the progress.

use std::io::{self, Write};

use super::plot::{self, Plot, Scale};
use super::{CHART_STYLE, Escaped, axis, history, legend};
use crate::output::{Answer, summary};

const PAGE_STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");
/// The plot's width on a laptop and on paper. The script measures the real one.
const USUAL_WIDTH: f64 = 900.0;

pub(crate) fn write_page(out: &mut dyn Write, answer: &Answer<'_>) -> io::Result<()> {
    let (title, status) = (Escaped(&answer.title), answer.status());
    let (value, proof) =
        (summary::objective_and_value(answer.input, answer.solution.value), summary::proof(answer));
    let facts = summary::facts(answer).join(" ");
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
<p class="value">{value}</p>
<p class="{status}">{proof}</p>
<p class="facts">{facts}</p>
</header>"#
    )?;
    write_timeline(out, answer)?;
    writeln!(out, "<section class=\"progress\">\n<h2>Progress of the search</h2>")?;
    history::write(out, answer)?;
    writeln!(out, "</section>")?;
    write_load_list(out, answer)?;
    writeln!(
        out,
        "<div id=\"details\" role=\"tooltip\" hidden></div>\n<script>\n{SCRIPT}</script>\n</body>\n</html>"
    )
}

fn write_timeline(out: &mut dyn Write, answer: &Answer<'_>) -> io::Result<()> {
    let (plot, clock) = (Plot::new(answer, Scale::Elastic, USUAL_WIDTH), answer.input.clock);
    let unit = clock.unit.filter(|_| clock.origin.is_none()).map_or("", |unit| unit.name());
    writeln!(
        out,
        r#"<section>
<div class="bar"><h2>Schedule</h2><span id="controls" hidden><span class="hint">Ctrl + wheel zooms, dragging moves, a click finds the batch in the list</span>
<button id="zoom-out" aria-label="Zoom out">−</button><button id="zoom-in" aria-label="Zoom in">+</button><button id="zoom-fit">Fit</button><button id="print">Print</button></span></div>
<div class="timeline">
<div class="lanes"><div style="height:{}px"><small>{unit}</small></div>"#,
        plot.lanes_top()
    )?;
    for (name, capacity) in plot::lane_names(answer) {
        let (name, height) = (Escaped(&name), plot.lane_height());
        let below = if plot.is_roomy() { format!("<small>{capacity}</small>") } else { String::new() };
        writeln!(
            out,
            r#"<div style="height:{height}px" title="{name}, {capacity}"><b>{name}</b>{below}</div>"#
        )?;
    }
    let calendar = clock.origin.zip(clock.unit).filter(|_| clock.moment(plot.horizon.into()).is_some()).map(
        |(origin, unit)| {
            format!(
                r#" data-origin="{origin}Z" data-unit="{}" data-steps="{}""#,
                unit.seconds(),
                axis::clock_steps()
            )
        },
    );
    let shortest =
        answer.loads().map(|load| load.batch.last_end() - load.batch.start).min().unwrap_or_default();
    writeln!(
        out,
        r#"</div>
<div id="viewport" tabindex="0"><div id="canvas"><svg id="plot" class="chart" height="{}" role="img" aria-label="The batches of each machine over time" data-horizon="{}" data-shortest="{shortest}"{}>"#,
        plot.height(),
        plot.horizon,
        calendar.unwrap_or_default()
    )?;
    plot.write(out)?;
    writeln!(out, "</svg></div></div>\n</div>\n<ul class=\"legend\">")?;
    for key in legend::keys(answer) {
        writeln!(
            out,
            r#"<li><svg class="chart" width="14" height="14">{}</svg>{}</li>"#,
            key.swatch,
            Escaped(&key.text)
        )?;
    }
    writeln!(out, "</ul>\n</section>")
}

/// One table a machine, so that each can be pinned up at its own.
fn write_load_list(out: &mut dyn Write, answer: &Answer<'_>) -> io::Result<()> {
    let mut columns = summary::load_columns(answer);
    columns.retain(|column| !["stage", "machine"].contains(&column.heading));
    let mut loads: Vec<_> = answer.loads().collect();
    loads.sort_by_key(|load| load.lane);
    let lanes = plot::lane_names(answer);
    let headings: String =
        columns.iter().map(|column| format!(r#"<th class="{0}">{0}</th>"#, column.heading)).collect();
    writeln!(out, "<section class=\"loads\">\n<h2>Load list</h2>")?;
    for lane in loads.chunk_by(|one, other| one.lane == other.lane) {
        let (name, capacity) = &lanes[lane[0].lane];
        writeln!(out, "<h3>{} <small>{capacity}</small></h3>", Escaped(name))?;
        writeln!(out, "<table>\n<thead><tr>{headings}<th class=\"jobs\">jobs</th></tr></thead>\n<tbody>")?;
        for load in lane {
            write!(out, r#"<tr id="batch-{}">"#, load.number)?;
            for column in &columns {
                let text = (column.cell)(load, answer.input);
                match column.heading {
                    "family" => write!(
                        out,
                        r#"<td class="family"><i style="background:{}"></i>"#,
                        legend::colour(load.family)
                    )?,
                    _ => write!(out, "<td>")?,
                }
                write!(out, "{}</td>", Escaped(&text))?;
            }
            let entry = |(entry, is_late): (String, bool)| match is_late {
                true => format!("<strong>{}</strong>", Escaped(&entry)),
                false => Escaped(&entry).to_string(),
            };
            let jobs: Vec<String> = summary::job_entries(load, answer.input).map(entry).collect();
            writeln!(out, r#"<td class="jobs">{}</td></tr>"#, jobs.join(", "))?;
        }
        writeln!(out, "</tbody>\n</table>")?;
    }
    writeln!(out, "</section>")
}
