//! Rows or columns, grouped by their number of entries.

use crate::sparse::refill;

/// Circular lists, in which the nodes past the items are the heads.
#[derive(Debug, Default)]
pub(super) struct Buckets {
    items: usize,
    /// The previous and the next node.
    links: Vec<(u32, u32)>,
}

impl Buckets {
    pub(super) fn reset(&mut self, items: usize, largest_count: usize) {
        self.items = items;
        refill(&mut self.links, items, (0, 0));
        self.links.extend((items as u32..=(items + largest_count) as u32).map(|head| (head, head)));
    }

    #[inline]
    pub(super) fn insert(&mut self, item: usize, count: usize) {
        let head = self.items + count;
        let first = std::mem::replace(&mut self.links[head].1, item as u32);
        self.links[first as usize].0 = item as u32;
        self.links[item] = (head as u32, first);
    }

    #[inline]
    pub(super) fn remove(&mut self, item: usize) {
        let (previous, next) = self.links[item];
        self.links[previous as usize].1 = next;
        self.links[next as usize].0 = previous;
    }

    #[inline]
    pub(super) fn with_count(&self, count: usize) -> impl Iterator<Item = usize> + '_ {
        let mut node = self.items + count;
        std::iter::from_fn(move || {
            node = self.links[node].1 as usize;
            (node < self.items).then_some(node)
        })
    }
}
