//! Finds the largest of many pricing scores, of which few change between calls. A score is a squared
//! infeasibility over an edge weight.

use crate::sparse::refill;

const BLOCK: usize = 32;

/// Scores in blocks. Each block has an upper bound on its scores, which is made exact when the block is scanned.
#[derive(Clone, Debug, Default)]
pub(super) struct PricingScores {
    scores: Vec<f64>,
    block_bounds: Vec<f64>,
}

impl PricingScores {
    pub(super) fn reset(&mut self, count: usize) {
        refill(&mut self.block_bounds, count.div_ceil(BLOCK), 0.0);
        refill(&mut self.scores, self.block_bounds.len() * BLOCK, 0.0);
    }

    #[inline]
    pub(super) fn set(&mut self, index: usize, score: f64) {
        self.scores[index] = score;
        let block_bound = &mut self.block_bounds[index / BLOCK];
        *block_bound = larger(*block_bound, score);
    }

    /// The index of the largest score, if any is positive.
    pub(super) fn best(&mut self) -> Option<usize> {
        let (blocks, _) = self.scores.as_chunks::<BLOCK>();
        let (mut best, mut best_block) = (0.0, None);
        for (block, block_bound) in self.block_bounds.iter_mut().enumerate() {
            if *block_bound > best {
                let mut lanes = [0.0; 4];
                for group in blocks[block].as_chunks::<4>().0 {
                    lanes = std::array::from_fn(|lane| larger(lanes[lane], group[lane]));
                }
                *block_bound = lanes.into_iter().fold(0.0, larger);
                if *block_bound > best {
                    (best, best_block) = (*block_bound, Some(block));
                }
            }
        }
        let block = best_block?;
        blocks[block].iter().position(|&score| score == best).map(|at| block * BLOCK + at)
    }
}

/// `f64::max` as one instruction. A NaN as `other` is passed over.
#[inline]
pub(super) fn larger(known: f64, other: f64) -> f64 {
    if other > known { other } else { known }
}
