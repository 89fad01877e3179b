//! A set of a task's items.
//!
//! Each node of the search holds one, and each step in filling a batch copies one. `FixedBitSet` would put every
//! copy on the heap, and copying it with one member changed takes about ten times as long.

/// The most items in one task.
pub(super) const MOST_ITEMS: usize = 384;

/// Items by their places in the task.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct ItemSet([u64; MOST_ITEMS / 64]);

impl ItemSet {
    pub(super) fn flip(mut self, member: usize) -> Self {
        self.0[member / 64] ^= 1 << (member % 64);
        self
    }

    pub(super) fn has(&self, member: usize) -> bool {
        self.0[member / 64] >> (member % 64) & 1 == 1
    }

    pub(super) fn common(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }

    pub(super) fn without(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & !other.0[word]))
    }

    pub(super) fn members(self) -> impl Iterator<Item = usize> + Clone {
        let (mut word, mut bits) = (0, self.0[0]);
        std::iter::from_fn(move || {
            while bits == 0 {
                word += 1;
                bits = *self.0.get(word)?;
            }
            let member = 64 * word + bits.trailing_zeros() as usize;
            bits &= bits - 1;
            Some(member)
        })
    }
}
