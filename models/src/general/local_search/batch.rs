//! Costs in floats, and a batch with the totals that let its cost be read off without visiting its items.
//!
//! Floats are exact for all but huge instances, and never overflow. They only steer the search.

use crate::calendar::NEVER;
use crate::general::plant::{Item, Load, Plant, Setup};

/// An item's size and times, and what its end costs.
#[derive(Clone, Copy)]
pub(crate) struct Piece {
    pub(crate) family: usize,
    pub(crate) size: i64,
    pub(crate) time: i64,
    pub(crate) release: i64,
    pub(crate) due: i64,
    pub(crate) weight: f64,
    pub(crate) rate: f64,
    pub(crate) penalty: f64,
}

impl Piece {
    pub(crate) fn of(item: &Item) -> Self {
        Self {
            family: item.family,
            size: item.size,
            time: item.time,
            release: item.release,
            due: item.due,
            weight: item.weight as f64,
            rate: item.rate as f64,
            penalty: item.penalty as f64,
        }
    }

    #[inline(always)]
    pub(crate) fn cost(&self, end: i64) -> f64 {
        // Whether an item is late is hard to predict, so there is no branch.
        let tardiness = (end - self.due).max(0);
        self.rate * end as f64 + self.weight * tardiness as f64 + self.penalty * tardiness.min(1) as f64
    }
}

/// The plant's other costs.
#[derive(Clone, Copy)]
pub(crate) struct FloatCosts {
    lateness: f64,
    makespan: f64,
    length: f64,
    batch: f64,
    setup_time: f64,
    setup_cost: f64,
    /// Whether any of the last four is above 0.
    counts_batches: bool,
}

impl FloatCosts {
    pub(crate) fn of(plant: &Plant<'_>) -> Self {
        let own = &plant.costs;
        let [lateness, makespan, length, batch, setup_time, setup_cost] =
            [own.lateness, own.makespan, own.length, own.batch, own.setup_time, own.setup_cost]
                .map(|cost| cost as f64);
        let counts_batches = length + batch + setup_time + setup_cost > 0.0;
        Self { lateness, makespan, length, batch, setup_time, setup_cost, counts_batches }
    }

    /// Of a batch of this length and its setup.
    #[inline]
    pub(crate) fn of_batch(&self, length: i64, setup: Setup) -> f64 {
        if !self.counts_batches {
            return 0.0;
        }
        self.batch
            + self.length * length as f64
            + self.setup_time * setup.time as f64
            + self.setup_cost * setup.cost as f64
    }

    /// Of the largest lateness and the makespan.
    #[inline]
    pub(crate) fn of_peaks(&self, lateness: i64, makespan: i64) -> f64 {
        self.lateness * lateness as f64 + self.makespan * makespan as f64
    }

    /// More than any plan costs, or can save by leaving items out.
    pub(crate) fn ceiling(&self, plant: &Plant<'_>) -> f64 {
        let horizon = plant.clock.steps(plant.instance.horizon());
        let dearest =
            plant.instance.changeover_table().values().map(|setup| plant.setups.steps_of(setup.cost)).max();
        let setup = Setup { time: 0, cost: dearest.unwrap_or(0) };
        let each = plant.items.iter().map(|item| Piece::of(item).cost(horizon) + self.of_batch(0, setup));
        let dues = plant.items.iter().filter(|item| item.due < NEVER).map(|item| item.due.abs());
        let span = horizon + 2 * dues.max().unwrap_or(0);
        1.0 + each.sum::<f64>() + self.of_peaks(span, span) + (self.length + self.setup_time) * horizon as f64
    }
}

/// How a batch's cost behaves around its end.
#[derive(Clone, Copy, Default)]
pub(super) struct Sensitivity {
    /// The rate at which it grows with the end.
    pub(super) slope: f64,
    /// The latest end before another item is late.
    pub(super) next_due: i64,
    /// The latest end at which a late item would be spared its penalty.
    pub(super) last_missed: i64,
}

#[derive(Clone)]
pub(super) struct Batch {
    pub(super) items: Vec<usize>,
    /// On its machine.
    pub(super) load: Load,
    /// The time of its second longest item.
    pub(super) second_time: i64,
    pub(super) first_due: i64,
    last_due: i64,
    weight: f64,
    rate: f64,
    /// The penalties less the weighted due dates.
    offset: f64,
    pub(super) machine: usize,
    pub(super) place: usize,
}

impl Batch {
    pub(super) fn new(load: Load) -> Self {
        let (items, first_due, last_due) = (Vec::new(), NEVER, -NEVER);
        Self {
            items,
            load,
            second_time: 0,
            first_due,
            last_due,
            weight: 0.0,
            rate: 0.0,
            offset: 0.0,
            machine: 0,
            place: 0,
        }
    }

    /// Brings the totals of the costs up to date with the items. Returns their load as far as their sizes, their
    /// least times and their releases make it.
    #[inline]
    pub(super) fn total(&mut self, pieces: &[Piece]) -> Load {
        let (mut first_due, mut last_due, mut weight, mut rate, mut offset) = (NEVER, -NEVER, 0.0, 0.0, 0.0);
        let (mut longest, mut second, mut size, mut release, mut family) = (0, 0, 0_i64, 0, 0);
        for piece in self.items.iter().map(|&item| &pieces[item]) {
            (longest, second) = (longest.max(piece.time), second.max(longest.min(piece.time)));
            (size, release, family) =
                (size.saturating_add(piece.size), release.max(piece.release), piece.family);
            // A piece without a due date has no weight and no penalty.
            let due = if piece.due < NEVER { piece.due } else { -NEVER };
            (first_due, last_due) = (first_due.min(piece.due), last_due.max(due));
            (weight, rate) = (weight + piece.weight, rate + piece.rate);
            offset += piece.penalty - piece.weight * due as f64;
        }
        self.second_time = second;
        (self.first_due, self.last_due, self.weight, self.rate, self.offset) =
            (first_due, last_due, weight, rate, offset);
        Load { family, size, length: longest, release, ..self.load }
    }

    /// What its items cost if it ends at `end`.
    #[inline(always)]
    pub(super) fn cost(&self, pieces: &[Piece], end: i64) -> f64 {
        if end <= self.first_due {
            self.rate * end as f64
        } else if end > self.last_due {
            (self.rate + self.weight) * end as f64 + self.offset
        } else {
            let mut cost = 0.0;
            for &item in &self.items {
                cost += pieces[item].cost(end);
            }
            cost
        }
    }

    #[inline]
    pub(super) fn sensitivity(&self, pieces: &[Piece], end: i64, has_penalties: bool) -> Sensitivity {
        if end <= self.first_due {
            return Sensitivity { slope: self.rate, next_due: self.first_due, last_missed: -NEVER };
        }
        if end > self.last_due {
            let last_missed = if has_penalties { self.last_due } else { -NEVER };
            return Sensitivity { slope: self.rate + self.weight, next_due: NEVER, last_missed };
        }
        let mut own = Sensitivity { slope: self.rate, next_due: NEVER, last_missed: -NEVER };
        for piece in self.items.iter().map(|&item| &pieces[item]) {
            let is_late = end > piece.due;
            own.slope += piece.weight * f64::from(u8::from(is_late));
            own.next_due = own.next_due.min(if is_late { NEVER } else { piece.due });
            own.last_missed = own.last_missed.max(if is_late && has_penalties { piece.due } else { -NEVER });
        }
        own
    }
}
