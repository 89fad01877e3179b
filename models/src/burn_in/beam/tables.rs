//! What the search over batches works out once for an oven.

use rand::Rng;

use super::residual::DualFeasibleFunctions;
use crate::burn_in::oven::Oven;
use crate::burn_in::patterns::{LevelBounds, Prices};
use crate::burn_in::rules::MERGING;
use crate::run::Random;

pub(super) struct Tables<'a> {
    pub(super) oven: &'a Oven,
    pub(super) functions: DualFeasibleFunctions,
    /// Prices that charge each batch its time. They rank states more finely than bounds do, which move in whole
    /// batches.
    pub(super) guide: Prices,
    /// By kind, a random number. A set of jobs is known by the sum of theirs. No count reaches 2¹⁵, so two different
    /// sets have the same sum with a chance below 2⁻¹¹³.
    pub(super) hash_keys: Vec<u128>,
}

impl<'a> Tables<'a> {
    pub(super) fn new(oven: &'a Oven, bounds: &LevelBounds, guide: Prices, mut random: Random) -> Self {
        let mut hash_keys: Vec<u128> = oven.kinds.iter().map(|_| random.random()).collect();
        if oven.pruning.overdoes(MERGING) {
            hash_keys = oven.kinds.iter().map(|kind| kind.size as u128).collect();
        }
        Self { oven, functions: DualFeasibleFunctions::new(oven, bounds), guide, hash_keys }
    }
}
