//! An exact search under the looser rules. At each stage, one job of a pair runs first or they share a batch.

use ovenbird_solver::internal::cp::{Answer, Literal, Solver, SumId, Term};

use super::shop::{Cost, Plan, Sequence, Shop};
use crate::run::Run;
use crate::{Error, Flow};

/// The search is not tried with more triples of jobs, over all stages, than this.
const MOST_TRIPLES: f64 = 4e5;
/// For all the searches that `auto` keeps at once.
const BYTES_PER_TRIPLE: f64 = 600.0;

/// A literal for each ordered pair of jobs. A job's entry for itself is never read.
type Table = Vec<Vec<Literal>>;

pub(super) struct Search<'a> {
    shop: &'a Shop,
    solver: Solver,
    /// By stage: whether a job's batch runs before another's.
    orders: Vec<Table>,
    /// By stage and job.
    ends: Vec<Vec<Term>>,
    /// The weighted sum of the last ends, if there is one.
    objective: Option<SumId>,
    ceiling: Cost,
}

impl<'a> Search<'a> {
    /// Returns `None` if the instance is too large.
    pub(super) fn new(run: &Run<'_>, shop: &'a Shop, flow: Flow) -> Option<Self> {
        let most = MOST_TRIPLES.min(run.settings.memory_limit as f64 / BYTES_PER_TRIPLE);
        if (shop.jobs as f64).powi(3) * shop.stages as f64 > most {
            return None;
        }
        let mut search = Self {
            shop,
            solver: Solver::default(),
            orders: Vec::new(),
            ends: Vec::new(),
            objective: None,
            ceiling: Cost::MAX,
        };
        let mut together = Table::new();
        for stage in 0..shop.stages {
            if stage == 0 || flow == Flow::Inconsistent {
                together = search.add_batching();
            }
            let keeps_order =
                flow == Flow::Permutation || (flow == Flow::Consistent && !shop.may_reorder(stage));
            let order = match search.orders.last() {
                Some(order) if keeps_order => order.clone(),
                _ => search.add_order(&together),
            };
            search.add_timing(stage, &order);
            search.orders.push(order);
        }
        if let Some(weights) = &shop.weights {
            let terms = search.ends[shop.stages - 1].iter().copied().zip(weights.iter().copied());
            search.objective = Some(search.solver.add_sum(terms, Cost::MAX));
        }
        Some(search)
    }

    /// The ordered pairs of different jobs.
    fn pairs(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let jobs = self.shop.jobs;
        (0..jobs).flat_map(move |a| (0..jobs).filter(move |&b| b != a).map(move |b| (a, b)))
    }

    fn empty_table(&self) -> Table {
        vec![vec![Literal::FALSE; self.shop.jobs]; self.shop.jobs]
    }

    /// Whether two jobs share a batch. A job's companions fit the room that it leaves.
    fn add_batching(&mut self) -> Table {
        let (shop, mut together) = (self.shop, self.empty_table());
        let mut companions = vec![Vec::new(); shop.jobs];
        for (a, b) in self.pairs().filter(|&(a, b)| a < b && shop.room(&[a, b]) >= 0) {
            let shared = self.solver.add_boolean();
            for (job, other) in [(a, b), (b, a)] {
                together[job][other] = shared.is_true();
                companions[job].push((shared.term(), shop.sizes[other]));
            }
        }
        for (job, sizes) in companions.into_iter().enumerate() {
            self.solver.add_sum(sizes, shop.room(&[job]).into());
        }
        together
    }

    /// Exactly one of before, after and together holds, and no job stands between two that share a batch.
    fn add_order(&mut self, together: &Table) -> Table {
        let mut before = self.empty_table();
        for (a, b) in self.pairs().filter(|(a, b)| a < b) {
            let (first, shared) = (self.solver.add_boolean().is_true(), together[a][b]);
            let second = if shared == Literal::FALSE { !first } else { self.solver.add_boolean().is_true() };
            if second != !first {
                self.solver.add_clause(&[first, second, shared]);
                for [one, other] in [[first, second], [first, shared], [second, shared]] {
                    self.solver.add_clause(&[!one, !other]);
                }
            }
            (before[a][b], before[b][a]) = (first, second);
        }
        for (a, b) in self.pairs() {
            for third in (0..self.shop.jobs).filter(|&third| third != a && third != b) {
                self.solver.add_clause(&[!before[a][b], before[a][third], before[third][b]]);
            }
        }
        before
    }

    /// A job's start and end are those of its batch, since each of two jobs that share one is no later than the other.
    fn add_timing(&mut self, stage: usize, before: &Table) {
        let shop = self.shop;
        let mut moments =
            || (0..shop.jobs).map(|_| self.solver.add_variable(0, shop.horizon())).collect::<Vec<_>>();
        let (starts, ends) = (moments(), moments());
        for job in 0..shop.jobs {
            self.solver.add_lag(starts[job], ends[job], shop.times(job)[stage]);
            if let Some(earlier) = self.ends.last() {
                self.solver.add_lag(earlier[job], starts[job], 0);
            }
        }
        for (a, b) in self.pairs() {
            self.solver.add_lag_if(before[a][b], ends[a], starts[b], 0);
            if before[b][a] != !before[a][b] {
                self.solver.add_lag_if(!before[a][b], starts[b], starts[a], 0);
                self.solver.add_lag_if(!before[a][b], ends[b], ends[a], 0);
            }
        }
        self.ends.push(ends);
    }

    /// Seeks only schedules that cost less than `ceiling`. Well below the best, that soon proves a bound.
    pub(super) fn below(self, ceiling: Cost) -> Self {
        Self { ceiling, ..self }
    }

    /// Demands a schedule that beats the cutoff, which it returns, and has the search try the run's best first.
    fn impose_cutoff(&mut self, run: &Run<'_>) -> Cost {
        let cutoff = self.shop.cutoff(run).min(self.ceiling);
        match self.objective {
            Some(sum) => self.solver.lower_limit(sum, cutoff - 1),
            None => {
                let latest = cutoff as i64 - 1;
                self.ends[self.shop.stages - 1]
                    .iter()
                    .for_each(|end| self.solver.require(end.at_most(latest)));
            }
        }
        for (stage, sequence) in run.schedule().iter().flat_map(|best| self.shop.plan_of(best)).enumerate() {
            let mut places = vec![0; self.shop.jobs];
            for (place, batch) in sequence.iter().enumerate() {
                batch.iter().for_each(|&job| places[job] = place);
            }
            for (a, b) in self.pairs() {
                let before = self.orders[stage][a][b];
                self.solver.prefer(if places[a] < places[b] { before } else { !before });
            }
        }
        cutoff
    }

    fn plan(&self) -> Plan {
        let sequence = |ends: &Vec<Term>| -> Sequence {
            let end = |job: &usize| self.solver.value(ends[*job]);
            let mut jobs: Vec<usize> = (0..self.shop.jobs).collect();
            jobs.sort_by_key(end);
            jobs.chunk_by(|a, b| end(a) == end(b)).map(<[usize]>::to_vec).collect()
        };
        self.ends.iter().map(sequence).collect()
    }

    /// Goes on for about `budget` steps. Once it has ended, returns its cutoff, which nothing under its rule beats.
    pub(super) fn search(&mut self, run: &Run<'_>, budget: u64) -> Result<Option<Cost>, Error> {
        let until = self.solver.work().saturating_add(budget);
        loop {
            let cutoff = self.impose_cutoff(run);
            match self.solver.search(until.saturating_sub(self.solver.work()), &run.stop) {
                Answer::Satisfied => run.offer(Shop::schedule(run.instance, &self.plan()))?,
                Answer::Infeasible => return Ok(Some(cutoff)),
                Answer::Paused => return Ok(None),
            };
            if self.shop.cutoff(run) >= cutoff {
                return Err(Error::Internal(
                    "the search over pairs found a schedule that is no better".into(),
                ));
            }
        }
    }
}
