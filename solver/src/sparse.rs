//! The sparse containers of the factorisation and the simplex method. They grow in place and keep
//! their memory, so that an iteration allocates nothing.

/// The indices and values of one sparse row or column.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Line<'a> {
    pub(crate) indices: &'a [u32],
    pub(crate) values: &'a [f64],
}

impl<'a> Line<'a> {
    #[inline]
    pub(crate) fn len(self) -> usize {
        self.indices.len()
    }

    #[inline]
    pub(crate) fn iter(self) -> impl Iterator<Item = (usize, f64)> + 'a {
        self.indices.iter().zip(self.values).map(|(&index, &value)| (index as usize, value))
    }

    #[inline]
    pub(crate) fn dot(self, dense: &[f64]) -> f64 {
        self.iter().fold(0.0, |total, (index, value)| total + value * dense[index])
    }

    /// `dense += factor * self`
    #[inline]
    pub(crate) fn add_to(self, dense: &mut [f64], factor: f64) {
        let ((indices, last_indices), (values, last_values)) =
            (self.indices.as_chunks::<4>(), self.values.as_chunks::<4>());
        for (indices, values) in indices.iter().zip(values) {
            let products = values.map(|value| factor * value);
            (0..4).for_each(|at| dense[indices[at] as usize] += products[at]);
        }
        for (&index, value) in last_indices.iter().zip(last_values) {
            dense[index as usize] += factor * value;
        }
    }
}

/// Sparse lines, stored one after another.
#[derive(Clone, Debug)]
pub struct Lines {
    pub(crate) starts: Vec<usize>,
    pub(crate) indices: Vec<u32>,
    pub(crate) values: Vec<f64>,
}

impl Default for Lines {
    fn default() -> Self {
        Self { starts: vec![0], indices: Vec::new(), values: Vec::new() }
    }
}

impl Lines {
    pub(crate) fn count(&self) -> usize {
        self.starts.len() - 1
    }

    pub(crate) fn nonzeros(&self) -> usize {
        self.indices.len()
    }

    #[inline]
    pub(crate) fn line(&self, line: usize) -> Line<'_> {
        let span = self.starts[line]..self.starts[line + 1];
        Line { indices: &self.indices[span.clone()], values: &self.values[span] }
    }

    /// Adds an entry to the line that is being written.
    #[inline]
    pub fn push(&mut self, index: usize, value: f64) {
        self.indices.push(index as u32);
        self.values.push(value);
    }

    /// Ends the line that is being written.
    #[inline]
    pub fn end_line(&mut self) {
        self.starts.push(self.indices.len());
    }

    pub(crate) fn truncate(&mut self, count: usize) {
        self.starts.truncate(count + 1);
        self.indices.truncate(self.starts[count]);
        self.values.truncate(self.starts[count]);
    }

    /// Becomes the transpose of `other`, whose indices are less than `count`.
    ///
    /// The factorisation's lines are unsorted, and `sprs` takes them only after a copy and a sort. That way takes
    /// about four times as long as this one (`transpose` in `benches/kernels.rs`).
    pub fn transpose_from(&mut self, other: &Self, count: usize) {
        // Counted two places up, each start moves down to its own place as its line fills.
        refill(&mut self.starts, count + 2, 0);
        other.indices.iter().for_each(|&index| self.starts[index as usize + 2] += 1);
        for line in 2..count + 2 {
            self.starts[line] += self.starts[line - 1];
        }
        self.indices.resize(other.nonzeros(), 0);
        self.values.resize(other.nonzeros(), 0.0);
        for line in 0..other.count() {
            for (index, value) in other.line(line).iter() {
                let next = &mut self.starts[index + 1];
                (self.indices[*next], self.values[*next]) = (line as u32, value);
                *next += 1;
            }
        }
        self.starts.pop();
    }
}

/// A dense vector with a list of the places that may be nonzero.
#[derive(Clone, Debug, Default)]
pub(crate) struct SparseVector {
    pub(crate) values: Vec<f64>,
    /// May hold repeats on the way into a solve, but never on the way out.
    pub(crate) indices: Vec<u32>,
}

impl SparseVector {
    pub(crate) fn zeros(length: usize) -> Self {
        Self { values: vec![0.0; length], indices: Vec::with_capacity(length) }
    }

    pub(crate) fn clear(&mut self) {
        if self.indices.len() * 4 > self.values.len() {
            self.values.fill(0.0);
        } else {
            self.indices.iter().for_each(|&index| self.values[index as usize] = 0.0);
        }
        self.indices.clear();
    }

    #[inline]
    pub(crate) fn add(&mut self, index: usize, value: f64) {
        self.values[index] += value;
        self.indices.push(index as u32);
    }

    #[inline]
    pub(crate) fn add_line(&mut self, line: Line<'_>, factor: f64) {
        line.add_to(&mut self.values, factor);
        self.indices.extend_from_slice(line.indices);
    }

    /// Lists the nonzeros afresh, after the values were written directly.
    pub(crate) fn reindex(&mut self) {
        self.indices.clear();
        self.indices
            .extend((0..).zip(&self.values).filter(|(_, value)| **value != 0.0).map(|(index, _)| index));
    }

    #[inline]
    pub(crate) fn iter(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.indices.iter().map(|&index| (index as usize, self.values[index as usize]))
    }

    pub(crate) fn largest(&self) -> f64 {
        self.iter().fold(0.0, |largest, (_, value)| value.abs().max(largest))
    }

    pub(crate) fn density(&self) -> Option<f64> {
        Some(self.indices.len() as f64 / self.values.len().max(1) as f64)
    }
}

/// Makes `vector` hold `length` copies of `value`, in the memory that it has.
pub(crate) fn refill<T: Clone>(vector: &mut Vec<T>, length: usize, value: T) {
    vector.clear();
    vector.resize(length, value);
}
