//! The batches whose jobs' prices most exceed their weighted times, by a depth-first search in whole numbers.

use ovenbird_solver::Stop;

use super::rules::BATCH_GAIN;
use super::shop::Shop;
use crate::run::Run;

/// The stop is looked at after this much work.
const WORK_BETWEEN_CHECKS: u64 = 1 << 17;

/// A job that may join the batch, and how much it would add to the weighted time.
#[derive(Clone, Copy)]
struct Candidate {
    added: i64,
    job: usize,
}

/// A batch's gain is its jobs' prices, less its time at each stage times that stage's weight.
pub(super) struct Priced {
    /// No batch gains more. It is at least the least gain asked for.
    pub(super) most_gain: i64,
    /// Whether the search was not cut short.
    pub(super) is_exact: bool,
    /// Some that gain more than was asked for, each with its gain.
    pub(super) batches: Vec<(i64, Vec<usize>)>,
    pub(super) work: u64,
}

struct Search<'a> {
    shop: &'a Shop,
    prices: &'a [i64],
    /// The weighted times by job, at the stages that have a weight.
    times: Vec<i64>,
    stages: usize,
    batch: Vec<usize>,
    /// The best batch with the same first job, or no jobs and the gain to beat.
    best: (i64, Vec<usize>),
    /// The work at which the search with this first job is cut short.
    until: u64,
    stop: &'a Stop,
    next_check: u64,
    priced: Priced,
}

/// Seeks the best batch with each job as its longest, with about `effort` work for each. It must be at least half way
/// from `least_gain` to the best gain so far. Returns `None` if the stop is due.
pub(super) fn price(
    run: &Run<'_>,
    shop: &Shop,
    prices: &[i64],
    weights: &[i64],
    least_gain: i64,
    effort: u64,
) -> Option<Priced> {
    let weighted =
        |job| shop.times(job).iter().zip(weights).filter(|(_, w)| **w > 0).map(|(time, w)| time * w);
    let mut search = Search {
        shop,
        prices,
        times: (0..shop.jobs).flat_map(weighted).collect(),
        stages: weights.iter().filter(|&&weight| weight > 0).count(),
        batch: Vec::new(),
        best: (least_gain, Vec::new()),
        until: 0,
        stop: &run.stop,
        next_check: WORK_BETWEEN_CHECKS,
        priced: Priced { most_gain: least_gain, is_exact: true, batches: Vec::new(), work: 0 },
    };
    let none = vec![0; search.stages];
    let all = search.candidates(0..shop.jobs, &none, shop.capacity);
    let mut best_gain = least_gain;
    for (index, first) in all.iter().enumerate() {
        if run.stop.is_due() {
            return None;
        }
        search.best = (least_gain + (best_gain - least_gain) / 2, Vec::new());
        search.until = search.priced.work.saturating_add(effort);
        search.add(*first, &all[..if shop.most_in_batch > 1 { index } else { 0 }], &none, shop.capacity, 0);
        if !search.best.1.is_empty() {
            best_gain = best_gain.max(search.best.0);
            search.priced.batches.push(std::mem::take(&mut search.best));
        }
    }
    Some(Priced { most_gain: search.priced.most_gain.max(best_gain), ..search.priced })
}

impl Search<'_> {
    fn times(&self, job: usize) -> &[i64] {
        &self.times[job * self.stages..][..self.stages]
    }

    /// Those of the jobs that fit, by rising added time. Past the first, a job is of use only if it has a price.
    fn candidates(
        &mut self,
        jobs: impl ExactSizeIterator<Item = usize>,
        longest: &[i64],
        room: i64,
    ) -> Vec<Candidate> {
        self.priced.work += (jobs.len() * (self.stages + 8) + 40) as u64;
        let fits =
            |&job: &usize| self.shop.sizes[job] <= room && (self.batch.is_empty() || self.prices[job] > 0);
        let added = |job| self.times(job).iter().zip(longest).map(|(own, time)| (own - time).max(0)).sum();
        let mut candidates: Vec<_> =
            jobs.filter(fits).map(|job| Candidate { added: added(job), job }).collect();
        if self.batch.len() + 1 < self.shop.most_in_batch {
            self.priced.work += 16 * candidates.len() as u64;
            candidates.sort_unstable_by_key(|candidate| (candidate.added, self.prices[candidate.job]));
        }
        candidates
    }

    /// Adds a job to a batch with this gain, and then each set of `others`, by the one that adds the most time.
    fn add(&mut self, new: Candidate, others: &[Candidate], longest: &[i64], room: i64, gain: i64) {
        let shop = self.shop;
        let (gain, room) = (gain + self.prices[new.job] - new.added, room - shop.sizes[new.job]);
        if self.priced.work >= self.next_check {
            self.next_check = self.priced.work + WORK_BETWEEN_CHECKS;
            self.until = if self.stop.is_due() { 0 } else { self.until };
        }
        self.batch.push(new.job);
        if gain > self.best.0 {
            self.best = (gain, self.batch.clone());
        }
        if self.batch.len() < shop.most_in_batch && !others.is_empty() {
            let longest: Vec<i64> = longest.iter().zip(self.times(new.job)).map(|(a, b)| *a.max(b)).collect();
            let others = self.candidates(others.iter().map(|other| other.job), &longest, room);
            for (index, most) in self.most_gains(&others, room, gain).into_iter().rev() {
                if most <= self.best.0 {
                    continue;
                }
                if self.priced.work > self.until {
                    (self.priced.most_gain, self.priced.is_exact) = (self.priced.most_gain.max(most), false);
                } else {
                    self.add(others[index], &others[..index], &longest, room, gain);
                }
            }
        }
        self.batch.pop();
    }

    /// The candidates worth trying, each with a bound on the gain if it joins and only earlier ones follow. The highest
    /// bound comes last.
    fn most_gains(&mut self, candidates: &[Candidate], room: i64, gain: i64) -> Vec<(usize, i64)> {
        let (shop, mut gains) = (self.shop, Vec::new());
        let places = shop.most_in_batch - self.batch.len() - 1;
        // Among the earlier candidates: the highest prices, their sum, and the highest price for a size.
        let (mut highest, mut sum, mut densest) = (Vec::<i64>::new(), 0, (0_i128, 1_i128));
        for (index, &Candidate { added, job }) in candidates.iter().enumerate() {
            let (price, size) = (self.prices[job], shop.sizes[job]);
            let mut onward = sum;
            let by_size = densest.0 * i128::from(room - size);
            if by_size < i128::from(sum) * densest.1 {
                onward = (by_size / densest.1) as i64;
            }
            if !shop.pruning.applies(BATCH_GAIN) {
                onward = candidates[..index].iter().map(|other| self.prices[other.job]).sum();
            }
            let most = gain + price - added + if shop.pruning.overdoes(BATCH_GAIN) { 0 } else { onward };
            gains.extend((most > self.best.0).then_some((index, most)));
            if places > 0 {
                if highest.len() < places || price > highest[places - 1] {
                    highest.insert(highest.partition_point(|&other| other >= price), price);
                    sum += price - highest.drain(highest.len().min(places)..).sum::<i64>();
                }
                if i128::from(price) * densest.1 > densest.0 * i128::from(size) {
                    densest = (price.into(), size.into());
                }
            }
        }
        self.priced.work += 4 * candidates.len() as u64;
        gains.sort_unstable_by_key(|&(_, most)| most);
        gains
    }
}
