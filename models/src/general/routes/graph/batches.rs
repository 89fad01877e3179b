//! The batches on each machine and the items in each batch, with edits that can be undone.
//!
//! Each batch has a key, which between moves is its start. Keys never fall along a machine, and a move makes them
//! rise along every route. A circle would hold a step of a route, so there is none, and no search for one is needed.

use crate::general::plan::Plan;
use crate::general::plant::{Load, Placement, Plant};

/// No batch.
pub(crate) const NONE: usize = u32::MAX as usize;

#[derive(Clone)]
pub(crate) struct Node {
    pub(crate) machine: usize,
    pub(crate) previous: usize,
    pub(crate) next: usize,
    pub(crate) key: i64,
    /// Orders the batches of one key on a machine. A wrong order only costs time.
    pub(super) tie: i32,
    pub(crate) load: Load,
    pub(crate) items: Vec<usize>,
}

/// An item with its batch and the load that the batch had, or a batch with its position.
enum Edit {
    Added(usize, usize, Load),
    Removed(usize, usize, Load),
    Opened(usize, usize),
    Closed(usize, usize),
}

pub(crate) struct Batches<'a> {
    plant: &'a Plant<'a>,
    pub(crate) nodes: Vec<Node>,
    pub(crate) sequences: Vec<Vec<usize>>,
    /// By item.
    pub(crate) batch_of: Vec<usize>,
    unused: Vec<usize>,
    edits: Vec<Edit>,
    /// Since the last commit: the batches whose items or predecessor have changed, closed ones too.
    pub(super) touched: Vec<usize>,
}

impl<'a> Batches<'a> {
    pub(crate) fn new(plant: &'a Plant<'a>, plan: &Plan, placements: &[Vec<Placement>]) -> Option<Self> {
        let mut batches = Self {
            plant,
            nodes: Vec::new(),
            sequences: vec![Vec::new(); plant.machines()],
            batch_of: vec![NONE; plant.items.len()],
            unused: Vec::new(),
            edits: Vec::new(),
            touched: Vec::new(),
        };
        for (machine, sequence) in plan.sequences.iter().enumerate() {
            for (position, items) in sequence.iter().enumerate() {
                let batch = batches.open(items[0], machine, position, placements[machine][position].start)?;
                items[1..].iter().try_for_each(|&item| batches.add(item, batch))?;
            }
        }
        Some(batches)
    }

    pub(crate) fn save(&self, plan: &mut Plan) {
        for (batches, sequence) in plan.sequences.iter_mut().zip(&self.sequences) {
            batches.resize_with(sequence.len(), Vec::new);
            batches
                .iter_mut()
                .zip(sequence)
                .for_each(|(items, &batch)| items.clone_from(&self.nodes[batch].items));
        }
        plan.unscheduled.clear();
        plan.unscheduled.extend((0..self.batch_of.len()).filter(|&item| !self.holds(item)));
    }

    pub(crate) fn holds(&self, item: usize) -> bool {
        self.batch_of[item] != NONE
    }

    /// The key of an item's batch, if it has one.
    #[inline]
    pub(crate) fn key_of(&self, item: usize) -> Option<i64> {
        self.nodes.get(self.batch_of[item]).map(|node| node.key)
    }

    /// How many of a machine's batches have a lower key.
    #[inline]
    pub(crate) fn position_at(&self, machine: usize, key: i64) -> usize {
        self.sequences[machine].partition_point(|&batch| self.nodes[batch].key < key)
    }

    pub(crate) fn position_of(&self, batch: usize) -> usize {
        let Node { machine, key, .. } = self.nodes[batch];
        let first = self.position_at(machine, key);
        first + self.sequences[machine][first..].iter().take_while(|&&other| other != batch).count()
    }

    /// The batch at a position, or `NONE`.
    #[inline]
    pub(crate) fn at(&self, machine: usize, position: usize) -> usize {
        self.sequences[machine].get(position).copied().unwrap_or(NONE)
    }

    /// Whether an item may join a batch, which may be `NONE`.
    #[inline]
    pub(crate) fn has_room(&self, batch: usize, item: usize) -> bool {
        let (plant, item) = (self.plant, &self.plant.items[item]);
        self.nodes.get(batch).is_some_and(|node| {
            node.load.group == item.group && plant.add(node.machine, &node.load, item).is_some()
        })
    }

    /// Puts an item that is in no batch into one.
    pub(crate) fn add(&mut self, item: usize, batch: usize) -> Option<()> {
        let node = &mut self.nodes[batch];
        let load = self.plant.add(node.machine, &node.load, &self.plant.items[item])?;
        self.edits.push(Edit::Added(item, batch, std::mem::replace(&mut node.load, load)));
        node.items.push(item);
        self.batch_of[item] = batch;
        self.touched.push(batch);
        Some(())
    }

    /// Puts an item that is in no batch into a new one, whose key is as near to `key` as its position allows.
    pub(crate) fn open(
        &mut self,
        item: usize,
        machine: usize,
        position: usize,
        mut key: i64,
    ) -> Option<usize> {
        let (load, mut tie) = (Load::for_group_of(&self.plant.items[item]), 0);
        if let Some(next) = self.nodes.get(self.at(machine, position)).filter(|next| next.key <= key) {
            (key, tie) = (next.key, next.tie - 1);
        }
        let previous = self.nodes.get(self.at(machine, position.wrapping_sub(1)));
        if let Some(previous) = previous.filter(|previous| previous.key >= key) {
            (key, tie) = (previous.key, previous.tie + 1);
        }
        let batch = self.unused.pop().unwrap_or(self.nodes.len());
        let items = self.nodes.get_mut(batch).map(|node| std::mem::take(&mut node.items)).unwrap_or_default();
        let node = Node { machine, previous: NONE, next: NONE, key, tie, load, items };
        match self.nodes.get_mut(batch) {
            Some(unused) => *unused = node,
            None => self.nodes.push(node),
        }
        self.link(batch, position);
        self.edits.push(Edit::Opened(batch, position));
        self.touch_next(batch);
        self.add(item, batch).map(|()| batch)
    }

    /// Takes an item out of its batch. The batch stays, if only empty, until [`close_empty`](Self::close_empty).
    pub(crate) fn remove(&mut self, item: usize) {
        let batch = std::mem::replace(&mut self.batch_of[item], NONE);
        let node = &mut self.nodes[batch];
        node.items.retain(|&other| other != item);
        let load =
            self.plant.load(node.machine, &node.items).unwrap_or(Load::for_group_of(&self.plant.items[item]));
        self.edits.push(Edit::Removed(item, batch, std::mem::replace(&mut node.load, load)));
        self.touched.push(batch);
    }

    /// Ends the edits of a move.
    pub(super) fn close_empty(&mut self) {
        for index in 0..self.touched.len() {
            let batch = self.touched[index];
            if self.nodes[batch].items.is_empty() && !self.touched[..index].contains(&batch) {
                let position = self.position_of(batch);
                self.unlink(batch, position);
                self.edits.push(Edit::Closed(batch, position));
                self.touch_next(batch);
            }
        }
    }

    fn touch_next(&mut self, batch: usize) {
        self.touched.extend(Some(self.nodes[batch].next).filter(|&next| next != NONE));
    }

    fn link(&mut self, batch: usize, position: usize) {
        let machine = self.nodes[batch].machine;
        let (previous, next) = (self.at(machine, position.wrapping_sub(1)), self.at(machine, position));
        self.sequences[machine].insert(position, batch);
        self.connect(previous, batch);
        self.connect(batch, next);
    }

    fn unlink(&mut self, batch: usize, position: usize) {
        let Node { machine, previous, next, .. } = self.nodes[batch];
        self.sequences[machine].remove(position);
        self.connect(previous, next);
    }

    fn connect(&mut self, previous: usize, next: usize) {
        self.nodes.get_mut(previous).into_iter().for_each(|node| node.next = next);
        self.nodes.get_mut(next).into_iter().for_each(|node| node.previous = previous);
    }

    /// The items that were taken out since the last commit, and are still out.
    pub(super) fn dropped(&self) -> impl Iterator<Item = usize> {
        self.edits.iter().filter_map(|edit| match *edit {
            Edit::Removed(item, ..) if !self.holds(item) => Some(item),
            _ => None,
        })
    }

    /// Keeps the edits. The batches that were timed again get their starts as keys.
    pub(super) fn commit(&mut self, starts: impl Iterator<Item = (usize, i64)>) {
        for (batch, start) in starts {
            (self.nodes[batch].key, self.nodes[batch].tie) = (start, 0);
        }
        for edit in self.edits.drain(..) {
            if let Edit::Closed(batch, _) = edit {
                self.unused.push(batch);
            }
        }
        self.touched.clear();
    }

    pub(crate) fn undo(&mut self) {
        while let Some(edit) = self.edits.pop() {
            match edit {
                Edit::Added(item, batch, load) => {
                    self.nodes[batch].items.retain(|&other| other != item);
                    (self.nodes[batch].load, self.batch_of[item]) = (load, NONE);
                }
                Edit::Removed(item, batch, load) => {
                    self.nodes[batch].items.push(item);
                    (self.nodes[batch].load, self.batch_of[item]) = (load, batch);
                }
                Edit::Opened(batch, position) => {
                    self.unlink(batch, position);
                    self.unused.push(batch);
                }
                Edit::Closed(batch, position) => self.link(batch, position),
            }
        }
        self.touched.clear();
    }
}
