//! Cheap random choices for the inner loop.

use rand::RngCore;

use crate::run::Random;

pub(crate) trait Choose {
    /// One of `0..count`.
    fn below(&mut self, count: usize) -> usize;

    fn coin(&mut self) -> bool {
        self.below(2) == 0
    }

    /// One of `0..count`, as a rule within `reach` of `centre`, and ever more rarely further off.
    fn near(&mut self, centre: usize, reach: usize, count: usize) -> usize;
}

impl Choose for Random {
    #[inline]
    fn below(&mut self, count: usize) -> usize {
        ((u128::from(self.next_u64()) * count as u128) >> 64) as usize
    }

    #[inline]
    fn near(&mut self, centre: usize, reach: usize, count: usize) -> usize {
        let reach = reach << self.next_u32().trailing_zeros();
        let (first, end) = (centre.saturating_sub(reach).min(count - 1), (centre + reach + 1).min(count));
        first + self.below(end - first)
    }
}
