//! The rows or columns that the local reductions have yet to look at.

/// Rows or columns that have changed, each listed once.
pub(super) struct Queue {
    waiting: Vec<usize>,
    is_waiting: Vec<bool>,
}

impl Queue {
    pub(super) fn full(count: usize) -> Self {
        Self { waiting: (0..count).collect(), is_waiting: vec![true; count] }
    }

    /// Makes room for one more index.
    pub(super) fn grow(&mut self) {
        self.is_waiting.push(false);
    }

    #[inline]
    pub(super) fn push(&mut self, index: usize) {
        if !std::mem::replace(&mut self.is_waiting[index], true) {
            self.waiting.push(index);
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }

    /// Takes all that are waiting. Each counts as waiting until it is released.
    pub(super) fn take(&mut self) -> Vec<usize> {
        std::mem::take(&mut self.waiting)
    }

    pub(super) fn release(&mut self, index: usize) {
        self.is_waiting[index] = false;
    }
}
