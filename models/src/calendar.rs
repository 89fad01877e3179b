//! When a machine works, in whole steps of time.
//!
//! Windows that repeat are never written out, and each question takes a few binary searches. So a calendar of ten
//! years, or of one-minute windows, costs no more than its use needs.

/// A time that no schedule reaches. Sums of a few such times do not overflow.
pub(crate) const NEVER: i64 = i64::MAX / 4;

/// What a batch may do at the end of a window.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Overrun {
    /// Setup and batch run back to back, and are over by the time that their window closes.
    #[default]
    Never,
    /// Once set up and started within a window, a batch runs on by itself. Only down time is in its way.
    Unattended,
    /// Work on a setup or a batch is broken off while the machine is closed or down.
    Pause,
}

impl Overrun {
    /// Every rule.
    pub const ALL: &[Self] = &[Self::Never, Self::Unattended, Self::Pause];

    /// The name in files and flags.
    pub fn name(self) -> &'static str {
        match self {
            Self::Never => "never",
            Self::Unattended => "unattended",
            Self::Pause => "pause",
        }
    }
}

/// A beginning and an end.
pub(crate) type Span = (i64, i64);

/// Where a batch lies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Timing {
    pub(crate) start: i64,
    pub(crate) end: i64,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Calendar {
    overrun: Overrun,
    /// In order, and without overlaps. A machine that is always open has one endless window.
    windows: Vec<Span>,
    period: Option<i64>,
    /// For each window, the next one that is longer, or the number of windows.
    next_longer: Vec<usize>,
    /// The open time before each window, and last that of all.
    open_before: Vec<i64>,
    /// In order, with those that meet joined.
    down: Vec<Span>,
    /// The open time lost to the down spans before each one, and last to all.
    lost_before: Vec<i64>,
}

impl Calendar {
    /// The windows must not overlap, within a period or across its end. Down spans may.
    pub(crate) fn new(
        hours: Option<Vec<Span>>,
        period: Option<i64>,
        mut spans: Vec<Span>,
        overrun: Overrun,
    ) -> Self {
        let period = period.filter(|_| hours.as_ref().is_some_and(|hours| !hours.is_empty()));
        let mut windows = hours.unwrap_or_else(|| vec![(-NEVER, NEVER)]);
        windows.sort_unstable();
        let length = |index: usize| windows[index].1 - windows[index].0;
        let mut next_longer = vec![windows.len(); windows.len()];
        for index in (0..windows.len()).rev() {
            let mut next = index + 1;
            while next < windows.len() && length(next) <= length(index) {
                next = next_longer[next];
            }
            next_longer[index] = next;
        }
        let open_before = running_totals((0..windows.len()).map(length));
        spans.sort_unstable();
        spans.dedup_by(|later, kept| {
            let meets = later.0 <= kept.1;
            kept.1 = if meets { kept.1.max(later.1) } else { kept.1 };
            meets
        });
        let mut calendar =
            Self { overrun, windows, period, next_longer, open_before, down: spans, lost_before: Vec::new() };
        let lost = calendar.down.iter().map(|&(from, to)| calendar.open_time(to) - calendar.open_time(from));
        calendar.lost_before = running_totals(lost);
        calendar
    }

    pub(crate) fn overrun(&self) -> Overrun {
        self.overrun
    }

    /// The earliest timing of a batch whose setup may begin at `free` and whose contents are `ready`.
    ///
    /// Neither its start nor its end falls as any argument rises, and where there is none, there is none for
    /// larger arguments. Dominance by time rests on this.
    pub(crate) fn place(&self, free: i64, setup: i64, ready: i64, length: i64) -> Option<Timing> {
        if self.overrun == Overrun::Pause {
            return self.place_with_pauses(free, setup, ready, length);
        }
        let mut begin = free.max(ready - setup);
        loop {
            begin = self.first_fit(begin, self.attended(setup, length))?;
            let end = begin + setup + length;
            match self.down_after(begin) {
                Some((from, to)) if from < end => begin = to,
                _ => return Some(Timing { start: begin + setup, end }),
            }
        }
    }

    /// The open span that `time` is in, or else the last one before it: when it ends, and when a batch that began
    /// in it would run into down time. Searches use it to tell how far a batch can move without a jump.
    pub(crate) fn limits(&self, time: i64) -> (i64, i64) {
        let shift =
            self.period.map_or(0, |period| (time - self.windows[0].0).div_euclid(period).max(0) * period);
        let begun = self.windows.partition_point(|window| window.0 + shift <= time);
        let closes = begun.checked_sub(1).map_or(-NEVER, |last| self.windows[last].1 + shift);
        (closes, self.down_after(time).map_or(NEVER, |(from, _)| from))
    }

    /// How much of a setup and its batch must lie in one window, unless they may pause.
    #[inline]
    pub(crate) fn attended(&self, setup: i64, length: i64) -> i64 {
        if self.overrun == Overrun::Never { setup + length } else { setup }
    }

    /// The first down span that ends after `time`.
    #[inline]
    fn down_after(&self, time: i64) -> Option<Span> {
        self.down.get(self.down.partition_point(|span| span.1 <= time)).copied()
    }

    /// The first time from `begin` on at which `need` fits in one window.
    #[inline]
    fn first_fit(&self, begin: i64, need: i64) -> Option<i64> {
        let Some(period) = self.period else { return self.first_fit_once(begin, need) };
        // The first round whose last window ends late enough. If nothing fits there, the next is whole.
        let last_end = self.windows[self.windows.len() - 1].1;
        let shift = (begin + need - last_end + period - 1).div_euclid(period).max(0) * period;
        let in_round = |shift: i64| self.first_fit_once(begin - shift, need).map(|found| found + shift);
        in_round(shift).or_else(|| in_round(shift + period)).filter(|&found| found < NEVER)
    }

    #[inline]
    fn first_fit_once(&self, begin: i64, need: i64) -> Option<i64> {
        let mut index = self.windows.partition_point(|window| window.1 < begin + need);
        loop {
            let &(opens, closes) = self.windows.get(index)?;
            if closes - opens >= need {
                return Some(begin.max(opens));
            }
            index = self.next_longer[index];
        }
    }

    fn place_with_pauses(&self, free: i64, setup: i64, ready: i64, length: i64) -> Option<Timing> {
        let done = (self.working_time(free) + setup).max(self.working_time(ready));
        Some(Timing { start: self.time_after(done + 1)? - 1, end: self.time_after(done + length)? })
    }

    /// The time in windows before `time`, counted from the first.
    fn open_time(&self, time: i64) -> i64 {
        let rounds = self.period.map_or(0, |period| (time - self.windows[0].0).div_euclid(period).max(0));
        let time = time - rounds * self.period.unwrap_or(0);
        let index = self.windows.partition_point(|window| window.1 <= time);
        let within = self.windows.get(index).map_or(0, |window| (time - window.0).max(0));
        rounds * self.open_before[self.windows.len()] + self.open_before[index] + within
    }

    /// The open time before `time` in which the machine is not down.
    pub(crate) fn working_time(&self, time: i64) -> i64 {
        let index = self.down.partition_point(|span| span.1 <= time);
        let until = self.down.get(index).map_or(time, |span| time.min(span.0));
        self.open_time(until) - self.lost_before[index]
    }

    /// The first time by which the working time has reached `work`, which is positive.
    pub(crate) fn time_after(&self, work: i64) -> Option<i64> {
        let passed = self.down.partition_point(|span| self.working_time(span.0) < work);
        let (open, each) = (work + self.lost_before[passed], self.open_before[self.windows.len()]);
        let rounds = self.period.map_or(0, |_| (open - 1) / each);
        let open = open - rounds * each;
        let index = self.open_before.partition_point(|&before| before < open) - 1;
        let within = self.windows.get(index)?.0 + open - self.open_before[index];
        rounds.checked_mul(self.period.unwrap_or(0))?.checked_add(within).filter(|&time| time < NEVER)
    }

    /// The windows that meet a span, in order and not cut to it.
    pub(crate) fn windows_within(&self, (from, to): Span) -> impl Iterator<Item = Span> {
        let last_end = self.windows.last().map_or(0, |window| window.1);
        let first = self.period.map_or(0, |period| (from - last_end).div_euclid(period).max(0) * period);
        let shifts = std::iter::successors(Some(first), |shift| self.period.map(|period| shift + period));
        let round = move |shift: i64| {
            let passed = self.windows.partition_point(|window| window.1 + shift < from);
            self.windows[passed..].iter().map(move |window| (window.0 + shift, window.1 + shift))
        };
        shifts.flat_map(round).take_while(move |window| window.0 <= to)
    }

    /// The down spans, in order and with those that meet joined.
    pub(crate) fn down(&self) -> &[Span] {
        &self.down
    }

    /// A time by which so many batches have ended if they can at all. They come one after another from `from`,
    /// and take `work` in all, with their setups. It is a float since it may be out of all range.
    pub(crate) fn horizon(&self, from: f64, batches: f64, work: f64) -> f64 {
        let from = from.max(self.down.last().map_or(0, |span| span.1) as f64);
        let [opens, last_opens] =
            [self.windows.first(), self.windows.last()].map(|own| own.map_or(0, |own| own.0));
        match self.period.map(|period| period as f64) {
            None => from.max(last_opens as f64) + work,
            Some(period) if self.overrun == Overrun::Pause => {
                from.max(opens as f64) + (work / self.open_before[self.windows.len()] as f64 + 1.0) * period
            }
            Some(period) => from.max(opens as f64) + work + batches * period,
        }
    }
}

/// 0, and then each sum of the first so many parts.
fn running_totals(parts: impl Iterator<Item = i64>) -> Vec<i64> {
    let sums = parts.scan(0, |total, part| {
        *total += part;
        Some(*total)
    });
    std::iter::once(0).chain(sums).collect()
}

#[cfg(test)]
mod tests;
