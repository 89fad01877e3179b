//! The time axis of the time-indexed models, after Yang's preprocessing (section 4).

use std::ops::Range;

use ovenbird_solver::{Expression, Model, Row};

use super::pruning_rules::START_TIMES;
use super::view::View;
use crate::Error;
use crate::run::Run;
use crate::search::knapsack::table::binary_pieces;

/// Which start times a model has.
pub(super) trait Starts: Sync {
    const SUMS_ONLY: bool;
}

/// Every period, as in the paper.
pub(super) struct EveryPeriod;
/// Only sums of batch times, since a best schedule has no idle time.
pub(super) struct SumsOfTimes;

impl Starts for EveryPeriod {
    const SUMS_ONLY: bool = false;
}

impl Starts for SumsOfTimes {
    const SUMS_ONLY: bool = true;
}

pub(super) struct Horizon {
    /// The times at which a period begins, and then H_max.
    moments: Vec<i64>,
    /// By family: each start time, and the periods that a batch then fills.
    pub(super) slots: Vec<Vec<Slot>>,
}

#[derive(Clone, Debug)]
pub(super) struct Slot {
    pub(super) start: i64,
    pub(super) end: i64,
    pub(super) periods: Range<usize>,
}

impl Slot {
    pub(super) fn overlaps(&self, other: &Self) -> bool {
        self.start < other.end && other.start < self.end
    }
}

impl Horizon {
    /// Refuses a model that is too large before the horizon takes up room. `size` gives its rows, columns and
    /// nonzeros from the number of periods, in all and for each step of time.
    pub(super) fn new<S: Starts>(
        run: &Run<'_>,
        view: &View,
        method: &str,
        size: impl Fn(f64, f64) -> [f64; 3],
    ) -> Result<Self, Error> {
        let length: i64 = view.families.iter().map(|family| family.time * family.most_batches() as i64).sum();
        let check = |periods: f64| {
            let [rows, columns, nonzeros] = size(periods, periods / length as f64);
            run.check_size(method, rows, columns, nonzeros)
        };
        let mut moments = vec![0];
        if S::SUMS_ONLY && run.pruning.applies(START_TIMES) {
            for family in &view.families {
                let skipped = usize::from(run.pruning.overdoes(START_TIMES) && family.most_batches() > 2);
                for batches in binary_pieces(family.most_batches()).skip(skipped) {
                    let shift = family.time * batches as i64;
                    moments.extend_from_within(..);
                    let half = moments.len() / 2;
                    moments[half..].iter_mut().for_each(|moment| *moment += shift);
                    moments.sort();
                    moments.dedup();
                    check(moments.len() as f64)
                        .map_err(|error| check(length as f64).err().unwrap_or(error))?;
                }
            }
        } else {
            check(length as f64)?;
            moments.extend(1..=length);
        }
        let slots = |time: i64| -> Vec<Slot> {
            let slot = |(first, &start): (usize, &i64)| {
                let last = moments.binary_search(&(start + time)).ok()?;
                Some(Slot { start, end: start + time, periods: first..last })
            };
            moments.iter().enumerate().filter_map(slot).collect()
        };
        Ok(Self { slots: view.families.iter().map(|family| slots(family.time)).collect(), moments })
    }

    pub(super) fn period_count(&self) -> usize {
        self.moments.len() - 1
    }

    pub(super) fn length(&self) -> i64 {
        self.moments[self.period_count()]
    }

    /// The number of a family's slot that starts at a time.
    pub(super) fn slot_at(&self, family: usize, start: i64) -> Option<usize> {
        self.slots[family].binary_search_by_key(&start, |slot| slot.start).ok()
    }

    /// Adds an empty row for each period, in time order, so that a batch fills a run of rows.
    pub(super) fn add_period_rows(&self, model: &mut Model, name: &str, limit: f64) -> PeriodRows {
        let first = model.rows().len();
        for moment in &self.moments[..self.period_count()] {
            model.add_row(Expression::default().at_most(limit).named(format!("{name}_{moment}")));
        }
        PeriodRows(first)
    }
}

/// One row for each period.
#[derive(Clone, Copy)]
pub(super) struct PeriodRows(usize);

impl PeriodRows {
    /// The entries of a column that uses `amount` of every period in a slot.
    pub(super) fn during(self, slot: &Slot, amount: f64) -> impl Iterator<Item = (Row, f64)> + use<> {
        slot.periods.clone().map(move |period| (Row::at(self.0 + period), amount))
    }
}
