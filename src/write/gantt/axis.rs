//! Round values at which to mark an axis.

use jiff::civil::Time;

use crate::Quantity;
use crate::clock::Clock;

/// The steps that suit a clock, in seconds, up to two weeks.
const CLOCK_STEPS: [u32; 19] = [
    1, 5, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200, 86_400, 172_800, 604_800,
    1_209_600,
];
const DAY: f64 = 86_400.0;
/// No time zone changes its offset twice in a week.
const SECONDS_BETWEEN_CHANGES: f64 = 7.0 * DAY;
const MOST_LOOKS: f64 = 2000.0;

/// The least of 1, 2 or 5 times a power of ten that is no less than `least`.
pub(super) fn round_step(least: f64) -> f64 {
    let power = 10_f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|factor| factor * power)
        .find(|&step| step >= least)
        .unwrap_or(10.0 * power)
}

/// The multiples of `step` in a range.
pub(super) fn multiples(step: f64, from: f64, to: f64) -> impl Iterator<Item = f64> {
    let first = (from / step).ceil();
    let count = ((to / step + 1e-9).floor() - first + 1.0) as usize;
    (0..count).map(move |index| (first + index as f64) * step + 0.0)
}

/// A multiple of `step` without the noise of floats.
pub(super) fn figure(value: f64, step: f64) -> String {
    format!("{value:.*}", (-step.log10().floor()).max(0.0) as usize)
}

pub(super) struct Tick {
    pub(super) time: f64,
    pub(super) label: String,
    /// On a clock, the date wherever it changes.
    pub(super) day: String,
}

/// The times from which the wall clock keeps one offset, each with the wall's seconds at time 0 under that offset.
/// Those count from the origin's midnight. There is a second entry only where summer time begins or ends, and there
/// are none if the times have no dates.
pub(super) fn wall_offsets(from: Quantity, to: Quantity, clock: &Clock) -> Vec<(f64, f64)> {
    let Some((origin, unit)) = clock.origin.zip(clock.unit) else { return Vec::new() };
    let (midnight, unit) = (origin.date().to_datetime(Time::midnight()), unit.seconds() as f64);
    let offset = |time: Quantity| {
        Some((clock.moment(time)?.duration_since(midnight).as_secs_f64() - time.to_f64() * unit).round())
    };
    let Some(first) = offset(from).filter(|_| offset(to).is_some()) else { return Vec::new() };
    let (mut offsets, mut known) = (vec![(from.to_f64(), first)], from);
    let step = Quantity::from((SECONDS_BETWEEN_CHANGES / unit).max((to - from).to_f64() / MOST_LOOKS));
    while known < to {
        let (before, mut next) = (offset(known), (known + step).min(to));
        while offset(next) != before && (next - known).millionths() > 1 {
            let middle = known + Quantity::from_millionths((next - known).millionths() / 2);
            *if offset(middle) == before { &mut known } else { &mut next } = middle;
        }
        let after = offset(next).filter(|&after| before.is_some_and(|before| (after - before).abs() > 1.0));
        offsets.extend(after.map(|after| (next.to_f64(), after)));
        known = next;
    }
    offsets
}

/// The marks between two times, on an axis of so many pixels. page.js does the same under zoom.
pub(super) fn time_ticks(from: Quantity, to: Quantity, pixels: f64, clock: &Clock) -> Vec<Tick> {
    let (least, offsets) = ((to - from).to_f64() * 90.0 / pixels, wall_offsets(from, to, clock));
    let Some(unit) = clock.unit.filter(|_| !offsets.is_empty()) else {
        let step = round_step(least);
        return multiples(step, from.to_f64(), to.to_f64())
            .map(|time| Tick { time, label: figure(time, step), day: String::new() })
            .collect();
    };
    let unit = unit.seconds() as f64;
    let step = CLOCK_STEPS.into_iter().map(f64::from).find(|&step| step >= least * unit);
    let step = step.unwrap_or_else(|| DAY * round_step(least * unit / DAY));
    let mut last_day = String::new();
    let tick = |time: f64| {
        let moment = clock.moment(Quantity::from(time))?.round(jiff::Unit::Second).ok()?;
        let day = moment.strftime("%a %-d %b").to_string();
        if step >= DAY {
            return Some(Tick { time, label: day, day: String::new() });
        }
        let label = moment.strftime(if step < 60.0 { "%H:%M:%S" } else { "%H:%M" }).to_string();
        let is_new = std::mem::replace(&mut last_day, day.clone()) != day;
        Some(Tick { time, label, day: if is_new { day } else { String::new() } })
    };
    // A stretch ends half a second before the next begins, so that no moment is marked twice.
    let ends = offsets.iter().skip(1).map(|next| next.0 * unit - 0.5).chain([to.to_f64() * unit]);
    let marks = offsets.iter().zip(ends).flat_map(|(&(begin, offset), end)| {
        multiples(step, offset + begin * unit - 1e-3, offset + end)
            .map(move |seconds| (seconds - offset) / unit)
    });
    marks.filter_map(tick).collect()
}

/// The clock's steps, for the page's script.
pub(super) fn clock_steps() -> String {
    CLOCK_STEPS.map(|step| step.to_string()).join(" ")
}
