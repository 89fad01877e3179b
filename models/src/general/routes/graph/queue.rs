//! The batches that wait to be timed, the earliest first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::batches::Batches;

/// A batch's key, its tie and its number share one word, with so many bits each. A key that does not fit loses its
/// last digits. Batches then come out of order, which only costs time.
const KEY_BITS: u32 = 34;
const TIE_BITS: u32 = 6;
const BATCH_BITS: u32 = 24;

pub(super) struct Queue {
    heap: BinaryHeap<Reverse<u64>>,
    lost_bits: u32,
}

impl Queue {
    /// There is none for more batches than fit their bits, with room for those that a move opens.
    pub(super) fn new(batches: &Batches<'_>) -> Option<Self> {
        let latest = batches.nodes.iter().map(|node| node.key).fold(1, i64::max);
        let lost_bits = (latest.ilog2() + 4).saturating_sub(KEY_BITS);
        (batches.batch_of.len() < 1 << (BATCH_BITS - 2)).then(|| Self { heap: BinaryHeap::new(), lost_bits })
    }

    #[inline]
    pub(super) fn push(&mut self, batches: &Batches<'_>, batch: usize) {
        let node = &batches.nodes[batch];
        let key = (node.key >> self.lost_bits).clamp(0, (1 << KEY_BITS) - 1) as u64;
        let tie = (node.tie + (1 << (TIE_BITS - 1))).clamp(0, (1 << TIE_BITS) - 1) as u64;
        self.heap.push(Reverse((key << TIE_BITS | tie) << BATCH_BITS | batch as u64));
    }

    #[inline]
    pub(super) fn pop(&mut self) -> Option<usize> {
        self.heap.pop().map(batch_of)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.heap.is_empty()
    }

    pub(super) fn drain(&mut self) -> impl Iterator<Item = usize> {
        self.heap.drain().map(batch_of)
    }
}

fn batch_of(Reverse(word): Reverse<u64>) -> usize {
    (word % (1 << BATCH_BITS)) as usize
}
