//! Yang's assignment-based formulation ABF (section 2.2).

use ovenbird_solver::{Column, Expression, Model, Variable, sum, weighted_sum};

use super::common::{heed_stop, is_chosen};
use super::view::View;
use super::warm_up::warm_up;
use crate::formulation::Formulation;
use crate::run::Run;
use crate::{Error, Schedule, Value};

pub(super) struct Assignment {
    view: View,
    jobs: Vec<Job>,
    /// y, by position and family.
    families: Vec<Vec<Column>>,
    /// u, by position.
    used: Vec<Column>,
    column_count: usize,
}

struct Job {
    family: usize,
    kind: usize,
    /// x, by position and for one dummy position: whether the job runs there or later.
    waiting: Vec<Column>,
    /// τ, by position and family: whether it waits for a batch of that family there.
    waits_for: Vec<Vec<Column>>,
    completion: Column,
}

impl Job {
    fn runs_at(&self, position: usize) -> Expression {
        self.waiting[position] - self.waiting[position + 1]
    }
}

impl Assignment {
    /// (2) and (3): each position has one family, and each family B_j positions.
    fn assign_families(&self, model: &mut Model) {
        for families in &self.families {
            model.add_row(sum(families).equals(1.0));
        }
        for (number, family) in self.view.families.iter().enumerate() {
            let positions = sum(self.families.iter().map(|families| families[number]));
            model.add_row(positions.equals(family.most_batches() as f64));
        }
    }

    /// A job's columns, with (4) and (5) as bounds and its share of the objective (1).
    fn add_job(&self, model: &mut Model, family: usize, kind: usize) -> Job {
        let positions = self.families.len();
        let waiting = (0..=positions).map(|position| {
            let (lower, upper) = (f64::from(position == 0), f64::from(position < positions));
            model.add_column(Variable::integer(lower, upper).named(format!("x_{family}_{kind}_{position}")))
        });
        let waiting = waiting.collect();
        let mut product = |_| model.add_column(Variable::continuous(0.0, 1.0));
        let waits_for =
            self.families.iter().map(|families| families.iter().map(&mut product).collect()).collect();
        let weight = self.view.families[family].kinds[kind].weight as f64;
        let completion =
            model.add_column(Variable::non_negative().cost(weight).named(format!("C_{family}_{kind}")));
        Job { family, kind, waiting, waits_for, completion }
    }

    /// (6), (7) and (10): a job runs once, in a position of its family, which is then in use.
    fn place(&self, model: &mut Model, job: &Job) {
        for (position, families) in self.families.iter().enumerate() {
            model.add_row(job.runs_at(position).at_least(0.0));
            model.add_row(job.runs_at(position).at_most(families[job.family]));
            model.add_row(job.runs_at(position).at_most(self.used[position]));
        }
    }

    /// (13) to (16): a job ends after all the batches that it waits for.
    fn time(&self, model: &mut Model, job: &Job) {
        let times = || self.view.families.iter().map(|family| family.time as f64);
        let waits = job.waits_for.iter().flat_map(|products| products.iter().copied().zip(times()));
        model.add_row(weighted_sum(waits).at_most(job.completion));
        for ((products, families), &waiting) in job.waits_for.iter().zip(&self.families).zip(&job.waiting) {
            for (&product, &family) in products.iter().zip(families) {
                model.add_row((product - waiting).at_most(0.0));
                model.add_row((product - family).at_most(0.0));
                model.add_row((waiting + family - 1.0).at_most(product));
            }
        }
    }

    /// (8): a batch fits the machine.
    fn respect_capacity(&self, model: &mut Model) {
        for position in 0..self.families.len() {
            let size = |job: &Job| self.view.families[job.family].kinds[job.kind].size as f64;
            let volume: Expression = self.jobs.iter().map(|job| size(job) * job.runs_at(position)).sum();
            model.add_row(volume.at_most(self.view.families[0].capacity as f64));
        }
    }

    /// (11) and (12): the empty batches come last.
    fn close_gaps(&self, model: &mut Model) {
        for (position, &used) in self.used.iter().enumerate() {
            model.add_row(
                self.jobs.iter().map(|job| job.runs_at(position)).sum::<Expression>().at_least(used),
            );
        }
        for pair in self.used.windows(2) {
            model.add_row((pair[0] - pair[1]).at_least(0.0));
        }
    }
}

impl Formulation for Assignment {
    fn warm_up(run: &Run<'_>) -> Result<(), Error> {
        warm_up(run)
    }

    fn build(run: &Run<'_>) -> Result<(Self, Model), Error> {
        let view = View::for_capacity_rows(run, "abf")?;
        let positions = view.total(|family| family.most_batches() as f64);
        let (pairs, family_count) = (positions * view.kind_count() as f64, view.families.len() as f64);
        let products = pairs * family_count;
        run.check_size("abf", 3.0 * (pairs + products), pairs + products, 12.0 * pairs + 8.0 * products)?;
        let mut model = Model::new();
        let mut add_position = |position| {
            let column = |family| {
                model.add_column(Variable::binary().priority(1).named(format!("y_{family}_{position}")))
            };
            ((0..view.families.len()).map(column).collect(), model.add_column(Variable::continuous(0.0, 1.0)))
        };
        let (families, used) = (0..positions as usize).map(&mut add_position).unzip();
        let mut abf = Self { view, jobs: Vec::new(), families, used, column_count: 0 };
        abf.assign_families(&mut model);
        for (family, kind) in abf.view.all_kinds() {
            heed_stop(run)?;
            let job = abf.add_job(&mut model, family, kind);
            abf.place(&mut model, &job);
            abf.time(&mut model, &job);
            abf.jobs.push(job);
        }
        abf.respect_capacity(&mut model);
        abf.close_gaps(&mut model);
        abf.column_count = model.columns().len();
        Ok((abf, model))
    }

    fn unit(&self) -> Value {
        self.view.unit
    }

    fn encode(&self, run: &Run<'_>, schedule: &Schedule) -> Option<Vec<f64>> {
        let batches = self.view.padded(run.instance, schedule)?;
        let mut point = vec![0.0; self.column_count];
        for (position, batch) in batches.iter().enumerate() {
            point[self.families[position][batch.family].index()] = 1.0;
            point[self.used[position].index()] = f64::from(!batch.kinds.is_empty());
        }
        for job in &self.jobs {
            for (position, batch) in batches.iter().enumerate() {
                point[job.waiting[position].index()] = 1.0;
                point[job.waits_for[position][batch.family].index()] = 1.0;
                point[job.completion.index()] += self.view.families[batch.family].time as f64;
                if batch.family == job.family && batch.kinds.contains(&job.kind) {
                    break;
                }
            }
        }
        Some(point)
    }

    fn decode(&self, run: &Run<'_>, point: &[f64]) -> Schedule {
        let waited = |job: &Job| job.waiting.iter().filter(|column| is_chosen(point[column.index()])).count();
        let plan = self.view.grouped(self.jobs.iter().map(|job| (job.family, waited(job), job.kind)));
        self.view.schedule(run.instance, &plan)
    }
}
