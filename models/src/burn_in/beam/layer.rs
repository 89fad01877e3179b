//! The states of the next layer as they are found: merged, and cut down to the best.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

/// What a state's batches add up to.
#[derive(Clone, Copy, Default)]
pub(super) struct Account {
    /// Their time.
    pub(super) spent: i64,
    /// Their empty room.
    pub(super) wasted: i64,
    /// The sum of their jobs' marks.
    pub(super) mark: u128,
}

/// A state to be.
#[derive(Clone, Copy)]
pub(super) struct Child {
    /// Less is more promising.
    pub(super) rank: f64,
    pub(super) bound: i64,
    pub(super) account: Account,
    pub(super) parent: usize,
}

/// For each state of a layer, its parent and the batch that leads from there.
#[derive(Default)]
pub(super) struct Link {
    /// The parent, and the end of the batch in `kinds`.
    steps: Vec<(u32, u32)>,
    kinds: Vec<u16>,
}

impl Link {
    pub(super) fn len(&self) -> usize {
        self.steps.len()
    }

    pub(super) fn get(&self, index: usize) -> (usize, &[u16]) {
        let start = index.checked_sub(1).map_or(0, |before| self.steps[before].1);
        let (parent, end) = self.steps[index];
        (parent as usize, &self.kinds[start as usize..end as usize])
    }

    fn push(&mut self, parent: usize, batch: &[u16]) -> usize {
        self.kinds.extend_from_slice(batch);
        self.steps.push((parent as u32, self.kinds.len() as u32));
        self.steps.len() - 1
    }
}

pub(super) struct Layer {
    /// A child of this rank or worse would not be kept.
    pub(super) worst_rank: f64,
    /// The least bound of anything that has been dropped for want of room or time, in any layer.
    pub(super) least_dropped: i64,
    width: usize,
    /// Each with its place in `link`.
    children: Vec<(Child, usize)>,
    link: Link,
    by_mark: FxHashMap<u128, usize>,
}

impl Layer {
    pub(super) fn new(width: usize) -> Self {
        let (children, link, by_mark) = Default::default();
        Self { worst_rank: f64::INFINITY, least_dropped: i64::MAX, width, children, link, by_mark }
    }

    pub(super) fn insert(&mut self, child: Child, batch: &[u16]) {
        match self.by_mark.entry(child.account.mark) {
            Entry::Occupied(twin) if self.children[*twin.get()].0.account.spent <= child.account.spent => {}
            Entry::Occupied(twin) => {
                self.children[*twin.get()] = (child, self.link.push(child.parent, batch))
            }
            Entry::Vacant(place) => {
                place.insert(self.children.len());
                self.children.push((child, self.link.push(child.parent, batch)));
            }
        }
        if self.link.len() > 2 * self.width {
            self.cut();
            self.by_mark.extend(
                self.children.iter().enumerate().map(|(index, (child, _))| (child.account.mark, index)),
            );
        }
    }

    /// Keeps the best children, in order.
    fn cut(&mut self) {
        self.children.sort_by(|a, b| a.0.rank.total_cmp(&b.0.rank));
        if self.children.len() > self.width {
            self.worst_rank = self.children[self.width - 1].0.rank;
            let dropped = self.children.drain(self.width..).map(|(child, _)| child.bound);
            self.least_dropped = dropped.fold(self.least_dropped, i64::min);
        }
        let old = std::mem::take(&mut self.link);
        self.children
            .iter_mut()
            .for_each(|(child, place)| *place = self.link.push(child.parent, old.get(*place).1));
        self.by_mark.clear();
    }

    /// Hands over the states kept, with their accounts, and starts the next layer.
    pub(super) fn close(&mut self) -> (Link, Vec<Account>) {
        self.cut();
        self.worst_rank = f64::INFINITY;
        (std::mem::take(&mut self.link), self.children.drain(..).map(|(child, _)| child.account).collect())
    }
}
