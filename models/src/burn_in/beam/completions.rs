//! The batches that a state's longest job can lead, less those that are dominated or reach the cutoff.
//!
//! Followers are chosen in the oven's order. A batch is dominated if a job that it passed over could join it, or
//! could take the place of one later follower or of all of them: `rules.rs` has the arguments.

use super::layer::{Child, Layer, Path};
use super::residual::Weight;
use super::tables::Tables;
use crate::burn_in::limits::Limits;
use crate::burn_in::patterns::Prices;
use crate::burn_in::rules::{MAXIMAL_BATCH, PRICES, RESIDUAL, SWAP_ALL, SWAP_ONE};
use crate::burn_in::waste::Waste;

/// A follower is compared with the jobs passed over among so many next larger sizes.
const NEAR_RANKS: usize = 256;
/// Weighing a follower, and storing a batch, each cost so many steps. Looking at a kind or a level costs one.
const FOLLOWER_STEPS: u64 = 3;
const BATCH_STEPS: u64 = 20;

/// The jobs left after some batches.
pub(super) struct State<'a> {
    pub(super) left: &'a [u16],
    pub(super) weights: &'a [Weight],
    pub(super) path: Path,
    pub(super) batches: i64,
}

pub(super) struct Completions<'a> {
    pub(super) steps_left: u64,
    tables: &'a Tables<'a>,
    prices: &'a Prices,
    limits: &'a Limits,
    waste: &'a Waste,
    reduced_costs: Vec<f64>,
    rounding_error: f64,
    /// By level, for the state at hand.
    demands: Vec<LevelDemand>,
    left: Vec<u16>,
    batch: Vec<u16>,
    /// By rank, whether a job has been passed over, and the ranks in that order.
    is_passed: Vec<bool>,
    passed: Vec<usize>,
    /// The state at hand, with the new batch's time spent already.
    parent: usize,
    path: Path,
    cutoff: i64,
}

/// A batch whose jobs of at least a level's time weigh less than `due` makes that level need one more batch,
/// which adds `time` to the bound by counting and `reduced_cost` to the bound from prices.
#[derive(Clone, Copy, Default)]
struct LevelDemand {
    due: Weight,
    time: i64,
    reduced_cost: f64,
    /// Σ drop · N over the later levels, as far as the state itself needs them.
    later: i64,
}

/// A batch in the making, and bounds on the makespan that count no followers but those taken.
#[derive(Clone, Copy)]
struct Partial {
    room: i64,
    /// The batch is dominated unless it leaves less room than this.
    room_limit: i64,
    /// No later follower is long enough for the levels before this one, so the bounds know whether those need one
    /// more batch.
    level: usize,
    /// The time spent, plus Σ drop · N over the batches that each level still needs.
    counted: i64,
    /// As `counted` down to some level, and by the table of waste from there on.
    wasted: i64,
    /// The bound from prices, less its rounding error.
    priced: f64,
    /// The same from the guiding prices. It only ranks.
    guide: f64,
}

impl<'a> Completions<'a> {
    pub(super) fn new(
        tables: &'a Tables<'a>,
        prices: &'a Prices,
        limits: &'a Limits,
        waste: &'a Waste,
    ) -> Self {
        let (oven, levels) = (tables.oven, tables.functions.levels());
        // The bound subtracts the price of each job in the batch, and may add a level's reduced cost a second time.
        let most_in_a_batch = (oven.capacity / oven.sizes[0]).min(oven.job_count()) as usize;
        Self {
            steps_left: 0,
            tables,
            prices,
            limits,
            waste,
            reduced_costs: (0..levels).map(|level| prices.reduced_cost(oven, level)).collect(),
            rounding_error: prices.rounding_error(oven, most_in_a_batch + levels),
            demands: vec![LevelDemand::default(); levels],
            left: Vec::new(),
            batch: Vec::new(),
            is_passed: vec![false; oven.sizes.len()],
            passed: Vec::new(),
            parent: 0,
            path: Path::default(),
            cutoff: 0,
        }
    }

    /// Gives the layer the children of a state that may lead to a makespan below the cutoff.
    pub(super) fn expand(&mut self, state: &State<'_>, parent: usize, cutoff: i64, layer: &mut Layer) {
        let oven = self.tables.oven;
        let Some(leader) = state.left.iter().position(|&count| count > 0) else { return };
        let (level, time) = (oven.level_of[leader], oven.kinds[leader].time);
        let worth = |prices: &Prices| -> f64 {
            prices.jobs[leader..]
                .iter()
                .zip(&state.left[leader..])
                .map(|(price, &count)| price * f64::from(count))
                .sum()
        };
        let mut empty = Partial {
            room: oven.capacity,
            room_limit: i64::MAX,
            level,
            wasted: 0,
            counted: state.path.spent,
            priced: state.path.spent as f64 + worth(self.prices) + self.prices.batches[level]
                - self.rounding_error,
            guide: (state.path.spent + time) as f64 + worth(&self.tables.guide),
        };
        if self.set_demands(state, &mut empty) {
            self.left.clear();
            self.left.extend_from_slice(state.left);
            self.path = Path { spent: state.path.spent + time, ..state.path };
            (self.parent, self.cutoff) = (parent, cutoff);
            self.take(leader, empty, layer);
        }
    }

    /// Adds the batches that each level still needs to the bounds. Returns whether they keep to the limits.
    fn set_demands(&mut self, state: &State<'_>, empty: &mut Partial) -> bool {
        let Tables { oven, functions, .. } = self.tables;
        let mut later = 0;
        for level in (empty.level..self.demands.len()).rev() {
            let (weight, most) = (state.weights[level], self.limits.most[level] - state.batches);
            let needed = functions.batches(weight).max(self.limits.least[level] - state.batches).max(1);
            if needed > most {
                return false;
            }
            let (time, reduced_cost) = (oven.levels[level].drop, self.reduced_costs[level]);
            empty.counted += time * needed;
            empty.priced += reduced_cost * if reduced_cost > 0.0 { needed } else { most } as f64;
            let due = weight.map(|weight| weight - ((needed as i32 - 1) << functions.precision));
            let reduced_cost = if needed == most { f64::INFINITY } else { reduced_cost.max(0.0) };
            self.demands[level] = LevelDemand { due, time, reduced_cost, later };
            later += time * (needed + state.batches);
        }
        true
    }

    /// Adds one more batch to the bounds for each level before `end` whose demand the batch misses. The batch is
    /// known to leave `room` empty.
    fn finish_levels(&mut self, partial: &mut Partial, end: usize, room: i64) {
        let Tables { oven, functions, .. } = self.tables;
        let ahead = self.waste.after(self.path.wasted.saturating_add(room));
        while partial.level < end.min(self.demands.len()) && partial.counted.max(partial.wasted) < self.cutoff
        {
            let demand = self.demands[partial.level];
            let mut due = demand.due;
            for &kind in &self.batch {
                let share = functions.shares(oven.rank_of[usize::from(kind)])[partial.level];
                due = [due[0] - share[0], due[1] - share[1]];
            }
            let is_short = due[0].max(due[1]) > -i32::from(oven.pruning.overdoes(RESIDUAL));
            partial.counted += if is_short { demand.time } else { 0 };
            partial.priced += if is_short { demand.reduced_cost } else { 0.0 };
            partial.level += 1;
            partial.wasted = partial.wasted.max(partial.counted - demand.later + ahead[partial.level]);
            self.steps_left = self.steps_left.saturating_sub(1);
        }
    }

    /// The bound and rank of a batch whose further followers are worth at most so much, unless it is to be dropped.
    fn assess(
        &self,
        partial: &Partial,
        (priced, guide): (f64, f64),
        layer: &mut Layer,
    ) -> Option<(i64, f64)> {
        let priced = partial.priced - priced;
        let floor = priced as i64;
        let counted = partial.counted.max(partial.wasted);
        let ceiling = floor.saturating_add(i64::from(priced > floor as f64));
        // An infinite price stands for a broken limit, which counts without the rule too.
        let is_priced = self.tables.oven.pruning.applies(PRICES) || priced == f64::INFINITY;
        let bound = if is_priced { counted.max(ceiling) } else { counted };
        if bound >= self.cutoff {
            return None;
        }
        let rank = priced.max(counted as f64) + partial.guide - guide;
        if rank >= layer.worst_rank || self.steps_left == 0 {
            layer.beam.note_dropped(bound);
            return None;
        }
        Some((bound, rank))
    }

    /// Adds one job to the batch, and goes through the ways to complete that.
    fn take(&mut self, kind: usize, mut partial: Partial, layer: &mut Layer) {
        let Tables { oven, guide, .. } = self.tables;
        let (rank, size) = (oven.rank_of[kind], oven.kinds[kind].size);
        let larger = (rank + 1..oven.sizes.len()).take(NEAR_RANKS);
        let mut near = larger.take_while(|&larger| oven.sizes[larger] - size < partial.room_limit);
        if !self.passed.is_empty()
            && oven.pruning.applies(SWAP_ONE)
            && let Some(larger) = near.find(|&larger| self.is_passed[larger])
        {
            partial.room_limit = oven.sizes[larger] - size - i64::from(oven.pruning.overdoes(SWAP_ONE));
        }
        partial.room -= size;
        partial.priced -= self.prices.jobs[kind];
        partial.guide -= guide.jobs[kind];
        self.left[kind] -= 1;
        self.batch.push(kind as u16);
        let passed_before = self.passed.len();
        let is_full = partial.room < oven.sizes[0];
        if let Some(partial) = if is_full { Some(partial) } else { self.add_followers(kind, partial, layer) }
        {
            self.finish(partial, layer);
        }
        self.passed.drain(passed_before..).for_each(|rank| self.is_passed[rank] = false);
        self.batch.pop();
        self.left[kind] += 1;
    }

    /// Tries each next follower. Returns the batch without one, unless that is ruled out on the way.
    fn add_followers(&mut self, first: usize, mut partial: Partial, layer: &mut Layer) -> Option<Partial> {
        let Tables { oven, guide, .. } = self.tables;
        for kind in first..oven.kinds.len() {
            let (rank, size) = (oven.rank_of[kind], oven.kinds[kind].size);
            if self.left[kind] == 0 {
                continue;
            }
            self.steps_left = self.steps_left.saturating_sub(1);
            if size > partial.room || self.is_passed[rank] && oven.pruning.applies(SWAP_ONE) {
                continue;
            }
            self.steps_left = self.steps_left.saturating_sub(FOLLOWER_STEPS);
            self.finish_levels(&mut partial, oven.level_of[kind], 0);
            let most = |prices: &Prices| prices.knapsack.most_from(kind, partial.room);
            self.assess(&partial, (most(self.prices), most(guide)), layer)?;
            self.take(kind, partial, layer);
            // From here on the job is passed over. It could join a batch that leaves room for it, and could replace
            // later followers that take no more room than it does.
            for (rule, limit) in [(MAXIMAL_BATCH, size), (SWAP_ALL, partial.room - size)] {
                if oven.pruning.applies(rule) {
                    partial.room_limit =
                        partial.room_limit.min(limit - i64::from(oven.pruning.overdoes(rule)));
                }
            }
            if partial.room_limit <= 0 {
                return None;
            }
            self.is_passed[rank] = true;
            self.passed.push(rank);
        }
        Some(partial)
    }

    fn finish(&mut self, mut partial: Partial, layer: &mut Layer) {
        if partial.room >= partial.room_limit || self.assess(&partial, (0.0, 0.0), layer).is_none() {
            return;
        }
        let room = partial.room;
        self.finish_levels(&mut partial, usize::MAX, room);
        if let Some((bound, rank)) = self.assess(&partial, (0.0, 0.0), layer) {
            let hash_keys = self.batch.iter().map(|&kind| self.tables.hash_keys[usize::from(kind)]);
            let hash = hash_keys.fold(self.path.hash, u128::wrapping_add);
            let path = Path { hash, wasted: self.path.wasted.saturating_add(room), ..self.path };
            layer.insert(Child { rank, bound, path, parent: self.parent }, &self.batch);
            self.steps_left = self.steps_left.saturating_sub(BATCH_STEPS);
        }
    }
}
