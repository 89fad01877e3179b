//! A bound from the room that must go to waste.
//!
//! The N_t batches of at least a level's time hold that level's jobs and the longer ones, some shorter jobs, and
//! waste. An LP fills any gap with a fraction of a shorter job. In truth a small gap is either wasted, and then
//! missed at every later level, or widened by one more batch. A table over levels and waste weighs the two.

use super::limits::Limits;
use super::oven::Oven;
use super::rules::WASTE;

/// The value where the limits cannot be kept. It exceeds every makespan, and leaves room to add one.
const IMPOSSIBLE: i64 = i64::MAX / 2;
/// Waste is followed up to this many batches' worth.
const MOST_BATCHES_WASTED: i64 = 4;
const MOST_COLUMNS: usize = 1_024;
const MOST_CELLS: usize = 1_500_000;

pub(super) struct Waste {
    /// Waste is rounded down to a multiple of this.
    step: i64,
    /// The last of them stands for all greater waste too.
    columns: usize,
    /// By waste and level t, the least Σ drop · N over the levels from t on. Each column ends with a 0.
    table: Vec<i64>,
    volumes: Vec<LevelVolume>,
}

/// What the table needs to know of a level.
#[derive(Clone, Copy)]
struct LevelVolume {
    /// The volume of the jobs of at least its time, as full batches and a remainder.
    full: i64,
    remainder: i64,
    /// The range of sizes among shorter jobs.
    smallest: i64,
    largest: i64,
}

impl Waste {
    pub(super) fn new(oven: &Oven, limits: &Limits) -> Self {
        let height = oven.levels.len() + 1;
        let range = MOST_BATCHES_WASTED * oven.capacity;
        let step = range / (MOST_CELLS / height).clamp(1, MOST_COLUMNS) as i64 + 1;
        // A job as small as a step fills any gap that the table can see.
        let columns = if oven.sizes[0] <= step || !oven.pruning.applies(WASTE) {
            1
        } else {
            (range / step) as usize + 1
        };
        let mut waste = Self { step, columns, table: vec![0; columns * height], volumes: volumes(oven) };
        for column in (0..columns).rev() {
            for level in (0..height - 1).rev() {
                let here = column * height + level;
                let wasting_more = waste.table.get(here + height).copied().unwrap_or(IMPOSSIBLE);
                let batches = waste.batches(oven, limits, level, column);
                let staying =
                    batches.map(|batches| batches * oven.levels[level].drop + waste.table[here + 1]);
                waste.table[here] = staying.unwrap_or(IMPOSSIBLE).min(wasting_more);
            }
        }
        waste
    }

    /// The fewest batches at a level that can have a column's waste, no more and no less.
    fn batches(&self, oven: &Oven, limits: &Limits, level: usize, column: usize) -> Option<i64> {
        let LevelVolume { full, remainder, smallest, largest } = self.volumes[level];
        let rest = remainder + column as i64 * self.step;
        let mut batches = full + (rest + oven.capacity - 1) / oven.capacity;
        let gap = (batches - full) * oven.capacity - rest;
        let smallest = smallest + i64::from(oven.pruning.overdoes(WASTE));
        // At most gap ÷ smallest jobs fit the gap, and none of them is above the largest size.
        let unfilled = gap - (gap / smallest).saturating_mul(largest).min(gap);
        batches += i64::from(unfilled >= self.step && column + 1 < self.columns);
        Some(batches.max(limits.least[level])).filter(|&batches| batches <= limits.most[level])
    }

    /// No schedule within the limits is shorter.
    pub(super) fn bound(&self) -> i64 {
        self.table[0]
    }

    /// By level t, the least Σ drop · N from t on, once so much room has been wasted.
    pub(super) fn after(&self, wasted: i64) -> &[i64] {
        let height = self.volumes.len() + 1;
        &self.table[((wasted / self.step) as usize).min(self.columns - 1) * height..][..height]
    }

    /// Totals by level that attain the bound, if it is finite.
    pub(super) fn totals(&self, oven: &Oven, limits: &Limits) -> Option<Vec<i64>> {
        let (height, mut column) = (self.volumes.len() + 1, 0);
        let total = |level: usize| {
            let best = self.table[column * height + level];
            let attains = |column: usize| {
                let batches = self.batches(oven, limits, level, column)?;
                let value = batches * oven.levels[level].drop + self.table[column * height + level + 1];
                (value == best).then_some((column, batches))
            };
            let batches;
            (column, batches) = (column..self.columns).find_map(attains)?;
            Some(batches)
        };
        (0..height - 1).map(total).collect()
    }

    pub(super) fn work(&self) -> u64 {
        10 * self.table.len() as u64
    }
}

fn volumes(oven: &Oven) -> Vec<LevelVolume> {
    let capacity = i128::from(oven.capacity);
    let volume = |kind: usize| i128::from(oven.kinds[kind].size) * i128::from(oven.kinds[kind].count);
    let mut total = oven.volume();
    let (mut volumes, mut smallest, mut largest) = (Vec::new(), oven.capacity, 0);
    for level in oven.levels.iter().rev() {
        volumes.push(LevelVolume {
            full: (total / capacity) as i64,
            remainder: (total % capacity) as i64,
            smallest,
            largest,
        });
        total -= level.kinds.clone().map(volume).sum::<i128>();
        smallest = smallest.min(oven.kinds[level.kinds.end - 1].size);
        largest = largest.max(oven.kinds[level.kinds.start].size);
    }
    volumes.reverse();
    volumes
}
