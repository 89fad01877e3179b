//! Sparse LU factors of a basis, with Forrest–Tomlin updates and hypersparse solves.
//!
//! Three kinds of index occur. A *row* is a row of the matrix. A *place* is a column's position in the basis. A
//! *slot* is a pivot's number in the order of elimination. Both factors are stored by slot, so that they are
//! triangular without a permutation. An update retires the slot of the column that leaves, and appends one for the
//! column that enters.

mod buckets;
mod build;
mod dense;
mod markowitz;
mod pivots;
mod rank;
mod singletons;
mod solve;
#[cfg(test)]
mod tests;
mod triangle;
mod update;
mod work_vectors;

use self::build::Workspace;
pub use self::dense::DenseLu;
pub(crate) use self::rank::choose_columns;
use self::triangle::Triangle;
use self::work_vectors::WorkVectors;

/// Entries this small are rounding noise in a scaled model, and are dropped.
const NOISE: f64 = 1e-14;
/// A column with nothing larger than this left counts as dependent on the others.
const SMALLEST_PIVOT: f64 = 1e-11;
/// Markowitz pivots are at least this share of their column's largest entry, until trouble raises it.
const FIRST_THRESHOLD: f64 = 0.1;
const LAST_THRESHOLD: f64 = 0.9;

/// The rank deficiency of columns that are no basis.
#[derive(Clone, Debug, Default)]
pub(crate) struct Deficiency {
    /// The places of columns that depend on the others.
    pub(crate) places: Vec<usize>,
    /// The rows left without a pivot.
    pub(crate) rows: Vec<usize>,
}

/// `B = L R⁻¹ U D`, with unit triangles L and U, the updates' row operations R, and a diagonal D.
#[derive(Clone, Debug, Default)]
struct Triangles {
    size: usize,
    slot_of_row: Vec<u32>,
    row_of_slot: Vec<u32>,
    slot_of_place: Vec<u32>,
    place_of_slot: Vec<u32>,
    lower_columns: Triangle,
    lower_rows: Triangle,
    /// Entries that point to a retired slot stay; what they add there is never read.
    upper_columns: Triangle,
    upper_rows: Triangle,
    inverse_diagonal: Vec<f64>,
    /// The row operations, as a further lower triangle. Each fills the slot that its update appends.
    operation_rows: Triangle,
    operation_columns: Triangle,
    /// The entries of U before any update.
    fresh_upper_nonzeros: usize,
    /// The slot that each update retired.
    retired: Vec<u32>,
    /// A bit for each slot that is not retired.
    live: Vec<u64>,
    /// A bit for each slot of the fresh factors.
    original: Vec<u64>,
}

/// The factors of a basis, and what solves and updates need.
#[derive(Clone, Debug, Default)]
pub(crate) struct Factor {
    triangles: Triangles,
    /// The partial results that a Forrest–Tomlin update needs: the entering column before FTRAN's solve with U,
    /// and the leaving row after BTRAN's.
    spike: Vec<(u32, f64)>,
    partial_row: Vec<(u32, f64)>,
    unused_row: Vec<(u32, f64)>,
    single: WorkVectors<1>,
    double: WorkVectors<2>,
    workspace: Workspace,
    extra_threshold: f64,
    build_work: u64,
    /// The work that solves have spent on updates since the last factorisation.
    update_work: u64,
    work: u64,
}

impl Factor {
    pub(crate) fn updates(&self) -> usize {
        self.triangles.retired.len()
    }

    pub(crate) fn work(&self) -> u64 {
        self.work + self.update_work
    }

    /// The share of a dense matrix that the factors fill.
    pub(crate) fn density(&self) -> Option<f64> {
        let Triangles { lower_columns, upper_columns, size, .. } = &self.triangles;
        Some(
            (lower_columns.nonzeros() + upper_columns.nonzeros() + size) as f64
                / (*size as f64).powi(2).max(1.0),
        )
    }

    /// Trades sparsity for accuracy in later factorisations.
    pub(crate) fn tighten(&mut self) {
        self.extra_threshold = (self.extra_threshold + 0.2).min(LAST_THRESHOLD - FIRST_THRESHOLD);
    }
}
