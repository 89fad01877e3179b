//! The part of the paper's models that times batches and keeps them apart.

use ovenbird_solver::{Column, Expression, Model, Variable};

use super::shop::{Cost, Sequence, Shop};
use crate::formulation::check_magnitude;
use crate::run::Run;
use crate::{Error, Flow};

pub(super) struct Timing {
    /// t and T, by stage and batch.
    pub(super) starts: Vec<Vec<Column>>,
    pub(super) ends: Vec<Vec<Column>>,
    /// H
    pub(super) horizon: f64,
    /// By stage: γ for each pair of batches, the lower number first. Empty where they run by number.
    orders: Vec<Vec<(usize, usize, Column)>>,
}

impl Timing {
    /// Refuses a model that would be too large. `known` is the cost of a schedule that the model holds.
    pub(super) fn new(
        run: &Run<'_>,
        shop: &Shop,
        model: &mut Model,
        batches: usize,
        known: Cost,
    ) -> Result<Self, Error> {
        let horizon = if shop.weights.is_some() { shop.horizon() as f64 } else { known as f64 };
        let cells = (batches as f64).powi(2) * shop.stages as f64;
        check_magnitude(&run.settings.method, horizon.max(known as f64))?;
        run.check_size(&run.settings.method, 3.0 * cells, cells, 11.0 * cells)?;
        let mut moments = |name: &str| {
            let mut moment = |batch: usize, stage: usize| {
                model.add_column(Variable::continuous(0.0, horizon).named(format!(
                    "{name}_{}_{}",
                    batch + 1,
                    stage + 1
                )))
            };
            (0..shop.stages).map(|stage| (0..batches).map(|batch| moment(batch, stage)).collect()).collect()
        };
        Ok(Self { starts: moments("start"), ends: moments("end"), horizon, orders: Vec::new() })
    }

    pub(super) fn length(&self, stage: usize, batch: usize) -> Expression {
        self.ends[stage][batch] - self.starts[stage][batch]
    }

    /// 0 if the binary is 1, and otherwise minus the horizon.
    pub(super) fn unless(&self, binary: Column) -> Expression {
        self.horizon * (binary - 1.0)
    }

    /// Keeps the batches of each stage apart. With `numbered`, the first stage runs them by number.
    pub(super) fn order_batches(
        &mut self,
        run: &Run<'_>,
        model: &mut Model,
        flow: Flow,
        numbered: bool,
    ) -> Result<(), Error> {
        for stage in 0..self.starts.len() {
            if run.is_done() {
                return Err(Error::Stopped);
            }
            let order = match self.orders.last() {
                None if numbered => Vec::new(),
                Some(order) if flow != Flow::Consistent => order.clone(),
                _ => self.add_order(model, stage),
            };
            if order.is_empty() {
                self.run_by_number(model, stage);
            }
            self.run_in_order(model, stage, &order);
            if stage > 0 && flow != Flow::Inconsistent {
                self.follow_stage_before(model, stage);
            }
            self.orders.push(order);
        }
        Ok(())
    }

    fn add_order(&self, model: &mut Model, stage: usize) -> Vec<(usize, usize, Column)> {
        let pairs = (0..self.starts[stage].len()).flat_map(|c| (0..c).map(move |b| (b, c)));
        let name = |b: usize, c: usize| format!("before_{}_{}_{}", b + 1, c + 1, stage + 1);
        pairs.map(|(b, c)| (b, c, model.add_column(Variable::binary().named(name(b, c))))).collect()
    }

    /// (13)
    fn run_by_number(&self, model: &mut Model, stage: usize) {
        for (&end, &next_start) in self.ends[stage].iter().zip(&self.starts[stage][1..]) {
            model.add_row((next_start - end).at_least(0.0));
        }
    }

    /// (5) and (6), or (17) and (18).
    fn run_in_order(&self, model: &mut Model, stage: usize, order: &[(usize, usize, Column)]) {
        let (starts, ends) = (&self.starts[stage], &self.ends[stage]);
        for &(b, c, before) in order {
            model.add_row((ends[c] - self.horizon * before).at_most(starts[b]));
            model.add_row((ends[b] + self.unless(before)).at_most(starts[c]));
        }
    }

    /// (7)
    fn follow_stage_before(&self, model: &mut Model, stage: usize) {
        for (&start, &end_before) in self.starts[stage].iter().zip(&self.ends[stage - 1]) {
            model.add_row((start - end_before).at_least(0.0));
        }
    }

    /// (8) or (16), as the objective.
    pub(super) fn add_makespan(&self, model: &mut Model, least: f64) -> Column {
        let makespan =
            model.add_column(Variable::integer(least, self.horizon).cost(1.0).priority(-1).named("makespan"));
        for &end in self.ends.last().into_iter().flatten() {
            model.add_row((makespan - end).at_least(0.0));
        }
        makespan
    }

    /// The values of its columns, from each stage's and batch's start and end.
    pub(super) fn encode(&self, times: &[Vec<(i64, i64)>]) -> Vec<(Column, f64)> {
        let mut values = Vec::new();
        for (stage, times) in times.iter().enumerate() {
            for (batch, &(start, end)) in times.iter().enumerate() {
                values.extend([
                    (self.starts[stage][batch], start as f64),
                    (self.ends[stage][batch], end as f64),
                ]);
            }
            values.extend(
                self.orders[stage]
                    .iter()
                    .map(|&(b, c, before)| (before, f64::from(times[b].1 <= times[c].0))),
            );
        }
        values
    }

    /// The batches that hold jobs, in the order that a point gives them at a stage.
    pub(super) fn in_order(&self, stage: usize, batches: Sequence, point: &[f64]) -> Sequence {
        let mut earlier_counts = vec![0; batches.len()];
        for &(b, c, before) in
            self.orders[stage].iter().filter(|&&(b, c, _)| !batches[b].is_empty() && !batches[c].is_empty())
        {
            earlier_counts[if point[before.index()] > 0.5 { c } else { b }] += 1;
        }
        let mut batches: Vec<_> =
            earlier_counts.into_iter().zip(batches).filter(|(_, jobs)| !jobs.is_empty()).collect();
        batches.sort_by_key(|&(earlier, _)| earlier);
        batches.into_iter().map(|(_, jobs)| jobs).collect()
    }
}
