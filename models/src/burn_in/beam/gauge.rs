//! How many batches the jobs of at least each time still need, kept up as jobs leave.

use crate::burn_in::oven::Oven;
use crate::burn_in::patterns::LevelBounds;

/// With more levels than this, rounding to whole batches gains too little for its cost, and none is gauged.
const MOST_LEVELS: usize = 600;

/// Jobs measured in two ways, by volume and by the level's LP duals. No batch measures more than a unit in either.
pub(super) type Reading = [i32; 2];

pub(super) struct Gauge {
    /// A unit is 2 to this power.
    pub(super) precision: u32,
    levels: usize,
    /// By rank and level.
    shares: Vec<Reading>,
}

impl Gauge {
    pub(super) fn new(oven: &Oven, bounds: &LevelBounds) -> Self {
        let levels = if oven.levels.len() <= MOST_LEVELS { oven.levels.len() } else { 0 };
        let precision = 29 - oven.job_count().ilog2();
        let mut shares = Vec::with_capacity(levels * oven.sizes.len());
        for (rank, &size) in oven.sizes.iter().enumerate() {
            let volume = ((i128::from(size) << precision) / i128::from(oven.capacity)) as i32;
            let dual = |level| (bounds.shares(level)[rank] * f64::from(1 << precision)).floor() as i32;
            shares.extend((0..levels).map(|level| [volume, dual(level)]));
        }
        Self { precision, levels, shares }
    }

    pub(super) fn levels(&self) -> usize {
        self.levels
    }

    /// What one job of a rank measures, by level.
    pub(super) fn shares(&self, rank: usize) -> &[Reading] {
        &self.shares[rank * self.levels..][..self.levels]
    }

    /// The readings of all jobs, by level.
    pub(super) fn read(&self, oven: &Oven) -> Vec<Reading> {
        let mut readings = vec![[0; 2]; self.levels];
        for (index, kind) in oven.kinds.iter().enumerate() {
            (0..kind.count).for_each(|_| self.remove(oven, index, &mut readings));
        }
        readings.into_iter().map(|[volume, dual]| [-volume, -dual]).collect()
    }

    pub(super) fn remove(&self, oven: &Oven, kind: usize, readings: &mut [Reading]) {
        let first = oven.level_of[kind].min(self.levels);
        for (reading, share) in readings[first..].iter_mut().zip(&self.shares(oven.rank_of[kind])[first..]) {
            *reading = [reading[0] - share[0], reading[1] - share[1]];
        }
    }

    /// The whole batches that a reading calls for.
    pub(super) fn batches(&self, [volume, dual]: Reading) -> i64 {
        i64::from((volume.max(dual) + (1 << self.precision) - 1) >> self.precision)
    }
}
