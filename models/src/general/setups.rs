//! Setups and changeovers in whole steps of time.

use rustc_hash::FxHashMap;

use crate::Instance;
use crate::number::Grid;

/// Up to this many families, changeovers are kept in a full table.
const MOST_TABLED: usize = 1000;
/// Up to this many families, the cubic search for detours is quick.
const MOST_FOR_DETOURS: usize = 150;

/// The number of families stands for the state of a machine that has run nothing.
pub(super) struct Setups {
    own: Vec<i64>,
    changeovers: FxHashMap<(usize, usize), i64>,
    table: Vec<i64>,
    least: Vec<i64>,
    exist: bool,
}

impl Setups {
    pub(super) fn new(instance: &Instance, grid: Grid) -> Self {
        let families = instance.family_count();
        let own: Vec<i64> = (0..families).map(|to| grid.steps(instance.setup(None, to))).collect();
        let given = instance.changeover_times().iter().map(|(&pair, &time)| (pair, grid.steps(time)));
        let changeovers: FxHashMap<_, _> = given.filter(|&((_, to), time)| time != own[to]).collect();
        let mut least = own.clone();
        changeovers.iter().for_each(|(&(_, to), &time)| least[to] = least[to].min(time));
        let mut setups = Self { own, changeovers, table: Vec::new(), least, exist: instance.has_setups() };
        if families <= MOST_TABLED {
            let pairs = (0..=families).flat_map(|from| (0..families).map(move |to| (from, to)));
            setups.table = pairs.map(|(from, to)| setups.look_up(from, to)).collect();
        }
        setups
    }

    /// The family of a machine that has run nothing.
    pub(super) fn idle(&self) -> usize {
        self.own.len()
    }

    pub(super) fn exist(&self) -> bool {
        self.exist
    }

    pub(super) fn depend_on_order(&self) -> bool {
        !self.changeovers.is_empty()
    }

    #[inline]
    pub(super) fn between(&self, from: usize, to: usize) -> i64 {
        self.table.get(from * self.own.len() + to).copied().unwrap_or_else(|| self.look_up(from, to))
    }

    fn look_up(&self, from: usize, to: usize) -> i64 {
        if from == to { 0 } else { self.changeovers.get(&(from, to)).copied().unwrap_or(self.own[to]) }
    }

    /// The shortest setup for a family, whatever other came before.
    pub(super) fn least(&self, to: usize) -> i64 {
        self.least[to]
    }

    /// For each family, the longest setup for it.
    pub(super) fn most(&self) -> Vec<i64> {
        let mut most = self.own.clone();
        self.changeovers.iter().for_each(|(&(_, to), &time)| most[to] = most[to].max(time));
        most
    }

    /// By the families before and after, the least time between them if batches of others may come between.
    /// `shortest` holds the least length of a batch of each family. There is none for very many families.
    pub(super) fn with_detours(&self, shortest: &[i64]) -> Option<Vec<Vec<i64>>> {
        let families = self.own.len();
        if families > MOST_FOR_DETOURS {
            return None;
        }
        let mut times: Vec<Vec<i64>> = self.table.chunks(families).map(<[i64]>::to_vec).collect();
        for (via, length) in shortest.iter().enumerate() {
            let onward = times[via].clone();
            for row in &mut times {
                let arrival = row[via] + length;
                row.iter_mut().zip(&onward).for_each(|(time, onward)| *time = (*time).min(arrival + onward));
            }
        }
        Some(times)
    }

    /// Whether taking a batch out of a sequence might delay the next one.
    pub(super) fn may_reward_detours(&self, shortest: &[i64]) -> bool {
        self.depend_on_order() && self.with_detours(shortest).is_none_or(|times| times.concat() != self.table)
    }
}
