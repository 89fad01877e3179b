//! Edmonds' primal-dual method for a matching of the greatest weight.
//!
//! Vertices join one by one, and each grows one alternating tree until the matching is optimal again.

use std::collections::VecDeque;

use super::blossoms::{Blossoms, Edge};
use super::graph::Graph;

/// The slack where there is no edge. It exceeds every other, and leaves room to subtract from it.
const FAR: i64 = i64::MAX / 2;

/// Whether an outermost blossom is in the tree, at an even depth or at an odd one.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Label {
    Free,
    Outer,
    Inner,
}

/// What keeps the duals from changing further.
#[derive(Clone, Copy)]
enum Event {
    /// An outer vertex's dual is 0, so it may go without a mate.
    Unmatch(usize),
    /// The edge to a vertex from its nearest outer one has no slack.
    Tight(usize),
    /// An inner blossom's dual is 0.
    Expand(usize),
}

pub(super) struct Edmonds<'a> {
    pub(super) blossoms: Blossoms,
    /// The vertices that have joined.
    pub(super) joined: usize,
    graph: &'a Graph,
    /// Those that end the tree's growth go to the front.
    events: VecDeque<Event>,
    /// By vertex, the label of its outermost blossom.
    labels: Vec<Label>,
    /// By outermost blossom in the tree, the edge from its parent.
    entries: Vec<Option<Edge>>,
    /// By vertex, the least slack of an edge from an outer vertex, and that vertex. The two may since have come into
    /// one blossom.
    nearest: Vec<(i64, usize)>,
}

impl<'a> Edmonds<'a> {
    pub(super) fn new(graph: &'a Graph) -> Self {
        let blossoms = Blossoms::new(graph.kinds.len());
        let (entries, (events, labels, nearest)) = (vec![None; blossoms.all.len()], Default::default());
        Self { blossoms, joined: 0, graph, events, labels, entries, nearest }
    }

    /// Lets the next vertex join.
    pub(super) fn add_vertex(&mut self) {
        let root = self.joined;
        let needed = self.graph.edges(root, root).map(|(other, weight)| weight - self.blossoms.duals[other]);
        self.blossoms.duals[root] = needed.fold(0, i64::max);
        self.joined += 1;
        (self.labels, self.nearest) = (vec![Label::Free; self.joined], vec![(FAR, root); self.joined]);
        self.events.clear();
        self.label(root, Label::Outer, None);
        loop {
            match self.events.pop_front() {
                None => self.change_duals(),
                Some(Event::Unmatch(vertex)) => return self.flip_path(vertex, None),
                Some(Event::Expand(blossom)) => self.expand(blossom),
                Some(Event::Tight(vertex)) => {
                    let (from, blossom) = (self.nearest[vertex].1, self.blossoms.outermost[vertex]);
                    let base = self.blossoms.all[blossom].base;
                    match (self.labels[vertex], self.blossoms.mates[base]) {
                        (Label::Free, None) => {
                            self.blossoms.rematch(vertex, Some(from));
                            return self.flip_path(from, Some(vertex));
                        }
                        (Label::Free, Some(mate)) => {
                            self.label(blossom, Label::Inner, Some((from, vertex)));
                            self.label(self.blossoms.outermost[mate], Label::Outer, Some((base, mate)));
                        }
                        (Label::Outer, _) if self.blossoms.outermost[from] != blossom => {
                            self.shrink((from, vertex))
                        }
                        _ => {}
                    }
                }
            }
        }
    }

    fn label(&mut self, blossom: usize, label: Label, entry: Option<Edge>) {
        self.entries[blossom] = entry;
        for vertex in self.blossoms.vertices(blossom) {
            if std::mem::replace(&mut self.labels[vertex], label) != label && label == Label::Outer {
                self.scan(vertex);
            }
        }
    }

    /// Takes note of the edges from a vertex that has become outer.
    fn scan(&mut self, vertex: usize) {
        let Blossoms { duals, outermost, mates, .. } = &self.blossoms;
        let (own, blossom) = (duals[vertex], outermost[vertex]);
        if own == 0 {
            return self.events.push_front(Event::Unmatch(vertex));
        }
        let (nearest, duals) = (&mut self.nearest[..self.joined], &duals[..self.joined]);
        for (other, weight) in self.graph.edges(vertex, self.joined) {
            let slack = own + duals[other] - weight;
            if slack < nearest[other].0 && outermost[other] != blossom {
                nearest[other] = (slack, vertex);
                if slack == 0 && mates[other].is_none() {
                    self.events.push_front(Event::Tight(other));
                } else if slack == 0 {
                    self.events.push_back(Event::Tight(other));
                }
            }
        }
    }

    /// Finds the nearest outer vertex in another blossom afresh.
    fn renew_nearest(&mut self, vertex: usize, outer: &[usize]) {
        let Blossoms { duals, outermost, .. } = &self.blossoms;
        let neighbours =
            &outer[outer.partition_point(|&other| other < self.graph.first_neighbours[vertex])..];
        let others = neighbours.iter().filter(|&&other| outermost[other] != outermost[vertex]);
        let slacks =
            others.map(|&other| (duals[vertex] + duals[other] - self.graph.weight(vertex, other), other));
        self.nearest[vertex] = slacks.min().unwrap_or((FAR, vertex));
    }

    /// The greatest change of the duals that keeps them feasible.
    fn longest_step(&mut self) -> i64 {
        let (mut step, mut outer) = (FAR, Vec::new());
        let Blossoms { duals, outermost, .. } = &self.blossoms;
        for (vertex, (label, &(slack, _))) in self.labels.iter().zip(&self.nearest).enumerate() {
            match label {
                Label::Free => step = step.min(slack),
                Label::Inner if outermost[vertex] == vertex => {}
                Label::Inner => step = step.min(duals[outermost[vertex]] / 2),
                Label::Outer => {
                    step = step.min(duals[vertex]);
                    outer.push(vertex);
                }
            }
        }
        for &vertex in &outer {
            let (slack, from) = self.nearest[vertex];
            if slack / 2 < step && self.blossoms.outermost[from] == self.blossoms.outermost[vertex] {
                self.renew_nearest(vertex, &outer);
            }
            step = step.min(self.nearest[vertex].0 / 2);
        }
        step
    }

    /// Lowers the outer vertices' duals and raises the inner ones' until there are events.
    fn change_duals(&mut self) {
        let step = self.longest_step();
        let Blossoms { duals, outermost, all, mates, .. } = &mut self.blossoms;
        let mut expansion = None;
        for (vertex, (&label, (slack, _))) in self.labels.iter().zip(&mut self.nearest).enumerate() {
            let fall = match label {
                Label::Free => 0,
                Label::Outer => step,
                Label::Inner => -step,
            };
            *slack -= step + fall;
            if label != Label::Free {
                let blossom = outermost[vertex];
                duals[vertex] -= fall;
                if blossom != vertex && all[blossom].base == vertex {
                    duals[blossom] += 2 * fall;
                    expansion =
                        expansion.or((label == Label::Inner && duals[blossom] == 0).then_some(blossom));
                }
            }
            match label {
                Label::Outer if duals[vertex] == 0 => self.events.push_front(Event::Unmatch(vertex)),
                Label::Free if *slack == 0 && mates[vertex].is_none() => {
                    self.events.push_front(Event::Tight(vertex))
                }
                Label::Free | Label::Outer if *slack == 0 => self.events.push_back(Event::Tight(vertex)),
                _ => {}
            }
        }
        // First, while the blossom is still inner and outermost.
        expansion.into_iter().for_each(|blossom| self.events.push_front(Event::Expand(blossom)));
    }

    /// The outermost blossoms from a vertex up to the root's, each with the edge from its parent.
    fn path(&self, vertex: usize) -> Vec<(usize, Option<Edge>)> {
        let step =
            |vertex: usize| (self.blossoms.outermost[vertex], self.entries[self.blossoms.outermost[vertex]]);
        std::iter::successors(Some(step(vertex)), |&(_, entry)| Some(step(entry?.0))).collect()
    }

    /// Gives an outer vertex a new mate or none, and swaps the matched and unmatched edges from there to the root.
    fn flip_path(&mut self, vertex: usize, mate: Option<usize>) {
        let path = self.path(vertex);
        self.blossoms.rematch(vertex, mate);
        for (from, to) in path.into_iter().skip(1).step_by(2).filter_map(|(_, entry)| entry) {
            self.blossoms.rematch(from, Some(to));
            self.blossoms.rematch(to, Some(from));
        }
    }

    /// Makes a blossom of the cycle that an edge between two outer vertices closes.
    fn shrink(&mut self, edge: Edge) {
        let (mut down, mut up) = (self.path(edge.0), self.path(edge.1));
        let shared = down.iter().rev().zip(up.iter().rev()).take_while(|(a, b)| a == b).count();
        down.truncate(down.len() + 1 - shared);
        up.truncate(up.len() - shared);
        down.reverse();
        let exits = down[1..].iter().filter_map(|&(_, entry)| entry).chain([edge]);
        let back = up.iter().filter_map(|&(blossom, entry)| entry.map(|(from, to)| (blossom, (to, from))));
        let cycle: Vec<_> = down.iter().map(|&(blossom, _)| blossom).zip(exits).chain(back).collect();
        let inner = cycle.iter().filter(|(_, (from, _))| self.labels[*from] == Label::Inner);
        let inner: Vec<usize> = inner.map(|&(child, _)| child).collect();
        self.entries[self.blossoms.shrink(cycle)] = down[0].1;
        inner.into_iter().for_each(|child| self.label(child, Label::Outer, None));
    }

    /// Puts the even side of an inner blossom's cycle in its place in the tree.
    fn expand(&mut self, blossom: usize) {
        let Some(mut entry) = self.entries[blossom] else { return };
        let mut place = self.blossoms.place_of(blossom, entry.1);
        self.label(blossom, Label::Free, None);
        let (cycle, is_forward) = (self.blossoms.expand(blossom), !place.is_multiple_of(2));
        for label in [Label::Inner, Label::Outer].into_iter().cycle() {
            self.label(cycle[place].0, label, Some(entry));
            if place == 0 {
                return;
            }
            let (from, to) = cycle[place - 1].1;
            (entry, place) = if is_forward {
                (cycle[place].1, (place + 1) % cycle.len())
            } else {
                ((to, from), place - 1)
            };
        }
    }
}
