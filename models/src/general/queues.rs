//! Lists of waiting items, from which any can be taken, and in which a run of like items is passed in one step.

/// Circular linked lists, whose heads follow the items in the same arrays.
pub(super) struct Queues {
    items: usize,
    next: Vec<usize>,
    previous: Vec<usize>,
    /// Each item's run, and the last item left in each run.
    run_of: Vec<usize>,
    last_of_run: Vec<usize>,
}

impl Queues {
    /// `members` gives each item after its queue, in order.
    pub(super) fn new(
        items: usize,
        queues: usize,
        members: impl Iterator<Item = (usize, usize)>,
        are_alike: impl Fn(usize, usize) -> bool,
    ) -> Self {
        let (mut next, mut previous): (Vec<_>, Vec<_>) = (0..items + queues).map(|node| (node, node)).unzip();
        let (mut run_of, mut last_of_run) = (vec![0; items], vec![0; items]);
        for (queue, item) in members {
            let (head, last) = (items + queue, previous[items + queue]);
            (next[last], previous[item], next[item], previous[head]) = (item, last, head, item);
            run_of[item] = if last != head && are_alike(last, item) { run_of[last] } else { item };
            last_of_run[run_of[item]] = item;
        }
        Self { items, next, previous, run_of, last_of_run }
    }

    pub(super) fn first(&self, queue: usize) -> Option<usize> {
        self.after(self.items + queue)
    }

    pub(super) fn after(&self, item: usize) -> Option<usize> {
        Some(self.next[item]).filter(|&node| node < self.items)
    }

    pub(super) fn after_run_of(&self, item: usize) -> Option<usize> {
        self.after(self.last_of_run[self.run_of[item]])
    }

    /// The first item of each run.
    pub(super) fn leaders(&self, queue: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(self.first(queue), |&item| self.after_run_of(item))
    }

    pub(super) fn remove(&mut self, item: usize) {
        let (before, after) = (self.previous[item], self.next[item]);
        (self.next[before], self.previous[after]) = (after, before);
        if self.last_of_run[self.run_of[item]] == item {
            self.last_of_run[self.run_of[item]] = before;
        }
    }
}
