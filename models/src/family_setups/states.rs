//! The live states of a beam search, found by the tasks that they have left.

use std::collections::hash_map::Entry;
use std::ops::{Index, IndexMut};

use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug)]
pub(super) struct State {
    pub(super) deadline: i64,
    /// The least price of the tasks left.
    pub(super) price: f64,
    /// Their time, with one setup for each of their families.
    pub(super) work: i64,
    /// The last step on the way here.
    pub(super) step: u32,
}

pub(super) struct States {
    families: usize,
    /// By slot: the state, and the hash of its ends.
    slots: Vec<(State, u64)>,
    /// By slot and family: the end of the tasks left.
    ends: Vec<u32>,
    free: Vec<u32>,
    /// A state whose hash is taken by other tasks is not listed, so it is merely never merged.
    by_hash: FxHashMap<u64, u32>,
}

/// A state's hash is the exclusive or of these over its families, so one family's change is quick to apply.
fn zobrist_key(family: usize, end: u32) -> u64 {
    let mixed = ((family as u64) << 32 | u64::from(end)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9).rotate_left(31)
}

impl States {
    pub(super) fn new(families: usize) -> Self {
        Self {
            families,
            slots: Vec::new(),
            ends: Vec::new(),
            free: Vec::new(),
            by_hash: FxHashMap::default(),
        }
    }

    /// About what a state takes, with its places in the search's lists.
    pub(super) fn bytes_each(families: usize) -> usize {
        128 + size_of::<u32>() * families
    }

    pub(super) fn len(&self) -> usize {
        self.slots.len() - self.free.len()
    }

    pub(super) fn ends(&self, slot: u32) -> &[u32] {
        &self.ends[slot as usize * self.families..][..self.families]
    }

    pub(super) fn add_root(&mut self, ends: impl Iterator<Item = u32>, state: State) -> u32 {
        self.ends.extend(ends);
        self.slots.push((state, 0));
        self.slots.len() as u32 - 1
    }

    /// Finds the state like `parent` but for one family's end if it `merges`, or else adds `state` as that one.
    pub(super) fn find_or_add(
        &mut self,
        parent: u32,
        family: usize,
        end: u32,
        state: State,
        merges: bool,
    ) -> Result<u32, u32> {
        let own = self.ends(parent);
        let hash =
            self.slots[parent as usize].1 ^ zobrist_key(family, own[family]) ^ zobrist_key(family, end);
        if let Some(&known) = self.by_hash.get(&hash).filter(|_| merges) {
            let other = self.ends(known);
            if other[family] == end
                && other[..family] == own[..family]
                && other[family + 1..] == own[family + 1..]
            {
                return Ok(known);
            }
        }
        let source = parent as usize * self.families..(parent as usize + 1) * self.families;
        let slot = match self.free.pop() {
            Some(slot) => {
                self.slots[slot as usize] = (state, hash);
                self.ends.copy_within(source, slot as usize * self.families);
                slot
            }
            None => {
                self.slots.push((state, hash));
                self.ends.extend_from_within(source);
                self.slots.len() as u32 - 1
            }
        };
        self.ends[slot as usize * self.families + family] = end;
        self.by_hash.entry(hash).or_insert(slot);
        Err(slot)
    }

    pub(super) fn remove(&mut self, slot: u32) {
        if let Entry::Occupied(entry) = self.by_hash.entry(self.slots[slot as usize].1)
            && *entry.get() == slot
        {
            entry.remove();
        }
        self.free.push(slot);
    }
}

impl Index<u32> for States {
    type Output = State;
    fn index(&self, slot: u32) -> &State {
        &self.slots[slot as usize].0
    }
}

impl IndexMut<u32> for States {
    fn index_mut(&mut self, slot: u32) -> &mut State {
        &mut self.slots[slot as usize].0
    }
}
