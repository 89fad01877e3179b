//! How many batches the jobs of at least each time still need, kept up as jobs leave.

use crate::burn_in::oven::Oven;
use crate::burn_in::patterns::LevelBounds;
use crate::burn_in::rules::RESIDUAL;

/// With more levels than this, rounding to whole batches gains too little for its cost, and none is weighed.
const MOST_LEVELS: usize = 600;

/// What jobs weigh by two dual feasible functions: volume, and the level's LP duals. No batch weighs more than a unit
/// in either. In floats, a batch of j jobs may exceed the unit by a share of about 2⁻⁴⁷ j. A unit is below 2³⁰ ÷ j, so
/// that is far less than 1, and the weights rounded down to integers cannot exceed it.
pub(super) type Weight = [i32; 2];

pub(super) struct DualFeasibleFunctions {
    /// A unit is 2 to this power.
    pub(super) precision: u32,
    levels: usize,
    /// By rank and level.
    shares: Vec<Weight>,
}

impl DualFeasibleFunctions {
    pub(super) fn new(oven: &Oven, bounds: &LevelBounds) -> Self {
        let levels = if oven.levels.len() <= MOST_LEVELS { oven.levels.len() } else { 0 };
        let precision = 29 - oven.job_count().ilog2();
        let mut shares = Vec::with_capacity(levels * oven.sizes.len());
        for (rank, &size) in oven.sizes.iter().enumerate() {
            let volume = ((i128::from(size) << precision) / i128::from(oven.capacity)) as i32;
            let dual = |level| (bounds.shares(level)[rank] * f64::from(1 << precision)).floor() as i32;
            let weight = |level| if oven.pruning.applies(RESIDUAL) { [volume, dual(level)] } else { [0; 2] };
            shares.extend((0..levels).map(weight));
        }
        Self { precision, levels, shares }
    }

    pub(super) fn levels(&self) -> usize {
        self.levels
    }

    /// What one job of a rank weighs, by level.
    pub(super) fn shares(&self, rank: usize) -> &[Weight] {
        &self.shares[rank * self.levels..][..self.levels]
    }

    /// The weights of all jobs, by level.
    pub(super) fn of_all_jobs(&self, oven: &Oven) -> Vec<Weight> {
        let mut weights = vec![[0; 2]; self.levels];
        for (index, kind) in oven.kinds.iter().enumerate() {
            (0..kind.count).for_each(|_| self.remove(oven, index, &mut weights));
        }
        weights.into_iter().map(|[volume, dual]| [-volume, -dual]).collect()
    }

    pub(super) fn remove(&self, oven: &Oven, kind: usize, weights: &mut [Weight]) {
        let first = oven.level_of[kind].min(self.levels);
        for (weight, share) in weights[first..].iter_mut().zip(&self.shares(oven.rank_of[kind])[first..]) {
            *weight = [weight[0] - share[0], weight[1] - share[1]];
        }
    }

    /// The whole batches that a weight calls for.
    pub(super) fn batches(&self, [volume, dual]: Weight) -> i64 {
        i64::from((volume.max(dual) + (1 << self.precision) - 1) >> self.precision)
    }
}
