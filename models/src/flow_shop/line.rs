//! One sequence of batches for all stages, with the heads and tails that make an insertion cheap to judge.

use std::ops::Range;

use super::shop::{Cost, Sequence, Shop, advance, retreat};

/// About the most times that one move may visit. In a very long line it then looks only near the job's place.
const MOST_MOVE_WORK: usize = 4_000_000;

#[derive(Clone)]
pub(super) struct Line<'a> {
    shop: &'a Shop,
    batches: Sequence,
    /// By batch, then stage.
    times: Vec<i64>,
    /// Row b: when the batches before b leave each stage.
    heads: Vec<i64>,
    /// Row b: the time that the last b batches need from their start at each stage. For the makespan only.
    tails: Vec<i64>,
    /// The place of the latest change.
    focus: usize,
    /// The times visited so far.
    pub(super) work: u64,
}

impl<'a> Line<'a> {
    pub(super) fn new(shop: &'a Shop, sequence: &Sequence) -> Self {
        let times =
            sequence.iter().flat_map(|batch| (0..shop.stages).map(|stage| shop.batch_time(batch, stage)));
        let zeros = vec![0; shop.stages];
        let mut line = Self {
            shop,
            batches: sequence.clone(),
            times: times.collect(),
            heads: zeros.clone(),
            tails: zeros,
            focus: 0,
            work: 0,
        };
        line.refresh(0, sequence.len());
        line
    }

    /// Takes over another line's sequence, but not its count of work.
    pub(super) fn copy_from(&mut self, other: &Self) {
        self.batches.clone_from(&other.batches);
        self.times.clone_from(&other.times);
        self.heads.clone_from(&other.heads);
        self.tails.clone_from(&other.tails);
    }

    pub(super) fn sequence(&self) -> Sequence {
        self.batches.clone()
    }

    fn row<'b>(&self, table: &'b [i64], row: usize) -> &'b [i64] {
        &table[row * self.shop.stages..][..self.shop.stages]
    }

    /// When the batches before `place` have left the last stage.
    fn end_before(&self, place: usize) -> Cost {
        self.heads[(place + 1) * self.shop.stages - 1].into()
    }

    pub(super) fn cost(&self) -> Cost {
        if self.shop.weights.is_none() {
            return self.end_before(self.batches.len());
        }
        let batches = self.batches.iter().enumerate();
        batches.map(|(place, batch)| self.shop.weight(batch) * self.end_before(place + 1)).sum()
    }

    /// Brings heads and tails up to date, when only the batches `first..end` are new.
    fn refresh(&mut self, first: usize, end: usize) {
        let (stages, count) = (self.shop.stages, self.batches.len());
        self.focus = first;
        self.heads.truncate((first + 1) * stages);
        for times in self.times.chunks_exact(stages).skip(first) {
            let last = self.heads.len();
            self.heads.extend_from_within(last - stages..);
            advance(&mut self.heads[last..], times);
        }
        if self.shop.weights.is_none() {
            self.tails.truncate((count - end + 1) * stages);
            for times in self.times[..end * stages].chunks_exact(stages).rev() {
                let last = self.tails.len();
                self.tails.extend_from_within(last - stages..);
                retreat(&mut self.tails[last..], times);
            }
        }
        self.work += ((count + 4) * stages) as u64;
    }

    /// The places below `end` near `centre`, as many as can be judged by timing the whole line for each.
    fn places_near(&self, centre: usize, end: usize) -> Range<usize> {
        let reach = (MOST_MOVE_WORK / self.heads.len()).max(2);
        centre.saturating_sub(reach)..end.min(centre + reach)
    }

    fn retime(&mut self, place: usize) {
        for stage in 0..self.shop.stages {
            self.times[place * self.shop.stages + stage] = self.shop.batch_time(&self.batches[place], stage);
        }
    }

    fn place_of(&self, job: usize) -> usize {
        self.batches.iter().position(|batch| batch.contains(&job)).expect("the job is in the line")
    }

    fn remove_batch(&mut self, place: usize) -> Vec<usize> {
        self.times.drain(place * self.shop.stages..(place + 1) * self.shop.stages);
        let batch = self.batches.remove(place);
        self.refresh(place, place);
        batch
    }

    /// Returns the job as a batch of its own.
    pub(super) fn remove_job(&mut self, job: usize) -> Vec<usize> {
        let place = self.place_of(job);
        if self.batches[place].len() == 1 {
            return self.remove_batch(place);
        }
        self.batches[place].retain(|&other| other != job);
        self.retime(place);
        self.refresh(place, place + 1);
        vec![job]
    }

    /// Reinserts the batch whose first job this is, unless the job is alone.
    pub(super) fn move_batch_led_by(&mut self, job: usize) {
        let place = self.place_of(job);
        if self.batches[place].len() > 1 && self.batches[place][0] == job {
            let batch = self.remove_batch(place);
            self.insert(batch);
        }
    }

    /// Puts jobs where they cost least: as a new batch, or into one that has room.
    pub(super) fn insert(&mut self, mut jobs: Vec<usize>) {
        let shop = self.shop;
        let own: Vec<i64> = (0..shop.stages).map(|stage| shop.batch_time(&jobs, stage)).collect();
        let (size, weight) = (shop.capacity - shop.room(&jobs), shop.weight(&jobs));
        let (mut joined, mut front) = (own.clone(), own.clone());
        let mut best = ((Cost::MAX, 0), 0, 0);
        let count = self.batches.len() + 1;
        let places = if shop.weights.is_some() { self.places_near(self.focus, count) } else { 0..count };
        // From the back, since late places are quick to judge and cut short the judging of early ones.
        for place in places.rev() {
            let has_room =
                shop.most_in_batch > 1 && self.batches.get(place).is_some_and(|b| shop.room(b) >= size);
            if has_room {
                let present = self.row(&self.times, place).iter().zip(&own);
                joined.iter_mut().zip(present).for_each(|(time, (a, b))| *time = *a.max(b));
            }
            for (end, times) in
                [(place, &own), (place + 1, &joined)].into_iter().take(1 + usize::from(has_room))
            {
                let score = match shop.weights {
                    None => self.makespan_with(place, end, times),
                    Some(_) => (self.added_cost(place, end, times, weight, best.0.0, &mut front), 0),
                };
                best = if score < best.0 { (score, place, end) } else { best };
            }
        }
        let (_, place, end) = best;
        if end == place {
            self.batches.insert(place, jobs);
            self.times.splice(place * shop.stages..place * shop.stages, own);
        } else {
            self.batches[place].append(&mut jobs);
            self.retime(place);
        }
        self.refresh(place, place + 1);
    }

    /// The makespan with `times` in place of the batches `first..end`, and to break ties, the sum of the delays.
    fn makespan_with(&mut self, first: usize, end: usize, times: &[i64]) -> (Cost, i64) {
        self.work += self.shop.stages as u64;
        let (heads, tails) = (self.row(&self.heads, first), self.row(&self.tails, self.batches.len() - end));
        let (mut ready, mut makespan, mut delay) = (0, 0, 0_i64);
        for (((&free, time), tail), old) in heads.iter().zip(times).zip(tails).zip(self.row(&self.heads, end))
        {
            ready = free.max(ready) + time;
            makespan = makespan.max(ready + tail);
            delay = delay.saturating_add(ready - old);
        }
        (makespan.into(), delay)
    }

    /// The rise in weighted completion with `times` in place of the batches `first..end`, and `weight` more.
    /// The sum is cut short once it reaches `enough`.
    fn added_cost(
        &mut self,
        first: usize,
        end: usize,
        times: &[i64],
        weight: Cost,
        enough: Cost,
        front: &mut [i64],
    ) -> Cost {
        let last = self.shop.stages - 1;
        front.copy_from_slice(self.row(&self.heads, first));
        advance(front, times);
        let mut added = weight * Cost::from(front[last]);
        for place in first..self.batches.len() {
            self.work += self.shop.stages as u64;
            if place >= end {
                advance(front, self.row(&self.times, place));
            }
            added += self.shop.weight(&self.batches[place])
                * (Cost::from(front[last]) - self.end_before(place + 1));
            if added >= enough {
                break;
            }
        }
        added
    }

    /// Makes the first exchange of `job` with a job of another batch that shortens the two batches in all,
    /// and costs nothing. Insertion cannot make such a move between full batches.
    pub(super) fn swap_with_any(&mut self, job: usize) {
        let (shop, home, cost) = (self.shop, self.place_of(job), self.cost());
        let slot =
            self.batches[home].iter().position(|&other| other == job).expect("the job is in its batch");
        self.work += (shop.jobs * shop.stages) as u64;
        let (mut rest, home_room) = (self.batches[home].clone(), shop.room(&self.batches[home]));
        rest.swap_remove(slot);
        let rest_times: Vec<i64> = (0..shop.stages).map(|stage| shop.batch_time(&rest, stage)).collect();
        let length = |line: &Self, place: usize| line.row(&line.times, place).iter().sum::<i64>();
        let until = self.work + MOST_MOVE_WORK as u64;
        for away in self.places_near(home, self.batches.len()).filter(|&away| away != home) {
            let old_length = length(self, home) + length(self, away);
            let away_room = shop.room(&self.batches[away]);
            for other_slot in 0..self.batches[away].len() {
                if self.work > until {
                    return;
                }
                let other = self.batches[away][other_slot];
                let growth = shop.sizes[other] - shop.sizes[job];
                if growth > home_room || -growth > away_room {
                    continue;
                }
                let home_length: i64 = rest_times.iter().zip(shop.times(other)).map(|(a, b)| a.max(b)).sum();
                self.batches[away][other_slot] = job;
                let away_length: i64 =
                    (0..shop.stages).map(|stage| shop.batch_time(&self.batches[away], stage)).sum();
                self.batches[away][other_slot] = other;
                self.work += (shop.stages * self.batches[away].len()) as u64;
                if home_length + away_length < old_length {
                    self.exchange((home, slot), (away, other_slot));
                    if self.cost() <= cost {
                        return;
                    }
                    self.exchange((home, slot), (away, other_slot));
                }
            }
        }
    }

    fn exchange(&mut self, (home, slot): (usize, usize), (away, other_slot): (usize, usize)) {
        let job = self.batches[home][slot];
        self.batches[home][slot] = std::mem::replace(&mut self.batches[away][other_slot], job);
        self.retime(home);
        self.retime(away);
        self.refresh(home.min(away), home.max(away) + 1);
    }
}
