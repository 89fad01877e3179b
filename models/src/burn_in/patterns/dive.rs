//! Diving: fixes batches from the longest down, so that what cannot be mended costs the least time.
//!
//! The dive aims at whole totals. They cap the LP's own totals, which are free to fall below them, so the LP
//! keeps as much slack as it can for the batches that are still to be rounded.

use rand::Rng;

use super::master::{Goal, Master};
use super::{WHOLE, is_whole};
use crate::Error;
use crate::burn_in::first_fit::first_fit;
use crate::burn_in::packing::{Contents, Load, Tray, fill};
use crate::burn_in::standing::Standing;
use crate::run::Random;

/// So many fractional patterns are tried before a step counts as a dead end.
const MOST_TRIES: usize = 3;
/// After so many dead ends at one level a cap is raised. Before, each undoes some more steps than the last.
const MOST_SETBACKS: usize = 3;
const STEPS_BACK: usize = 4;
/// No patterns are priced while the objective rises by less than this share of the longest time.
const UNPRICED_RISE: f64 = 0.02;
/// The work of copying the LP, for each kind.
const COPYING_WORK: u64 = 2_000;

/// The batches of a solved LP, if it uses whole patterns only.
pub(super) fn whole_solution(master: &Master<'_>) -> Option<Vec<Load>> {
    let kinds = &master.oven.kinds;
    let tray = |(pattern, value): (&Contents, f64)| {
        let places = pattern.iter().map(|&(kind, copies)| (kinds[kind].size, copies)).collect();
        is_whole(value).then(|| Tray { time: kinds[pattern[0].0].time, places, repeat: value.round() as i64 })
    };
    Some(fill(master.oven, master.used_patterns().map(tray).collect::<Option<_>>()?))
}

/// Dives from a solved LP towards its totals, rounded up. Offers what it finds, and returns the work done.
pub(super) fn dive(master: &Master<'_>, standing: &mut Standing, random: &mut Random) -> Result<u64, Error> {
    let mut dive = Dive { master: master.clone(), fixed: Vec::new(), cutoff: standing.value, random };
    for (level, total) in master.totals().iter().enumerate() {
        dive.master.set_limit(level, 0, (total - WHOLE).ceil() as i64);
    }
    let result = dive.run();
    let Dive { master: rest, fixed, .. } = dive;
    let mut loads = first_fit(rest.oven, rest.counts.clone());
    loads.extend(fixed.into_iter().map(|(_, load)| load));
    standing.offer(rest.oven, loads);
    result.map(|()| rest.work() - master.work() + COPYING_WORK * master.counts.len() as u64)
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
        self.master.solve(Goal::default())?;
        // The furthest level reached, and the number of dead ends since then.
        let (mut furthest, mut setbacks) = (0, 0);
        while self.target() < self.cutoff {
            let (before, depth) = (self.master.objective(), self.fixed.len());
            let Some((level, batches)) = self.fix_whole_batches(setbacks > 0) else { break };
            if level > furthest {
                (furthest, setbacks) = (level, 0);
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
            setbacks += 1;
            if setbacks <= MOST_SETBACKS {
                (0..STEPS_BACK * setbacks).for_each(|_| self.undo());
            } else if !has_moved {
                let Some(kinds) = batches.into_iter().next() else { break };
                self.fix(level, Load { kinds, repeat: 1 });
            }
            self.make_room(before)?;
        }
        Ok(())
    }

    /// The makespan that the caps stand for.
    fn target(&self) -> i64 {
        self.master.oven.makespan_of_counts(&self.master.limits.most)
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
        let longest = self.master.oven.levels[0].time as f64;
        let cutoff = self.target() + 1;
        self.master.bar_impossible_patterns();
        self.master.solve(Goal { cutoff, enough: before + UNPRICED_RISE * longest, ..Goal::default() })?;
        let overflows = self.master.overflows().iter().enumerate().filter(|&(_, &overflow)| overflow > WHOLE);
        Ok(overflows.max_by(|a, b| a.1.total_cmp(b.1)).map(|(level, _)| level))
    }

    /// Raises caps until the LP keeps to them, or they promise nothing better.
    fn make_room(&mut self, before: f64) -> Result<(), Error> {
        while self.target() < self.cutoff
            && let Some(level) = self.resolve(before)?
        {
            self.master.set_limit(level, 0, self.master.limits.most[level] + 1);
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
        let (oven, noise) = (self.master.oven, if is_retry { 1.0 } else { 0.05 });
        let mut used: Vec<_> = self
            .master
            .used_patterns()
            .map(|(kinds, value)| (oven.level_of[kinds[0].0], kinds.clone(), value))
            .collect();
        used.sort_by_key(|&(level, ..)| level);
        for used in used.chunk_by_mut(|a, b| a.0 == b.0) {
            let reserve = f64::from(is_retry && !used.iter().all(|&(.., value)| is_whole(value)));
            for (level, kinds, value) in used.iter_mut() {
                let repeat = ((*value - reserve + WHOLE) as i64).min(self.master.possible_repeats(kinds));
                if repeat > 0 {
                    *value -= repeat as f64;
                    self.fix(*level, Load { kinds: kinds.clone(), repeat });
                }
            }
            if used.iter().any(|&(.., value)| value > WHOLE) {
                let possible = used
                    .iter()
                    .filter(|(_, kinds, value)| *value > WHOLE && self.master.possible_repeats(kinds) > 0);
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
