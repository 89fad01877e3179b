//! Splits on time windows and on pairs of jobs keep an optimum, and make the tree smaller.

use crate::mip::{Effort, Plan, Search};
use crate::support::seeds;
use crate::support::time_indexed::time_indexed;
use crate::{Options, Status};

/// The nodes that a search takes to reach the known answer.
fn nodes(seed: u64, is_in_order: bool, plan: Plan, options: &Options) -> u64 {
    let (model, optimum) = time_indexed(seed, is_in_order);
    let outcome = Search { plan, ..Search::new(&model, options) }.run().unwrap();
    let status = if optimum.is_some() { Status::Optimal } else { Status::Infeasible };
    assert_eq!((outcome.status, outcome.value), (status, optimum), "seed {seed}");
    outcome.nodes
}

fn bare() -> Plan {
    Plan { cuts: Effort::Off, heuristics: Effort::Off, solo_work: 0, ..Plan::default() }
}

#[test]
fn periods_in_order_give_the_same_optimum_with_fewer_nodes() {
    let options = Options { presolve: false, ..Options::default() };
    let [ordered, dealt] = [true, false]
        .map(|is_in_order| seeds(24).map(|seed| nodes(seed, is_in_order, bare(), &options)).sum::<u64>());
    assert!(3 * ordered < 2 * dealt, "{ordered} against {dealt}");
}

#[test]
fn the_optimum_stays_with_everything_and_on_two_threads() {
    for seed in seeds(6) {
        nodes(seed, true, Plan::default(), &Options { seed, ..Options::default() });
        nodes(seed, true, bare(), &Options { threads: 2, ..Options::default() });
    }
}
