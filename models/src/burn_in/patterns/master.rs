//! The LP over patterns, by column generation.
//!
//! A row for each kind covers its jobs. A row for each level makes its total N_t at least the one before plus the
//! level's own batches. Exchange columns hand a kind's place to one that is no longer and no larger; they order the
//! duals, which saves most rounds of pricing.

use ovenbird_solver::internal::Kernel;
use ovenbird_solver::{Column, Expression, Model, Options, Row, Simplex, Variable};
use rustc_hash::FxHashSet;

use super::pricing::PricingProblem;
use crate::Error;
use crate::burn_in::limits::Limits;
use crate::burn_in::oven::Oven;
use crate::burn_in::packing::{Contents, Load};
use crate::search::column_generation::{ColumnPool, Round};

/// How far from a whole number an LP value may lie and still count as one. It steers, and proves nothing.
pub(in crate::burn_in) const WHOLE: f64 = 1e-5;
/// Each batch by which a total exceeds its limit costs this many longest times. It keeps the LP feasible under any limits.
const OVERFLOW_COST: f64 = 256.0;
const EXCHANGES_PER_KIND: usize = 6;

pub(in crate::burn_in) fn is_whole(value: f64) -> bool {
    (value - value.round()).abs() <= WHOLE
}

/// When column generation may end before it runs out of patterns.
#[derive(Clone, Copy)]
pub(in crate::burn_in) struct Termination {
    /// Once no schedule can be shorter than this.
    pub(in crate::burn_in) cutoff: i64,
    /// Once the objective is down to this. The bound is then not worked out.
    pub(in crate::burn_in) enough: f64,
    /// Once the work since the start has reached this.
    pub(in crate::burn_in) work: u64,
}

impl Default for Termination {
    fn default() -> Self {
        Self { cutoff: i64::MAX, enough: f64::NEG_INFINITY, work: u64::MAX }
    }
}

pub(in crate::burn_in) struct Generated {
    /// No schedule within the limits is shorter.
    pub(in crate::burn_in) bound: i64,
    /// Whether pricing has run out of patterns.
    pub(in crate::burn_in) is_final: bool,
}

pub(in crate::burn_in) struct Master<'a> {
    pub(in crate::burn_in) pricing: PricingProblem<'a>,
    pub(in crate::burn_in) pool: ColumnPool<Contents>,
    pub(in crate::burn_in) lp: Simplex,
    pub(in crate::burn_in) options: Options,
}

/// The LP without patterns. Its columns are the totals, the overflows and the exchanges, in that order.
pub(in crate::burn_in) fn master_model(pricing: &PricingProblem<'_>) -> Model {
    let PricingProblem { oven, limits, scale, .. } = pricing;
    let (levels, mut model) = (oven.levels.len(), Model::new());
    for demand in oven.counts().into_iter().chain(std::iter::repeat_n(0, levels)) {
        model.add_row(Expression::default().at_least(demand as f64));
    }
    let total_rows = |level: usize| (level..levels).map(|level| pricing.level_row(level)).zip([1.0, -1.0]);
    for level in 0..levels {
        let total = Variable::integer(limits.least[level] as f64, limits.most[level] as f64);
        model.add_column(total.cost(oven.levels[level].drop as f64 / scale).in_rows(total_rows(level)));
    }
    for level in 0..levels {
        let cost = OVERFLOW_COST * oven.levels[0].time as f64 / scale;
        model.add_column(Variable::non_negative().cost(cost).in_rows(total_rows(level)));
    }
    for (giver, taker) in exchanges(oven) {
        model.add_column(Variable::non_negative().in_rows([(Row::at(giver), -1.0), (Row::at(taker), 1.0)]));
    }
    model
}

impl<'a> Master<'a> {
    pub(in crate::burn_in) fn new(oven: &'a Oven, start: &[Load], options: &Options) -> Result<Self, Error> {
        let (kinds, pricing) = (oven.kinds.len(), PricingProblem::new(oven));
        let mut lp = Simplex::new(&master_model(&pricing), options)?;
        // The patterns of one job come first and stay, so that every job can always be covered.
        let mut pool = ColumnPool::new(&lp).with_capacity(6 * kinds + 300, kinds);
        let singles = (0..kinds).map(|kind| vec![(kind, 1)]);
        let (patterns, mut seen) =
            (singles.chain(start.iter().map(|load| load.kinds.clone())), FxHashSet::default());
        let distinct = patterns.filter(|pattern| seen.insert(pattern.clone()));
        pool.add(&mut lp, distinct.map(|pattern| pricing.column(pattern)).collect())?;
        Ok(Self { pricing, pool, lp, options: options.clone() })
    }

    /// Generates columns. The LP is left solved, unless the work runs out.
    pub(in crate::burn_in) fn solve(&mut self, until: Termination) -> Result<Generated, Error> {
        let Self { pricing, pool, lp, options } = self;
        let lp_work_limit = (until.work < u64::MAX).then(|| pricing.lp_work_limit(until.work));
        let mut bound = 0;
        let is_final = pool.generate(lp, &options.stop, lp_work_limit, |pool, lp| {
            if lp.objective() * pricing.scale <= until.enough {
                return Ok(Round::Pause);
            }
            let (proved, columns) =
                options.profiler.time(Kernel::ColumnPricing, || pricing.price(pool, lp.duals()));
            bound = bound.max(proved);
            let is_over = bound >= until.cutoff || pricing.work_with(lp) >= until.work;
            Ok(if is_over && !columns.is_empty() { Round::Pause } else { Round::Add(columns) })
        })?;
        Ok(Generated { bound, is_final })
    }

    pub(super) fn objective(&self) -> f64 {
        self.lp.objective() * self.pricing.scale
    }

    /// N, by level.
    pub(super) fn totals(&self) -> &[f64] {
        &self.lp.values()[..self.pricing.oven.levels.len()]
    }

    /// By level, how far the batches exceed the total.
    pub(super) fn overflows(&self) -> &[f64] {
        let levels = self.pricing.oven.levels.len();
        &self.lp.values()[levels..2 * levels]
    }

    /// Holds the patterns that the jobs to cover cannot fill at 0, and frees the others.
    pub(super) fn bar_impossible_patterns(&mut self) {
        for (pattern, column) in self.pool.columns() {
            let most = if self.pricing.possible_repeats(pattern) > 0 { f64::INFINITY } else { 0.0 };
            if self.lp.bounds(column).1 != most {
                self.lp.set_bounds(column, 0.0, most);
            }
        }
    }

    pub(in crate::burn_in) fn work(&self) -> u64 {
        self.pricing.work_with(&self.lp)
    }

    pub(super) fn set_count(&mut self, kind: usize, count: i64) {
        self.pricing.counts[kind] = count;
        self.lp.set_row_bounds(Row::at(kind), count as f64, f64::INFINITY);
    }

    pub(super) fn set_limit(&mut self, level: usize, least: i64, most: i64) {
        let limits = &mut self.pricing.limits;
        if (limits.least[level], limits.most[level]) != (least, most) {
            (limits.least[level], limits.most[level]) = (least, most);
            self.lp.set_bounds(Column::at(level), least as f64, most as f64);
        }
    }

    pub(in crate::burn_in) fn set_limits(&mut self, limits: &Limits) {
        (0..limits.least.len())
            .for_each(|level| self.set_limit(level, limits.least[level], limits.most[level]));
    }

    /// Takes `repeat` batches out of the LP at a level's cost. A negative number puts them back.
    pub(super) fn fix(&mut self, level: usize, kinds: &Contents, repeat: i64) {
        for &(kind, copies) in kinds {
            self.set_count(kind, self.pricing.counts[kind] - copies * repeat);
        }
        self.pricing.fixed[level] += repeat;
        self.lp.set_row_bounds(
            self.pricing.level_row(level),
            self.pricing.fixed[level] as f64,
            f64::INFINITY,
        );
    }
}

/// Pairs each kind with the nearest ones that are no longer and no larger.
fn exchanges(oven: &Oven) -> Vec<(usize, usize)> {
    let mut pairs = Vec::new();
    let mut next_of_rank = vec![usize::MAX; oven.sizes.len()];
    for (giver, &rank) in oven.rank_of.iter().enumerate().rev() {
        let mut earliest = usize::MAX;
        let is_earlier = |&&taker: &&usize| {
            let before = earliest;
            earliest = earliest.min(taker);
            taker < before
        };
        let takers = next_of_rank[..=rank].iter().rev().filter(is_earlier);
        pairs.extend(takers.take(EXCHANGES_PER_KIND).map(|&taker| (giver, taker)));
        next_of_rank[rank] = giver;
    }
    pairs
}
