//! The order of the normal equations, and the shape of their Cholesky factor.

use crate::Stop;
use crate::sparse::Lines;

/// A supernode has at most so many columns, so that the part of it in use stays in the cache.
const WIDEST: usize = 48;
/// It may store a zero for so many entries, and this many more.
const ENTRIES_PER_ZERO: usize = 8;
const FREE_ZEROS: usize = 16;
const ROWS_BETWEEN_STOP_CHECKS: usize = 16;
const NONE: usize = usize::MAX;

/// An order of the rows of A that keeps the factor of A Aᵀ sparse.
#[derive(Clone, Debug)]
pub(crate) struct Ordering {
    /// The pattern of A Aᵀ.
    starts: Vec<usize>,
    neighbours: Vec<usize>,
    pub(super) row_of_step: Vec<usize>,
    pub(super) step_of_row: Vec<usize>,
    /// Estimates for one factorisation.
    pub(super) nonzeros: usize,
    pub(super) products: usize,
}

/// Consecutive columns of the factor that are stored with the same rows.
#[derive(Debug)]
pub(super) struct Supernode {
    pub(super) width: usize,
    /// Rising. The first are its own columns.
    pub(super) rows: Vec<u32>,
}

impl Ordering {
    /// Approximate minimum degree. None if A Aᵀ has more than `most_nonzeros`, or if it was stopped.
    pub(super) fn of(columns: &Lines, row_count: usize, most_nonzeros: usize, stop: &Stop) -> Option<Self> {
        let mut rows = Lines::default();
        rows.transpose_from(columns, row_count);
        let (mut starts, mut neighbours, mut met_in) = (vec![0], Vec::new(), vec![NONE; row_count]);
        for row in 0..row_count {
            let reached =
                rows.line(row).indices.iter().flat_map(|&column| columns.line(column as usize).indices);
            for other in reached.map(|&other| other as usize).chain([row]) {
                if std::mem::replace(&mut met_in[other], row) != row {
                    neighbours.push(other);
                }
            }
            starts.push(neighbours.len());
            if neighbours.len() > most_nonzeros
                || row.is_multiple_of(ROWS_BETWEEN_STOP_CHECKS) && stop.is_due()
            {
                return None;
            }
        }
        let (row_of_step, step_of_row, info) =
            amd::order(row_count, &starts, &neighbours, &amd::Control::default()).ok()?;
        Some(Self {
            starts,
            neighbours,
            row_of_step,
            step_of_row,
            nonzeros: info.lnz,
            products: info.n_mult_subs_ldl,
        })
    }

    pub(super) fn pattern_size(&self) -> usize {
        self.neighbours.len()
    }

    fn neighbours(&self, step: usize) -> impl Iterator<Item = usize> + '_ {
        let row = self.row_of_step[step];
        self.neighbours[self.starts[row]..self.starts[row + 1]].iter().map(|&other| self.step_of_row[other])
    }

    /// Each column's parent in the elimination tree, and its entries below the diagonal. Row k of the factor has an
    /// entry in each column on the tree's paths from its earlier neighbours up to k.
    fn parents_and_counts(&self) -> (Vec<usize>, Vec<usize>) {
        let size = self.row_of_step.len();
        let (mut parents, mut counts, mut met_in) = (vec![NONE; size], vec![0; size], vec![NONE; size]);
        for step in 0..size {
            met_in[step] = step;
            for mut column in self.neighbours(step).filter(|&other| other < step) {
                while std::mem::replace(&mut met_in[column], step) != step {
                    counts[column] += 1;
                    parents[column] = parents[column].min(step);
                    column = parents[column];
                }
            }
        }
        (parents, counts)
    }

    pub(super) fn supernodes(&self) -> Vec<Supernode> {
        let (parents, counts) = self.parents_and_counts();
        let size = parents.len();
        let (mut nodes, mut met_in) = (Vec::<Supernode>::new(), vec![NONE; size]);
        let (mut children, mut first) = (vec![Vec::<usize>::new(); size], 0);
        while first < size {
            let (mut end, mut zeros) = (first + 1, 0);
            while end - first < WIDEST && parents[end - 1] == end {
                zeros += (end - first) * (counts[end] + 1 - counts[end - 1]);
                if zeros > FREE_ZEROS + (end - first) * counts[end] / ENTRIES_PER_ZERO {
                    break;
                }
                end += 1;
            }
            let inherited = children[first..end].iter().flatten().flat_map(|&child| &nodes[child].rows);
            let below =
                inherited.map(|&row| row as usize).chain((first..end).flat_map(|step| self.neighbours(step)));
            let is_new = |&row: &usize| row >= end && std::mem::replace(&mut met_in[row], first) != first;
            let mut rows: Vec<u32> = (first..end).chain(below.filter(is_new)).map(|row| row as u32).collect();
            rows.sort_unstable();
            if let Some(&parent) = rows.get(end - first) {
                children[parent as usize].push(nodes.len());
            }
            nodes.push(Supernode { width: end - first, rows });
            first = end;
        }
        nodes
    }
}
