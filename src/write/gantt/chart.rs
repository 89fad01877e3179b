//! The chart alone, as an SVG file.

use std::io::{self, Write};

use super::layout::{AXIS_HEIGHT, Layout, Scale};
use super::text::{CHART_STYLE, Escaped, text_width};
use super::{legend, plot};
use crate::text::shortened;
use crate::write::{Answer, summary};

const WIDTH: f64 = 1200.0;
const MARGIN: f64 = 20.0;
/// Leaves room for the last mark on the axis.
const RIGHT_MARGIN: f64 = 36.0;
const HEADING_HEIGHT: f64 = 62.0;
const KEY_HEIGHT: f64 = 22.0;
const LONGEST_NAME: usize = 28;

pub(crate) fn write_chart(out: &mut dyn Write, answer: &Answer<'_>) -> io::Result<()> {
    let lanes: Vec<_> =
        (0..answer.lane_count()).map(|lane| (answer.lane_name(lane), answer.lane_capacity(lane))).collect();
    let name_width = |(name, capacity): &(String, String)| {
        (1.25 * text_width(&shortened(name, LONGEST_NAME))).max(text_width(capacity))
    };
    let left = MARGIN + lanes.iter().map(name_width).fold(0.0, f64::max).ceil() + 18.0;
    let layout = Layout::new(answer, Scale::Fixed, WIDTH - left - RIGHT_MARGIN);
    let (legend, legend_height) =
        lay_out_legend(answer, &layout, left, HEADING_HEIGHT + layout.height() + 14.0);
    let height = HEADING_HEIGHT + layout.height() + legend_height + MARGIN;
    let value = summary::objective_and_value(answer.input, answer.solution.value);
    let (title, proof) = (shortened(&answer.input.title, 100), summary::proof(answer));
    let title = Escaped(&title);
    writeln!(
        out,
        r##"<svg xmlns="http://www.w3.org/2000/svg" class="chart" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" role="img" aria-label="{title}">
<style>{CHART_STYLE}</style>
<rect width="{WIDTH}" height="{height}" fill="#fff"/>
<text class="heading" x="{MARGIN}" y="30">{title}</text>
<text class="summary" x="{MARGIN}" y="51">{value}. {proof}</text>"##
    )?;
    if let Some(unit) = answer.input.clock.unit.filter(|_| answer.input.clock.origin.is_none()) {
        writeln!(
            out,
            r#"<text class="capacity" x="{MARGIN}" y="{}">{}</text>"#,
            HEADING_HEIGHT + 29.0,
            unit.name()
        )?;
    }
    for (index, (name, capacity)) in lanes.iter().enumerate() {
        let middle = HEADING_HEIGHT + AXIS_HEIGHT + (index as f64 + 0.5) * layout.lane_height();
        let (name, y) =
            (shortened(name, LONGEST_NAME), if layout.is_roomy() { middle - 3.0 } else { middle + 4.0 });
        writeln!(out, r#"<text class="name" x="{MARGIN}" y="{y}">{}</text>"#, Escaped(&name))?;
        if layout.is_roomy() {
            let capacity = Escaped(capacity);
            writeln!(out, r#"<text class="capacity" x="{MARGIN}" y="{}">{capacity}</text>"#, middle + 13.0)?;
        }
    }
    writeln!(out, r#"<g transform="translate({left} {HEADING_HEIGHT})">"#)?;
    plot::write(out, answer, &layout)?;
    writeln!(out, "</g>\n{legend}</svg>")
}

/// The legend's keys in as many lines as they need, and the height of those.
fn lay_out_legend(answer: &Answer<'_>, layout: &Layout, left: f64, top: f64) -> (String, f64) {
    let (mut legend, mut x, mut y) = (String::new(), left, top);
    for key in legend::keys(answer, layout) {
        let text = shortened(&key.text, 2 * LONGEST_NAME);
        let width = (1.1 * text_width(&text)).ceil() + 36.0;
        if x + width > WIDTH {
            (x, y) = (left, y + KEY_HEIGHT);
        }
        let (swatch, text) = (key.swatch, Escaped(&text));
        legend += &format!(
            "<g transform=\"translate({x} {y})\">{swatch}<text class=\"key\" x=\"19\" y=\"11\">{text}</text></g>\n"
        );
        x += width;
    }
    (legend, y - top + KEY_HEIGHT)
}
