//! A job shop's plan with its heads and tails, which a move updates along a topological order that it keeps.

use super::shop::Shop;
use crate::general::plan::Plan;

/// A plan: the items in an order in which each follows all that it waits for, and each item's machine.
#[derive(Clone)]
pub(super) struct Listing {
    pub(super) order: Vec<usize>,
    pub(super) machines: Vec<usize>,
}

impl Listing {
    pub(super) fn plan(&self, shop: &Shop) -> Plan {
        let mut plan = Plan { sequences: vec![Vec::new(); shop.machines], unscheduled: Vec::new() };
        self.order.iter().for_each(|&item| plan.sequences[self.machines[item]].push(vec![item]));
        plan
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Node {
    pub(super) time: i64,
    /// The longest paths to its end and from its start, both with its own time.
    pub(super) end: i64,
    pub(super) tail: i64,
    /// The longest paths to its start and from its end that go by its route.
    pub(super) ready: i64,
    pub(super) rest: i64,
    pub(super) previous: usize,
    pub(super) next: usize,
}

pub(super) struct Sequences<'a> {
    pub(super) shop: &'a Shop,
    pub(super) listing: Listing,
    /// By item, and a blank one for none.
    pub(super) nodes: Vec<Node>,
    /// By machine, its items; and by item, its position there.
    pub(super) items: Vec<Vec<usize>>,
    pub(super) positions: Vec<usize>,
    pub(super) length: i64,
    /// By item, its place in the listing's order.
    places: Vec<usize>,
    route_ends: Vec<usize>,
    is_marked: Vec<bool>,
    marked: Vec<usize>,
    pub(super) work: u64,
}

impl<'a> Sequences<'a> {
    pub(super) fn new(shop: &'a Shop, listing: Listing) -> Self {
        let none = shop.none();
        let is_last = |&item: &usize| shop.links[item].after == none || shop.links[item].delivery > 0;
        let mut own = Self {
            shop,
            nodes: vec![Node::default(); none + 1],
            items: vec![Vec::new(); shop.machines],
            positions: vec![0; none],
            length: 0,
            places: vec![0; none + 1],
            route_ends: (0..none).filter(is_last).collect(),
            is_marked: vec![false; none + 1],
            marked: Vec::new(),
            work: 0,
            listing,
        };
        for (place, &item) in own.listing.order.iter().enumerate() {
            let machine = own.listing.machines[item];
            (own.places[item], own.nodes[item].time) = (place, shop.time_on(item, machine));
            own.items[machine].push(item);
        }
        (0..shop.machines).for_each(|machine| own.link(machine, 0, none));
        own.time(0, none);
        own
    }

    /// Renews the links and positions of a machine's items from `first` to before `end`, and of their neighbours.
    fn link(&mut self, machine: usize, first: usize, end: usize) {
        let (items, none) = (&self.items[machine], self.shop.none());
        for position in first.saturating_sub(1)..items.len().min(end + 1) {
            let node = &mut self.nodes[items[position]];
            node.previous = items.get(position.wrapping_sub(1)).copied().unwrap_or(none);
            node.next = items.get(position + 1).copied().unwrap_or(none);
            self.positions[items[position]] = position;
        }
    }

    /// Renews the heads from place `first` on, and the tails before place `end`.
    fn time(&mut self, first: usize, end: usize) {
        let (links, nodes, order) = (&self.shop.links[..], &mut self.nodes[..], &self.listing.order);
        for &item in &order[first..] {
            let link = &links[item];
            let ready = link.release.max(nodes[link.before].end + link.wait);
            let end = ready.max(nodes[nodes[item].previous].end) + nodes[item].time;
            (nodes[item].ready, nodes[item].end) = (ready, end);
        }
        for &item in order[..end].iter().rev() {
            let link = &links[item];
            let rest = link.delivery.max(nodes[link.after].tail + links[link.after].wait);
            let tail = rest.max(nodes[nodes[item].next].tail) + nodes[item].time;
            (nodes[item].rest, nodes[item].tail) = (rest, tail);
        }
        self.length =
            self.route_ends.iter().map(|&item| nodes[item].end + links[item].delivery).max().unwrap_or(0);
        self.work += (order.len() - first + end) as u64;
    }

    /// The items at which a longest path ends.
    pub(super) fn critical_ends(&self) -> impl Iterator<Item = usize> {
        let is_critical =
            |&item: &usize| self.nodes[item].end + self.shop.links[item].delivery == self.length;
        self.route_ends.iter().copied().filter(is_critical)
    }

    /// Moves an item to a position among a machine's other items. That must close no circle.
    pub(super) fn shift(&mut self, item: usize, machine: usize, position: usize) {
        let (home, from, none) = (self.listing.machines[item], self.positions[item], self.shop.none());
        let (old_place, Node { previous, next, .. }) = (self.places[item], self.nodes[item]);
        self.items[home].remove(from);
        self.items[machine].insert(position, item);
        if home == machine {
            self.link(home, from.min(position), from.max(position) + 1);
        } else {
            (self.listing.machines[item], self.nodes[item].time) =
                (machine, self.shop.time_on(item, machine));
            self.link(home, from, none);
            self.link(machine, position, none);
        }
        let node = self.nodes[item];
        if node.previous != none && self.places[node.previous] > old_place {
            self.reorder::<true>(item, self.places[node.previous] - old_place);
        } else if node.next != none && self.places[node.next] < old_place {
            self.reorder::<false>(item, old_place - self.places[node.next]);
        }
        let place_or_own = |other: usize| self.places[if other == none { item } else { other }];
        self.time(
            place_or_own(item).min(place_or_own(next)),
            place_or_own(item).max(place_or_own(previous)) + 1,
        );
    }

    /// Moves an item so many places in the order, with all on the way that must stay beyond it.
    fn reorder<const IS_LATER: bool>(&mut self, item: usize, distance: usize) {
        let origin = self.places[item];
        let place_at = |step: usize| if IS_LATER { origin + step } else { origin - step };
        let mut filled = 0;
        for step in 0..=distance {
            let other = self.listing.order[place_at(step)];
            let (link, node) = (&self.shop.links[other], &self.nodes[other]);
            let sources = if IS_LATER { [link.before, node.previous] } else { [link.after, node.next] };
            if step == 0 || sources.iter().any(|&source| self.is_marked[source]) {
                self.is_marked[other] = true;
                self.marked.push(other);
            } else {
                (self.listing.order[place_at(filled)], self.places[other]) = (other, place_at(filled));
                filled += 1;
            }
        }
        debug_assert!(
            self.places[if IS_LATER { self.nodes[item].previous } else { self.nodes[item].next }]
                != place_at(distance),
            "the move closes a circle"
        );
        for other in self.marked.drain(..) {
            (self.listing.order[place_at(filled)], self.places[other]) = (other, place_at(filled));
            (self.is_marked[other], filled) = (false, filled + 1);
        }
        self.work += distance as u64;
    }
}
