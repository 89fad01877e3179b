//! The open nodes that all threads draw from.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, PoisonError};

use ordered_float::OrderedFloat;

use super::Ending;
use super::node::OpenNode;
use crate::mip::record::lock;

/// Freeing more nodes than this would hold up the answer, so another thread does it.
const SLOW_TO_FREE: usize = 50_000;

/// Among equal bounds the newest node comes first: it is deepest, and closest to the live LP.
type Key = (OrderedFloat<f64>, Reverse<u64>);

/// Which open node to take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Order {
    BestBound,
    BestEstimate,
}

#[derive(Default)]
struct State {
    by_bound: BTreeMap<Key, OpenNode>,
    by_estimate: BTreeSet<(u32, OrderedFloat<f64>, Key)>,
    added: u64,
    bytes: usize,
    share: f64,
    /// By worker: the least bound and the number of the nodes that it holds, if any.
    held: Vec<Option<(f64, usize)>>,
    /// The least bound of the nodes that could be neither solved nor split.
    abandoned: Option<f64>,
    ending: Option<Ending>,
}

impl State {
    fn insert(&mut self, node: OpenNode) {
        self.added += 1;
        self.bytes += node.bytes();
        self.share += node.share();
        let key = (OrderedFloat(node.bound), Reverse(self.added));
        self.by_estimate.insert((node.postponements, OrderedFloat(node.estimate), key));
        self.by_bound.insert(key, node);
    }

    fn remove(&mut self, key: Key) -> Option<OpenNode> {
        let node = self.by_bound.remove(&key)?;
        self.by_estimate.remove(&(node.postponements, OrderedFloat(node.estimate), key));
        self.bytes -= node.bytes();
        self.share -= node.share();
        Some(node)
    }

    fn prune(&mut self, limit: f64) {
        while let Some(&worst) = self.by_bound.keys().next_back().filter(|key| key.0.0 > limit) {
            self.remove(worst);
        }
    }
}

impl Drop for State {
    fn drop(&mut self) {
        if self.by_bound.len() > SLOW_TO_FREE {
            let nodes = (std::mem::take(&mut self.by_bound), std::mem::take(&mut self.by_estimate));
            // If no thread can be had, the nodes are freed here after all.
            _ = std::thread::Builder::new().spawn(move || drop(nodes));
        }
    }
}

pub(super) struct Frontier {
    state: Mutex<State>,
    changed: Condvar,
    memory_ceiling: usize,
    is_full: AtomicBool,
    is_wanted: AtomicBool,
    has_ended: AtomicBool,
}

impl Frontier {
    pub(super) fn new(root: OpenNode, memory_ceiling: usize) -> Self {
        let mut state = State::default();
        state.insert(root);
        Self {
            state: Mutex::new(state),
            changed: Condvar::new(),
            memory_ceiling,
            is_full: AtomicBool::new(false),
            is_wanted: AtomicBool::new(false),
            has_ended: AtomicBool::new(false),
        }
    }

    /// Takes nodes from a worker, which goes on holding those in `kept`.
    pub(super) fn give(&self, worker: usize, nodes: impl Iterator<Item = OpenNode>, kept: &[OpenNode]) {
        let mut state = lock(&self.state);
        let added = state.added;
        nodes.for_each(|node| state.insert(node));
        if let Some(held) = state.held.get_mut(worker) {
            *held = kept.iter().map(|node| node.bound).reduce(f64::min).map(|bound| (bound, kept.len()));
        }
        self.is_full.store(state.bytes > self.memory_ceiling, Relaxed);
        if (state.added > added || kept.is_empty()) && self.is_wanted.swap(false, Relaxed) {
            self.changed.notify_all();
        }
    }

    /// Hands a node to a worker that holds none, waiting while others may yet give one. None ends the search.
    pub(super) fn take(&self, worker: usize, order: Order, limit: f64) -> Option<OpenNode> {
        let mut state = lock(&self.state);
        let workers = state.held.len().max(worker + 1);
        state.held.resize(workers, None);
        while state.ending.is_none() {
            state.prune(limit);
            let key = match order {
                Order::BestBound => state.by_bound.keys().next().copied(),
                Order::BestEstimate => state.by_estimate.first().map(|entry| entry.2),
            };
            if let Some(node) = key.and_then(|key| state.remove(key)) {
                state.held[worker] = Some((node.bound, 1));
                return Some(node);
            }
            if state.held.iter().all(Option::is_none) {
                let is_complete = state.abandoned.is_none_or(|bound| bound > limit);
                drop(state);
                self.end(if is_complete { Ending::Exhausted } else { Ending::Inconclusive });
                return None;
            }
            self.is_wanted.store(true, Relaxed);
            state = self.changed.wait(state).unwrap_or_else(PoisonError::into_inner);
        }
        None
    }

    /// Keeps the bound of a node that cannot be searched, so that no proof passes over it.
    pub(super) fn abandon(&self, bound: f64) {
        let mut state = lock(&self.state);
        state.abandoned = Some(state.abandoned.map_or(bound, |other| other.min(bound)));
    }

    /// The least bound of all open nodes, and their number.
    pub(super) fn summary(&self) -> (f64, usize) {
        let state = lock(&self.state);
        let held = state.held.iter().flatten();
        let queued = state.by_bound.keys().next().map(|key| key.0.0);
        let bounds = held.clone().map(|held| held.0).chain(queued).chain(state.abandoned);
        (bounds.fold(f64::INFINITY, f64::min), state.by_bound.len() + held.map(|held| held.1).sum::<usize>())
    }

    /// The part of a full binary tree that lies below the waiting nodes.
    pub(super) fn open_share(&self) -> f64 {
        lock(&self.state).share
    }

    /// Ends the search for all workers. The first reason given stands.
    pub(super) fn end(&self, ending: Ending) {
        lock(&self.state).ending.get_or_insert(ending);
        self.has_ended.store(true, Relaxed);
        self.changed.notify_all();
    }

    pub(super) fn ending(&self) -> Option<Ending> {
        lock(&self.state).ending.clone()
    }

    pub(super) fn has_ended(&self) -> bool {
        self.has_ended.load(Relaxed)
    }

    /// Whether the nodes have passed their memory ceiling.
    pub(super) fn is_full(&self) -> bool {
        self.is_full.load(Relaxed)
    }

    /// Whether a worker waits for a node.
    pub(super) fn is_wanted(&self) -> bool {
        self.is_wanted.load(Relaxed)
    }
}
