//! A model gives the same optimum whether it is written down or handed over by plug-ins.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::enumeration::{CASES, assert_solves};
use crate::mip::problem::activity;
use crate::mip::{Plan, Search};
use crate::{
    Brancher, Child, Column, Constraint, Error, Expression, Heuristic, LazyRows, Model, Node, Options,
    Priced, Pricer, Prices, Row, Status, Variable, weighted_sum,
};

/// Hands over one broken row at a time.
struct HiddenRows {
    rows: Vec<Constraint>,
    separates: bool,
}

impl LazyRows for HiddenRows {
    fn check(&self, point: &[f64]) -> Vec<Constraint> {
        let is_broken =
            |row: &&Constraint| !(row.lower - 2e-6..row.upper + 2e-6).contains(&activity(&row.terms, point));
        self.rows.iter().find(is_broken).cloned().into_iter().collect()
    }

    fn separate(&self, node: &Node<'_>) -> Vec<Constraint> {
        if self.separates { self.check(node.values()) } else { Vec::new() }
    }
}

fn hide_rows(model: &Model, separates: bool) -> (Model, HiddenRows) {
    let matrix = model.by_row();
    let row = |(row, terms): (Row, sprs::CsVecViewI<'_, f64, u32>)| {
        let (lower, upper) = model.row_bounds(row);
        weighted_sum(terms.iter().map(|(column, &value)| (Column::at(column), value))).between(lower, upper)
    };
    let mut bare = model.clone();
    bare.rows.clear();
    bare.columns.iter_mut().for_each(|variable| variable.entries.clear());
    (bare, HiddenRows { rows: model.rows().zip(matrix.outer_iterator()).map(row).collect(), separates })
}

#[test]
fn lazy_rows_give_the_same_optimum_on_one_thread_or_two() {
    for (seed, (model, _)) in CASES.iter().enumerate() {
        let (bare, hidden) = hide_rows(model, seed % 3 == 0);
        let options = Options { threads: if seed % 5 == 0 { 2 } else { 1 }, ..Options::default() };
        let corner = bare.columns().map(|column| bare.bounds(column).0).collect();
        let search =
            Search { plan: Plan { solo_work: 0, ..Plan::default() }, ..Search::new(&bare, &options) };
        assert_solves(seed, &search.start(corner).lazy_rows(&hidden).run().unwrap());
    }
}

#[test]
fn a_lazy_row_on_a_missing_column_is_an_error() {
    struct Stray;
    impl LazyRows for Stray {
        fn check(&self, _: &[f64]) -> Vec<Constraint> {
            vec![Expression::from(Column::at(7)).at_most(1.0)]
        }
    }
    let mut model = Model::new();
    model.add_column(Variable::binary());
    let result = Search::new(&model, &Options::default()).lazy_rows(&Stray).run();
    assert!(matches!(result, Err(Error::InvalidModel(cause)) if cause.contains("column 7")));
}

/// Splits a column three ways, and tells of a value reached elsewhere.
struct Guide(Option<f64>);

impl Brancher for Guide {
    fn branch(&self, node: &Node<'_>) -> Option<Vec<Child>> {
        let is_fractional = |column: &Column| {
            let value = node.values()[column.index()];
            node.model().is_integer(*column) && (value - value.round()).abs() > 0.1
        };
        let column = node.model().columns().find(is_fractional)?;
        let below = node.values()[column.index()].floor();
        let ranges = [(below, below), (below + 0.5, f64::INFINITY), (f64::NEG_INFINITY, below - 1.0)];
        Some(ranges.map(|(lower, upper)| Child::new().bounds(column, lower, upper)).into())
    }
}

impl Heuristic for Guide {
    fn propose(&self, node: &Node<'_>) -> Option<Vec<f64>> {
        Some(node.values().to_vec())
    }

    fn cutoff(&self) -> Option<f64> {
        self.0
    }
}

#[test]
fn a_brancher_and_a_careless_heuristic_give_the_same_optimum() {
    let options = Options::default();
    for (seed, (model, optimum)) in CASES.iter().enumerate() {
        let guide = Guide(optimum.map(|optimum| optimum + model.sense().sign()));
        assert_solves(seed, &Search::new(model, &options).brancher(&guide).heuristic(&guide).run().unwrap());
        if let Some(better) = optimum.map(|optimum| optimum - model.sense().sign()) {
            let outcome = Search::new(model, &options).heuristic(&Guide(Some(better))).run().unwrap();
            assert_eq!((outcome.status, outcome.bound), (Status::NothingBetter, Some(better)), "seed {seed}");
        }
    }
}

const ITEMS: usize = 8;

/// Set partitioning over groups of items, as bit masks, each with a cost or none if it is not allowed.
struct Groups {
    costs: Vec<Option<f64>>,
    /// −1 if the model maximises.
    sign: f64,
}

/// Ryan and Foster's decision.
struct Pair {
    mask: usize,
    is_together: bool,
}

fn mask_of(node: &Node<'_>, column: Column) -> usize {
    node.model().entries(column).map(|entry| 1 << entry.0.index()).sum()
}

fn is_admitted(node: &Node<'_>, group: usize) -> bool {
    node.decisions::<Pair>()
        .all(|pair| (group & pair.mask).count_ones() != if pair.is_together { 1 } else { 2 })
}

impl Pricer for Groups {
    fn price(&self, node: &Node<'_>, prices: Prices<'_>) -> Priced {
        let items = |group: usize| (0..ITEMS).filter(move |item| group >> item & 1 == 1);
        let reduced_cost = |group: usize, cost: f64| match prices {
            Prices::Duals(duals) => cost - self.sign * items(group).map(|item| duals[item]).sum::<f64>(),
            Prices::Farkas(ray) => -items(group).map(|item| ray[item]).sum::<f64>(),
        };
        let is_open = |group: &usize| {
            is_admitted(node, *group) && node.branched().iter().all(|&x| mask_of(node, x) != *group)
        };
        let open =
            (1..self.costs.len()).filter(is_open).filter_map(|group| Some((group, self.costs[group]?)));
        let best = open
            .map(|(group, cost)| (reduced_cost(group, cost), group, cost))
            .min_by(|a, b| a.0.total_cmp(&b.0));
        let Some((least, group, cost)) = best.filter(|best| best.0 < -1e-7) else { return Priced::default() };
        let column = Variable::integer(0.0, f64::INFINITY).cost(self.sign * cost);
        let mut priced = Priced::from(vec![column.in_rows(items(group).map(|item| (Row::at(item), 1.0)))]);
        priced.bound =
            matches!(prices, Prices::Duals(_)).then(|| node.objective() + self.sign * ITEMS as f64 * least);
        priced
    }

    fn admits(&self, node: &Node<'_>, column: Column) -> bool {
        is_admitted(node, mask_of(node, column))
    }
}

impl Brancher for Groups {
    fn branch(&self, node: &Node<'_>) -> Option<Vec<Child>> {
        let share = |mask: usize| -> f64 {
            let holders = node.model().columns().filter(|&column| mask_of(node, column) & mask == mask);
            holders.map(|column| node.values()[column.index()]).sum()
        };
        let mask = (0..1_usize << ITEMS)
            .find(|&mask| mask.count_ones() == 2 && (0.01..0.99).contains(&share(mask)))?;
        Some([true, false].map(|is_together| Child::new().decide(Pair { mask, is_together })).into())
    }
}

#[test]
fn branch_and_price_agrees_with_dynamic_programming() {
    let (mut infeasible, mut branched) = (0, 0);
    for seed in 0..200 {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut cost = |group: usize| {
            let cost = f64::from(random.random_range(10..30) + 5 * group.count_ones());
            (group.count_ones() <= 4 && random.random_bool(0.25)).then_some(cost)
        };
        let groups = Groups {
            costs: (0..1 << ITEMS).map(&mut cost).collect(),
            sign: if seed % 5 == 0 { -1.0 } else { 1.0 },
        };
        let mut least = vec![0.0];
        for set in 1..1_usize << ITEMS {
            let parts = (1..=set).filter(|group| group & set == *group);
            least.push(
                parts
                    .filter_map(|group| Some(groups.costs[group]? + least[set ^ group]))
                    .fold(f64::INFINITY, f64::min),
            );
        }
        let optimum = least.pop().filter(|cost| cost.is_finite()).map(|cost| groups.sign * cost);
        let (mut model, options) = (Model::new(), Options::default());
        (0..ITEMS).for_each(|_| _ = model.add_row(Expression::default().equals(1.0)));
        if groups.sign < 0.0 {
            model.maximise(0.0);
        }
        let mut search = Search::new(&model, &options).pricer(&groups);
        search = if seed % 2 == 0 { search.brancher(&groups) } else { search };
        search = if seed % 3 == 0 { search.objective_step(1.0).depth_first() } else { search };
        let outcome = search.run().unwrap();
        let status = if optimum.is_some() { Status::Optimal } else { Status::Infeasible };
        assert_eq!((outcome.status, outcome.value), (status, optimum), "seed {seed}");
        infeasible += usize::from(optimum.is_none());
        branched += usize::from(outcome.nodes > 1);
    }
    assert!(infeasible < 50 && branched > 30, "{infeasible} infeasible, {branched} branched");
}

#[test]
fn a_pricer_that_gives_up_proves_nothing() {
    struct Quitter;
    impl Pricer for Quitter {
        fn price(&self, _: &Node<'_>, _: Prices<'_>) -> Priced {
            Priced { gave_up: true, ..Priced::default() }
        }
    }
    let mut model = Model::new();
    let only = model.add_column(Variable::binary().cost(5.0));
    model.add_row(Expression::from(only).at_least(1.0));
    let outcome = Search::new(&model, &Options::default()).pricer(&Quitter).run().unwrap();
    assert_eq!((outcome.status, outcome.value, outcome.bound), (Status::Feasible, Some(5.0), None));
}
