//! The vectors that a solve carries through the triangular factors, `N` of them side by side.
//!
//! A bit marks each slot that may be nonzero. Since slots are in pivot order, walking the bits visits
//! the nonzeros in a valid order, at a 64th of the cost of a scan and with no symbolic pass.

use std::array::from_fn;

use super::NOISE;
use crate::sparse::Line;

#[derive(Clone, Debug, Default)]
pub(super) struct WorkVectors<const N: usize> {
    /// All 0 between solves.
    pub(super) values: Vec<[f64; N]>,
    marks: Vec<u64>,
    /// The marks are no longer kept, because the solve has done enough work to pay for a scan.
    pub(super) is_dense: bool,
    work: usize,
}

#[inline(always)]
pub(super) fn exceeds_noise<const N: usize>(values: [f64; N]) -> bool {
    values.iter().fold(false, |found, value| found | (value.abs() > NOISE))
}

/// The bit of the next slot in a word, going up or down.
#[inline(always)]
fn next_bit<const RISING: bool>(word: u64) -> u32 {
    if RISING { word.trailing_zeros() } else { 63 - word.leading_zeros() }
}

#[inline(always)]
fn subtract<const N: usize>(values: &mut [[f64; N]], slot: usize, entry: f64, factors: [f64; N]) {
    let target = &mut values[slot];
    *target = from_fn(|lane| target[lane] - entry * factors[lane]);
}

impl<const N: usize> WorkVectors<N> {
    pub(super) fn resize(&mut self, slots: usize) {
        self.marks.resize(slots.div_ceil(64), 0);
        self.values.resize(64 * self.marks.len(), [0.0; N]);
    }

    #[inline]
    pub(super) fn mark(&mut self, slot: usize) -> &mut [f64; N] {
        self.marks[slot / 64] |= 1 << (slot % 64);
        &mut self.values[slot]
    }

    /// Takes `factors` times a line from the vectors.
    #[inline]
    pub(super) fn subtract(&mut self, line: Line<'_>, factors: [f64; N]) {
        let (values, marks) = (self.values.as_mut_slice(), self.marks.as_mut_slice());
        self.work += line.len();
        if self.is_dense {
            return line.iter().for_each(|(slot, entry)| subtract(values, slot, entry, factors));
        }
        for (slot, entry) in line.iter() {
            subtract(values, slot, entry, factors);
            marks[slot / 64] |= 1 << (slot % 64);
        }
    }

    #[inline]
    pub(super) fn dot(&self, line: Line<'_>) -> [f64; N] {
        // Two sums, so that each addition need not wait for the last.
        let (mut total, mut other, values) = ([0.0; N], [0.0; N], self.values.as_slice());
        for (slot, entry) in line.iter() {
            let value = values[slot];
            (total, other) = (other, from_fn(|lane| total[lane] + entry * value[lane]));
        }
        from_fn(|lane| total[lane] + other[lane])
    }

    /// Solves with a unit triangle, given a bit for each slot whose line has entries. Returns the work.
    #[inline]
    pub(super) fn substitute<'a, const RISING: bool>(
        &mut self,
        occupied: &[u64],
        line_of: impl Fn(usize) -> Line<'a>,
    ) -> usize {
        let (values, marks) = (self.values.as_mut_slice(), self.marks.as_mut_slice());
        let (mut work, mut is_dense) = (0, self.is_dense);

        for step in 0..occupied.len() {
            let word = if RISING { step } else { occupied.len() - 1 - step };
            let mut ahead = occupied[word];
            while !is_dense && marks[word] & ahead != 0 {
                let bit = next_bit::<RISING>(marks[word] & ahead);
                ahead &= if RISING { !1 << bit } else { (1 << bit) - 1 };
                let factors = values[64 * word + bit as usize];
                if exceeds_noise(factors) {
                    let line = line_of(64 * word + bit as usize);
                    for (slot, entry) in line.iter() {
                        subtract(values, slot, entry, factors);
                        marks[slot / 64] |= 1 << (slot % 64);
                    }
                    work += line.len() + 2;
                    is_dense = self.work + work > values.len();
                }
            }
            while is_dense && ahead != 0 {
                let bit = next_bit::<RISING>(ahead);
                ahead ^= 1 << bit;
                let factors = values[64 * word + bit as usize];
                work += 1;
                if exceeds_noise(factors) {
                    let line = line_of(64 * word + bit as usize);
                    line.iter().for_each(|(slot, entry)| subtract(values, slot, entry, factors));
                    work += line.len();
                }
            }
        }
        (self.work, self.is_dense) = (self.work + work, is_dense);
        work
    }

    /// Lists the slots in which the first vector is not zero, with its values there.
    pub(super) fn copy_first(&self, live: &[u64], entries: &mut Vec<(u32, f64)>) {
        let candidates = |word: usize| if self.is_dense { live[word] } else { live[word] & self.marks[word] };
        let most: u32 = (0..live.len()).map(candidates).filter(|&bits| bits != 0).map(u64::count_ones).sum();
        entries.resize(most as usize, (0, 0.0));
        let (room, mut count) = (entries.as_mut_slice(), 0);
        for word in 0..live.len() {
            let mut pending = candidates(word);
            while pending != 0 {
                let slot = 64 * word + pending.trailing_zeros() as usize;
                pending &= pending - 1;
                room[count] = (slot as u32, self.values[slot][0]);
                count += usize::from(self.values[slot][0].abs() > NOISE);
            }
        }
        entries.truncate(count);
    }

    /// Hands each live slot's values to `store` with its output index, and lists the indices for which
    /// that returns true. Leaves the vectors 0, and returns the work of the whole solve.
    #[inline]
    pub(super) fn drain(
        &mut self,
        order: Order<'_>,
        listed: &mut Vec<u32>,
        mut store: impl FnMut(usize, usize, [f64; N]) -> bool,
    ) -> u64 {
        let values = self.values.as_mut_slice();
        if std::mem::take(&mut self.is_dense) {
            listed.resize(order.slot_of_index.len(), 0);
            let (room, mut count) = (listed.as_mut_slice(), 0);
            for (index, &slot) in order.slot_of_index.iter().enumerate() {
                room[count] = index as u32;
                count += usize::from(store(slot as usize, index, values[slot as usize]));
            }
            listed.truncate(count);
            values.fill([0.0; N]);
            self.marks.fill(0);
            self.work += values.len();
        } else {
            for (word, marks) in self.marks.iter_mut().enumerate().filter(|(_, marks)| **marks != 0) {
                let mut pending = std::mem::take(marks);
                while pending != 0 {
                    let slot = 64 * word + pending.trailing_zeros() as usize;
                    pending &= pending - 1;
                    let value = std::mem::replace(&mut values[slot], [0.0; N]);
                    if let Some(&index) = order.index_of_slot.get(slot)
                        && order.slot_of_index[index as usize] as usize == slot
                        && store(slot, index as usize, value)
                    {
                        listed.push(index);
                    }
                }
            }
        }
        (std::mem::take(&mut self.work) + 2 * self.marks.len() + listed.len()) as u64
    }
}

/// How slots and the indices of a result go together. A slot is live if its index leads back to it.
#[derive(Clone, Copy)]
pub(super) struct Order<'a> {
    pub(super) slot_of_index: &'a [u32],
    pub(super) index_of_slot: &'a [u32],
}
