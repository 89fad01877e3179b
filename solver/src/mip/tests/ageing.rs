//! Retiring priced columns changes neither the answer nor what a pricer may rely on.

use std::sync::Mutex;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::seeds;
use crate::{Expression, Model, Node, Options, Priced, Pricer, Prices, Row, Search, Variable};

const ROWS: usize = 3;

/// Hands over each column once: the best one, and a few with it that may be of no use yet.
struct Stock {
    columns: Mutex<Vec<Variable>>,
    sign: f64,
    has_seen_retired: AtomicBool,
}

impl Pricer for Stock {
    fn price(&self, node: &Node<'_>, prices: Prices<'_>) -> Priced {
        let reduced_cost = |variable: &Variable| {
            let worth = |by_row: &[f64]| {
                variable.entries.iter().map(|&(row, value)| by_row[row.index()] * value).sum::<f64>()
            };
            match prices {
                Prices::Duals(duals) => self.sign * (variable.cost - worth(duals)),
                Prices::Farkas(ray) => -worth(ray),
            }
        };
        if matches!(prices, Prices::Duals(_)) {
            for (column, variable) in node.model().columns().zip(&node.model().columns) {
                let (own, value) = (reduced_cost(variable), node.values()[column.index()]);
                assert!(
                    own > -1e-5 || value > node.bounds(column).1 - 1e-6,
                    "a known column improves the LP"
                );
                if (own - node.lp().reduced_costs()[column.index()]).abs() > 1e-3 {
                    assert_eq!(value, 0.0);
                    self.has_seen_retired.store(true, Relaxed);
                }
            }
        }
        let mut columns = self.columns.lock().unwrap();
        columns.sort_by(|a, b| reduced_cost(b).total_cmp(&reduced_cost(a)));
        let count = if columns.last().is_some_and(|best| reduced_cost(best) < -1e-7) { 4 } else { 0 };
        let kept = columns.len().saturating_sub(count);
        columns.split_off(kept).into()
    }
}

#[test]
fn a_search_that_retires_columns_agrees_with_the_whole_model() {
    let mut retiring = 0;
    for seed in seeds(30) {
        let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut number = |least: i32, most: i32| f64::from(random.random_range(least..=most));
        let (mut model, sign) = (Model::new(), if seed % 3 == 0 { -1.0 } else { 1.0 });
        for _ in 0..ROWS {
            let demand = number(40, 70);
            model.add_row(Expression::default().between(demand, demand + 1.0));
        }
        if sign < 0.0 {
            model.maximise(0.0);
        }
        let column = |_| {
            let entries: Vec<_> = (0..ROWS).map(|row| (Row::at(row), number(1, 25))).collect();
            let cost = entries.iter().map(|entry| entry.1).sum::<f64>() + number(-45, 10);
            Variable::integer(0.0, f64::INFINITY).cost(sign * cost).in_rows(entries)
        };
        let columns: Vec<Variable> = (0..32).map(column).collect();
        let (mut whole, options) = (model.clone(), Options::default());
        columns.iter().for_each(|variable| _ = whole.add_column(variable.clone()));
        let expected = Search::new(&whole, &options).run().unwrap();
        let stock = Stock { columns: Mutex::new(columns), sign, has_seen_retired: AtomicBool::new(false) };
        let outcome = Search::new(&model, &options).pricer(&stock).run().unwrap();
        assert_eq!((outcome.status, outcome.value), (expected.status, expected.value), "seed {seed}");
        retiring += usize::from(stock.has_seen_retired.into_inner());
    }
    assert!(retiring >= 8, "{retiring}");
}
