//! The vector that a solve carries through the triangular factors.
//!
//! A bit marks each slot that may be nonzero. Since slots are in pivot order, walking the bits visits
//! the nonzeros in a valid order, at a 64th of the cost of a scan and with no symbolic pass.

use crate::sparse::Line;

#[derive(Clone, Debug, Default)]
pub(super) struct Sweep {
    /// All 0 between solves.
    pub(super) values: Vec<f64>,
    marks: Vec<u64>,
    /// Every slot is marked, because the solve has done enough work to pay for a scan.
    is_dense: bool,
    pub(super) products: usize,
}

impl Sweep {
    pub(super) fn resize(&mut self, slots: usize) {
        self.marks.resize(slots.div_ceil(64), 0);
        self.values.resize(64 * self.marks.len(), 0.0);
    }

    #[inline]
    pub(super) fn add(&mut self, slot: usize, value: f64) {
        self.values[slot] += value;
        self.marks[slot / 64] |= 1 << (slot % 64);
    }

    /// `self += factor * line`
    #[inline(always)]
    pub(super) fn add_line(&mut self, line: Line<'_>, factor: f64) {
        self.products += line.len() + 1;
        if self.is_dense {
            return line.add_to(&mut self.values, factor);
        }
        let (values, marks) = (self.values.as_mut_slice(), self.marks.as_mut_slice());
        for (slot, value) in line.iter() {
            values[slot] += factor * value;
            marks[slot / 64] |= 1 << (slot % 64);
        }
        if self.products > self.values.len() {
            self.is_dense = true;
            self.marks.fill(u64::MAX);
        }
    }

    /// Visits the nonzeros among the slots that `filter` lets through, in rising order. A visit may add
    /// to later slots.
    #[inline(always)]
    pub(super) fn ascend(
        &mut self,
        filter: impl Fn(usize) -> u64,
        mut visit: impl FnMut(&mut Self, usize, f64),
    ) {
        for word in 0..self.marks.len() {
            if self.marks[word] == 0 {
                continue;
            }
            let mut ahead = filter(word);
            loop {
                let pending = if self.is_dense { ahead } else { self.marks[word] & ahead };
                if pending == 0 {
                    break;
                }
                ahead &= !(pending ^ (pending - 1));
                let slot = 64 * word + pending.trailing_zeros() as usize;
                let value = self.values[slot];
                if value != 0.0 {
                    visit(self, slot, value);
                }
            }
        }
    }

    /// Takes out the nonzeros in falling order, and returns the work of the whole solve. A visit may add
    /// to earlier slots.
    #[inline(always)]
    pub(super) fn drain(&mut self, mut visit: impl FnMut(&mut Self, usize, f64)) -> u64 {
        let mut take = |sweep: &mut Self, slot: usize| {
            let value = sweep.values[slot];
            if value != 0.0 {
                sweep.values[slot] = 0.0;
                visit(sweep, slot, value);
            }
        };
        let mut word = self.marks.len();
        while word > 0 && !self.is_dense {
            let pending = self.marks[word - 1];
            if pending == 0 {
                word -= 1;
                continue;
            }
            let bit = pending.ilog2() as usize;
            self.marks[word - 1] = pending ^ (1 << bit);
            take(self, 64 * (word - 1) + bit);
        }
        if self.is_dense {
            (0..64 * word).rev().for_each(|slot| take(self, slot));
            self.marks.fill(0);
            self.is_dense = false;
        }
        (std::mem::take(&mut self.products) + self.marks.len() + 64 * word) as u64
    }
}
