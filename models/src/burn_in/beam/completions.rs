//! The batches that a state's longest job can lead, less those that are dominated or too dear.
//!
//! Followers are chosen in the oven's order. A batch is dominated if a job that it passed over could join it, or
//! could take the place of one later follower or of all of them: the swap lengthens no batch.

use super::gauge::Reading;
use super::layer::{Account, Child, Layer};
use super::{Beam, State};
use crate::burn_in::patterns::{Limits, Prices};
use crate::burn_in::waste::Waste;

/// A follower is compared with the jobs passed over among so many next larger sizes.
const NEAR_RANKS: usize = 256;
/// Weighing a follower, and storing a batch, each cost so many steps. Looking at a kind or a level costs one.
const FOLLOWER_STEPS: u64 = 3;
const BATCH_STEPS: u64 = 20;

pub(super) struct Completions<'a> {
    pub(super) steps_left: u64,
    beam: &'a Beam<'a>,
    prices: &'a Prices,
    limits: &'a Limits,
    waste: &'a Waste,
    surcharges: Vec<f64>,
    rounding: f64,
    /// By level, for the state at hand.
    tolls: Vec<Toll>,
    left: Vec<u16>,
    batch: Vec<u16>,
    /// By rank, whether a job has been passed over, and the ranks in that order.
    is_passed: Vec<bool>,
    passed: Vec<usize>,
    /// The state at hand, with the new batch's time spent already.
    parent: usize,
    account: Account,
    cutoff: i64,
}

/// A batch whose jobs of at least a level's time measure less than `due` makes that level need one more batch.
#[derive(Clone, Copy, Default)]
struct Toll {
    due: Reading,
    time: i64,
    surcharge: f64,
    /// Σ drop · N over the later levels, as far as the state itself needs them.
    later: i64,
}

/// A batch in the making, and bounds on the makespan that count no followers but those taken.
#[derive(Clone, Copy)]
struct Partial {
    room: i64,
    /// The batch is dominated unless it leaves less room than this.
    room_limit: i64,
    /// The levels before this one have taken their toll.
    level: usize,
    counted: i64,
    /// As `counted` down to some level, and by the table of waste from there on.
    wasted: i64,
    priced: f64,
    smooth: f64,
}

impl<'a> Completions<'a> {
    pub(super) fn new(beam: &'a Beam<'a>, prices: &'a Prices, limits: &'a Limits, waste: &'a Waste) -> Self {
        let (oven, levels) = (beam.oven, beam.gauge.levels());
        Self {
            steps_left: 0,
            beam,
            prices,
            limits,
            waste,
            surcharges: (0..levels).map(|level| prices.surcharge(oven, level)).collect(),
            rounding: prices.rounding(oven),
            tolls: vec![Toll::default(); levels],
            left: Vec::new(),
            batch: Vec::new(),
            is_passed: vec![false; oven.sizes.len()],
            passed: Vec::new(),
            parent: 0,
            account: Account::default(),
            cutoff: 0,
        }
    }

    /// Gives the layer the children of a state that may lead to a makespan below the cutoff.
    pub(super) fn expand(&mut self, state: &State<'_>, parent: usize, cutoff: i64, layer: &mut Layer) {
        let oven = self.beam.oven;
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
            counted: state.account.spent,
            priced: state.account.spent as f64 + worth(self.prices) + self.prices.batches[level]
                - self.rounding,
            smooth: (state.account.spent + time) as f64 + worth(&self.beam.smooth),
        };
        if self.set_tolls(state, &mut empty) {
            self.left.clear();
            self.left.extend_from_slice(state.left);
            self.account = Account { spent: state.account.spent + time, ..state.account };
            (self.parent, self.cutoff) = (parent, cutoff);
            self.take(leader, empty, layer);
        }
    }

    /// Adds the batches that each level still needs to the bounds. Returns whether they keep to the limits.
    fn set_tolls(&mut self, state: &State<'_>, empty: &mut Partial) -> bool {
        let Beam { oven, gauge, .. } = self.beam;
        let mut later = 0;
        for level in (empty.level..self.tolls.len()).rev() {
            let (reading, most) = (state.readings[level], self.limits.most[level] - state.batches);
            let needed = gauge.batches(reading).max(self.limits.least[level] - state.batches).max(1);
            if needed > most {
                return false;
            }
            let (time, surcharge) = (oven.levels[level].drop, self.surcharges[level]);
            empty.counted += time * needed;
            empty.priced += surcharge * if surcharge > 0.0 { needed } else { most } as f64;
            let due = reading.map(|measure| measure - ((needed as i32 - 1) << gauge.precision));
            let surcharge = if needed == most { f64::INFINITY } else { surcharge.max(0.0) };
            self.tolls[level] = Toll { due, time, surcharge, later };
            later += time * (needed + state.batches);
        }
        true
    }

    /// Lets the levels before `end` take their toll, with so much more room wasted.
    fn pay_tolls(&mut self, partial: &mut Partial, end: usize, room: i64) {
        let Beam { oven, gauge, .. } = self.beam;
        let ahead = self.waste.after(self.account.wasted.saturating_add(room));
        while partial.level < end.min(self.tolls.len()) && partial.counted.max(partial.wasted) < self.cutoff {
            let toll = self.tolls[partial.level];
            let mut due = toll.due;
            for &kind in &self.batch {
                let share = gauge.shares(oven.rank_of[usize::from(kind)])[partial.level];
                due = [due[0] - share[0], due[1] - share[1]];
            }
            let is_short = due[0].max(due[1]) > 0;
            partial.counted += if is_short { toll.time } else { 0 };
            partial.priced += if is_short { toll.surcharge } else { 0.0 };
            partial.level += 1;
            partial.wasted = partial.wasted.max(partial.counted - toll.later + ahead[partial.level]);
            self.steps_left = self.steps_left.saturating_sub(1);
        }
    }

    /// The bound and rank of a batch whose further followers are worth at most so much, unless it is to be dropped.
    fn assess(
        &self,
        partial: &Partial,
        (priced, smooth): (f64, f64),
        layer: &mut Layer,
    ) -> Option<(i64, f64)> {
        let priced = partial.priced - priced;
        let floor = priced as i64;
        let counted = partial.counted.max(partial.wasted);
        let bound = counted.max(floor.saturating_add(i64::from(priced > floor as f64)));
        if bound >= self.cutoff {
            return None;
        }
        let rank = priced.max(counted as f64) + partial.smooth - smooth;
        if rank >= layer.worst_rank || self.steps_left == 0 {
            layer.least_dropped = layer.least_dropped.min(bound);
            return None;
        }
        Some((bound, rank))
    }

    /// Adds one job to the batch, and goes through the ways to complete that.
    fn take(&mut self, kind: usize, mut partial: Partial, layer: &mut Layer) {
        let Beam { oven, smooth, .. } = self.beam;
        let (rank, size) = (oven.rank_of[kind], oven.kinds[kind].size);
        let larger = (rank + 1..oven.sizes.len()).take(NEAR_RANKS);
        let mut near = larger.take_while(|&larger| oven.sizes[larger] - size < partial.room_limit);
        if !self.passed.is_empty()
            && let Some(larger) = near.find(|&larger| self.is_passed[larger])
        {
            partial.room_limit = oven.sizes[larger] - size;
        }
        partial.room -= size;
        partial.priced -= self.prices.jobs[kind];
        partial.smooth -= smooth.jobs[kind];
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
        let Beam { oven, smooth, .. } = self.beam;
        for kind in first..oven.kinds.len() {
            let (rank, size) = (oven.rank_of[kind], oven.kinds[kind].size);
            if self.left[kind] == 0 {
                continue;
            }
            self.steps_left = self.steps_left.saturating_sub(1);
            if size > partial.room || self.is_passed[rank] {
                continue;
            }
            self.steps_left = self.steps_left.saturating_sub(FOLLOWER_STEPS);
            self.pay_tolls(&mut partial, oven.level_of[kind], 0);
            let most = |prices: &Prices| prices.knapsack.most_from(kind, partial.room);
            self.assess(&partial, (most(self.prices), most(smooth)), layer)?;
            self.take(kind, partial, layer);
            partial.room_limit = partial.room_limit.min(size).min(partial.room - size);
            if partial.room_limit == 0 {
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
        self.pay_tolls(&mut partial, usize::MAX, room);
        if let Some((bound, rank)) = self.assess(&partial, (0.0, 0.0), layer) {
            let marks = self.batch.iter().map(|&kind| self.beam.marks[usize::from(kind)]);
            let mark = marks.fold(self.account.mark, u128::wrapping_add);
            let account = Account { mark, wasted: self.account.wasted.saturating_add(room), ..self.account };
            layer.insert(Child { rank, bound, account, parent: self.parent }, &self.batch);
            self.steps_left = self.steps_left.saturating_sub(BATCH_STEPS);
        }
    }
}
