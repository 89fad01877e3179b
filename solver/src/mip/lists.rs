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
    values: Vec<f64>,
    used: Vec<u32>,
}

impl Accumulator {
    /// Stands for a sum that has cancelled, so that 0 always means "not in `used`".
    const CANCELLED: f64 = f64::MIN_POSITIVE;
    /// A sum this much smaller than its last term is rounding error.
    const CANCELLATION: f64 = 1e-13;

    /// Empties it, and makes room for `size` entries.
    pub(super) fn reset(&mut self, size: usize) {
        self.used.drain(..).for_each(|index| self.values[index as usize] = 0.0);
        self.values.resize(size, 0.0);
    }

    #[inline]
    pub(super) fn add(&mut self, index: usize, value: f64) {
        let entry = &mut self.values[index];
        if *entry == 0.0 {
            self.used.push(index as u32);
        }
        let sum = *entry + value;
        *entry = if sum.abs() <= Self::CANCELLATION * value.abs() { Self::CANCELLED } else { sum };
    }

    /// The nonzero entries, in the order of their first use.
    pub(super) fn entries(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        let all = self.used.iter().map(|&index| (index as usize, self.values[index as usize]));
        all.filter(|entry| entry.1 != Self::CANCELLED)
    }
}
