//! Iterated greedy under the permutation rule: take a few jobs out, put them back, and descend.

use std::cmp::Reverse;

use rand::Rng;
use rand::seq::SliceRandom;

use super::line::Line;
use super::shop::{Sequence, Shop};
use crate::Error;
use crate::run::{Random, Run};

/// The most jobs that a round takes out. The fewest is 2.
const MOST_REMOVED: usize = 6;
/// The temperature, as a share of the mean time of a job at a stage.
const TEMPERATURE: f64 = 0.04;
/// Past this many jobs squared times stages, building a sequence by insertion takes too long to wait for.
const MOST_INSERTION_WORK: f64 = 2e8;

pub(super) struct IteratedGreedy<'a> {
    run: &'a Run<'a>,
    shop: &'a Shop,
    current: Line<'a>,
    trial: Line<'a>,
    temperature: f64,
    random: Random,
}

impl<'a> IteratedGreedy<'a> {
    /// Starts from the better of `start` and the sequence of Nawaz, Enscore and Ham.
    pub(super) fn new(run: &'a Run<'a>, shop: &'a Shop, start: &Sequence) -> Self {
        let (mut trial, mut built) = (Line::new(shop, start), Line::new(shop, &Vec::new()));
        let mut order: Vec<usize> = (0..shop.jobs).collect();
        let mut work = (shop.jobs as f64).powi(2) * shop.stages as f64;
        let mut temperature = TEMPERATURE * shop.mean_time();
        if let Some(weights) = &shop.weights {
            let ratio = |job: usize| shop.total_time(job) as f64 / weights[job] as f64;
            order.sort_by(|&a, &b| ratio(a).total_cmp(&ratio(b)));
            temperature *= shop.weight(&order) as f64 / 2.0;
            work *= shop.jobs as f64 / 16.0;
        } else {
            order.sort_by_key(|&job| Reverse(shop.total_time(job)));
        }
        let mut inserted = 0;
        while work <= MOST_INSERTION_WORK && inserted < shop.jobs && !run.is_done() {
            built.insert(vec![order[inserted]]);
            inserted += 1;
        }
        if inserted == shop.jobs && built.cost() < trial.cost() {
            trial = built;
        }
        Self { run, shop, current: trial.clone(), trial, temperature, random: run.random(1) }
    }

    /// Goes on from another search's sequence.
    pub(super) fn restart(&mut self, sequence: &Sequence) {
        self.current = Line::new(self.shop, sequence);
        self.trial.copy_from(&self.current);
    }

    pub(super) fn sequence(&self) -> Sequence {
        self.current.sequence()
    }

    /// Goes on for about `budget` times visited.
    pub(super) fn search(&mut self, budget: u64) -> Result<(), Error> {
        let until = self.trial.work.saturating_add(budget);
        loop {
            let is_local_optimum = self.descend(until);
            if self.trial.cost() < self.shop.cutoff(self.run) {
                self.shop.offer_sequence(self.run, &self.trial.sequence())?;
            }
            if !is_local_optimum {
                return Ok(());
            }
            let rise = (self.trial.cost() - self.current.cost()) as f64;
            if rise <= -self.temperature * self.random.random::<f64>().ln() {
                self.current.copy_from(&self.trial);
            } else {
                self.trial.copy_from(&self.current);
            }
            self.perturb();
        }
    }

    fn perturb(&mut self) {
        let count = self.random.random_range(2..=MOST_REMOVED).min(self.shop.jobs);
        let removed = rand::seq::index::sample(&mut self.random, self.shop.jobs, count).into_vec();
        let removed: Vec<_> = removed.into_iter().map(|job| self.trial.remove_job(job)).collect();
        removed.into_iter().for_each(|job| self.trial.insert(job));
    }

    /// Moves jobs and batches until none gains. Returns `false` if the work or the time ran out first.
    fn descend(&mut self, until: u64) -> bool {
        let mut order: Vec<usize> = (0..self.shop.jobs).collect();
        order.shuffle(&mut self.random);
        let mut unchanged = 0;
        for &job in order.iter().cycle() {
            if self.trial.work >= until || self.run.is_done() {
                return false;
            }
            let before = self.trial.cost();
            let alone = self.trial.remove_job(job);
            self.trial.insert(alone);
            if self.shop.most_in_batch > 1 {
                self.trial.swap_with_any(job);
                self.trial.move_batch_led_by(job);
            }
            unchanged = if self.trial.cost() < before { 0 } else { unchanged + 1 };
            if unchanged == order.len() {
                break;
            }
        }
        true
    }
}
