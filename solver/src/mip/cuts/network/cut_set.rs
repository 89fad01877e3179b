//! Cut-set inequalities (Achterberg and Raack 2010): the capacity across a cut must carry, in whole units, what
//! all commodities send across it. The largest network proposes the cuts, and shared capacity rows carry them over
//! to the others.

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Edge, Graph};
use crate::mip::cuts::knapsack::Rounder;
use crate::mip::cuts::view::View;
use crate::tolerance::FEASIBILITY;

/// Every way to split this many clusters in two is tried.
const LAST_CLUSTERS: usize = 6;

pub(in crate::mip::cuts) fn separate(rounder: &mut Rounder<'_>, graphs: &[Graph]) {
    let (view, began) = (rounder.view, rounder.work);
    let Some(largest) = graphs.iter().max_by_key(|graph| graph.edges.len()) else { return };
    let mut tried = FxHashSet::default();
    let mut try_set = |is_inside: &dyn Fn(usize) -> bool| {
        let [leaving, entering] = [0, 1].map(|end| {
            let crosses = |edge: &&Edge| is_inside(edge.ends[end]) && !is_inside(edge.ends[1 - end]);
            let rows = largest.edges.iter().filter(crosses).filter_map(|edge| edge.capacity);
            let mut rows: Vec<usize> = rows.map(|entry| entry.0).collect();
            rows.sort_unstable();
            rows.dedup();
            rows
        });
        rounder.work += 4 * largest.edges.len() as u64;
        for (forth, back) in [(&entering, &leaving), (&leaving, &entering)] {
            if !forth.is_empty() && tried.insert(forth.clone()) {
                try_cut(rounder, graphs, forth, back);
            }
        }
        rounder.has_budget(began)
    };
    let (merges, clusters) = shrink(view, largest);
    let splits = (1..1_usize << (LAST_CLUSTERS - 1)).map(|split| {
        let chosen = clusters.iter().enumerate().filter(|entry| split >> entry.0 & 1 == 1);
        chosen.flat_map(|entry| entry.1).copied().collect()
    });
    let mut singles: Vec<Vec<usize>> = (0..=largest.outside()).map(|node| vec![node]).collect();
    singles.extend(merges);
    let first = view.lp.iterations() as usize % singles.len();
    singles.rotate_left(first);
    let mut is_member = vec![false; largest.outside() + 1];
    for set in splits.chain(singles) {
        is_member.fill(false);
        set.iter().for_each(|&node| is_member[node] = true);
        if !try_set(&|node| is_member[node]) {
            return;
        }
    }
}

/// Merges nodes along the edges with the most spare and the least valuable capacity, so that tight edges are left
/// between the clusters. Returns the smaller clusters on the way, and the last few.
fn shrink(view: &View<'_>, graph: &Graph) -> (Vec<Vec<usize>>, Vec<Vec<usize>>) {
    /// Larger clusters on the way would take quadratic memory.
    const LARGEST: usize = 100;
    let looseness = |edge: &Edge| {
        edge.capacity.map_or(f64::INFINITY, |(row, value)| {
            view.row_placement(row).distance() / value.abs() - (view.lp.simplex.duals()[row] * value).abs()
        })
    };
    let mut edges: Vec<(f64, [usize; 2])> =
        graph.edges.iter().map(|edge| (looseness(edge), edge.ends)).collect();
    edges.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut clusters: Vec<Vec<usize>> = (0..=graph.outside()).map(|node| vec![node]).collect();
    let (mut homes, mut merges): (Vec<usize>, _) = ((0..clusters.len()).collect(), Vec::new());
    let mut count = clusters.len();
    for (_, ends) in edges {
        let mut pair = ends.map(|end| homes[end]);
        if pair[0] != pair[1] && count > LAST_CLUSTERS {
            pair.sort_by_key(|&home| clusters[home].len());
            let moved = std::mem::take(&mut clusters[pair[0]]);
            moved.iter().for_each(|&node| homes[node] = pair[1]);
            clusters[pair[1]].extend(moved);
            merges.extend(Some(&clusters[pair[1]]).filter(|merged| merged.len() <= LARGEST).cloned());
            count -= 1;
        }
    }
    clusters.retain(|cluster| !cluster.is_empty());
    (merges, clusters)
}

/// Adds up what each commodity must send through the capacity rows `forth`, puts the capacities in place of the
/// flows, and rounds. `back` are the rows of the other direction. Both are sorted.
fn try_cut(rounder: &mut Rounder<'_>, graphs: &[Graph], forth: &[usize], back: &[usize]) {
    let view = rounder.view;
    let is_in =
        |edge: &Edge, rows: &[usize]| edge.capacity.is_some_and(|(row, _)| rows.binary_search(&row).is_ok());
    // By capacity row: the multiplier that cancels the inflows, and their sum.
    let mut capacities: FxHashMap<usize, (f64, f64)> = FxHashMap::default();
    rounder.clear();
    for graph in graphs {
        rounder.work += 6 * graph.edges.len() as u64;
        let needs = needy_nodes(view, graph, |edge| is_in(edge, forth) || is_in(edge, back));
        let inflows = graph.edges.iter().filter(|edge| needs[edge.ends[1]] && !needs[edge.ends[0]]);
        if !inflows.clone().any(|edge| is_in(edge, forth)) {
            continue;
        }
        for (column, (row, value)) in inflows.filter_map(|edge| Some((edge.column, edge.capacity?))) {
            let (multiplier, flow) = capacities.entry(row).or_insert((0.0, 0.0));
            *multiplier = if multiplier.abs() * value.abs() < 1.0 { 1.0 / value } else { *multiplier };
            *flow += view.values[column];
        }
        // The balance of the extra node is the negative of all others.
        let is_reversed = needs[graph.outside()];
        for (node, _) in graph.nodes.iter().zip(needs).filter(|entry| entry.1 != is_reversed) {
            rounder.add_row(node.row, if is_reversed { node.multiplier } else { -node.multiplier });
        }
    }
    for (&row, &(multiplier, flow)) in &capacities {
        if view.row_placement(row).distance() * multiplier.abs() <= flow + FEASIBILITY {
            rounder.add_row(row, multiplier);
        }
    }
    if !capacities.is_empty() {
        rounder.round();
    }
}

/// By node: whether its part of the graph, once some edges are cut, takes in more than it sends out.
fn needy_nodes(view: &View<'_>, graph: &Graph, is_cut: impl Fn(&Edge) -> bool) -> Vec<bool> {
    let activities = view.lp.simplex.activities();
    let mut demands: Vec<f64> =
        graph.nodes.iter().map(|node| node.multiplier * activities[node.row]).collect();
    demands.push(-demands.iter().sum::<f64>());
    let (mut needs, mut part) = (vec![None; demands.len()], Vec::new());
    for first in 0..demands.len() {
        if needs[first].is_some() {
            continue;
        }
        needs[first] = Some(false);
        part.push(first);
        let mut next = 0;
        while let Some(&node) = part.get(next) {
            next += 1;
            for edge in graph.incident[node].iter().map(|&edge| &graph.edges[edge]) {
                let other = edge.ends[0] + edge.ends[1] - node;
                if needs[other].is_none() && !is_cut(edge) {
                    needs[other] = Some(false);
                    part.push(other);
                }
            }
        }
        let is_needy = part.iter().map(|&node| demands[node]).sum::<f64>() > FEASIBILITY;
        part.drain(..).for_each(|node| needs[node] = Some(is_needy));
    }
    needs.into_iter().map(|need| need == Some(true)).collect()
}
