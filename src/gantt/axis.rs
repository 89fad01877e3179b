//! Round values at which to mark an axis.

use jiff::civil::Time;
use ovenbird::Quantity;

use crate::clock::Clock;

/// The steps that suit a clock, in seconds, up to two weeks.
const CLOCK_STEPS: [u32; 19] = [
    1, 5, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200, 86_400, 172_800, 604_800,
    1_209_600,
];
const DAY: f64 = 86_400.0;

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

/// The marks from time 0 to `horizon`, on an axis of so many pixels. page.js does the same under zoom.
pub(super) fn time_ticks(horizon: f64, pixels: f64, clock: Clock) -> Vec<Tick> {
    let least = horizon * 90.0 / pixels;
    let Some((origin, unit)) =
        clock.origin.zip(clock.unit).filter(|_| clock.moment(horizon.into()).is_some())
    else {
        let step = round_step(least);
        return multiples(step, 0.0, horizon)
            .map(|time| Tick { time, label: figure(time, step), day: String::new() })
            .collect();
    };
    let unit = unit.seconds() as f64;
    let step = CLOCK_STEPS.into_iter().map(f64::from).find(|&step| step >= least * unit);
    let step = step.unwrap_or_else(|| DAY * round_step(least * unit / DAY));
    let phase = origin.time().duration_since(Time::midnight()).as_secs_f64();
    let mut last_day = String::new();
    let tick = |seconds: f64| {
        let time = (seconds - phase) / unit;
        let moment = clock.moment(Quantity::from(time))?.round(jiff::Unit::Second).ok()?;
        let day = moment.strftime("%a %-d %b").to_string();
        if step >= DAY {
            return Some(Tick { time, label: day, day: String::new() });
        }
        let label = moment.strftime(if step < 60.0 { "%H:%M:%S" } else { "%H:%M" }).to_string();
        let is_new = std::mem::replace(&mut last_day, day.clone()) != day;
        Some(Tick { time, label, day: if is_new { day } else { String::new() } })
    };
    multiples(step, phase, phase + horizon * unit).filter_map(tick).collect()
}

/// The clock's steps, for the page's script.
pub(super) fn clock_steps() -> String {
    CLOCK_STEPS.map(|step| step.to_string()).join(" ")
}
