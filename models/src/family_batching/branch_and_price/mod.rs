//! Column generation on SPF (Yang's section 3): its LP bound, branch-and-price, and the heuristic CGH.

mod conflicts;
mod pricing;
mod rules;
#[cfg(test)]
mod tests;

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use ovenbird_solver::{
    Brancher, Child, Column, Model, Node, Priced, Pricer, Prices, Progress, Search, Simplex, Stop,
};
use pricing::Pricing;
use rules::Decision;

use super::auto;
use super::horizon::{EveryPeriod, Horizon, Starts, SumsOfTimes, Undominated};
use super::pruning_rules::LONGEST_PATH;
use super::spf::{Partition, TimedBatch};
use super::successive_knapsack::{self, WARM_UP_WORK};
use super::view::View;
use super::warm_up::{start_from_knapsacks, warm_up};
use crate::formulation::{self, Formulation};
use crate::pruning::Pruning;
use crate::run::Run;
use crate::search::column_generation::{ColumnPool, Round};
use crate::search::rounding::safe_ceil;
use crate::{Error, Schedule, Value};

/// The paper's Col_number for each family: at the root, below it, and in CGH.
const ROOT_COLUMNS: usize = 20;
const NODE_COLUMNS: usize = 10;
const HEURISTIC_COLUMNS: usize = 50;
/// For the estimate of size: the columns that are generated for each row.
const COLUMNS_PER_ROW: f64 = 5.0;
/// The LP and the Lagrangian bound have met once they differ by this share.
const CONVERGED: f64 = 1e-10;

type Split = fn(&[(&TimedBatch, f64)]) -> Option<[Decision; 2]>;

/// SPF over the columns found so far.
pub(super) struct Restricted {
    partition: Arc<Partition>,
    pricing: Mutex<Pricing>,
    split: Split,
    pruning: Pruning,
}

impl Restricted {
    /// Begins with the columns of the successive knapsack schedule, if the horizon has its slots.
    fn new<S: Starts>(run: &Run<'_>, method: &str) -> Result<(Self, Model), Error> {
        let view = View::separate(run, method)?;
        let (jobs, families) = (view.kind_count() as f64, view.families.len() as f64);
        let mean_time = view.total(|family| family.time as f64) / families;
        let horizon = Horizon::new::<S>(run, &view, method, |periods, density| {
            let columns = COLUMNS_PER_ROW * (periods + jobs);
            // Each slot has a priced batch, which takes about as much room as two nonzeros.
            [periods + jobs, columns, columns * (density * mean_time + 3.0) + 2.0 * periods * families]
        })?;
        let plan = successive_knapsack::plan(&view, &run.stop, WARM_UP_WORK);
        let mut prices = vec![0.0; horizon.period_count()];
        prices.extend(auto::job_prices(run, &view, &plan)?);
        let first = view.schedule(run.instance, &plan);
        let (partition, mut model) = Partition::new(view, horizon);
        let batches = partition.batches_of(run, &first).unwrap_or_default();
        let partition = Arc::new(partition);
        let mut pricing = Pricing::new(run, partition.clone(), prices);
        for column in pricing.admit(batches.into_iter().filter(|_| run.uses_heuristics())) {
            model.add_column(column);
        }
        Ok((
            Self { partition, pricing: Mutex::new(pricing), split: rules::split, pruning: run.pruning },
            model,
        ))
    }

    fn pricing(&self) -> MutexGuard<'_, Pricing> {
        self.pricing.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Algorithm 1, for as long as `stop` allows. The model gets the new columns. Says whether it ended.
    fn generate(&self, run: &Run<'_>, model: &mut Model, stop: Stop) -> Result<bool, Error> {
        let (mut options, mut pricing) = (run.engine_options(), self.pricing());
        options.stop = stop;
        let mut lp = Simplex::new(model, &options)?;
        let most = HEURISTIC_COLUMNS * self.partition.view.families.len();
        // The pricing keeps the batches, since the tree goes on to use them.
        let ending = ColumnPool::new(&lp).generate(&mut lp, &options.stop, None, |_, lp| {
            let columns = pricing.improve(&[], lp.duals(), most).ok_or(Error::Stopped)?;
            for column in &columns {
                model.add_column(column.clone());
            }
            if lp.objective() - pricing.bound_and_error().0 <= CONVERGED * lp.objective() {
                return Ok(Round::Converged);
            }
            Ok(Round::Add(columns.into_iter().map(|column| ((), column)).collect()))
        });
        if matches!(ending, Err(Error::Stopped)) { Ok(false) } else { ending }
    }

    fn search(&self, run: &Run<'_>, model: &Model) -> Result<(), Error> {
        let options = run.engine_options();
        formulation::search(run, self, model, &options, |search| {
            search.pricer(self).brancher(self).depth_first().run()
        })
        .map(drop)
    }
}

/// LBLP, the optimum of SPF's relaxation.
pub(super) fn relaxation(run: &Run<'_>) -> Result<f64, Error> {
    let (restricted, mut model) = Restricted::new::<EveryPeriod>(run, "spf")?;
    if !restricted.generate(run, &mut model, run.stop.clone())? {
        return Err(Error::Stopped);
    }
    Ok(restricted.pricing().bound_and_error().0 * restricted.unit().to_f64())
}

/// CGH: the MIP over the root's columns. The root may take half the time.
pub(super) fn heuristic(run: &Run<'_>) -> Result<(), Error> {
    start_from_knapsacks(run)?;
    let (restricted, mut model) = Restricted::new::<SumsOfTimes>(run, "cg-heuristic")?;
    let stop = run.stop.remaining().map_or_else(|| run.stop.clone(), |time| run.stop.within(time / 2));
    restricted.generate(run, &mut model, stop)?;
    let (bound, error) = restricted.pricing().bound_and_error();
    run.raise_bound(restricted.unit() * safe_ceil(bound, error).max(0));
    // This model lacks columns, so its bounds say nothing of the instance.
    let failure = OnceLock::new();
    let offer = |point: Option<&[f64]>| {
        if let Some(Err(error)) = point.map(|point| run.offer(restricted.decode(run, point))) {
            failure.get_or_init(|| error);
        }
    };
    let mut options = run.engine_options();
    options.cutoff = run.value().map(|value| restricted.partition.view.steps(value) as f64 - 0.5);
    let outcome =
        Search::new(&model, &options).on_progress(|now: &Progress<'_>| offer(now.new_point)).run()?;
    offer(outcome.point.as_deref());
    failure.into_inner().map_or(Ok(()), Err)
}

pub(super) fn solve<S: Starts>(run: &Run<'_>) -> Result<(), Error> {
    Restricted::warm_up(run)?;
    let (restricted, model) = Restricted::new::<S>(run, "branch-and-price")?;
    restricted.search(run, &model)
}

impl Formulation for Restricted {
    fn warm_up(run: &Run<'_>) -> Result<(), Error> {
        warm_up(run)
    }

    fn build(run: &Run<'_>) -> Result<(Self, Model), Error> {
        Self::new::<Undominated>(run, "branch-and-price")
    }

    fn unit(&self) -> Value {
        self.partition.view.unit
    }

    fn encode(&self, run: &Run<'_>, schedule: &Schedule) -> Option<Vec<f64>> {
        self.partition.encode(run, &self.pricing().batches, schedule)
    }

    fn decode(&self, run: &Run<'_>, point: &[f64]) -> Schedule {
        self.partition.decode(run, &self.pricing().batches, point)
    }
}

impl Pricer for Restricted {
    fn price(&self, node: &Node<'_>, prices: Prices<'_>) -> Priced {
        let decisions: Vec<Decision> = node.decisions().cloned().collect();
        let most =
            self.partition.view.families.len() * if node.depth() == 0 { ROOT_COLUMNS } else { NODE_COLUMNS };
        let mut pricing = self.pricing();
        let (columns, bound) = match prices {
            Prices::Duals(duals) => {
                let columns = pricing.improve(&decisions, duals, most);
                let (bound, error) = pricing.bound_and_error();
                let too_much = f64::from(u8::from(self.pruning.overdoes(LONGEST_PATH)));
                (columns, self.pruning.applies(LONGEST_PATH).then_some(bound - error + too_much))
            }
            Prices::Farkas(ray) => (pricing.price_farkas(&decisions, ray, most), None),
        };
        let mut priced = Priced::default();
        (priced.gave_up, priced.bound) = (columns.is_none(), bound.filter(|bound| bound.is_finite()));
        priced.columns = columns.unwrap_or_default();
        priced
    }

    fn admits(&self, node: &Node<'_>, column: Column) -> bool {
        let pricing = self.pricing();
        node.decisions()
            .all(|decision: &Decision| decision.admits(&self.partition, &pricing.batches[column.index()]))
    }
}

impl Brancher for Restricted {
    fn branch(&self, node: &Node<'_>) -> Option<Vec<Child>> {
        let pricing = self.pricing();
        let used: Vec<_> = pricing
            .batches
            .iter()
            .zip(node.values().iter().copied())
            .filter(|&(_, value)| value > 0.0)
            .collect();
        Some((self.split)(&used)?.map(|decision| Child::new().decide(decision)).into())
    }
}
