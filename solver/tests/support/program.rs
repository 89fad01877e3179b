//! Random LPs and MIPs. Small whole numbers and a planted point make them degenerate, and copies, slacks and
//! cliques give presolve and the cuts something to find.

use ovenbird_solver::{Model, Variable, weighted_sum};
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

pub(crate) type Random = Xoshiro256PlusPlus;

const INF: f64 = f64::INFINITY;

#[derive(Clone, Copy)]
struct Column {
    bounds: (f64, f64),
    cost: f64,
    integer: bool,
    /// Its value in the planted point, which most rows admit.
    planted: f64,
}

#[derive(Clone)]
struct Row {
    coefficients: Vec<f64>,
    bounds: (f64, f64),
}

/// A model as dense data.
pub(crate) struct Program {
    columns: Vec<Column>,
    rows: Vec<Row>,
    offset: f64,
    maximise: bool,
}

pub(super) fn whole(random: &mut Random, least: i32, most: i32) -> f64 {
    f64::from(random.random_range(least..=most))
}

pub(super) fn pick<T: Copy>(random: &mut Random, choices: &[T]) -> T {
    *choices.choose(random).expect("there are choices")
}

/// Bounds of any kind around a value, often touching it.
pub(crate) fn bounds_around(random: &mut Random, value: f64) -> (f64, f64) {
    let (lower, upper) =
        (value - pick(random, &[0.0, 0.0, 1.0, 2.5]), value + pick(random, &[0.0, 1.0, 1.0, 4.0]));
    pick(
        random,
        &[
            (lower, INF),
            (lower, INF),
            (-INF, upper),
            (-INF, upper),
            (lower, upper),
            (lower, upper),
            (-INF, INF),
        ],
    )
}

impl Program {
    /// Up to `size` columns and rows, and a few more made from those. Integer columns have at most six values.
    pub(crate) fn random(seed: u64, size: usize, with_integers: bool) -> Self {
        let random = &mut Random::seed_from_u64(seed);
        let integer_share = if with_integers { pick(random, &[0.5, 0.8, 1.0]) } else { 0.0 };
        let (binary_share, cost_share) = (pick(random, &[0.2, 0.7, 1.0]), pick(random, &[0.3, 0.8, 1.0]));
        let mut program = Self {
            columns: Vec::new(),
            rows: Vec::new(),
            offset: whole(random, -3, 3),
            maximise: random.random(),
        };
        for _ in 0..random.random_range(1..=size) {
            let column = program.new_column(random, integer_share, binary_share);
            program.columns.push(Column {
                cost: if random.random_bool(cost_share) { column.cost } else { 0.0 },
                ..column
            });
        }
        let (width, largest) = (pick(random, &[2.0, 3.0, 6.0]), pick(random, &[1, 3, 9]));
        for _ in 0..random.random_range(0..=size) {
            let coefficients = program.new_coefficients(random, width, largest);
            program.add_row(random, coefficients);
        }
        for _ in 0..random.random_range(0..=size / 2) {
            program.add_structure(random);
        }
        if !with_integers && random.random_bool(0.3) {
            program.add_dependent_equation(random);
        }
        program
    }

    /// Two equations and a sum of multiples of them, which now and then contradicts them.
    fn add_dependent_equation(&mut self, random: &mut Random) {
        let [first, second] = [(); 2].map(|()| self.new_coefficients(random, 6.0, 3));
        let ratio = pick(random, &[1.0, -1.0, 2.0, 0.3]);
        let sum = first.iter().zip(&second).map(|(first, second)| first + ratio * second).collect();
        for (coefficients, miss) in [(first, 0.0), (second, 0.0), (sum, f64::from(random.random_bool(0.1)))] {
            let side = self.planted_activity(&coefficients) + miss;
            self.rows.push(Row { coefficients, bounds: (side, side) });
        }
    }

    fn planted_activity(&self, coefficients: &[f64]) -> f64 {
        self.columns.iter().zip(coefficients).map(|(column, value)| column.planted * value).sum()
    }

    fn new_column(&self, random: &mut Random, integer_share: f64, binary_share: f64) -> Column {
        let (integer, planted) = (random.random_bool(integer_share), whole(random, -2, 4));
        let (bounds, planted) = match integer {
            true if random.random_bool(binary_share) => ((0.0, 1.0), pick(random, &[0.0, 0.0, 1.0])),
            true => ((planted - whole(random, 0, 2), planted + whole(random, 0, 3)), planted),
            false if random.random_bool(0.3) => ((0.0, pick(random, &[INF, INF, 9.0])), planted.max(0.0)),
            false => (bounds_around(random, planted), planted),
        };
        // A cost that pulls towards an infinite bound makes most models unbounded.
        let cost = whole(random, -6, 6) * pick(random, &[1.0, 1.0, 0.25]);
        let pulls_up = (cost > 0.0) == self.maximise;
        let is_risky = if pulls_up { bounds.1 == INF } else { bounds.0 == -INF };
        Column {
            bounds,
            cost: if is_risky && random.random_bool(0.8) { -cost } else { cost },
            integer,
            planted,
        }
    }

    fn new_coefficients(&self, random: &mut Random, width: f64, largest: i32) -> Vec<f64> {
        let density = (width / self.columns.len() as f64).min(0.9);
        let (scale, least) = (pick(random, &[1.0, 1.0, 1.0, 2.0, 0.1, -1.0]), pick(random, &[1, -largest]));
        let coefficient =
            |_| if random.random_bool(density) { scale * whole(random, least, largest) } else { 0.0 };
        (0..self.columns.len()).map(coefficient).collect()
    }

    fn add_row(&mut self, random: &mut Random, coefficients: Vec<f64>) {
        let activity = self.planted_activity(&coefficients);
        let miss = if random.random_bool(0.04) { whole(random, -3, 3) } else { 0.0 };
        let centre = (10.0 * activity).round() / 10.0 + miss;
        let bounds = if random.random_bool(0.3) { (centre, centre) } else { bounds_around(random, centre) };
        self.rows.push(Row { coefficients, bounds });
    }

    fn add_structure(&mut self, random: &mut Random) {
        let (column, ratio) =
            (random.random_range(0..self.columns.len()), pick(random, &[1.0, 1.0, -1.0, 2.0, -0.5]));
        let row = (!self.rows.is_empty()).then(|| random.random_range(0..self.rows.len()));
        match (random.random_range(0..7), row) {
            (0, Some(row)) => {
                let mut copy: Vec<f64> =
                    self.rows[row].coefficients.iter().map(|value| ratio * value).collect();
                copy[column] += pick(random, &[0.0, 1.0]);
                self.add_row(random, copy);
            }
            (1, _) => {
                let cost = ratio * self.columns[column].cost + pick(random, &[0.0, 0.0, 1.0, -1.0]);
                self.add_column(random, cost, column, |_, old| ratio * old);
            }
            (2, Some(row)) => {
                let cost = pick(random, &[0.0, 1.0, -2.0]);
                self.add_column(random, cost, column, |index, _| if index == row { ratio } else { 0.0 });
            }
            (3, _) => self.add_switch(random, column),
            _ => self.add_cliques(random),
        }
    }

    /// A column that is planted at 0, with entries that follow from those of `like`.
    fn add_column(&mut self, random: &mut Random, cost: f64, like: usize, entry: impl Fn(usize, f64) -> f64) {
        let integer = self.columns[like].integer && random.random_bool(0.7);
        let bounds = if integer { (0.0, pick(random, &[1.0, 1.0, 2.0])) } else { bounds_around(random, 0.0) };
        self.columns.push(Column { bounds, cost, integer, planted: 0.0 });
        for (index, row) in self.rows.iter_mut().enumerate() {
            row.coefficients.push(entry(index, row.coefficients[like]));
        }
    }

    fn binaries(&self) -> Vec<usize> {
        (0..self.columns.len())
            .filter(|&index| self.columns[index].integer && self.columns[index].bounds == (0.0, 1.0))
            .collect()
    }

    /// A big-M row: the column is positive only if some binary is 1.
    fn add_switch(&mut self, random: &mut Random, column: usize) {
        let Some(&switch) = self.binaries().choose(random) else { return };
        let mut coefficients = vec![0.0; self.columns.len()];
        (coefficients[column], coefficients[switch]) = (1.0, -pick(random, &[3.0, 20.0, 1000.0]));
        self.rows.push(Row { coefficients, bounds: (-INF, 0.0) });
    }

    /// Packing, covering and partitioning rows over a few binaries, some of them negated.
    fn add_cliques(&mut self, random: &mut Random) {
        let binaries: Vec<usize> = self.binaries().choose_multiple(random, 4).copied().collect();
        let signs: Vec<(usize, f64)> =
            binaries.iter().map(|&index| (index, pick(random, &[1.0, 1.0, 1.0, -1.0]))).collect();
        for _ in 0..signs.len().saturating_sub(1) {
            let (mut coefficients, mut side) = (vec![0.0; self.columns.len()], 1.0);
            let length = pick(random, &[2, 2, 3]);
            for &(index, sign) in signs.choose_multiple(random, length) {
                (coefficients[index], side) = (sign, side + sign.min(0.0));
            }
            let bounds = pick(random, &[(-INF, side), (-INF, side), (-INF, side), (side, INF), (side, side)]);
            self.rows.push(Row { coefficients, bounds });
        }
    }

    /// The model in one of many guises with the same answer: shuffled, and half the time in other units, which
    /// brings round-off into every tie.
    pub(crate) fn model(&self, guise: u64) -> Model {
        let random = &mut Random::seed_from_u64(guise);
        let units: &[f64] = if random.random() { &[1.0] } else { &[1.0, 1.0, 1.0 / 3.0, 0.7, 13.7, 0.09] };
        let unit_of = |(place, column): (usize, &Column)| {
            (place, if column.integer { 1.0 } else { pick(random, units) })
        };
        let mut places: Vec<(usize, f64)> = self.columns.iter().enumerate().map(unit_of).collect();
        let mut rows: Vec<&Row> = self.rows.iter().collect();
        places.shuffle(random);
        rows.shuffle(random);
        let mut model = Model::new();
        if self.maximise {
            model.maximise(self.offset)
        } else {
            model.minimise(self.offset)
        }
        for &(place, unit) in &places {
            let Column { bounds: (lower, upper), integer, cost, .. } = self.columns[place];
            let kind = if integer { Variable::integer } else { Variable::continuous };
            model.add_column(kind(lower / unit, upper / unit).cost(cost * unit));
        }
        for Row { coefficients, bounds } in rows {
            let scale = pick(random, units);
            let values = places.iter().map(|&(place, unit)| scale * coefficients[place] * unit);
            model.add_row(
                weighted_sum(model.columns().zip(values)).between(scale * bounds.0, scale * bounds.1),
            );
        }
        model
    }
}
