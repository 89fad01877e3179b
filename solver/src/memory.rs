//! The memory that a solve takes, estimated from the size of its model.

use crate::Model;

/// What the engine needs for a model, with its copies in the simplex, the tree and presolve.
const BYTES_PER_NONZERO: f64 = 180.0;
const BYTES_PER_LINE: f64 = 500.0;
/// The most rows and columns, and nonzeros, that the reformulation adds for a semi-continuous column, a member of
/// a set, or an indicator.
const ADDED_LINES: f64 = 4.0;
const ADDED_NONZEROS: f64 = 8.0;

/// It leaves out the open nodes.
#[derive(Clone, Copy, Debug)]
pub struct MemoryEstimate {
    bytes: f64,
}

impl MemoryEstimate {
    /// For a model with this many rows and columns together, and this many nonzeros.
    pub fn of_size(lines: f64, nonzeros: f64) -> Self {
        Self { bytes: BYTES_PER_LINE * lines + BYTES_PER_NONZERO * nonzeros }
    }

    /// For a model with all its constraints.
    pub fn of(model: &Model) -> Self {
        let logical = &model.logical;
        let members: usize = logical.sets.iter().map(|set| set.members.len()).sum();
        let choices = (logical.thresholds.len() + members + logical.indicators.len()) as f64;
        let terms: usize = logical.indicators.iter().map(|indicator| 2 * indicator.row.terms.len()).sum();
        Self::of_size(
            (model.rows.len() + model.columns.len()) as f64 + ADDED_LINES * choices,
            (model.nonzeros() + terms) as f64 + ADDED_NONZEROS * choices,
        )
    }

    /// If it is more than `limit` bytes, both amounts in words.
    pub fn excess_over(self, limit: u64) -> Option<String> {
        let limit = limit as f64;
        (self.bytes > limit)
            .then(|| format!("{} against a limit of {}", in_units(self.bytes), in_units(limit)))
    }
}

fn in_units(bytes: f64) -> String {
    if bytes < 1e7 { format!("{:.0} kB", bytes / 1e3) } else { format!("{:.0} MB", bytes / 1e6) }
}
