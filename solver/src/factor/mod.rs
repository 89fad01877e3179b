//! Sparse LU factors of a basis, with Forrest–Tomlin updates and hypersparse solves.
//!
//! Pivots are numbered in the order of elimination, and both factors are stored in those numbers, called
//! slots, so that they are plainly triangular. An update retires one slot and appends another.

mod buckets;
mod build;
mod dense;
mod growing_rows;
mod markowitz;
mod pivots;
mod singletons;
mod solve;
mod sweep;
#[cfg(test)]
mod tests;
mod update;

use self::build::Workspace;
use self::growing_rows::GrowingRows;
use self::sweep::Sweep;
use crate::sparse::Lines;

/// Entries this small are rounding noise in a scaled model, and are dropped.
const NOISE: f64 = 1e-14;
/// A column with nothing larger than this left counts as dependent on the others.
const SMALLEST_PIVOT: f64 = 1e-11;
/// Markowitz pivots are at least this share of their column's largest entry, until trouble raises it.
const FIRST_THRESHOLD: f64 = 0.1;
const LAST_THRESHOLD: f64 = 0.9;

/// What keeps some columns from being a basis.
#[derive(Clone, Debug, Default)]
pub(crate) struct Deficiency {
    /// The places of columns that depend on the others.
    pub(crate) places: Vec<usize>,
    /// The rows left without a pivot.
    pub(crate) rows: Vec<usize>,
}

/// `B = L R⁻¹ U`, where R is the product of the updates' row operations.
#[derive(Clone, Debug, Default)]
pub(crate) struct Factor {
    size: usize,
    slot_of_row: Vec<u32>,
    row_of_slot: Vec<u32>,
    slot_of_place: Vec<u32>,
    place_of_slot: Vec<u32>,
    lower_columns: Lines,
    /// A bit for each slot whose column of L has entries.
    lower_occupied: Vec<u64>,
    lower_rows: Lines,
    upper_columns: Lines,
    upper_rows: GrowingRows,
    /// 0 for a retired slot, which makes the entries that still point to it harmless.
    inverse_diagonal: Vec<f64>,
    row_operations: Lines,
    /// For each update, the slot that it retired and that slot's inverse diagonal.
    retired: Vec<(u32, f64)>,
    /// The entering column before the solve with U, and the leaving row after it.
    spike: Vec<(u32, f64)>,
    partial_row: Vec<(u32, f64)>,
    sweep: Sweep,
    workspace: Workspace,
    extra_threshold: f64,
    build_work: u64,
    /// The work that solves have spent on updates since the last factorisation.
    update_work: u64,
    work: u64,
}

impl Factor {
    pub(crate) fn updates(&self) -> usize {
        self.retired.len()
    }

    pub(crate) fn work(&self) -> u64 {
        self.work
    }

    /// The share of a dense matrix that the factors fill.
    pub(crate) fn density(&self) -> Option<f64> {
        let nonzeros = self.lower_columns.nonzeros() + self.upper_columns.nonzeros() + self.size;
        Some(nonzeros as f64 / (self.size.max(1) as f64).powi(2))
    }

    /// Trades sparsity for accuracy in later factorisations.
    pub(crate) fn tighten(&mut self) {
        self.extra_threshold = (self.extra_threshold + 0.2).min(LAST_THRESHOLD - FIRST_THRESHOLD);
    }
}
