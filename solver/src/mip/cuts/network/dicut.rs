//! Dicuts (Ortega and Wolsey 2003): a set of nodes with a demand needs an open edge into it. The sets are
//! minimum cuts between the sources and each node with a demand, where an edge is as wide as it is open.

use super::graph::{Edge, Graph};
use crate::mip::cuts::knapsack::Rounder;
use crate::mip::cuts::view::View;
use crate::tolerance::FEASIBILITY;

/// A set gives a cut if the edges into it are open by less than this in all.
const ENOUGH: f64 = 0.995;
/// After each cut its edges count as open, which gives the next, up to this many for a node.
const MOST_NESTED: usize = 2;
/// Flows stand in a cut, beside the columns that open edges, only if those alone give no more cuts than this.
const FEW_CUTS: usize = 10;
const UNSEEN: usize = usize::MAX;

pub(in crate::mip::cuts) fn separate(rounder: &mut Rounder<'_>, graphs: &[Graph]) {
    let (view, began, known) = (rounder.view, rounder.work, rounder.cuts.len());
    // A round that cannot visit all nodes starts where no earlier one did.
    let offset = view.lp.iterations() as usize;
    for is_mixed in [false, true] {
        for (graph, sign) in graphs.iter().flat_map(|graph| [(graph, 1.0), (graph, -1.0)]) {
            let mut flow = MaximumFlow::new(view, graph, sign, is_mixed);
            let mut sinks: Vec<usize> =
                (0..graph.outside()).filter(|&node| flow.demands[node] > FEASIBILITY).collect();
            let first = offset % sinks.len().max(1);
            sinks.rotate_left(first);
            rounder.work += 4 * (graph.nodes.len() + graph.edges.len()) as u64;
            for sink in sinks {
                if !rounder.has_budget(began) {
                    return;
                }
                flow.start(sink);
                for _ in 0..MOST_NESTED {
                    if !flow.find_narrow_cut() {
                        break;
                    }
                    flow.cover_reached(rounder);
                    flow.open_cut();
                }
                rounder.work += std::mem::take(&mut flow.work);
            }
        }
        if rounder.cuts.len() > known + FEW_CUTS {
            return;
        }
    }
}

/// Augmenting paths, sought backwards from the sink so that a search stays near it.
struct MaximumFlow<'a> {
    view: &'a View<'a>,
    graph: &'a Graph,
    /// Which end of an edge is its head. With a sign of −1 supplies count as demands, and edges turn round.
    head: usize,
    /// An edge may count by its flow, if that is the smaller share of the demand.
    is_mixed: bool,
    /// By node: the least net inflow. It is negative at a source.
    demands: Vec<f64>,
    sink: usize,
    total: f64,
    /// By edge. Only those in `changed` are not 0.
    flows: Vec<f64>,
    changed: Vec<usize>,
    /// The nodes from which more can flow to the sink, and by node the edge that it would take.
    reached: Vec<usize>,
    next_edge: Vec<usize>,
    is_opened: Vec<bool>,
    work: u64,
}

impl<'a> MaximumFlow<'a> {
    fn new(view: &'a View<'a>, graph: &'a Graph, sign: f64, is_mixed: bool) -> Self {
        let least = graph.nodes.iter().map(|node| {
            let (data, multiplier) = (&view.problem.model.rows[node.row], sign * node.multiplier);
            multiplier * if multiplier > 0.0 { data.lower } else { data.upper }
        });
        Self {
            view,
            graph,
            head: usize::from(sign > 0.0),
            is_mixed,
            demands: least.chain([f64::NEG_INFINITY]).collect(),
            sink: 0,
            total: 0.0,
            flows: vec![0.0; graph.edges.len()],
            changed: Vec::new(),
            reached: Vec::new(),
            next_edge: vec![UNSEEN; graph.outside() + 1],
            is_opened: vec![false; graph.edges.len()],
            work: 0,
        }
    }

    fn start(&mut self, sink: usize) {
        self.changed.drain(..).for_each(|edge| (self.flows[edge], self.is_opened[edge]) = (0.0, false));
        (self.sink, self.total) = (sink, 0.0);
    }

    /// The share of the sink's demand for which an edge stands in a dicut.
    fn width(&self, edge: &Edge) -> f64 {
        let (placement, demand) = (&self.view.placements[edge.column], self.demands[self.sink]);
        let lower = self.view.domain.global_range(edge.column).0;
        let by_flow = (self.view.values[edge.column] - lower) / demand;
        match self.view.opening(edge.column) {
            _ if placement.is_fixed => 0.0,
            Some((side, step)) => {
                let by_opening = self.view.height(side) * (step / demand).min(1.0);
                if self.is_mixed { by_opening.min(by_flow) } else { by_opening }
            }
            None => by_flow,
        }
    }

    /// How much more can flow along an edge to one of its ends, and the other end.
    fn room(&self, index: usize, towards: usize) -> (f64, usize) {
        let edge = &self.graph.edges[index];
        if edge.ends[self.head] == towards {
            let width = if self.is_opened[index] { 1.0 } else { self.width(edge) };
            (width - self.flows[index], edge.ends[1 - self.head])
        } else {
            (self.flows[index], edge.ends[self.head])
        }
    }

    /// Raises the flow as far as it goes, and says whether that is too little. `reached` is then the set.
    fn find_narrow_cut(&mut self) -> bool {
        while self.total < ENOUGH {
            let Some(source) = self.find_source() else { return true };
            let mut path = Vec::new();
            let (mut node, mut amount) = (source, 1.0_f64);
            while node != self.sink {
                let (edge, ends) = (self.next_edge[node], self.graph.edges[self.next_edge[node]].ends);
                node = ends[0] + ends[1] - node;
                amount = amount.min(self.room(edge, node).0);
                path.push((edge, if ends[self.head] == node { 1.0 } else { -1.0 }));
            }
            for (edge, direction) in path {
                self.flows[edge] += direction * amount;
                self.changed.push(edge);
            }
            self.total += amount;
        }
        false
    }

    fn cover_reached(&self, rounder: &mut Rounder<'_>) {
        let sign = if self.head == 1 { -1.0 } else { 1.0 };
        rounder.clear();
        for node in self.reached.iter().map(|&node| self.graph.nodes[node]) {
            rounder.add_row(node.row, sign * node.multiplier);
        }
        rounder.cover_demand(self.is_mixed);
    }

    fn find_source(&mut self) -> Option<usize> {
        self.reached.drain(..).for_each(|node| self.next_edge[node] = UNSEEN);
        self.reached.push(self.sink);
        self.next_edge[self.sink] = 0;
        let mut next = 0;
        while let Some(&node) = self.reached.get(next) {
            next += 1;
            self.work += 4 * self.graph.incident[node].len() as u64;
            for &edge in &self.graph.incident[node] {
                let (room, other) = self.room(edge, node);
                if room > FEASIBILITY && self.next_edge[other] == UNSEEN {
                    self.next_edge[other] = edge;
                    self.reached.push(other);
                    if self.demands[other] < -FEASIBILITY {
                        return Some(other);
                    }
                }
            }
        }
        None
    }

    /// Counts the edges into `reached` as fully open.
    fn open_cut(&mut self) {
        for &edge in self.reached.iter().flat_map(|&node| &self.graph.incident[node]) {
            if self.next_edge[self.graph.edges[edge].ends[1 - self.head]] == UNSEEN {
                self.is_opened[edge] = true;
                self.changed.push(edge);
            }
        }
    }
}
