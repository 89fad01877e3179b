//! A batch in its place, and how the energy of the rest of its sequence depends on its end.
//!
//! Between the jumps that penalties and closed hours make, that energy is convex, so its slope gives a bound that
//! turns most changes down at once.

use crate::Overrun;
use crate::calendar::NEVER;
use crate::general::plant::{Load, MachineState, Placement, Plant};

#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub(super) batch: usize,
    pub(super) after: MachineState,
    /// The energy and the largest lateness of the sequence up to here.
    pub(super) energy: f64,
    pub(super) lateness: i64,
    pub(super) own: Own,
    pub(super) rest: Rest,
}

/// The batches after a slot, by the slot's end.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Rest {
    /// The rate at which their energy grows.
    pub(super) slope: f64,
    /// From the first of these ends on, the slope bounds their energy from below. If the slope is 0, their energy
    /// is the same up to the second.
    pub(super) range: (i64, i64),
    /// Their largest lateness.
    pub(super) lateness: i64,
}

/// A slot's own batch, by the time at which its machine is free for it.
#[derive(Clone, Copy)]
pub(super) struct Own {
    /// The state that it was timed from.
    pub(super) before: MachineState,
    pub(super) energy: f64,
    /// As in [`Rest`].
    pub(super) slope: f64,
    pub(super) range: (i64, i64),
    /// The time by which the batch before could end later without moving this one.
    pub(super) idle: i64,
}

impl Slot {
    /// A slot that has yet to be timed.
    pub(super) fn of(batch: usize) -> Self {
        let rest = Rest { slope: f64::NAN, range: (-NEVER, NEVER), lateness: -NEVER };
        Self {
            batch,
            after: MachineState { family: 0, free: 0 },
            energy: 0.0,
            lateness: -NEVER,
            own: Own::UNTIMED,
            rest,
        }
    }

    /// The rest as the slot before sees it, given this batch's lateness.
    #[inline]
    pub(super) fn rest_before(&self, lateness: i64) -> Rest {
        let Self { own, rest, .. } = self;
        // Unless it waits, a batch moves step for step with the one before it.
        let span = self.after.free - own.before.free;
        let (slope, lowest) = match own.idle {
            0 => (rest.slope + own.slope, own.range.0.max(rest.range.0 - span)),
            _ => (0.0, own.range.0),
        };
        Rest {
            slope,
            range: (lowest, own.range.1.min(rest.range.1 - span + own.idle)),
            lateness: rest.lateness.max(lateness),
        }
    }
}

impl Own {
    pub(super) const UNTIMED: Self = Self {
        before: MachineState { family: 0, free: -1 },
        energy: 0.0,
        slope: 0.0,
        range: (-NEVER, NEVER),
        idle: 0,
    };

    /// All but the energy. The batch's cost has this slope between the last due date that it misses at a penalty and
    /// the next due date.
    #[inline(always)]
    pub(super) fn new(
        plant: &Plant<'_>,
        machine: usize,
        before: MachineState,
        load: &Load,
        &Placement { setup, start, after }: &Placement,
        slope: f64,
        (last_missed, next_due): (i64, i64),
    ) -> Self {
        let (free, begin, end) = (before.free, start - setup.time, after.free);
        let mut idle = begin - free;
        // How much later the batch could run at the same cost, and the free time below which it might gain by a jump.
        let mut room = if slope > 0.0 { 0 } else { (next_due - end).min(load.latest_start - start) };
        let mut lowest = if idle > 0 { -NEVER } else { last_missed + 1 - (end - free) };
        match &plant.calendars[machine] {
            None => {}
            Some(calendar) if calendar.overrun() == Overrun::Pause => {
                // A pause changes how far the end moves, so nothing is known but that it never moves the other way.
                (idle, room, lowest) = (1, free - begin, if start > load.release { free } else { -NEVER });
            }
            Some(calendar) => {
                let (attended, (closes, goes_down)) =
                    (calendar.attended(setup.time, load.length), calendar.limits(begin));
                room = room.min(closes - begin - attended).min(goes_down - end);
                if idle > 0 && free >= plant.now.max(load.release - setup.time) {
                    lowest = free.min(calendar.limits(free).0 - attended + 1);
                }
            }
        }
        Self { before, energy: 0.0, slope, range: (lowest, begin + room), idle }
    }
}
