//! Union-find.

/// A partition of the numbers below some count, whose sets can only be joined.
pub(crate) struct DisjointSets {
    parents: Vec<u32>,
    sizes: Vec<u32>,
}

impl DisjointSets {
    pub(crate) fn new(count: usize) -> Self {
        Self { parents: (0..count as u32).collect(), sizes: vec![1; count] }
    }

    /// The member that stands for an item's set.
    pub(crate) fn find(&mut self, mut item: usize) -> usize {
        while self.parents[item] as usize != item {
            self.parents[item] = self.parents[self.parents[item] as usize];
            item = self.parents[item] as usize;
        }
        item
    }

    pub(crate) fn size(&mut self, item: usize) -> usize {
        let root = self.find(item);
        self.sizes[root] as usize
    }

    pub(crate) fn join(&mut self, first: usize, second: usize) {
        let (first, second) = (self.find(first), self.find(second));
        if first != second {
            let (small, large) =
                if self.sizes[first] < self.sizes[second] { (first, second) } else { (second, first) };
            self.parents[small] = large as u32;
            self.sizes[large] += self.sizes[small];
        }
    }

    /// Deals values out by the set of the item that each comes with, in the order of first appearance.
    pub(crate) fn group<T>(&mut self, values: impl IntoIterator<Item = (usize, T)>) -> Vec<Vec<T>> {
        let (mut places, mut groups) = (vec![usize::MAX; self.parents.len()], Vec::new());
        for (item, value) in values {
            let place = &mut places[self.find(item)];
            if *place == usize::MAX {
                *place = groups.len();
                groups.push(Vec::new());
            }
            groups[*place].push(value);
        }
        groups
    }
}
