//! What an exact search is asked: to place some items on some machines, between what stays before and after.

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashMap;

use crate::general::plant::{Cost, Item, MachineState, Plant};
use crate::general::priced::Guide;

/// The most items in one task.
pub(super) const MOST_ITEMS: usize = 256;

/// Some of a task's items, by their places in it.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Set([u64; MOST_ITEMS / 64]);

impl Set {
    pub(super) fn flip(mut self, member: usize) -> Self {
        self.0[member / 64] ^= 1 << (member % 64);
        self
    }

    pub(super) fn has(&self, member: usize) -> bool {
        self.0[member / 64] >> (member % 64) & 1 == 1
    }

    pub(super) fn members(self) -> impl Iterator<Item = usize> + Clone {
        self.0.into_iter().enumerate().flat_map(|(word, bits)| {
            let rests = std::iter::successors(Some(bits), |bits| Some(bits & bits.wrapping_sub(1)));
            rests.take_while(|&bits| bits != 0).map(move |bits| 64 * word + bits.trailing_zeros() as usize)
        })
    }
}

/// A machine's part in a task.
pub(super) struct Opening<'a> {
    pub(super) machine: usize,
    /// Openings of one class can be exchanged.
    pub(super) class: usize,
    pub(super) state: MachineState,
    /// The batches that follow, in their order.
    tail: &'a [Vec<usize>],
    tail_costs: RefCell<FxHashMap<i64, Cost>>,
}

impl<'a> Opening<'a> {
    pub(super) fn new(machine: usize, class: usize, state: MachineState, tail: &'a [Vec<usize>]) -> Self {
        Self { machine, class, state, tail, tail_costs: RefCell::default() }
    }
}

pub(super) struct Task<'a> {
    pub(super) plant: &'a Plant<'a>,
    /// The shop's numbers of the items, and the items, by due date with the copies of a job together.
    pub(super) numbers: Vec<usize>,
    pub(super) items: Vec<Item>,
    pub(super) openings: Vec<Opening<'a>>,
    /// Only plans that cost less than this are sought.
    pub(super) cutoff: Cost,
    pub(super) guide: Option<Guide<'a>>,
    /// Whether a batch can be worth keeping just for the changeovers around it.
    pub(super) rewards_detours: bool,
    pub(super) work: Cell<u64>,
}

impl<'a> Task<'a> {
    pub(super) fn new(
        plant: &'a Plant<'a>,
        mut numbers: Vec<usize>,
        openings: Vec<Opening<'a>>,
        rewards_detours: bool,
    ) -> Self {
        numbers.sort_unstable_by_key(|&item| (plant.items[item].due, item));
        let items = numbers.iter().map(|&item| plant.items[item]).collect();
        Self { plant, numbers, items, openings, cutoff: 0, guide: None, rewards_detours, work: Cell::new(0) }
    }

    pub(super) fn charge(&self, work: usize) {
        self.work.set(self.work.get() + work as u64);
    }

    /// The cost of an opening's tail after `state`. If more batches may come first, no setup is counted.
    pub(super) fn tail_cost(&self, opening: usize, state: MachineState, is_last: bool) -> Cost {
        let (plant, Opening { machine, tail, tail_costs, .. }) = (self.plant, &self.openings[opening]);
        let Some(first) = tail.first() else { return plant.no_cost() };
        let family = plant.items[first[0]].family;
        let free = state.free + if is_last { plant.setups.time(state.family, family) } else { 0 };
        *tail_costs.borrow_mut().entry(free).or_insert_with(|| {
            self.charge(4 * tail.len());
            plant
                .after(*machine, MachineState { family, free }, tail)
                .map_or(Cost::MAX / 4, |(_, tally)| plant.costs.total(tally))
        })
    }
}
