//! Setups and changeovers in whole steps.

use rustc_hash::FxHashMap;

use crate::features::Features;
use crate::number::Grid;
use crate::{Instance, Quantity, SetupRule};

/// Up to this many entries, the setups are kept in a full table.
const MOST_TABLED: usize = 2_000_000;
/// Up to this many families, the cubic search for detours is quick.
const MOST_FOR_DETOURS: usize = 150;

/// What comes before a batch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Setup {
    pub(crate) time: i64,
    /// In steps of the changeovers' costs, and without the objective's factor.
    pub(crate) cost: i64,
}

/// The table's entry for a forbidden changeover.
const FORBIDDEN: Setup = Setup { time: -1, cost: 0 };

/// A machine's state is one of the jobs' families, a family that only `initial` names, or last [`idle`](Self::idle).
pub(crate) struct Setups<'a> {
    instance: &'a Instance,
    clock: Grid,
    money: Grid,
    families: usize,
    /// By the plant's machine: the first machine of the instance that has the same changeovers.
    class_of: Vec<usize>,
    /// By the plant's machine: where its rows begin in the table, which goes by state and then family.
    offsets: Vec<usize>,
    table: Vec<Setup>,
    /// By family, the shortest and the longest setup over all machines and all states that need one.
    least: Vec<i64>,
    most: Vec<i64>,
    exist: bool,
}

impl<'a> Setups<'a> {
    pub(super) fn new(instance: &'a Instance, clock: Grid, money: Grid) -> Self {
        let (families, machines) = (instance.family_count(), instance.machines().len());
        let mut least: Vec<i64> = (0..families).map(|to| clock.steps(instance.setup(None, to))).collect();
        let mut most = least.clone();
        let mut entries = vec![Vec::new(); machines];
        for (&(machine, from, to), &setup) in instance.changeover_table() {
            machine.into_iter().for_each(|machine| entries[machine].push((from, to, setup)));
            if !setup.forbidden {
                least[to] = least[to].min(clock.steps(setup.time));
                most[to] = most[to].max(clock.steps(setup.time));
            }
        }
        entries.iter_mut().for_each(|own| own.sort_unstable_by_key(|&(from, to, _)| (from, to)));
        let (mut firsts, mut classes) = (FxHashMap::default(), Vec::new());
        let mut class_numbers = Vec::new();
        for (machine, own) in entries.iter().enumerate() {
            let class = *firsts.entry(own).or_insert(classes.len());
            classes.extend((class == classes.len()).then_some(machine));
            class_numbers.push(class);
        }
        let class_numbers = class_numbers.repeat(instance.stages());
        let states = instance.family_count_with_initial() + 1;
        let is_felt = |setup: &crate::Setup| *setup != crate::Setup::default();
        let mut setups = Self {
            instance,
            clock,
            money,
            families,
            class_of: class_numbers.iter().map(|&class| classes[class]).collect(),
            offsets: class_numbers.iter().map(|class| class * states * families).collect(),
            table: Vec::new(),
            exist: most.iter().any(|&time| time > 0) || instance.changeover_table().values().any(is_felt),
            least,
            most,
        };
        if classes.len() * states * families <= MOST_TABLED {
            let rows = classes.iter().flat_map(|&machine| (0..states).map(move |from| (machine, from)));
            let cells = rows.flat_map(|(machine, from)| (0..families).map(move |to| (machine, from, to)));
            setups.table = cells.map(|(machine, from, to)| setups.look_up(machine, from, to)).collect();
        }
        setups
    }

    /// The number of the jobs' families.
    pub(crate) fn families(&self) -> usize {
        self.families
    }

    /// The state of a machine that is set up for nothing. It is the last.
    pub(crate) fn idle(&self) -> usize {
        self.instance.family_count_with_initial()
    }

    /// Whether any setup takes time, costs anything or is forbidden.
    pub(crate) fn exist(&self) -> bool {
        self.exist
    }

    /// Machines with the same number have the same setups.
    pub(crate) fn class_of(&self, machine: usize) -> usize {
        self.class_of[machine]
    }

    /// Whether a changeover's time differs from the setup that it replaces.
    pub(crate) fn depend_on_order(&self) -> bool {
        self.instance.features().contains(Features::CHANGEOVERS)
    }

    /// The setup from a state to a family, unless it is forbidden.
    #[inline]
    pub(crate) fn between(&self, machine: usize, from: usize, to: usize) -> Option<Setup> {
        if !self.exist {
            return Some(Setup::default());
        }
        let setup = match self.table.get(self.offsets[machine] + from * self.families + to) {
            Some(&setup) => setup,
            None => self.look_up(machine, from, to),
        };
        (setup.time >= 0).then_some(setup)
    }

    /// The time of that setup where all machines have the same setups, and none is forbidden.
    #[inline]
    pub(crate) fn time(&self, from: usize, to: usize) -> i64 {
        self.between(0, from, to).map_or(0, |setup| setup.time)
    }

    #[cold]
    fn look_up(&self, machine: usize, from: usize, to: usize) -> Setup {
        let setup = self.instance.setup_on(self.class_of[machine], (from != self.idle()).then_some(from), to);
        if setup.forbidden {
            FORBIDDEN
        } else {
            Setup { time: self.clock.steps(setup.time), cost: self.money.steps(setup.cost) }
        }
    }

    /// A changeover's cost in steps.
    pub(crate) fn steps_of(&self, cost: Quantity) -> i64 {
        self.money.steps(cost)
    }

    /// The shortest setup for a family, on any machine and from any state that needs one.
    pub(crate) fn least(&self, to: usize) -> i64 {
        self.least[to]
    }

    /// Whether a machine that is set up for a family needs no setup for more of it.
    pub(crate) fn carry_over(&self) -> bool {
        self.instance.setup_rule() == SetupRule::Change
    }

    /// For each family, the longest setup for it.
    pub(crate) fn most(&self) -> &[i64] {
        &self.most
    }

    /// By the state before and the family after, the least time between them if batches of others may come between.
    /// `shortest` holds the least length of a batch of each family. There is none for very many families, or where
    /// machines differ in their setups or forbid some.
    pub(crate) fn with_detours(&self, shortest: &[i64]) -> Option<Vec<Vec<i64>>> {
        let differ = self.instance.features().intersects(Features::MACHINE_CHANGEOVERS | Features::BANS);
        if self.families > MOST_FOR_DETOURS || differ {
            return None;
        }
        let mut times = self.direct_times();
        for (via, &length) in shortest.iter().enumerate() {
            let onward = times[via].clone();
            for row in &mut times {
                let arrival = row[via].saturating_add(length);
                row.iter_mut()
                    .zip(&onward)
                    .for_each(|(time, &onward)| *time = (*time).min(arrival.saturating_add(onward)));
            }
        }
        Some(times)
    }

    fn direct_times(&self) -> Vec<Vec<i64>> {
        (0..=self.idle()).map(|from| (0..self.families).map(|to| self.time(from, to)).collect()).collect()
    }

    /// Whether taking a batch out of a sequence might lengthen the time until the next one can start.
    pub(crate) fn may_reward_detours(&self, shortest: &[i64]) -> bool {
        self.depend_on_order() && self.with_detours(shortest).is_none_or(|times| times != self.direct_times())
    }
}
