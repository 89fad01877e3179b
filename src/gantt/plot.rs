//! The lanes, the batches and the time axis, which the chart and the page share.

use std::io::{self, Write};

use ovenbird::Quantity;

use super::{Escaped, axis, legend, text_width};
use crate::output::{Answer, Load, summary};

const AXIS_HEIGHT: f64 = 38.0;
/// The room for a line of small type.
const LINE: f64 = 13.0;
/// Thinner slices than this would only blur the fill.
const THINNEST_SLICE: f64 = 3.0;
const NARROWEST_OUTLINED: f64 = 4.0;
/// With more runs than this, lines between them would only blur the batch.
const MOST_RUNS_DRAWN: u64 = 40;
const MOST_JOBS_IN_DETAILS: usize = 25;

/// How places along the time axis are given.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scale {
    /// In pixels, for a fixed picture.
    Fixed,
    /// In percent, so that the page can zoom by changing one width.
    Elastic,
}

pub(super) struct Plot<'a> {
    answer: &'a Answer<'a>,
    scale: Scale,
    /// In pixels, or what is expected of an elastic plot before any zoom.
    width: f64,
    pub(super) horizon: f64,
    box_height: f64,
    /// The room above and below a batch, for its number and its fill.
    margin: f64,
    colours: Vec<usize>,
}

/// A batch's place: its stretch of time, and the top of its box in pixels.
#[derive(Clone, Copy)]
struct Place {
    from: f64,
    to: f64,
    top: f64,
}

pub(super) fn lane_names(answer: &Answer<'_>) -> Vec<(String, String)> {
    let instance = answer.instance();
    let capacity = |machine: usize| format!("capacity {}", instance.capacity(machine));
    if instance.stages() > 1 {
        return (1..=instance.stages()).map(|stage| (format!("Stage {stage}"), capacity(0))).collect();
    }
    let name =
        |name: &str| if name.parse::<u32>().is_ok() { format!("Machine {name}") } else { name.to_owned() };
    instance
        .machines()
        .iter()
        .enumerate()
        .map(|(index, machine)| (name(&machine.name), capacity(index)))
        .collect()
}

impl<'a> Plot<'a> {
    pub(super) fn new(answer: &'a Answer<'a>, scale: Scale, width: f64) -> Self {
        let (box_height, margin) = match answer.instance().stages() * answer.instance().machines().len() {
            1 if answer.loads().all(|load| load.batch.jobs.len() == 1) => (60.0, 22.0),
            1 => (150.0, 22.0),
            2..=4 => (78.0, 20.0),
            5..=10 => (52.0, 19.0),
            _ => (18.0, 5.0),
        };
        let end = answer.loads().map(|load| load.batch.last_end()).max().unwrap_or(Quantity::ONE);
        Self {
            answer,
            scale,
            width,
            horizon: end.to_f64(),
            box_height,
            margin,
            colours: legend::job_colours(answer),
        }
    }

    pub(super) fn lane_height(&self) -> f64 {
        self.box_height + 2.0 * self.margin
    }

    /// Whether a lane has room for more than one line of text.
    pub(super) fn is_roomy(&self) -> bool {
        self.margin > LINE
    }

    fn lane_count(&self) -> usize {
        self.answer.instance().stages() * self.answer.instance().machines().len()
    }

    pub(super) fn lanes_top(&self) -> f64 {
        AXIS_HEIGHT
    }

    pub(super) fn height(&self) -> f64 {
        AXIS_HEIGHT + self.lane_count() as f64 * self.lane_height()
    }

    /// A time, or a length of time, as an attribute's value.
    fn x(&self, time: f64) -> String {
        match self.scale {
            Scale::Fixed => format!("{:.2}", time / self.horizon * self.width),
            Scale::Elastic => format!("{:.5}%", time / self.horizon * 100.0),
        }
    }

    pub(super) fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(
            out,
            r##"<defs><pattern id="hatch" width="5" height="5" patternUnits="userSpaceOnUse" patternTransform="rotate(45)"><rect width="5" height="5" fill="#e9ecef"/><rect width="1.6" height="5" fill="#98a2ad"/></pattern></defs>"##
        )?;
        for lane in (0..self.lane_count()).step_by(2) {
            let (y, width, height) =
                (AXIS_HEIGHT + lane as f64 * self.lane_height(), self.x(self.horizon), self.lane_height());
            writeln!(out, r#"<rect class="lane" y="{y}" width="{width}" height="{height}"/>"#)?;
        }
        writeln!(out, r#"<g id="axis">"#)?;
        for tick in axis::time_ticks(self.horizon, self.width, self.answer.input.clock) {
            let (x, top, bottom) = (self.x(tick.time), AXIS_HEIGHT - 4.0, self.height());
            write!(
                out,
                r#"<line x1="{x}" x2="{x}" y1="{top}" y2="{bottom}"/><text x="{x}" y="29">{}</text>"#,
                tick.label
            )?;
            if !tick.day.is_empty() {
                write!(out, r#"<text class="day" x="{x}" y="14">{}</text>"#, tick.day)?;
            }
        }
        writeln!(out, "</g>")?;
        // Outlines of very narrow batches would hide their colours.
        let mut lengths: Vec<Quantity> =
            self.answer.loads().map(|load| load.batch.last_end() - load.batch.start).collect();
        lengths.sort_unstable();
        let needs = NARROWEST_OUTLINED * self.horizon / lengths[lengths.len() / 2].to_f64();
        let class = if needs > self.width { "dense" } else { "" };
        writeln!(out, r#"<g id="batches" class="{class}" data-outlines-need="{needs:.0}">"#)?;
        self.answer.loads().try_for_each(|load| self.batch(out, &load))?;
        writeln!(out, "</g>")
    }

    fn rectangle(&self, out: &mut dyn Write, place: Place, height: f64, attributes: &str) -> io::Result<()> {
        let (x, width) = (self.x(place.from), self.x(place.to - place.from));
        write!(
            out,
            r#"<rect x="{x}" y="{:.1}" width="{width}" height="{height:.1}" {attributes}/>"#,
            place.top
        )
    }

    /// Centres a text over a stretch of time, if it fits there. The page shows it once zoom makes it fit.
    fn label(&self, out: &mut dyn Write, place: Place, class: &str, text: &str) -> io::Result<()> {
        let needs = (text_width(text) + 3.0) * self.horizon / (place.to - place.from);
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

    fn batch(&self, out: &mut dyn Write, load: &Load<'_>) -> io::Result<()> {
        let top = AXIS_HEIGHT + load.lane as f64 * self.lane_height() + self.margin;
        let place = Place { from: load.batch.start.to_f64(), to: load.batch.last_end().to_f64(), top };
        let lines = self.details(load);
        let details = lines.iter().map(|line| Escaped(line).to_string()).collect::<Vec<_>>().join("&#10;");
        match self.scale {
            Scale::Fixed => write!(out, r#"<g class="batch"><title>{details}</title>"#)?,
            Scale::Elastic => {
                write!(out, r#"<g class="batch" data-batch="{}" data-details="{details}">"#, load.number)?
            }
        }
        if load.setup > Quantity::ZERO {
            let setup = Place {
                from: place.from - load.setup.to_f64(),
                to: place.from,
                top: top + self.box_height / 4.0,
            };
            self.rectangle(out, setup, self.box_height / 2.0, r#"class="setup""#)?;
        }
        self.rectangle(out, place, self.box_height, r##"fill="#fff""##)?;
        self.contents(out, load, place)?;
        let length = (place.to - place.from) / load.batch.repeat as f64;
        for run in (1..load.batch.repeat).take_while(|_| load.batch.repeat <= MOST_RUNS_DRAWN) {
            let (x, bottom) = (self.x(place.from + run as f64 * length), top + self.box_height);
            write!(out, r#"<line class="run" x1="{x}" x2="{x}" y1="{top}" y2="{bottom}"/>"#)?;
        }
        self.rectangle(out, place, self.box_height, r#"class="frame" fill="none""#)?;
        if load.late_count() > 0 {
            self.rectangle(out, Place { top: top - 4.0, ..place }, 4.0, r#"class="late""#)?;
        }
        if self.is_roomy() {
            let runs =
                if load.batch.repeat > 1 { format!(" ({} runs)", load.batch.repeat) } else { String::new() };
            self.label(out, Place { top: top - 11.0, ..place }, "number", &format!("{}{runs}", load.number))?;
            self.label(out, Place { top: top + self.box_height + 8.0, ..place }, "fill", &load.fill())?;
        }
        writeln!(out, "</g>")
    }

    /// Stacks the jobs from the bottom up, each as tall as its share of the capacity.
    fn contents(&self, out: &mut dyn Write, load: &Load<'_>, place: Place) -> io::Result<()> {
        let paint = |job: usize| format!(r#"class="slice" fill="{}""#, legend::colour(self.colours[job]));
        let (mut top, filled) = (place.top + self.box_height, load.share(load.size()) * self.box_height);
        if !self.is_roomy() || filled < THINNEST_SLICE * load.batch.jobs.len() as f64 {
            self.rectangle(out, Place { top: top - filled, ..place }, filled, &paint(load.batch.jobs[0].0))?;
            let text = if self.is_roomy() {
                summary::counted(load.jobs().map(|(_, copies)| copies).sum(), "job")
            } else {
                load.number.to_string()
            };
            return self.label(out, Place { top: top - self.box_height / 2.0, ..place }, "job", &text);
        }
        for ((job, copies), &(index, _)) in load.jobs().zip(&load.batch.jobs) {
            let height = load.share(job.size * copies as i64) * self.box_height;
            top -= height;
            self.rectangle(out, Place { top, ..place }, height, &paint(index))?;
            if height >= LINE - 1.0 {
                let class = if load.lateness(job).is_some() { "job overdue" } else { "job" };
                self.label(
                    out,
                    Place { top: top + height / 2.0, ..place },
                    class,
                    &Load::entry(job, copies),
                )?;
            }
        }
        Ok(())
    }

    fn details(&self, load: &Load<'_>) -> Vec<String> {
        let (input, batch) = (self.answer.input, load.batch);
        let clock = input.clock;
        let lane = match input.instance.stages() {
            1 => format!("on machine {}", load.machine()),
            _ => format!("at stage {}", batch.stage + 1),
        };
        let length = clock.length(batch.end - batch.start);
        let runs = if batch.repeat > 1 {
            format!("{} runs of {length}", batch.repeat)
        } else {
            format!("lasts {length}")
        };
        let mut lines = vec![
            format!("Batch {} {lane}", load.number),
            format!("{} to {}, {runs}", clock.point(batch.start), clock.point(batch.last_end())),
            format!("Load {} of {} ({})", load.size(), load.capacity(), load.fill()),
        ];
        lines.extend((!load.family_name().is_empty()).then(|| format!("Family {}", load.family_name())));
        lines.extend(
            (load.setup > Quantity::ZERO).then(|| format!("After a setup of {}", clock.length(load.setup))),
        );
        let jobs = summary::job_entries(load, input).zip(load.jobs()).take(MOST_JOBS_IN_DETAILS);
        lines.extend(jobs.map(|((entry, _), (job, _))| {
            let due = job.due.map(|due| format!(", due {}", clock.point(due))).unwrap_or_default();
            format!("• {entry}: size {}{due}", job.size)
        }));
        let more = batch.jobs.len().saturating_sub(MOST_JOBS_IN_DETAILS);
        lines.extend((more > 0).then(|| format!("and {more} more")));
        lines
    }
}
