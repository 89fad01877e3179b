//! The chart of how value and bound closed in on each other.

use std::io::{self, Write};

use super::axis::{figure, multiples, round_step};
use crate::write::Answer;
use crate::{Progress, Value};

const WIDTH: f64 = 760.0;
const LEFT: f64 = 100.0;
const RIGHT: f64 = 600.0;
const TOP: f64 = 14.0;
const BOTTOM: f64 = 170.0;

pub(super) fn write(out: &mut dyn Write, answer: &Answer<'_>) -> io::Result<()> {
    let (value, bound) = (answer.solution.value, answer.solution.bound);
    let figures =
        || answer.history.iter().flat_map(|point| [point.value, point.bound]).flatten().chain([value, bound]);
    let [lowest, highest] = [figures().min(), figures().max()].map(|figure| figure.unwrap_or(value).to_f64());
    let padding =
        (0.08 * (highest - lowest)).max(1e-3 * highest.abs()).max(if highest > lowest { 0.0 } else { 1.0 });
    let (lowest, highest, seconds) = (lowest - padding, highest + padding, answer.seconds.max(1e-4));
    let x = |time: f64| LEFT + (RIGHT - LEFT) * time / seconds;
    let y = |figure: f64| BOTTOM - (BOTTOM - TOP) * (figure - lowest) / (highest - lowest);

    writeln!(
        out,
        r#"<svg class="chart history" viewBox="0 0 {WIDTH} 200" role="img" aria-label="Value and bound over time">"#
    )?;
    let step = round_step((highest - lowest) / 5.0);
    for mark in multiples(step, lowest, highest) {
        let text = if mark.abs() < 1e12 { figure(mark, step) } else { format!("{mark:.5e}") };
        let (y, end) = (y(mark), LEFT - 8.0);
        writeln!(
            out,
            r#"<line x1="{LEFT}" x2="{RIGHT}" y1="{y:.1}" y2="{y:.1}"/><text x="{end}" y="{y:.1}" dy="4" text-anchor="end">{text}</text>"#
        )?;
    }
    let step = round_step(seconds / 6.0);
    for mark in multiples(step, 0.0, seconds) {
        writeln!(
            out,
            r#"<text x="{:.1}" y="190" text-anchor="middle">{} s</text>"#,
            x(mark),
            figure(mark, step)
        )?;
    }
    let mut series = |class: &str,
                      name: &str,
                      last: Value,
                      shift: f64,
                      pick: fn(&Progress) -> Option<Value>| {
        let points =
            answer.history.iter().filter_map(|point| Some((point.elapsed.as_secs_f64(), pick(point)?)));
        let mut path = String::new();
        for (time, figure) in points.chain([(seconds, last)]) {
            let (x, y) = (x(time), y(figure.to_f64()));
            path += &if path.is_empty() { format!("M{x:.1} {y:.1}") } else { format!("H{x:.1}V{y:.1}") };
        }
        let end = y(last.to_f64());
        writeln!(
            out,
            r#"<g class="{class}"><path d="{path}"/><circle cx="{RIGHT}" cy="{end:.1}" r="3"/><text x="{RIGHT}" y="{end:.1}" dx="9" dy="{shift}">{name} {last}</text></g>"#
        )
    };
    series("bound", "bound", bound, 12.0, |point| point.bound)?;
    series("value", "best", value, -3.0, |point| point.value)?;
    writeln!(out, "</svg>")
}
