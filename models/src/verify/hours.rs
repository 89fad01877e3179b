//! A machine's calendar, read as the rules state it.

use crate::{Machine, Quantity};

type Span = (i128, i128);

/// Counts in millionths.
pub(super) struct Hours {
    /// In order. There are none if the machine is always open.
    windows: Option<Vec<Span>>,
    period: Option<i128>,
    /// The length of the windows before each one.
    before: Vec<i128>,
    /// In order, and without overlaps.
    down: Vec<Span>,
}

fn wide(time: Quantity) -> i128 {
    time.millionths().into()
}

impl Hours {
    pub(super) fn of(machine: &Machine) -> Self {
        let sorted = |spans: &Vec<(Quantity, Quantity)>| {
            let mut spans: Vec<Span> = spans.iter().map(|&(from, to)| (wide(from), wide(to))).collect();
            spans.sort_unstable();
            spans
        };
        let (windows, mut before, mut down) =
            (machine.hours.as_ref().map(sorted), vec![0], Vec::<Span>::new());
        for (from, to) in windows.iter().flatten() {
            before.push(before[before.len() - 1] + to - from);
        }
        for (from, to) in sorted(&machine.down) {
            let from = down.last().map_or(from, |last| from.max(last.1));
            down.extend((from < to).then_some((from, to)));
        }
        Self { windows, period: machine.period.map(wide), before, down }
    }

    /// How many times the windows have repeated in full by `time`, and `time` as if they had not.
    fn unwind(&self, windows: &[Span], time: i128) -> (i128, i128) {
        let Some((period, first)) = self.period.zip(windows.first()) else { return (0, time) };
        let rounds = ((time - first.0) / period).max(0);
        (rounds, time - rounds * period)
    }

    /// Whether one window holds all from `from` to `to`.
    pub(super) fn has_window(&self, from: Quantity, to: Quantity) -> bool {
        let Some(windows) = &self.windows else { return true };
        let (_, begin) = self.unwind(windows, wide(from));
        let last_begun = windows[..windows.partition_point(|window| window.0 <= begin)].last();
        last_begun.is_some_and(|window| begin + wide(to - from) <= window.1)
    }

    /// The down spans that overlap the time from `from` to `to`.
    fn down_within(&self, from: i128, to: i128) -> impl Iterator<Item = Span> {
        let later = &self.down[self.down.partition_point(|span| span.1 <= from)..];
        later.iter().take_while(move |span| span.0 < to).map(move |span| (span.0.max(from), span.1.min(to)))
    }

    pub(super) fn is_down(&self, from: Quantity, to: Quantity) -> bool {
        self.down_within(wide(from), wide(to)).next().is_some()
    }

    fn open_until(&self, time: i128) -> i128 {
        let Some(windows) = &self.windows else { return time };
        let (rounds, time) = self.unwind(windows, time);
        let begun = windows.partition_point(|window| window.0 <= time);
        let still_to_come = windows[..begun].last().map_or(0, |window| (window.1 - time).max(0));
        rounds * self.before[windows.len()] + self.before[begun] - still_to_come
    }

    /// The time from `from` to `to` that is in a window and not down.
    pub(super) fn working_time(&self, from: Quantity, to: Quantity) -> Quantity {
        let (from, to) = (wide(from), wide(to.max(from)));
        let open = |(from, to): Span| self.open_until(to) - self.open_until(from);
        Quantity::from_millionths(
            (open((from, to)) - self.down_within(from, to).map(open).sum::<i128>()) as i64,
        )
    }
}
