//! A machine's calendar, for those who draw or explain a schedule.

use super::checked::Instance;
use crate::Quantity;
use crate::calendar::{Calendar, Overrun, Span};
use crate::number::Grid;

/// When a machine works. No question costs more than a few binary searches for each span that it returns.
#[derive(Clone, Debug)]
pub struct WorkingHours(Calendar);

impl Instance {
    /// A machine's hours and down time. There are none if it always works.
    #[doc(hidden)]
    pub fn working_hours(&self, machine: usize) -> Option<WorkingHours> {
        self.machines()[machine].calendar(Grid::FINEST).map(WorkingHours)
    }
}

/// What lies of some spans between two times.
fn cut(
    spans: impl Iterator<Item = Span>,
    from: Quantity,
    to: Quantity,
) -> impl Iterator<Item = (Quantity, Quantity)> {
    let exact = Quantity::from_millionths;
    spans.map(move |span| (exact(span.0).max(from), exact(span.1).min(to))).filter(|span| span.0 < span.1)
}

impl WorkingHours {
    /// The windows between two times, in order and cut to them.
    pub fn windows(&self, from: Quantity, to: Quantity) -> impl Iterator<Item = (Quantity, Quantity)> {
        cut(self.0.windows_within((from.millionths(), to.millionths())), from, to)
    }

    /// The down spans between two times, in order and cut to them.
    pub fn down(&self, from: Quantity, to: Quantity) -> impl Iterator<Item = (Quantity, Quantity)> {
        let down = self.0.down();
        let later = &down[down.partition_point(|span| span.1 <= from.millionths())..];
        cut(later.iter().copied().take_while(move |span| span.0 < to.millionths()), from, to)
    }

    /// How long the machine is open and not down between two times.
    pub fn working_time(&self, from: Quantity, to: Quantity) -> Quantity {
        Quantity::from_millionths(
            self.0.working_time(to.millionths()) - self.0.working_time(from.millionths()),
        )
    }

    /// When a setup begins, at the latest, that is done by `start`.
    pub fn setup_start(&self, start: Quantity, setup: Quantity) -> Quantity {
        let before = self.0.working_time(start.millionths()) - setup.millionths();
        let may_pause = self.0.overrun() == Overrun::Pause && setup > Quantity::ZERO && before >= 0;
        let paused = may_pause.then(|| self.0.time_after(before + 1)).flatten();
        paused.map_or(start - setup, |time| Quantity::from_millionths(time - 1))
    }

    /// The earliest start of a batch whose setup may begin at `free`, and whose contents are `ready`.
    pub fn earliest_start(
        &self,
        free: Quantity,
        setup: Quantity,
        ready: Quantity,
        length: Quantity,
    ) -> Option<Quantity> {
        let [free, setup, ready, length] = [free, setup, ready, length].map(Quantity::millionths);
        self.0.place(free, setup, ready, length).map(|timing| Quantity::from_millionths(timing.start))
    }
}
