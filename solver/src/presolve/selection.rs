//! The reductions by name, and the choice among them for a model.

use super::Scope;
use crate::Model;

/// Fixed columns and empty rows are always removed, and so have no name here.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reduction {
    RedundantRow,
    SingletonRow,
    ForcingRow,
    DualFixing,
    DoubletonEquation,
    TightRow,
    Aggregation,
    SlackColumn,
    DualBounds,
    ImpliedRows,
    ParallelRows,
    ParallelColumns,
    BoundTightening,
    CoefficientTightening,
    Divisibility,
    Congruences,
    Lattice,
    ImpliedIntegers,
    NestedRows,
    DominatedColumns,
    CliqueMerging,
    CliqueTightening,
    Probing,
}

use Reduction::*;

/// These only remove rows and columns, so that runs of consecutive rows survive.
const REMOVALS: [Reduction; 4] = [RedundantRow, SingletonRow, ForcingRow, DualFixing];
const REWRITES: [Reduction; 8] = [
    ImpliedRows,
    DoubletonEquation,
    TightRow,
    Aggregation,
    SlackColumn,
    DualBounds,
    ParallelRows,
    ParallelColumns,
];
const FOR_INTEGERS: [Reduction; 11] = [
    CliqueTightening,
    BoundTightening,
    CoefficientTightening,
    Divisibility,
    Congruences,
    Lattice,
    ImpliedIntegers,
    NestedRows,
    DominatedColumns,
    CliqueMerging,
    Probing,
];

impl Reduction {
    pub(super) fn all_for(scope: Scope) -> impl Iterator<Item = Self> {
        REMOVALS
            .into_iter()
            .chain(REWRITES)
            .chain(FOR_INTEGERS.into_iter().filter(move |_| scope == Scope::Mip))
    }
}

/// A model counts as time-indexed if its columns' runs of equal entries are this long on average.
const LONG_RUN: usize = 4;
/// An LP counts as wide if it has this many columns for each row.
const WIDE: usize = 20;
/// From these many nonzeros on, presolve costs such an LP or MIP more than it can hope to save.
const LARGE_LP: usize = 20_000;
const LARGE_MIP: usize = 300_000;
/// It is worth it again if one column in so many is fixed, as at a restart.
const COLUMNS_PER_FIXED: usize = 20;

/// A set of reductions.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reductions(u32);

impl FromIterator<Reduction> for Reductions {
    fn from_iter<I: IntoIterator<Item = Reduction>>(reductions: I) -> Self {
        Self(reductions.into_iter().fold(0, |bits, reduction| bits | 1 << reduction as u32))
    }
}

impl Reductions {
    pub(super) fn contains(self, reduction: Reduction) -> bool {
        self.0 & 1 << reduction as u32 != 0
    }

    /// None if the model is best left alone. The simplex method prices a run in constant time, and hardly
    /// looks at most columns of a wide LP, while presolve pays for every entry.
    pub(super) fn suited_to(model: &Model, scope: Scope) -> Option<Self> {
        let nonzeros = model.nonzeros();
        let runs = model.columns.iter().map(|variable| {
            variable.entries.chunk_by(|above, below| (above.0.0 + 1, above.1) == (below.0.0, below.1)).count()
        });
        let is_large = nonzeros >= if scope == Scope::Lp { LARGE_LP } else { LARGE_MIP };
        let is_for_sifting = scope == Scope::Lp && model.columns.len() >= WIDE * model.rows.len();
        if !is_large || !is_for_sifting && LONG_RUN * runs.sum::<usize>() > nonzeros {
            return Some(Reduction::all_for(scope).collect());
        }
        let fixed = model.columns.iter().filter(|variable| variable.lower == variable.upper).count();
        (COLUMNS_PER_FIXED * fixed >= model.columns.len()).then(|| REMOVALS.into_iter().collect())
    }
}
