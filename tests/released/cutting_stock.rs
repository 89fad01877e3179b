//! Cutting stock by pricing, with a heuristic that rounds the patterns up.
//!
//! Run with `cargo run -p ovenbird-solver --example cutting_stock`.

use ovenbird_solver::{
    Error, Expression, Heuristic, Model, Node, Options, Priced, Pricer, Prices, Row, Search, Status, Variable,
};

const ROLL: usize = 100;
/// The width of each piece, and how many are ordered (Chvátal, Linear Programming, chapter 13).
const ORDERS: [(usize, f64); 4] = [(45, 97.0), (36, 610.0), (31, 395.0), (14, 211.0)];
/// A pattern must be worth this much more than it costs.
const LEAST_GAIN: f64 = 1e-7;

/// A way to cut one roll, as the rows of its pieces and their counts.
type Pattern = Vec<(Row, f64)>;

struct Patterns;

impl Patterns {
    /// Calls `visit` with every pattern that extends `pattern` by the orders from `next` on.
    fn each(pattern: &mut Pattern, next: usize, room: usize, visit: &mut impl FnMut(&Pattern)) {
        let Some(&(width, _)) = ORDERS.get(next) else { return visit(pattern) };
        Self::each(pattern, next + 1, room, visit);
        for count in 1..=room / width {
            pattern.push((Row::at(next), count as f64));
            Self::each(pattern, next + 1, room - count * width, visit);
            pattern.pop();
        }
    }
}

impl Pricer for Patterns {
    fn price(&self, node: &Node<'_>, prices: Prices<'_>) -> Priced {
        let (prices, cost) = match prices {
            Prices::Duals(duals) => (duals, 1.0),
            Prices::Farkas(multipliers) => (multipliers, 0.0),
        };
        // A copy of a pattern that the tree has branched on would undo the branching.
        let is_branched = |pattern: &Pattern| {
            node.branched().iter().any(|&column| node.model().entries(column).eq(pattern.iter().copied()))
        };
        let mut best = (cost + LEAST_GAIN, None);
        Self::each(&mut Vec::new(), 0, ROLL, &mut |pattern| {
            let worth: f64 = pattern.iter().map(|&(row, count)| prices[row.index()] * count).sum();
            if worth > best.0 && !is_branched(pattern) {
                best = (worth, Some(pattern.clone()));
            }
        });
        let column = |pattern| Variable::integer(0.0, f64::INFINITY).cost(1.0).in_rows(pattern);
        Priced::from(Vec::from_iter(best.1.map(column)))
    }
}

impl Heuristic for Patterns {
    fn propose(&self, node: &Node<'_>) -> Option<Vec<f64>> {
        Some(node.values().iter().map(|rolls| rolls.ceil()).collect())
    }
}

fn main() -> Result<(), Error> {
    // The model starts with no column at all; Farkas pricing finds the first ones.
    let mut model = Model::new();
    for (_, demand) in ORDERS {
        model.add_row(Expression::default().at_least(demand));
    }
    let options = Options::default();
    let outcome =
        Search::new(&model, &options).pricer(&Patterns).heuristic(&Patterns).objective_step(1.0).run()?;
    println!("{:?} after {} nodes: {:?} rolls", outcome.status, outcome.nodes, outcome.value);
    assert_eq!((outcome.status, outcome.value), (Status::Optimal, Some(453.0)));
    Ok(())
}

#[test]
fn runs() -> Result<(), Error> {
    main()
}
