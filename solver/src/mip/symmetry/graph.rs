//! A problem as a graph: a vertex for each column, then one for each row, and an edge for each coefficient.

use crate::mip::problem::Problem;

/// The items that a permutation moves, in ascending order, each with its image.
pub(super) type Permutation = Vec<(u32, u32)>;

pub(super) fn image(permutation: &[(u32, u32)], item: u32) -> u32 {
    permutation.binary_search_by_key(&item, |pair| pair.0).map_or(item, |place| permutation[place].1)
}

/// Folds a number into a hash.
#[inline]
pub(super) fn mix(hash: u64, number: u64) -> u64 {
    let product = u128::from(hash ^ number ^ 0x2545_f491_4f6c_dd1d) * 0x9e37_79b9_7f4a_7c15;
    product as u64 ^ (product >> 64) as u64
}

/// A coefficient's hash. It is positive, and small enough to be summed.
#[inline]
pub(super) fn weight(coefficient: f64) -> u64 {
    1 + (mix(0, coefficient.to_bits()) >> 32)
}

#[derive(Clone, Copy)]
pub(super) struct Graph<'a>(pub(super) &'a Problem);

impl Graph<'_> {
    pub(super) fn size(self) -> usize {
        self.0.column_count() + self.0.rows.len()
    }

    /// Visits a vertex's edges in ascending order, and returns their number.
    #[inline]
    pub(super) fn for_each_edge(self, vertex: u32, mut visit: impl FnMut(u32, f64)) -> usize {
        let columns = self.0.column_count();
        if let Some(row) = (vertex as usize).checked_sub(columns) {
            self.0.rows[row].iter().for_each(|&(column, value)| visit(column.0, value));
            self.0.rows[row].len()
        } else {
            let entries = &self.0.model.columns[vertex as usize].entries;
            entries.iter().for_each(|&(row, value)| visit(columns as u32 + row.0, value));
            entries.len()
        }
    }

    /// The kind, the bounds and the cost. Priorities are left out, since they do not say which points are best.
    fn label(self, vertex: u32) -> (u64, [f64; 3]) {
        let model = &self.0.model;
        match model.columns.get(vertex as usize) {
            Some(column) => (column.integer.into(), [column.lower, column.upper, column.cost]),
            None => {
                let row = &model.rows[vertex as usize - model.columns.len()];
                (2, [row.lower, row.upper, 0.0])
            }
        }
    }

    /// A hash of the label and the coefficients. Its last two bits are the kind.
    pub(super) fn colour(self, vertex: u32) -> u64 {
        let ((kind, numbers), mut sum) = (self.label(vertex), 0);
        self.for_each_edge(vertex, |_, value| sum += weight(value));
        // Adding 0 turns −0 into 0.
        numbers.into_iter().fold(sum, |hash, number| mix(mix(hash, 0), (number + 0.0).to_bits())) << 2 | kind
    }

    /// Whether a map of the vertices turns the model into itself, number for number. No hash is trusted here.
    pub(super) fn is_automorphism(self, map: &Permutation, work: &mut u64) -> bool {
        let mut images: Vec<u32> = map.iter().map(|pair| pair.1).collect();
        images.sort_unstable();
        let is_permutation = map.is_sorted_by(|a, b| a.0 < b.0) && map.iter().map(|pair| pair.0).eq(images);
        let (mut mapped, mut actual) = (Vec::new(), Vec::new());
        is_permutation
            && map.iter().all(|&(from, to)| {
                mapped.clear();
                actual.clear();
                self.for_each_edge(from, |end, value| mapped.push((image(map, end), value)));
                self.for_each_edge(to, |end, value| actual.push((end, value)));
                mapped.sort_unstable_by_key(|edge| edge.0);
                *work += 4 + 4 * mapped.len() as u64;
                self.label(from) == self.label(to) && mapped == actual
            })
    }
}
