//! The time axis of the time-indexed models, after Yang's preprocessing (section 4).

use std::ops::Range;

use fixedbitset::FixedBitSet;
use ovenbird_solver::{Expression, Model, Row};
use rustc_hash::FxHashMap;

use super::candidates::{self, Candidate};
use super::plan::Placed;
use super::pruning_rules::START_TIMES;
use super::view::{Family, View};
use crate::Error;
use crate::run::Run;
use crate::search::knapsack::table::binary_pieces;

/// Which start times a model has, and for which jobs.
pub(super) trait Starts: Sync {
    const SUMS_ONLY: bool;

    /// By family, the batches and their start times, if the model has no others.
    fn candidates(_run: &Run<'_>, _view: &View) -> Option<Vec<Vec<Candidate>>> {
        None
    }
}

/// Every period, as in the paper.
pub(super) struct EveryPeriod;
/// Only sums of batch times, since a best schedule has no idle time.
pub(super) struct SumsOfTimes;
/// Only those of the batches that dominance leaves, or sums of batch times if the batches are too many to list.
pub(super) struct Undominated;

impl Starts for EveryPeriod {
    const SUMS_ONLY: bool = false;
}

impl Starts for SumsOfTimes {
    const SUMS_ONLY: bool = true;
}

impl Starts for Undominated {
    const SUMS_ONLY: bool = true;

    fn candidates(run: &Run<'_>, view: &View) -> Option<Vec<Vec<Candidate>>> {
        candidates::list(run, view)
    }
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
    /// The jobs that may run in it, unless all may.
    jobs: Option<FixedBitSet>,
}

impl Slot {
    pub(super) fn admits(&self, job: usize) -> bool {
        self.jobs.as_ref().is_none_or(|jobs| jobs.contains(job))
    }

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
        if let Some(candidates) = S::candidates(run, view) {
            let horizon = Self::of(view, &candidates);
            return check(horizon.period_count() as f64).map(|()| horizon);
        }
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
                Some(Slot { start, end: start + time, periods: first..last, jobs: None })
            };
            moments.iter().enumerate().filter_map(slot).collect()
        };
        Ok(Self { slots: view.families.iter().map(|family| slots(family.time)).collect(), moments })
    }

    /// The horizon with just the candidates' start times, each for the jobs that they have. Two batches overlap only if
    /// one runs when the other starts, so no other moment begins a period.
    pub(super) fn of(view: &View, candidates: &[Vec<Candidate>]) -> Self {
        let slots = |(family, batches): (&Family, &Vec<Candidate>)| {
            let mut admitted: FxHashMap<i64, FixedBitSet> = FxHashMap::default();
            for Candidate { jobs, starts } in batches {
                starts
                    .iter()
                    .for_each(|&start| admitted.entry(start).or_default().extend(jobs.iter().copied()));
            }
            let slot =
                |(start, jobs)| Slot { start, end: start + family.time, periods: 0..0, jobs: Some(jobs) };
            let mut slots: Vec<Slot> = admitted.into_iter().map(slot).collect();
            slots.sort_unstable_by_key(|slot| slot.start);
            slots
        };
        let mut slots: Vec<Vec<Slot>> = view.families.iter().zip(candidates).map(slots).collect();
        let mut moments: Vec<i64> = slots.iter().flatten().map(|slot| slot.start).collect();
        moments.sort();
        moments.dedup();
        let period = |time: i64| moments.partition_point(|&moment| moment < time);
        slots.iter_mut().flatten().for_each(|slot| slot.periods = period(slot.start)..period(slot.end));
        moments.push(slots.iter().flatten().map(|slot| slot.end).max().unwrap_or(0));
        Self { moments, slots }
    }

    /// The numbers of a family's slots in which a candidate may run.
    pub(super) fn slots_of(&self, family: usize, batch: &Candidate) -> impl Iterator<Item = usize> {
        batch.starts.iter().filter_map(move |&start| self.slot_at(family, start))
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

    /// The number of a batch's slot, if that admits its jobs.
    pub(super) fn slot_for(&self, batch: &Placed) -> Option<usize> {
        let admits =
            |&slot: &usize| batch.kinds.iter().all(|&job| self.slots[batch.family][slot].admits(job));
        self.slot_at(batch.family, batch.start).filter(admits)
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
