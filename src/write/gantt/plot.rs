//! The lanes, the batches and the time axis, which the chart and the page share.

use std::io::{self, Write};

use super::layout::{AXIS_HEIGHT, LINE, Layout, Place, Scale};
use super::text::Escaped;
use super::{axis, closures, paint};
use crate::write::words::{counted, duration};
use crate::write::{Answer, Load, entry, load_list};
use crate::{Overrun, Quantity};

/// Thinner slices than this would only blur the fill.
const THINNEST_SLICE: f64 = 3.0;
const NARROWEST_OUTLINED: f64 = 4.0;
/// With more runs than this, lines between them would only blur the batch.
const MOST_RUNS_DRAWN: u64 = 40;
const MOST_JOBS_IN_DETAILS: usize = 25;
/// A batch that pauses in more places than this has its labels in its middle.
const MOST_PIECES: usize = 20;

struct Plot<'a> {
    answer: &'a Answer<'a>,
    layout: &'a Layout,
    job_paints: Option<Vec<usize>>,
}

pub(super) fn write(out: &mut dyn Write, answer: &Answer<'_>, layout: &Layout) -> io::Result<()> {
    let plot = Plot { answer, layout, job_paints: paint::of_jobs(answer) };
    paint::write_definitions(out, answer)?;
    plot.closures(out, false)?;
    plot.lanes(out)?;
    plot.axis(out)?;
    // Outlines of very narrow batches would hide their colours.
    let mut lengths: Vec<Quantity> =
        answer.loads().map(|load| load.batch.last_end() - load.batch.start).collect();
    lengths.sort_unstable();
    let needs = lengths
        .get(lengths.len() / 2)
        .map_or(0.0, |median| NARROWEST_OUTLINED * layout.span() / median.to_f64());
    let class = if needs > layout.width { "dense" } else { "" };
    writeln!(out, r#"<g id="batches" class="{class}" data-outlines-need="{needs:.0}">"#)?;
    answer.loads().try_for_each(|load| plot.batch(out, &load))?;
    writeln!(out, "</g>")?;
    plot.closures(out, true)?;
    plot.now(out)
}

impl Plot<'_> {
    fn may_pause(&self, machine: usize) -> bool {
        self.answer.instance().machines()[machine].overrun == Overrun::Pause
    }

    /// Where work pauses, the closed hours lie over it. Elsewhere they lie under it, as a batch may run on in them.
    fn closures(&self, out: &mut dyn Write, pauses: bool) -> io::Result<()> {
        for lane in
            (0..self.layout.lanes).filter(|&lane| self.may_pause(self.answer.machine_of(lane)) == pauses)
        {
            if let Some(hours) = &self.layout.hours[self.answer.machine_of(lane)] {
                closures::write(out, self.layout, lane, hours, if pauses { " pauses" } else { "" })?;
            }
        }
        Ok(())
    }

    /// Every other lane is grey, unless that could be taken for closed hours. Lines then part them.
    fn lanes(&self, out: &mut dyn Write) -> io::Result<()> {
        let (layout, width) = (self.layout, self.layout.length(self.layout.span()));
        if layout.hours.iter().any(Option::is_some) {
            return (0..=layout.lanes).map(|lane| layout.lane_top(lane)).try_for_each(|y| {
                writeln!(out, r#"<line class="lane-edge" x2="{width}" y1="{y}" y2="{y}"/>"#)
            });
        }
        (0..layout.lanes).step_by(2).try_for_each(|lane| {
            let (y, height) = (layout.lane_top(lane), layout.lane_height());
            writeln!(out, r#"<rect class="lane" y="{y}" width="{width}" height="{height}"/>"#)
        })
    }

    fn axis(&self, out: &mut dyn Write) -> io::Result<()> {
        let layout = self.layout;
        writeln!(out, r#"<g id="axis">"#)?;
        for tick in axis::time_ticks(layout.begin, layout.end, layout.width, self.answer.clock()) {
            let (x, top, bottom) = (layout.x(tick.time), AXIS_HEIGHT - 4.0, layout.height());
            write!(
                out,
                r#"<line x1="{x}" x2="{x}" y1="{top}" y2="{bottom}"/><text x="{x}" y="29">{}</text>"#,
                tick.label
            )?;
            if !tick.day.is_empty() {
                write!(out, r#"<text class="day" x="{x}" y="14">{}</text>"#, tick.day)?;
            }
        }
        writeln!(out, "</g>")
    }

    fn now(&self, out: &mut dyn Write) -> io::Result<()> {
        let now = self.answer.instance().now();
        if now <= Quantity::ZERO {
            return Ok(());
        }
        let (x, bottom) = (self.layout.x(now.to_f64()), self.layout.height());
        writeln!(
            out,
            r#"<g class="now"><line x1="{x}" x2="{x}" y1="{AXIS_HEIGHT}" y2="{bottom}"/><text x="{x}" y="{bottom}" dy="10">now</text></g>"#
        )
    }

    /// The stretch of a batch that its labels go on: all of it, or its longest piece between pauses.
    fn labelled(&self, load: &Load<'_>, place: Place) -> Place {
        let batch = load.batch;
        let Some(hours) = self.layout.hours[batch.machine].as_ref().filter(|_| self.may_pause(batch.machine))
        else {
            return place;
        };
        let windows: Vec<_> = hours.windows(batch.start, batch.last_end()).take(MOST_PIECES + 1).collect();
        let pieces = windows.iter().filter(|_| windows.len() <= MOST_PIECES).flat_map(|&(opens, closes)| {
            let down = || hours.down(opens, closes).take(MOST_PIECES);
            let begins = [opens].into_iter().chain(down().map(|span| span.1));
            begins.zip(down().map(|span| span.0).chain([closes])).collect::<Vec<_>>()
        });
        let longest = pieces.max_by_key(|&(from, to)| to - from).filter(|(from, to)| from < to);
        longest.map_or(place, |(from, to)| Place { from: from.to_f64(), to: to.to_f64(), ..place })
    }

    fn batch(&self, out: &mut dyn Write, load: &Load<'_>) -> io::Result<()> {
        let (layout, height) = (self.layout, self.layout.box_height);
        let top = layout.lane_top(load.lane) + layout.margin;
        let place = Place { from: load.batch.start.to_f64(), to: load.batch.last_end().to_f64(), top };
        let (lines, labelled) = (self.details(load), self.labelled(load, place));
        let details = lines.iter().map(|line| Escaped(line).to_string()).collect::<Vec<_>>().join("&#10;");
        if layout.scale == Scale::Fixed {
            write!(out, r#"<g class="batch"><title>{details}</title>"#)?;
        } else {
            let jobs: Vec<_> = load.batch.jobs.iter().map(|(job, _)| job.to_string()).collect();
            let (number, jobs) = (load.number, jobs.join(" "));
            write!(
                out,
                r#"<g class="batch" data-batch="{number}" data-jobs="{jobs}" data-details="{details}">"#
            )?;
        }
        if load.setup > Quantity::ZERO {
            let setup =
                Place { from: layout.setup_start(load).to_f64(), to: place.from, top: top + height / 4.0 };
            layout.rectangle(out, setup, height / 2.0, r#"class="setup""#)?;
        }
        layout.rectangle(out, place, height, r##"fill="#fff""##)?;
        self.contents(out, load, place, labelled)?;
        let length = (place.to - place.from) / load.batch.repeat as f64;
        for run in (1..load.batch.repeat).take_while(|_| load.batch.repeat <= MOST_RUNS_DRAWN) {
            let (x, bottom) = (layout.x(place.from + run as f64 * length), top + height);
            write!(out, r#"<line class="run" x1="{x}" x2="{x}" y1="{top}" y2="{bottom}"/>"#)?;
        }
        let frame =
            if load.is_fixed { r#"class="frame fixed" fill="none""# } else { r#"class="frame" fill="none""# };
        layout.rectangle(out, place, height, frame)?;
        if load.late_count() > 0 {
            layout.rectangle(out, Place { top: top - 4.0, ..place }, 4.0, r#"class="late""#)?;
        }
        if load.is_fixed {
            write!(out, r#"<circle class="pin" cx="{}" cy="{top}" r="3"/>"#, layout.x(place.from))?;
        }
        if layout.is_roomy() {
            let runs =
                if load.batch.repeat > 1 { format!(" ({} runs)", load.batch.repeat) } else { String::new() };
            layout.label(
                out,
                Place { top: top - 11.0, ..labelled },
                "number",
                &format!("{}{runs}", load.number),
            )?;
            layout.label(out, Place { top: top + height + 8.0, ..labelled }, "fill", &load.fill())?;
        }
        writeln!(out, "</g>")
    }

    /// Stacks the jobs from the bottom up, each as tall as its share of the capacity.
    fn contents(
        &self,
        out: &mut dyn Write,
        load: &Load<'_>,
        place: Place,
        labelled: Place,
    ) -> io::Result<()> {
        let layout = self.layout;
        let slice = |job: usize| {
            let paint = self.job_paints.as_ref().map_or(load.family, |paints| paints[job]);
            format!(r#"class="slice" fill="{}""#, paint::fill(paint))
        };
        // What has already happened may have been over the capacity.
        let full_height = layout.box_height / load.share(load.size()).max(1.0);
        let (mut top, filled) = (place.top + layout.box_height, load.share(load.size()) * full_height);
        if !layout.is_roomy() || filled < THINNEST_SLICE * load.batch.jobs.len() as f64 {
            layout.rectangle(
                out,
                Place { top: top - filled, ..place },
                filled,
                &slice(load.batch.jobs[0].0),
            )?;
            let text = match layout.is_roomy() {
                true => counted(load.members().map(|member| member.copies).sum(), "job"),
                false => load.number.to_string(),
            };
            return layout.label(out, Place { top: top - layout.box_height / 2.0, ..labelled }, "job", &text);
        }
        for member in load.members() {
            let height = load.share(member.size * member.copies as i64) * full_height;
            top -= height;
            let job = if layout.scale == Scale::Elastic {
                format!(r#" data-job="{}""#, member.index)
            } else {
                String::new()
            };
            layout.rectangle(out, Place { top, ..place }, height, &(slice(member.index) + &job))?;
            if height >= LINE - 1.0 {
                let class = if member.lateness.is_some() { "job overdue" } else { "job" };
                let name = entry(member.job, member.copies);
                layout.label(out, Place { top: top + height / 2.0, ..labelled }, class, &name)?;
            }
        }
        Ok(())
    }

    /// The page's script takes the first two lines for a step on a job's way.
    fn details(&self, load: &Load<'_>) -> Vec<String> {
        let (answer, batch, clock) = (self.answer, load.batch, self.answer.clock());
        let lane = match (answer.instance().stages(), answer.instance().machines().len()) {
            (1, _) => format!("on machine {}", load.machine()),
            (_, 1) => format!("at stage {}", batch.stage + 1),
            _ => format!("on machine {} of stage {}", load.machine(), batch.stage + 1),
        };
        let (span, work) = (batch.end - batch.start, load.length());
        let length = match (batch.repeat, self.may_pause(batch.machine) && work < span) {
            (1, true) => {
                format!("works for {}, pauses for {}", duration(clock, work), duration(clock, span - work))
            }
            (1, false) => format!("lasts {}", duration(clock, span)),
            (runs, _) => format!("{runs} runs of {}", duration(clock, span)),
        };
        let mut lines = vec![
            format!("Batch {} {lane}{}", load.number, if load.is_fixed { ", fixed" } else { "" }),
            format!("{} to {}, {length}", clock.point(batch.start), clock.point(batch.last_end())),
            format!("Load {} of {} ({})", load.size(), answer.size(load.capacity()), load.fill()),
        ];
        lines.extend((!load.family_name().is_empty()).then(|| format!("Family {}", load.family_name())));
        lines.extend(
            (load.setup > Quantity::ZERO)
                .then(|| format!("After a setup of {}", duration(clock, load.setup))),
        );
        lines.extend(load.members().take(MOST_JOBS_IN_DETAILS).map(|member| {
            let due = member.job.due.map(|due| format!(", due {}", clock.point(due))).unwrap_or_default();
            format!("• {}: size {}{due}", load_list::job_entry(&member, answer), answer.size(member.size))
        }));
        let more = batch.jobs.len().saturating_sub(MOST_JOBS_IN_DETAILS);
        lines.extend((more > 0).then(|| format!("and {more} more")));
        lines
    }
}
