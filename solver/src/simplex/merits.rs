//! Finds the largest of many merits, of which few change between calls.

use crate::sparse::refill;

const BLOCK: usize = 32;

/// Merits in blocks, each with a ceiling that may be too high until the block is next scanned.
#[derive(Clone, Debug, Default)]
pub(super) struct Merits {
    merits: Vec<f64>,
    ceilings: Vec<f64>,
}

impl Merits {
    pub(super) fn reset(&mut self, count: usize) {
        refill(&mut self.ceilings, count.div_ceil(BLOCK), 0.0);
        refill(&mut self.merits, self.ceilings.len() * BLOCK, 0.0);
    }

    #[inline]
    pub(super) fn set(&mut self, index: usize, merit: f64) {
        self.merits[index] = merit;
        let ceiling = &mut self.ceilings[index / BLOCK];
        *ceiling = larger(*ceiling, merit);
    }

    /// The index of the largest merit, if any is positive.
    pub(super) fn best(&mut self) -> Option<usize> {
        let (blocks, _) = self.merits.as_chunks::<BLOCK>();
        let (mut best, mut best_block) = (0.0, None);
        for (block, ceiling) in self.ceilings.iter_mut().enumerate() {
            if *ceiling > best {
                let mut lanes = [0.0; 4];
                for group in blocks[block].as_chunks::<4>().0 {
                    lanes = std::array::from_fn(|lane| larger(lanes[lane], group[lane]));
                }
                *ceiling = lanes.into_iter().fold(0.0, larger);
                if *ceiling > best {
                    (best, best_block) = (*ceiling, Some(block));
                }
            }
        }
        let block = best_block?;
        blocks[block].iter().position(|&merit| merit == best).map(|at| block * BLOCK + at)
    }
}

/// `f64::max` as one instruction. A NaN as `other` is passed over.
#[inline]
pub(super) fn larger(known: f64, other: f64) -> f64 {
    if other > known { other } else { known }
}
