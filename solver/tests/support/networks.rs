//! Random network designs, which the cuts for networks act on.

use ovenbird_solver::{Column, Model, Variable, weighted_sum};
use rand::{Rng, SeedableRng};

use super::program::Random;

/// A ring with chords, so that every node can be reached. Each link is a pair of nodes.
fn links(random: &mut Random, nodes: usize, chords: usize) -> Vec<[usize; 2]> {
    let mut links: Vec<_> = (0..nodes).map(|node| [node, (node + 1) % nodes]).collect();
    for _ in 0..chords {
        let tail = random.random_range(0..nodes);
        links.push([tail, (tail + random.random_range(2..nodes)) % nodes]);
    }
    links
}

/// Adds the balances of one commodity, each scaled and turned at random. Some only ask for at least the demand.
fn add_balances(
    model: &mut Model,
    random: &mut Random,
    flows: &[(Column, [usize; 2])],
    source: usize,
    nodes: usize,
) {
    let mut demands: Vec<f64> =
        (0..nodes).map(|_| f64::from(random.random_range(-6..12).max(0)) / 2.0).collect();
    demands[source] -= demands.iter().sum::<f64>();
    for (node, demand) in demands.into_iter().enumerate() {
        let sign = |ends: [usize; 2]| f64::from(ends[1] == node) - f64::from(ends[0] == node);
        let terms = flows.iter().map(|&(flow, ends)| (flow, sign(ends))).filter(|term| term.1 != 0.0);
        let scale = [1.0, -1.0, 2.5][random.random_range(0..3)];
        let balance = weighted_sum(terms.map(|(flow, sign)| (flow, scale * sign)));
        let is_loose = scale > 0.0 && random.random_bool(0.2);
        model.add_row(if is_loose {
            balance.at_least(scale * demand)
        } else {
            balance.equals(scale * demand)
        });
    }
}

/// One commodity on edges with a fixed charge. Some have a tight capacity, or a least flow.
pub(crate) fn fixed_charge_network(seed: u64, nodes: usize) -> Model {
    let (random, mut model, mut flows) = (&mut Random::seed_from_u64(seed), Model::new(), Vec::new());
    for (place, ends) in links(random, nodes, nodes - 1).into_iter().enumerate() {
        let least = if random.random_bool(0.05) { 0.5 } else { 0.0 };
        let flow =
            Variable::continuous(least, f64::INFINITY).cost(f64::from(random.random_range(0..4)) / 3.0);
        let flow = model.add_column(flow);
        let open = model.add_column(Variable::binary().cost(random.random_range(5..40).into()));
        let is_tight = place >= nodes && random.random_bool(0.4);
        let capacity = if is_tight { random.random_range(2..9).into() } else { 10.0 * nodes as f64 };
        model.add_row((flow - capacity * open).at_most(0.0));
        flows.push((flow, ends));
    }
    add_balances(&mut model, random, &flows, 0, nodes);
    model
}

/// Three commodities on links whose capacity comes in modules, and serves both directions.
pub(crate) fn modular_network(seed: u64, nodes: usize) -> Model {
    let (random, mut model) = (&mut Random::seed_from_u64(seed), Model::new());
    let mut commodities = [Vec::new(), Vec::new(), Vec::new()];
    for [tail, head] in links(random, nodes, nodes / 4) {
        let modules = model.add_column(Variable::integer(0.0, 2.0).cost(random.random_range(10..40).into()));
        let mut load = vec![(modules, -f64::from(random.random_range(2..4)) * nodes as f64)];
        for flows in &mut commodities {
            for ends in [[tail, head], [head, tail]] {
                let flow = model.add_column(Variable::non_negative().cost(0.1));
                flows.push((flow, ends));
                load.push((flow, 1.0));
            }
        }
        model.add_row(weighted_sum(load).at_most(0.0));
    }
    for (source, flows) in commodities.iter().enumerate() {
        add_balances(&mut model, random, flows, source, nodes);
    }
    model
}
