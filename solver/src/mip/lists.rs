//! Many short lists in one allocation.

use std::ops::Index;

#[derive(Clone, Debug)]
pub(super) struct Lists<T> {
    starts: Vec<usize>,
    items: Vec<T>,
}

impl<T: Copy> Lists<T> {
    pub(super) fn new() -> Self {
        Self { starts: vec![0], items: Vec::new() }
    }

    /// Deals items out to `count` lists by their keys, keeping their order.
    pub(super) fn grouped(count: usize, keyed: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        let mut starts = vec![0; count + 1];
        keyed.clone().for_each(|(key, _)| starts[key + 1] += 1);
        for key in 0..count {
            starts[key + 1] += starts[key];
        }
        let mut items = keyed.clone().next().map_or_else(Vec::new, |(_, any)| vec![any; starts[count]]);
        let mut next = starts.clone();
        keyed.for_each(|(key, item)| {
            items[next[key]] = item;
            next[key] += 1;
        });
        Self { starts, items }
    }

    pub(super) fn push(&mut self, list: impl IntoIterator<Item = T>) {
        self.items.extend(list);
        self.starts.push(self.items.len());
    }

    pub(super) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// The list at `index`, which is empty past the end.
    pub(super) fn get(&self, index: usize) -> &[T] {
        if index < self.len() { &self[index] } else { &[] }
    }
}

impl<T> Index<usize> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, index: usize) -> &[T] {
        &self.items[self.starts[index]..self.starts[index + 1]]
    }
}

/// A sparse vector that is summed up in a dense one.
#[derive(Clone, Debug, Default)]
pub(super) struct Accumulator {
    /// Each sum, and the sizes of its terms added up. Those are 0 until it is in `used`.
    sums: Vec<(f64, f64)>,
    used: Vec<u32>,
}

impl Accumulator {
    /// A sum this much smaller than its own terms is their rounding error. A small term on its own always counts.
    const CANCELLATION: f64 = 1e-13;

    /// Empties it, and makes room for `size` entries.
    pub(super) fn reset(&mut self, size: usize) {
        self.used.drain(..).for_each(|index| self.sums[index as usize] = (0.0, 0.0));
        self.sums.resize(size, (0.0, 0.0));
    }

    #[inline]
    pub(super) fn add(&mut self, index: usize, value: f64) {
        let (sum, size) = &mut self.sums[index];
        if *size == 0.0 && value != 0.0 {
            self.used.push(index as u32);
        }
        (*sum, *size) = (*sum + value, *size + value.abs());
    }

    /// The nonzero entries, in the order of their first use.
    pub(super) fn entries(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.used.iter().filter_map(|&index| {
            let (sum, size) = self.sums[index as usize];
            (sum.abs() > Self::CANCELLATION * size).then_some((index as usize, sum))
        })
    }
}
