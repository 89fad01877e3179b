//! Random models with semi-continuous columns, ordered sets and indicators, and the plain models that they stand for.

use ovenbird_solver::{Column, Constraint, Model, Variable, weighted_sum};
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};

use super::checks::{Answer, sign};
use super::program::Random;

const INF: f64 = f64::INFINITY;
/// Narrow ones allow a big M, and the others call for branching.
const BOUNDS: [(f64, f64); 7] =
    [(0.0, 9.0), (-4.0, 6.0), (1.0, 3.0), (0.0, 4e6), (0.0, INF), (-INF, 2.0), (-INF, INF)];
const SEMI_BOUNDS: [(f64, f64); 6] =
    [(2.0, 5.0), (1.5, 1.5), (-6.0, -2.5), (2.5, 4e6), (3.0, INF), (-INF, -1.0)];

/// The ways to keep to one logical constraint, each as rows.
type Alternatives = Vec<Vec<Constraint>>;

pub(crate) struct LogicalProgram {
    pub(crate) model: Model,
    /// The same without its logical constraints.
    plain: Model,
    choices: Vec<Alternatives>,
}

fn within(column: Column, lower: f64, upper: f64) -> Constraint {
    (1.0 * column).between(lower, upper)
}

impl LogicalProgram {
    /// Up to `size` columns, besides the semi-continuous ones and the binaries of indicators.
    pub(crate) fn random(seed: u64, size: usize) -> Self {
        let random = &mut Random::seed_from_u64(seed);
        let mut program = Self { model: Model::new(), plain: Model::new(), choices: Vec::new() };
        if random.random() {
            program.both(|model| model.maximise(2.0));
        }
        let kinds = *[3, 4, BOUNDS.len(), BOUNDS.len()].choose(random).expect("there are choices");
        for _ in 0..random.random_range(2..=size) {
            let (lower, upper) = BOUNDS[random.random_range(0..kinds)];
            let variable = match random.random_range(0..6) {
                0 => Variable::binary(),
                1 if upper - lower < 5.0 => Variable::integer(lower, upper),
                _ => Variable::continuous(lower, upper),
            };
            program.add_column(random, variable);
        }
        for _ in 0..random.random_range(1..=4) {
            match random.random_range(0..3) {
                0 => program.add_semi_continuous(random, kinds - 1),
                1 => program.add_set(random),
                _ => program.add_indicator(random),
            }
        }
        for _ in 0..random.random_range(0..=size) {
            let row = program.new_row(random);
            program.both(|model| model.add_row(row.clone()));
        }
        program
    }

    fn both<T>(&mut self, change: impl Fn(&mut Model) -> T) -> T {
        change(&mut self.plain);
        change(&mut self.model)
    }

    fn add_column(&mut self, random: &mut Random, variable: Variable) -> Column {
        let cost = f64::from(random.random_range(-5..=5));
        self.both(|model| model.add_column(variable.clone().cost(cost)))
    }

    fn some_columns(&self, random: &mut Random, most: usize) -> Vec<Column> {
        let mut columns: Vec<Column> = self.model.columns().collect();
        columns.shuffle(random);
        columns.truncate(random.random_range(1..=most));
        columns
    }

    fn new_row(&self, random: &mut Random) -> Constraint {
        let columns = self.some_columns(random, 4);
        let mut number = |most: i32| f64::from(random.random_range(-most..=most)) / 2.0;
        let terms = weighted_sum(columns.into_iter().map(|column| (column, number(6))));
        let (lower, upper) = (number(10) - 3.0, number(10) + 3.0);
        match random.random_range(0..7) {
            0 => terms.equals(lower + 3.0),
            1 | 2 => terms.between(lower.min(upper), upper),
            3 | 4 => terms.at_least(lower),
            _ => terms.at_most(upper),
        }
    }

    fn add_semi_continuous(&mut self, random: &mut Random, kinds: usize) {
        let (lower, upper) = SEMI_BOUNDS[random.random_range(0..kinds)];
        let kind =
            if upper - lower < 5.0 && random.random() { Variable::integer } else { Variable::continuous };
        let column = self.add_column(random, kind(lower, upper));
        self.model.make_semi_continuous(column);
        self.plain.set_bounds(column, lower.min(0.0), upper.max(0.0));
        self.choices.push(vec![vec![within(column, 0.0, 0.0)], vec![within(column, lower, upper)]]);
    }

    fn add_set(&mut self, random: &mut Random) {
        let (members, width) = (self.some_columns(random, 6), random.random_range(1..=2));
        if width == 1 {
            self.model.add_sos1(members.iter().copied());
        } else {
            self.model.add_sos2(members.iter().copied());
        }
        let zero_outside = |run: &[Column]| {
            members
                .iter()
                .filter(|member| !run.contains(member))
                .map(|&member| within(member, 0.0, 0.0))
                .collect()
        };
        self.choices.push(members.windows(width.min(members.len())).map(zero_outside).collect());
    }

    fn add_indicator(&mut self, random: &mut Random) {
        let is_binary =
            |&column: &Column| self.model.is_integer(column) && self.model.bounds(column) == (0.0, 1.0);
        let known = self.model.columns().find(is_binary).filter(|_| random.random());
        let column = known.unwrap_or_else(|| self.add_column(random, Variable::binary()));
        let (value, row) = (random.random(), self.new_row(random));
        self.model.add_indicator(column, value, row.clone());
        let other = f64::from(!value);
        self.choices.push(vec![vec![row], vec![within(column, other, other)]]);
    }

    /// Plain models whose points together are those of the model.
    pub(crate) fn cases(&self) -> Vec<Model> {
        self.choices.iter().fold(vec![self.plain.clone()], |cases, alternatives| {
            let with = |(case, rows): (&Model, &Vec<Constraint>)| {
                let mut case = case.clone();
                rows.iter().for_each(|row| _ = case.add_row(row.clone()));
                case
            };
            cases
                .iter()
                .flat_map(|case| alternatives.iter().map(move |rows| (case, rows)))
                .map(with)
                .collect()
        })
    }

    /// The model's answer, from a way to answer each case.
    pub(crate) fn answer(&self, answer_case: impl FnMut(&Model) -> Answer) -> Answer {
        let rank = |answer: &Answer| match answer {
            Answer::Unbounded => -INF,
            Answer::Optimal(value) => sign(&self.model) * value,
            Answer::Infeasible => INF,
        };
        let answers = self.cases().iter().map(answer_case).collect::<Vec<_>>();
        answers.into_iter().min_by(|a, b| rank(a).total_cmp(&rank(b))).expect("there is a case")
    }
}
