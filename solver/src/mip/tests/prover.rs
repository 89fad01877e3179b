//! A search with a prover pauses without loss, and believes nothing but the prover.

use std::sync::Mutex;

use crate::internal::{OpenTree, Prover};
use crate::{
    Brancher, Child, Column, Error, Model, Node, Options, Priced, Pricer, Prices, Search, Simplex, Variable,
};

fn x() -> Column {
    Column::at(0)
}

/// Seeks the least of `costs[x]`, of which the LP knows nothing. It postpones each leaf once, and pauses after
/// every node.
struct Table {
    costs: [f64; 6],
    state: Mutex<State>,
}

struct State {
    best: f64,
    has_entered: bool,
    /// Each leaf visited, and whether it had been postponed.
    leaves: Vec<(usize, bool)>,
}

struct Postponed;

impl Table {
    fn new(costs: [f64; 6]) -> Self {
        Self { costs, state: Mutex::new(State { best: 10.0, has_entered: false, leaves: Vec::new() }) }
    }
}

impl Pricer for Table {
    fn price(&self, _: &Node<'_>, _: Prices<'_>) -> Priced {
        Priced::default()
    }
}

impl Brancher for Table {
    fn branch(&self, node: &Node<'_>) -> Option<Vec<Child>> {
        let (lower, upper) = node.bounds(x());
        assert_eq!(node.lp().bounds(x()), (lower, upper));
        if lower < upper {
            return Some(vec![
                Child::new().bounds(x(), upper, upper),
                Child::new().bounds(x(), lower, upper - 1.0),
            ]);
        }
        let (mut state, is_retry) = (self.state.lock().unwrap(), node.decisions::<Postponed>().count() > 0);
        state.leaves.push((lower as usize, is_retry));
        if !is_retry {
            return Some(vec![Child::new().decide(Postponed).postpone(self.costs[lower as usize])]);
        }
        state.best = state.best.min(self.costs[lower as usize]);
        Some(Vec::new())
    }
}

impl Prover for Table {
    fn cutoff(&self) -> f64 {
        self.state.lock().unwrap().best
    }

    fn enter(&self, _: &Node<'_>) -> f64 {
        self.state.lock().unwrap().has_entered = true;
        0.0
    }

    fn purge(&self, _: &mut Simplex) {}

    fn must_pause(&self, _: &Simplex) -> bool {
        std::mem::take(&mut self.state.lock().unwrap().has_entered)
    }
}

/// Its objective is far above every cost, so a tree that believed it would close the root.
fn model(least: f64) -> Model {
    let mut model = Model::new();
    let column = model.add_column(Variable::integer(0.0, 5.0).cost(100.0));
    model.add_row((1.0 * column).at_least(least));
    model.set_offset(1_000.0);
    model
}

#[test]
fn a_tree_that_pauses_at_every_node_finds_a_value_one_float_below_the_best() {
    let least = 3.0_f64.next_down();
    let (model, options, table) =
        (model(0.0), Options::default(), Table::new([7.0, 3.0, 8.0, least, 3.0, 9.0]));
    let mut tree = OpenTree::new(Simplex::new(&model, &options).unwrap());
    while tree.bound() < f64::INFINITY {
        assert!(tree.bound().min(table.cutoff()) <= least);
        Search::new(&model, &options).resume(&mut tree, &table).unwrap();
    }
    let State { best, leaves, .. } = table.state.into_inner().unwrap();
    assert_eq!(best, least);
    // Every leaf has its first turn before any has its second, and those that reach the cutoff get no second.
    assert!(leaves[..6].iter().all(|&(_, is_retry)| !is_retry));
    assert_eq!(leaves[6..], [(0, true), (1, true), (3, true)]);
}

#[test]
fn an_infeasible_lp_leaves_its_node_open() {
    let (model, options, table) = (model(6.0), Options::default(), Table::new([1.0; 6]));
    let mut tree = OpenTree::new(Simplex::new(&model, &options).unwrap());
    let result = Search::new(&model, &options).resume(&mut tree, &table);
    assert!(matches!(result, Err(Error::Numerical(_))), "{result:?}");
    assert_eq!(tree.bound(), 0.0);
}
