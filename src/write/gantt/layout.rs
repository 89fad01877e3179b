//! Where times and lanes lie in the plot.

use std::io::{self, Write};

use super::text::{Escaped, text_width};
use crate::write::{Answer, Load};
use crate::{Quantity, WorkingHours};

pub(super) const AXIS_HEIGHT: f64 = 38.0;
/// The room for a line of small type.
pub(super) const LINE: f64 = 13.0;

/// How places along the time axis are given.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scale {
    /// In pixels, for a fixed picture.
    Fixed,
    /// In percent, so that the page can zoom by changing one width.
    Elastic,
}

/// A stretch of time, and a top in pixels.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) from: f64,
    pub(super) to: f64,
    pub(super) top: f64,
}

pub(super) struct Layout {
    pub(super) scale: Scale,
    /// In pixels, or what is expected of an elastic plot before any zoom.
    pub(super) width: f64,
    /// The times at the left and right edges.
    pub(super) begin: Quantity,
    pub(super) end: Quantity,
    pub(super) lanes: usize,
    pub(super) box_height: f64,
    /// The room above and below a batch, for its number and its fill.
    pub(super) margin: f64,
    /// By machine.
    pub(super) hours: Vec<Option<WorkingHours>>,
}

impl Layout {
    pub(super) fn new(answer: &Answer<'_>, scale: Scale, width: f64) -> Self {
        let lanes = answer.lane_count();
        let (box_height, margin) = match lanes {
            1 if answer.loads().all(|load| load.batch.jobs.len() == 1) => (60.0, 22.0),
            1 => (150.0, 22.0),
            2..=4 => (78.0, 20.0),
            5..=10 => (52.0, 19.0),
            _ => (18.0, 5.0),
        };
        let (now, hours) = (answer.instance().now(), answer.working_hours());
        let mut layout =
            Self { scale, width, begin: Quantity::ZERO, end: now, lanes, box_height, margin, hours };
        layout.end = answer.end().unwrap_or(now + Quantity::ONE).max(now);
        let first = answer.loads().map(|load| layout.setup_start(&load)).min().unwrap_or(now);
        let first = if now > Quantity::ZERO { first.min(now) } else { first };
        // What has already happened may lie before time 0. An empty beginning is left out if it is most of the plot.
        if first < Quantity::ZERO || first > layout.end - first {
            layout.begin = first;
        }
        layout
    }

    /// When the setup before a batch begins. With pauses, that is more than its length before the start.
    pub(super) fn setup_start(&self, load: &Load<'_>) -> Quantity {
        let (start, hours) = (load.batch.start, self.hours[load.batch.machine].as_ref());
        hours.map_or(start - load.setup, |hours| hours.setup_start(start, load.setup))
    }

    /// The time from edge to edge.
    pub(super) fn span(&self) -> f64 {
        (self.end - self.begin).to_f64()
    }

    pub(super) fn lane_height(&self) -> f64 {
        self.box_height + 2.0 * self.margin
    }

    pub(super) fn lane_top(&self, lane: usize) -> f64 {
        AXIS_HEIGHT + lane as f64 * self.lane_height()
    }

    /// Whether a lane has room for more than one line of text.
    pub(super) fn is_roomy(&self) -> bool {
        self.margin > LINE
    }

    pub(super) fn height(&self) -> f64 {
        self.lane_top(self.lanes)
    }

    /// A length of time as an attribute's value.
    pub(super) fn length(&self, length: f64) -> String {
        match self.scale {
            Scale::Fixed => format!("{:.2}", length / self.span() * self.width),
            Scale::Elastic => format!("{:.5}%", length / self.span() * 100.0),
        }
    }

    /// A time as an attribute's value.
    pub(super) fn x(&self, time: f64) -> String {
        self.length(time - self.begin.to_f64())
    }

    pub(super) fn rectangle(
        &self,
        out: &mut dyn Write,
        place: Place,
        height: f64,
        attributes: &str,
    ) -> io::Result<()> {
        let (x, y, width) = (self.x(place.from), place.top, self.length(place.to - place.from));
        write!(out, r#"<rect x="{x}" y="{y:.1}" width="{width}" height="{height:.1}" {attributes}/>"#)
    }

    /// Centres a text over a stretch of time, if it fits there. The page shows it once zoom makes it fit.
    pub(super) fn label(&self, out: &mut dyn Write, place: Place, class: &str, text: &str) -> io::Result<()> {
        let needs = (text_width(text) + 3.0) * self.span() / (place.to - place.from);
        let zoom = match (self.scale, needs <= self.width) {
            (Scale::Fixed, false) => return Ok(()),
            (Scale::Fixed, true) => String::new(),
            (Scale::Elastic, fits) => {
                format!(r#" data-needs="{needs:.0}"{}"#, if fits { "" } else { r#" display="none""# })
            }
        };
        let (x, y) = (self.x((place.from + place.to) / 2.0), place.top + 4.0);
        write!(out, r#"<text class="{class}" x="{x}" y="{y:.1}"{zoom}>{}</text>"#, Escaped(text))
    }
}
