//! Dobson's integer program (section 2), linearised as there. Only tiny instances fit.

use ovenbird_solver::{Column, Expression, Model, Variable, sum, weighted_sum};

use super::common::heed_stop;
use super::loading::Loading;
use super::view::View;
use super::warm_up::warm_up;
use crate::formulation::Formulation;
use crate::run::Run;
use crate::{Error, Schedule, Value};

pub(super) struct Positions {
    view: View,
    loading: Loading,
    /// y, by family, batch and position.
    places: Vec<Vec<Vec<Column>>>,
    /// Each column that stands for a product, with its two factors. A factor is a sum of earlier columns.
    products: Vec<(Column, Vec<Column>, Column)>,
    column_count: usize,
}

impl Positions {
    /// The columns y with (1c) and (1d): each batch has a position of its own.
    fn place_batches(&mut self, model: &mut Model, position_count: usize) {
        for (number, family) in self.view.families.iter().enumerate() {
            let mut batches = Vec::<Vec<Column>>::new();
            for batch in 0..family.most_batches() as usize {
                let place =
                    |position| Variable::binary().priority(1).named(format!("y_{number}_{batch}_{position}"));
                batches.push((0..position_count).map(|position| model.add_column(place(position))).collect());
                model.add_row(sum(&batches[batch]).equals(1.0));
            }
            self.places.push(batches);
        }
        for position in 0..position_count {
            model.add_row(sum(self.places.iter().flatten().map(|places| places[position])).at_most(1.0));
        }
    }

    /// The paper's convention that the batches of a family run in the order of their numbers.
    fn keep_order(&self, model: &mut Model) {
        let position = |places: &[Column]| weighted_sum(places.iter().copied().zip((0..).map(f64::from)));
        for pair in self.places.iter().flat_map(|batches| batches.windows(2)) {
            model.add_row((position(&pair[0]) + 1.0).at_most(position(&pair[1])));
        }
    }

    /// A column that minimising drives down to the product of two binary factors.
    fn product(&mut self, model: &mut Model, factor: Vec<Column>, other: Column, cost: f64) -> Column {
        let product = model.add_column(Variable::continuous(0.0, 1.0).cost(cost));
        model.add_row((sum(&factor) + other - 1.0).at_most(Expression::from(product)));
        self.products.push((product, factor, other));
        product
    }

    /// z says whether a job runs at a position, and w whether it then waits for a batch at one no later.
    fn time_job(&mut self, model: &mut Model, family: usize, job: usize, position: usize) {
        let members = self.loading.0[family][job].clone().into_iter().enumerate();
        let runs_there: Vec<Column> = members
            .map(|(batch, member)| {
                self.product(model, vec![member], self.places[family][batch][position], 0.0)
            })
            .collect();
        let weight = self.view.families[family].kinds[job].weight as f64;
        for other in 0..self.places.len() {
            let cost = weight * self.view.families[other].time as f64;
            for batch in 0..self.places[other].len() {
                for earlier in 0..=position {
                    self.product(model, runs_there.clone(), self.places[other][batch][earlier], cost);
                }
            }
        }
    }
}

impl Formulation for Positions {
    fn warm_up(run: &Run<'_>) -> Result<(), Error> {
        warm_up(run)
    }

    fn build(run: &Run<'_>) -> Result<(Self, Model), Error> {
        let view = View::for_capacity_rows(run, "positions")?;
        let positions = view.total(|family| family.most_batches() as f64);
        let waits = positions * positions * (positions + 1.0) / 2.0;
        let terms = view.total(|family| family.kinds.len() as f64 * (2.0 + family.most_batches() as f64));
        let products = waits * view.kind_count() as f64;
        run.check_size("positions", products, products, waits * terms)?;
        let mut model = Model::new();
        let loading = Loading::new(run, &view, &mut model)?;
        let mut program = Self { view, loading, places: Vec::new(), products: Vec::new(), column_count: 0 };
        program.place_batches(&mut model, positions as usize);
        program.keep_order(&mut model);
        for (family, job) in program.view.all_kinds() {
            for position in 0..positions as usize {
                heed_stop(run)?;
                program.time_job(&mut model, family, job, position);
            }
        }
        program.column_count = model.columns().len();
        Ok((program, model))
    }

    fn unit(&self) -> Value {
        self.view.unit
    }

    fn encode(&self, run: &Run<'_>, schedule: &Schedule) -> Option<Vec<f64>> {
        let (batches, mut point) = (self.view.padded(run.instance, schedule)?, vec![0.0; self.column_count]);
        for (position, number) in self.loading.encode(&batches, &mut point).into_iter().enumerate() {
            point[self.places[batches[position].family][number][position].index()] = 1.0;
        }
        for (product, factor, other) in &self.products {
            point[product.index()] =
                factor.iter().map(|term| point[term.index()]).sum::<f64>() * point[other.index()];
        }
        Some(point)
    }

    fn decode(&self, run: &Run<'_>, point: &[f64]) -> Schedule {
        self.loading.decode(run, &self.view, point)
    }
}
