//! What makes a beam search exact or not: cutting a layer down to its width, and the bound on what was cut.
//!
//! How states are stored, expanded and merged differs with each problem, and is left to it.

/// The width of one search, and the least bound of all that it has dropped for want of room.
///
/// Every solution either survives to the last layer, is pruned by a rule of the problem, or passes through a
/// dropped state and so is no better than that state's bound. A search that drops nothing is thus a proof.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Beam<Bound> {
    width: usize,
    least_dropped: Option<Bound>,
}

impl<Bound: Copy + PartialOrd> Beam<Bound> {
    pub(crate) fn new(width: usize) -> Self {
        Self { width, least_dropped: None }
    }

    /// Whether a layer that is still being filled should be narrowed. Waiting for twice the width keeps the
    /// cost of narrowing in proportion to the states added.
    pub(crate) fn is_overfull(&self, states: usize) -> bool {
        states > self.width.saturating_mul(2)
    }

    /// Sorts a layer by rising rank, with ties in their old order, and keeps its first states. `drop` gets each
    /// of the others and gives its bound. Returns the least rank dropped.
    pub(crate) fn narrow<State>(
        &mut self,
        layer: &mut Vec<State>,
        rank: impl Fn(&State) -> f64,
        drop: impl FnMut(State) -> Bound,
    ) -> Option<f64> {
        layer.sort_by(|a, b| rank(a).total_cmp(&rank(b)));
        self.truncate(layer, rank, drop)
    }

    /// Like [`narrow`](Self::narrow), but in linear time. It leaves the states in no particular order.
    pub(crate) fn narrow_unsorted<State>(
        &mut self,
        layer: &mut Vec<State>,
        rank: impl Fn(&State) -> f64,
        drop: impl FnMut(State) -> Bound,
    ) -> Option<f64> {
        if layer.len() > self.width {
            layer.select_nth_unstable_by(self.width, |a, b| rank(a).total_cmp(&rank(b)));
        }
        self.truncate(layer, rank, drop)
    }

    fn truncate<State>(
        &mut self,
        layer: &mut Vec<State>,
        rank: impl Fn(&State) -> f64,
        drop: impl FnMut(State) -> Bound,
    ) -> Option<f64> {
        let least_rank = rank(layer.get(self.width)?);
        layer.drain(self.width..).map(drop).for_each(|bound| self.note_dropped(bound));
        Some(least_rank)
    }

    /// Accounts for a state that never entered a layer, or whose children were not all listed.
    pub(crate) fn note_dropped(&mut self, bound: Bound) {
        if self.least_dropped.is_none_or(|least| bound < least) {
            self.least_dropped = Some(bound);
        }
    }

    /// `None` if nothing was dropped. It says nothing of the solutions that a cutoff pruned.
    pub(crate) fn least_dropped(&self) -> Option<Bound> {
        self.least_dropped
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Ranks and bounds. The state of the worst rank has the least bound.
    const LAYER: [(f64, i64); 5] = [(4.0, 7), (1.0, 3), (9.0, 5), (1.0, 2), (3.0, 8)];

    #[test]
    fn both_ways_keep_the_best_ranks_and_the_least_bound_of_the_rest() {
        let (mut sorting, mut selecting) = (Beam::new(2), Beam::new(2));
        let (mut sorted, mut selected) = (LAYER.to_vec(), LAYER.to_vec());
        assert_eq!(sorting.narrow(&mut sorted, |state| state.0, |state| state.1), Some(3.0));
        assert_eq!(selecting.narrow_unsorted(&mut selected, |state| state.0, |state| state.1), Some(3.0));
        selected.sort_by_key(|state| -state.1);
        assert_eq!([sorted, selected], [[(1.0, 3), (1.0, 2)]; 2]);
        assert_eq!([sorting.least_dropped(), selecting.least_dropped()], [Some(5); 2]);
    }

    #[test]
    fn a_layer_that_fits_drops_nothing() {
        let (mut beam, mut layer) = (Beam::new(5), LAYER.to_vec());
        assert_eq!(beam.narrow_unsorted(&mut layer, |state| state.0, |state| state.1), None);
        assert_eq!((layer.len(), beam.least_dropped()), (5, None));
        [6, 4, 9].into_iter().for_each(|bound| beam.note_dropped(bound));
        assert_eq!(beam.least_dropped(), Some(4));
    }
}
