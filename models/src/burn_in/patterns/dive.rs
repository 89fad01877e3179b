//! Diving: fixes batches from the longest down, so that the jobs that are left over at the end are short ones.
//!
//! The dive aims at whole totals. They cap the LP's own totals, which are free to fall below them, so the LP
//! keeps as much slack as it can for the batches that are still to be rounded.

use ovenbird_solver::Simplex;
use rand::Rng;

use super::master::{Master, Termination, WHOLE, is_whole};
use crate::Error;
use crate::burn_in::first_fit::first_fit;
use crate::burn_in::incumbent::Incumbent;
use crate::burn_in::limits::Limits;
use crate::burn_in::oven::Oven;
use crate::burn_in::packing::{Contents, Load};
use crate::burn_in::slots::{Slots, fill};
use crate::run::Random;
use crate::search::column_generation::ColumnPool;

/// So many fractional patterns are tried before a step counts as a dead end.
const MOST_TRIES: usize = 3;
/// After so many dead ends at one level a cap is raised. Before, each undoes some more steps than the last.
const MOST_BACKTRACKS: usize = 3;
const STEPS_BACK: usize = 4;
/// No patterns are priced while the objective rises by less than this share of the longest time.
const UNPRICED_RISE: f64 = 0.02;
/// The work of copying the LP, for each kind.
const COPYING_WORK: u64 = 2_000;

/// The patterns that a solved LP uses, with their values.
fn used_patterns<'a>(
    pool: &'a ColumnPool<Contents>,
    lp: &'a Simplex,
) -> impl Iterator<Item = (&'a Contents, f64)> {
    pool.values(lp).filter(|&(_, value)| value > WHOLE)
}

/// The batches of a solved LP, if it uses whole patterns only.
pub(in crate::burn_in) fn whole_solution(
    oven: &Oven,
    pool: &ColumnPool<Contents>,
    lp: &Simplex,
) -> Option<Vec<Load>> {
    let slots = |(pattern, value): (&Contents, f64)| {
        let places = pattern.iter().map(|&(kind, copies)| (oven.kinds[kind].size, copies)).collect();
        let time = oven.kinds[pattern[0].0].time;
        is_whole(value).then(|| Slots { time, places, repeat: value.round() as i64 })
    };
    Some(fill(oven, used_patterns(pool, lp).map(slots).collect::<Option<_>>()?))
}

/// Dives from a solved LP towards its totals, rounded up. Offers what it finds, and returns the work done.
pub(in crate::burn_in) fn dive(
    mut master: Master<'_>,
    incumbent: &mut Incumbent,
    random: &mut Random,
) -> Result<u64, Error> {
    let (oven, work_before) = (master.pricing.oven, master.work());
    let caps: Vec<i64> = master.totals().iter().map(|total| (total - WHOLE).ceil() as i64).collect();
    master.set_limits(&Limits { least: vec![0; caps.len()], most: caps });
    let mut dive = Dive { master, fixed: Vec::new(), cutoff: incumbent.cutoff(), random };
    let result = dive.run();
    let Dive { master, fixed, .. } = dive;
    let mut loads = first_fit(oven, master.pricing.counts.clone());
    loads.extend(fixed.into_iter().map(|(_, load)| load));
    incumbent.offer(oven, loads);
    result.map(|()| master.work() - work_before + COPYING_WORK * oven.kinds.len() as u64)
}

struct Dive<'a, 'b> {
    master: Master<'a>,
    /// With the level at whose cost each was fixed.
    fixed: Vec<(usize, Load)>,
    cutoff: i64,
    random: &'b mut Random,
}

impl Dive<'_, '_> {
    fn run(&mut self) -> Result<(), Error> {
        self.master.solve(Termination::default())?;
        // The furthest level reached, and the number of dead ends since then.
        let (mut furthest, mut backtracks) = (0, 0);
        while self.target() < self.cutoff {
            let (before, depth) = (self.master.objective(), self.fixed.len());
            let Some((level, batches)) = self.fix_whole_batches(backtracks > 0) else { break };
            if level > furthest {
                (furthest, backtracks) = (level, 0);
            }
            let has_moved = self.fixed.len() > depth;
            let fits = if has_moved {
                self.resolve(before)?.is_none()
            } else {
                self.fix_one_of(level, &batches, before)?
            };
            if fits {
                continue;
            }
            backtracks += 1;
            if backtracks <= MOST_BACKTRACKS {
                (0..STEPS_BACK * backtracks).for_each(|_| self.undo());
            } else if !has_moved {
                let Some(kinds) = batches.into_iter().next() else { break };
                self.fix(level, Load { kinds, repeat: 1 });
            }
            self.raise_caps(before)?;
        }
        Ok(())
    }

    /// The makespan that the caps stand for.
    fn target(&self) -> i64 {
        self.master.pricing.oven.makespan_of_counts(&self.master.pricing.limits.most)
    }

    fn fix(&mut self, level: usize, load: Load) {
        self.master.fix(level, &load.kinds, load.repeat);
        self.fixed.push((level, load));
    }

    fn undo(&mut self) {
        if let Some((level, load)) = self.fixed.pop() {
            self.master.fix(level, &load.kinds, -load.repeat);
        }
    }

    /// Solves the LP, and returns the level that is furthest over its cap, if any is.
    fn resolve(&mut self, before: f64) -> Result<Option<usize>, Error> {
        let longest = self.master.pricing.oven.levels[0].time as f64;
        let cutoff = self.target() + 1;
        self.master.bar_impossible_patterns();
        self.master.solve(Termination {
            cutoff,
            enough: before + UNPRICED_RISE * longest,
            ..Termination::default()
        })?;
        let overflows = self.master.overflows().iter().enumerate().filter(|&(_, &overflow)| overflow > WHOLE);
        Ok(overflows.max_by(|a, b| a.1.total_cmp(b.1)).map(|(level, _)| level))
    }

    /// Raises caps until the LP keeps to them, or they promise nothing better.
    fn raise_caps(&mut self, before: f64) -> Result<(), Error> {
        while self.target() < self.cutoff
            && let Some(level) = self.resolve(before)?
        {
            self.master.set_limit(level, 0, self.master.pricing.limits.most[level] + 1);
        }
        Ok(())
    }

    /// Fixes the first of some batches with which the LP keeps to its caps, and returns whether there is one.
    fn fix_one_of(&mut self, level: usize, batches: &[Contents], before: f64) -> Result<bool, Error> {
        for kinds in batches.iter().take(MOST_TRIES) {
            self.fix(level, Load { kinds: kinds.clone(), repeat: 1 });
            if self.resolve(before)?.is_none() {
                return Ok(true);
            }
            self.undo();
        }
        Ok(false)
    }

    /// Fixes the whole parts of the patterns' values, down to the first level where that is not all. Returns that
    /// level and the batches that could be fixed next there, the most promising first. A retry holds one batch of
    /// each pattern back, and is more random, so that it takes another way.
    fn fix_whole_batches(&mut self, is_retry: bool) -> Option<(usize, Vec<Contents>)> {
        let (oven, noise) = (self.master.pricing.oven, if is_retry { 1.0 } else { 0.05 });
        let mut used: Vec<_> = used_patterns(&self.master.pool, &self.master.lp)
            .map(|(kinds, value)| (oven.level_of[kinds[0].0], kinds.clone(), value))
            .collect();
        used.sort_by_key(|&(level, ..)| level);
        for used in used.chunk_by_mut(|a, b| a.0 == b.0) {
            let reserve = f64::from(is_retry && !used.iter().all(|&(.., value)| is_whole(value)));
            for (level, kinds, value) in used.iter_mut() {
                let repeat =
                    ((*value - reserve + WHOLE) as i64).min(self.master.pricing.possible_repeats(kinds));
                if repeat > 0 {
                    *value -= repeat as f64;
                    self.fix(*level, Load { kinds: kinds.clone(), repeat });
                }
            }
            if used.iter().any(|&(.., value)| value > WHOLE) {
                let possible = used.iter().filter(|(_, kinds, value)| {
                    *value > WHOLE && self.master.pricing.possible_repeats(kinds) > 0
                });
                let mut batches: Vec<_> = possible
                    .map(|(_, kinds, value)| (value + noise * self.random.random::<f64>(), kinds.clone()))
                    .collect();
                batches.sort_by(|a, b| b.0.total_cmp(&a.0));
                return Some((used[0].0, batches.into_iter().map(|(_, kinds)| kinds).collect()));
            }
        }
        None
    }
}
