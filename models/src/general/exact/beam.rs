//! A search that appends one batch a layer, always to the machine that is free first.
//!
//! A partial plan goes if its bound reaches the cutoff, or if another with the same items is no later and no
//! dearer. If a layer is still too wide, only its best go on, and the search is a heuristic with a bound.

use rustc_hash::FxHashMap;

use super::task::{Set, Task};
use crate::general::plant::{Cost, MachineState};
use crate::run::Run;

/// The state of a machine that takes no more batches. It sorts last, and equals no other's family.
const CLOSED: MachineState = MachineState { family: usize::MAX, free: i64::MAX };

/// An opening and its state.
pub(super) type Seat = (usize, MachineState);

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub(super) left: Set,
    pub(super) cost: Cost,
    /// For a sum, a bound on the cost of the whole plan. For a largest lateness, how tight the deadlines are.
    rank: f64,
    parent: usize,
    opening: usize,
    /// The node before it with the same items left.
    rival: Option<usize>,
    is_dominated: bool,
}

pub(super) struct Finding {
    /// The batches of each opening in the best plan found below the cutoff.
    pub(super) sequences: Option<Vec<Vec<Vec<usize>>>>,
    /// Whether no partial plan was dropped for lack of room or time.
    pub(super) is_complete: bool,
    /// For a sum, no plan costs less than both this and the cutoff, but the one found may.
    pub(super) least_dropped: f64,
    pub(super) is_out_of_room: bool,
}

pub(super) struct Beam<'a> {
    pub(super) task: &'a Task<'a>,
    run: &'a Run<'a>,
    width: usize,
    most_work: u64,
    most_nodes: usize,
    pub(super) nodes: Vec<Node>,
    /// Each node's openings, sorted so that exchangeable ones line up.
    seats: Vec<Seat>,
    latest: FxHashMap<Set, usize>,
    layer: Vec<usize>,
    /// The rank from which the layer being filled admits no node.
    pub(super) bar: f64,
    pub(super) cutoff: Cost,
    least_dropped: f64,
    best: Option<usize>,
    next_look: u64,
    is_cut_short: bool,
}

pub(super) fn search(
    run: &Run<'_>,
    task: &Task<'_>,
    width: usize,
    most_work: u64,
    most_nodes: usize,
) -> Finding {
    let mut beam = Beam {
        task,
        run,
        width,
        most_work,
        most_nodes,
        nodes: Vec::new(),
        seats: Vec::new(),
        latest: FxHashMap::default(),
        layer: Vec::new(),
        bar: f64::INFINITY,
        cutoff: task.cutoff,
        least_dropped: f64::INFINITY,
        best: None,
        next_look: 0,
        is_cut_short: false,
    };
    let left = (0..task.items.len()).fold(Set::default(), Set::flip);
    let mut seats: Vec<Seat> = task.openings.iter().map(|opening| opening.state).enumerate().collect();
    beam.admit(0, 0, left, task.plant.no_cost(), &mut seats);
    while !beam.layer.is_empty() && !beam.must_stop() {
        beam.narrow();
        beam.bar = f64::INFINITY;
        for node in std::mem::take(&mut beam.layer) {
            if !beam.nodes[node].is_dominated && !beam.must_stop() {
                beam.expand(node);
            }
        }
    }
    let least_dropped = if beam.is_cut_short { f64::NEG_INFINITY } else { beam.least_dropped };
    Finding {
        sequences: beam.best.map(|node| beam.sequences_of(node)),
        is_complete: least_dropped == f64::INFINITY,
        least_dropped,
        is_out_of_room: beam.nodes.len() >= most_nodes,
    }
}

pub(super) fn is_open(seat: &&Seat) -> bool {
    seat.1 != CLOSED
}

impl Beam<'_> {
    pub(super) fn must_stop(&mut self) -> bool {
        let work = self.task.work.get();
        if work >= self.next_look {
            self.next_look = work + 20_000;
            self.is_cut_short |=
                work >= self.most_work || self.nodes.len() >= self.most_nodes || self.run.is_done();
        }
        self.is_cut_short
    }

    pub(super) fn seats_of(&self, node: usize) -> &[Seat] {
        &self.seats[node * self.task.openings.len()..][..self.task.openings.len()]
    }

    /// Keeps the layer's best, and bars worse ones from it.
    fn narrow(&mut self) {
        self.layer.retain(|&node| !self.nodes[node].is_dominated);
        self.layer.sort_by(|&one, &other| self.nodes[one].rank.total_cmp(&self.nodes[other].rank));
        if let Some(&first_dropped) = self.layer.get(self.width) {
            self.bar = self.nodes[first_dropped].rank;
            self.least_dropped = self.least_dropped.min(self.bar);
            self.layer.truncate(self.width);
        }
    }

    /// The child in which the machine at `place` takes no more batches.
    pub(super) fn close(&mut self, parent: usize, place: usize) {
        let (node, mut seats) = (self.nodes[parent], self.seats_of(parent).to_vec());
        let (opening, state) = (seats[place].0, std::mem::replace(&mut seats[place].1, CLOSED));
        let cost = self.task.plant.join(node.cost, self.task.tail_cost(opening, state, true));
        self.admit(parent, opening, node.left, cost, &mut seats);
    }

    /// Adds a node, unless it is hopeless, barred or dominated.
    pub(super) fn admit(
        &mut self,
        parent: usize,
        opening: usize,
        left: Set,
        mut cost: Cost,
        seats: &mut [Seat],
    ) {
        let (task, index) = (self.task, self.nodes.len());
        let mut node = Node { left, cost, rank: 0.0, parent, opening, rival: None, is_dominated: false };
        if left == Set::default() {
            for &(opening, state) in seats.iter().filter(is_open) {
                cost = task.plant.join(cost, task.tail_cost(opening, state, true));
            }
            if cost >= self.cutoff {
                return;
            }
            (self.cutoff, self.best) = (cost, Some(index));
        } else {
            seats.sort_unstable_by_key(|&(opening, state)| (task.openings[opening].class, state));
            node.rival = self.latest.get(&left).copied();
            if self
                .rivals(node.rival)
                .any(|rival| self.dominates((self.nodes[rival].cost, self.seats_of(rival)), (cost, seats)))
            {
                return;
            }
            let Some(rank) = task.rank(&node, seats, self.cutoff).filter(|&rank| rank < self.bar) else {
                return;
            };
            node.rank = rank;
            self.retire_rivals(&mut node, seats);
            self.latest.insert(left, index);
            self.layer.push(index);
        }
        self.nodes.push(node);
        self.seats.extend_from_slice(seats);
        if self.layer.len() > self.width + self.width / 2
            && self.layer.len().is_multiple_of(self.width / 4 + 1)
        {
            self.narrow();
        }
    }

    fn rivals(&self, first: Option<usize>) -> impl Iterator<Item = usize> {
        self.task.charge(10);
        std::iter::successors(first, |&rival| self.nodes[rival].rival).inspect(|_| self.task.charge(2))
    }

    /// Marks the rivals that a new node dominates, and takes them out of its chain.
    fn retire_rivals(&mut self, node: &mut Node, seats: &[Seat]) {
        let mut next = node.rival.take();
        while let Some(rival) = next {
            next = self.nodes[rival].rival;
            if self.dominates((node.cost, seats), (self.nodes[rival].cost, self.seats_of(rival))) {
                self.nodes[rival].is_dominated = true;
            } else {
                self.nodes[rival].rival = node.rival.replace(rival);
            }
        }
    }

    /// A largest lateness does not count, since any below the cutoff will do.
    fn dominates(&self, (cost, seats): (Cost, &[Seat]), (other_cost, others): (Cost, &[Seat])) -> bool {
        (cost <= other_cost || !self.task.plant.adds_costs())
            && seats
                .iter()
                .zip(others)
                .all(|((_, own), (_, other))| own.family == other.family && own.free <= other.free)
    }

    fn sequences_of(&self, last: usize) -> Vec<Vec<Vec<usize>>> {
        let mut sequences = vec![Vec::new(); self.task.openings.len()];
        for index in std::iter::successors(Some(last), |&node| Some(self.nodes[node].parent))
            .take_while(|&node| node > 0)
        {
            let node = &self.nodes[index];
            let batch = self.nodes[node.parent].left.members().filter(|&item| !node.left.has(item));
            let batch: Vec<usize> = batch.map(|item| self.task.numbers[item]).collect();
            sequences[node.opening].splice(0..0, (!batch.is_empty()).then_some(batch));
        }
        sequences
    }
}
