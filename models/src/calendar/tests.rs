use proptest::prelude::*;

use super::*;
use crate::testing::config;

const END: i64 = 2_000;

/// The earliest timing, by trying every start and looking at every step of time.
fn by_steps(
    hours: &[Span],
    down: &[Span],
    overrun: Overrun,
    [free, setup, ready, length]: [i64; 4],
) -> Option<Timing> {
    let covers = |spans: &[Span], step: i64| spans.iter().any(|span| span.0 <= step && step < span.1);
    if overrun == Overrun::Pause {
        let working = (free..END).filter(|&step| covers(hours, step) && !covers(down, step));
        let steps: Vec<i64> = working.skip(setup as usize).filter(|&step| step >= ready).collect();
        return Some(Timing { start: *steps.first()?, end: steps.get(length as usize - 1)? + 1 });
    }
    let fits = |&start: &i64| {
        let attended = if overrun == Overrun::Never { start + length } else { start };
        hours.iter().any(|window| window.0 <= start - setup && attended <= window.1)
            && !(start - setup..start + length).any(|step| covers(down, step))
    };
    (ready.max(free + setup)..END).find(fits).map(|start| Timing { start, end: start + length })
}

proptest! {
    #![proptest_config(config(1500))]

    #[test]
    fn placing_agrees_with_a_look_at_every_step(
        gaps in prop::collection::vec((0..5_i64, 1..9_i64), 1..5),
        first in -3..30_i64,
        rest in prop::option::of(0..6_i64),
        down in prop::collection::vec((0..70_i64, 1..9_i64), 0..4),
        overrun in prop::sample::select(Overrun::ALL),
        question in (0..60_i64, 0..5_i64, 0..60_i64, 1..10_i64),
    ) {
        let mut time = first;
        let hours: Vec<Span> = gaps.iter().map(|(gap, length)| { time += gap + length; (time - length, time) }).collect();
        let period = rest.map(|rest| time - hours[0].0 + rest);
        let down: Vec<Span> = down.iter().map(|&(from, length)| (from, from + length)).collect();
        let shifts = (0..period.map_or(1, |period| END / period + 1)).map(|round| round * period.unwrap_or(0));
        let all: Vec<Span> = shifts.flat_map(|shift| hours.iter().map(move |w| (w.0 + shift, w.1 + shift))).collect();
        let calendar = Calendar::new(Some(hours), period, down.clone(), overrun);
        let (free, setup, ready, length) = question;
        let near: Vec<Span> = all.iter().copied().filter(|window| window.0 < 400).collect();
        let timing = calendar.place(free, setup, ready, length);
        prop_assert_eq!(timing, by_steps(&near, &down, overrun, question.into()));
        let horizon = calendar.horizon(free.max(ready) as f64, 1.0, (setup + length) as f64);
        prop_assert!(timing.is_none_or(|timing| timing.end as f64 <= horizon));
        let meeting = all.iter().copied().filter(|window| window.1 >= free && window.0 <= free + ready);
        prop_assert!(calendar.windows_within((free, free + ready)).eq(meeting));
    }
}

#[test]
fn a_machine_without_hours_only_stops_for_down_time() {
    let place = |overrun| Calendar::new(None, None, vec![(5, 8), (7, 9)], overrun).place(1, 1, 0, 4);
    assert_eq!(place(Overrun::Never), Some(Timing { start: 10, end: 14 }));
    assert_eq!(place(Overrun::Pause), Some(Timing { start: 2, end: 10 }));
}

#[test]
fn far_times_and_short_windows_need_no_walk() {
    let (far, minutes) = (1_000_000_000_000_000, Some(vec![(0, 1)]));
    let paused = Calendar::new(minutes.clone(), Some(2), Vec::new(), Overrun::Pause);
    assert_eq!(paused.place(far, 0, 0, far), Some(Timing { start: far, end: 3 * far - 1 }));
    assert_eq!(Calendar::new(minutes, Some(2), Vec::new(), Overrun::Never).place(far, 0, 0, 2), None);
}
