//! The vectors that a solve carries through the triangular factors, `N` of them side by side.
//!
//! A bit marks each slot that may be nonzero. Since slots are in pivot order, walking the bits visits the nonzeros in
//! a valid order, with no symbolic pass. Once a solve has done enough work to pay for scans, the bits are no longer
//! kept, but read off the values 64 at a time.

use std::array::from_fn;

use super::NOISE;
use super::triangle::{GROUP, Group, Triangle};
use crate::simd::{nonzero_bits, vectorised};

/// So many words of marks are passed over at once if all are 0.
const STRIDE: usize = 8;

/// The marks are dropped after this much work for each word of them.
const DENSE_WORK_PER_WORD: usize = 24;

/// Seeking out a line costs about as much as applying this many groups.
const GROUPS_PER_VISIT: usize = 5;

/// Invariant: `marks` has a bit for each of the `values`.
#[derive(Clone, Debug, Default)]
pub(super) struct WorkVectors<const N: usize> {
    /// All 0 between solves.
    values: Vec<[f64; N]>,
    marks: Vec<u64>,
    /// The words that hold slots in use.
    words: usize,
    is_dense: bool,
    work: usize,
}

#[inline(always)]
fn exceeds_noise<const N: usize>(values: [f64; N]) -> bool {
    values.iter().fold(false, |found, value| found | (value.abs() > NOISE))
}

/// The bit of the next slot in a word, going up or down.
#[inline(always)]
fn next_bit<const RISING: bool>(word: u64) -> usize {
    (if RISING { word.trailing_zeros() } else { word.ilog2() }) as usize
}

/// Takes `factors` times a group from the values. This is the innermost loop of every solve.
///
/// # Safety
///
/// The group's slots must lie within `values`.
#[inline(always)]
unsafe fn subtract<const N: usize>(values: &mut [[f64; N]], group: &Group, factors: [f64; N]) {
    let (slots, entries) = (group.slots.map(|slot| slot as usize), group.values);
    // SAFETY: the caller vouches for the slots.
    unsafe {
        let old: [[f64; N]; GROUP] = from_fn(|at| *values.get_unchecked(slots[at]));
        for at in 0..GROUP {
            *values.get_unchecked_mut(slots[at]) =
                from_fn(|lane| old[at][lane] - entries[at] * factors[lane]);
        }
    }
}

impl<const N: usize> WorkVectors<N> {
    pub(super) fn resize(&mut self, slots: usize) {
        self.words = slots.div_ceil(64);
        if 64 * self.words > self.values.len() {
            self.marks.resize(self.words.next_multiple_of(STRIDE), 0);
            self.values.resize(64 * self.words, [0.0; N]);
        }
    }

    pub(super) fn is_dense(&self) -> bool {
        self.is_dense
    }

    #[inline]
    fn count_work(&mut self, work: usize) {
        self.work += work;
        self.is_dense |= self.work > DENSE_WORK_PER_WORD * self.words;
    }

    /// Adds to one of the vectors, slot by slot.
    #[inline]
    pub(super) fn load(&mut self, lane: usize, entries: impl ExactSizeIterator<Item = (usize, f64)>) {
        self.count_work(entries.len());
        let (values, marks) = (self.values.as_mut_slice(), self.marks.as_mut_slice());
        if self.is_dense {
            return entries.for_each(|(slot, value)| values[slot][lane] += value);
        }
        for (slot, value) in entries {
            values[slot][lane] += value;
            marks[slot / 64] |= 1 << (slot % 64);
        }
    }

    /// The slots of a word that may be nonzero.
    #[inline(always)]
    fn nonzeros(&self, word: usize) -> u64 {
        if self.is_dense { nonzero_bits(&self.values.as_chunks().0[word]) } else { self.marks[word] }
    }

    /// Visits the words that may hold nonzeros by the time that their turn comes.
    #[inline(always)]
    fn for_each_word<const RISING: bool>(&mut self, words: usize, mut visit: impl FnMut(&mut Self, usize)) {
        let strides = words.div_ceil(STRIDE);
        vectorised(
            #[inline(always)]
            || {
                for step in 0..strides {
                    let stride = if RISING { step } else { strides - 1 - step };
                    if self.is_dense
                        || self.marks.as_chunks::<STRIDE>().0[stride].iter().fold(0, |a, b| a | b) != 0
                    {
                        let (first, end) = (STRIDE * stride, words.min(STRIDE * (stride + 1)));
                        for word in first..end {
                            visit(self, if RISING { word } else { first + end - 1 - word });
                        }
                    }
                }
            },
        );
    }

    /// Solves with a unit triangle. Returns the work.
    pub(super) fn substitute<const RISING: bool>(&mut self, triangle: &Triangle) -> usize {
        let (before, occupied) = (self.work, triangle.occupied());
        self.for_each_word::<RISING>(
            occupied.len().min(self.words),
            #[inline(always)]
            |vectors, word| {
                let pending = if occupied[word] == 0 { 0 } else { vectors.nonzeros(word) & occupied[word] };
                if pending == 0 {
                    return;
                }
                let (active, lines) = (pending.count_ones() as usize, occupied[word].count_ones() as usize);
                let pays =
                    |groups: &[Group]| groups.len() * (lines - active) <= GROUPS_PER_VISIT * active * lines;
                let work = if !vectors.is_dense {
                    vectors.substitute_word::<RISING, true>(triangle, word, pending)
                } else if triangle.packed(word).is_some_and(pays) {
                    vectors.sweep::<RISING>(triangle, word)
                } else {
                    vectors.substitute_word::<RISING, false>(triangle, word, pending)
                };
                vectors.count_work(work);
            },
        );
        self.work - before
    }

    /// Applies the `pending` lines of a word, and those of the word that they make nonzero.
    #[inline(always)]
    fn substitute_word<const RISING: bool, const MARKS: bool>(
        &mut self,
        triangle: &Triangle,
        word: usize,
        mut pending: u64,
    ) -> usize {
        let (values, marks) = (self.values.as_mut_slice(), self.marks.as_mut_slice());
        assert!(triangle.slot_limit() <= values.len() && values.len() <= 64 * marks.len());
        let (occupied, mut work) = (triangle.occupied()[word], 0);
        while pending != 0 {
            let bit = next_bit::<RISING>(pending);
            pending ^= 1 << bit;
            let factors = values[64 * word + bit];
            if !exceeds_noise(factors) {
                continue;
            }
            let (groups, near) = triangle.line(64 * word + bit);
            pending |= near & occupied;
            work += 2 + 3 * groups.len();
            for group in groups {
                // SAFETY: a triangle's slots are below its limit, which is within both slices by the assertion.
                unsafe {
                    subtract(values, group, factors);
                    if MARKS {
                        for slot in group.slots {
                            *marks.get_unchecked_mut(slot as usize / 64) |= 1 << (slot % 64);
                        }
                    }
                }
            }
        }
        work
    }

    /// Applies all the lines of a packed word, zero or not, which takes no branch.
    #[inline(always)]
    fn sweep<const RISING: bool>(&mut self, triangle: &Triangle, word: usize) -> usize {
        let values = self.values.as_mut_slice();
        assert!(triangle.slot_limit() <= values.len());
        let (occupied, groups) = (triangle.occupied()[word], triangle.packed(word).unwrap_or_default());
        for at in 0..groups.len() {
            let group = &groups[if RISING { at } else { groups.len() - 1 - at }];
            // A retired slot holds a value that must go no further.
            let mask = (occupied >> (group.line % 64) & 1).wrapping_neg();
            let factors = values[group.line as usize].map(|value| f64::from_bits(value.to_bits() & mask));
            // SAFETY: a triangle's slots are below its limit, which is within the slice by the assertion.
            unsafe { subtract(values, group, factors) };
        }
        2 * groups.len()
    }

    /// Solves by rows with a unit triangle that has just these lines, where the vectors are dense and still 0.
    /// Returns the work.
    pub(super) fn substitute_by_rows(&mut self, triangle: &Triangle, lines: std::ops::Range<usize>) -> usize {
        let values = self.values.as_mut_slice();
        assert!(triangle.slot_limit() <= values.len());
        let work = triangle.nonzeros() / 2 + 4 * lines.len();
        for line in lines {
            let mut sums = [[0.0; N]; GROUP];
            for group in triangle.line(line).0 {
                for (at, sum) in sums.iter_mut().enumerate() {
                    // SAFETY: a triangle's slots are below its limit, which is within the slice by the assertion.
                    let value = unsafe { values.get_unchecked(group.slots[at] as usize) };
                    *sum = from_fn(|lane| sum[lane] - group.values[at] * value[lane]);
                }
            }
            values[line] = from_fn(|lane| (sums[0][lane] + sums[1][lane]) + (sums[2][lane] + sums[3][lane]));
        }
        self.work += work;
        work
    }

    /// Clears the slots that are not `live`, and lists the first vector's nonzeros in the others.
    pub(super) fn copy_first(&mut self, live: &[u64], entries: &mut Vec<(u32, f64)>) {
        entries.clear();
        let mut found = [(0, 0.0); 64];
        self.for_each_word::<true>(
            self.words,
            #[inline(always)]
            |vectors, word| {
                let nonzeros = vectors.nonzeros(word);
                if nonzeros == 0 {
                    return;
                }
                let values = &mut vectors.values.as_chunks_mut::<64>().0[word];
                for_each_bit(nonzeros & !live[word], |bit| values[bit] = [0.0; N]);
                let mut count = 0;
                for_each_bit(nonzeros & live[word], |bit| {
                    found[count % 64] = ((64 * word + bit) as u32, values[bit][0]);
                    count += usize::from(values[bit][0].abs() > NOISE);
                });
                entries.extend_from_slice(&found[..count]);
            },
        );
    }

    /// Hands the values of each `wanted` slot to `store`, and lists the indices that it returns with true. Leaves the
    /// vectors 0, and returns the work of the whole solve.
    #[inline(always)]
    pub(super) fn drain(
        &mut self,
        wanted: &[u64],
        listed: &mut Vec<u32>,
        mut store: impl FnMut(usize, [f64; N]) -> (u32, bool),
    ) -> u64 {
        let mut found = [0; 64];
        self.for_each_word::<true>(
            self.words,
            #[inline(always)]
            |vectors, word| {
                let nonzeros = vectors.nonzeros(word);
                vectors.marks[word] = 0;
                if nonzeros == 0 {
                    return;
                }
                let values = &mut vectors.values.as_chunks_mut::<64>().0[word];
                let (wanted, mut count) = (wanted.get(word).copied().unwrap_or(0), 0);
                for_each_bit(nonzeros & !wanted, |bit| values[bit] = [0.0; N]);
                for_each_bit(nonzeros & wanted, |bit| {
                    let (index, is_kept) =
                        store(64 * word + bit, std::mem::replace(&mut values[bit], [0.0; N]));
                    found[count % 64] = index;
                    count += usize::from(is_kept);
                });
                listed.extend_from_slice(&found[..count]);
            },
        );
        let scans = if std::mem::take(&mut self.is_dense) { 24 * N * self.words } else { self.words };
        (std::mem::take(&mut self.work) + scans + 2 * listed.len()) as u64
    }
}

#[inline(always)]
fn for_each_bit(mut bits: u64, mut visit: impl FnMut(usize)) {
    while bits != 0 {
        visit(bits.trailing_zeros() as usize % 64);
        bits &= bits - 1;
    }
}
